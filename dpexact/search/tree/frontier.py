"""The open subtrees, lowest bound first."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable
from itertools import count

from ..facts import Bound, Subtree


class Frontier:
    """The unfinished subtrees. One that is taken still counts until it is replaced."""

    def __init__(self, subtrees: Iterable[Subtree]) -> None:
        self._waiting: list[tuple[Bound, int, int, Subtree]] = []
        self._taken: set[Subtree] = set()
        self._serial = count()
        self.replace([], subtrees)

    def __len__(self) -> int:
        return len(self._waiting)

    @property
    def bound(self) -> Bound:
        subtrees = [*self._taken, *(entry[-1] for entry in self._waiting[:1])]
        return min((subtree.fallback.bound for subtree in subtrees), default=math.inf)

    def take(self) -> Subtree:
        """The one with the lowest bound, and of those the deepest and newest."""
        subtree = heapq.heappop(self._waiting)[-1]
        self._taken.add(subtree)
        return subtree

    def replace(self, taken: Iterable[Subtree], remaining: Iterable[Subtree]) -> None:
        self._taken.difference_update(taken)
        for each in remaining:
            entry = each.fallback.bound, -len(each.scope), -next(self._serial), each
            heapq.heappush(self._waiting, entry)
