"""Integer models in each library: solved, and their own solvers' answers audited."""

import random
import shutil
from collections import Counter
from fractions import Fraction as F
from itertools import combinations, product

import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
from pyomo.core.base.piecewise import PWRepn
from pyomo.gdp import Disjunction
from scipy.optimize import linprog, milp

import dpexact as dp

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "error::dpexact.InputWarning")


class Cvxpy:
    def variable(self, name, low=None, high=None, whole=False):
        if (low, high, whole) == (0, 1, True):
            return cp.Variable(name=name, boolean=True)
        return cp.Variable(name=name, integer=whole, bounds=[low, high])

    def solved(self, cost, rows, gap=0):
        """The model, what its solve returned, and the solver's objective."""
        model = cp.Problem(cp.Minimize(cost), rows)
        result = model.solve(solver="HIGHS", mip_rel_gap=gap)
        return model, result, result if model.status == "optimal" else None


class Pulp:
    def __init__(self):
        self.model = pulp.LpProblem("drawn")

    def variable(self, name, low=None, high=None, whole=False):
        if (low, high, whole) == (0, 1, True):
            return self.model.add_variable(name, cat="Binary")
        return self.model.add_variable(name, low, high, "Integer" if whole else "Continuous")

    def solved(self, cost, rows, gap=0):
        for each in (cost, *rows):
            self.model += each
        result = self.model.solve(pulp.HiGHS(msg=False, gapRel=gap))
        is_optimal = getattr(result, "status", result) == 1
        return self.model, result, self.model.objective.value() if is_optimal else None


class Pyomo:
    def __init__(self):
        self.model = pyo.ConcreteModel()

    def variable(self, name, low=None, high=None, whole=False):
        if (low, high, whole) == (0, 1, True):
            variable = pyo.Var(domain=pyo.Binary)
        else:
            variable = pyo.Var(domain=pyo.Integers if whole else pyo.Reals, bounds=(low, high))
        self.model.add_component(name, variable)
        return variable

    def solved(self, cost, rows, gap=0):
        m = self.model
        m.cost, m.rows = pyo.Objective(expr=cost), pyo.ConstraintList(rule=rows)
        solver = pyo.SolverFactory("appsi_highs")
        result = solver.solve(m, load_solutions=False, options={"mip_rel_gap": gap})
        if not pyo.check_optimal_termination(result):
            return m, result, None
        m.solutions.load_from(result)
        return m, result, pyo.value(m.cost)


in_each_library = pytest.mark.parametrize("library", [Cvxpy, Pulp, Pyomo])


def dot(weights, variables):
    return sum(weight * each for weight, each in zip(weights, variables, strict=True))


@in_each_library
def test_a_knapsack(library):
    values, weights, own = (
        [92, 57, 49, 68, 60, 43, 67, 84],
        [23, 31, 29, 44, 53, 38, 63, 85],
        library(),
    )
    take = [own.variable(f"take{k}", 0, 1, True) for k in range(8)]
    model, result, _ = own.solved(-dot(values, take), [dot(weights, take) <= 165])
    loads = [each for each in product([0, 1], repeat=8) if dot(weights, each) <= 165]
    assert tuple(dp.solve(model)[take]) == max(loads, key=lambda each: dot(values, each))
    assert dp.audit(model).finding == dp.audit(model, result).finding == "optimal"


@in_each_library
def test_a_warehouse_location(library):
    rents, own = [30, 34, 21], library()
    fares = [[4, 25, 31], [27, 3, 19], [12, 14, 6], [30, 8, 22], [5, 28, 17]]
    used = [own.variable(f"used{j}", 0, 1, True) for j in range(3)]
    shares = [[own.variable(f"share{i}_{j}", 0) for j in range(3)] for i in range(5)]
    rows = [sum(each) == 1 for each in shares]
    rows += [each[j] <= used[j] for each in shares for j in range(3)]
    model, _, _ = own.solved(dot(rents, used) + sum(map(dot, fares, shares)), rows)
    least = min(
        sum(rents[j] for j in sites) + sum(min(row[j] for j in sites) for row in fares)
        for count in (1, 2, 3)
        for sites in combinations(range(3), count)
    )
    assert dp.solve(model).value == least
    assert dp.audit(model).finding == "optimal"


@in_each_library
@pytest.mark.parametrize("box", [2, pytest.param(3, marks=pytest.mark.sweep)])
def test_a_sudoku(library, box):
    size, own, draw = box * box, library(), random.Random(0)
    side = range(size)
    has = {k: own.variable("has{}{}{}".format(*k), 0, 1, True) for k in product(side, repeat=3)}
    groups = [[(i, j) for j in side] for i in side] + [[(i, j) for i in side] for j in side]
    groups += [[(b // box * box + k // box, b % box * box + k % box) for k in side] for b in side]
    cells = list(product(side, side))
    clues = {(i, j): (i * box + i // box + j) % size for i, j in draw.sample(cells, size**2 // 3)}
    rows = [sum(has[*cell, digit] for digit in side) == 1 for cell in cells]
    rows += [sum(has[*cell, digit] for cell in each) == 1 for each in groups for digit in side]
    rows += [has[*cell, digit] == 1 for cell, digit in clues.items()]
    model, _, _ = own.solved(0 * has[0, 0, 0], rows)
    grid = {(i, j): digit for (i, j, digit), value in dp.solve(model)[has].items() if value == 1}
    assert clues.items() <= grid.items()
    assert all(sorted(grid[cell] for cell in each) == list(side) for each in groups)
    assert dp.audit(model).finding == "optimal"


def few_or_many(few, many):
    return pytest.mark.parametrize("count", [few, pytest.param(many, marks=pytest.mark.sweep)])


def assert_the_same(s, theirs):
    assert s.status == ("infeasible" if theirs is None else "optimal")
    assert theirs is None or float(s.value) == pytest.approx(theirs, abs=1e-5)


@in_each_library
@few_or_many(6, 150)
def test_drawn_models_have_the_optimum_that_highs_gives(library, count):
    seen = Counter()
    for draw in map(random.Random, range(count)):
        own = library()
        kinds = [(0, 1, True), (-3, 4, True), (0, 7, True), (-1.5, 2.5, False)]
        x = [own.variable(f"x{k}", *draw.choice(kinds[: 3 + bool(k)])) for k in range(5)]
        cost, a, b, c = (dot(draw.choices([-7, -3, -2, 1, 2, 4, 5], k=5), x) for _ in range(4))
        rows = [a <= draw.randint(-9, 9), b >= draw.randint(-9, 9), 2 * c == draw.randint(-9, 9)]
        model, result, theirs = own.solved(cost + 11, rows[: draw.randint(2, 3)])
        assert_the_same(s := dp.solve(model), theirs)
        assert dp.audit(model, result, solution=s).finding == "optimal"
        seen[s.status] += 1
    assert len(seen) == 2 or count < 20


@few_or_many(8, 200)
def test_drawn_arguments_have_the_optimum_that_scipy_gives(count):
    for numbers in map(np.random.default_rng, range(count)):
        c, A = numbers.integers(-5, 6, 4), numbers.integers(-4, 5, (3, 4))
        codes, low, ub = (
            numbers.integers(0, 4, 4),
            numbers.integers(1, 4, 4),
            numbers.integers(0, 9, 3),
        )
        high, lb = low + numbers.integers(1, 4, 4), ub - numbers.choice([0, 5, np.inf], 3)
        pairs = np.column_stack([low, high])
        for translate, solve, given in (
            (dp.from_milp, milp, {"bounds": (low, high), "constraints": (A, lb, ub)}),
            (dp.from_linprog, linprog, {"bounds": pairs, "A_ub": A, "b_ub": ub}),
        ):
            theirs = solve(c, integrality=codes, **given, options={"presolve": False})
            assert_the_same(s := dp.solve(translate(c, integrality=codes, **given)), theirs.fun)
            assert dp.audit(s.problem, theirs, solution=s).finding == "optimal"


def cbc_s_answer(m):
    if not shutil.which("cbc"):
        pytest.skip("cbc is not installed")
    result = pyo.SolverFactory("cbc").solve(m, options={"preprocess": "off"})
    assert pyo.check_optimal_termination(result)
    return result


@few_or_many(2, 40)
def test_drawn_ordered_sets_have_the_optimum_that_cbc_gives(count):
    for seed in range(count):
        draw, m = random.Random(seed), pyo.ConcreteModel()
        m.x, m.n = pyo.Var(range(6), bounds=(0, 4)), pyo.Var(domain=pyo.Integers, bounds=(0, 3))
        gain, use = (dot(draw.sample(range(1, 20), 7), [*m.x.values(), m.n]) for _ in range(2))
        m.o, m.c = pyo.Objective(expr=gain, sense=pyo.maximize), pyo.Constraint(expr=use <= 75)
        m.s = pyo.SOSConstraint(var=m.x, index=draw.sample(range(6), 5), sos=1 + seed % 2)
        result = cbc_s_answer(m)
        assert_the_same(s := dp.solve(m), pyo.value(m.o))
        assert dp.audit(m, result, solution=s).finding == "optimal"


@pytest.mark.parametrize("representation", [each.value for each in PWRepn])
@few_or_many(1, 12)
def test_piecewise_in_each_representation(representation, count):
    """A linear cost is least at a breakpoint, or at an end of the interval."""
    for seed in range(count):
        draw, m, knots = random.Random(seed), pyo.ConcreteModel(), [0, 1, 3, 4, 8]
        heights = [0, 6, 1, 5, 2] if seed == 0 else draw.sample(range(-9, 9), 5)
        relation, sign = [("EQ", 1), ("EQ", -1), ("LB", 1), ("UB", -1)][seed % 4]
        m.x, m.y = pyo.Var(bounds=(0, 8)), pyo.Var()
        given = {
            "pw_pts": knots,
            "f_rule": heights,
            "pw_constr_type": relation,
            "warning_tol": -1.0,
        }
        m.f = pyo.Piecewise(m.y, m.x, pw_repn=representation, **given)
        m.c, m.o = pyo.Constraint(expr=(0.5, m.x, 7)), pyo.Objective(expr=sign * m.y + m.x / 4)
        least = min(sign * np.interp(x, knots, heights) + x / 4 for x in (0.5, 1, 3, 4, 7))
        s = dp.solve(m)
        if not representation.startswith("BIGM"):  # Pyomo's big-M rows can miss its own function
            assert_the_same(s, least)
        assert dp.audit(m, cbc_s_answer(m), solution=s).finding == "optimal"
        assert_the_same(s, pyo.value(m.o))


@pytest.mark.parametrize("transformation", ["gdp.bigm", "gdp.hull"])
def test_a_disjunction_that_pyomo_has_transformed(transformation):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 10))
    m.o, m.apart = pyo.Objective(expr=abs(m.x - 4)), Disjunction(expr=[[m.x <= 1], [m.x >= 6]])
    pyo.TransformationFactory(transformation).apply_to(m)
    assert dp.solve(m)[m.x] == 6


@pytest.mark.parametrize("library", [Pulp, Pyomo])
def test_an_integer_that_the_solver_never_sees_is_given_a_whole_value(library):
    own = library()
    n, idle = own.variable("n", 0.5, 3, True), own.variable("idle", 1.5, 4, True)
    model, result, _ = own.solved(n + idle - idle, [n <= 2])
    assert dp.audit(model, result).finding == "optimal"


def packing():
    """Values, and two rows of weights, on which HiGHS does not close a wide gap at once."""
    numbers = np.random.default_rng(3)
    weights = numbers.integers(20, 99, (2, 16))
    return (weights.sum(axis=0) + numbers.integers(0, 30, 16)).tolist(), weights.tolist()


def assert_stopped_at_its_gap(audit):
    assert audit.gap > 0 and audit.within_gap
    assert audit.gap <= audit.solver_gap * abs(audit.value) <= 0.3 * 1300  # the loads are less


@in_each_library
def test_the_gap_at_which_a_solver_stopped(library):
    """CVXPY and PuLP keep the constant from their solver, whose own share would be too small."""
    (values, weights), own = packing(), library()
    take = [own.variable(f"take{k}", 0, 1, True) for k in range(16)]
    rows = [dot(each, take) <= 400 for each in weights]
    model, result, _ = own.solved(600 - dot(values, take), rows, gap=0.3)
    assert_stopped_at_its_gap(dp.audit(model, result))
    if library is Cvxpy:
        model.solve(solver="SCIPY", scipy_options={"mip_rel_gap": 0.3})
        assert_stopped_at_its_gap(dp.audit(model))


def test_the_gap_at_which_milp_stopped():
    values, weights = packing()
    given = {"c": -np.array(values), "integrality": 1, "bounds": (0, 1)}
    given["constraints"] = weights, 0, 400
    result = milp(**given, options={"mip_rel_gap": 0.3})
    assert_stopped_at_its_gap(audit := dp.audit(dp.from_milp(**given), result))
    assert float(audit.solver_gap) == result.mip_gap


def test_the_gap_that_pulp_allows_a_solver_that_gives_no_bound():
    own, solver = Pulp(), getattr(pulp, "PULP_CBC_CMD", pulp.COIN_CMD)(msg=False, gapRel=0.25)
    if not solver.available():
        pytest.skip("this PuLP comes without CBC")
    n = own.variable("n", 7.5, None, True)
    model, _, _ = own.solved(n + 2, [n <= own.variable("most", 0, 9)])
    assert dp.audit(model, model.solve(solver)).solver_gap == F(1, 4) * 8 / 10
    relaxed = model.solve(pulp.HiGHS(msg=False, mip=False))
    audit = dp.audit(model, relaxed)
    assert (audit.finding, audit.solver_gap) == ("infeasible_point", None)
