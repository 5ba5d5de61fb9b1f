"""PuLP models, in whichever of PuLP 3 and 4 is installed."""

import random
from fractions import Fraction as F

import pulp
import pytest

import dpexact as dp
from dpexact.model.problem import graph_of

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def cbc():
    solver = getattr(pulp, "PULP_CBC_CMD", pulp.COIN_CMD)(msg=False)
    if not solver.available():
        pytest.skip("this PuLP comes without CBC")
    return solver


def plan(scale=1):
    """By hand: (2, 6), worth 36 and the constant 4."""
    model = pulp.LpProblem("plan", pulp.LpMaximize)
    a, b = model.add_variable("a", 0, 4 * scale), model.add_variable("b", 0)
    model += 3 * a + 5 * b + 4
    model += 2 * b <= 12 * scale, "paint"
    model += 3 * a + 2 * b <= 18 * scale
    return model, a, b


@pytest.mark.parametrize("seed", range(30))
def test_pulp_computes_what_we_do(seed):
    draw = random.Random(seed)
    model = pulp.LpProblem("drawn", draw.choice([pulp.LpMinimize, pulp.LpMaximize]))
    limits = [(None, None), (0, None), (None, 0.5), (-1.5, 1), (0, 0)]
    xs = [model.add_variable(f"x{k}", *draw.choice(limits)) for k in range(4)]

    def affine():
        terms = (draw.uniform(-3, 3) * x for x in draw.sample(xs, draw.randint(1, 4)))
        return pulp.lpSum(terms) / draw.choice([1, 3]) + draw.uniform(-2, 2)

    model += affine()
    for number in range(4):
        a, b = affine(), affine()
        model += draw.choice([a <= b, a >= b, a == b, a <= 1]), f"row{number}"
    problem = dp.from_pulp(model)
    graph = graph_of(problem)
    assert problem.maximize == (model.sense == pulp.LpMaximize)
    for _ in range(5):
        for x in xs:
            x.varValue = draw.choice([0, draw.uniform(-2, 2)])
        point = {x: x.varValue for x in model.variables()}
        assert float(problem.value(point)) == pytest.approx(pulp.value(model.objective))
        values = graph.values([F(x.varValue) for x in xs if x.name in problem.variables])
        failing = graph.violated(values)
        for position, name in enumerate(problem.constraint_names[:4]):
            row = next(each for each in model.constraints() if each.name == name)
            assert float(values[graph.constraints[position][0]]) == pytest.approx(row.value())
            assert (position not in failing) == row.valid(0)
        assert all(k < 4 for k in failing) == all(x.valid(0) for x in model.variables())


def test_a_model_is_solved_as_it_is():
    model, a, b = plan()
    s = dp.solve(model)
    assert (s.value, s[a], s[a + b / 4 + 1], s[model.objective]) == (40, 2, F(9, 2), 40)
    assert (list(s[[a, b]]), s[{"first": a, 2: {3: b}}]) == ([2, 6], {"first": 2, 2: {3: 6}})
    assert s.duals["paint"] == F(3, 2) and s.binding == {"paint", "_C1"}
    assert dp.certify(model, {a: 2, b: 6}).is_global
    assert a.varValue is None


def test_an_answer_of_cbc_is_audited_in_one_line():
    model, a, b = plan()
    with pytest.raises(dp.InputError, match="solve it first"):
        dp.audit(model)
    model.solve(cbc())
    before = str(model)
    assert (dp.audit(model).finding, dp.audit(model).status) == ("optimal", "optimal")
    assert (str(model), a.varValue, b.varValue) == (before, 2, 6)
    a.varValue = 1
    assert (dp.audit(model).finding, dp.audit(model).gap) == ("not_optimal", 3)


def test_the_digits_that_cbc_prints_are_allowed_for():
    model, a, b = plan(scale=10**4 / 7)
    model.solve(cbc())
    typed = {a: a.varValue, b: b.varValue}
    assert dp.audit(model, typed, tolerance=1e-9).finding == "infeasible_point"
    assert dp.audit(model, tolerance=1e-9).finding == "optimal"
    assert (dp.audit(model).finding, dp.audit(model).digits) == ("optimal", 8)


def test_a_status_is_audited():
    model, a, b = plan()
    model += a + b >= 9, "order"
    result = model.solve(cbc())
    audit = dp.audit(model) if hasattr(model, "status") else dp.audit(model, result)
    assert (audit.finding, audit.status) == ("optimal", "infeasible")
    assert set(dp.conflict(model).constraints) == {"paint", "_C1", "order"}


def test_a_run_that_met_a_limit_claims_nothing():
    model, a, b = plan()
    a.varValue, b.varValue, result = 0, 0, None
    if hasattr(model, "status"):
        model.assignStatus(pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible)
    else:
        result = pulp.LpSolveStats(status=pulp.LpSolveStatus.TimeLimit, has_solution=True)
    assert dp.audit(model, result).status == "unfinished"


def test_a_model_without_an_objective_and_a_variable_without_a_use():
    model = pulp.LpProblem("feasibility")
    x, spare = model.add_variable("x"), model.add_variable("spare", 2, 3)
    model += 5
    model += x + 0 * spare >= 1
    model.solve(cbc())
    assert (dp.audit(model).finding, dp.audit(model).optimum) == ("optimal", 5)
    assert "__dummy" not in dp.from_pulp(model).variables


def test_what_is_refused_is_named():
    model, a, _ = plan()
    model += a <= model.add_variable("b")
    with pytest.raises(dp.InputError, match="2 different variables are named b"):
        dp.solve(model)
    with pytest.raises(dp.InputError, match="expected a PuLP LpProblem"):
        dp.from_pulp(a)
