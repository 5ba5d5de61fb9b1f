"""Duals from a mapping, from solvers' files and from other libraries' models."""

import math
import shutil
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyomo
import pytest
from scipy.optimize import linprog

import dpexact as dp
from tests.support.solver_runs import solution_file

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

# Hillier and Lieberman's glass company: 36 at (2, 6), where the duals are 0, 3/2 and 1.
GLASS = dp.parse("max 3x + 5y s.t. a: x <= 4; b: 2y <= 12; c: 3x + 2y <= 18; x >= 0; y >= 0")


@pytest.mark.parametrize(
    "duals, finding, gap",
    [
        ({"a": 0, "b": 1.5, "c": 1}, "optimal", 0),
        ([0, 1.5, 1, 0, 0], "optimal", 0),
        ({"c": 1}, "optimal", 0),
        ({"a": 3, "b": 2.5, "c": 0}, "wrong_duals", 6),
        ({"a": 999, "b": 999, "c": 999}, "wrong_duals", 999 * 34 - 36),
        ({"a": 0, "b": 1.5, "c": 0.999}, "wrong_duals", math.inf),
        ({"a": -1, "b": 1.5, "c": 1}, "wrong_duals", math.inf),
        ({"a": -1e-9, "b": 1.5, "c": 1 - 1e-12}, "optimal", pytest.approx(0, abs=1e-10)),
    ],
)
def test_a_mapping(duals, finding, gap):
    result = dp.audit(GLASS, [2, 6], duals=duals)
    assert (result.finding, result.dual_gap) == (finding, gap)


def test_they_are_graded_only_when_asked_and_after_the_point():
    assert dp.audit(GLASS, [2, 6]).dual_gap is None
    assert dp.audit(GLASS, [0, 0], duals={"c": 999}).finding == "not_optimal"
    assert "constraint a has the wrong sign" in str(dp.audit(GLASS, [2, 6], duals={"a": -1}))
    assert dp.audit(GLASS, [2, 6], duals={"c": 1 - 1e-12}, tolerance=0).finding == "wrong_duals"
    assert dp.audit(GLASS, [2, 6], duals={"c": 9}, scope="local").finding == "wrong_duals"


def test_every_optimal_dual_passes_at_a_degenerate_vertex():
    problem = dp.parse("min x + y s.t. a: x >= 1; b: y >= 1; c: x + y >= 2")
    for t in (Fraction(k, 2) for k in range(-1, 4)):
        result = dp.audit(problem, [1, 1], duals={"a": 1 - t, "b": 1 - t, "c": t})
        assert (result.finding == "optimal") == (0 <= t <= 1)


def test_maxima_and_a_borderline_problem():
    problem = dp.parse("min 3|x - 5| s.t. cap: max(x, 2x) <= 2")
    findings = [dp.audit(problem, [1], duals={"cap": y}).finding for y in (-1.5, -1.4, -1.6)]
    assert findings == ["optimal", "wrong_duals", "wrong_duals"]
    x, y = dp.variables("x y")
    blend = dp.Problem(x + y, [x == 1 / 3, y == 2 / 3, x + y == 1])
    for duals, finding in [([1, 1, 0], "optimal"), ([1, 1, 1], "wrong_duals")]:
        assert dp.audit(blend, [1 / 3, 2 / 3], duals=duals).finding == finding


@pytest.mark.parametrize(
    "problem, duals, message",
    [
        (GLASS, {"d": 1}, "no constraint 'd'"),
        (GLASS, {"a": 0, 0: 0}, "twice"),
        (GLASS, {"a": math.nan}, "the duals of 'a'"),
        (GLASS, [1, 2], "5 constraints, but 2 duals"),
        (GLASS, {}, "empty"),
        (GLASS, True, "holds no duals"),
        (GLASS, 7, "must be True"),
        (dp.parse("min x + y s.t. x >= 2, y >= 6, integer x"), [1, 1, 0], "integer"),
        (dp.parse("min -|x| + y s.t. |x| <= 2, y >= 6"), [-1, 1], "not convex"),
    ],
)
def test_what_cannot_be_graded(problem, duals, message):
    with pytest.raises(dp.InputError, match=message):
        dp.audit(problem, [2, 6], duals=duals)


WRITERS = [0, 1, 2, 3, "glpsol --lp p.lp -w answer", "glpsol --lp p.lp -o answer"]
WRITERS += ["cbc p.lp solve printingOptions all solution answer"]
ROWS = "first_of_the_rows: 3 x + 7 y <= 20\n x - y >= -1\n x <= 90\n e: x + y - 3 z = 1\nEnd\n"


@pytest.mark.parametrize("goal", ["Maximize\n {} x + 9 y + z", "Minimize\n - {} x - 9 y - z"])
@pytest.mark.parametrize("writer", WRITERS)
def test_a_solver_s_file(writer, goal, tmp_path):
    answers = []
    for cost in (1, 2):  # the same vertex, with other duals
        (tmp_path / "p.lp").write_text(f"{goal.format(cost)}\nSubject To\n {ROWS}")
        answers.append(solution_file(writer, tmp_path).rename(tmp_path / f"{cost}.sol"))
    problem = dp.read(tmp_path / "p.lp")
    assert dp.audit(problem, answers[1], duals=True).finding == "optimal"
    assert dp.audit(problem, answers[1], duals=answers[0]).finding == "wrong_duals"


@pytest.mark.parametrize("writer", [0, *WRITERS[-3:]])
def test_the_file_of_a_problem_that_we_wrote(writer, tmp_path):
    problem = dp.parse('min x + 2y s.t. x >= 0; x + y >= 3; y >= 0; "a b": x - y <= 1')
    dp.write(problem, tmp_path / "p.lp")
    assert dp.audit(problem, solution_file(writer, tmp_path), duals=True).dual_gap == 0


def test_a_range_has_one_dual(tmp_path):
    text = "NAME\nROWS\n N o\n G r\nCOLUMNS\n x o {} r 2\nRHS\n b r 2\nRANGES\n b r 4\nENDATA\n"
    for cost, x in [(1, 1), (-1, 3)]:
        (tmp_path / "p.mps").write_text(text.format(cost))
        problem = dp.read(tmp_path / "p.mps")
        for dual, finding in [(cost / 2, "optimal"), (-cost / 2, "wrong_duals")]:
            (tmp_path / "s").write_text(f"s bas 1 1 f f {cost * x}\ni 1 l 2 {dual}\nj 1 b {x} 0\n")
            assert dp.audit(problem, tmp_path / "s", duals=True).finding == finding
            assert dp.audit(problem, [x], duals={"r": dual}).finding == finding


def test_cplex_gurobi_and_a_file_with_none(tmp_path):
    problem, path = dp.parse("max 6x s.t. r: 2x <= 4"), tmp_path / "answer"
    for text in [
        '<CPLEXSolution><constraint name="r" index="0" dual="Y"/></CPLEXSolution>',
        '{"SolutionInfo": {}, "Constrs": [{"ConstrName": "R0", "Pi": Y}]}',
    ]:
        for dual, finding in [("3", "optimal"), ("4", "wrong_duals")]:
            path.write_text(text.replace("Y", dual))
            assert dp.audit(problem, [2], duals=path).finding == finding
    path.write_text("Optimal - objective value 12\n 0 x 2 0\n")
    with pytest.raises(dp.InputError, match="printingOptions all"):
        dp.audit(problem, path, duals=True)


def test_linprog():
    lp = [-3, -5, 1], [[0, 2, 0], [3, 2, 0]], [12, 18], [[1, 0, -1]], [1]
    result = linprog(*lp)
    assert dp.audit(dp.from_linprog(*lp), result, duals=True).finding == "optimal"
    result.eqlin.marginals += 1
    assert dp.audit(dp.from_linprog(*lp), result, duals=True).finding == "wrong_duals"


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("solver", ["CLARABEL", "HIGHS"])
def test_cvxpy(solver, sign):
    x, y, z = cp.Variable((2, 2)), cp.Variable(), cp.Variable(2)
    cost = cp.sum(cp.multiply(np.array([[1, 2], [3, 4]]), x)) - 2 * y + cp.norm1(z)
    rules = [x >= np.array([[1, 2], [3, 4]]), y <= x[0, 0] / 4, z[0] == 2, z[1] + y == 3, y <= 9]
    model = cp.Problem(cp.Minimize(cost) if sign > 0 else cp.Maximize(-cost), rules)
    model.solve(solver=solver)
    assert dp.audit(model, duals=True).finding == "optimal"
    assert dp.audit(model, duals={rules[0]: np.full((2, 2), 999)}).finding == "wrong_duals"


def needs(program):
    return shutil.which(program) or pytest.skip(f"{program} is not installed")


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_pulp(solver, sign):
    model = pulp.LpProblem("plan", pulp.LpMinimize if sign > 0 else pulp.LpMaximize)
    x, y = (getattr(model, "add_variable", pulp.LpVariable)(name, 0) for name in "xy")
    model += sign * (x + 9 * y)
    model += 3 * x + 7 * y >= 20
    model += x - y <= 1, "near"
    is_cbc = solver == "cbc"
    model.solve(pulp.COIN_CMD(path=needs("cbc"), msg=False) if is_cbc else pulp.HiGHS(msg=False))
    assert dp.audit(model, duals=True).finding == "optimal"


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("solver", ["highs", "cbc", "glpk"])
def test_pyomo(solver, sign):
    if solver != "highs":
        needs({"glpk": "glpsol"}.get(solver, solver))
    m = pyomo.ConcreteModel()
    m.x, m.y, m.z, m.f = pyomo.Var(), pyomo.Var(), pyomo.Var(), pyomo.Var()
    m.f.fix(2)
    m.cost = pyomo.Objective(expr=sign * (m.x + 9 * m.y + m.z), sense=sign)
    m.a = pyomo.Constraint(expr=3 * m.x + 7 * m.y >= 20)
    m.b = pyomo.Constraint(expr=(-5, m.x - m.y, 1))
    m.c = pyomo.Constraint(expr=m.z >= m.f)
    with pytest.raises(dp.InputError, match="Suffix"):
        dp.audit(m, pyomo.SolverFactory(solver).solve(m), duals=True)
    m.dual = pyomo.Suffix(direction=pyomo.Suffix.IMPORT)
    result = pyomo.SolverFactory(solver).solve(m)
    assert dp.audit(m, result, duals=True).finding == "optimal"
    m.dual[m.b] *= 2
    assert dp.audit(m, result, duals=True).finding == "wrong_duals"


def test_duals_beside_a_claim_with_no_point_are_not_passed_over_in_silence():
    with pytest.warns(dp.InputWarning, match="not graded"):
        dp.audit(dp.parse("min x s.t. x >= 1; x <= 0"), status="infeasible", duals=[999, 999])
