"""What takes a problem takes its ranks, and none of it reads one as a maximum."""

import pickle
import random
from fractions import Fraction as F

import numpy as np
import pytest
import sympy

import dpexact as dp
from dpexact import conditions
from dpexact.model.graph.rank_reduction import without_ranks
from dpexact.model.graph.reductions import with_integers_fixed
from dpexact.model.graph.trimmed_sums import folded
from dpexact.model.problem import graph_of
from dpexact.oracle.residuals import Residuals
from dpexact.oracle.variants import is_convex, spreads
from dpexact.plot import _evaluate
from dpexact.queries.snapping import Neighbourhood
from dpexact.search.clock import Clock
from tests.support.ranked import ranked_problem, x, y

MEDIAN = dp.kth_smallest([x, y, 1], 2)


@pytest.mark.parametrize("seed", range(30))
def test_every_form_has_the_same_values(seed):
    problem, draw = ranked_problem(seed), random.Random(seed)
    graph, floats = graph_of(problem), pickle.loads(pickle.dumps(dp.to_numpy(problem)))
    others = folded(graph), without_ranks(graph)
    for _ in range(6):
        point = [F(draw.randint(-4, 4), 2) for _ in range(2)]
        value, at = problem.value(point), np.array(point, float)
        for each in others:
            values = each.values(point)
            assert values[each.objective] == value
            assert each.violated(values) == graph.violated(graph.values(point))
        assert _evaluate(graph, at[:, None])[0, 0] == value
        assert floats.f(at) == floats.f1(at) - floats.f2(at) == graph.sign * value
        last = floats.constraints[-1]["fun"](at)
        assert abs(last) == abs(graph.values(point)[graph.constraints[-1][0]])
    smooth = [F(draw.uniform(-2, 2)) for _ in range(2)]
    steps = [
        problem.value(smooth + step) - problem.value(smooth)
        for step in np.eye(2, dtype=int) * F(1, 10**9)
    ]
    assert list(floats.subgradient(smooth)) == [graph.sign * each * 10**9 for each in steps]


def test_flat_forms_and_sympy():
    entries = [x, y, 1, -x, x]
    f = dp.kth_smallest(entries, 2) - dp.sum_smallest(entries, 3)
    flat, symbolic = dp.flatten(f), dp.to_sympy(f)
    symbols = sympy.symbols("x y", real=True)
    for a, b in [(0, 0), (2, -3), (-1, 4), (3, 2)]:
        ordered = sorted([a, b, 1, -a, a])
        assert flat.value([a, b]) == -ordered[0] - ordered[2]
        assert symbolic.subs(dict(zip(symbols, (a, b), strict=True))) == flat.value([a, b])


def test_a_sum_of_the_largest_stays_convex():
    f = dp.sum_largest([x, y, -x, -y], 2)
    assert len(dp.flatten(f).f2) == 1 and len(dp.flatten(f).reduced().f1) == 4
    slope = dp.to_numpy(dp.Problem(dp.sum_largest([x, 2 * x, 9 * x, 30 * x], 2))).subgradient([0])
    assert 3 <= slope[0] <= 39
    tied = dp.sum_largest([a * x for a in (21, -14, 28, 4, 15, 21, 8)], 2)
    assert -14 + 4 <= dp.to_numpy(dp.Problem(tied)).subgradient([0])[0] <= 28 + 21


@pytest.mark.parametrize(
    "f, convex",
    [
        (MEDIAN, False),
        (-MEDIAN, False),
        (dp.sum_largest([abs(x), y, 1], 2), True),
        (dp.sum_largest([-abs(x), y, 1], 2), False),
        (dp.sum_smallest([x, y, 1], 2), False),
        (-dp.sum_smallest([-abs(x), y, 1], 2), True),
        (dp.sum_largest([x, y, 1], 2) - 2 * MEDIAN, False),
    ],
)
def test_convexity(f, convex):
    assert is_convex(graph_of(dp.Problem(f))) == convex


def test_the_papers_sets():
    # Near (0, 0) the median is max(x, y), and near (1, 1) it has the pieces x, y and 1.
    assert conditions.directional_derivative(MEDIAN, [0, 0], [1, 2]) == 2
    assert conditions.directional_derivative(MEDIAN, [1, 1], [1, 2]) == 1
    assert conditions.stationarity(MEDIAN, [1, 1]).clarke
    assert not conditions.stationarity(MEDIAN, [0, 0]).clarke


def test_a_rank_moves_as_far_as_any_argument():
    graph = graph_of(dp.Problem(dp.kth_smallest([5 * x, -9, 9], 2)))
    assert spreads(graph, [F(1)])[graph.objective] == 5


def test_fixing_integers_keeps_repeats():
    graph = graph_of(dp.Problem(dp.kth_smallest([x, 1, 1, y], 3), dp.integer(x)))
    assert with_integers_fixed(graph, (F(1), F(0))).value_if_feasible((F(1), F(7))) == 1


def test_snapping_finds_a_ranks_kink():
    graph = graph_of(dp.Problem(dp.kth_smallest([1009 * x - 1, 0, 5], 2)))
    near = (F(1, 1009) + F(1, 10**8),)
    assert Neighbourhood(graph, near, F(1, 10**4)).snapped(Clock()) == (F(1, 1009),)


def test_the_tolerance_of_a_trimmed_sum_does_not_grow_with_the_entries_left_out():
    f = dp.sum_largest(x - np.arange(500) * F(1, 1000), 2)
    residuals = Residuals(graph_of(dp.Problem(f, f <= 1)), (F(1),), F(1, 10**6))
    assert residuals.allowed(0) <= F(2, 10**6)
    assert residuals.beats(residuals.value + F(1, 10**5))
