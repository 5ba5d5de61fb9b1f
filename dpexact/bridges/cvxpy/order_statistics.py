"""CVXPY has no atom for the k-th largest, so models write sum_largest(k) - sum_largest(k - 1).

As two sums that has a weak bound. Here it becomes the one rank that it is.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...model.expressions.classes import Constant, Expression, KthSmallest, Sum, largest, total
from ...model.expressions.lowering import lower
from ...model.expressions.rank_sums import largest_total
from ...rationals import Floats


class LargestTotal(Sum):
    """The sum of the k largest entries, which remembers them."""

    __slots__ = ("entries", "k")

    def __init__(self, entries: Sequence[Expression], k: int) -> None:
        super().__init__(((1, _by_halves(entries) if k == 1 else largest_total(entries, k)),))
        self.entries, self.k = tuple(entries), k


def _by_halves(entries: Sequence[Expression]) -> Expression:
    """The largest entry, as nested pairs: stored certificates state sum_largest(x, 1) so."""
    middle = len(entries) // 2
    return largest(map(_by_halves, (entries[middle:], entries[:middle]))) if middle else entries[0]


def total_with_ranks(terms: Sequence[Expression], floats: Floats) -> Expression:
    """The sum, with each sum_largest(x, k) - sum_largest(x, k - 1) in it made one rank."""
    sums = {place: found for place, term in enumerate(terms) if (found := _signed_sum(term))}
    if not sums:
        return total(terms)
    merged = dict(enumerate(terms))
    by_shape: dict[tuple[int, int, int], list[int]] = {}
    for place, (sign, each) in sums.items():
        by_shape.setdefault((sign, each.k, len(each.entries)), []).append(place)
    for place, (sign, more) in sums.items():
        size = len(more.entries)
        for other in by_shape.get((-sign, more.k - 1, size), ()):
            are_free = merged.get(place) is terms[place] and merged.get(other) is terms[other]
            if are_free and _are_equal(more.entries, sums[other][1].entries, floats):
                merged[place] = Sum(((sign, KthSmallest(size - more.k + 1, more.entries)),))
                del merged[other]
    return total(merged.values())


def _signed_sum(term: object) -> tuple[int, LargestTotal] | None:
    sign = 1
    while type(term) is Sum and len(term.terms) == 1 and term.terms[0][0] in (1, -1):
        sign, term = sign * int(term.terms[0][0]), term.terms[0][1]
    return (sign, term) if isinstance(term, LargestTotal) else None


def _are_equal(left: Sequence[Expression], right: Sequence[Expression], floats: Floats) -> bool:
    graph = lower(Constant(0), [each <= 0 for each in (*left, *right)], floats=floats)
    return graph.constraints[: len(left)] == graph.constraints[len(left) :]
