"""From a nearly right basis to the exact answer, with HiGHS making the pivots.

Each round solves the basis, exactly or to a few hundred bits, and has HiGHS mend a magnified view
of what is wrong. Infeasibility and unboundedness are shown by LPs that do have an optimum.
Wherever the floats fail, exact pivots go on from the best basis so far.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...exact.linear import Row, Vector
from ...exact.lp import LinearResult, Multipliers, OutOfPivots, Simplex
from ...exact.vectors import Rough
from ..clock import Clock
from .conditioning import better_variables
from .correction import CorrectionLP
from .running import verdict

_MOST_ROUNDS = 24
_FEW = 2  # pivots
_MOST_FOR_A_TRY = 300  # columns
_MOST_FAULTS, _IN_SIGHT = 2000, 2**20
_ROUGH_BITS = 320
_NOISE = 200  # bits; a smaller fault may be the rough solution's own
# As powers of two: where a magnified number counts as far, and how far it may be. The second pair
# is gentler on HiGHS and the third is truer to the LP; each is for when those before it fail.
_REACHES = (12, 30), (8, 20), (24, 52)
_FIRST_POWER = 10  # the magnification of a side on which nothing was yet found wrong


def cheap_pivots(size: int) -> int:
    """How many exact pivots cost about what a first round of refinement does."""
    return 400 // (size + 1) if size < 60 else 0


@dataclass
class Trail:
    """What a solve has passed on its way, in case it is stopped."""

    points: list[Vector] = field(default_factory=list)  # not all of them feasible
    bounds: list[tuple[Fraction, Multipliers]] = field(default_factory=list)


class ExactSolver:
    """For a run of LPs over the same columns and much the same rows."""

    def __init__(self, size: int, clock: Clock) -> None:
        self.size, self.clock = size, clock
        self.trail = Trail()  # of the last LP
        self._is_well_conditioned = False
        self._more_pivots = 0  # to try first, since refinement has been of no use

    def minimize(
        self, objective: Row, rows: Sequence[Row], start: Sequence[int], expected: str
    ) -> LinearResult:
        """As `exact.lp.minimize`. `expected` is what the floats made of the LP."""
        self.trail = Trail()
        program = _Program(objective, rows, self.size, self.clock, self.trail)
        if (pivots := cheap_pivots(self.size) + self._more_pivots) or not self.size:
            try:
                return program.pivoted(start, pivots)
            except OutOfPivots as stopped:
                start = start and stopped.basis
        if expected == "optimal" and (result := program.examined(start).result):
            return result
        if not pivots and start and program.is_nearly_right(start, expected):
            with suppress(OutOfPivots):
                return program.pivoted(start, _FEW)
        change = None if self._is_well_conditioned else better_variables(rows, self.clock.tick)
        if change is None:
            self._is_well_conditioned = True
            result = program.solved(start, expected)
            self._more_pivots = 2 * self._more_pivots + _FEW if program.gave_up else 0
            return result
        *changed, aim = change.rows([*rows, objective])
        passed = Trail([], self.trail.bounds)
        try:
            result = _Program(aim, changed, self.size, self.clock, passed).solved((), "optimal")
        finally:
            self.trail.points += map(change.back, passed.points)
        return replace(result, point=change.back(result.point), ray=change.back(result.ray))


class _Examined(NamedTuple):
    vertex: Simplex
    slacks: Vector
    duals: Vector
    outside: list[bool]  # by position, whether the vertex violates the row
    wrong: list[bool]  # along the basis, whether the multiplier has the wrong sign

    @property
    def result(self) -> LinearResult | None:
        return None if any(self.outside) or any(self.wrong) else self.vertex.optimum(self.duals)


class _Program:
    def __init__(
        self, objective: Row, rows: Sequence[Row], size: int, clock: Clock, trail: Trail
    ) -> None:
        self.objective, self.rows, self.size = objective, rows, size
        self.clock, self.trail = clock, trail
        self.best: Sequence[int] = ()  # of the bases that refinement reached
        self.status = "unknown"  # HiGHS's last word
        self.gave_up = False  # whether it came to exact pivots in the end
        self._last: tuple[Sequence[int], _Examined] | None = None

    @cached_property
    def correction(self) -> CorrectionLP:
        return CorrectionLP(self.rows, self.size, self.clock)

    def solved(self, start: Sequence[int], expected: str) -> LinearResult:
        if expected == "optimal":
            if result := self.refined(start):
                return result
            start, expected = self.best, self.status
        nearest = self.nearest_to_feasible(start if expected != "unknown" else ())
        if nearest.status == "infeasible":
            return nearest
        self.trail.points.append(nearest.point)
        if expected == "unbounded" and (ray := self.ray()):
            return replace(nearest, status="unbounded", ray=ray)
        if result := self.refined(nearest.basis):
            return result
        if expected != "unbounded" and (ray := self.ray()):
            return replace(nearest, status="unbounded", ray=ray)
        self.gave_up = True
        return self.pivoted(self.best)

    def examined(self, start: Sequence[int]) -> _Examined:
        """What is wrong at a basis. It is solved to the last digit only if nothing seems to be."""
        if self._last is not None and self._last[0] is start:
            return self._last[1]
        vertex = Simplex(self.objective, self.rows, self.size, start, self.clock.tick, _ROUGH_BITS)
        self.trail.points.append(vertex.point)
        self.clock.tick()
        slacks, duals = vertex.slacks(), vertex.factor.express(self.objective, _ROUGH_BITS)
        outside, wrong = self._outside(slacks, vertex.point), self._wrong(duals, vertex.basis)
        if not any(outside) and not any(wrong):
            if isinstance(vertex.point, Rough):
                vertex.move()
                self.trail.points[-1] = vertex.point
                outside = self._outside(slacks := vertex.slacks(), vertex.point)
            if isinstance(duals, Rough):
                wrong = self._wrong(duals := vertex.factor.express(self.objective), vertex.basis)
        if any(outside) and not any(wrong) and Rough not in (type(duals), type(vertex.point)):
            found = vertex.optimum(duals)
            self.trail.bounds.append((found.value, found.multipliers))
        self._last = start, _Examined(vertex, slacks, duals, outside, wrong)
        return self._last[1]

    def is_nearly_right(self, start: Sequence[int], expected: str) -> bool:
        """Whether a few exact pivots from the basis may be enough, and would be quick."""
        if expected != "optimal":
            return expected != "unknown" and self.size < _MOST_FOR_A_TRY
        _, slacks, duals, outside, wrong = self.examined(start)
        longest = max(slacks.denominator, duals.denominator).bit_length()
        return sum(outside) + sum(wrong) <= _FEW and longest < _NOISE

    def pivoted(self, start: Sequence[int], most: float = math.inf) -> LinearResult:
        simplex = Simplex(self.objective, self.rows, self.size, start, self.clock.tick)
        try:
            return simplex.finish(most)
        finally:
            self.trail.points.append(simplex.point)

    def refined(self, start: Sequence[int]) -> LinearResult | None:
        """The optimum, unless HiGHS finds that there is none or stops making headway."""
        seen: set[frozenset[int]] = set()
        powers, least, reaches = [_FIRST_POWER, _FIRST_POWER], math.inf, list(_REACHES)
        self.best, self.status = start, "unknown"
        for _ in range(_MOST_ROUNDS):
            vertex, slacks, duals, outside, wrong = examined = self.examined(start)
            if result := examined.result:
                return result
            if (meeting := frozenset(vertex.basis)) in seen:
                seen, reaches = set(), reaches[1:]
            if not reaches:
                break
            seen.add(meeting)
            correction = self.correction
            distances, costs = correction.distances(slacks), correction.duals(vertex.basis, duals)
            faults = (
                distances.largest(np.array(outside, bool)),
                costs.largest(np.array(wrong, bool)),
            )
            if max(faults) <= least:
                self.best, least = vertex.basis, max(faults)
            powers = [
                p if fault == -math.inf else -int(fault)
                for p, fault in zip(powers, faults, strict=True)
            ]
            scaled = (
                distances.magnified(powers[0], *reaches[0]),
                costs.magnified(powers[1], *reaches[0]),
            )
            # A basis that is wrong all over is no help, where a fresh start can see every number.
            is_lost = sum(outside) + sum(wrong) > _MOST_FAULTS and len(seen) == 1
            is_cold = not start or (
                is_lost and max(float(each.max()) for each in scaled) < _IN_SIGHT
            )
            self.status = verdict(correction.solve(vertex.basis, *scaled, is_cold))
            start = correction.basis() or start
            if self.status in ("infeasible", "unbounded"):
                self.best = start
                break
        return None

    def nearest_to_feasible(self, start: Sequence[int]) -> LinearResult:
        """Proof that no point is feasible, or else a feasible vertex as an "optimal" result.

        A new column loosens every row but the bounds, and is minimised. If it must stay positive,
        the multipliers are Farkas's. An equality needs a second row, for its other side.
        """
        size, count, rows = self.size, len(self.rows), list(self.rows)
        general, powers = self.correction.general.tolist(), self.correction.units.exponents.tolist()
        twins = [position for position in general if rows[position].equality]
        rows += [rows[position].negated() for position in twins]
        origins, least = [*range(count), *twins], min((powers[k] for k in general), default=0)
        for position in (*general, *range(count, len(rows))):
            row, unit = rows[position], 1 << (powers[origins[position]] - least)
            rows[position] = Row((*row.columns, size), (*row.weights, unit), row.constant)
        excess = Row((size,), (1,), 0)
        start = start and [*(each for each in start if each < count), len(rows)]
        result = self._optimum(excess, [*rows, excess], size + 1, start)
        basis = tuple(origins[each] for each in result.basis if each < len(rows))
        point = Vector(result.point.numerators[:size], result.point.denominator)
        value = Fraction(self.objective.dot(point.numerators), point.denominator)
        found = LinearResult("optimal", basis, point, value + self.objective.constant)
        if not result.value:
            return found
        pairs = result.multipliers.numerators.items()
        weights = {origins[k]: y if k < count else -y for k, y in pairs}
        farkas = Multipliers(weights, result.multipliers.denominator)
        return replace(found, status="infeasible", multipliers=farkas)

    def ray(self) -> Vector | None:
        """A direction that no row blocks, and in which the objective falls: the best in a cube."""
        rows = [Row(row.columns, row.weights, 0, row.equality) for row in self.rows]
        rows += [Row((column,), (sign,), 1) for column in range(self.size) for sign in (1, -1)]
        result = self._optimum(self.objective._replace(constant=0), rows, self.size, ())
        return result.point if result.value else None

    def _optimum(
        self, objective: Row, rows: list[Row], size: int, start: Sequence[int]
    ) -> LinearResult:
        other = _Program(objective, rows, size, self.clock, Trail())
        result = other.refined(start) or (other.refined(()) if start else None)
        self.gave_up |= result is None
        return result or other.pivoted(other.best)

    def _outside(self, slacks: Vector, point: Vector) -> list[bool]:
        noise, pairs = _noise(point), zip(self.rows, slacks.numerators, strict=True)
        return [(abs(slack) if row.equality else -slack) > noise for row, slack in pairs]

    def _wrong(self, duals: Vector, basis: Sequence[int]) -> list[bool]:
        rows, noise = self.rows, _noise(duals)
        return [
            abs(dual) > noise if k >= len(rows) else -dual > noise and not rows[k].equality
            for k, dual in zip(basis, duals.numerators, strict=True)
        ]


def _noise(vector: Vector) -> int:
    return vector.denominator >> _NOISE if isinstance(vector, Rough) else 0
