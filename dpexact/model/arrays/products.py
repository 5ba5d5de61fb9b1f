"""`@`, with one term for each entry of the result however many coefficients there are."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import InputError
from ..expressions.classes import Expression, Row, multiply, total
from ..expressions.syntax import MatrixProduct
from ..input.coefficients import Coefficients
from ..input.containers import as_array, is_sparse, object_array
from .entries import Objects, as_expressions, elementwise, holds, reduce


def matmul(left: Any, right: Any) -> Objects:
    left, right = (each if is_sparse(each) else as_array(each) for each in (left, right))
    if not left.ndim or not right.ndim:
        raise InputError("@ needs an array on each side: use * to multiply by a single value")
    if left.shape[-1] != right.shape[max(-2, -right.ndim)]:
        raise InputError(f"mismatched shapes: {left.shape} @ {right.shape}")
    # As in NumPy, a vector counts as a row on the left and as a column on the right.
    rows = left.reshape((1, left.shape[0])) if left.ndim == 1 else left
    columns = right.reshape((right.shape[0], 1)) if right.ndim == 1 else right
    product = _matrices(rows, columns) if rows.ndim == columns.ndim == 2 else _stacks(rows, columns)
    added = [axis for axis, each in ((-2, left), (-1, right)) if each.ndim == 1]
    return product.squeeze(tuple(added))


def _matrices(left: Any, right: Any) -> Objects:
    if not holds(Expression, left):
        return _applied(Coefficients(left, "the matrix"), as_expressions(right).T).T
    if not holds(Expression, right):
        return _applied(Coefficients(right.T, "the transposed matrix"), as_expressions(left))
    pairs = as_expressions(left)[:, :, None], as_expressions(right)[None, :, :]
    return reduce(total, elementwise(multiply, pairs), axis=1)


def _applied(matrix: Coefficients, vectors: Objects) -> Objects:
    """A row of the result for each of the vectors."""
    height = matrix.shape[0]
    products = [MatrixProduct(matrix, tuple(vector)) for vector in vectors.tolist()]
    rows = (Row(product, row) for product in products for row in range(height))
    return object_array(rows, (len(products), height))


def _stacks(left: Any, right: Any) -> Objects:
    left, right = as_array(left), as_array(right)
    try:
        stack = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    except ValueError:
        raise InputError(f"mismatched shapes: {left.shape} @ {right.shape}") from None
    result = np.empty((*stack, left.shape[-2], right.shape[-1]), dtype=object)
    left, right = (np.broadcast_to(each, stack + each.shape[-2:]) for each in (left, right))
    for index in np.ndindex(stack):
        result[index] = _matrices(left[index], right[index])
    return result
