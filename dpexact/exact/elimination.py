"""Exact systems by sparse elimination in Python, then FLINT on the dense remainder."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from flint import fmpq, fmpq_mat, fmpz_mat, nmod, nmod_mat

from .dense import PRIME, solve_dense
from .vectors import Vector

ALWAYS_DENSE = 12
_ONE = fmpq(1)


class Singular(Exception):
    """The rows do not determine one point."""


class _Reduction:
    """The sparse pivots on a matrix of any shape and rank, and the dense block that they leave."""

    def __init__(
        self, rows: Iterable[dict[int, Any]], size: int, one: Any, tick: Callable[[], None]
    ) -> None:
        """Each row holds its weights by column, and is used up. `one` says in which field."""
        self.size, self.one, self.tick = size, one, tick
        self.rest = dict(enumerate(rows))
        self.pivots: list[tuple[int, int, Any, dict[int, Any], list[tuple[int, Any]]]] = []
        if size > ALWAYS_DENSE:
            self._eliminate()
        # Empty rows and columns stay out of the block, which a large loose system would fill.
        self.rest = {position: row for position, row in self.rest.items() if row}
        self.columns = sorted(set().union(*self.rest.values()))
        entries = [row.get(column, 0) for row in self.rest.values() for column in self.columns]
        self.block = len(self.rest), len(self.columns), entries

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
        while queue and len(rest) > ALWAYS_DENSE:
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
            if not (len(self.pivots) + 1) % 8:
                self.tick()
            for other in self._pivot(row, column, holders, singles):
                heapq.heappush(queue, (len(holders[other]), other))

    def _pivot(
        self, row: int, column: int, holders: list[set[int]], singles: list[int]
    ) -> dict[int, Any]:
        others = self.rest.pop(row)
        for each in others:
            holders[each].discard(row)
        pivot = self.one * others.pop(column)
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


class Elimination(_Reduction):
    """A square matrix, given as the weights of each row by column."""

    def __init__(
        self, rows: Sequence[Mapping[int, int]], size: int, tick: Callable[[], None]
    ) -> None:
        super().__init__(map(dict, rows), size, _ONE, tick)
        self.kernel: Any
        try:
            self.kernel = fmpq_mat(fmpz_mat(*self.block))
        except TypeError:
            self.kernel = fmpq_mat(*self.block)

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
        return Vector.of(values)

    def express(self, target: Sequence[int]) -> Vector:
        """The multiples of the rows whose coefficients add up to the target."""
        left: list[Any] = list(target)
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
        return Vector.of(values)

    def _solve_kernel(self, matrix: Any, sides: list[Any]) -> list[Any]:
        if not len(self.rest) == len(self.columns) == self.size - len(self.pivots):
            raise Singular
        if not sides:
            return []
        try:
            return solve_dense(matrix, sides, self.tick)
        except ZeroDivisionError:
            raise Singular from None


def pivot_columns(matrix: Any) -> list[int]:
    if not matrix.nrows() or not matrix.ncols():
        return []
    reduced, rank = matrix.rref()
    columns, column = [], 0
    for row in range(rank):
        while not reduced[row, column]:
            column += 1
        columns.append(column)
    return columns


def independent_rows(
    rows: Sequence[Mapping[int, int]], size: int, tick: Callable[[], None]
) -> tuple[list[int], list[int]]:
    """Rows that are independent modulo a large prime, and columns whose unit rows complete them."""
    residues = ({c: nmod(w, PRIME) for c, w in row.items() if w % PRIME} for row in rows)
    reduction = _Reduction(residues, size, nmod(1, PRIME), tick)
    block, rest = nmod_mat(*reduction.block, PRIME), list(reduction.rest)
    kept = [row for row, *_ in reduction.pivots]
    kept += [rest[position] for position in pivot_columns(block.transpose())]
    covered = {reduction.columns[position] for position in pivot_columns(block)}
    covered.update(column for _, column, *_ in reduction.pivots)
    return kept, [column for column in range(size) if column not in covered]


def independent_columns(rows: Sequence[Sequence[int]]) -> list[int]:
    """Columns that are independent modulo a large prime, and so in truth; nearly always a basis."""
    return pivot_columns(nmod_mat(fmpz_mat(rows), PRIME))
