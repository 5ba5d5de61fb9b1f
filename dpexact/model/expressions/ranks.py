"""Order statistics: the k-th smallest, sums of the smallest or largest, and "at least k hold"."""

from __future__ import annotations

from typing import Any

from ...errors import InputError
from ...rationals import brief, whole_number
from ..input.constraint_lists import listed_constraints
from ..input.containers import is_collection
from .classes import (
    Constraint,
    Expression,
    KthSmallest,
    as_constant,
    excess,
)
from .rank_sums import largest_total, smallest_total, zero_in


def kth_smallest(values: object, k: int) -> Expression:
    """The k-th smallest entry of a list or an array. k counts from 1, and repeats count.

    The h-th smallest of `abs(X @ w - y)` is what a least-median fit minimises.

    >>> w = dp.vector("w", 3)
    >>> dp.Problem(dp.kth_smallest(w, 2)).value([7, 1, 4])
    Fraction(4, 1)
    """
    entries = _entries(values, "kth_smallest")
    return KthSmallest(_count(k, "kth_smallest", 1, len(entries)), tuple(entries))


def sum_smallest(values: object, k: int) -> Expression:
    """The sum of the k smallest entries of a list or an array, with k from 0 to their number.

    Of `abs(X @ w - y)`, it is what a trimmed fit minimises.

    >>> w = dp.vector("w", 3)
    >>> dp.Problem(dp.sum_smallest(w, 2)).value([7, 1, 4])
    Fraction(5, 1)
    """
    entries = _entries(values, "sum_smallest")
    return smallest_total(entries, _count(k, "sum_smallest", 0, len(entries)))


def sum_largest(values: object, k: int) -> Expression:
    """The sum of the k largest entries of a list or an array. It is convex if they are.

    Of equally likely losses, it is k times their conditional value at risk.

    >>> w = dp.vector("w", 3)
    >>> dp.Problem(dp.sum_largest(w, 2)).value([7, 1, 4])
    Fraction(11, 1)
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
    return Constraint(zero_in(excesses) + (1 if count else 0), "<=")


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
    count = whole_number(k)
    if count is not None and least <= count and (most is None or count <= most):
        return count
    if most is not None and most < least:
        raise InputError(f"{function} needs at least one value")
    span = f"{least} or more" if most is None else f"from {least} to {most}, the number of values"
    raise InputError(f"in {function}, k must be a whole number {span}, not {brief(k)}")
