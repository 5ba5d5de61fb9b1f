"""Questions about conv(points) + cone(rays): membership by LP, the nearest point by Wolfe."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import mul
from typing import Any

from flint import fmpq, fmpq_mat

from ..errors import SearchError
from .linear import Row, to_fmpq, to_fraction
from .lp import minimize

Vector = tuple[Fraction, ...]


def dot(left: Sequence[Fraction], right: Sequence[Fraction]) -> Fraction:
    return sum(map(mul, left, right), Fraction(0))


def plus(left: Sequence[Fraction], right: Sequence[Fraction], times: Fraction | int = 1) -> Vector:
    """left + times * right."""
    return tuple(a + times * b for a, b in zip(left, right, strict=True))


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
    """Look for a hyperplane that leaves the set 1 behind the target; Farkas gives the weights."""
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
    """Wolfe's method. A ray joins the corral as a point does, but outside the convexity row."""
    count = len(points)
    generators = [*(plus(point, target, -1) for point in points), *rays]
    rows = [[to_fmpq(each) for each in generator] for generator in generators]
    matrix = _matrix(rows, len(target))
    weights = {min(range(count), key=lambda k: dot(generators[k], generators[k])): fmpq(1)}
    while True:
        current = _matrix([list(weights.values())], len(weights))
        current *= _matrix([rows[k] for k in weights], len(target))
        norm = (current * current.transpose())[0, 0]
        products = (matrix * current.transpose()).entries()
        lack, entering = min((p - norm if k < count else p, k) for k, p in enumerate(products))
        if lack >= 0:
            break
        weights = _corral({**weights, entering: fmpq(0)}, rows, count)
    every = tuple(to_fraction(weights.get(k, 0)) for k in range(len(generators)))
    return Nearest(
        point=plus(target, [to_fraction(each) for each in current.entries()]),
        squared_distance=to_fraction(norm),
        weights=every[:count],
        ray_weights=every[count:],
    )


def _corral(weights: dict[int, fmpq], rows: list[list[fmpq]], count: int) -> dict[int, fmpq]:
    """Move towards the minimum over the generators' span, dropping those that reach weight 0."""
    while True:
        chosen = _matrix([rows[k] for k in weights], len(rows[0]))
        is_point = [int(k < count) for k in weights]
        gram = (chosen * chosen.transpose()).tolist()
        system = [[*row, flag] for row, flag in zip(gram, is_point, strict=True)] + [[*is_point, 0]]
        side = fmpq_mat(len(system), 1, [0] * len(weights) + [1])
        best = dict(zip(weights, fmpq_mat(system).solve(side).entries(), strict=False))
        if all(weight > 0 for weight in best.values()):
            return best
        step = min(weights[k] / (weights[k] - best[k]) for k in weights if best[k] <= 0)
        moved = {k: weight + step * (best[k] - weight) for k, weight in weights.items()}
        weights = {k: weight for k, weight in moved.items() if weight > 0}


def _matrix(rows: Sequence[Sequence[Any]], columns: int) -> Any:
    return fmpq_mat(len(rows), columns, [entry for row in rows for entry in row])


def _mixture(weights: Vector, generators: Sequence[Vector]) -> Vector:
    total = origin(len(generators[0]))
    for weight, generator in zip(weights, generators, strict=True):
        total = plus(total, generator, weight) if weight else total
    return total


def _confirm(witness_holds: bool) -> None:
    if not witness_holds:
        raise SearchError("the LP returned a witness that does not hold, so it is withheld")
