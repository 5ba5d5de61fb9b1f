"""Mixed-integer rounding (Nemhauser and Wolsey), exactly, of any combination of the LP's rows.

Write the combination as sum a_j s_j = b, where each s_j >= 0 is the slack of a row or the distance
of a column from a bound. Divided by any number and rounded, it gives a cut that holds on both
sides of one integer branch. Gomory's cuts and covers differ only in the combination and divisor.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ....certificates.claims import Step
from ....model.graph import Affine, reduced
from ...facts import Fact, Lemma, opposite
from ...floats import FloatArray, FloatRows
from ...lp.safe_bounds import Box, subtract
from ...system import System
from ..solver import Solver

_BITS = 20  # in a cut's largest coefficient
_MULTIPLIER_BITS = 36  # where the multipliers have no short common denominator
_SHORT = 2**22
LEAST_FRACTION = 0.01  # nearer to a whole number, a right side gives a cut that is all rounding


class _Slack(NamedTuple):
    """One s_j: a fact's row of whole numbers, and what the two sides of the branch take of it."""

    fact: Fact
    shares: tuple[int, int]


class Vertex:
    """The LP's solution, with the rows that hold everywhere and each column's nearer bound."""

    def __init__(self, solver: Solver, point: FloatArray) -> None:
        self.system, self.point, lp = solver.system, point, solver.relaxation.lp
        self.box, self.limits = solver.relaxation.box.copy(), solver.limits()
        self.positions = [row for row in range(len(lp.rows)) if lp.is_global(row)]
        self.rows = [lp.rows[row] for row in self.positions]
        to_low, to_high = point + self.limits[0::2], self.limits[1::2] - point
        self.at_upper, self.distances = to_high < to_low, np.minimum(to_low, to_high).clip(0, None)
        self._at_upper, self._ranges = self.at_upper.tolist(), (to_low + to_high).tolist()

    @cached_property
    def floats(self) -> FloatRows:
        return FloatRows([fact.form for fact in self.rows], self.system.size)

    def cut(
        self,
        multiples: Mapping[int, float],
        pivot: int,
        halvings: int = 0,
        at_upper: Mapping[int, bool] = {},
    ) -> Lemma | None:
        """From multiples of the rows, divided by the pivot column's coefficient over 2^halvings.

        `at_upper` may set the bound from which a column is measured.
        """
        system, rows = self.system, [self.rows[k] for k in multiples]
        floats = [m / row.form.denominator for row, m in zip(rows, multiples.values(), strict=True)]
        factors = [each << halvings for each in _as_integers(floats)]
        totals, constant = _row_sum(zip(rows, factors, strict=True))
        terms: list[tuple[Fact, int, bool]] = []  # each s_j, its a_j, and whether it is whole
        rest = Fraction(0)
        for column, weight in totals.items():
            is_upper = at_upper.get(column, self._at_upper[column])
            if weight and (side := self.box.side(column, -1 if is_upper else 1)) is None:
                return None
            if weight and side:
                weight, (_, _, offset, denominator) = -weight if is_upper else weight, side.form
                terms.append((side, weight, system.is_integer[column] and denominator == 1))
                if denominator == 1:
                    constant -= weight * offset
                else:
                    rest -= Fraction(weight * offset, denominator)
        scale, right = rest.denominator, -constant * rest.denominator - rest.numerator
        divisor = abs(totals.get(pivot, 0) >> halvings) * scale
        if not divisor or not LEAST_FRACTION < right % divisor / divisor < 1 - LEAST_FRACTION:
            return None
        bounds = [(side, weight * scale, is_whole) for side, weight, is_whole in terms]
        return self._rounded(
            bounds,
            [(r, f * scale) for r, f in zip(rows, factors, strict=True) if f],
            right,
            divisor,
        )

    def _rounded(
        self,
        bounds: list[tuple[Fact, int, bool]],
        rows: list[tuple[Fact, int]],
        right: int,
        divisor: int,
    ) -> Lemma | None:
        """With b = q d + r and a_j = q_j d + r_j, the cut is sum c_j s_j <= (d - r) q.

        For a whole s_j, c_j = (d - r) q_j + max(0, r_j - r); for another, c_j = min(a_j, 0). The
        branch is on sum p_j s_j <= q, where p_j is q_j for r_j <= r, q_j + 1 for more, or else 0.
        """
        q, r = divmod(right, divisor)
        rest = divisor - r

        def rounded(a: int, is_whole: bool) -> tuple[int, int]:
            if not is_whole:
                return min(a, 0), 0
            q_j, r_j = divmod(a, divisor)
            return (rest * q_j, q_j) if r_j <= r else (rest * q_j + r_j - r, q_j + 1)

        cut: list[tuple[Fact, int]] = []
        branch: list[tuple[Fact, int]] = []
        slacks = [_Slack(row, (0, -factor)) for row, factor in rows if row.equality]
        for row, factor in (each for each in rows if not each[0].equality):
            c, p = rounded(-factor, self.system.is_integral(row.form))
            cut.append((row, -c))
            branch.append((row, -p))
            slacks.append(_Slack(row, (rest * p - c, -factor - r * p - c)))
        weights, whole = _row_sum(cut)
        constant: Fraction | int = whole + rest * q
        for side, a, is_whole in bounds:
            c, p = rounded(a, is_whole)
            (column,), (sign,), offset, denominator = side.form
            weights[column] -= c if sign > 0 else -c
            constant -= c * offset if denominator == 1 else Fraction(c * offset, denominator)
            if p:
                branch.append((side, -p))
        form, scale = self.shortened(weights, constant)
        if form is None:
            return None
        proof = partial(_proof, self.system, self.box, form, scale, (branch, q), slacks, (rest, r))
        return self.system.lemma(Fact(self.system.fresh("u"), form), proof)

    def shortened(
        self, weights: dict[int, int], constant: Fraction | int
    ) -> tuple[Affine | None, int]:
        """A form with short numbers that, in the box, is at least the given one over a scale."""
        box, kept = self.box, {}
        for column, weight in weights.items():
            if self._ranges[column] == 0 and weight:
                low, high = box.lower[column].form, box.upper[column].form
                constant += weight * high.offset if weight > 0 else -weight * low.offset
            elif weight:
                kept[column] = weight
        if not kept:
            return None, 1
        unit, largest = math.gcd(*kept.values()), max(map(abs, kept.values()))
        if largest > unit << _BITS:
            unit = 1 << (largest.bit_length() - _BITS)
        for column, weight in kept.items():
            kept[column], extra = divmod(weight, unit)
            if extra:
                is_up = 2 * extra > unit  # the nearer number, unless the far bound makes that dear
                if min(extra, unit - extra) / unit * self._ranges[column] > 1:
                    is_up = not self._at_upper[column]
                if (side := box.side(column, 1 if is_up else -1)) is None:
                    return None, 1
                kept[column] += is_up
                if side.form.constant:
                    constant += (unit - extra if is_up else extra) * side.form.offset
        nodes, below = (
            sorted(z for z, w in kept.items() if w),
            1 << (largest // unit).bit_length() - 1,
        )
        offset = Fraction(constant, unit)
        if offset.denominator > 2**8:
            offset = Fraction(math.ceil(offset * 2**8), 2**8)
        fine = offset.denominator
        form = reduced(nodes, [kept[z] * fine for z in nodes], offset.numerator, below * fine)
        return form, unit * below


def _row_sum(rows: Iterable[tuple[Fact, int]]) -> tuple[dict[int, int], int]:
    """Of multiples of the facts' rows of whole numbers."""
    totals: dict[int, int] = defaultdict(int)
    constant = 0
    for (_, (nodes, weights, offset, _), *_), factor in rows:
        if factor:
            constant += factor * offset
            for column, weight in zip(nodes, weights, strict=True):
                totals[column] += factor * weight
    return totals, constant


def _as_integers(floats: list[float]) -> list[int]:
    """In the same proportions: exactly, if those are simple ones."""
    largest, common = max(map(abs, floats)), 1
    shares = [each / largest for each in floats]
    for share in shares:
        scaled = share * common
        if abs(scaled - round(scaled)) > 1e-12 * common:
            guess = Fraction(scaled).limit_denominator(_SHORT // common)
            common *= guess.denominator
            if abs(scaled - guess) > 1e-13 * common or not guess:
                common = 2**_MULTIPLIER_BITS * 2 ** -math.frexp(min(map(abs, shares)))[1]
                break
    return [round(share * common) for share in shares]


def _proof(
    system: System,
    box: Box,
    cut: Affine,
    scale: int,
    branch: tuple[list[tuple[Fact, int]], int],
    slacks: list[_Slack],
    shares: tuple[int, int],
) -> list[Step]:
    weights, constant = _row_sum(branch[0])
    first = Fact("side", Affine.of(weights, constant + branch[1]))
    steps = [system.step("integer_branch", first)]
    for case, (fact, share) in enumerate(zip((first, opposite(first)), shares, strict=True)):
        weighted = [(each.fact, each.shares[case] * each.fact.form.denominator) for each in slacks]
        steps += box.absorb(subtract(cut, [(fact, share), *weighted], scale)).steps()
    return steps
