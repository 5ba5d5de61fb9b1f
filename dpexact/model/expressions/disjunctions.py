"""The either/or constraints of MIP solvers as DP constraints: exact, with no big constant."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from .classes import Constraint, Expression, any_of, largest, total


def special_ordered_set(
    members: Sequence[Expression], width: int, nonnegative: bool = False
) -> Constraint:
    """All members are 0 but for `width` neighbours: 1 in an SOS1, and 2 in an SOS2.

    The members come in the order of their weights. Their sizes add up to no more than those of
    the heaviest run of neighbours, which is one maximum with a case for each run. Say
    `nonnegative` where other constraints keep every member at 0 or more: no abs is then needed.
    """
    sizes = list(members) if nonnegative else [abs(each) for each in members]
    starts = range(max(len(sizes) - width, 0) + 1)
    runs = [total(sizes[start : start + width]) for start in starts]
    return total(sizes) <= (largest(runs) if len(runs) > 1 else runs[0])


def semi_continuous(x: Expression, low: Fraction | None, high: Fraction | None) -> list[Constraint]:
    """x is 0, or lies between the limits; None leaves a side open.

    These replace the variable's bounds. With integrality as well, it is semi-integer.
    """
    if low is not None and high is not None and low > high:
        return [x == 0]
    constraints = [] if low is None else [x >= min(low, 0)]
    if high is not None:
        constraints.append(x <= max(high, 0))
    if low is not None and low > 0:
        constraints.append(any_of([x <= 0, x >= low]))
    if high is not None and high < 0:
        constraints.append(any_of([x >= 0, x <= high]))
    return constraints


def indicator(switch: Expression, value: int, implied: Constraint) -> Constraint:
    """`implied` holds where the switch has the value, 0 or 1. The switch must be made binary."""
    return any_of([switch <= 0 if value else switch >= 1, implied])
