"""Rows of integers, and exact square systems of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import compress
from operator import mul, neg
from typing import Any, NamedTuple

from flint import fmpq, fmpz

from ..rationals import common_denominator
from .elimination import ALWAYS_DENSE, Elimination, Singular, independent_rows
from .lifting import IllConditioned, Lifting
from .vectors import Vector

__all__ = ["Factor", "Row", "Singular", "Vector", "meeting_point"]

_LIFT_ROWS, _LIFT_ENTRIES = 100, 800  # on a smaller nucleus, elimination is faster than lifting
_LONG = 3000  # bits
_PACE = 256  # substitutions between two ticks

_Pivot = tuple[int, int, int]  # a row's position, a column, and the weight where they meet


class Row(NamedTuple):
    """weights . z + constant >= 0, or == 0, over the listed columns."""

    columns: tuple[int, ...]
    weights: tuple[int, ...]
    constant: int
    equality: bool = False

    @staticmethod
    def of(
        weights: Sequence[Fraction | int], constant: Fraction | int, equality: bool = False
    ) -> tuple[Row, int]:
        """A dense rational row times the positive integer that clears it, and that integer."""
        (*scaled, offset), scale = common_denominator([*weights, constant])
        columns = tuple(column for column, weight in enumerate(scaled) if weight)
        return Row(columns, tuple(filter(None, scaled)), offset, equality), scale

    def dot(self, numerators: Sequence[int]) -> int:
        total: int = sum(map(mul, self.weights, map(numerators.__getitem__, self.columns)))
        return total

    def negated(self) -> Row:
        return Row(self.columns, tuple(map(neg, self.weights)), -self.constant, self.equality)


class Factor:
    """The rows' coefficients, prepared for solving on either side.

    Rows with one unknown left are solved first, and columns with one row left are solved last.
    Only the nucleus between them needs elimination, or lifting where it is large.
    """

    def __init__(
        self, rows: Sequence[Row], size: int, tick: Callable[[], None] = lambda: None
    ) -> None:
        """`tick` is called now and then during long work, and may raise to stop it."""
        self.rows, self.size, self.tick = rows, size, tick
        self._first: list[_Pivot] = []
        self._last: list[_Pivot] = []
        self._inner: Sequence[int] = range(len(rows))
        self._columns: Sequence[int] = range(size)
        if size > ALWAYS_DENSE:
            self._peel()
        if self._first or self._last:
            places = {column: place for place, column in enumerate(self._columns)}
            pairs = (zip(*rows[each][:2], strict=True) for each in self._inner)
            self._nucleus = [{places[c]: w for c, w in row if c in places} for row in pairs]
        else:
            self._nucleus = [dict(zip(row.columns, row.weights, strict=True)) for row in rows]
        self._lifting: Lifting | None = None
        self._eliminated: Elimination | None = None
        is_large = len(self._inner) >= _LIFT_ROWS and sum(map(len, self._nucleus)) >= _LIFT_ENTRIES
        if is_large and len(rows) == size:
            with suppress(IllConditioned):  # elimination then does the work
                self._lifting = Lifting(self._nucleus, tick)

    def solve(self, sides: Sequence[int], enough: float = math.inf) -> Vector:
        """The z with row . z equal to each side. It may be Rough, to `enough` bits."""
        if not self._first and not self._last:
            return self._solve_nucleus(sides, False, enough)
        rows = self.rows
        values: list[Any] = [0] * self.size
        self._substitute(self._first, sides, values, 1)
        right = Vector.of([sides[each] - rows[each].dot(values) for each in self._inner])
        inner = self._solve_nucleus(right.numerators, False, enough)
        # With the one long denominator set aside, those that remain are short and cheap.
        scale = _quick(inner.denominator * right.denominator)
        values = [each and each * scale for each in values]
        for column, value in zip(self._columns, inner.numerators, strict=True):
            values[column] = value
        self._substitute(self._last[::-1], sides, values, scale)
        return type(inner)(*Vector.of(values, int(scale)))

    def express(self, target: Row, enough: float = math.inf) -> Vector:
        """The multiples of the rows whose coefficients add up to the target's."""
        left: list[Any] = [0] * self.size
        for column, weight in zip(target.columns, target.weights, strict=True):
            left[column] = weight
        if not self._first and not self._last:
            return self._solve_nucleus(left, True, enough)
        values: list[Any] = [0] * len(self.rows)
        self._take_away(self._last, left, values)
        right = Vector.of([left[column] for column in self._columns])
        inner = self._solve_nucleus(right.numerators, True, enough)
        scale = _quick(inner.denominator * right.denominator)
        left, values = ([each and each * scale for each in part] for part in (left, values))
        for position, share in zip(self._inner, inner.numerators, strict=True):
            if share:
                values[position] = share
                self._subtract(position, _quick(share), left)
        self._take_away(self._first[::-1], left, values)
        return type(inner)(*Vector.of(values, int(scale)))

    def independent(self) -> tuple[list[int], list[int]]:
        """The positions of independent rows, and the columns whose unit rows complete a basis.

        The test is modulo a prime, so very rarely a further row is independent too.
        """
        if self._lifting is not None:
            return list(range(self.size)), []
        kept, missing = independent_rows(self._nucleus, len(self._columns), self.tick)
        outer = [position for position, _, _ in (*self._first, *self._last)]
        return outer + [self._inner[k] for k in kept], [self._columns[k] for k in missing]

    def _solve_nucleus(self, sides: Sequence[int], transposed: bool, enough: float) -> Vector:
        if len(self.rows) != self.size:
            raise Singular
        if self._lifting is not None:
            with suppress(IllConditioned):
                return self._lifting.solve(sides, transposed, enough)
            self._lifting = None
        if self._eliminated is None:
            self._eliminated = Elimination(self._nucleus, len(self._columns), self.tick)
        elimination = self._eliminated
        return elimination.express(sides) if transposed else elimination.solve(sides)

    def _substitute(
        self, pivots: list[_Pivot], sides: Sequence[int], values: list[Any], scale: Any
    ) -> None:
        for count, (position, column, weight) in enumerate(pivots, 1):
            if not count % _PACE:
                self.tick()
            row, side = self.rows[position], sides[position]
            if left := (side and side * scale) - (len(row.columns) > 1 and row.dot(values)):
                values[column] = _quotient(left, weight)

    def _take_away(self, pivots: list[_Pivot], left: list[Any], values: list[Any]) -> None:
        for count, (position, column, weight) in enumerate(pivots, 1):
            if not count % _PACE:
                self.tick()
            if left[column]:
                values[position] = share = _quotient(left[column], weight)
                if len(self.rows[position].columns) > 1:  # the pivot's column is not read again
                    self._subtract(position, share, left)

    def _subtract(self, position: int, share: Any, left: list[Any]) -> None:
        columns, weights, _, _ = self.rows[position]
        for column, weight in zip(columns, weights, strict=True):
            left[column] -= share * weight

    def _peel(self) -> None:
        rows, unknown, unused = self.rows, [True] * self.size, [True] * len(self.rows)
        # Most rows of a basis are bounds. With their columns known first, less is left to index.
        for position, (columns, weights, _, _) in enumerate(rows):
            if len(columns) == 1 and unknown[columns[0]]:
                self._first.append((position, columns[0], weights[0]))
                unknown[columns[0]] = unused[position] = False
        holders: list[list[int]] = [[] for _ in range(self.size)]
        lengths = [0] * len(rows)
        for position in compress(range(len(rows)), unused):
            for column in filter(unknown.__getitem__, rows[position].columns):
                holders[column].append(position)
                lengths[position] += 1
        singles = [position for position, length in enumerate(lengths) if length == 1]
        for position in singles:
            if lengths[position] == 1:
                columns, weights, _, _ = rows[position]
                place = [*map(unknown.__getitem__, columns)].index(True)
                self._first.append((position, columns[place], weights[place]))
                unknown[columns[place]] = unused[position] = False
                for other in holders[columns[place]]:
                    lengths[other] -= 1
                    if lengths[other] == 1:
                        singles.append(other)
        lengths = list(map(len, holders))
        singles = [column for column, length in enumerate(lengths) if length == 1]
        for column in singles:
            if lengths[column] == 1 and unknown[column]:
                position = next(filter(unused.__getitem__, holders[column]))
                columns, weights, _, _ = rows[position]
                self._last.append((position, column, weights[columns.index(column)]))
                unknown[column] = unused[position] = False
                for other in columns:
                    lengths[other] -= 1
                    if lengths[other] == 1:
                        singles.append(other)
        self._inner = list(compress(range(len(rows)), unused))
        self._columns = list(compress(range(self.size), unknown))


def meeting_point(
    rows: Sequence[Row], start: Sequence[Fraction], tick: Callable[[], None]
) -> tuple[Fraction, ...]:
    """Where a largest independent set of the rows is 0, with other coordinates as they start."""
    kept, missing = Factor(rows, len(start), tick).independent()
    chosen = [rows[position] for position in kept]
    chosen += [Row((c,), (start[c].denominator,), -start[c].numerator) for c in missing]
    return Factor(chosen, len(start), tick).solve([-row.constant for row in chosen]).fractions()


def _quotient(value: Any, weight: int) -> Any:
    if weight in (1, -1):
        return value if weight > 0 else -value
    if type(value) is fmpq:
        return value / weight
    return fmpq(value, weight) if value % weight else value // weight


def _quick(number: int) -> Any:
    """The number in the faster type: Python's integer while it is short, and FLINT's after that."""
    return number if number.bit_length() < _LONG else fmpz(number)
