"""Audits of small problems with integers and maxima, against trying every value."""

import random
from fractions import Fraction
from itertools import product

import pytest

import dpexact as dp

RANGE = range(-2, 3)
HALVES = [Fraction(k, 2) for k in range(-24, 25)]  # every kink in x lies on one


def drawn(seed):
    draw, (a, b, x) = random.Random(seed), dp.variables("a b x")

    def form():
        whole = draw.randint(-2, 2) * a + draw.randint(-2, 2) * b + draw.randint(-3, 3)
        return whole + draw.choice([-1, 0, 1]) * x

    objective = form() + draw.randint(-3, 3) * dp.maximum(form(), form()) + abs(form())
    rows = [form() <= 1, abs(form()) >= 1, draw.choice([form() == 0, form() >= 0])]
    box = [a >= -2, a <= 2, b >= -2, b <= 2, x >= -12, x <= 12, dp.integer(a, b)]
    return dp.Problem(objective, [*rows, *box], bool(seed % 2), variables=["a", "b", "x"])


@pytest.mark.parametrize("seeds", [range(5), pytest.param(range(5, 120), marks=pytest.mark.sweep)])
def test_noisy_points_get_the_finding_of_their_exact_ones(seeds):
    for seed in seeds:
        problem, draw = drawn(seed), random.Random(seed)
        grid = list(product(RANGE, RANGE, HALVES))
        values = {point: problem.value(point) for point in grid if problem.is_feasible(point)}
        best = (max if problem.maximize else min)(values.values(), default=None)
        claim = dp.audit(problem, status="infeasible")
        assert (claim.finding == "optimal", claim.optimum) == (best is None, best), seed
        optima = [point for point, value in values.items() if value == best]
        for point in [*optima[:1], *draw.sample([*values], min(2, len(values))), draw.choice(grid)]:
            noisy = [each + draw.uniform(-1e-8, 1e-8) for each in point]
            result = dp.audit(problem, noisy, solution=claim.solution)
            nearby = dp.audit(problem, noisy, scope="local")
            if point not in values:
                assert result.finding == nearby.finding == "infeasible_point", seed
                continue
            steps = [(*point[:2], point[2] + step) for step in (Fraction(-1, 64), Fraction(1, 64))]
            gains = [problem.value(e) - values[point] for e in steps if problem.is_feasible(e)]
            is_local = all(gain <= 0 if problem.maximize else gain >= 0 for gain in gains)
            otherwise = "local_only" if is_local else "not_optimal"
            assert result.finding == ("optimal" if point in optima else otherwise), seed
            assert nearby.finding == ("optimal" if is_local else "not_optimal"), seed
            assert result.snapped[:2] == point[:2] and dp.check(result, problem)
