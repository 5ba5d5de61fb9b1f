"""An exact change of variables that makes nearly dependent columns nearly orthogonal.

Powers of x, or the columns of a Hilbert matrix, hide an easy LP from the floats. A floating QR
factorisation, applied exactly and repeated, takes some ten digits off their condition each time.
Every row keeps its slack and its multiplier, so only points and rays need translating back.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from flint import fmpz_mat

from ...exact.elimination import independent_columns
from ...exact.linear import Row, Vector
from ..floats import FloatArray

_MOST_COLUMNS = 120
_MOST_ENTRIES = 400_000  # of the dense block
_LONG = 4  # entries in a column; shorter ones, such as those of abs terms, stay sparse
_MOST_PASSES = 16
_ILL, _WELL = 1e6, 1e3  # condition numbers at which to begin, and to end
_FLOOR = 2.0**-40  # a smaller singular value is left to the next pass
_BITS = 50


@dataclass
class Change:
    """z = matrix . w on some of the columns."""

    columns: list[int]
    matrix: Any

    def rows(self, rows: Sequence[Row]) -> list[Row]:
        block, moved = _block(rows, self.columns), set(self.columns)
        products = (fmpz_mat(list(block.values())) * self.matrix).tolist()
        changed = list(rows)
        for position, product in zip(block, products, strict=True):
            row = rows[position]
            kept = [
                pair for pair in zip(row.columns, row.weights, strict=True) if pair[0] not in moved
            ]
            pairs = sorted(
                kept + [(c, int(w)) for c, w in zip(self.columns, product, strict=True) if w]
            )
            changed[position] = Row(*zip(*pairs, strict=True), row.constant, row.equality)  # type: ignore[call-arg, arg-type]
        return changed

    def back(self, vector: Vector) -> Vector:
        if not (numerators := list(vector.numerators)):
            return vector
        product = self.matrix * fmpz_mat([[numerators[column]] for column in self.columns])
        for column, entry in zip(self.columns, product.entries(), strict=True):
            numerators[column] = int(entry)
        return Vector(numerators, vector.denominator)


def better_variables(rows: Sequence[Row], tick: Callable[[], None]) -> Change | None:
    """None if the longest columns are well conditioned as they are, or too many to make dense."""
    lengths = Counter(chain.from_iterable(row.columns for row in rows))
    columns = sorted(column for column, length in lengths.items() if length >= _LONG)
    if not 1 < len(columns) <= _MOST_COLUMNS or len(columns) * len(rows) > _MOST_ENTRIES:
        return None
    block = _block(rows, columns)
    row_bits = np.array([[max(map(abs, rows[k].weights)).bit_length()] for k in block])
    if np.abs(_inverse_factor(_floats(list(block.values()), row_bits)[0])).max() < _ILL:
        return None
    # No change of variables would mend an exact dependence, and the simplex method copes with it.
    kept = independent_columns(list(block.values()))
    columns, exact = (
        [columns[k] for k in kept],
        fmpz_mat([[row[k] for k in kept] for row in block.values()]),
    )
    matrix = None
    for _ in range(_MOST_PASSES):
        tick()
        floats, column_bits = _floats([[*map(int, row)] for row in exact.tolist()], row_bits)
        inverse = _inverse_factor(floats)
        if np.abs(inverse).max() < (_ILL if matrix is None else _WELL):
            break
        step = _as_integers(inverse, column_bits)
        exact, matrix = exact * step, step if matrix is None else matrix * step
    return None if matrix is None else Change(columns, matrix)


def _block(rows: Sequence[Row], columns: list[int]) -> dict[int, list[int]]:
    """By position, the weights on these columns of each row that has any."""
    block, wanted = {}, set(columns)
    for position, row in enumerate(rows):
        if not wanted.isdisjoint(row.columns):
            weights = dict(zip(row.columns, row.weights, strict=True))
            block[position] = [weights.get(column, 0) for column in columns]
    return block


def _floats(block: list[list[int]], row_bits: Any) -> tuple[FloatArray, list[int]]:
    """Each row over 2^row_bits, then each column over the power of two that brings it near 1."""
    entries = np.array(block, object)
    bits = np.frompyfunc(int.bit_length, 1, 1)(entries).astype(np.int64)
    column_bits = np.where(bits > 0, bits - row_bits, -(2**40)).max(0)
    dropped = np.maximum(bits - 60, 0)
    floats = np.ldexp(
        (entries >> dropped.astype(object)).astype(float), dropped - row_bits - column_bits
    )
    return floats, column_bits.tolist()


def _inverse_factor(floats: FloatArray) -> FloatArray:
    """The inverse of R, by Gram and Schmidt: LAPACK's threads cost more here than they save."""
    count = floats.shape[1]
    vectors = np.hstack([floats.T, _FLOOR * np.eye(count)])
    for position, vector in enumerate(vectors, 1):
        vector /= np.sqrt(np.square(vector).sum())
        later = vectors[position:]
        later -= np.einsum("ij,j", later, vector)[:, None] * vector
    return vectors[:, -count:].T / _FLOOR


def _as_integers(inverse: FloatArray, column_bits: list[int]) -> Any:
    """A triangular integer matrix with no zero on its diagonal, so the change can be undone."""
    widest = max(column_bits)
    rounded = np.rint(inverse / np.abs(inverse).max(0) * 2.0**_BITS).astype(np.int64)
    np.fill_diagonal(rounded, np.where(rounded.diagonal() == 0, 1, rounded.diagonal()))
    rows = zip(rounded.tolist(), column_bits, strict=True)
    return fmpz_mat([[entry << (widest - bits) for entry in row] for row, bits in rows])
