"""The system in floating point, for choosing where to look. Nothing here decides anything."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..model.graph import Affine, Point
from ..rationals import to_float
from .ranks import RankTerm
from .system import System

FloatArray = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

LARGEST = 1e14  # HiGHS refuses coefficients much past this


_MOST_ZEROS_IN_DENSE = 24  # for each nonzero; BLAS is about that much faster than gathering


class Matrix:
    def __init__(self, height: int, rows: Indices, columns: Indices, entries: FloatArray) -> None:
        self._height = height
        self._rows, places = np.unique(rows, return_inverse=True)
        self._columns, slots = np.unique(columns, return_inverse=True)
        self._dense: FloatArray | None = None
        if len(self._rows) * len(self._columns) <= _MOST_ZEROS_IN_DENSE * len(entries):
            self._dense = np.zeros((len(self._rows), len(self._columns)))
            self._dense[places, slots] = entries
            return
        order = np.argsort(rows, kind="stable")
        self._columns, self._entries = columns[order], entries[order, None]
        self._starts = np.searchsorted(rows[order], self._rows)

    def __matmul__(self, array: FloatArray) -> FloatArray:
        product = np.zeros((self._height, array.shape[1]))
        self.add_to(product, array)
        return product

    def add_to(self, total: FloatArray, array: FloatArray) -> None:
        if self._dense is not None:
            total[self._rows] += self._dense @ array[self._columns]
        else:
            total[self._rows] += np.add.reduceat(self._entries * array[self._columns], self._starts)


def float_weights(form: Affine) -> list[float]:
    below = form.denominator
    try:
        return [weight / below for weight in form.weights]
    except OverflowError:
        return [to_float(weight, below) for weight in form.weights]


class FloatRows:
    """Affine forms as compressed rows. Entries too large to hold are clipped.

    A vector may have a second axis, for many points at once.
    """

    def __init__(self, forms: Sequence[Affine], size: int, limit: float = LARGEST) -> None:
        self.count, self.size = len(forms), size
        lengths = [len(form.nodes) for form in forms]
        self.starts = np.cumsum([0, *lengths])
        self.columns = np.fromiter(chain.from_iterable(form.nodes for form in forms), np.intp)
        constants = [to_float(form.constant, form.denominator) for form in forms]
        entries = np.fromiter(chain(constants, *map(float_weights, forms)), np.float64)
        self.faithful = bool(np.abs(entries).max(initial=0) <= limit)
        if not self.faithful:
            entries = entries.clip(-limit, limit)
        self.constants, self.weights = entries[: self.count], entries[self.count :]
        self.rows = np.arange(self.count).repeat(lengths)
        self._dense: FloatArray | None = None
        if self.count * size <= 8 * len(self.weights) + 4096:
            self._dense = np.zeros((self.count, size))
            self._dense[self.rows, self.columns] = self.weights

    def slopes(self, direction: FloatArray) -> FloatArray:
        if self._dense is not None:
            return self._dense @ direction
        if direction.ndim > 1:
            return self._matrices[0] @ direction
        products = self.weights * direction[self.columns]
        return np.bincount(self.rows, products, self.count).astype(np.float64, copy=False)

    def transposed(self, shares: FloatArray) -> FloatArray:
        """The sum of share * coefficients over the rows."""
        if shares.ndim > 1:
            return self._matrices[1] @ shares
        products = self.weights * shares[self.rows]
        return np.bincount(self.columns, products, self.size).astype(np.float64, copy=False)

    def values(self, point: FloatArray, level: float = 1.0) -> FloatArray:
        """With the constants taken `level` times."""
        constants = self.constants if level == 1 else level * self.constants
        return self.slopes(point) + (constants if point.ndim == 1 else constants[:, None])

    @cached_property
    def _matrices(self) -> tuple[Matrix, Matrix]:
        rows, columns, weights = self.rows, self.columns, self.weights
        return Matrix(self.count, rows, columns, weights), Matrix(self.size, columns, rows, weights)


class Maximum(Protocol):
    @property
    def column(self) -> int: ...

    @property
    def arguments(self) -> Sequence[Affine]: ...


class FloatTerms:
    """The arguments of several maxima."""

    def __init__(self, terms: Sequence[Maximum], size: int, limit: float = LARGEST) -> None:
        self.rows = FloatRows([form for term in terms for form in term.arguments], size, limit)
        self.starts = np.cumsum([0, *(len(term.arguments) for term in terms)])
        self.columns = np.array([term.column for term in terms], np.intp)

    def largest(self, arguments: FloatArray) -> FloatArray:
        return np.maximum.reduceat(arguments, self.starts[:-1]) if len(arguments) else arguments

    def leaders(self, arguments: FloatArray) -> Indices:
        """The row of each maximum's first largest argument."""
        is_lower = arguments < self.largest(arguments).repeat(np.diff(self.starts), axis=0)
        rows = (np.arange(len(arguments)) + is_lower.T * len(arguments)).T
        return np.asarray(np.minimum.reduceat(rows, self.starts[:-1]))

    def pulled_back(self, arguments: FloatArray, weights: FloatArray) -> tuple[FloatArray, Indices]:
        """Each row's share of the maxima's weights, and the positions of those that get it."""
        rows, shares = self.leaders(arguments), np.zeros(arguments.shape)
        np.put_along_axis(shares, rows, weights, axis=0)
        return shares, (rows.T - self.starts[:-1]).T

    def values(self, arguments: FloatArray) -> FloatArray:
        return self.largest(arguments)

    def of(self, position: int, arguments: FloatArray) -> FloatArray:
        return arguments[self.starts[position] : self.starts[position + 1]]


class FloatRank:
    """The arguments of one rank, with the methods of `FloatTerms` that evaluate."""

    def __init__(self, term: RankTerm, size: int, limit: float = LARGEST) -> None:
        self.rows, self.columns = FloatRows(term.arguments, size, limit), np.array([term.column])
        self._chosen = slice(0 if term.is_sum else term.k - 1, term.k)

    def values(self, arguments: FloatArray) -> FloatArray:
        return np.asarray(np.sort(arguments, axis=0)[self._chosen].sum(axis=0, keepdims=True))

    def pulled_back(self, arguments: FloatArray, weights: FloatArray) -> tuple[FloatArray, Indices]:
        rows, shares = np.argsort(arguments, axis=0, kind="stable"), np.zeros(arguments.shape)
        np.put_along_axis(shares, rows[self._chosen], weights, axis=0)
        return shares, rows[[self._chosen.stop - 1]]


class Evaluator:
    """Maxima and ranks in layers, of which each depends only on those before it."""

    def __init__(self, terms: Sequence[Maximum], size: int, limit: float = LARGEST) -> None:
        depths, layers = [0] * size, dict[int, list[Maximum]]()
        first = terms[0].column if terms else size
        for term in terms:
            deep = (form.nodes for form in term.arguments if form.nodes and form.nodes[-1] >= first)
            depths[term.column] = 1 + max(
                (max(map(depths.__getitem__, z)) for z in deep), default=0
            )
            layers.setdefault(depths[term.column], []).append(term)
        self.layers: list[FloatTerms | FloatRank] = []
        for _, own in sorted(layers.items()):
            self.layers += [FloatRank(t, size, limit) for t in own if isinstance(t, RankTerm)]
            if maxima := [term for term in own if not isinstance(term, RankTerm)]:
                self.layers.append(FloatTerms(maxima, size, limit))

    def completed(self, point: FloatArray, level: float = 1.0) -> FloatArray:
        """The same variables, with every other column at its true value."""
        point = point.copy()
        for layer in self.layers:
            point[layer.columns] = layer.values(layer.rows.values(point, level))
        return point

    def pulled_back(
        self, completed: FloatArray, weights: FloatArray, level: float = 1.0
    ) -> tuple[FloatArray, FloatArray, Indices]:
        """A weighted sum of columns, on the piece where each maximum is its first largest argument.

        Returns its slope, whose first entries are the variables', its constant, and those
        arguments' positions by column.
        """
        slope, constant = weights.copy(), np.zeros(weights.shape[1:])
        chosen = np.zeros(weights.shape, np.intp)
        for layer in reversed(self.layers):
            arguments = layer.rows.values(completed, level)
            shares, chosen[layer.columns] = layer.pulled_back(arguments, slope[layer.columns])
            constant += layer.rows.constants @ shares
            slope += layer.rows.transposed(shares)
        return slope, constant, chosen


class FloatSystem(Evaluator):
    """The true objective and constraints."""

    def __init__(self, system: System, limit: float = LARGEST) -> None:
        super().__init__(system.definitions, system.size, limit)
        self.system = system
        self.objective = FloatRows([system.objective], system.size, limit)
        forms = [fact.form.negated() for fact in system.constraints]
        forms += [fact.form for fact in system.constraints if fact.equality]
        self._excesses = FloatRows(forms, system.size)

    def of_point(self, point: Point) -> FloatArray:
        floats = np.zeros(self.system.size)
        floats[: len(point)] = [to_float(*each.as_integer_ratio()) for each in point]
        return self.completed(floats.clip(-LARGEST, LARGEST))

    def violations(self, completed: FloatArray) -> Any:
        """The largest of any constraint, or 0 if it is within the LP's tolerance."""
        worst = self._excesses.values(completed).max(axis=0, initial=0)
        return worst * (worst > 1e-6)

    def looks_better(self, completed: FloatArray, target: float) -> bool:
        return bool(self.objective.values(completed)[0] < target and not self.violations(completed))
