"""Order statistics: the k-th smallest, sums of the smallest or largest, and "at least k hold"."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ...errors import InputError
from ...rationals import brief
from ..input.constraint_lists import listed_constraints
from ..input.containers import is_collection
from .classes import (
    Constraint,
    Expression,
    KthSmallest,
    Maximum,
    Sum,
    as_constant,
    excess,
    largest,
    smallest,
    total,
)


def kth_smallest(values: object, k: int) -> Expression:
    """The k-th smallest entry of a list or an array. k counts from 1, and repeats count.

    The h-th smallest of `abs(X @ w - y)` is what a least-median fit minimises.
    """
    entries = _entries(values, "kth_smallest")
    return KthSmallest(_count(k, "kth_smallest", 1, len(entries)), tuple(entries))


def sum_smallest(values: object, k: int) -> Expression:
    """The sum of the k smallest entries of a list or an array: a trimmed sum."""
    entries = _entries(values, "sum_smallest")
    return smallest_total(entries, _count(k, "sum_smallest", 0, len(entries)))


def sum_largest(values: object, k: int) -> Expression:
    """The sum of the k largest entries of a list or an array. It is convex if they are.

    Of equally likely losses, it is k times their conditional value at risk.
    """
    entries = _entries(values, "sum_largest")
    return largest_total(entries, _count(k, "sum_largest", 0, len(entries)))


def at_least(k: int, constraints: object) -> Constraint:
    """The constraint that k or more of a list or an array of comparisons hold.

    `dp.at_least(12, abs(r) <= 1)` says that twelve residuals are small. It needs no binary
    variables and no bounds. Each entry of an array counts by itself: to count an array once, give
    its `.all()`. With fewer than k comparisons, it never holds.
    """
    count = _count(k, "at_least", 0, None)
    if not isinstance(constraints, Constraint) and not is_collection(constraints):
        raise InputError(f"at_least takes a list or array of constraints, not {brief(constraints)}")
    excesses = tuple(map(excess, listed_constraints(constraints)[0]))
    if 0 < count <= len(excesses):
        return Constraint(KthSmallest(count, excesses), "<=")
    return Constraint(_zero_in(excesses) + (1 if count else 0), "<=")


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
        return largest(entries) if k else _zero_in(entries)
    level = KthSmallest(others + 1, tuple(entries))
    return Sum((*((1, Maximum((each, level))) for each in entries), (-others, level)))


def smallest_total(entries: Sequence[Expression], k: int) -> Expression:
    """sum(min(u, t)) - (n - k) t, where t is the k-th smallest."""
    others = len(entries) - k
    if not others:
        return total(entries)
    if k <= 1:
        return smallest(entries) if k else _zero_in(entries)
    level = KthSmallest(k, tuple(entries))
    opposite = -level
    return Sum((*((-1, Maximum((-each, opposite))) for each in entries), (-others, level)))


def _zero_in(entries: Sequence[Expression]) -> Expression:
    """0, but with their variables, so that those of a problem do not change with k."""
    return 0 * total(entries)


def _entries(values: Any, function: str) -> list[Expression]:
    if not is_collection(values):
        raise InputError(f"{function} takes a list or an array and then k, not {brief(values)}")
    if not hasattr(values, "shape"):
        values = list(values)
        if not any(not isinstance(each, Expression) and is_collection(each) for each in values):
            return [each if isinstance(each, Expression) else as_constant(each) for each in values]
    from ..arrays import array  # it loads NumPy

    return list(array(values).flat)


def _count(k: Any, function: str, least: int, most: int | None) -> int:
    is_whole = hasattr(k, "__index__") and not getattr(k, "shape", ()) and not isinstance(k, bool)
    try:
        count = operator.index(k) if is_whole else None
    except TypeError:  # a NumPy array of no axes that holds something else
        count = None
    if count is not None and least <= count and (most is None or count <= most):
        return count
    if most is not None and most < least:
        raise InputError(f"{function} needs at least one value")
    span = f"{least} or more" if most is None else f"from {least} to {most}, the number of values"
    raise InputError(f"in {function}, k must be a whole number {span}, not {brief(k)}")
