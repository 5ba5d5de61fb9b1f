"""Exact square systems: sparse elimination in Python, then FLINT on the dense remainder."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, fmpz_mat

from ..rationals import common_denominator

_ALWAYS_DENSE = 12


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
        return Row(self.columns, tuple(-w for w in self.weights), -self.constant, self.equality)


class Vector(NamedTuple):
    numerators: list[int]
    denominator: int

    def fractions(self, count: int | None = None) -> tuple[Fraction, ...]:
        return tuple(Fraction(each, self.denominator) for each in self.numerators[:count])


def to_fmpq(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: Any) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


class Singular(Exception):
    """The rows do not determine one point."""


class Factor:
    """The rows' coefficients, prepared for solving on either side."""

    def __init__(
        self, rows: Sequence[Row], size: int, tick: Callable[[], None] = lambda: None
    ) -> None:
        """`tick` is called now and then during long work, and may raise to stop it."""
        self.size, self.tick = size, tick
        self.rest: dict[int, dict[int, Any]] = {
            position: dict(zip(row.columns, row.weights, strict=True))
            for position, row in enumerate(rows)
        }
        self.pivots: list[tuple[int, int, Any, dict[int, Any], list[tuple[int, Any]]]] = []
        if size > _ALWAYS_DENSE:
            self._eliminate()
        done = {column for _, column, *_ in self.pivots}
        self.columns = [column for column in range(size) if column not in done]
        entries = [row.get(column, 0) for row in self.rest.values() for column in self.columns]
        self.kernel: Any
        try:
            self.kernel = fmpq_mat(fmpz_mat(len(self.rest), len(self.columns), entries))
        except TypeError:
            self.kernel = fmpq_mat(len(self.rest), len(self.columns), entries)

    def solve(self, sides: Sequence[int]) -> Vector:
        """The z with row . z equal to each side."""
        right: list[Any] = list(sides)
        for row, _, _, _, updates in self.pivots:
            if right[row]:
                for other, factor in updates:
                    right[other] -= factor * right[row]
        values: list[Any] = [0] * self.size
        solved = self._solve_kernel(self.kernel, [right[row] for row in self.rest])
        for column, value in zip(self.columns, solved, strict=True):
            values[column] = value
        for row, column, pivot, others, _ in reversed(self.pivots):
            known = sum(weight * values[other] for other, weight in others.items())
            values[column] = (right[row] - known) / pivot
        return _over_one_denominator(values)

    def express(self, target: Row) -> Vector:
        """The multiples of the rows whose coefficients add up to the target's."""
        left: list[Any] = [0] * self.size
        for column, weight in zip(target.columns, target.weights, strict=True):
            left[column] = weight
        values: list[Any] = [0] * self.size
        for row, column, pivot, others, _ in self.pivots:
            if left[column]:
                values[row] = share = left[column] / pivot
                for other, weight in others.items():
                    left[other] -= share * weight
        solved = self._solve_kernel(self.kernel.transpose(), [left[c] for c in self.columns])
        for row, value in zip(self.rest, solved, strict=True):
            values[row] = value
        for row, _, _, _, updates in reversed(self.pivots):
            for other, factor in updates:
                values[row] -= factor * values[other]
        return _over_one_denominator(values)

    def independent(self) -> tuple[list[int], list[int]]:
        """A largest independent set of the rows, and columns whose unit rows complete it."""
        rest = list(self.rest)
        kept = [row for row, *_ in self.pivots]
        kept += [rest[position] for position in pivot_columns(self.kernel.transpose())]
        covered = set(pivot_columns(self.kernel))
        return kept, [c for position, c in enumerate(self.columns) if position not in covered]

    def _solve_kernel(self, matrix: Any, sides: list[Any]) -> list[Any]:
        if len(self.rest) != len(self.columns):
            raise Singular
        if not sides:
            return []
        try:
            return list(matrix.solve(fmpq_mat(len(sides), 1, sides)).entries())
        except ZeroDivisionError:
            raise Singular from None

    def _eliminate(self) -> None:
        """Pivot on short rows and columns for as long as that is cheaper than dense work."""
        rest = self.rest
        holders: list[set[int]] = [set() for _ in range(self.size)]
        for position, entries in rest.items():
            for column in entries:
                holders[column].add(position)
        queue = [(len(rows), column) for column, rows in enumerate(holders)]
        heapq.heapify(queue)
        singles = [position for position, entries in rest.items() if len(entries) == 1]
        while queue and len(rest) > _ALWAYS_DENSE:
            if singles:
                row = singles.pop()
                if len(rest.get(row, ())) != 1:
                    continue
                (column,) = rest[row]
            else:
                count, column = heapq.heappop(queue)
                if not count or count != len(holders[column]):
                    continue
                row = min(holders[column], key=lambda each: len(rest[each]))
                if (count - 1) * (len(rest[row]) - 1) > 2 * len(rest):
                    break
            if not (len(self.pivots) + 1) % 64:
                self.tick()
            for other in self._pivot(row, column, holders, singles):
                heapq.heappush(queue, (len(holders[other]), other))

    def _pivot(
        self, row: int, column: int, holders: list[set[int]], singles: list[int]
    ) -> dict[int, Any]:
        others = self.rest.pop(row)
        for each in others:
            holders[each].discard(row)
        pivot = fmpq(1) * others.pop(column)
        updates = []
        for position in holders[column]:
            entries = self.rest[position]
            factor = entries.pop(column) / pivot
            updates.append((position, factor))
            for other, weight in others.items():
                if value := entries.get(other, 0) - factor * weight:
                    entries[other] = value
                    holders[other].add(position)
                else:
                    del entries[other]
                    holders[other].discard(position)
            if len(entries) == 1:
                singles.append(position)
        holders[column] = set()
        self.pivots.append((row, column, pivot, others, updates))
        return others


def _over_one_denominator(values: list[Any]) -> Vector:
    numerators, denominator = fmpq_mat(len(values), 1, values).numer_denom()
    return Vector(list(map(int, numerators.entries())), int(denominator))


def pivot_columns(matrix: Any) -> list[int]:
    if not matrix.nrows() or not matrix.ncols():
        return []
    reduced, rank = matrix.rref()
    return [next(c for c, entry in enumerate(row) if entry) for row in reduced.tolist()[:rank]]
