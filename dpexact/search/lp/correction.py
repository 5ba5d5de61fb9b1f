"""The correction LP of iterative refinement (Gleixner, Steffy and Wolter): an LP seen from one of
its vertices, magnified until HiGHS can see what is wrong there.

The unknowns are the steps away from the vertex, and the costs are the vertex's own multipliers.
Neither change moves the optimal basis, and each may be scaled at will.
Inequalities get slack columns, to carry their costs.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ...exact.linear import Row, Vector
from ..clock import Clock
from ..floats import Flags, FloatArray, Indices
from .running import add_rows, basis_of, new_highs, nonbasic, run, run_cold

_SCALING_PASSES = 6
_BASIC, _LOWER, _UPPER, _FREE = range(4)


class Wide(NamedTuple):
    """Floats with exponents of any size."""

    mantissas: FloatArray
    exponents: Indices

    @staticmethod
    def of(vector: Vector) -> Wide:
        numbers = [*vector.numerators, vector.denominator]
        try:
            floats, dropped = np.array(numbers, np.float64), 0
        except OverflowError:
            cuts = [max(0, each.bit_length() - 64) for each in numbers]
            floats = np.array([n >> cut for n, cut in zip(numbers, cuts, strict=True)], np.float64)
            dropped = np.array(cuts)  # type: ignore[assignment]
        mantissas, exponents = np.frexp(floats)
        exponents = exponents.astype(np.int64) + dropped
        return Wide(mantissas[:-1] / mantissas[-1], exponents[:-1] - exponents[-1])

    def floats(self, power: Any) -> FloatArray:
        """Times 2^power."""
        scaled: FloatArray = np.ldexp(self.mantissas, (self.exponents + power).clip(-900, 900))
        return scaled

    def magnified(self, power: int, far: int, farthest: int) -> FloatArray:
        """Times 2^power, but with entries past 2^far drawn in, so that none passes 2^farthest.

        Those keep their proportions, so that a long step still meets the right wall first.
        """
        exponents = self.exponents + power
        excess = max(0, exponents[self.mantissas != 0].max(initial=0) - farthest)
        return self.floats(power - (exponents - far).clip(0, excess))

    def largest(self, among: Flags) -> float:
        """The exponent of the largest entry among some."""
        chosen = self.exponents[among & (self.mantissas != 0)]
        return int(chosen.max()) if len(chosen) else -math.inf


class CorrectionLP:
    """Position `len(rows) + j` stands for the pin z_j = 0, as in the exact simplex method."""

    def __init__(self, rows: Sequence[Row], size: int, clock: Clock) -> None:
        self.count, self.size, self.clock = len(rows), size, clock
        self.lower, self.upper, self.general = _sorted_out(rows, size)
        self.equalities = np.array([row.equality for row in rows] + [True] * size, bool)
        lengths = [len(rows[position].columns) for position in self.general]
        owners = np.arange(len(lengths)).repeat(lengths)
        columns = np.fromiter(chain.from_iterable(rows[k].columns for k in self.general), np.intp)
        weights = Wide.of(Vector([w for k in self.general for w in rows[k].weights], 1))
        row_powers, column_powers = _scaling(owners, columns, weights.exponents, len(lengths), size)
        # One unit of HiGHS's variable for a row is this much of the row's own slack.
        leading = [row.weights[0] if len(row.weights) == 1 else 1 for row in rows]
        self.units = Wide.of(Vector(leading + [1] * size, 1))
        # The column of HiGHS's that stands for each row: its own, a slack column, or none.
        homes = [row.columns[0] if row.columns else 0 for row in rows] + list(range(size))
        self.homes = np.array(homes, np.intp)
        self.units.exponents[:] -= column_powers[self.homes]
        self.units.mantissas[self.general], self.units.exponents[self.general] = 1, row_powers
        self.is_loose = ~self.equalities[self.general]
        self.loose = self.general[self.is_loose]
        self.homes[self.general] = -1
        self.homes[self.loose] = size + np.arange(len(self.loose))
        self.width = size + len(self.loose)
        entries = weights.floats(-row_powers[owners] - column_powers[columns])
        self._matrix = lengths, columns, entries

    @cached_property
    def highs(self) -> Any:
        return _model(*self._matrix, self.size, np.flatnonzero(self.is_loose))

    def distances(self, slacks: Vector) -> Wide:
        """By position, how far inside each row the vertex lies, in HiGHS's units."""
        mantissas, exponents = Wide.of(slacks)
        units, powers = self.units.mantissas[: self.count], self.units.exponents[: self.count]
        return Wide(mantissas / np.abs(units), exponents - powers)

    def duals(self, basis: Sequence[int], duals: Vector) -> Wide:
        """The multipliers of the basis, in HiGHS's units. An equality's only adds a constant."""
        mantissas, exponents = Wide.of(duals)
        units, powers = self.units.mantissas[list(basis)], self.units.exponents[list(basis)]
        is_fixed = self.equalities[list(basis)] & (np.array(basis) < self.count)
        return Wide(np.where(is_fixed, 0, mantissas * np.abs(units)), exponents + powers)

    def solve(
        self, basis: Sequence[int], distances: FloatArray, duals: FloatArray, is_cold: bool
    ) -> Any:
        """HiGHS's status, from the vertex where the basis meets."""
        highs, tight = self.highs, np.array(basis, np.intp)
        signs, everything = np.sign(self.units.mantissas), np.arange(self.width, dtype=np.int32)
        walls = np.append(-distances * signs[: self.count], -math.inf)  # the last is for "none"
        lows = walls[np.append(self.lower, self.loose)]
        tops = np.full(self.width, math.inf)
        tops[: self.size] = np.where(self.upper < 0, math.inf, walls[self.upper])
        highs.changeColsBounds(self.width, everything, np.minimum(lows, tops), tops)
        for row, side in enumerate(np.where(self.is_loose, 0, walls[self.general]).tolist()):
            highs.changeRowBounds(row, side, side)
        housed = self.homes[tight] >= 0
        homes, slopes = self.homes[tight][housed], signs[tight][housed]
        costs = np.zeros(self.width)
        costs[homes] = duals[housed] * slopes
        highs.changeColsCost(self.width, everything, costs)
        if is_cold:
            highs.clearSolver()
            return run_cold(highs, self.clock)
        columns = np.full(self.width, _BASIC)
        columns[homes] = np.where(slopes > 0, _LOWER, _UPPER)
        columns[np.isinf(lows) & (columns == _LOWER)] = _UPPER
        columns[np.isinf(tops) & (columns == _UPPER)] = _FREE
        rows = np.where(self.is_loose | np.isin(self.general, tight), _LOWER, _BASIC)
        highs.setBasis(basis_of(rows.tolist(), columns.tolist()))
        return run(highs, self.clock)

    def basis(self) -> list[int]:
        """The rows and pins that meet where HiGHS ended; none if it has nothing to show."""
        found = nonbasic(self.highs, len(self.general), self.width)
        if found is None:
            return []
        counts = len(self.general), self.width, self.width
        rows, columns, at_upper = (
            np.isin(np.arange(n), list(f)) for n, f in zip(counts, found, strict=True)
        )
        rows[self.is_loose] &= columns[self.size :]
        first, second = np.where(
            at_upper[: self.size], [self.upper, self.lower], [self.lower, self.upper]
        )
        pins = self.count + np.arange(self.size)
        walls = np.where(first >= 0, first, np.where(second >= 0, second, pins))
        return [*self.general[rows].tolist(), *walls[columns[: self.size]].tolist()]


def _sorted_out(rows: Sequence[Row], size: int) -> tuple[Indices, Indices, Indices]:
    """The tightest lower and upper bound of each column, or -1, and the rows that are no bounds.

    A bound that contradicts another counts as a row, since HiGHS would not look at such an LP.
    """
    lower, upper, general = [-1] * size, [-1] * size, []

    def excess(first: int, second: int) -> int:
        """Positive if the first row's wall lies above the second's."""
        (_, (a,), b, _), (_, (c,), d, _) = rows[first], rows[second]
        return (d * a - b * c) * a * c

    for position, (columns, weights, _, equality) in enumerate(rows):
        if len(columns) != 1:
            general.append(position)
            continue
        low, high = lower[columns[0]], upper[columns[0]]
        raises, lowers = equality or weights[0] > 0, equality or weights[0] < 0
        if (raises and high >= 0 and excess(position, high) > 0) or (
            lowers and low >= 0 and excess(low, position) > 0
        ):
            general.append(position)
            continue
        if raises and (low < 0 or equality or excess(position, low) > 0):
            lower[columns[0]] = position
        if lowers and (high < 0 or equality or excess(high, position) > 0):
            upper[columns[0]] = position
    return np.array(lower, np.intp), np.array(upper, np.intp), np.array(general, np.intp)


def _scaling(
    rows: Indices, columns: Indices, exponents: Indices, count: int, size: int
) -> tuple[Indices, Indices]:
    """Powers of two to divide the rows and columns by, so that each one's largest entry is near 1.

    Geometric means go first: else one huge column would make all the others look like zeros.
    """
    row_lengths = np.bincount(rows, minlength=count).clip(1)
    column_lengths = np.bincount(columns, minlength=size).clip(1)
    by_column: Any = np.zeros(size)
    for _ in range(_SCALING_PASSES):
        by_row = np.bincount(rows, exponents - by_column[columns], count) / row_lengths
        by_column = np.bincount(columns, exponents - by_row[rows], size) / column_lengths
    row_powers = _largest_by(rows, exponents - np.rint(by_column).astype(int)[columns], count)
    return row_powers, _largest_by(columns, exponents - row_powers[rows], size)


def _largest_by(owners: Indices, exponents: Indices, count: int) -> Indices:
    largest = np.full(count, none := np.iinfo(np.int64).min)
    np.maximum.at(largest, owners, exponents)
    return np.where(largest == none, 0, largest)


def _model(
    lengths: list[int], columns: Indices, entries: FloatArray, size: int, loose: Indices
) -> Any:
    zeros = np.zeros(max(size, len(lengths)))
    highs = new_highs(zeros[:size], zeros[:size])
    add_rows(highs, (zeros, zeros), np.cumsum([0, *lengths]), columns, entries)
    count = len(loose)
    highs.addCols(count, zeros, zeros, zeros, count, np.arange(count), loose, -np.ones(count))
    return highs
