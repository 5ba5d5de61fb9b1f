"""Exact arithmetic on tensors. What depends on the input is an expression, the rest a Fraction."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ...errors import InputError, LimitError
from ...model.arrays.entries import elementwise, holds
from ...model.coefficients import Coefficients
from ...model.containers import object_array
from ...model.expression import Expression, Row, as_expression, largest, smallest, total
from ...model.graph import Affine
from ...model.syntax import MatrixProduct
from ...rationals import Floats
from .nodes import Budget, Tensor

MAX_CONSTANT_BITS = 8192  # each node that squares a constant doubles its length

Entry = Any  # an Expression, a Fraction or an int


class Weights(Coefficients):
    """Binary values whatever the problem's `floats` says, since nobody typed them as decimals."""

    def rows(self, floats: Floats) -> list[Affine]:
        return super().rows("exact")


def varies(tensor: Tensor) -> bool:
    return holds(Expression, tensor)


def is_integral(tensor: Tensor) -> bool:
    return tensor.dtype.kind in "iu"


def exact(tensor: Tensor) -> Tensor:
    if tensor.dtype == object:
        return tensor
    return object_array(map(Fraction, _finite(tensor).ravel().tolist()), tensor.shape)


def entrywise(budget: Budget, function: Callable[..., Entry], *tensors: Tensor) -> Tensor:
    """With broadcasting. Integers, which are shapes and indices, stay integers."""
    budget.compute(_broadcast([each.shape for each in tensors]), len(tensors))
    result = elementwise(lambda *row: _bounded(function(*row)), list(map(exact, tensors)))
    if all(map(is_integral, tensors)):
        return np.array([int(each) for each in result.flat], tensors[0].dtype).reshape(result.shape)
    return result


def times(left: Entry, right: Entry) -> Entry:
    if isinstance(left, Expression) and isinstance(right, Expression):
        raise _not_linear()
    return left * right


def quotient(above: Entry, below: Entry) -> Entry:
    if isinstance(below, Expression):
        raise InputError("the divisor depends on the input, which is not piecewise linear")
    if not below:
        raise InputError("it divides by zero")
    return above / below


def greatest(*entries: Entry) -> Entry:
    return _collected(largest, max, entries)


def least(*entries: Entry) -> Entry:
    return _collected(smallest, min, entries)


def summed(*entries: Entry) -> Entry:
    return _collected(total, sum, entries)


def matrix_product(budget: Budget, left: Tensor, right: Tensor) -> Tensor:
    """As np.matmul."""
    if not left.ndim or not right.ndim or left.shape[-1] != right.shape[max(-2, -right.ndim)]:
        raise InputError(f"the shapes {left.shape} and {right.shape} cannot be multiplied")
    rows = left[None] if left.ndim == 1 else left
    columns = right[:, None] if right.ndim == 1 else right
    stack = _broadcast([rows.shape[:-2], columns.shape[:-2]])
    shape = (*stack, rows.shape[-2], columns.shape[-1])
    budget.compute(shape, rows.shape[-1])
    rows, columns = (np.broadcast_to(each, stack + each.shape[-2:]) for each in (rows, columns))
    result = np.empty(shape, dtype=object)
    for index in np.ndindex(stack) if result.size else ():
        result[index] = _matrices(rows[index], columns[index])
    if is_integral(left) and is_integral(right):
        result = result.astype(left.dtype)
    return result.squeeze(tuple(axis for axis, each in ((-2, left), (-1, right)) if each.ndim == 1))


def _matrices(left: Tensor, right: Tensor) -> Tensor:
    if not varies(left):
        return _applied(left, right.T).T if varies(right) else _constant_product(left, right)
    if varies(right):
        raise _not_linear()
    return _applied(right.T, left)


def _constant_product(left: Tensor, right: Tensor) -> Tensor:
    return elementwise(lambda entry: _bounded(Fraction(entry)), [exact(left) @ exact(right)])


def _applied(matrix: Tensor, vectors: Tensor) -> Tensor:
    weights = Weights(_finite(matrix), "the weights")
    products = [MatrixProduct(weights, tuple(map(as_expression, each))) for each in vectors]
    rows = (Row(product, row) for product in products for row in range(len(matrix)))
    return object_array(rows, (len(products), len(matrix)))


def _collected(symbolic: Any, numeric: Any, entries: Sequence[Entry]) -> Entry:
    if len(entries) > 1 and any(isinstance(each, Expression) for each in entries):
        return symbolic(map(as_expression, entries))
    return entries[0] if len(entries) == 1 else numeric(entries)


def _broadcast(shapes: Sequence[tuple[int, ...]]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        listed = " and ".join(map(str, shapes[:4]))
        raise InputError(f"the shapes {listed} cannot be broadcast together") from None


def _finite(tensor: Tensor) -> Tensor:
    if tensor.dtype.kind == "f" and not np.isfinite(tensor).all():
        raise InputError("one of its constants is NaN or infinite")
    return tensor


def _bounded(entry: Entry) -> Entry:
    if type(entry) is Fraction:
        bits = max(entry.numerator.bit_length(), entry.denominator.bit_length())
        if bits > MAX_CONSTANT_BITS:
            raise LimitError(f"it computes a constant past the limit of {MAX_CONSTANT_BITS:,} bits")
    return entry


def _not_linear() -> InputError:
    return InputError("both factors depend on the input, which is not piecewise linear")
