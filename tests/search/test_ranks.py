"""Ranks on problems whose minima come from enumeration or from HiGHS."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import dpexact as dp
from dpexact.model.problem import graph_of
from dpexact.search.system import System
from tests.bench import fits, ranks
from tests.support.spatial import force_spatial, rules_in


def best_lines(rows):
    """The least median and trimmed sum. Each has the slope of a line through two of the rows."""
    half, medians, sums = (len(rows) + 3) // 2, [], []
    for (x0, y0), (x1, y1) in itertools.combinations(rows, 2):
        if x0 != x1:
            heights = sorted(y - (y1 - y0) / (x1 - x0) * x for x, y in rows)
            medians += [(b - a) / 2 for a, b in zip(heights, heights[half - 1 :], strict=False)]
            through = y0 - (y1 - y0) / (x1 - x0) * x0
            sums.append(sum(sorted(abs(height - through) for height in heights)[:half]))
    return {dp.kth_smallest: min(medians), dp.sum_smallest: min(sums)}


def far_from_the_origin(count, seed):
    return np.array(fits.noisy_line(count, seed)) + [1990, 0]


@pytest.mark.parametrize("statistic", ranks.STATISTICS.values())
def test_a_robust_line_needs_no_box_and_no_centring(statistic):
    rows = far_from_the_origin(26, 1)
    solution = dp.solve(ranks.robust_fit(statistic, rows))
    assert (solution.status, solution.value) == ("optimal", best_lines(rows)[statistic])
    assert "branch" in rules_in(solution) and solution.statistics.nodes < 2000


@pytest.mark.parametrize("statistic", ranks.STATISTICS.values())
def test_workers_take_part_in_a_search_with_ranks(statistic):
    rows = far_from_the_origin(11, 2)
    with ThreadPoolExecutor(2) as executor:
        solution = dp.solve(ranks.robust_fit(statistic, rows), executor=executor)
    assert (solution.status, solution.value) == ("optimal", best_lines(rows)[statistic])


@pytest.mark.parametrize("statistic", ranks.STATISTICS.values())
def test_far_out_a_rank_outgrows_a_term_that_falls(statistic):
    """With 37 bits in two variables, only the spatial tree runs."""
    rows = np.array([[Fraction(k, 10), y] for k, (_, y) in enumerate(fits.noisy_line(40, 1))])
    slope, height = dp.variables("slope height")
    tilted = statistic(abs(rows[:, 0] * slope + height - rows[:, 1]), 21) - slope / 4
    box = [side for x in (slope, height) for side in (x >= -1000, x <= 1000)]
    free, boxed = dp.solve(dp.Problem(tilted)), dp.solve(dp.Problem(tilted, box))
    assert (free.status, free.value) == ("optimal", boxed.value) and free.statistics.nodes < 3000


@pytest.mark.sweep
def test_far_out_a_trimmed_sum_falls_no_faster_than_its_arguments():
    rows, (slope, height) = np.array(fits.noisy_line(40, 2)), dp.variables("slope height")
    f = dp.sum_smallest(rows[:, 0] * slope + height - rows[:, 1], 20)
    f += 200 * abs(slope) + 30 * abs(height)
    solution = dp.solve(dp.Problem(f))
    # Each argument's slopes are at most 10 and 1, so no step from 0 pays for its penalty.
    assert (solution.status, solution.value) == ("optimal", -sum(sorted(rows[:, 1])[20:]))


def test_two_lines_need_no_box(monkeypatch):
    """Each of the best two lines passes through two of the rows."""
    rows = far_from_the_origin(9, 4)
    pairs = [(a, b) for a, b in itertools.combinations(rows, 2) if a[0] != b[0]]
    errors = [
        abs(y + (v - y) / (u - x) * (rows[:, 0] - x) - rows[:, 1]) for (x, y), (u, v) in pairs
    ]
    least = min(np.minimum(*two).sum() for two in itertools.combinations(errors, 2))
    force_spatial(monkeypatch, bits=4)
    solution = dp.solve(ranks.two_lines(rows))
    assert (solution.status, solution.value) == ("optimal", least)


def test_value_at_risk_agrees_with_a_big_m_model():
    table = ranks.returns(40, 4)
    solution = dp.solve(ranks.portfolio(dp.kth_smallest, table, 37))
    assert solution.status == "optimal"
    assert float(solution.value) == pytest.approx(ranks.highs_value_at_risk(table, 37), abs=1e-6)


def test_the_sum_of_the_largest_is_one_lp():
    table, w, level = ranks.returns(200, 4), dp.vector("w", 4), dp.variable("level")
    solution = dp.solve(ranks.portfolio(dp.sum_largest, abs(table), 10))
    by_hand = 10 * level + np.maximum(-abs(table) @ w - level, 0).sum()
    problem = dp.Problem(by_hand, [w >= 0, w.sum() == 1], floats="decimal")
    assert solution.value == dp.solve(problem).value and solution.statistics.nodes == 1
    x = dp.variable("x")
    spread = dp.solve(dp.Problem(dp.sum_largest([abs(x - k) for k in range(9)], 4)))
    assert (spread.value, spread.statistics.nodes) == (4 + 4 + 3 + 3, 1)


def test_a_local_minimum_of_a_rank_is_not_taken_for_a_global_one():
    x = dp.variable("x")
    problem = dp.Problem(dp.kth_smallest([abs(x - k) for k in (0, 2, 10, 11)], 2))
    verdict = dp.certify(problem, [1])
    assert (verdict.is_local, verdict.is_global) == (True, False)
    assert dp.certify(problem, [Fraction(21, 2)]).is_global


@pytest.mark.sweep
@pytest.mark.skipif(not ranks.REGRESSION.exists(), reason="the regression data are not here")
@pytest.mark.parametrize(
    ("name", "minimum"),
    [
        ("least median, stars", 0.2620588),
        ("trimmed sum, stars", 3.826364),
        ("least median, telef", 0.086),
        ("trimmed sum, telef", 0.57),
        ("least median, delivery", 0.8858391),
        ("trimmed sum, stackloss", 4.75),
        ("value at risk", 0.563239),
        ("two lines, stars", 9.364758),
    ],
)
def test_published_data(name, minimum):
    solution = dp.solve(ranks.CASES[name]())
    assert solution.status == "optimal" and float(solution.value) == pytest.approx(minimum, 1e-6)


def test_the_largest_of_convex_terms_are_one_lp():
    """The two farthest of 0, 1, 2, 6 and 10 from x are the ends, for x from 3 to 5."""
    solution = dp.solve(
        dp.Problem(dp.sum_largest(abs(dp.variable("x") - np.array([0, 1, 2, 6, 10])), 2))
    )
    assert (solution.value, solution.statistics.nodes) == (10, 1)
    assert not System(graph_of(solution.problem)).is_discrete
