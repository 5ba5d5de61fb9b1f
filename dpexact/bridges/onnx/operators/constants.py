"""The operators that work out weights, shapes and masks, and may not depend on the input.

Exporters leave such work in the graph: a norm of the weights, or the root of a stored variance.
An irrational result is rounded once, to the nearest float64, and alike on every machine.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ....errors import InputError, LimitError
from ....model.input.containers import object_array
from ..nodes import Budget, Node, Tensor, lengths_of
from ..tensors import MAX_CONSTANT_BITS, broadcast, entrywise, fixed, quotient, typed_as, varies

_ROOT_BITS = 64  # more than a float64 keeps, so that the root is rounded only once
_LARGEST_EXPONENT = 700  # e to this power is near the largest float64


def root(square: Fraction) -> Fraction:
    """The float64 nearest to the square root, found in integers."""
    if square < 0:
        raise InputError("it takes the root of a negative number")
    shift = _ROOT_BITS + square.denominator.bit_length()
    scaled = 4**shift * square
    floor = math.isqrt(math.floor(scaled))
    # An inexact root lies strictly between two integers, and rounds as their midpoint does.
    return Fraction((2 * floor + (floor * floor != scaled)) / 2 ** (shift + 1))


def inverse_root(square: Fraction) -> Fraction:
    if square <= 0:
        raise InputError("a variance plus epsilon is not positive")
    return root(1 / square)


def whole(rounding: Callable[[Fraction], int], value: Fraction) -> Fraction:
    """The value rounded to an integer. It is refused if its nearest float32 would give another."""
    if abs(value) < 2**24 and rounding(value) != rounding(Fraction(float(np.float32(value)))):
        raise InputError("it rounds a number so near a whole one that runtimes may differ")
    return Fraction(rounding(value))


def _exp(value: Fraction, context: Context) -> Decimal:
    if abs(value) > _LARGEST_EXPONENT:
        raise InputError(f"it takes e to a power beyond {_LARGEST_EXPONENT} either way")
    return context.exp(_decimal(value, context))


def _decimal(value: Fraction, context: Context) -> Decimal:
    return context.divide(value.numerator, value.denominator)


def _exponential(value: Fraction) -> Fraction:
    return Fraction(float(_exp(value, Context(prec=40))))


def _softplus(value: Fraction) -> Fraction:
    # Adding 1 to a small power of e pushes its digits back.
    context = Context(prec=40 + min(int(abs(value)), _LARGEST_EXPONENT))
    return Fraction(float(context.ln(context.add(1, _exp(value, context)))))


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    if abs(exponent) > MAX_CONSTANT_BITS:
        raise LimitError(f"its exponent is past the limit of {MAX_CONSTANT_BITS:,}")
    if exponent.denominator != 1:
        if base < 0 or (not base and exponent < 0):
            raise InputError("it takes a power that is not a real number")
        context = Context(prec=40, Emax=MAX_EMAX, Emin=MIN_EMIN)
        return Fraction(float(context.power(_decimal(base, context), _decimal(exponent, context))))
    power = base ** abs(exponent.numerator)
    return power if exponent >= 0 else Fraction(quotient(1, power))


def _each(function: Callable[..., Fraction]) -> Callable[..., Tensor]:
    def apply(node: Node, budget: Budget, *tensors: Tensor) -> Tensor:
        result = entrywise(budget, function, *(fixed(each, "operand") for each in tensors))
        return typed_as(result, tensors[0])

    return apply


def mod(node: Node, budget: Budget, *tensors: Tensor) -> Tensor:
    rounding = math.trunc if node.attributes["fmod"] else math.floor
    return _each(lambda a, b: a - b * rounding(quotient(a, b)))(node, budget, *tensors)


def constant_of_shape(node: Node, budget: Budget, shape: Tensor) -> Tensor:
    budget.hold([length or 1 for length in lengths_of(shape, "shape")])
    value = node.attributes.get("value", np.zeros(1, np.float32))
    return np.full(lengths_of(shape, "shape"), value.reshape(()), value.dtype)


def range_(node: Node, budget: Budget, *given: Tensor) -> Tensor:
    start, limit, step = (fixed(each, "range").reshape(())[()] for each in given)
    count = max(int(whole(math.ceil, quotient(limit - start, step))), 0)
    budget.compute([count])
    return typed_as(object_array((start + k * step for k in range(count)), (count,)), *given)


def eye_like(node: Node, budget: Budget, data: Tensor) -> Tensor:
    if data.ndim != 2:
        raise InputError(f"it needs a matrix, but the shape is {data.shape}")
    kind: Any = node.attributes.get("dtype", np.float32 if data.dtype == object else data.dtype)
    return np.eye(len(data), data.shape[1], node.attributes["k"], kind)


def equal(node: Node, budget: Budget, left: Tensor, right: Tensor) -> Tensor:
    sides = (each.astype(np.int8) if each.dtype == bool else each for each in (left, right))
    return entrywise(budget, operator.eq, *(fixed(each, "operand") for each in sides)).astype(bool)


def non_zero(node: Node, budget: Budget, data: Tensor) -> Tensor:
    if not data.ndim or varies(data):
        raise InputError("it needs a constant with at least one axis")
    return np.array(data.nonzero(), np.int64)


def _logical(function: Callable[..., Any]) -> Callable[..., Tensor]:
    def apply(node: Node, budget: Budget, *tensors: Tensor) -> Tensor:
        if any(each.dtype != bool for each in tensors):
            raise InputError("it needs truth values that do not depend on the input")
        budget.hold(broadcast([each.shape for each in tensors]))
        return np.asarray(function(*tensors))

    return apply


OF_CONSTANTS: dict[str, Callable[..., Tensor]] = {
    "And": _logical(np.logical_and),
    "Ceil": _each(lambda value: whole(math.ceil, value)),
    "Equal": equal,
    "Exp": _each(_exponential),
    "Floor": _each(lambda value: whole(math.floor, value)),
    "Mod": mod,
    "NonZero": non_zero,
    "Or": _logical(np.logical_or),
    "Pow": _each(_power),
    "Reciprocal": _each(lambda value: quotient(1, value)),
    "Softplus": _each(_softplus),
    "Sqrt": _each(root),
}
OPERATORS: dict[str, Callable[..., Tensor]] = {
    **OF_CONSTANTS,
    "ConstantOfShape": constant_of_shape,
    "EyeLike": eye_like,
    "Range": range_,
}
