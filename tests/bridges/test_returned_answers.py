"""An audit grades what a solver returned, and nothing else that a model happens to hold."""

import gc
import shutil
import warnings
from contextlib import nullcontext

import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
from pyomo.contrib import appsi
from pyomo.contrib.solver.common.factory import SolverFactory

import dpexact as dp

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "error::dpexact.InputWarning")


def solver(name):
    if (program := {"glpk": "glpsol", "cbc": "cbc"}.get(name)) and not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    return pyo.SolverFactory(name)


def plan():
    """By hand: (2, 6). It starts at (1, 1)."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], bounds=(0, 6), initialize=1)
    m.o = pyo.Objective(expr=3 * m.x[1] + 5 * m.x[2], sense=pyo.maximize)
    m.c = pyo.Constraint(expr=3 * m.x[1] + 2 * m.x[2] <= 18)
    return m


def assert_right(audit, point=(2, 6)):
    assert (audit.finding, audit.status, audit.point) == ("optimal", "optimal", point)


@pytest.mark.parametrize("is_feasible", [True, False])
def test_cvxpy_problems_that_share_a_variable(is_feasible):
    x = cp.Variable(2, name="x", nonneg=True)
    first = cp.Problem(cp.Maximize(cp.sum(x)), [x <= [2, 6]])
    second = cp.Problem(cp.Minimize(cp.sum(x)), [x <= (1 if is_feasible else -1)])
    first.solve(solver="HIGHS"), second.solve(solver="HIGHS")
    assert_right(dp.audit(first))
    assert dp.audit(second).finding == "optimal"


@pytest.mark.parametrize("value", [1, np.array(1.0), np.ones(2), [1, 1]], ids=repr)
def test_a_cvxpy_value_that_is_set_by_hand_is_graded(value):
    x, y = cp.Variable(np.shape(value)), cp.Variable()
    first = cp.Problem(cp.Maximize(cp.sum(x) + y), [x <= 2, y <= 6])
    second = cp.Problem(cp.Minimize(y), [y >= 0])
    first.solve(solver="HIGHS"), second.solve(solver="HIGHS")
    x.value = value
    audit = dp.audit(first)
    assert (audit.finding, audit.gap) == ("not_optimal", x.size)


def test_the_solve_of_a_cvxpy_problem_that_is_gone_could_be_an_edit():
    x = cp.Variable(2, name="x")
    first = cp.Problem(cp.Maximize(cp.sum(x)), [x <= [2, 6]])
    first.solve(solver="HIGHS")
    cp.Problem(cp.Minimize(cp.sum(x)), [x >= 0]).solve(solver="HIGHS")
    gc.collect()
    with pytest.warns(dp.InputWarning, match=r"x has changed .* model.unpack\(model.solution\)"):
        assert dp.audit(first).point == (0, 0)
    first.unpack(first.solution)
    assert_right(dp.audit(first))


@pytest.mark.skipif(not pulp.__version__.startswith("3"), reason="PuLP 4 shares no variable")
def test_pulp_problems_that_share_a_variable():
    first, second = pulp.LpProblem("first", pulp.LpMaximize), pulp.LpProblem("second")
    x = first.add_variable("x")
    for model, row in ((first, x <= 3), (second, x >= 1)):
        model += x
        model += row
        model.solve(pulp.HiGHS(msg=False))
        assert dp.audit(model).finding == "optimal"
    with pytest.warns(dp.InputWarning, match="x is also in the solved problem second"):
        dp.audit(first)
    copy = second.copy()  # it shares the constraints too, so their slacks tell nothing
    copy += x >= 2
    copy.solve(pulp.HiGHS(msg=False))
    with pytest.warns(dp.InputWarning, match="x is also in the solved problem"):
        dp.audit(second)


@pytest.mark.parametrize("size", [1, 2])
@pytest.mark.parametrize("high", [5, -5])
def test_the_number_that_cvxpy_returns_is_no_point(size, high):
    x = cp.Variable(size)
    model = cp.Problem(cp.Minimize(2 * cp.sum(x)), [x >= 1, x <= high])
    audit = dp.audit(model, model.solve(solver="HIGHS"))
    assert (audit.finding, audit.status) == ("optimal", "optimal" if high > 0 else "infeasible")
    if (size, high) == (1, 5):  # a point that happens to equal the value is still a point
        assert dp.audit(model, 2.0).gap == 2


@pytest.mark.parametrize("size", [1, 2])
def test_the_status_that_pulp_returns_is_no_point(size):
    model = pulp.LpProblem("least")
    model += pulp.lpSum(model.add_variable(f"x{k}", 3) for k in range(size))
    result = model.solve(pulp.HiGHS(msg=False))
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", dp.InputWarning)
        assert_right(dp.audit(model, result), (3,) * size)
    is_ambiguous = size == 1 and isinstance(result, int)
    assert any("as a point, write [1]" in str(each.message) for each in said) == is_ambiguous


@pytest.mark.parametrize("name", ["glpk", "cbc", "appsi_highs", "highs"])
def test_a_pyomo_result_that_was_not_loaded(name):
    result = solver(name).solve(m := plan(), load_solutions=False)
    assert_right(dp.audit(m, result))
    assert m.x.extract_values() == {1: 1, 2: 1}
    assert_right(dp.audit(m.clone(), result))
    other = pyo.ConcreteModel()
    other.part = plan()
    with pytest.raises(dp.InputError, match="of another model"):
        dp.audit(other, result)
    m.solutions.load_from(result)
    assert_right(dp.audit(m, result))
    m.solutions.store_to(result)
    m.x.set_values({1: 0, 2: 0})
    with pytest.warns(dp.InputWarning, match="another value in the model than in the result"):
        assert_right(dp.audit(m, result))


def test_a_result_of_the_newer_interfaces_that_was_not_loaded():
    new, persistent = SolverFactory("highs"), appsi.solvers.Highs()
    persistent.config.load_solution = False
    for solve in (lambda m: new.solve(m, load_solutions=False), persistent.solve):
        result = solve(m := plan())
        assert_right(dp.audit(m, result))
        solve(plan())
        with pytest.raises(dp.InputError, match="no longer holds its point"):
            dp.audit(m, result)


@pytest.mark.parametrize("name", ["glpk", "appsi_highs"])
def test_a_variable_that_the_solver_never_saw_is_not_held_against_it(name):
    m = plan()
    m.idle, m.price = pyo.Var(bounds=(2, 3)), pyo.Param(initialize=0, mutable=True)
    m.idle.set_value(0, skip_validation=True)
    m.o.expr += m.price * m.idle
    result = solver(name).solve(m)
    assert dp.audit(m).finding == dp.audit(m, result).finding == "optimal"


@pytest.mark.parametrize("name", ["glpk", "appsi_highs"])
def test_a_stale_variable_is_not_graded(name):
    m = plan()
    m.late = pyo.Var(initialize=0)
    solver(name).solve(m)
    m.more = pyo.Constraint(expr=m.late >= m.x[1])
    if name == "glpk":
        with pytest.raises(dp.InputError, match="no value for late, which is stale"):
            dp.audit(m)
    else:  # the model keeps no record of this solver's values, so the others may be edits
        with pytest.warns(dp.InputWarning, match="late is stale"):
            assert dp.audit(m).status == "unfinished"


@pytest.mark.parametrize("name", ["glpk", "appsi_highs", "newer"])
def test_a_pyomo_value_that_is_set_by_hand_is_graded(name):
    solve = (SolverFactory("highs") if name == "newer" else solver(name)).solve
    result = solve(m := plan())
    m.x[1].set_value(1)
    assert dp.audit(m).gap == dp.audit(m, result).gap == 3
    solve(m), solve(plan())
    m.x[1].set_value(1)
    with nullcontext() if name == "glpk" else pytest.warns(dp.InputWarning, match="is stale"):
        assert dp.audit(m).gap == 3


@pytest.mark.parametrize("name", ["glpk", "appsi_highs"])
def test_initial_values_are_not_taken_for_a_solver_s(name):
    solver(name).solve(m := plan(), load_solutions=False)
    with pytest.warns(dp.InputWarning, match="may not be a solver's"):
        assert dp.audit(m).status == "unfinished"


@pytest.mark.parametrize("name", ["glpk", "appsi_highs", "highs"])
def test_solving_another_model_leaves_the_first_answer(name):
    result = solver(name).solve(m := plan())
    solver(name).solve(plan())
    assert_right(dp.audit(m, result))


def test_a_run_that_stopped_without_a_point():
    m = plan()
    result = solver("appsi_highs").solve(m, load_solutions=False)
    result.solution.clear()
    result.solver.termination_condition = pyo.TerminationCondition.maxTimeLimit
    with pytest.raises(dp.InputError, match="holds no point.*maxTimeLimit"):
        dp.audit(m, result)


@pytest.mark.parametrize("low", [0, None])
@pytest.mark.parametrize("gap", [-1, 2])
def test_glpk_s_claim_that_there_is_no_optimum(low, gap):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(low, None)), pyo.Var(bounds=(low, None))
    m.o = pyo.Objective(expr=m.x + m.y, sense=pyo.maximize)
    m.c, m.d = pyo.Constraint(expr=m.x - m.y <= 1), pyo.Constraint(expr=m.x - m.y >= gap)
    audit = dp.audit(m, result := solver("glpk").solve(m))
    assert audit.finding == "optimal"
    assert audit.solution.status == ("unbounded" if gap < 1 else "infeasible")
    assert dp.audit(plan(), result).finding == "wrong_status"
    with pytest.raises(dp.InputError, match=r"dp.audit\(model, result\)"):
        dp.audit(m)


def test_the_digits_that_cbc_prints_for_pyomo_are_allowed_for():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    m.o, m.c = pyo.Objective(expr=m.x + m.y), pyo.Constraint(expr=3 * m.x + m.y == 1000)
    result = solver("cbc").solve(m)
    assert m.x.value == 333.33333
    for audit in (dp.audit(m), dp.audit(m, result, tolerance=1e-10)):
        assert (audit.finding, audit.digits) == ("optimal", 8)
