"""The paper's sets without their lists: membership by LP, and the nearest point by Wolfe."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from operator import mul, sub
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ...exact.hulls import Membership, Nearest, Vector, dot, plus, squared
from ...exact.vectors import to_fmpq, to_fraction
from ...exact.wolfe import FloatArray, Member, nearest_to_origin
from ...model.graph import Affine, GraphBuilder, combine, unit
from ...rationals import common_denominator
from ...search.clock import Clock
from .circuit import Choice, Circuit, linear, new_builder
from .programs import Program

# With no more numbers than this in the circuits, a first run in floats costs more than it saves.
_MOST_UNGUIDED = 60


@dataclass(frozen=True)
class Polytope:
    """The vectors (value at the point, *slope) of a circuit's pieces, less `shift`."""

    circuit: Circuit
    point: Vector
    shift: Vector

    def minus(self, vector: Vector) -> Polytope:
        return replace(self, shift=plus(self.shift, vector))

    def placed(self, piece: Vector) -> Vector:
        """The generator that a piece (constant, *slope) gives."""
        return plus((piece[0] + dot(piece[1:], self.point), *piece[1:]), self.shift, -1)

    def vector(self, choice: Choice) -> Vector:
        return tuple(map(to_fraction, self.row(choice)))

    def highest(self, direction: Vector) -> Vector:
        return self.vector(self.lowest([-each for each in common_denominator(direction)[0]]))

    def support(self, builder: GraphBuilder) -> list[Affine]:
        """Forms whose largest is the greatest product of the builder's variables with a vector."""
        level, shift = unit(0), linear(self.shift)
        moved = [combine([(1, unit(k)), (x, level)]) for k, x in enumerate(self.point, 1)]
        return [combine([(1, f), (-1, shift)]) for f in self.circuit.written(builder, level, moved)]

    # What Wolfe's method asks of its generators.

    def first(self) -> Choice:
        return self.circuit.highest((1, *self.point))

    def row(self, key: Choice) -> list[fmpq]:
        (constant, *slope), (above, below) = self.circuit.scaled_piece(key), self._integers
        scale = self.circuit.scaled.scales[-1]
        value = constant * below + sum(map(mul, slope, above))
        entries = fmpq(value, scale * below), *(fmpq(each, scale) for each in slope)
        return list(map(sub, entries, self._shift))

    def lowest(self, direction: Sequence[int]) -> Choice:
        (level, *rest), (above, below) = direction, self._integers
        moved = (-c * below - level * x for c, x in zip(rest, above, strict=True))
        return self.circuit.highest((-level * below, *moved))

    def roughly_lowest(self, direction: FloatArray) -> tuple[Choice, FloatArray]:
        (point, shift), level = self._floats, -direction[0]
        key, constant, slope = self.circuit.floats.highest(level, level * point - direction[1:])
        return key, np.concatenate([[constant + slope @ point], slope]) - shift

    @cached_property
    def _integers(self) -> tuple[list[int], int]:
        return common_denominator(self.point)

    @cached_property
    def _shift(self) -> list[fmpq]:
        return list(map(to_fmpq, self.shift))

    @cached_property
    def _floats(self) -> tuple[FloatArray, FloatArray]:
        return np.array(self.point, np.float64), np.array(self.shift, np.float64)


class Evidence(NamedTuple):
    """An answer about a region, and the few generators that it refers to."""

    points: tuple[Vector, ...]
    rays: tuple[Vector, ...]
    membership: Membership | None = None
    nearest: Nearest | None = None


class Region(NamedTuple):
    """conv(points) + cone(rays), over all the vectors of each polytope."""

    points: Sequence[Polytope]
    rays: Sequence[Polytope]

    def separation(self, clock: Clock) -> Evidence | None:
        """A hyperplane between the region and the origin, with the generator that it touches."""
        builder = new_builder(len(self.points[0].shift))
        heights = [form for each in self.points for form in each.support(builder)]
        limits = [form for each in self.rays for form in each.support(builder)]
        graph = builder.build(0)
        cone = Circuit.of(graph, limits) if limits else None
        normal = Program(Circuit.of(graph, heights), cone, clock, is_cone=True).lowest().ray
        if normal is None:
            return None
        touched = max((each.highest(normal) for each in self.points), key=lambda v: dot(v, normal))
        outside = Membership(inside=False, normal=normal, offset=dot(normal, touched))
        return Evidence((touched,), (), outside)

    def nearest_point(self, clock: Clock) -> Vector:
        return self._wolfe(clock)[0]

    def nearest(self, clock: Clock) -> Evidence:
        """The point nearest the origin, and the weights that make it."""
        sources, (point, weights) = [*self.points, *self.rays], self._wolfe(clock)
        used: dict[bool, dict[Vector, Fraction]] = {True: {}, False: {}}
        for (source, key, is_point), weight in weights.items():
            used[is_point][sources[source].vector(key)] = weight
        found = Nearest(
            point=point,
            squared_distance=squared(point),
            weights=tuple(used[True].values()),
            ray_weights=tuple(used[False].values()),
        )
        return Evidence(tuple(used[True]), tuple(used[False]), nearest=found)

    def _wolfe(self, clock: Clock) -> tuple[Vector, dict[Member, Fraction]]:
        is_large = sum(each.circuit.size for each in (*self.points, *self.rays)) > _MOST_UNGUIDED
        return nearest_to_origin(self.points, self.rays, is_large, clock.tick)
