"""Weighted sums of order statistics, written with as few ranks as will do."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from .classes import Expression, KthSmallest, Maximum, Sum, largest, smallest, total


def at_position(entries: Sequence[Expression], position: Fraction) -> Expression:
    """The sorted entries at a position from 0. Between two of them, it is interpolated."""
    line, below = tuple(entries), math.floor(position)
    if not (share := position - below):
        return KthSmallest(below + 1, line)
    return Sum(((1 - share, KthSmallest(below + 1, line)), (share, KthSmallest(below + 2, line))))


def total_of_ranks(terms: Sequence[Expression]) -> Expression:
    """The total. That of a slice of np.sort is a trimmed sum, which needs only one rank or two."""
    if not terms or not isinstance(terms[0], KthSmallest):
        return total(terms)
    line = terms[0].arguments
    ks = sorted(
        each.k for each in terms if isinstance(each, KthSmallest) and each.arguments is line
    )
    if ks != list(range(ks[0], ks[0] + len(terms))):
        return total(terms)
    if ks[0] == 1:
        return smallest_total(line, len(ks))
    if ks[-1] == len(line):
        return largest_total(line, len(ks))
    if len(ks) <= 2:
        return total(terms)
    return smallest_total(line, ks[-1]) - smallest_total(line, ks[0] - 1)


# Each entry u meets the rank t in a maximum of exactly two arguments, a hinge. The certificates'
# rule `trim` needs that shape, and trimmed_sums.py recognises the sum by it.


def largest_total(entries: Sequence[Expression], k: int) -> Expression:
    """sum(max(u, t)) - (n - k) t, where t is the k-th largest."""
    others = len(entries) - k
    if not others:
        return total(entries)
    if k <= 1:
        return largest(entries) if k else zero_in(entries)
    level = KthSmallest(others + 1, tuple(entries))
    return Sum((*((1, Maximum((each, level))) for each in entries), (-others, level)))


def smallest_total(entries: Sequence[Expression], k: int) -> Expression:
    """sum(min(u, t)) - (n - k) t, where t is the k-th smallest."""
    others = len(entries) - k
    if not others:
        return total(entries)
    if k <= 1:
        return smallest(entries) if k else zero_in(entries)
    level = KthSmallest(k, tuple(entries))
    opposite = -level
    return Sum((*((-1, Maximum((-each, opposite))) for each in entries), (-others, level)))


def zero_in(entries: Sequence[Expression]) -> Expression:
    """0, but with their variables, so that those of a problem do not change with k."""
    return 0 * total(entries)
