"""Snapping: from a rounded point to the exact one that it stands for.

An optimum lies where kinks and constraints meet, and a floating-point solver stops just beside
it. So the point is moved onto those within the tolerance of it, here called its walls. That is
only a guess, which the caller then certifies.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from flint import fmpq_mat, nmod_mat

from ..exact.elimination import pivot_columns
from ..exact.hulls import plus
from ..exact.linear import Row, meeting_point
from ..exact.vectors import to_fmpq, to_fraction
from ..model.graph import Affine, Graph, Max, Point, Rank, combine, on_cell
from ..model.graph.reductions import with_integers_fixed
from ..rationals import to_float
from ..search.clock import Clock, Stop
from .tolerances import rounded

_MOST_ENTRIES = 250_000  # in the dense system of kinks and constraints
_PRIME = 2**61 - 1
_HAIR = Fraction(1, 10**5)  # of the radius: how near a simplex method's vertex is to its walls
_SLACK = 100  # a snap may move this many radii, since nearly parallel walls meet far away


def radius_at(point: Point, tolerance: Fraction) -> Fraction:
    return tolerance * max([Fraction(1), *map(abs, point)])


class Neighbourhood:
    """The kinks and constraints within a radius of a point, in the maximum norm.

    Integers are rounded, and keep their values in it.
    """

    def __init__(self, graph: Graph, point: Point, tolerance: Fraction) -> None:
        self._given, self.point = point, rounded(graph, point, tolerance)
        point, graph = self.point, with_integers_fixed(graph, self.point)
        self.graph = graph
        self.radius = radius_at(point, tolerance)
        self.values = graph.values(point)
        self._steepness: list[float] = []  # each node's Lipschitz constant, or more
        for node in graph.nodes:
            if isinstance(node, Affine):
                sizes = (to_float(abs(weight), node.denominator) for weight in node.weights)
                below = (self._steepness[each] for each in node.nodes)
                self._steepness.append(sum(a * b for a, b in zip(sizes, below, strict=True)))
            elif isinstance(node, Max | Rank):
                self._steepness.append(max(self._steepness[each] for each in node.arguments))
            else:
                self._steepness.append(1.0)
        self._walls = sorted(self._near_walls(), key=lambda wall: wall[0])

    @property
    def misses_a_wall(self) -> bool:
        """Whether the point is near a wall or a whole number, but not exactly on it."""
        return self.point != self._given or any(distance for distance, _ in self._walls)

    def snapped(self, clock: Clock) -> Point:
        """A point in small fractions, on as many walls as meet nearby, the nearest first."""
        start = tuple(_simplest(each, self.radius) for each in self.point)
        walls = [form for _, form in self._walls]
        if not walls:
            return start
        with suppress(Stop):
            clock.tick()
            if len(walls) * len(start) > _MOST_ENTRIES:
                return self._on_sparse_walls(start, clock)
            walls = _independent(walls, len(start))
            while walls:
                clock.tick()
                point = _projected(start, walls)
                if max(map(abs, plus(point, self.point, -1))) <= _SLACK * self.radius:
                    return point
                del walls[-1 - len(walls) // 8 :]
        return start

    def _on_sparse_walls(self, start: Point, clock: Clock) -> Point:
        """A vertex of the walls, in time that follows their nonzeros. Coordinates that they leave
        open stay as they start. A solver's own vertex is nearly exact, so its walls go first."""
        for reach in (self.radius * _HAIR, self.radius):
            walls = [form for distance, form in self._walls if distance <= reach]
            rows = [Row(form.nodes, form.weights, form.constant) for form in walls]
            point = meeting_point(rows, start, clock.tick)
            if all(
                abs(a - b) <= _SLACK * self.radius for a, b in zip(point, self.point, strict=True)
            ):
                return point
        return start

    def _within_reach(self, gap: Fraction, *nodes: int) -> bool:
        reach = sum(self._steepness[node] for node in nodes)
        return not math.isfinite(reach) or abs(gap) <= self.radius * Fraction(reach * 1.001)

    def _near_walls(self) -> Iterator[tuple[Fraction, Affine]]:
        """Each wall's distance, and its equation in the variables on the point's own cell."""
        graph, values = self.graph, self.values
        linear = on_cell(graph, values)
        walls = []
        for index, node in enumerate(graph.nodes):
            if isinstance(node, Max | Rank):
                top = linear(index)
                gaps = ((values[index] - values[u], u) for u in node.arguments)
                walls += [
                    (gap, combine([(1, top), (-1, linear(u))]))
                    for gap, u in gaps
                    if self._within_reach(gap, index, u)
                ]
        for index, _ in graph.constraints:
            if self._within_reach(values[index], index):
                walls.append((values[index], linear(index)))
        for gap, form in walls:
            norm = Fraction(sum(map(abs, form.weights)), form.denominator)
            if norm and abs(gap) <= self.radius * norm:
                yield abs(gap) / norm, form


def _simplest(number: Fraction, radius: Fraction) -> Fraction:
    """A fraction with a small denominator within the radius."""
    if number.denominator == 1:
        return number
    limit = 1
    while abs((short := number.limit_denominator(limit)) - number) > radius:
        limit *= max(10, limit)
    return short


def _entries(forms: list[Affine], size: int) -> list[int]:
    rows = [dict(zip(form.nodes, form.weights, strict=True)) for form in forms]
    return [row.get(column, 0) for row in rows for column in range(size)]


def _independent(walls: list[Affine], size: int) -> list[Affine]:
    """The first that are independent modulo a prime, and so independent; no numbers grow."""
    matrix = nmod_mat(len(walls), size, [each % _PRIME for each in _entries(walls, size)], _PRIME)
    return [walls[k] for k in pivot_columns(matrix.transpose())]


def _projected(point: Point, walls: list[Affine]) -> Point:
    matrix = fmpq_mat(len(walls), len(point), _entries(walls, len(point)))
    constants = fmpq_mat(len(walls), 1, [form.constant for form in walls])
    if len(walls) == len(point):
        moved = matrix.solve(-constants)
    else:
        column = fmpq_mat(len(point), 1, [to_fmpq(each) for each in point])
        residual = matrix * column + constants
        moved = column - matrix.transpose() * (matrix * matrix.transpose()).solve(residual)
    return tuple(map(to_fraction, moved.entries()))
