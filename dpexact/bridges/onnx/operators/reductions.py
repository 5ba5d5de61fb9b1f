"""The operators that combine the entries along some axes."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from ....errors import InputError
from ....rationals import brief
from ..nodes import Budget, Node, Tensor, axes_within, integer, integers
from ..tensors import (
    Entry,
    computable,
    entrywise,
    fixed,
    greatest,
    least,
    mean,
    reduced,
    summed,
    times,
    typed_as,
    varies,
)
from .constants import root

_SUBSCRIPTS = re.compile(r"[A-Za-z]*(\.\.\.)?[A-Za-z]*")


def _reduction(function: Callable[..., Entry]) -> Callable[..., Tensor]:
    def apply(node: Node, budget: Budget, data: Tensor, axes: Any = None) -> Tensor:
        axes = node.attributes.get("axes", axes)
        listed = [] if axes is None else axes_within(integers(axes, "axes"), data.ndim)
        if not listed and not node.attributes.get("noop_with_empty_axes"):
            listed = list(range(data.ndim))
        if function in (greatest, least, mean) and not all(data.shape[axis] for axis in listed):
            raise InputError("it has no entries to choose from")
        result = reduced(budget, function, data, listed)
        return result if node.attributes["keepdims"] else result.squeeze(tuple(listed))

    return apply


def _of_constants(function: Callable[..., Entry]) -> Callable[..., Tensor]:
    def apply(node: Node, budget: Budget, data: Tensor, axes: Any = None) -> Tensor:
        return typed_as(_reduction(function)(node, budget, fixed(data, "operand"), axes), data)

    return apply


def _global_pool(function: Callable[..., Entry]) -> Callable[..., Tensor]:
    def apply(node: Node, budget: Budget, data: Tensor) -> Tensor:
        if data.ndim < 3 or not data.size:
            raise InputError(f"an input of shape {data.shape} has no map to pool")
        return reduced(budget, function, data, range(2, data.ndim))

    return apply


def cumulative_sum(node: Node, budget: Budget, data: Tensor, axis: Tensor) -> Tensor:
    (along,) = axes_within([integer(axis, "axis")], data.ndim)
    step = -1 if node.attributes["reverse"] else 1
    lines = np.moveaxis(computable(budget, data), along, 0)[::step]
    sums = [np.full(lines.shape[1:], Fraction(0))]
    for place in range(len(lines)):
        sums.append(entrywise(budget, summed, sums[-1], lines[place, ...]))
    kept = np.stack(sums)[:-1] if node.attributes["exclusive"] else np.stack(sums)[1:]
    return typed_as(np.moveaxis(kept[::step], 0, along), data)


def top_k(node: Node, budget: Budget, data: Tensor, k: Any = None) -> Tensor:
    """The values, by k passes of a bubble sort: each comparison is a maximum and a minimum."""
    (axis,) = axes_within([node.attributes["axis"]], data.ndim)
    count = node.attributes["k"] if k is None else integer(k, "k")
    if not 0 < count <= data.shape[axis]:
        raise InputError(f"it cannot take {count} of {data.shape[axis]} entries")
    if not node.attributes.get("sorted", 1) and count > 1:
        raise InputError("without `sorted` the order of its output is not defined")
    wins, loses = (greatest, least) if node.attributes.get("largest", 1) else (least, greatest)
    lines = np.moveaxis(data, axis, 0)
    left = [lines[place, ...] for place in range(len(lines))]
    taken: list[Tensor] = []
    while len(taken) < count - 1:
        best = left.pop()
        for place, other in enumerate(left):
            best, left[place] = (entrywise(budget, pick, best, other) for pick in (wins, loses))
        taken.append(best)
    return np.stack([*taken, entrywise(budget, wins, *left)], axis)


def einsum(node: Node, budget: Budget, *operands: Tensor) -> Tensor:
    """Each operand is laid out over all of the indices. Their product is then summed."""
    if sum(map(varies, operands)) > 1:
        raise InputError("two factors depend on the input, which is not piecewise linear")
    labels, kept = _indices(node.attributes["equation"], [each.ndim for each in operands])
    order = list(dict.fromkeys([*kept, *(label for each in labels for label in each)]))
    aligned = []
    for operand, own in zip(operands, labels, strict=True):
        numbers = [order.index(label) for label in own]
        present = sorted(set(numbers))
        places = np.einsum(np.arange(operand.size).reshape(operand.shape), numbers, present)
        absent = [axis for axis in range(len(order)) if axis not in present]
        laid_out = operand.ravel()[places.ravel()].reshape(places.shape)
        aligned.append(np.expand_dims(laid_out, absent))
    products = entrywise(budget, lambda *factors: reduce(times, factors), *aligned)
    result = reduced(budget, summed, products, range(len(kept), len(order)))
    return result.reshape(result.shape[: len(kept)])


def _indices(equation: str, ranks: list[int]) -> tuple[list[list[str]], list[str]]:
    """The labels of each operand's axes and of the result's. Those in "..." count from its end."""
    left, arrow, right = equation.replace(" ", "").partition("->")
    parts = left.split(",")
    misfit = InputError(f"its equation {brief(equation)} does not fit its inputs")
    if len(parts) != len(ranks) or not all(map(_SUBSCRIPTS.fullmatch, [*parts, right])):
        raise misfit

    def spelled(part: str, hidden: int) -> list[str]:
        before, dots, after = part.partition("...")
        return [*before, *map(str, range(hidden if dots else 0, 0, -1)), *after]

    hidden = [rank - len(part.replace(".", "")) for part, rank in zip(parts, ranks, strict=True)]
    labels = list(map(spelled, parts, hidden))
    uses = Counter(label for each in labels for label in each)
    once = "".join(sorted(label for label in uses if label.isalpha() and uses[label] == 1))
    kept = spelled(right if arrow else f"...{once}", max(hidden))
    if list(map(len, labels)) != ranks or len(uses.keys() & kept) != len(kept):
        raise misfit
    return labels, kept


OF_CONSTANTS: dict[str, Callable[..., Tensor]] = {
    "ReduceL2": _of_constants(lambda *line: root(summed(*(each * each for each in line)))),
    "ReduceProd": _of_constants(lambda *line: math.prod(line, start=Fraction(1))),
}
OPERATORS: dict[str, Callable[..., Tensor]] = {
    **OF_CONSTANTS,
    "CumSum": cumulative_sum,
    "Einsum": einsum,
    "GlobalAveragePool": _global_pool(mean),
    "GlobalMaxPool": _global_pool(greatest),
    "ReduceL1": _reduction(lambda *line: summed(*map(abs, line))),
    "ReduceMax": _reduction(greatest),
    "ReduceMean": _reduction(mean),
    "ReduceMin": _reduction(least),
    "ReduceSum": _reduction(summed),
    "TopK": top_k,
}
