"""The open nodes of a tree, in the order in which they are worked on."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Generic, Protocol, TypeVar

from .facts import Bound


class Node(Protocol):
    @property
    def bound(self) -> Bound: ...

    @property
    def rank(self) -> tuple[Bound, ...]:
        """What orders nodes of equal bound."""


N = TypeVar("N", bound=Node)


class Frontier(Generic[N]):
    """A node that is taken still counts until it is replaced."""

    def __init__(self, nodes: Iterable[N]) -> None:
        self._waiting: list[tuple[Bound, tuple[Bound, ...], int, N]] = []
        self._taken: set[N] = set()
        self._serial = count()
        self.replace([], nodes)

    def __len__(self) -> int:
        return len(self._waiting)

    def __iter__(self) -> Iterator[N]:
        return iter([*self._taken, *(entry[-1] for entry in self._waiting)])

    @property
    def bound(self) -> Bound:
        nodes = [*self._taken, *(entry[-1] for entry in self._waiting[:1])]
        return min((node.bound for node in nodes), default=math.inf)

    def take(self) -> N:
        """The one with the lowest bound, and of those the lowest in rank and newest."""
        node = heapq.heappop(self._waiting)[-1]
        self._taken.add(node)
        return node

    def replace(self, taken: Iterable[N], remaining: Iterable[N]) -> None:
        self._taken.difference_update(taken)
        for node in remaining:
            heapq.heappush(self._waiting, (node.bound, node.rank, -next(self._serial), node))
