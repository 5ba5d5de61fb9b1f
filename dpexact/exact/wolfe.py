"""Wolfe's method: the point of conv(points) + cone(rays) that is nearest the origin.

It asks only for the generator that is lowest in a direction, so the generators need no list. The
corral is the few generators whose mixture is the current point. A ray joins it as a point does,
but its weight is not among those that sum to 1. A run in floats may propose the corral; the exact
run starts from it, and stops only where no generator improves on it.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import numpy as np
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray

from .vectors import to_fraction

FloatArray = NDArray[np.float64]
Tick = Callable[[], None]

_ROUNDS_PER_DIMENSION = 50  # a run in floats that takes more is cycling on its rounding errors
_NEGLIGIBLE = 1e-13


class Generators(Protocol):
    """A nonempty finite set of vectors, each known by a key."""

    def first(self) -> Hashable:
        """Where to start."""

    def row(self, key: Any) -> list[fmpq]:
        """The vector itself."""

    def lowest(self, direction: Sequence[int]) -> Hashable:
        """One whose product with the direction is least."""

    def roughly_lowest(self, direction: FloatArray) -> tuple[Hashable, FloatArray]:
        """The same in floats, with the vector. It may be wrong."""


class Member(NamedTuple):
    """A generator, by its set's position among the points and then the rays."""

    source: int
    key: Any
    is_point: bool


def nearest_to_origin(
    points: Sequence[Generators], rays: Sequence[Generators], guided: bool, tick: Tick
) -> tuple[tuple[Fraction, ...], dict[Member, Fraction]]:
    """The point, and the weights that make it. With `guided`, floats go first."""
    run = _Exact([*points, *rays], len(points), tick)
    start = Member(0, points[0].first(), True)
    weights = {start: fmpq(1)}
    if guided:
        try:
            with np.errstate(all="raise", under="ignore"):
                proposed = _Rough(run.sources, len(points), tick).corral(len(run.row(start)))
            weights = run.settled(proposed)
        except (ArithmeticError, np.linalg.LinAlgError):
            pass  # out of the floats' range, or not independent: do without the proposal
    while True:
        tick()
        current = fmpq_mat([list(weights.values())]) * fmpq_mat([run.row(m) for m in weights])
        entering = run.entering(current)
        if entering is None:
            exact_weights = {member: to_fraction(weight) for member, weight in weights.items()}
            return tuple(map(to_fraction, current.entries())), exact_weights
        weights = run.settled({**weights, entering: fmpq(0)})


class _Exact:
    def __init__(self, sources: list[Generators], point_count: int, tick: Tick) -> None:
        self.sources, self.point_count, self.tick = sources, point_count, tick
        self._rows: dict[Member, list[fmpq]] = {}

    def row(self, member: Member) -> list[fmpq]:
        if member not in self._rows:
            self._rows[member] = self.sources[member.source].row(member.key)
        return self._rows[member]

    def entering(self, current: Any) -> Member | None:
        """The generator that most contradicts the optimality of the current point, if any does."""
        direction = list(map(int, current.numer_denom()[0].entries()))
        if not any(direction):
            return None
        column = current.transpose()
        norm, worst, found = (current * column)[0, 0], fmpq(0), None
        for position, source in enumerate(self.sources):
            member = Member(position, source.lowest(direction), position < self.point_count)
            lack = (fmpq_mat([self.row(member)]) * column)[0, 0] - (norm if member.is_point else 0)
            if lack < worst:
                worst, found = lack, member
        return found

    def settled(self, weights: dict[Member, fmpq]) -> dict[Member, fmpq]:
        """Move towards the minimum over the members' span, dropping those that reach weight 0."""
        while True:
            self.tick()
            best = dict(zip(weights, self._span_minimum(list(weights)), strict=False))
            if all(weight > 0 for weight in best.values()):
                return best
            step = min(weights[k] / (weights[k] - best[k]) for k in weights if best[k] <= 0)
            moved = {k: weight + step * (best[k] - weight) for k, weight in weights.items()}
            weights = {k: weight for k, weight in moved.items() if weight > 0}

    def _span_minimum(self, members: list[Member]) -> list[fmpq]:
        chosen = fmpq_mat([self.row(member) for member in members])
        flags = [int(member.is_point) for member in members]
        gram = (chosen * chosen.transpose()).tolist()
        system: list[Any] = [[*row, flag] for row, flag in zip(gram, flags, strict=True)]
        system.append([*flags, 0])
        side = fmpq_mat(len(system), 1, [0] * len(members) + [1])
        return list(fmpq_mat(system).solve(side).entries())


class _Rough:
    """The same method in floats."""

    def __init__(self, sources: list[Generators], point_count: int, tick: Tick) -> None:
        self.sources, self.point_count, self.tick = sources, point_count, tick
        self.rows: dict[Member, FloatArray] = {}

    def corral(self, dimension: int) -> dict[Member, fmpq]:
        key, current = self.sources[0].roughly_lowest(np.zeros(dimension))
        weights = {Member(0, key, True): 1.0}
        self.rows[Member(0, key, True)] = current
        for _ in range(_ROUNDS_PER_DIMENSION * dimension):
            self.tick()
            entering = self._entering(current)
            if entering is None or entering in weights or len(weights) > dimension:
                break
            following, current = self._settled({**weights, entering: 0.0})
            if entering not in following:
                break
            weights = following
        exact = {member: fmpq(*weight.as_integer_ratio()) for member, weight in weights.items()}
        total = sum(weight for member, weight in exact.items() if member.is_point)
        return {member: weight / total for member, weight in exact.items()}

    def _entering(self, current: FloatArray) -> Member | None:
        worst, found = -_NEGLIGIBLE * np.linalg.norm(current), None
        for position, source in enumerate(self.sources):
            key, row = source.roughly_lowest(current)
            member = Member(position, key, position < self.point_count)
            edge = row - current if member.is_point else row
            if edge.any() and (lack := edge @ current / np.linalg.norm(edge)) < worst:
                worst, found, self.rows[member] = lack, member, row
        return found

    def _settled(self, weights: dict[Member, float]) -> tuple[dict[Member, float], FloatArray]:
        members, shares = list(weights), np.array(list(weights.values()))
        while True:
            best, point = self._span_minimum(members)
            if (best > 0).all():
                return dict(zip(members, best.tolist(), strict=True)), point
            falling = np.flatnonzero(best <= 0)
            steps = shares[falling] / np.maximum(shares[falling] - best[falling], 1e-300)
            shares = shares + steps.min() * (best - shares)
            shares[falling[steps.argmin()]] = 0
            members = [member for member, share in zip(members, shares, strict=True) if share > 0]
            shares = shares[shares > 0]

    def _span_minimum(self, members: list[Member]) -> tuple[FloatArray, FloatArray]:
        rows = np.array([self.rows[member] for member in members])
        flags = np.array([member.is_point for member in members])
        base = int(flags.argmax())
        others = np.arange(len(members)) != base
        basis, triangle = np.linalg.qr((rows - np.outer(flags, rows[base]))[others].T)
        shares = np.zeros(len(members))
        shares[others] = np.linalg.solve(triangle, -basis.T @ rows[base])
        shares[base] = 1 - shares[flags].sum()
        point = rows[base]
        for _ in range(2):  # the point is often far shorter than the rows, and so is their error
            point = point - basis @ (basis.T @ point)
        return shares, point
