"""Exact arithmetic on tensors. What depends on the input is an expression, the rest a Fraction."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import product, starmap
from typing import Any

import numpy as np

from ...errors import InputError, LimitError
from ...model.arrays.entries import holds, reduce
from ...model.expressions.classes import Expression, Row, as_expression, largest, smallest, total
from ...model.expressions.syntax import MatrixProduct
from ...model.graph import Affine
from ...model.input.coefficients import Coefficients
from ...model.input.containers import object_array
from ...rationals import Floats
from .nodes import Budget, Node, Tensor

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
    if tensor.dtype == bool:
        raise InputError("the type BOOL is not read as a number")
    return object_array(map(Fraction, _finite(tensor).ravel().tolist()), tensor.shape)


def fixed(tensor: Tensor, role: str) -> Tensor:
    """The exact values of an operand that must be constant."""
    if varies(tensor):
        raise InputError(f"its {role} depends on the input, which is not piecewise linear")
    return exact(tensor)


def number(node: Node, name: str) -> Entry:
    """An attribute that is a float, exactly."""
    return exact(np.array(node.attributes[name]))[()]


def alike(budget: Budget, *tensors: Tensor) -> list[Tensor]:
    """The tensors in one type, so that their entries can be mixed."""
    if len({each.dtype for each in tensors}) == 1:
        return list(tensors)
    return [computable(budget, each) for each in tensors]


def computable(budget: Budget, tensor: Tensor) -> Tensor:
    if tensor.dtype != object:
        budget.compute(tensor.shape)
    return exact(tensor)


def typed_as(result: Tensor, *operands: Tensor) -> Tensor:
    """Integers, which are shapes and indices, stay integers."""
    if all(map(is_integral, operands)):
        return np.array(list(map(int, result.flat)), operands[0].dtype).reshape(result.shape)
    return result


def entrywise(budget: Budget, function: Callable[..., Entry], *tensors: Tensor) -> Tensor:
    """With broadcasting."""

    def computed(*entries: Entry) -> Entry:
        budget.step()
        return _bounded(function(*entries))

    budget.compute(shape := broadcast([each.shape for each in tensors]), len(tensors))
    columns = [np.broadcast_to(exact(each), shape).ravel().tolist() for each in tensors]
    return typed_as(object_array(map(computed, *columns), shape), *tensors)


def reduced(
    budget: Budget, function: Callable[..., Entry], data: Tensor, axes: Sequence[int]
) -> Tensor:
    """The function of the entries along the axes, which are kept with a length of 1."""

    def computed(line: list[Entry]) -> Entry:
        budget.step()
        return _bounded(function(*line))

    shape = [1 if axis in axes else length for axis, length in enumerate(data.shape)]
    budget.compute(shape, math.prod(data.shape[axis] for axis in axes))
    entries = computable(budget, data)
    return typed_as(reduce(computed, entries, tuple(axes)).reshape(shape), data)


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
    return _collected(total, sum, entries) if entries else Fraction(0)


def mean(*entries: Entry) -> Entry:
    return quotient(summed(*entries), Fraction(len(entries)))


def matrix_product(budget: Budget, left: Tensor, right: Tensor) -> Tensor:
    """As np.matmul."""
    if not left.ndim or not right.ndim or left.shape[-1] != right.shape[max(-2, -right.ndim)]:
        raise InputError(f"the shapes {left.shape} and {right.shape} cannot be multiplied")
    rows = left[None] if left.ndim == 1 else left
    columns = right[:, None] if right.ndim == 1 else right
    stack = broadcast([rows.shape[:-2], columns.shape[:-2]])
    shape = (*stack, rows.shape[-2], columns.shape[-1])
    budget.compute(shape, rows.shape[-1])
    rows, columns = (np.broadcast_to(each, stack + each.shape[-2:]) for each in (rows, columns))
    result = np.empty(shape, dtype=object)
    for index in np.ndindex(stack) if result.size else ():
        result[index] = _matrices(budget, rows[index], columns[index])
    if is_integral(left) and is_integral(right):
        result = result.astype(left.dtype)
    return result.squeeze(tuple(axis for axis, each in ((-2, left), (-1, right)) if each.ndim == 1))


def _matrices(budget: Budget, left: Tensor, right: Tensor) -> Tensor:
    if varies(left) and varies(right):
        raise _not_linear()
    if varies(left):
        return _applied(budget, right.T, left)
    if varies(right):
        return _applied(budget, left, right.T).T
    return _constant_product(budget, left, right)


def _constant_product(budget: Budget, left: Tensor, right: Tensor) -> Tensor:
    def dot(row: Tensor, column: Tensor) -> Entry:
        result = Fraction(0)
        for first, second in zip(row, column, strict=True):
            budget.step()
            result += first * second
        return _bounded(result)

    pairs = product(exact(left), exact(right).T)
    return object_array(starmap(dot, pairs), (len(left), right.shape[1]))


def _applied(budget: Budget, matrix: Tensor, vectors: Tensor) -> Tensor:
    weights, rows = Weights(_finite(matrix), "the weights"), []
    for vector in vectors:
        applied = MatrixProduct(weights, tuple(map(as_expression, vector)))
        for row in range(len(matrix)):
            budget.step()
            rows.append(Row(applied, row))
    return object_array(rows, (len(vectors), len(matrix)))


def _collected(symbolic: Any, numeric: Any, entries: Sequence[Entry]) -> Entry:
    if len(entries) > 1 and any(isinstance(each, Expression) for each in entries):
        return symbolic(map(as_expression, entries))
    return entries[0] if len(entries) == 1 else numeric(entries)


def broadcast(shapes: Sequence[tuple[int, ...]]) -> tuple[int, ...]:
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
