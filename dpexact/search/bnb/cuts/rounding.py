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
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....certificates.claims import Step
from ....model.graph import Affine, reduced
from ....rationals import to_float
from ...facts import Fact, Lemma, opposite
from ...floats import FloatArray, FloatRows
from ...lp.safe_bounds import subtract
from ..solver import Solver

_BITS = 20  # in a cut's largest coefficient
_CONSTANT_GRID = 2**8  # a longer constant is rounded up to a multiple of one over this
_SHORT = 2**22  # the largest common denominator that is looked for among the multipliers
_MULTIPLIER_BITS = 36  # of the smallest multiplier, where there is no such denominator
_WIDEST = 1e250  # multipliers that span more than this give no cut
LEAST_FRACTION = 0.01  # nearer to a whole number, a right side gives a cut that is all rounding

# Multiples of the facts' rows of whole numbers, which are their forms times their denominators.
_Multiples = list[tuple[Fact, int]]
# For each bound, the coefficient a_j of the column's distance from it, and whether that is whole.
_Distances = list[tuple[Fact, int, bool]]


class _Side(NamedTuple):
    """On one side of the branch, the cut is `share` times that side's fact, plus these rows,
    plus what the box takes up."""

    share: int
    rows: _Multiples


class Vertex:
    """The LP's solution, with the rows that hold everywhere and each column's nearer bound.

    `positions` has those rows' places in the LP, and `distances` how far that bound is.
    """

    def __init__(self, solver: Solver, point: FloatArray) -> None:
        self.system, self.point, lp = solver.system, point, solver.relaxation.lp
        self.box, self.limits = solver.relaxation.box.copy(), solver.limits()
        self.positions = [row for row in range(len(lp.rows)) if lp.is_global(row)]
        self.rows = [lp.rows[row] for row in self.positions]
        to_low, to_high = point + self.limits[0::2], self.limits[1::2] - point
        self.at_upper, self.distances = to_high < to_low, np.minimum(to_low, to_high).clip(0, None)
        # As lists, which are quicker to read one entry at a time.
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
        facts = [self.rows[k] for k in multiples]
        pairs = zip(facts, multiples.values(), strict=True)
        factors = _as_integers([m / to_float(fact.form.denominator) for fact, m in pairs])
        if factors is None:
            return None
        rows = [(fact, f << halvings) for fact, f in zip(facts, factors, strict=True) if f]
        totals, constant = _row_sum(rows)
        if (measured := self._from_bounds(totals, constant, at_upper)) is None:
            return None
        distances, right = measured
        scale = right.denominator
        divisor = abs(totals.get(pivot, 0) >> halvings) * scale
        if not divisor:
            return None
        if not LEAST_FRACTION < right.numerator % divisor / divisor < 1 - LEAST_FRACTION:
            return None
        distances = [(bound, a * scale, is_whole) for bound, a, is_whole in distances]
        rows = [(fact, factor * scale) for fact, factor in rows]
        return self._rounded(distances, rows, right.numerator, divisor)

    def _from_bounds(
        self, totals: dict[int, int], constant: int, at_upper: Mapping[int, bool]
    ) -> tuple[_Distances, Fraction] | None:
        """A sum of rows in the columns' distances from their bounds, and its right side b.

        None if a column has no bound.
        """
        distances: _Distances = []
        whole, fractional = -constant, Fraction(0)  # apart, since sums of fractions are slow
        for column, weight in totals.items():
            if not weight:
                continue
            sign = -1 if at_upper.get(column, self._at_upper[column]) else 1
            if (bound := self.box.side(column, sign)) is None:
                return None
            a, (_, _, offset, denominator) = sign * weight, bound.form
            distances.append((bound, a, self.system.is_integer[column] and denominator == 1))
            if denominator == 1:
                whole += a * offset
            else:
                fractional += Fraction(a * offset, denominator)
        return distances, whole + fractional

    def _rounded(
        self, distances: _Distances, rows: _Multiples, right: int, divisor: int
    ) -> Lemma | None:
        """With b = q d + r and a_j = q_j d + r_j, the cut is sum c_j s_j <= (d - r) q.

        For a whole s_j, c_j = (d - r) q_j + max(0, r_j - r); for another, c_j = min(a_j, 0). The
        branch is on sum p_j s_j <= q, where p_j is q_j for r_j <= r, q_j + 1 for more, or else 0.
        """
        system, (q, r) = self.system, divmod(right, divisor)
        rest = divisor - r

        def rounded(a: int, is_whole: bool) -> tuple[int, int]:
            """c_j and p_j."""
            if not is_whole:
                return min(a, 0), 0
            q_j, r_j = divmod(a, divisor)
            return (rest * q_j, q_j) if r_j <= r else (rest * q_j + r_j - r, q_j + 1)

        cut: _Multiples = []
        branch: _Multiples = []
        below, above = _Side(rest, []), _Side(r, [])
        for row, factor in rows:
            c, p = (0, 0) if row.equality else rounded(-factor, system.is_integral(row.form))
            cut.append((row, -c))
            branch.append((row, -p))
            below.rows.append((row, rest * p - c))
            above.rows.append((row, -factor - r * p - c))
        weights, whole = _row_sum(cut)
        constant: Fraction | int = whole + rest * q
        for bound, a, is_whole in distances:
            c, p = rounded(a, is_whole)
            (column,), (sign,), offset, denominator = bound.form
            weights[column] -= c if sign > 0 else -c
            constant -= c * offset if denominator == 1 else Fraction(c * offset, denominator)
            if p:
                branch.append((bound, -p))
        if (shortened := self._shortened(weights, constant)) is None:
            return None
        (form, scale), box = shortened, self.box

        def proof() -> list[Step]:
            slopes, offset = _row_sum(branch)
            at_most_q = Fact("side", Affine.of(slopes, offset + q))
            steps = [system.step("integer_branch", at_most_q)]
            for fact, side in ((at_most_q, below), (opposite(at_most_q), above)):
                weighted = [(row, factor * row.form.denominator) for row, factor in side.rows]
                steps += box.absorb(subtract(form, [(fact, side.share), *weighted], scale)).steps()
            return steps

        return system.lemma(Fact(system.fresh("u"), form, role="cut"), proof)

    def _shortened(
        self, weights: dict[int, int], constant: Fraction | int
    ) -> tuple[Affine, int] | None:
        """A form with short numbers that, in the box, is at least the given one over a scale."""
        box, kept = self.box, {}
        for column, weight in weights.items():
            if weight and self._ranges[column] == 0:  # a fixed column goes into the constant
                low, high = box.lower[column].form, box.upper[column].form
                constant += weight * high.offset if weight > 0 else -weight * low.offset
            elif weight:
                kept[column] = weight
        if not kept:
            return None
        # Each weight becomes a whole number of units, and a bound pays for the difference.
        unit, largest = math.gcd(*kept.values()), max(map(abs, kept.values()))
        if largest > unit << _BITS:
            unit = 1 << (largest.bit_length() - _BITS)
        for column, weight in kept.items():
            kept[column], extra = divmod(weight, unit)
            if extra:
                is_up = 2 * extra > unit  # the nearer number, unless the far bound makes that dear
                if min(extra, unit - extra) / unit * self._ranges[column] > 1:
                    is_up = not self._at_upper[column]
                if (bound := box.side(column, 1 if is_up else -1)) is None:
                    return None
                kept[column] += is_up
                if bound.form.constant:
                    constant += (unit - extra if is_up else extra) * bound.form.offset
        offset = Fraction(constant, unit)
        if offset.denominator > _CONSTANT_GRID:
            offset = Fraction(math.ceil(offset * _CONSTANT_GRID), _CONSTANT_GRID)
        power = 1 << ((largest // unit).bit_length() - 1)  # brings the largest weight near 1
        columns = sorted(z for z, weight in kept.items() if weight)
        numerators = [kept[z] * offset.denominator for z in columns]
        form = reduced(columns, numerators, offset.numerator, power * offset.denominator)
        return form, unit * power


def by_row(multiples: FloatArray) -> dict[int, float]:
    """Those that are not 0."""
    rows = np.flatnonzero(multiples)
    return dict(zip(rows.tolist(), multiples[rows].tolist(), strict=True))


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


def _as_integers(floats: list[float]) -> list[int] | None:
    """In the same proportions: exactly, if those are simple ones. None if floats have lost them."""
    sizes = [*map(abs, floats)]
    largest, smallest = max(sizes), min(sizes)
    if not sum(sizes) < _WIDEST * smallest:
        return None
    shares, common = [each / largest for each in floats], 1
    for share in shares:
        scaled = share * common
        if abs(scaled - round(scaled)) > 1e-12 * common:
            guess = Fraction(scaled).limit_denominator(_SHORT // common)
            common *= guess.denominator
            if abs(scaled - guess) > 1e-13 * common or not guess:
                common = 2 ** (_MULTIPLIER_BITS - math.frexp(smallest / largest)[1])
                break
    return [round(share * common) for share in shares]
