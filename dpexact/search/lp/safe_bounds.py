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
from ..facts import NOTHING_PROVED, Combination, Fact

ZERO = Affine((), (), 0, 1)
_PRECISION = 34


class Rounded(NamedTuple):
    """objective = multipliers . facts + residual . z + constant, all over the divisor."""

    multipliers: dict[str, int]
    residual: dict[int, int]
    constant: int
    divisor: int


def round_multipliers(
    objective: Affine, weighted: Sequence[tuple[Fact, float]], precision: int
) -> Rounded | None:
    largest = max((abs(weight) for _, weight in weighted), default=0.0)
    if not largest < 1e100 or 0 < largest < 1e-100:
        return None
    bits = precision - min(0, math.frexp(largest)[1]) if largest else 0
    grid = 2.0**bits
    common = math.lcm(objective.denominator, *{fact.form.denominator for fact, _ in weighted})
    factor = (common // objective.denominator) << bits
    residual = {n: factor * w for n, w in zip(objective.nodes, objective.weights, strict=True)}
    constant = factor * objective.constant
    multipliers: dict[str, int] = {}
    so_far = residual.get
    for fact, weight in weighted:
        if rounded := round(weight * grid):
            nodes, weights, offset, denominator = fact.form
            multipliers[fact.name] = rounded * common
            factor = rounded * (common // denominator)
            constant -= factor * offset
            for column, entry in zip(nodes, weights, strict=False):
                residual[column] = so_far(column, 0) - factor * entry
    return Rounded(multipliers, residual, constant, common << bits)


@dataclass
class Box:
    """Facts z - low >= 0 and high - z >= 0, by column."""

    lower: dict[int, Fact] = field(default_factory=dict)
    upper: dict[int, Fact] = field(default_factory=dict)

    def keep(self, fact: Fact) -> None:
        side = self.lower if fact.form.weights[0] > 0 else self.upper
        (column,) = fact.form.nodes
        if column not in side or fact.form.offset < side[column].form.offset:
            side[column] = fact

    def bound(self, objective: Affine, weighted: Sequence[tuple[Fact, float]] = ()) -> Combination:
        """A lower bound on the objective, from approximate multiples of facts."""
        rounded = round_multipliers(objective, weighted, _PRECISION)
        if rounded is None:
            return NOTHING_PROVED
        multipliers, residual, constant, divisor = rounded
        costs = {1: constant}  # numerators by denominator
        for column, left in residual.items():
            if left:
                side = (self.lower if left > 0 else self.upper).get(column)
                if side is None:
                    return NOTHING_PROVED
                _, _, offset, denominator = side.form
                multipliers[side.name] = multipliers.get(side.name, 0) + abs(left)
                costs[denominator] = costs.get(denominator, 0) - abs(left) * offset
        scale = math.lcm(*costs)
        total = sum(cost * (scale // denominator) for denominator, cost in costs.items())
        return Combination(Fraction(total, scale * divisor), multipliers, divisor)


def rounded_up(value: Fraction) -> Fraction:
    """The value if it is short, or else a short number just above it."""
    if value.denominator <= 2**20:
        return value
    bits = 20 - min(0, value.numerator.bit_length() - value.denominator.bit_length())
    return Fraction(-((-value.numerator << bits) // value.denominator), 1 << bits)
