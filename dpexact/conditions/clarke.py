"""Clarke stationarity: whether 0 is in the hull of the gradients of the cells that touch a point.

A cell is a region on which f is affine. They can be exponentially many, so they are found as they
are needed. While the hull of the known gradients misses 0, with z as its nearest point, the next
cell is one whose gradient has g . z <= 0. If there is none, z separates 0 from them all.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import mul
from typing import NamedTuple

from ..errors import LimitError
from ..exact.hulls import MOST_UNGUIDED, Listed
from ..exact.linear import Row
from ..exact.lp import minimize
from ..exact.wolfe import nearest_to_origin
from ..model.graph import combine
from ..model.graph.rank_reduction import without_ranks
from ..rationals import common_denominator
from .implicit.circuit import Circuit
from .implicit.listing import Listing
from .view import View

_MOST_WORK = 10**7  # counted in coefficients read; it comes to some seconds
_WORK_OF_A_WALL = 10  # the work for each coefficient of a cone's LP
_SAMPLES_PER_VARIABLE = 30

_Integers = Sequence[int]
_Range = tuple[int, int]


class _Cone(NamedTuple):
    """The directions d with wall . d >= 1 for each wall, and their positive multiples."""

    gradients: dict[int, _Integers]  # by column, those of the maxima that are linear on it
    walls: tuple[Row, ...]
    basis: tuple[int, ...]  # of its parent's LP, to start its own from


def is_clarke_stationary(view: View) -> bool:
    """For a critical point. Raises LimitError if it cannot be settled in reasonable work."""
    if view.gradients1.circuit.is_affine or view.gradients2.circuit.is_affine:
        return True  # then the subdifferential of f is the difference of the two
    cells, known = _Cells(view), []
    gradient: _Integers | None = cells.gradient([0] * len(view.point))
    while gradient is not None:
        known.append(tuple(map(Fraction, (0, *gradient))))
        is_large = len(view.point) > MOST_UNGUIDED
        z, _ = nearest_to_origin([Listed(known)], view.normals, is_large, cells.spend)
        if not any(z):
            return True
        gradient = cells.falling(common_denominator(z[1:])[0])
    return False


class _Cells:
    """The cones on which f'(x, .) is linear. Gradients are integers, all at one positive scale."""

    def __init__(self, view: View) -> None:
        setting, self._clock = view.setting, view.clock
        graph, self._count = without_ranks(setting.graph), setting.dimension
        objective = combine([(setting.sign, graph.form(graph.objective))])
        self._circuit = Circuit.of(graph, [objective]).near(view.point)
        self._rows = self._circuit.scaled.rows
        self._digit_bits = Listing(self._circuit).digit_bits
        self._allowed = math.inf if setting.could_be_flat else _MOST_WORK
        self._random = random.Random(0)

    def spend(self, more: int = 0) -> None:
        self._clock.tick()
        self._allowed -= self._circuit.size + more
        if self._allowed < 0:
            raise LimitError("too many cells of f meet at the point to rule each one out")

    def gradient(self, direction: _Integers) -> _Integers:
        """That of a cell whose closure holds the direction; the coordinates in turn break ties."""
        self.spend()
        bits, count = self._digit_bits, self._count
        generic = [(each << bits * count) + (1 << bits * k) for k, each in enumerate(direction)]
        return self._circuit.scaled_piece(self._circuit.highest((0, *generic)))[1:]

    def falling(self, z: _Integers) -> _Integers | None:
        """The gradient g of a cell with g . z <= 0, if there is one."""
        for direction in ([-each for each in z], z):
            if _dot(found := self.gradient(direction), z) <= 0:
                return found
        if self._ranges({}, z)[-1][0] > 0:
            return None
        return self._sampled(z) or self._searched(z)

    def _sampled(self, z: _Integers) -> _Integers | None:
        """Walk at random from cell to cell, keeping each move that does not raise g . z."""
        direction, least = [0] * self._count, None
        for _ in range(min(_SAMPLES_PER_VARIABLE * self._count, 2 ** len(self._rows))):
            reach = 1 << self._random.randint(6, 10)
            moved = [each * 7 // 8 + self._random.randint(-reach, reach) for each in direction]
            product = _dot(found := self.gradient(moved), z)
            if product <= 0:
                return found
            if least is None or product <= least:
                direction, least = moved, product
        return None

    def _searched(self, z: _Integers) -> _Integers | None:
        """Split into cones, one maximum at a time, and leave those where g . z stays positive."""
        stack = [_Cone({}, (), ())]
        while stack:
            cone = stack.pop()
            self.spend(_WORK_OF_A_WALL * self._count * len(cone.walls))
            ranges = self._ranges(cone.gradients, z)
            if ranges[-1][0] > 0:
                continue
            inside = minimize(Row((), (), 0), cone.walls, self._count, cone.basis, self._clock.tick)
            if inside.status == "infeasible":
                continue
            if _dot(found := self.gradient(inside.point.numerators), z) <= 0:
                return found
            column = self._open_maximum(cone, ranges)
            stack += self._split(cone._replace(basis=inside.basis), column)
        return None

    def _ranges(self, gradients: dict[int, _Integers], z: _Integers) -> list[_Range]:
        """For each column, bounds on gradient . z over the cells of a cone."""
        ranges = [(each, each) for each in z]
        for column, rows in enumerate(self._rows, self._count):
            if column in gradients:
                ranges.append((_dot(gradients[column], z),) * 2)
            else:
                lows, highs = zip(*(_range(row, ranges) for row in rows), strict=True)
                ranges.append((min(lows), max(highs)))
        return ranges

    def _open_maximum(self, cone: _Cone, ranges: list[_Range]) -> int:
        """A maximum to split on: from the top, follow the term with the widest range down to one
        whose arguments are all linear on the cone.
        """
        column = len(ranges) - 1
        while doubts := [
            (abs(weight) * (ranges[below][1] - ranges[below][0]), below)
            for row in self._rows[column - self._count]
            for below, weight in zip(row.columns, row.weights, strict=True)
            if below >= self._count and below not in cone.gradients
        ]:
            column = max(doubts)[1]
        return column

    def _split(self, cone: _Cone, column: int) -> Iterator[_Cone]:
        slopes = dict.fromkeys(self._linear(row, cone) for row in self._rows[column - self._count])
        for leader in slopes:
            others = (each for each in slopes if each != leader)
            leads = ([a - b for a, b in zip(leader, each, strict=True)] for each in others)
            walls = (*cone.walls, *(Row.of(lead, -1)[0] for lead in leads))
            yield _Cone({**cone.gradients, column: leader}, walls, cone.basis)

    def _linear(self, row: Row, cone: _Cone) -> tuple[int, ...]:
        gradient = [0] * self._count
        for column, weight in zip(row.columns, row.weights, strict=True):
            if column < self._count:
                gradient[column] += weight
            else:
                pairs = zip(gradient, cone.gradients[column], strict=True)
                gradient = [ours + weight * theirs for ours, theirs in pairs]
        return tuple(gradient)


def _range(row: Row, ranges: list[_Range]) -> _Range:
    low = high = 0
    for column, weight in zip(row.columns, row.weights, strict=True):
        low += weight * ranges[column][weight < 0]
        high += weight * ranges[column][weight > 0]
    return low, high


def _dot(left: _Integers, right: _Integers) -> int:
    total: int = sum(map(mul, left, right))
    return total
