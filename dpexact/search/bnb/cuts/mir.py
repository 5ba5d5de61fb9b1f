"""Complemented mixed-integer rounding, with aggregation (Marchand and Wolsey).

Each row is added to others until the continuous variables that lie far from their bounds cancel.
A bound may be a variable one, as in x <= 40 y, which is how flow covers arise. All rows are tried
at once in floats, and only the best combinations are rounded exactly.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...facts import Lemma
from ...floats import FloatArray, Indices
from ...lp.interface import LPSolution
from ...parameters import CUTS_PER_ROUND, LEAST_EFFICACY
from ..solver import Separator
from .rounding import LEAST_FRACTION, Vertex

_MOST_ROWS = 6  # in one combination
_DIVISORS = 6  # tried for each
_MOST_ENTRIES = 4_000_000  # of the dense matrix
_ZERO = 1e-9


class _Choice(NamedTuple):
    efficacy: float
    multiples: FloatArray
    pivot: int
    halvings: int


class MirCuts(Separator):
    name = "MIR cuts"
    patience = 2

    def applies(self) -> bool:
        size = len(self.relaxation.lp.rows) * self.system.size
        return bool(self.system.integers) and size <= _MOST_ENTRIES

    @np.errstate(all="ignore")
    def apply(self, lp: LPSolution) -> list[Lemma]:
        vertex, best = Vertex(self.solver, lp.point), dict[int, _Choice]()
        sums = _Aggregations(vertex)
        for _ in range(_MOST_ROWS):
            self.clock.tick()
            for start, choice in sums.best_roundings().items():
                if start not in best or choice.efficacy > best[start].efficacy:
                    best[start] = choice
            if not sums.add_rows():
                break
        distinct = {round(choice.efficacy, 9): choice for choice in best.values()}
        cuts = []
        for efficacy in sorted(distinct, reverse=True)[: 2 * CUTS_PER_ROUND]:
            _, multiples, pivot, halvings = distinct[efficacy]
            used = np.flatnonzero(multiples)
            weighted = dict(zip(used.tolist(), multiples[used].tolist(), strict=True))
            cuts.append(vertex.cut(weighted, pivot, halvings))
        return [*filter(None, cuts)]


class _Aggregations:
    """One combination for each starting row: `multiples` of the rows, and their `totals`."""

    def __init__(self, vertex: Vertex) -> None:
        self.vertex, rows, size = vertex, vertex.floats, vertex.system.size
        self.is_integer = np.array(vertex.system.is_integer)
        self.is_equality = np.array([fact.equality for fact in vertex.rows], bool)
        self.slacks = np.where(self.is_equality, 0, rows.values(vertex.point).clip(0, None))
        self.matrix = np.zeros((rows.count, size))
        self.matrix[rows.rows, rows.columns] = rows.weights
        self.norms = np.sqrt(np.square(self.matrix).sum(axis=1)) + 1e-300
        self.distances = np.where(self.is_integer, 0, vertex.distances)
        self.bounded, self.bounding = self._variable_bounds()
        # Earlier cuts are left out, since cuts of cuts grow dense and long.
        self.is_usable = np.array([not fact.name.startswith("u") for fact in vertex.rows], bool)
        self.is_usable[self.bounding] = False
        is_inside = np.bincount(rows.rows, vertex.distances[rows.columns] > 1e-6, rows.count) > 0
        self.starts = np.flatnonzero(self.is_usable & is_inside & (self.slacks < self.norms))
        self.multiples = np.zeros((len(self.starts), rows.count))
        self.multiples[np.arange(len(self.starts)), self.starts] = 1
        self.totals = self.matrix[self.starts]

    def _variable_bounds(self) -> tuple[Indices, Indices]:
        """The continuous columns that are nearer to a bound by one integer, and those rows."""
        rows, found = self.vertex.floats, {}
        pairs = np.flatnonzero((np.diff(rows.starts) == 2) & ~self.is_equality)
        first = rows.starts[pairs]
        is_mixed = self.is_integer[rows.columns[first]] != self.is_integer[rows.columns[first + 1]]
        entries = (first + self.is_integer[rows.columns[first]])[is_mixed]
        distances = self.slacks[pairs[is_mixed]] / np.abs(rows.weights[entries])
        for row, column, distance in zip(
            pairs[is_mixed], rows.columns[entries], distances, strict=True
        ):
            is_tie = distance < self.distances[column] + 1e-9 and self.vertex.point[column] > 1e-9
            if distance < self.distances[column] - 1e-9 or (is_tie and column not in found):
                found[column], self.distances[column] = row, distance
        return np.array([*found], np.intp), np.array([*found.values()], np.intp)

    def add_rows(self) -> bool:
        """Cancel each combination's farthest continuous column, and drop those that have none."""
        far = np.flatnonzero(self.distances > 1e-6)
        if not len(far) or not len(self.starts):
            return False
        reach = np.where(np.abs(self.totals[:, far]) > _ZERO, self.distances[far].clip(0, 1e30), 0)
        columns, everyone = far[reach.argmax(axis=1)], np.arange(len(self.starts))
        merits = self.is_usable / (
            1e-3 + self.slacks / self.norms + 1e-6 * np.count_nonzero(self.matrix, axis=1)
        )
        options = np.where((self.matrix[:, columns].T != 0) & (self.multiples == 0), merits, 0)
        rows = options.argmax(axis=1)
        kept = np.flatnonzero((reach.max(axis=1) > 0) & (options[everyone, rows] > 0))
        rows, columns = rows[kept], columns[kept]
        factors = -self.totals[kept, columns] / self.matrix[rows, columns]
        self.starts, self.multiples = self.starts[kept], self.multiples[kept]
        self.multiples[np.arange(len(kept)), rows] = factors
        self.totals = self.totals[kept] + factors[:, None] * self.matrix[rows]
        return bool(len(kept))

    def best_roundings(self) -> dict[int, _Choice]:
        """By starting row, the divisor whose cut is violated most, if any is."""
        vertex, count = self.vertex, len(self.starts)
        multiples, totals = self.multiples.copy(), self.totals.copy()
        if len(self.bounded):
            factors = -totals[:, self.bounded] / self.matrix[self.bounding, self.bounded]
            multiples[:, self.bounding] += factors
            partners = np.flatnonzero(self.is_integer & self.matrix[self.bounding].any(axis=0))
            totals[:, partners] += factors @ self.matrix[np.ix_(self.bounding, partners)]
            totals[:, self.bounded] = 0
        owners, columns = np.nonzero(np.abs(totals) > _ZERO)
        weights = totals[owners, columns] * np.where(vertex.at_upper[columns], -1, 1)
        values, is_whole = vertex.distances[columns], self.is_integer[columns]
        right = np.bincount(owners, weights * values, count) - multiples @ self.slacks
        # Of the continuous terms, only those with a negative coefficient stay in the cut.
        falling, by_row = (
            np.where(is_whole, 0, weights.clip(None, 0)),
            -multiples.clip(0, None) * ~self.is_equality,
        )
        rest = np.bincount(owners, falling * values, count) + by_row @ self.slacks
        squares = (
            np.bincount(owners, falling**2, count) + by_row**2 @ np.minimum(self.norms, 1) ** 2
        )
        owners, columns, weights, values = (
            each[is_whole] for each in (owners, columns, weights, values)
        )

        def efficacies(divisors: FloatArray) -> FloatArray:
            floor, scaled = np.floor(right / divisors), weights / divisors[owners]
            part, floors = right / divisors - floor, np.floor(scaled + _ZERO)
            cut = floors + (scaled - floors - part[owners]).clip(0, None) / (1 - part[owners])
            scale = divisors * (1 - part)
            excess = np.bincount(owners, cut * values, count) + rest / scale - floor
            found = excess / np.sqrt(np.bincount(owners, cut**2, count) + squares / scale**2)
            return np.where(np.abs(part - 0.5) < 0.5 - 2 * LEAST_FRACTION, np.nan_to_num(found), 0)

        inside = np.flatnonzero(values > 1e-6)
        inside = inside[np.lexsort((-values[inside], owners[inside]))]
        ranks = np.arange(len(inside)) - np.searchsorted(owners[inside], owners[inside])
        best, divisors, pivots = np.zeros(count), np.full(count, np.nan), np.zeros(count, np.intp)
        for rank in range(min(_DIVISORS, ranks.max(initial=-1) + 1)):
            entries, trial = inside[ranks == rank], np.full(count, np.nan)
            trial[owners[entries]] = np.abs(weights[entries])
            found = efficacies(trial)
            entries = entries[(found > best)[owners[entries]]]
            won = owners[entries]
            best[won], divisors[won], pivots[won] = found[won], trial[won], columns[entries]
        trials = np.array([best, *(efficacies(divisors / 2**k) for k in (1, 2, 3))])
        best, halvings = trials.max(axis=0, initial=0), trials.argmax(axis=0)
        return {
            int(self.starts[k]): _Choice(best[k], multiples[k], int(pivots[k]), int(halvings[k]))
            for k in np.flatnonzero(best > LEAST_EFFICACY)
        }
