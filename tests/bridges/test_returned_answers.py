"""An audit grades what a solver returned, and nothing else that a model happens to hold."""

import shutil
import warnings

import cvxpy as cp
import pulp
import pyomo.environ as pyo
import pytest
from pyomo.contrib import appsi
from pyomo.contrib.solver.common.factory import SolverFactory

import dpexact as dp

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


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
    with pytest.warns(dp.InputWarning, match="x has changed since"):
        assert_right(dp.audit(first))
    with warnings.catch_warnings(action="error"):
        assert dp.audit(second).finding == "optimal"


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
    with pytest.raises(dp.InputError, match="no value for late, which is stale"):
        dp.audit(m)


def test_initial_values_are_not_taken_for_a_solver_s():
    solver("appsi_highs").solve(m := plan(), load_solutions=False)
    with pytest.warns(dp.InputWarning, match="may not be a solver's"):
        assert dp.audit(m).status == "unfinished"


@pytest.mark.parametrize("name", ["glpk", "appsi_highs", "highs"])
def test_solving_another_model_leaves_the_first_answer(name):
    result = solver(name).solve(m := plan())
    solver(name).solve(plan())
    with warnings.catch_warnings(action="error", category=dp.InputWarning):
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
