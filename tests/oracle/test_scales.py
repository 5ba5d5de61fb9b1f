"""Real solvers on LPs of every scale, through every way into an audit."""

import shutil
import subprocess

import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyomo
import pytest
from scipy.optimize import linprog

import dpexact as dp

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def drawn(seed):
    """Maximise c @ x with A @ x <= b and x >= 0. The right sides lie between 1e-3 and 1e7."""
    random = np.random.default_rng(seed)
    A, c = random.integers(1, 20, (8, 12)), random.integers(1, 20, 12)
    b = random.integers(10, 99, 8) * 10.0 ** (seed % 10 - 4)
    return A.astype(float), b, c.astype(float)


def needs(program):
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not installed")


# Each route solves the LP, and gives the arguments for `audit`.


def by_cvxpy(solver):
    def route(A, b, c, folder):
        x = cp.Variable(len(c), name="x")
        model = cp.Problem(cp.Maximize(c @ x), [A @ x <= b, x >= 0])
        model.solve(solver=solver)
        return (model,)

    return route


def by_linprog(A, b, c, folder):
    return dp.from_linprog(-c, A, b), linprog(-c, A, b)


def by_pulp(program, command):
    def route(A, b, c, folder):
        needs(program)
        model = pulp.LpProblem("plan", pulp.LpMaximize)
        new = getattr(model, "add_variable", pulp.LpVariable)
        x = [new(f"x{k}", 0) for k in range(len(c))]
        model += pulp.lpDot(c.tolist(), x)
        for row, limit in zip(A.tolist(), b.tolist(), strict=True):
            model += pulp.lpDot(row, x) <= limit
        model.solve(getattr(pulp, command)(path=shutil.which(program), msg=False))
        return (model,)

    return route


def by_pyomo(solver, program=None):
    def route(A, b, c, folder):
        if program:
            needs(program)
        model = pyomo.ConcreteModel()
        model.x = pyomo.Var(range(len(c)), bounds=(0, None))

        def dot(row):
            return sum(weight * model.x[k] for k, weight in enumerate(row.tolist()))

        model.profit = pyomo.Objective(expr=dot(c), sense=pyomo.maximize)
        model.rows = pyomo.Constraint(range(len(b)), rule=lambda _, k: dot(A[k]) <= b[k])
        return model, pyomo.SolverFactory(solver).solve(model)

    return route


def by_file(command):
    def route(A, b, c, folder):
        needs(command.split()[0])
        dp.write(dp.from_linprog(-c, A, b, floats="decimal"), folder / "p.lp")
        subprocess.run(command.split(), cwd=folder, capture_output=True, timeout=60, check=True)
        return dp.read(folder / "p.lp"), folder / "answer"

    return route


ROUTES = {
    "cvxpy clarabel": by_cvxpy("CLARABEL"),
    "cvxpy highs": by_cvxpy("HIGHS"),
    "linprog highs": by_linprog,
    "pulp cbc": by_pulp("cbc", "COIN_CMD"),
    "pulp glpk": by_pulp("glpsol", "GLPK_CMD"),
    "pyomo highs": by_pyomo("highs"),
    "pyomo cbc": by_pyomo("cbc", "cbc"),
    "pyomo glpk": by_pyomo("glpk", "glpsol"),
    "file cbc": by_file("cbc p.lp solve solution answer"),
    "file glpk": by_file("glpsol --lp p.lp -w answer"),
    "file glpk interior": by_file("glpsol --lp p.lp --interior -w answer"),
}
SEEDS = [(8, 9, 10), pytest.param(range(300), marks=pytest.mark.sweep)]


@pytest.mark.parametrize("seeds", SEEDS, ids=["few", "many"])
@pytest.mark.parametrize("route", ROUTES)
def test_a_right_answer_passes_and_a_moved_one_does_not(route, seeds, tmp_path):
    for seed in seeds[:50] if route.startswith("file") else seeds:  # files have their own sweep
        A, b, c = drawn(seed)
        right = dp.audit(*ROUTES[route](A, b, c, tmp_path))
        assert right.finding == "optimal", seed
        assert abs(right.optimum) == pytest.approx(-linprog(-c, A, b).fun, rel=1e-7)
        for factor, finding in [(0.999, "not_optimal"), (1.001, "infeasible_point")]:
            point = factor * np.array(right.point, float)
            moved = dp.audit(right.solution.problem, point, solution=right.solution)
            assert moved.finding == finding, (seed, factor)


@pytest.mark.parametrize("seeds", [(15, 31), pytest.param(range(100), marks=pytest.mark.sweep)])
def test_clarabel_on_equations_with_both_signs(seeds):
    for seed in seeds:
        random, x = np.random.default_rng(seed), cp.Variable(12)
        A, inside = random.normal(size=(6, 12)), random.random(12) * 10 ** random.uniform(-3, 7)
        model = cp.Problem(
            cp.Minimize(random.integers(1, 20, 12) @ x), [A @ x == A @ inside, x >= 0]
        )
        model.solve(solver="CLARABEL")
        assert dp.audit(model).finding == "optimal", seed


@pytest.mark.parametrize("seeds", [(1, 10), pytest.param(range(100), marks=pytest.mark.sweep)])
def test_clarabel_on_nonnegative_fits_to_large_data(seeds):
    for seed in seeds:
        random, x = np.random.default_rng(seed), cp.Variable(6)
        A, scale = 10 * random.random((20, 6)), 10 ** random.uniform(3, 7)
        model = cp.Problem(cp.Minimize(cp.norm1(A @ x - scale * random.normal(size=20))), [x >= 0])
        model.solve(solver="CLARABEL")
        assert dp.audit(model).finding == "optimal", seed


def test_cbcs_eight_digits_through_pyomo():
    needs("cbc")
    model = pyomo.ConcreteModel()
    model.x, model.y = pyomo.Var(bounds=(0, None)), pyomo.Var(bounds=(0, None))
    model.cost = pyomo.Objective(expr=model.x + model.y)
    model.demand = pyomo.Constraint(expr=3 * model.x + model.y == 1000)
    result = dp.audit(model, pyomo.SolverFactory("cbc").solve(model))
    assert result.finding == "optimal" and 3 * result.optimum == 1000
    assert result.violation == pytest.approx(1000 - 3 * 333.33333)
