"""A matrix of numbers, kept by its nonzeros and made exact a whole matrix at a time."""

from __future__ import annotations

import math
from itertools import compress, pairwise
from operator import lshift
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...rationals import Floats, is_float, ratio, rational, scale_ratios
from ..graph import Affine
from .containers import as_array, flat_entries, index_text, is_sparse


class Coefficients:
    """Compressed rows. The values are a copy, and floats stay floats until `rows` is asked."""

    def __init__(self, matrix: Any, name: str) -> None:
        """`matrix` is sparse or anything that `as_array` takes, with two axes."""
        if is_sparse(matrix):
            compressed = matrix.tocsr(copy=True)
            compressed.sum_duplicates()
            compressed.eliminate_zeros()
            self.starts, self.columns = compressed.indptr, compressed.indices
            values = as_array(compressed.data, name)
        else:
            matrix = as_array(matrix, name)
            is_kept = matrix != 0 if matrix.dtype.kind in "biuf" else np.ones(matrix.shape, bool)
            self.starts = np.concatenate([[0], is_kept.sum(axis=1).cumsum()])
            self.columns, values = is_kept.nonzero()[1], matrix[is_kept]
        self.shape: tuple[int, int] = matrix.shape
        self.values = self._checked(values, name)

    def rows(self, floats: Floats) -> list[Affine]:
        """Each row as a form over the columns."""
        spans = [slice(*pair) for pair in pairwise(self.starts.tolist())]
        columns, dtype = self.columns.tolist(), self.values.dtype
        if dtype.kind in "iu":
            weights, denominators = self.values.tolist(), [1] * len(spans)
        elif dtype.kind == "f" and dtype.itemsize <= 8 and floats == "exact":
            weights, denominators = self._binary_rows()
        else:
            ratios = self._ratios(floats)
            return [_form(columns[span], *scale_ratios(ratios[span])) for span in spans]
        return [
            Affine(tuple(columns[span]), tuple(weights[span]), 0, denominator)
            for span, denominator in zip(spans, denominators, strict=True)
        ]

    def _binary_rows(self) -> tuple[list[int], list[int]]:
        """Each float as an odd integer times a power of two, over its row's least power."""
        fractions, exponents = np.frexp(self.values.astype(np.float64))
        mantissas = np.ldexp(fractions, 53).astype(np.int64)
        trailing_zeros = np.frexp((mantissas & -mantissas).astype(np.float64))[1] - 1
        exponents += trailing_zeros - 53
        row_of = np.repeat(np.arange(self.shape[0]), np.diff(self.starts))
        least = np.zeros(self.shape[0], dtype=exponents.dtype)
        np.minimum.at(least, row_of, exponents)
        odd, shifts = mantissas >> trailing_zeros, exponents - least[row_of]
        weights = list(map(lshift, odd.tolist(), shifts.tolist()))
        return weights, [1 << -power for power in least.tolist()]

    def _ratios(self, floats: Floats) -> list[tuple[int, int]]:
        if self.values.dtype.kind == "O":
            return [ratio(entry, floats) for entry in self.values.tolist()]
        distinct, where = np.unique(self.values, return_inverse=True)
        ratios = [ratio(entry, floats) for entry in flat_entries(distinct)]
        return list(map(ratios.__getitem__, where.tolist()))

    def _checked(self, values: NDArray[Any], name: str) -> NDArray[Any]:
        """Refuse what is no finite number now, at the line that gave it."""
        if values.dtype.kind in "biu":
            return values.astype(np.uint8) if values.dtype.kind == "b" else values
        if values.dtype.kind == "f":
            doubtful = np.flatnonzero(~np.isfinite(values)).tolist()
        else:
            values = values.astype(object)
            doubtful = [k for k, entry in enumerate(values.tolist()) if not _is_plain(entry)]
        for position in doubtful:
            try:
                number = rational(values[position])
            except InputError as error:
                row = np.searchsorted(self.starts, position, side="right") - 1
                place = index_text([row, self.columns[position]])
                raise type(error)(f"{name}{place}: {error}") from None
            if not is_float(values[position]):
                values[position] = number
        return values


def _is_plain(entry: object) -> bool:
    return type(entry) is int or (type(entry) is float and math.isfinite(entry))


def _form(columns: list[int], weights: list[int], denominator: int) -> Affine:
    return Affine(tuple(compress(columns, weights)), tuple(filter(None, weights)), 0, denominator)
