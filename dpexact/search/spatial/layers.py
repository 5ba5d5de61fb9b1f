"""The maxima in layers of float matrices, so that many points or boxes are worked on at once.

Arrays have a column of the system on their first axis and a point or box on their last. One more
column, the last, stands for the constant 1.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from ...model.graph import Affine
from ..facts import Fact
from ..floats import FloatArray, FloatRows, Indices, Matrix
from ..system import System, Term


class Forms:
    """Affine forms as the several matrices that bounding needs."""

    def __init__(self, forms: Sequence[Affine], size: int) -> None:
        floats = FloatRows(forms, size)
        self.count, self._width, self.faithful = len(forms), size + 1, floats.faithful
        offset = np.flatnonzero(floats.constants)
        self._rows = np.concatenate([floats.rows, offset])
        self._columns = np.concatenate([floats.columns, np.full(len(offset), size)])
        self._entries = np.concatenate([floats.weights, floats.constants[offset]])
        self.faithful &= bool(np.abs(self._entries).min(initial=1) > 1e-100)
        self.nonzeros = len(self._entries)

    @cached_property
    def plain(self) -> Matrix:
        return Matrix(self.count, self._rows, self._columns, self._entries)

    @cached_property
    def transposed(self) -> Matrix:
        return Matrix(self._width, self._columns, self._rows, self._entries)

    @cached_property
    def absolute(self) -> Matrix:
        return Matrix(self.count, self._rows, self._columns, np.abs(self._entries))

    def intervals(self, bounds: FloatArray) -> FloatArray:
        """From each column's lower and upper bound, on the second axis, those of each form."""
        flat = self._paired @ bounds.reshape(2 * self._width, -1)
        return flat.reshape(self.count, *bounds.shape[1:])

    def sides_used(self, wanted: FloatArray) -> FloatArray:
        """Positive at the columns' bounds that go into the wanted bounds of the forms."""
        return (self._users @ wanted.reshape(-1, 1)).reshape(-1, 2)

    @cached_property
    def _pairs(self) -> tuple[Indices, Indices]:
        flips = self._entries < 0
        rows = np.concatenate([2 * self._rows, 2 * self._rows + 1])
        return rows, np.concatenate([2 * self._columns + flips, 2 * self._columns + ~flips])

    @cached_property
    def _paired(self) -> Matrix:
        return Matrix(2 * self.count, *self._pairs, np.tile(self._entries, 2))

    @cached_property
    def _users(self) -> Matrix:
        return Matrix(2 * self._width, *self._pairs[::-1], np.ones(2 * self.nonzeros))


class Layer:
    """Maxima of one depth and one number of arguments. A lone argument is listed twice."""

    def __init__(self, terms: Sequence[Term], depth: int, size: int) -> None:
        self.depth, self.arity = depth, max(2, len(terms[0].arguments))
        self.is_forced = len(terms[0].arguments) == 1
        self.columns = np.array([term.column for term in terms])
        repeats = 2 if self.is_forced else 1
        self.arguments = Forms([u for term in terms for u in term.arguments * repeats], size)

    def values(self, columns: FloatArray) -> FloatArray:
        return (self.arguments.plain @ columns).reshape(len(self.columns), self.arity, -1)

    def pick(
        self, arguments: FloatArray, first: Indices, second: Indices
    ) -> tuple[FloatArray, FloatArray]:
        """Two arguments of each maximum. Where there are only two, they keep their order."""
        if self.arity == 2:
            return arguments[:, 0], arguments[:, 1]
        return one_of(arguments, first), one_of(arguments, second)

    def pull_back(self, total: FloatArray, weights: Iterable[tuple[Indices, FloatArray]]) -> None:
        """Add multiples of arguments, each given as its position and a weight, to the total."""
        if self.arity == 2:
            spread = np.stack([weight for _, weight in weights], axis=1)
        else:
            positions = np.arange(self.arity)[:, None]
            spread = np.sum([(positions == k[:, None]) * w[:, None] for k, w in weights], axis=0)
        self.arguments.transposed.add_to(total, spread.reshape(-1, total.shape[1]))


def one_of(arguments: FloatArray, chosen: Indices) -> FloatArray:
    shape = (len(chosen), *[1] * (arguments.ndim - 2), -1)
    return np.take_along_axis(arguments, chosen.reshape(shape), axis=1)[:, 0]


class Layers:
    def __init__(self, system: System) -> None:
        self.variable_count, self.width = system.variable_count, system.size + 1
        groups: dict[tuple[int, int], list[Term]] = {}
        for term in system.terms:
            groups.setdefault((system.depths[term.column], len(term.arguments)), []).append(term)
        self.all = [Layer(groups[key], key[0], system.size) for key in sorted(groups)]
        self.faithful = all(layer.arguments.faithful for layer in self.all)

    def padded(self, points: FloatArray) -> FloatArray:
        columns = np.zeros((self.width, points.shape[1]))
        columns[: self.variable_count], columns[-1] = points, 1
        return columns


def beyond_bounds(system: System) -> list[Fact]:
    """The constraints that do more than bound one variable."""
    count = system.variable_count
    return [f for f in system.constraints if len(f.form.nodes) != 1 or f.form.nodes[0] >= count]
