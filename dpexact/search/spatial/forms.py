"""Affine forms as float matrices, over the system's columns and last the constant 1."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...model.graph import Affine
from ..floats import FloatArray, FloatRows, Indices, Matrix


class Forms:
    """The matrices that bounding needs. `faithful` says that floats can hold every entry."""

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
