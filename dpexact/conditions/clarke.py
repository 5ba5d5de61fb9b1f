"""Clarke stationarity: whether 0 mixes from the gradients of the cells that touch a point.

The cells can be exponentially many, so they are found as they are needed. While the hull of the
known gradients misses 0, its nearest point z asks for a cell whose gradient has g . z <= 0. If
there is none, z separates 0 from them all.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

from ..errors import LimitError
from ..exact.hulls import Listed, Vector, dot, membership, origin, plus
from ..exact.wolfe import nearest_to_origin
from ..model.graph import Affine, combine
from ..rationals import common_denominator
from .implicit.circuit import Circuit
from .implicit.listing import Listing
from .setting import View

_MOST_CONES = 2000  # each takes an LP

_Fixed = dict[int, Vector]  # by column, the gradient of a maximum throughout a cone
_Range = tuple[Fraction, Fraction]


def is_clarke_stationary(view: View) -> bool:
    """For a critical point. Raises LimitError if it cannot be settled in reasonable work."""
    if view.gradients1.circuit.is_affine or view.gradients2.circuit.is_affine:
        return True  # then the subdifferential of f is the difference of the two
    cells, lifted = _Cells(view), (Fraction(0),)
    gradients = [lifted + cells.gradient(origin(len(view.point)))]
    while True:
        z, _ = nearest_to_origin([Listed(gradients)], view.normals, len(view.point) > 8, cells.tick)
        if not any(z):
            return True
        if (found := cells.falling(z[1:])) is None:
            return False
        gradients.append(lifted + found)


class _Cells:
    def __init__(self, view: View) -> None:
        setting, self.tick = view.setting, view.clock.tick
        graph, self.count = setting.graph, setting.dimension
        objective = combine([(setting.sign, graph.form(graph.objective))])
        self.circuit = Circuit.of(graph, [objective]).near(view.point)
        self._digit_bits = Listing(self.circuit).digit_bits
        self._allowed = math.inf if setting.could_be_flat else _MOST_CONES

    def gradient(self, direction: Vector) -> Vector:
        """That of a cell whose closure holds the direction; the coordinates in turn break ties."""
        bits, leading = self._digit_bits, common_denominator(direction)[0]
        generic = [(each << bits * self.count) + (1 << bits * k) for k, each in enumerate(leading)]
        return self.circuit.piece(self.circuit.highest((0, *generic)))[1:]

    def falling(self, z: Vector) -> Vector | None:
        """The gradient g of a cell with g . z <= 0, if there is one."""
        for direction in (plus(z, z, -2), z):
            if dot(found := self.gradient(direction), z) <= 0:
                return found
        stack: list[tuple[_Fixed, list[Vector]]] = [({}, [])]
        while stack:
            self.tick()
            fixed, walls = stack.pop()
            ranges = self._ranges(fixed, z)
            if ranges[-1][0] > 0 or (inside := self._inside(walls)) is None:
                continue
            if dot(found := self.gradient(inside), z) <= 0:
                return found
            stack += self._split(self._open_maximum(fixed, ranges), fixed, walls)
        return None

    def _ranges(self, fixed: _Fixed, z: Vector) -> list[_Range]:
        """For each column, bounds on gradient . z over the cells of a cone."""
        ranges = [(each, each) for each in z]
        for column, forms in enumerate(self.circuit.maxima, self.count):
            if column in fixed:
                ranges.append((dot(fixed[column], z),) * 2)
            else:
                lows, highs = zip(*(_range(form, ranges) for form in forms), strict=True)
                ranges.append((min(lows), max(highs)))
        return ranges

    def _inside(self, walls: list[Vector]) -> Vector | None:
        """A direction whose product with each wall is negative."""
        self._allowed -= 1
        if self._allowed < 0:
            raise LimitError(f"more than {_MOST_CONES:,} cones at the point would need a look")
        return membership(origin(self.count), walls, tick=self.tick).normal

    def _open_maximum(self, fixed: _Fixed, ranges: list[_Range]) -> int:
        """One whose arguments are linear on the cone, below the term that is least certain."""
        column = len(ranges) - 1
        while True:
            doubts = [
                (abs(weight) * (ranges[node][1] - ranges[node][0]), node)
                for form in self.circuit.maxima[column - self.count]
                for node, weight in form.terms.items()
                if node >= self.count and node not in fixed
            ]
            if not doubts:
                return column
            column = max(doubts)[1]

    def _split(
        self, column: int, fixed: _Fixed, walls: list[Vector]
    ) -> Iterator[tuple[_Fixed, list[Vector]]]:
        forms = self.circuit.maxima[column - self.count]
        gradients = dict.fromkeys(self._linear(form, fixed) for form in forms)
        for leader in gradients:
            leads = [plus(other, leader, -1) for other in gradients if other != leader]
            yield {**fixed, column: leader}, walls + leads

    def _linear(self, form: Affine, fixed: _Fixed) -> Vector:
        terms = form.terms
        gradient = tuple(terms.pop(column, Fraction(0)) for column in range(self.count))
        for column, weight in terms.items():
            gradient = plus(gradient, fixed[column], weight)
        return gradient


def _range(form: Affine, ranges: list[_Range]) -> _Range:
    low = high = Fraction(0)
    for column, weight in form.terms.items():
        least, most = ranges[column][:: 1 if weight > 0 else -1]
        low, high = low + weight * least, high + weight * most
    return low, high
