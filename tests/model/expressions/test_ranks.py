"""Ranks in a model. The expected values come from sorting numbers."""

import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

import dpexact as dp
from dpexact.model.blocks import block_of, graph_as_numbered, graph_from_block
from dpexact.model.graph import Max, Rank
from dpexact.model.graph.comparison import first_difference
from dpexact.model.graph.rank_reduction import without_ranks
from dpexact.model.problem import graph_of

x, y, z = dp.variables("x y z")
BY_SORTING = {
    dp.kth_smallest: lambda values, k: sorted(values)[k - 1],
    dp.sum_smallest: lambda values, k: sum(sorted(values)[:k]),
    dp.sum_largest: lambda values, k: sum(sorted(values)[-k:]),
}


def entries(a, b):
    return [a, b, a, abs(a - b), 1, -b, a + b]


@pytest.mark.parametrize("function", BY_SORTING)
@pytest.mark.parametrize("k", range(1, 8))
def test_values_with_ties_and_repeats(function, k):
    f = function(entries(x, y), k)
    problem = dp.Problem(f)
    graph = graph_of(problem)
    reduced = without_ranks(graph)
    assert graph.has_ranks == (1 < k < 7) and not reduced.has_ranks
    assert dp.Problem(pickle.loads(pickle.dumps(f))) == problem == dp.Problem(problem.objective)
    assert pickle.loads(pickle.dumps(problem)) == problem
    assert first_difference(graph_from_block(block_of(graph)), graph) is None
    assert first_difference(graph_as_numbered(block_of(graph)), graph) is None
    draw = random.Random(k)
    for _ in range(20):
        point = [Fraction(draw.randint(-4, 4), 2) for _ in range(2)]
        expected = BY_SORTING[function](entries(*point), k)
        assert problem.value(point) == graph.value_if_feasible(point) == expected
        assert reduced.value_if_feasible(point) == expected


def test_hinges_have_two_arguments():
    for function, rank in (dp.sum_largest, 3), (dp.sum_smallest, 2):
        nodes = graph_of(dp.Problem(function([abs(x), abs(y), abs(z), 1], 2))).nodes
        assert [node.k for node in nodes if isinstance(node, Rank)] == [rank]
        assert [len(node.arguments) for node in nodes if isinstance(node, Max)] == [2] * 7


def test_problems_differ_by_k_and_by_repeats_but_not_by_order():
    problem = dp.Problem(dp.kth_smallest([x, y, z, z], 2))
    assert problem == dp.Problem(dp.kth_smallest([z, y, z, x], 2))
    assert problem != dp.Problem(dp.kth_smallest([x, y, z, z], 3))
    assert problem != dp.Problem(dp.kth_smallest([x, y, y, z], 2))


@pytest.mark.parametrize("k", range(6))
def test_at_least(k):
    problem = dp.Problem(0, [dp.at_least(k, [x <= 0, x >= 1, y == 1, x <= y])], variables=[x, y])
    for a, b in np.ndindex(3, 3):
        assert problem.is_feasible([a, b]) == (sum([a <= 0, a >= 1, b == 1, a <= b]) >= k)


@pytest.mark.parametrize(
    "build, message",
    [
        (lambda: dp.kth_smallest([x, y], 0), "from 1 to 2"),
        (lambda: dp.sum_largest([x, y], 3), "from 0 to 2"),
        (lambda: dp.sum_smallest([x, y], 1.5), "whole number"),
        (lambda: dp.kth_smallest([x, y], True), "whole number"),
        (lambda: dp.kth_smallest([], 1), "at least one value"),
        (lambda: dp.kth_smallest(2, [x, y]), "a list or an array and then k"),
        (lambda: dp.at_least([x <= 1], 1), "whole number 0 or more"),
        (lambda: dp.at_least(1, [x <= 1, y]), "constraint 2 is y"),
        (lambda: dp.at_least(1, [dp.binary(x)]), "is not a comparison"),
    ],
)
def test_slips(build, message):
    with pytest.raises(dp.InputError, match=message):
        build()


@pytest.mark.parametrize("k", range(3))
def test_the_variables_do_not_change_with_k(k):
    assert dp.Problem(x, dp.at_least(k, [y <= 1])).variables == ("x", "y")
    for function in dp.sum_smallest, dp.sum_largest:
        assert dp.Problem(function([x, abs(y)], k)).variables == ("x", "y")


def test_a_constraint_for_an_objective_is_not_taken_for_a_count():
    with pytest.raises(dp.InputError, match=r"not a constraint$"):
        dp.Problem(x <= 1)
