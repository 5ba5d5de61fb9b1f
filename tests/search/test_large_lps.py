"""The ways to an exact answer on larger convex problems, judged by the work that they count."""

import random
from fractions import Fraction
from itertools import count

import highspy
import numpy as np
import pytest
from scipy.optimize import linprog

import dpexact as dp
from dpexact.exact import lp
from dpexact.search import clock
from dpexact.search.lp import interface
from tests.bench import families
from tests.bench.linear_cases import fit_data, least_deviations, minimax, minimax_data
from tests.support.places import OUTSIDE_DATA, needs_outside_data


@pytest.fixture
def runs(monkeypatch):
    """The iterations of each run of HiGHS. An exact pivot fails the test."""
    iterations = []

    class Counted(highspy.Highs):
        def run(self):
            super().run()
            info = self.getInfo()
            iterations.append(info.simplex_iteration_count + info.ipm_iteration_count)

    monkeypatch.setattr(highspy, "Highs", Counted)
    monkeypatch.setattr(lp.Simplex, "_pivot", None)
    return iterations


def test_a_fit_with_no_noise_but_rounding(runs):
    X, y = fit_data(300, 0)
    # The errors of the line 16.8 x, magnified exactly, make a fit that floats can solve.
    errors = [
        float((Fraction(b) - Fraction(16.8) * Fraction(a)) * 2**50)
        for a, b in zip(X[:, 0], y, strict=True)
    ]
    dual = linprog(errors, A_eq=X.T, b_eq=[0, 0], bounds=(-1, 1))
    assert float(dp.solve(least_deviations(X, y)).value * 2**50) == pytest.approx(-dual.fun)
    assert len(runs) <= 3


@pytest.mark.parametrize("degree", [24, 36])
def test_the_best_polynomial_in_powers_of_x(degree, runs):
    # Chebyshev: on points that hold its extremes, x^n is missed by 2^(1-n) at best. The points
    # here are off by under 1e-11, which costs the square of that times a power of n.
    angles = np.arange(2 * degree + 1) * np.pi / (2 * degree)
    x = [Fraction(round(each * 2**36), 2**36) for each in np.cos(angles)]
    powers = np.array([[each**k for k in range(degree + 1)] for each in x])
    solution = dp.solve(minimax(powers[:, :-1], powers[:, -1]))
    assert float(solution.value * 2 ** (degree - 1)) == pytest.approx(1, abs=1e-12)


def test_a_wide_maximum_of_short_rows_takes_few_runs(runs):
    # Each |w| is below 1, so w.x < 300 max|x| away from 0.
    x, w = dp.variables("x", 300), np.random.default_rng(0).uniform(-1, 1, 300)
    top = dp.maximum(*x, *(-each for each in x))
    assert dp.solve(dp.Problem(300 * top - families.dot(w, x))).value == 0
    assert len(runs) < 20


def test_a_vertex_that_is_given_is_where_the_work_starts(runs):
    problem = least_deviations(*fit_data(450, 1))
    point = dp.solve(problem).point
    assert sum(runs) > 5
    runs.clear()
    rounded = [float(each) for each in point]
    assert dp.solve(problem, rounded).point == point
    assert dp.certify(problem, point).is_global
    assert runs == [0, 0]
    assert dp.audit(problem, rounded).finding == "optimal" and runs[-1] == 0


def test_one_search_certifies_a_convex_problem(monkeypatch):
    built, genuine = [], interface.LPInterface.__init__
    monkeypatch.setattr(
        interface.LPInterface, "__init__", lambda *given: built.append(genuine(*given))
    )
    assert dp.certify(dp.parse("min |x - 1| + |x - 2| + |x - 5| s.t. x <= 9"), [2]).is_global
    assert len(built) == 1


def test_a_stopped_convex_solve_keeps_its_point_and_bound(monkeypatch):
    monkeypatch.setattr(clock, "_REPORT_EVERY", 0)
    problem = minimax(*minimax_data(24, 60))
    optimum, values, bounds = dp.solve(problem).value, [], []
    for last in count():
        calls = count()
        solution = dp.solve(problem, progress=lambda _, c=calls, n=last: next(c) >= n)
        if solution.status == "optimal":
            break
        values.append(solution.value)
        bounds += [solution.bound] * (solution.bound is not None)
    assert optimum <= min(values) < 1.01 * optimum < max(values) == 1
    assert 0 <= max(bounds) <= optimum


def test_a_stopped_lp_in_a_box_has_a_close_bound(monkeypatch):
    def stop(relaxation, _):
        relaxation.clock.deadline = relaxation.clock.started + relaxation.clock.elapsed()
        raise clock.Stop

    rng = np.random.default_rng(0)
    costs, A, b = rng.normal(size=20), rng.normal(size=(30, 20)), rng.uniform(1, 2, 30)
    monkeypatch.setattr("dpexact.search.lp.relaxation.Relaxation.exact", stop)
    monkeypatch.setattr(clock, "_GRACE", 100)
    solution = dp.solve(dp.Problem.from_arrays([costs], [0], A_ub=A, b_ub=b, bounds=(-1, 1)))
    assert solution.status == "undecided"
    assert float(solution.bound) == pytest.approx(linprog(costs, A, b, bounds=(-1, 1)).fun)


@pytest.mark.parametrize("seed", range(4))
def test_a_way_down_from_where_many_kinks_meet(seed):
    rng, x = random.Random(seed), dp.variables("x", 10)
    terms = [abs(families.dot([rng.randint(-9, 9) for _ in x], x)) for _ in range(60)]
    problem = dp.Problem(sum(terms[:30]) - sum(terms[30:]))
    verdict = dp.certify(problem, [0] * 10, scope="local", progress=lambda seen: seen.nodes > 5)
    assert verdict.is_local is False and problem.value(verdict.better_point) < 0


@needs_outside_data
@pytest.mark.sweep
@pytest.mark.filterwarnings("ignore::dpexact.InputWarning")
@pytest.mark.parametrize("name", ["klein3", "gran", "greenbea"])
def test_netlibs_infeasible_lps(name):
    path = OUTSIDE_DATA / "netlib" / "infeasible" / f"{name}.mps.gz"
    assert dp.solve(dp.read(path)).status == "infeasible"
