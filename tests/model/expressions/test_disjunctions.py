"""Each DP form against its definition, on a grid."""

from fractions import Fraction
from itertools import product

import pytest

import dpexact as dp
from dpexact.model.expressions.disjunctions import indicator, semi_continuous, special_ordered_set

x, b = dp.variables("x b")


@pytest.mark.parametrize(("count", "width"), list(product(range(5), (1, 2))))
def test_special_ordered_sets(count, width):
    members = dp.variables("m", count)
    for values in ((0, -1, 2), (0, 1, 3)):
        stated = special_ordered_set(members, width, nonnegative=min(values) == 0)
        problem = dp.Problem(0, stated, variables=members)
        for point in product(values, repeat=count):
            used = [place for place, value in enumerate(point) if value]
            assert problem.is_feasible(point) == (not used or used[-1] - used[0] < width)


def test_semi_continuous_variables():
    for low, high in product([None, -3, -1, 0, 1, 3], repeat=2):
        problem = dp.Problem(x, semi_continuous(x, low, high))
        for value in (Fraction(halves, 2) for halves in range(-8, 9)):
            is_within = (low is None or low <= value) and (high is None or value <= high)
            assert problem.is_feasible([value]) == (value == 0 or is_within)


@pytest.mark.parametrize("value", [0, 1])
def test_indicators(value):
    for implied, holding in [(x <= 1, (0, 1)), (x >= 1, (1, 2)), (x == 1, (1,))]:
        problem = dp.Problem(0, indicator(b, value, implied))
        for switch, at in product((0, 1), (0, 1, 2)):
            assert problem.is_feasible([switch, at]) == (switch != value or at in holding)
