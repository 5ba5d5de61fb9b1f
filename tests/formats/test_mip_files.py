"""Mixed-integer files as real tools write and read them."""

import math
import random
import shutil
import subprocess
from fractions import Fraction

import highspy
import pulp
import pyomo.environ as pyo
import pytest
import z3

import dpexact as dp
from dpexact.model.problem import graph_of
from tests.support.places import OUTSIDE_DATA, needs_outside_data

pytestmark = pytest.mark.filterwarnings("error::dpexact.InputWarning")

INF = math.inf
INTEGER = highspy.HighsVarType.kInteger
# Each column's bounds and whether it is an integer. Two are named like headings of the LP format.
COLUMNS = {
    "plain": (0, INF, True),
    "above": (2, INF, True),
    "loose": (-INF, INF, True),
    "below": (-INF, -3, True),
    "gen": (0, 7, True),
    "bin": (0, 1, True),
    "x": (-1, 4, False),
    "y": (0, INF, False),
}
MIPLIB = sorted(path.name for path in (OUTSIDE_DATA / "miplib").glob("*.gz"))


def columns_of(problem):
    """As in COLUMNS, from the constraints that have no name."""
    graph = graph_of(problem)
    found = {name: [-INF, INF, name in problem.integers] for name in problem.variables}
    for name, (node, relation) in zip(graph.constraint_names, graph.constraints, strict=True):
        form = graph.form(node)
        is_bound = len(form.nodes) == 1 and form.nodes[0] < len(found)
        if name is None and relation != "integer" and is_bound:
            for side in {">=": [0], "<=": [1], "==": [0, 1]}[relation]:
                found[problem.variables[form.nodes[0]]][side] = float(-form.offset)
    return {name: tuple(each) for name, each in found.items()}


def highs_reading(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    return highs


def highs_with(columns):
    highs = highspy.Highs()
    highs.silent()
    for place, (name, (low, high, is_integer)) in enumerate(columns.items()):
        highs.addCol(1, low, high, 0, [], [])
        highs.passColName(place, name)
        if is_integer:
            highs.changeColIntegrality(place, INTEGER)
    highs.addRow(1, INF, len(columns), range(len(columns)), [1] * len(columns))
    return highs


def is_optimum(problem, value):
    """By Z3: no point beats the value, and one comes as close as can be asked."""

    def is_bound(bound):
        solver = z3.Solver()
        solver.from_string(dp.to_smtlib(problem, bound=bound))
        return {"unsat": True, "sat": False}[str(solver.check())]

    return is_bound(value) and not is_bound(value + graph_of(problem).sign * Fraction(1, 10**12))


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_what_highs_writes(tmp_path, suffix):
    path = tmp_path / f"p.{suffix}"
    highs_with(COLUMNS).writeModel(str(path))
    assert columns_of(dp.read(path)) == COLUMNS
    highs = highs_with({"s": (2, 9, False), "n": (2.5, 9, False)})
    highs.changeColIntegrality(0, highspy.HighsVarType.kSemiContinuous)
    highs.changeColIntegrality(1, highspy.HighsVarType.kSemiInteger)
    highs.writeModel(str(path))
    points = [(2.5, 0), (0, 3), (9, 9), (1, 3), (2, 2), (2, 3.5), (10, 0)]
    assert list(map(dp.read(path).is_feasible, points)) == [True] * 3 + [False] * 4


@pytest.mark.parametrize(
    "command",
    [
        "glpsol --freemps source.mps --check --wlp p.lp",
        "glpsol --freemps source.mps --check --wfreemps p.mps",
        "glpsol --freemps source.mps --check --wmps p.mps",
        "cbc source.mps -presolve off -export p.lp",
        "cbc source.mps -presolve off -export p.mps",
    ],
)
def test_what_glpk_and_cbc_write(tmp_path, command):
    if not shutil.which(program := command.split()[0]):
        pytest.skip(f"{program} is not installed")
    highs_with(COLUMNS).writeModel(str(tmp_path / "source.mps"))
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    assert columns_of(dp.read(next(tmp_path.glob("p.*")))) == COLUMNS


def keeps_the_set(problem):
    """An SOS2 over x, y and gen, in that order."""
    rest = {"plain": 9, "above": 2, "loose": 0, "below": -3, "bin": 0}
    points = [{"x": 1, "y": 1, "gen": 0}, {"x": 0, "y": 1, "gen": 1}, {"x": -1, "y": 0, "gen": 1}]
    return [problem.is_feasible(rest | point) for point in points] == [True, True, False]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_what_pulp_writes(tmp_path):
    model, made = pulp.LpProblem("plan"), {}
    for name, (*bounds, is_integer) in COLUMNS.items():
        low, high = (None if math.isinf(side) else side for side in bounds)
        made[name] = pulp.LpVariable(name, low, high, "Integer" if is_integer else "Continuous")
    model += pulp.lpSum(made.values())
    model += pulp.lpSum(made.values()) >= 1
    model.writeMPS(tmp_path / "p.mps")
    model.sos2["s"] = {made["gen"]: 3, made["x"]: 1, made["y"]: 2}
    model.writeLP(tmp_path / "p.lp")
    assert columns_of(dp.read(tmp_path / "p.mps")) == COLUMNS
    assert columns_of(problem := dp.read(tmp_path / "p.lp")) == COLUMNS
    assert keeps_the_set(problem)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_what_pyomo_writes(tmp_path, suffix):
    model = pyo.ConcreteModel()
    for name, (*bounds, is_integer) in COLUMNS.items():
        setattr(
            model, name, pyo.Var(bounds=bounds, domain=pyo.Integers if is_integer else pyo.Reals)
        )
    total = sum(model.component_data_objects(pyo.Var))
    model.goal, model.row = pyo.Objective(expr=total), pyo.Constraint(expr=total >= 1)
    model.s = pyo.SOSConstraint(rule=lambda m: ([m.x, m.y, m.gen], [1, 2, 3]), sos=2)
    model.write(str(tmp_path / f"p.{suffix}"), io_options={"symbolic_solver_labels": True})
    assert columns_of(problem := dp.read(tmp_path / f"p.{suffix}")) == COLUMNS
    assert keeps_the_set(problem)


@needs_outside_data
@pytest.mark.parametrize("name", MIPLIB)
def test_miplib_reads_as_in_highs(name):
    problem = dp.read(OUTSIDE_DATA / "miplib" / name)
    graph, lp = graph_of(problem), highs_reading(OUTSIDE_DATA / "miplib" / name).getLp()
    kinds = [kind == INTEGER for kind in lp.integrality_]
    columns = zip(lp.col_lower_, lp.col_upper_, kinds, strict=True)
    assert list(columns_of(problem).items()) == list(zip(lp.col_names_, columns, strict=True))

    def weights(form):
        return {node: float(weight) for node, weight in form.terms.items()}

    goal = graph.form(graph.objective)
    assert weights(goal) == {place: cost for place, cost in enumerate(lp.col_cost_) if cost}
    assert (goal.offset, graph.sign) == (lp.offset_, lp.sense_.value)
    entries = [{} for _ in range(lp.num_row_)]
    starts, rows, values = lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_
    for place in range(lp.num_col_):
        for k in range(starts[place], starts[place + 1]):
            entries[rows[k]][place] = values[k]
    ours = []
    for row, (node, relation) in zip(graph.names, graph.constraints, strict=True):
        if row is not None:
            side = float(-graph.form(node).offset)
            limits = -INF if relation == "<=" else side, INF if relation == ">=" else side
            ours.append((row, weights(graph.form(node)), *limits))
    assert ours == list(zip(lp.row_names_, entries, lp.row_lower_, lp.row_upper_, strict=True))


@needs_outside_data
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("switch", 1),
        ("fixed-charge", -7),
        ("three-columns", Fraction(-2916285, 772)),
        ("shortfall", Fraction(3, 100)),
        ("two-demands", 8000),
        ("misreported", 79),
    ],
)
def test_small_models_have_their_stated_optima(name, value):
    assert is_optimum(dp.read(OUTSIDE_DATA / "integer" / f"{name}.lp"), value)


def drawn_problem(seed):
    """Its optimum is whole, since its data are and x can only be pushed to a whole number."""
    draw = random.Random(seed)
    n, z, x = dp.vector("n", 3), dp.variable("z"), dp.variable("x")

    def form():
        return n @ [draw.randint(-3, 3) for _ in n] + draw.randint(-3, 3) * z + draw.randint(0, 4)

    limits = [n[0] >= Fraction(-7, 3), n[0] <= 3.5, n[1] >= 0, n[0] + n[1] <= 6]
    limits += [n[2] - n[0] <= 2, n[2] + n[1] >= -2, x >= form(), x <= 60]
    objective = x + abs(form()) - dp.maximum(form(), form())
    return dp.Problem(objective, [dp.integer(n), {"pick": dp.binary(z)}, limits])


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("seed", range(4))
def test_solvers_read_what_we_write(tmp_path, suffix, seed):
    problem, path = drawn_problem(seed), tmp_path / f"p.{suffix}"
    dp.write(problem, path)
    highs = highs_reading(path)
    highs.run()
    value = round(highs.getObjectiveValue())
    assert is_optimum(problem, value) and is_optimum(dp.read(path), value)
    assert columns_of(dp.read(path))["z"] == (0, 1, True)
    if shutil.which("glpsol"):
        flag = "--lp" if suffix == "lp" else "--freemps"
        subprocess.run(["glpsol", flag, path, "-o", tmp_path / "out"], capture_output=True)
        assert f"obj = {value} (MINimum)" in (tmp_path / "out").read_text()
    if shutil.which("cbc"):
        subprocess.run(["cbc", path, "solve", "solution", tmp_path / "out"], capture_output=True)
        assert f"Optimal - objective value {value}.0" in (tmp_path / "out").read_text()


def test_bounds_with_no_integer_between_them_stay_infeasible(tmp_path):
    n = dp.variable("n")
    dp.write(dp.Problem(n, [dp.integer(n), n >= 0.25, n <= 0.75]), tmp_path / "p.lp")
    highs = highs_reading(tmp_path / "p.lp")
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
