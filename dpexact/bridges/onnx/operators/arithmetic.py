"""The operators that compute entry by entry, and the matrix products."""

from __future__ import annotations

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ....errors import InputError
from ..nodes import Budget, Node, Tensor
from ..tensors import (
    Entry,
    entrywise,
    fixed,
    greatest,
    least,
    matrix_product,
    mean,
    number,
    quotient,
    summed,
    times,
    varies,
)
from .constants import inverse_root
from .selection import is_condition, where


def each_entry(function: Callable[..., Entry]) -> Callable[..., Tensor]:
    return lambda node, budget, *tensors: entrywise(budget, function, *tensors)


def mul(node: Node, budget: Budget, *factors: Tensor) -> Tensor:
    for test, other in (factors, factors[::-1]):
        if is_condition(test):
            return where(node, budget, test, other, np.zeros(()))
    return entrywise(budget, times, *factors)


def relu(node: Node, budget: Budget, data: Tensor) -> Tensor:
    return entrywise(budget, lambda entry: greatest(entry, Fraction(0)), data)


def leaky_relu(node: Node, budget: Budget, data: Tensor) -> Tensor:
    slope = number(node, "alpha")
    return entrywise(budget, lambda entry: _leaky(entry, slope), data)


def prelu(node: Node, budget: Budget, data: Tensor, slopes: Tensor) -> Tensor:
    result = entrywise(budget, _leaky, data, fixed(slopes, "slope"))
    if result.shape != data.shape:
        raise InputError(f"slopes of shape {slopes.shape} do not fit the input's {data.shape}")
    return result


def _leaky(entry: Entry, slope: Fraction) -> Entry:
    return (greatest if slope <= 1 else least)(entry, entry * slope)


def hard_sigmoid(node: Node, budget: Budget, data: Tensor) -> Tensor:
    alpha, beta = number(node, "alpha"), number(node, "beta")
    return entrywise(budget, lambda x: _between(x * alpha + beta, Fraction(0), Fraction(1)), data)


def shrink(node: Node, budget: Budget, data: Tensor) -> Tensor:
    if not (width := number(node, "lambd")) == number(node, "bias") >= 0:
        raise InputError("it jumps unless its bias is its lambd, 0 or more")
    return entrywise(budget, lambda entry: entry - _between(entry, -width, width), data)


def _between(entry: Entry, low: Fraction, high: Fraction) -> Entry:
    return least(greatest(entry, low), high)


def clip(node: Node, budget: Budget, data: Tensor, low: Any = None, high: Any = None) -> Tensor:
    if node.version < 11:
        low, high = (np.array(node.attributes[side], np.float32) for side in ("min", "max"))
    for bound, pick, sign in ((low, greatest, -1), (high, least, 1)):
        if bound is not None and bound.size != 1:
            raise InputError(f"a bound must be one number, but its shape is {bound.shape}")
        if bound is not None and not _is_open(bound, sign):
            data = entrywise(budget, pick, data, bound.reshape(()))
    return data


def _is_open(bound: Tensor, sign: int) -> bool:
    """ONNX writes "no bound" as the largest float. That of float16, 65504, is a real bound."""
    if bound.dtype.kind != "f":
        return False
    largest = np.finfo(np.promote_types(bound.dtype, np.float32)).max
    return bool(sign * bound.item() >= float(largest))


def matmul(node: Node, budget: Budget, left: Tensor, right: Tensor) -> Tensor:
    return matrix_product(budget, left, right)


def gemm(node: Node, budget: Budget, left: Tensor, right: Tensor, bias: Any = None) -> Tensor:
    if right.ndim != 2 or (left.ndim != 2 and node.version < 29):
        raise InputError(f"it needs two matrices, but the shapes are {left.shape}, {right.shape}")
    if node.attributes["transA"] and left.ndim > 1:
        left = left.swapaxes(-1, -2)
    result = matrix_product(budget, left, right.T if node.attributes["transB"] else right)
    alpha, beta = number(node, "alpha"), number(node, "beta")
    if alpha != 1:
        result = entrywise(budget, lambda entry: entry * alpha, result)
    if bias is None or not beta:
        return result
    if beta != 1:
        bias = entrywise(budget, lambda entry: entry * beta, bias)
    biased = entrywise(budget, operator.add, result, bias)
    if biased.shape != result.shape:
        raise InputError(f"a bias of shape {bias.shape} does not fit the product's {result.shape}")
    return biased


def batch_normalization(node: Node, budget: Budget, data: Tensor, *statistics: Tensor) -> Tensor:
    if node.attributes.get("training_mode"):
        raise InputError("training mode is not piecewise linear: export the network for inference")
    if data.ndim == 1:
        return batch_normalization(node, budget, data[:, None], *statistics)[:, 0]
    wanted = data.shape[1:2] if node.attributes.get("spatial", 1) else data.shape[1:]
    if not data.ndim or any(each.shape != wanted for each in statistics):
        raise InputError(f"its scale, bias, mean and variance must each have the shape {wanted}")
    aligned = wanted + (1,) * (data.ndim - 1 - len(wanted))
    scale, bias, centre, variance = (each.reshape(aligned) for each in statistics)
    if varies(variance):
        raise InputError("the variance depends on the input, which is not piecewise linear")
    epsilon = number(node, "epsilon")
    factor = entrywise(budget, lambda s, v: s * inverse_root(v + epsilon), scale, variance)
    shift = entrywise(budget, lambda b, m, f: b - times(m, f), bias, centre, factor)
    return entrywise(budget, lambda x, f, s: times(x, f) + s, data, factor, shift)


OPERATORS: dict[str, Callable[..., Tensor]] = {
    "Abs": each_entry(abs),
    "Add": each_entry(operator.add),
    "BatchNormalization": batch_normalization,
    "Clip": clip,
    "Div": each_entry(quotient),
    "Gemm": gemm,
    "HardSigmoid": hard_sigmoid,
    "LeakyRelu": leaky_relu,
    "MatMul": matmul,
    "Max": each_entry(greatest),
    "Mean": each_entry(mean),
    "Min": each_entry(least),
    "Mul": mul,
    "Neg": each_entry(operator.neg),
    "PRelu": prelu,
    "Relu": relu,
    "Shrink": shrink,
    "Sub": each_entry(operator.sub),
    "Sum": each_entry(summed),
}
