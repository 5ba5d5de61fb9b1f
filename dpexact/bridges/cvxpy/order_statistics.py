"""The sum of the k largest entries, in maxima and sums alone, so with no variable of ours."""

from __future__ import annotations

from collections.abc import Sequence

from ...model.expression import Constant, Expression, add, largest, total


class LargestSums:
    """The best k of a list are the best j of one half with the best k - j of the other, for some j.

    Every entry counts upwards only, so convex entries give a convex sum. For n entries it takes
    about n log k maxima, with about n k arguments between them.
    """

    def __init__(self, entries: Sequence[Expression]) -> None:
        self._entries = entries
        self._known: dict[tuple[int, int, int], Expression] = {}

    def of(self, count: int) -> Expression:
        return self._among(0, len(self._entries), count)

    def _among(self, start: int, end: int, count: int) -> Expression:
        if (key := (start, end, count)) not in self._known:
            self._known[key] = self._built(*key)
        return self._known[key]

    def _built(self, start: int, end: int, count: int) -> Expression:
        if count == 0:
            return Constant(0)
        if count == end - start:
            return total(self._entries[start:end])
        middle = (start + end) // 2
        shares = range(max(0, count - (end - middle)), min(count, middle - start) + 1)
        return largest(
            add(self._among(start, middle, share), self._among(middle, end, count - share))
            for share in shares
        )
