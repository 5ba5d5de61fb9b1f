"""Large sparse systems solved exactly from one floating factorisation (Wan's numeric lifting).

Each step solves for the exact residual in floats, and so adds some thirty bits to the solution.
Continued fractions then guess its denominator, and the guess is checked against the system.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from operator import mul
from typing import Any

import highspy
import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from .vectors import Rough, Vector

Integers = NDArray[Any]  # of Python's own integers, unless said otherwise
Digits = tuple[int, Integers]  # the integers times two to this power

_WORD = 62
_STEP = 32  # bits taken from each floating solve
_LEAST_GAIN = 3  # bits in a step; with fewer, elimination is the better way
_SPARE = 24  # bits by which a fraction must fit better than chance
_AGREEMENTS = 12  # each has about an even chance, or better, to show a missing factor


class IllConditioned(Exception):
    """The floats cannot tell the matrix from a singular one."""


class _Sparse:
    """An integer matrix, cut into slices of bits whose products with a step fit in a word."""

    def __init__(self, rows: Any, columns: Any, entries: Integers, width: int) -> None:
        order = np.argsort(rows, kind="stable")
        lengths = np.bincount(rows)
        self.columns, self.entries = columns[order], entries[order]
        self.starts = np.cumsum(lengths) - lengths
        self.bits = _WORD - _STEP - int(lengths.max()).bit_length()
        shifts, mask = range(0, width, self.bits), (1 << self.bits) - 1
        slices = [(self.entries >> shift) & mask for shift in shifts[:-1]]
        self.slices = np.array([self.entries >> shifts[-1], *reversed(slices)], np.int64)

    def times(self, step: NDArray[np.int64]) -> Integers:
        parts = np.add.reduceat(self.slices * step[self.columns], self.starts, 1).astype(object)
        total: Integers = parts[0]
        for part in parts[1:]:
            total = (total << self.bits) + part
        return total

    def maps(self, vector: Sequence[Any], sides: Sequence[Any]) -> bool:
        """Whether the matrix times the vector is exactly the sides."""
        entries, columns = self.entries.tolist(), self.columns.tolist()
        starts = self.starts.tolist()
        return all(
            sum(map(mul, entries[a:b], map(vector.__getitem__, columns[a:b]))) == side
            for a, b, side in zip(starts, [*starts[1:], len(entries)], sides, strict=True)
        )


class Lifting:
    """A square matrix, given as the weights of each row by column. Raises IllConditioned."""

    def __init__(self, rows: Sequence[Mapping[int, int]], tick: Callable[[], None]) -> None:
        self.size, self.tick = len(rows), tick
        lengths = [len(row) for row in rows]
        owners = np.arange(self.size).repeat(lengths)
        columns = np.fromiter(chain.from_iterable(rows), np.intp)
        if not all(lengths) or not np.bincount(columns, minlength=self.size).all():
            raise IllConditioned
        entries = np.array([*chain.from_iterable(row.values() for row in rows)], object)
        bits = np.fromiter(map(int.bit_length, entries), np.int64)
        # Powers of two give the largest entry of every row and column the same width.
        self.width = int(bits.max())
        row_shifts = self._shifts(owners, bits)
        column_shifts = self._shifts(columns, bits + row_shifts[owners])
        entries <<= (row_shifts[owners] + column_shifts[columns]).astype(object)
        self.shifts = row_shifts.astype(object), column_shifts.astype(object)
        self.matrices = (
            _Sparse(owners, columns, entries, self.width),
            _Sparse(columns, owners, entries, self.width),
        )
        self.floats = _FloatFactor(owners, columns, (entries / (1 << self.width)).astype(float))
        self.denominator = 1  # of the last solution: the next one's is likely to be much the same
        self.random = random.Random(0)

    def solve(self, sides: Sequence[int], transposed: bool, enough: float = math.inf) -> Vector:
        """The exact solution, or a Rough one if it has not shown itself after `enough` bits."""
        matrix, before, after = self.matrices[transposed], *self.shifts[:: -1 if transposed else 1]
        residual = right = np.array(sides, object) << before
        steps: list[Digits] = []
        places, next_look, last = 0, 2 * _STEP, math.inf  # the residual is over 2^places
        while top := max(residual.max(), -residual.min()).bit_length():
            self.tick()
            excess = max(0, top - _WORD)
            floats = np.ldexp((residual >> excess if excess else residual).astype(float), -_WORD)
            correction = self.floats.solve(floats, transposed)
            exponent = math.frexp(np.abs(correction).max())[1] - _STEP
            step = np.rint(np.ldexp(correction, -exponent)).astype(np.int64)
            power = exponent + excess + _WORD - self.width
            if power - places > last - _LEAST_GAIN:
                raise IllConditioned
            steps.append((last := power - places, step))
            if power >= 0:
                residual = residual - (matrix.times(step) << power)
            else:
                residual, places = (residual << -power) - matrix.times(step), places - power
            if places >= next_look:
                steps = [_added(steps)]
                if found := self._recognised(steps[0][1] >> _STEP, places - _STEP, matrix, right):
                    return Vector((found[0] << after).tolist(), found[1])
                if places >= enough + 2 * self.width:  # shifts and weights magnify the error
                    return Rough((steps[0][1] << after).tolist(), 1 << places)
                known = self.denominator.bit_length() + 8 * _STEP
                next_look = min(places * 5 // 4 + _STEP, known if places < known else 2 * places)
        power, digits = _added([*steps, (0, np.zeros(self.size, object))])
        return Vector((digits << after).tolist(), 1 << -power)

    def _shifts(self, owners: Any, bits: Any) -> Any:
        widest = np.zeros(self.size, np.int64)
        np.maximum.at(widest, owners, bits)
        return self.width - widest

    def _recognised(
        self, digits: Integers, places: int, matrix: _Sparse, sides: Integers
    ) -> tuple[Integers, int] | None:
        """The solution as numerators and a denominator, if digits / 2^places is close enough.

        Random combinations of the entries have the common denominator, or most of its factors.
        """
        denominator = self.denominator if self.denominator.bit_length() < places else 1
        agreements, error = 0, self.size.bit_length() + 9
        while agreements < _AGREEMENTS:
            mixture = sum(map(mul, self.random.randbytes(self.size), digits))
            uncertain = error + denominator.bit_length()
            factor = _denominator(mixture * denominator, places, uncertain, self.tick)
            if factor is None:
                return None
            denominator, agreements = denominator * factor, (agreements + 1) * (factor == 1)
        kept = denominator.bit_length() + 8
        long, half = fmpz(denominator), fmpz(1) << (kept - 1)
        numerators = [(long * each + half) >> kept for each in digits >> (places - kept)]
        if not matrix.maps(numerators, [long * each for each in sides]):
            return None
        self.denominator = denominator
        return np.array([*map(int, numerators)], object), denominator


def _added(steps: list[Digits]) -> Digits:
    """The sum, by halves, so that no long number is shifted often."""
    if len(steps) == 1:
        return steps[0][0], steps[0][1].astype(object)
    halves = _added(steps[: len(steps) // 2]), _added(steps[len(steps) // 2 :])
    (low, fine), (high, coarse) = sorted(halves, key=lambda half: half[0])
    return low, (coarse << (high - low)) + fine


def _denominator(number: int, places: int, uncertain: int, tick: Callable[[], None]) -> int | None:
    """By continued fractions, the denominator of the one short fraction near number / 2^places.

    The number's last `uncertain` bits may be wrong. None if no fraction fits well enough.
    """
    longest = (places - uncertain - _SPARE) // 2
    above, below, previous, current, count = 1 << places, number % (1 << places), 0, 1, 0
    while (length := current.bit_length()) <= longest:
        if below.bit_length() <= length + uncertain:
            return current
        quotient, remainder = divmod(above, below)
        above, below, previous, current = below, remainder, current, previous + quotient * current
        if not (count := count + 1) % 1024:
            tick()
    return None


class _FloatFactor:
    """HiGHS's sparse LU, reached by making the matrix the basis of an LP that is never run."""

    def __init__(self, rows: Any, columns: Any, entries: Any) -> None:
        size = int(rows[-1]) + 1
        zeros, starts = np.zeros(size), np.searchsorted(rows, np.arange(size))
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs = highs
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("small_matrix_value", 1e-12)
        self.highs.addVars(size, zeros, zeros)
        self.highs.addRows(size, zeros, zeros, len(entries), starts, columns, entries)
        basis = highspy.HighsBasis()
        basis.col_status = [highspy.HighsBasisStatus.kBasic] * size
        basis.row_status = [highspy.HighsBasisStatus.kLower] * size
        basis.alien = False
        self.highs.setBasis(basis)
        status, self.order = self.highs.getBasicVariables()
        if status != highspy.HighsStatus.kOk or self.order.min() < 0:
            raise IllConditioned
        # A singular matrix can pass the factorisation, but not a side outside its range.
        sides = 1 + np.sqrt(np.arange(size) + np.pi) * 1000 % 1  # as good as random
        reached = np.bincount(rows, entries * self.solve(sides, False)[columns])
        if not np.abs(reached - sides).max() < 1e-3:
            raise IllConditioned

    def solve(self, sides: NDArray[np.float64], transposed: bool) -> NDArray[np.float64]:
        scale = np.abs(sides).max()  # HiGHS drops tiny values
        if transposed:
            solution = self.highs.getBasisTransposeSolve(sides[self.order] / scale)[1]
        else:
            solution = np.empty(len(sides))
            solution[self.order] = self.highs.getBasisSolve(sides / scale)[1]
        if not 0 < np.abs(solution).max() < 1e100:
            raise IllConditioned
        scaled: NDArray[np.float64] = solution * scale
        return scaled
