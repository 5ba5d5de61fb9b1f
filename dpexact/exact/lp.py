"""An exact simplex method for free variables and rows `weights . z + constant >= 0`.

A basis is as many independent rows as there are columns, and it may start as any list of rows.
Where they fall short, a pin z_j = 0 stands in; a pin carries no multiplier at the end, so it
only picks one point from a line of equally good ones. Dual pivots under made-up prices reach a
feasible vertex, and primal pivots go on to the optimum. Both are perturbed against degeneracy,
and both follow Bland's rule while they stall, so they always finish.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from flint import fmpq

from .linear import Factor, Row, Singular, Vector

_PACE = 2000  # rows between two ticks


@dataclass(frozen=True)
class Multipliers:
    """A multiple of each of some rows, by position: numerators over one denominator."""

    numerators: dict[int, int] = field(default_factory=dict)
    denominator: int = 1

    def __getitem__(self, position: int) -> Fraction:
        return Fraction(self.numerators.get(position, 0), self.denominator)


@dataclass(frozen=True)
class LinearResult:
    """What `minimize` found.

    optimal: `point` attains `value`, and the multipliers give the objective's coefficients.
    infeasible: the multipliers give zero coefficients and a negative constant (Farkas).
    unbounded: `point` is feasible, and stays so along `ray`, where the objective falls.
    """

    status: Literal["optimal", "infeasible", "unbounded"]
    basis: tuple[int, ...]
    point: Vector
    value: Fraction
    multipliers: Multipliers = field(default_factory=Multipliers)
    ray: Vector = Vector([], 1)


def minimize(
    objective: Row,
    rows: Sequence[Row],
    size: int,
    start: Iterable[int] = (),
    tick: Callable[[], None] = lambda: None,
) -> LinearResult:
    """Minimise over `size` columns. `tick` is called before each pivot, and may raise to stop."""
    return Simplex(objective, rows, size, start, tick).finish()


def pin(column: int) -> Row:
    return Row((column,), (1,), 0)


class OutOfPivots(Exception):
    def __init__(self, basis: list[int]) -> None:
        super().__init__()
        self.basis = basis


class Simplex:
    """A vertex, and the pivots from it. Position `len(rows) + j` stands for the pin on column j."""

    def __init__(
        self,
        objective: Row,
        rows: Sequence[Row],
        size: int,
        start: Iterable[int],
        tick: Callable[[], None],
        enough: float = math.inf,
    ) -> None:
        """With `enough` bits the point may be Rough, and `move` must come before any pivot."""
        self.objective, self.rows, self.size, self.tick = objective, rows, size, tick
        self.count = len(rows)
        self.basis = list(dict.fromkeys(start))
        self._random: random.Random | None = None
        self._pivots_left = math.inf
        try:
            self._factorise()
            self.move(enough)
        except Singular:
            kept, missing = self.factor.independent()
            self.basis = [self.basis[k] for k in kept] + [self.count + each for each in missing]
            self._factorise()
            self.move(enough)

    def move(self, enough: float = math.inf) -> None:
        self.point = self.factor.solve([-row.constant for row in self.factor.rows], enough)

    def slacks(self) -> Vector:
        (numerators, denominator), slacks = self.point, [0] * self.count
        for count, position in enumerate(self._outside(), 1):
            if not count % _PACE:
                self.tick()
            row = self.rows[position]
            slacks[position] = row.dot(numerators) + row.constant * denominator
        return Vector(slacks, denominator)

    def optimum(self, duals: Vector) -> LinearResult:
        weights = {i: y for i, y in zip(self.basis, duals.numerators, strict=True) if y}
        return self._result("optimal", Multipliers(weights, duals.denominator))

    def finish(self, most_pivots: float = math.inf) -> LinearResult:
        """Pivot to the end, or raise OutOfPivots."""
        self._pivots_left = most_pivots
        return self._reach_feasibility() or self._reach_optimum()

    def _reach_feasibility(self) -> LinearResult | None:
        prices: list[fmpq] | None = None
        stalled = False
        while (entering := self._violated_row(stalled)) is not None:
            self.tick()
            if prices is None:
                prices = self._starting_prices()
            sign = 1 if self._slack(entering) < 0 else -1
            parts = self.factor.express(self.rows[entering])
            rates = [sign * each for each in parts.numerators]
            pins = [k for k, rate in enumerate(rates) if rate and self.basis[k] >= self.count]
            able = [k for k, rate in enumerate(rates) if rate > 0 and not self._is_equality(k)]
            if pins:
                leaving = max(pins, key=lambda k: abs(rates[k]))
                prices[leaving] = self._nudge * self._noise()
            elif able:
                step, _, leaving = min((prices[k] / rates[k], self.basis[k], k) for k in able)
                prices = [price - step * rate for price, rate in zip(prices, rates, strict=True)]
                prices[leaving] = step * parts.denominator
                stalled = not step
            else:
                weights = {self.basis[k]: -rate for k, rate in enumerate(rates) if rate}
                weights[entering] = sign * parts.denominator
                return self._result("infeasible", Multipliers(weights, parts.denominator))
            self._pivot(leaving, entering)
        return None

    def _reach_optimum(self) -> LinearResult:
        shifts: dict[int, fmpq] = {}  # how far each tight row is imagined to be from the vertex
        stalled = False
        while True:
            duals = self.factor.express(self.objective)
            leaving = self._wrong_sign(duals.numerators, stalled)
            if leaving is None:
                return self.optimum(duals)
            self.tick()
            sides = [0] * self.size
            sides[leaving] = 1 if duals.numerators[leaving] < 0 else -1
            edge = self.factor.solve(sides)
            rates = {
                i: rate for i in self._outside() if (rate := self.rows[i].dot(edge.numerators))
            }
            blocking = [i for i, rate in rates.items() if rate < 0 or self.rows[i].equality]
            if not blocking:
                return self._result("unbounded", Multipliers(), edge)
            slacks = {i: self._slack(i) for i in blocking}
            if tight := [i for i in blocking if not slacks[i]]:
                if not shifts:
                    shifts = self._starting_shifts()
                step, entering = min((shifts[i] / abs(rates[i]), i) for i in tight)
                shifts = {i: shift + step * rates.get(i, 0) for i, shift in shifts.items()}
                shifts[self.basis[leaving]] = step * edge.denominator
                stalled = not step
            else:
                entering = _least_ratio(slacks, rates)
                shifts, stalled = {}, False
            self._pivot(leaving, entering)

    def _pivot(self, leaving: int, entering: int) -> None:
        self.basis[leaving] = entering
        if self._pivots_left <= 0:
            raise OutOfPivots(self.basis)
        self._pivots_left -= 1
        self._factorise()
        self.move()

    def _factorise(self) -> None:
        rows = [self.rows[k] if k < self.count else pin(k - self.count) for k in self.basis]
        self.factor = Factor(rows, self.size, self.tick)

    def _slack(self, position: int) -> int:
        row = self.rows[position]
        return row.dot(self.point.numerators) + row.constant * self.point.denominator

    def _outside(self) -> list[int]:
        inside = set(self.basis)
        return [position for position in range(self.count) if position not in inside]

    def _is_equality(self, place: int) -> bool:
        return self.factor.rows[place].equality

    def _norm(self, position: int) -> int:
        return max(map(abs, self.rows[position].weights), default=1)

    def _noise(self) -> int:
        self._random = self._random or random.Random(0)
        return self._random.randrange(2**16, 2**17)

    def _violated_row(self, first: bool) -> int | None:
        violations = []
        for position in self._outside():
            slack = self._slack(position)
            if slack < 0 or (slack and self.rows[position].equality):
                if first:
                    return position
                violations.append(((abs(slack) << 64) // self._norm(position), -position))
        return -max(violations)[1] if violations else None

    def _wrong_sign(self, duals: list[int], first: bool) -> int | None:
        if pins := [k for k, y in enumerate(duals) if y and self.basis[k] >= self.count]:
            return pins[0]
        negative = [k for k, y in enumerate(duals) if y < 0 and not self._is_equality(k)]
        if first:
            return min(negative, key=self.basis.__getitem__, default=None)
        return min(negative, key=lambda k: duals[k] * self._norm(self.basis[k]), default=None)

    def _starting_prices(self) -> list[fmpq]:
        """The true multipliers where they are positive, and small ones elsewhere."""
        duals = self.factor.express(self.objective).numerators
        self._nudge = fmpq(min((y for y in duals if y > 0), default=1), 2**24)
        return [fmpq(y) if y > 0 else self._nudge * self._noise() for y in duals]

    def _starting_shifts(self) -> dict[int, fmpq]:
        return {
            i: fmpq(0 if self.rows[i].equality else self._noise() * self._norm(i))
            for i in self._outside()
            if not self._slack(i)
        }

    def _result(
        self,
        status: Literal["optimal", "infeasible", "unbounded"],
        multipliers: Multipliers,
        ray: Vector | None = None,
    ) -> LinearResult:
        numerators, denominator = self.point
        value = Fraction(self.objective.dot(numerators), denominator) + self.objective.constant
        basis = tuple(each for each in self.basis if each < self.count)
        return LinearResult(status, basis, self.point, value, multipliers, ray or Vector([], 1))


def _least_ratio(slacks: dict[int, int], rates: dict[int, int]) -> int:
    best = next(iter(slacks))
    for position, slack in slacks.items():
        if slack * rates[best] > slacks[best] * rates[position]:  # both rates are negative
            best = position
    return best
