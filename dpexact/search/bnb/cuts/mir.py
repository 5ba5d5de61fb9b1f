"""Complemented mixed-integer rounding, with aggregation (Marchand and Wolsey).

Each row is added to others until the continuous variables that lie far from their bounds cancel.
A bound may be a variable one, as in x <= 40 y, which is how flow covers arise. All rows are tried
at once in floats, and only the best combinations are rounded exactly.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...facts import Lemma
from ...floats import Flags, FloatArray, Indices
from ...lp.interface import LPSolution
from ...parameters import CUTS_PER_ROUND, LEAST_EFFICACY
from ..solver import Separator
from .rounding import LEAST_FRACTION, Vertex, by_row

_MOST_ROWS = 6  # in one combination
_DIVISORS = 6  # tried for each
_HALVINGS = 3  # of the best divisor, that are tried too
_MOST_ENTRIES = 4_000_000  # of each dense matrix
_ZERO = 1e-9
_INSIDE = 1e-6  # the distance from its bounds at which a column counts as between them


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

    def apply(self, lp: LPSolution) -> list[Lemma]:
        vertex, best = Vertex(self.solver, lp.point), dict[tuple[int, int], _Choice]()
        sums = _Aggregations(vertex)
        signs = (1,) if sums.is_integer.all() else (1, -1)  # the second pays only for flows
        for _ in range(_MOST_ROWS):
            self.clock.tick()
            for sign in signs:
                for start, choice in sums.best_roundings(sign).items():
                    if (start, sign) not in best or choice.efficacy > best[start, sign].efficacy:
                        best[start, sign] = choice
            if not sums.add_rows():
                break
        # Equal efficacies are most likely one cut, reached from several rows.
        distinct = {round(choice.efficacy, 9): choice for choice in best.values()}
        cuts = []
        for efficacy in sorted(distinct, reverse=True)[: 2 * CUTS_PER_ROUND]:
            _, multiples, pivot, halvings = distinct[efficacy]
            cuts.append(vertex.cut(by_row(multiples), pivot, halvings))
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
        # Of each continuous column from its nearest bound, which may be a variable one.
        self.distances = np.where(self.is_integer, 0, vertex.distances)
        self.bounded, self.bounding = self._variable_bounds()
        # Earlier cuts are left out, since cuts of cuts grow dense and long.
        self.is_usable = np.array([fact.role != "cut" for fact in vertex.rows], bool)
        self.is_usable[self.bounding] = False
        is_inside = np.bincount(rows.rows, vertex.distances[rows.columns] > _INSIDE, rows.count) > 0
        starts = np.flatnonzero(self.is_usable & is_inside & (self.slacks < self.norms))
        self.starts = starts[: _MOST_ENTRIES // max(1, rows.count)]
        self.multiples = np.zeros((len(self.starts), rows.count))
        self.multiples[np.arange(len(self.starts)), self.starts] = 1
        self.totals = self.matrix[self.starts]

    def _variable_bounds(self) -> tuple[Indices, Indices]:
        """The continuous columns that are as near to a variable bound as to any, and its rows."""
        rows, found = self.vertex.floats, {}
        pairs = np.flatnonzero((np.diff(rows.starts) == 2) & ~self.is_equality)
        first = rows.starts[pairs]
        is_mixed = self.is_integer[rows.columns[first]] != self.is_integer[rows.columns[first + 1]]
        entries = (first + self.is_integer[rows.columns[first]])[is_mixed]  # the continuous ones
        distances = self.slacks[pairs[is_mixed]] / np.abs(rows.weights[entries])
        nearer = zip(pairs[is_mixed], rows.columns[entries], distances, strict=True)
        for row, column, distance in nearer:
            is_tie = distance < self.distances[column] + 1e-9
            if distance < self.distances[column] - 1e-9 or (is_tie and column not in found):
                found[column], self.distances[column] = row, distance
        return np.array([*found], np.intp), np.array([*found.values()], np.intp)

    def add_rows(self) -> bool:
        """Cancel each combination's farthest continuous column, and drop those that have none."""
        far = np.flatnonzero(self.distances > _INSIDE)
        if not len(far) or not len(self.starts):
            return False
        reach = np.where(np.abs(self.totals[:, far]) > _ZERO, self.distances[far].clip(0, 1e30), 0)
        columns, everyone = far[reach.argmax(axis=1)], np.arange(len(self.starts))
        # The row that cancels it should be tight, and after that short.
        lengths = np.count_nonzero(self.matrix, axis=1)
        merits = self.is_usable / (1e-3 + self.slacks / self.norms + 1e-6 * lengths)
        options = np.where((self.matrix[:, columns].T != 0) & (self.multiples == 0), merits, 0)
        rows = options.argmax(axis=1)
        kept = np.flatnonzero((reach.max(axis=1) > 0) & (options[everyone, rows] > 0))
        rows, columns = rows[kept], columns[kept]
        factors = -self.totals[kept, columns] / self.matrix[rows, columns]
        self.starts, self.multiples = self.starts[kept], self.multiples[kept]
        self.multiples[np.arange(len(kept)), rows] = factors
        self.totals = self.totals[kept] + factors[:, None] * self.matrix[rows]
        return bool(len(kept))

    def best_roundings(self, sign: int) -> dict[int, _Choice]:
        """By starting row, the divisor whose cut is violated most, if any is.

        With its slacks a combination is an equation, so it can be rounded with either sign.
        """
        multiples, totals = sign * self.multiples, sign * self.totals
        self._substitute_variable_bounds(multiples, totals)
        knapsacks = _Knapsacks(self, multiples, totals)
        divisors, pivots = knapsacks.best_divisors()
        trials = np.array([knapsacks.efficacies(divisors / 2**k) for k in range(_HALVINGS + 1)])
        best, halvings = trials.max(axis=0, initial=0), trials.argmax(axis=0)
        return {
            int(self.starts[k]): _Choice(best[k], multiples[k], int(pivots[k]), int(halvings[k]))
            for k in np.flatnonzero(best > LEAST_EFFICACY)
        }

    def _substitute_variable_bounds(self, multiples: FloatArray, totals: FloatArray) -> None:
        """In place, cancel each column that has such a bound by adding that bound's row.

        A closed arc, x = 0 with x <= 40 y, is at both of its bounds. The plain one is used where
        rounding then drops x, and the variable one where it would not, for a cut in y instead.
        """
        if not len(self.bounded):
            return
        is_dropped = (totals[:, self.bounded] > 0) & (self.vertex.point[self.bounded] <= _ZERO)
        factors = -totals[:, self.bounded] / self.matrix[self.bounding, self.bounded] * ~is_dropped
        multiples[:, self.bounding] += factors
        partners = np.flatnonzero(self.is_integer & self.matrix[self.bounding].any(axis=0))
        totals[:, partners] += factors @ self.matrix[np.ix_(self.bounding, partners)]
        totals[:, self.bounded] *= is_dropped


class _Knapsacks:
    """Each combination as sum a_j s_j = b, as in `rounding.py` but in floats.

    The integer terms of all are in one list: whose each is, its column, its a_j, and the value of
    its s_j. Rounding keeps a continuous term only if its a_j is negative, and then as it is. So of
    those, two sums are enough: of their values, and of their squares for the cut's norm.
    """

    def __init__(self, sums: _Aggregations, multiples: FloatArray, totals: FloatArray) -> None:
        vertex, self.count = sums.vertex, len(totals)
        owners, columns = np.nonzero(np.abs(totals) > _ZERO)
        weights = totals[owners, columns] * np.where(vertex.at_upper[columns], -1, 1)
        values = vertex.distances[columns]
        is_whole: Flags = sums.is_integer[columns]
        self.right = np.bincount(owners, weights * values, self.count) - multiples @ sums.slacks
        of_columns = np.where(is_whole, 0, weights.clip(None, 0))
        of_slacks = -multiples.clip(0, None) * ~sums.is_equality
        self.continuous = of_slacks @ sums.slacks
        self.continuous += np.bincount(owners, of_columns * values, self.count)
        self.squares = of_slacks**2 @ np.minimum(sums.norms, 1) ** 2
        self.squares += np.bincount(owners, of_columns**2, self.count)
        self.owners, self.columns = owners[is_whole], columns[is_whole]
        self.weights, self.values = weights[is_whole], values[is_whole]

    def efficacies(self, divisors: FloatArray) -> FloatArray:
        """How far the point lies from each one's cut. It is 0 where the divisor is NaN."""
        owners, count = self.owners, self.count
        floor, scaled = np.floor(self.right / divisors), self.weights / divisors[owners]
        part, floors = self.right / divisors - floor, np.floor(scaled + _ZERO)
        cut = floors + (scaled - floors - part[owners]).clip(0, None) / (1 - part[owners])
        scale = divisors * (1 - part)
        excess = np.bincount(owners, cut * self.values, count) + self.continuous / scale - floor
        found = excess / np.sqrt(np.bincount(owners, cut**2, count) + self.squares / scale**2)
        return np.where(np.abs(part - 0.5) < 0.5 - 2 * LEAST_FRACTION, np.nan_to_num(found), 0)

    def best_divisors(self) -> tuple[FloatArray, Indices]:
        """Among the a_j of the integers that lie farthest from their bounds; and their columns."""
        owners, count = self.owners, self.count
        inside = np.flatnonzero(self.values > _INSIDE)
        inside = inside[np.lexsort((-self.values[inside], owners[inside]))]
        places = np.arange(len(inside)) - np.searchsorted(owners[inside], owners[inside])
        best, divisors, pivots = np.zeros(count), np.full(count, np.nan), np.zeros(count, np.intp)
        for place in range(min(_DIVISORS, places.max(initial=-1) + 1)):
            entries, trial = inside[places == place], np.full(count, np.nan)
            trial[owners[entries]] = np.abs(self.weights[entries])
            found = self.efficacies(trial)
            entries = entries[(found > best)[owners[entries]]]
            won = owners[entries]
            best[won], divisors[won], pivots[won] = found[won], trial[won], self.columns[entries]
        return divisors, pivots
