"""Questions about conv(points) + cone(rays): membership by LP, the nearest point by Wolfe."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from operator import mul

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from ..errors import SearchError
from ..rationals import common_denominator
from .linear import Row
from .lp import minimize
from .vectors import to_fmpq
from .wolfe import FloatArray, nearest_to_origin

Vector = tuple[Fraction, ...]

# In no more dimensions than this, a first run of Wolfe's method in floats saves no time.
MOST_UNGUIDED = 8


def dot(left: Sequence[Fraction], right: Sequence[Fraction]) -> Fraction:
    return sum(map(mul, left, right), Fraction(0))


def plus(left: Sequence[Fraction], right: Sequence[Fraction], times: Fraction | int = 1) -> Vector:
    """left + times * right."""
    return tuple(a + times * b for a, b in zip(left, right, strict=True))


def squared(vector: Vector) -> Fraction:
    """The square of the Euclidean norm."""
    numerators, denominator = common_denominator(vector)
    return Fraction(sum(each * each for each in numerators), denominator**2)


def origin(dimension: int) -> Vector:
    return (Fraction(0),) * dimension


@dataclass(frozen=True, kw_only=True)
class Membership:
    """Whether a point is in a set, with the witness either way.

    Inside: it is the sum of `weights` times the set's points and `ray_weights` times its rays.
    Outside: normal . y <= offset for every y of the set, and normal . point > offset.
    """

    inside: bool
    weights: Vector | None = None
    ray_weights: Vector | None = None
    normal: Vector | None = None
    offset: Fraction | None = None

    def __bool__(self) -> bool:
        return self.inside


@dataclass(frozen=True, kw_only=True)
class Nearest:
    """A set's point nearest to a target, and the weights on points and rays that make it."""

    point: Vector
    squared_distance: Fraction
    weights: Vector
    ray_weights: Vector


def membership(target: Vector, points: Sequence[Vector], rays: Sequence[Vector] = ()) -> Membership:
    """Whether the target is in conv(points) + cone(rays).

    The LP asks for a normal whose product with the target exceeds that with every point by 1.
    If there is none, its Farkas multipliers are the weights.
    """
    scaled = [Row.of(plus(target, point, -1), -1) for point in points]
    scaled += [Row.of([-each for each in ray], 0) for ray in rays]
    result = minimize(Row((), (), 0), [row for row, _ in scaled], len(target))
    if result.status == "infeasible":
        raw = [result.multipliers[k] * scale for k, (_, scale) in enumerate(scaled)]
        total = sum(raw[: len(points)])
        weights = tuple(each / total for each in raw)
        _confirm(min(weights) >= 0 and _mixture(weights, [*points, *rays]) == target)
        count = len(points)
        return Membership(inside=True, weights=weights[:count], ray_weights=weights[count:])
    normal = result.point.fractions()
    offset = max((dot(normal, point) for point in points), default=Fraction(-1))
    _confirm(dot(normal, target) > offset and all(dot(normal, ray) <= 0 for ray in rays))
    return Membership(inside=False, normal=normal, offset=offset)


def nearest(target: Vector, points: Sequence[Vector], rays: Sequence[Vector] = ()) -> Nearest:
    shifted = Listed([plus(point, target, -1) for point in points])
    cone, is_large = [Listed(rays)] if rays else [], len(target) > MOST_UNGUIDED
    offset, found = nearest_to_origin([shifted], cone, is_large, lambda: None)
    weights = {(member.is_point, member.key): weight for member, weight in found.items()}
    return Nearest(
        point=plus(target, offset),
        squared_distance=squared(offset),
        weights=tuple(weights.get((True, k), Fraction(0)) for k in range(len(points))),
        ray_weights=tuple(weights.get((False, k), Fraction(0)) for k in range(len(rays))),
    )


class Listed:
    """Generators for Wolfe's method, by their positions in a list."""

    def __init__(self, vectors: Sequence[Vector]) -> None:
        self.vectors = vectors
        entries = [to_fmpq(each) for vector in vectors for each in vector]
        self._integers = fmpq_mat(len(vectors), len(vectors[0]), entries).numer_denom()[0]

    def first(self) -> int:
        lengths = [sum(each * each for each in row) for row in self._integers.tolist()]
        return lengths.index(min(lengths))

    def row(self, key: int) -> list[fmpq]:
        return list(map(to_fmpq, self.vectors[key]))

    def lowest(self, direction: Sequence[int]) -> int:
        products = (self._integers * fmpz_mat(len(direction), 1, direction)).entries()
        return products.index(min(products))

    def roughly_lowest(self, direction: FloatArray) -> tuple[int, FloatArray]:
        position = int((self._floats @ direction).argmin())
        return position, self._floats[position]

    @cached_property
    def _floats(self) -> FloatArray:
        return np.array(self.vectors, np.float64)


def _mixture(weights: Vector, generators: Sequence[Vector]) -> Vector:
    total = origin(len(generators[0]))
    for weight, generator in zip(weights, generators, strict=True):
        total = plus(total, generator, weight) if weight else total
    return total


def _confirm(witness_holds: bool) -> None:
    if not witness_holds:
        raise SearchError("the LP returned a witness that does not hold, so it is withheld")
