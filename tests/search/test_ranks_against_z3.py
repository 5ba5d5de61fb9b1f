"""Small problems with ranks and many ties, solved and judged by both trees and by Z3."""

import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

import dpexact as dp
from tests.support.spatial import force_spatial
from tests.support.z3_oracle import assert_solution_agrees, assert_verdict_agrees


def affine(rng, xs):
    return sum(rng.randint(-2, 2) * x for x in xs) + rng.randint(-2, 2)


def entries(rng, xs, depth):
    def entry(kind):
        if kind == 0:
            return abs(affine(rng, xs))
        if kind == 1:
            return rng.choice([dp.maximum, dp.minimum])(affine(rng, xs), affine(rng, xs))
        return statistic(rng, xs, depth - 1) if kind == 2 and depth else affine(rng, xs)

    usual = rng.choice([0, 0, 1, 3, 3])
    kinds = [usual if rng.random() < 0.8 else rng.randrange(4) for _ in range(rng.randint(3, 5))]
    found = [*map(entry, kinds[: 5 if depth else 3])]
    return found + rng.sample(found, rng.random() < 0.3)


def statistic(rng, xs, depth=1):
    values = entries(rng, xs, depth)
    k = rng.randint(2, len(values) - 1)
    kinds = [dp.kth_smallest, dp.kth_smallest, dp.sum_smallest, dp.sum_smallest, dp.sum_largest]
    found = rng.choice(kinds)(values, k)
    return found + rng.choice([-1, 1]) * rng.choice(kinds)(values, k) * (rng.random() < 0.1)


def draw(rng):
    xs = [dp.variable(name) for name in "xyz"[: rng.choice([1, 2, 2, 2, 3])]]
    objective = rng.choice([1, 1, 1, 2, -1]) * statistic(rng, xs) * (rng.random() < 0.9)
    objective += rng.choice([0, 0, 0, affine(rng, xs), abs(affine(rng, xs))])
    constraints = [side for x in xs for side in (x >= -3, x <= 3) if rng.random() < 0.9]
    constraints = constraints if rng.random() < 0.6 else []
    if rng.random() < 0.2:
        constraints.append(dp.at_least(2, [u <= 1 for u in entries(rng, xs, 0)]))
    if rng.random() < 0.2:
        side, level = statistic(rng, xs, 0), rng.randint(-2, 3)
        constraints.append(rng.choice([side <= level, side >= level, side == level]))
    if rng.random() < 0.08:
        constraints += [dp.integer(xs[0]), xs[0] >= -4, xs[0] <= 4]
    return dp.Problem(objective, constraints, variables=xs, maximize=rng.random() < 0.15)


def compare(seeds, monkeypatch):
    seen = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        problem = draw(rng)
        with monkeypatch.context() as patch:
            if seed % 2:
                force_spatial(patch, bits=2 + seed % 3)
            solution = dp.solve(problem)
            point = [Fraction(rng.randint(-2, 2), rng.randint(1, 2)) for _ in problem.variables]
            if solution.status == "optimal" and rng.random() < 0.4:
                point = solution.point
            verdict = dp.certify(problem, point)
        assert_solution_agrees(problem, solution)
        seen.update([str(solution.status), assert_verdict_agrees(problem, verdict)])
    return seen


def test_ranks_agree_with_z3(monkeypatch):
    seen = compare(range(30), monkeypatch)
    assert {"optimal", "unbounded", "global", "not local", "not feasible"} <= seen.keys()


def test_workers_give_up_a_subtree_that_bisection_cannot_close(monkeypatch):
    """A trimmed sum must equal -1 along a valley that runs out to infinity."""
    problem = draw(random.Random(2023))
    force_spatial(monkeypatch, bits=3)
    with ThreadPoolExecutor(2) as executor:
        solution = dp.solve(problem, executor=executor, progress=lambda now: now.nodes > 15_000)
    assert solution.status == "optimal"
    assert_solution_agrees(problem, solution)


@pytest.mark.sweep
@pytest.mark.parametrize("first", range(30, 2030, 500))
def test_many_ranks_agree_with_z3(first, monkeypatch):
    seen = compare(range(first, first + 500), monkeypatch)
    assert {"optimal", "unbounded", "infeasible", "global", "local only"} <= seen.keys()
