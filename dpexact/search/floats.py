"""The system in floating point, for choosing where to look. Nothing here decides anything."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.graph import Affine, Point
from ..rationals import to_float
from .system import System, Term

FloatArray = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

LARGEST = 1e14  # HiGHS refuses coefficients much past this


def float_weights(form: Affine) -> list[float]:
    below = form.denominator
    try:
        return [weight / below for weight in form.weights]
    except OverflowError:
        return [to_float(weight, below) for weight in form.weights]


class FloatRows:
    """Affine forms as compressed rows. Entries too large to hold are clipped."""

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
        products = self.weights * direction[self.columns]
        return np.bincount(self.rows, products, self.count).astype(np.float64, copy=False)

    def transposed(self, shares: FloatArray) -> FloatArray:
        """The sum of share * coefficients over the rows."""
        products = self.weights * shares[self.rows]
        return np.bincount(self.columns, products, self.size).astype(np.float64, copy=False)

    def values(self, point: FloatArray) -> FloatArray:
        return self.slopes(point) + self.constants


class FloatTerms:
    """The arguments of several maxima."""

    def __init__(self, terms: Sequence[Term], size: int, limit: float = LARGEST) -> None:
        self.rows = FloatRows([form for term in terms for form in term.arguments], size, limit)
        self.starts = np.cumsum([0, *(len(term.arguments) for term in terms)])
        self.columns = np.array([term.column for term in terms], np.intp)

    def largest(self, arguments: FloatArray) -> FloatArray:
        return np.maximum.reduceat(arguments, self.starts[:-1]) if len(arguments) else arguments

    def of(self, position: int, arguments: FloatArray) -> FloatArray:
        return arguments[self.starts[position] : self.starts[position + 1]]


class FloatSystem:
    """Evaluates the true function, a layer of maxima at a time."""

    def __init__(self, system: System, limit: float = LARGEST) -> None:
        self.system = system
        layers: dict[int, list[Term]] = {}
        for term in system.terms:
            layers.setdefault(system.depths[term.column], []).append(term)
        self.layers = [FloatTerms(layers[depth], system.size, limit) for depth in sorted(layers)]
        self.objective = FloatRows([system.objective], system.size, limit)
        self.constraints = FloatRows([fact.form for fact in system.constraints], system.size)
        self._equalities = np.array([fact.equality for fact in system.constraints], bool)

    def of_point(self, point: Point) -> FloatArray:
        floats = np.zeros(self.system.size)
        floats[: len(point)] = [to_float(*each.as_integer_ratio()) for each in point]
        return self.completed(floats.clip(-LARGEST, LARGEST))

    def completed(self, point: FloatArray) -> FloatArray:
        """The same variables, with every maximum at its true value."""
        point = point.copy()
        for layer in self.layers:
            point[layer.columns] = layer.largest(layer.rows.values(point))
        return point

    def looks_better(self, completed: FloatArray, target: float) -> bool:
        if not self.objective.values(completed)[0] < target:
            return False
        slacks = self.constraints.values(completed)
        return bool(np.where(self._equalities, -np.abs(slacks), slacks).min(initial=0) > -1e-6)
