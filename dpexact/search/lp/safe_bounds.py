"""Bounds on single columns, which turn rounded multipliers into proofs.

Rounded multipliers leave a small exact residual on each column, and the column's bound takes
it up at a small cost to the result (Neumaier and Shcherbina's safe bounds).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ...model.graph import Affine
from ...rationals import to_float
from ..facts import NOTHING_PROVED, Combination, Fact, Scope

ZERO = Affine((), (), 0, 1)
_PRECISION = 34


class Remainder(NamedTuple):
    """objective = multipliers . facts + residual . z + constant, all over the divisor."""

    multipliers: dict[str, int]
    residual: dict[int, int]
    constant: int
    divisor: int


def round_multipliers(
    objective: Affine, weighted: Sequence[tuple[Fact, float]], precision: int
) -> Remainder | None:
    largest = max((abs(weight) for _, weight in weighted), default=0.0)
    if not largest < 1e100 or 0 < largest < 1e-100:
        return None
    bits = precision - min(0, math.frexp(largest)[1]) if largest else 0
    grid = 2.0**bits
    return subtract(objective, [(f, round(weight * grid)) for f, weight in weighted], 1 << bits)


def subtract(objective: Affine, weighted: Sequence[tuple[Fact, int]], below: int) -> Remainder:
    """What is left of the objective after multiples of facts, each a numerator over `below`."""
    common = math.lcm(objective.denominator, *{fact.form.denominator for fact, _ in weighted})
    factor = common // objective.denominator * below
    residual = {n: factor * w for n, w in zip(objective.nodes, objective.weights, strict=True)}
    constant = factor * objective.constant
    multipliers: dict[str, int] = {}
    so_far = residual.get
    for fact, above in weighted:
        if above:
            nodes, weights, offset, denominator = fact.form
            multipliers[fact.name] = multipliers.get(fact.name, 0) + above * common
            factor = above * (common // denominator)
            constant -= factor * offset
            for column, entry in zip(nodes, weights, strict=False):
                residual[column] = so_far(column, 0) - factor * entry
    return Remainder(multipliers, residual, constant, common * below)


@dataclass
class Box:
    """Facts z - low >= 0 and high - z >= 0, by column."""

    lower: dict[int, Fact] = field(default_factory=dict)
    upper: dict[int, Fact] = field(default_factory=dict)

    def copy(self) -> Box:
        return Box(self.lower.copy(), self.upper.copy())

    def side(self, column: int, sign: int) -> Fact | None:
        """The bound in which the column has this sign: the lower if it is positive."""
        return (self.lower if sign > 0 else self.upper).get(column)

    def width(self, column: int) -> float:
        """Roughly, and infinite if a side is missing."""
        low, high = self.lower.get(column), self.upper.get(column)
        if low is None or high is None:
            return math.inf
        return sum(to_float(side.form.constant, side.form.denominator) for side in (low, high))

    def keep(self, fact: Fact) -> None:
        (column,), (weight,), constant, denominator = fact.form
        side = self.lower if weight > 0 else self.upper
        old = side.get(column)
        if old is None or constant * old.form.denominator < old.form.constant * denominator:
            side[column] = fact

    def within(self, scope: Scope) -> Box:
        """With the bounds among a node's own facts."""
        box = self
        for fact in scope:
            if fact.is_bound:
                box = self.copy() if box is self else box
                box.keep(fact)
        return box

    def bound(
        self,
        objective: Affine,
        weighted: Sequence[tuple[Fact, float]] = (),
        precision: int = _PRECISION,
    ) -> Combination:
        """A lower bound on the objective, from approximate multiples of facts."""
        if not weighted:  # interval arithmetic
            nodes, weights, constant, below = objective
            return self.absorb(
                Remainder({}, dict(zip(nodes, weights, strict=True)), constant, below)
            )
        rounded = round_multipliers(objective, weighted, precision)
        return NOTHING_PROVED if rounded is None else self.absorb(rounded)

    def refute(self, weighted: Sequence[tuple[Fact, float]]) -> Combination:
        """A proof that no point is feasible, if approximate multiples of facts make one."""
        proof = self.bound(ZERO, weighted)
        return proof._replace(bound=math.inf) if proof.bound > 0 else NOTHING_PROVED

    def absorb(self, remainder: Remainder) -> Combination:
        """The bound that is proved once each column's residual is taken up by its bound."""
        multipliers, residual, constant, divisor = remainder
        costs = {1: constant}  # numerators by denominator
        lower, upper = self.lower.get, self.upper.get
        for column, left in residual.items():
            if left:
                side = lower(column) if left > 0 else upper(column)
                if side is None:
                    return NOTHING_PROVED
                name, (_, _, offset, denominator), left = side[0], side[1], abs(left)
                multipliers[name] = multipliers[name] + left if name in multipliers else left
                if offset:
                    costs[denominator] = costs.get(denominator, 0) - left * offset
        scale = math.lcm(*costs)
        total = sum(cost * (scale // denominator) for denominator, cost in costs.items())
        return Combination(Fraction(total, scale * divisor), multipliers, divisor)


def rounded_up(value: Fraction) -> Fraction:
    """The value if it is short, or else a short number just above it."""
    if value.denominator <= 2**20:
        return value
    bits = 20 - min(0, value.numerator.bit_length() - value.denominator.bit_length())
    return Fraction(-((-value.numerator << bits) // value.denominator), 1 << bits)
