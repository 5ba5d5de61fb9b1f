"""Small problems that mix integers with maxima and `|`, with and without bounds."""

import random
from collections import Counter
from fractions import Fraction

import highspy
import pytest

import dpexact as dp
from tests.search.test_against_z3 import FAULTY
from tests.support.z3_oracle import Oracle, assert_solution_agrees, assert_verdict_agrees

OUTCOMES = "optimal", "unbounded", "infeasible", "global", "local only", "not local", "not feasible"


def drawn_problem(seed, size=(1, 4)):
    rng = random.Random(seed)
    x = dp.variables("x", rng.randint(*size))

    def affine():
        terms = (rng.choice([0, rng.randint(-4, 4), rng.randint(-4, 4)]) * each for each in x)
        return sum(terms) + 0 * x[0] + Fraction(rng.randint(-9, 9), rng.choice([1, 1, 2, 3]))

    def function():
        makers = affine, affine, lambda: abs(affine()), lambda: dp.maximum(affine(), affine())
        return rng.choice(makers)()

    def constraint():
        form, kind = function(), rng.random()
        if kind < 0.15:
            return (form <= 0) | (affine() >= 1)
        if kind < 0.3:  # a strip, which may be too thin to hold an integer point
            return [form >= 0, form <= Fraction(rng.randint(1, 4), 3)]
        return rng.choices([form <= 0, form >= 0, form == 0], [3, 3, 1])[0]

    whole = rng.sample(x, rng.randint(1, len(x)))
    constraints = [rng.choice([dp.integer] * 3 + [dp.binary])(each) for each in whole]
    constraints += [constraint() for _ in range(rng.randint(0, len(x)))]
    share = rng.choice([0, 0.5, 1])
    constraints += [side for v in x for side in (v >= -5, 2 * v <= 9) if rng.random() < share]
    objective = sum(rng.choice([1, 1, -1]) * function() for _ in range(rng.randint(0, 3)))
    return dp.Problem(objective, constraints, maximize=rng.random() < 0.2, variables=x), rng


def outcomes(seed, size=(1, 4)):
    problem, rng = drawn_problem(seed, size)
    solution = dp.solve(problem, time_limit=60)
    assert_solution_agrees(problem, solution)
    drawn = tuple(
        Fraction(rng.randint(-4, 4), rng.choice([1] * 5 + [2])) for _ in problem.variables
    )
    found = dp.solve(dp.Problem(0, problem.constraints, variables=problem.variables)).point
    labels = {solution.status.value}
    for point in {drawn, found, solution.point} - {None}:
        labels.add(assert_verdict_agrees(problem, verdict := dp.certify(problem, point)))
        assert dp.certify(problem, point, scope="local").is_local == verdict.is_local
    level = (solution.value or 0) + rng.choice([0, 1, -1, Fraction(1, 7), Fraction(-1, 7)])
    claim = problem.objective <= level if problem.maximize else problem.objective >= level
    proof = dp.prove(claim, problem.constraints)
    assert proof.holds == (not Oracle(problem).can_beat(level))
    assert proof.vacuous == (solution.status == "infeasible")
    return labels


def assert_all_agree(seeds, at_least):
    seen = Counter(label for seed in seeds for label in outcomes(seed))
    assert all(seen[label] >= at_least for label in OUTCOMES), seen


def test_some_seeds():
    assert_all_agree(range(120), at_least=3)


@pytest.mark.sweep
@pytest.mark.parametrize("first", range(120, 3120, 500))
def test_three_thousand_seeds(first):
    assert_all_agree(range(first, first + 500), at_least=20)


@pytest.mark.parametrize("highs", FAULTY)
@pytest.mark.parametrize("count", [30, pytest.param(250, marks=pytest.mark.sweep)])
def test_when_highs_is_wrong(highs, count, monkeypatch):
    monkeypatch.setattr(highspy, "Highs", highs)
    assert_all_agree(range(count), at_least=count // 50)


@pytest.mark.parametrize(
    "text, status, value",
    [
        ("min 0 s.t. 2a - 4b = 1", "infeasible", None),
        ("min a s.t. 1 <= 3a - 3b <= 2", "infeasible", None),
        # Thin in two directions, neither along a row: the triangle holds no (a - c, b - c).
        ("min c s.t. 3a - 3c >= 1, 3b - 3c >= 1, 2a + 2b - 4c <= 3", "infeasible", None),
        ("min |6a + 10b + 15c - 1/2|", "optimal", Fraction(1, 2)),
        ("min a s.t. 7a - 11b = 1", "unbounded", None),
        ("min 7a - 11b s.t. 7a - 11b >= 1/2", "optimal", 1),
    ],
)
def test_integers_with_no_bounds(text, status, value):
    stated = dp.parse(text)
    whole = dp.integer([*map(dp.variable, stated.variables)])
    solution = dp.solve(dp.Problem(stated.objective, [stated.constraints, whole]))
    assert (solution.status, solution.value) == (status, value)
