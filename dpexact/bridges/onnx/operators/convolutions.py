"""The operators that slide a window: convolution, its transpose and pooling."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ....errors import InputError
from ....model.input.containers import object_array
from ..nodes import Budget, Node, Tensor, integers, lengths_of
from ..tensors import Entry, computable, entrywise, exact, greatest, matrix_product, summed
from .windows import PADDING, Axis, given_axes, positions, transposed_axes, windows_over


def conv(node: Node, budget: Budget, data: Tensor, weights: Tensor, bias: Any = None) -> Tensor:
    groups, kernel = node.attributes["group"], _kernel(node, weights)
    fits = data.ndim == weights.ndim > 2 and groups > 0 and data.shape[1] > 0
    if not fits or data.shape[1] != groups * weights.shape[1] or len(weights) % groups:
        raise _misfit(weights, groups, data)
    shape, sources = windows_over(node, budget, data, kernel)
    batch, maps, depth = len(data), len(weights), math.prod(weights.shape[1:])
    padded = np.pad(_flat_maps(data), [(0, 0), (0, 0), (0, 1)])  # its last entry is the padding
    patches = padded[:, :, sources.T].reshape(batch, groups, depth, len(sources))
    result = matrix_product(budget, weights.reshape(groups, maps // groups, depth), patches)
    return _biased(budget, result.reshape(batch, maps, *shape), bias)


def conv_transpose(
    node: Node, budget: Budget, data: Tensor, weights: Tensor, bias: Any = None
) -> Tensor:
    """Each entry of the input gives a window of the output, and the windows are added up."""
    groups, kernel = node.attributes["group"], _kernel(node, weights)
    fits = data.ndim == weights.ndim > 2 and groups > 0 and data.size > 0
    if not fits or data.shape[1] != len(weights) or len(weights) % groups:
        raise _misfit(weights, groups, data)
    batch, maps, counts = len(data), groups * weights.shape[1], data.shape[2:]
    axes = transposed_axes(node, counts, kernel)
    stacked = weights.reshape(groups, len(weights) // groups, -1).swapaxes(1, 2)
    columns = matrix_product(budget, stacked, data.reshape(batch, groups, -1, math.prod(counts)))
    result = _overlaid(budget, columns.reshape(batch, maps, math.prod(kernel), -1), axes, counts)
    return _biased(budget, result, bias)


def col2im(node: Node, budget: Budget, data: Tensor, image: Tensor, block: Tensor) -> Tensor:
    kernel = integers(block, "block_shape")
    axes = given_axes(node, lengths_of(image, "image_shape"), kernel)
    counts = [max(axis.windows(rounds_up=False), 0) for axis in axes]
    if data.ndim != 3 or data.shape[2] != math.prod(counts) or not data.size:
        raise InputError(f"columns of shape {data.shape} do not fit {counts} windows")
    columns = data.reshape(len(data), -1, math.prod(kernel), data.shape[2])
    return _overlaid(budget, computable(budget, columns), axes, counts)


def _overlaid(budget: Budget, columns: Tensor, axes: list[Axis], counts: Sequence[int]) -> Tensor:
    """The sum of the windows. `columns` goes by batch, channel, kernel position and window."""
    shape = (*columns.shape[:2], *(axis.length for axis in axes))
    budget.compute(shape)
    landing: list[list[int]] = [[] for _ in range(math.prod(shape[2:]))]
    for source, target in enumerate(positions(axes, counts).T.ravel().tolist()):
        if target >= 0:
            landing[target].append(source)
    sums = []
    for entries in columns.reshape(math.prod(shape[:2]), -1).tolist():
        for sources in landing:
            budget.step()
            sums.append(summed(*map(entries.__getitem__, sources)))
    return object_array(sums, shape)


def _kernel(node: Node, weights: Tensor) -> list[int]:
    kernel = list(weights.shape[2:])
    if node.attributes.get("kernel_shape", kernel) != kernel:
        raise InputError(f"its kernel_shape is not that of its weights, {kernel}")
    return kernel


def _misfit(weights: Tensor, groups: int, data: Tensor) -> InputError:
    return InputError(
        f"weights of shape {weights.shape} with group = {groups} do not fit an input of shape "
        f"{data.shape}"
    )


def _biased(budget: Budget, maps: Tensor, bias: Any) -> Tensor:
    if bias is None:
        return maps
    if bias.shape != maps.shape[1:2]:
        raise InputError(f"a bias of shape {bias.shape} does not fit {maps.shape[1]} channels")
    return entrywise(budget, operator.add, maps, bias.reshape(-1, *[1] * (maps.ndim - 2)))


def max_pool(node: Node, budget: Budget, data: Tensor) -> Tensor:
    return _pool(node, budget, data, lambda entries, padding: greatest(*entries))


def average_pool(node: Node, budget: Budget, data: Tensor) -> Tensor:
    counts_padding = bool(node.attributes["count_include_pad"])

    def average(entries: list[Entry], padding: int) -> Entry:
        return summed(*entries) * Fraction(1, len(entries) + counts_padding * padding)

    return _pool(node, budget, data, average)


def _pool(
    node: Node, budget: Budget, data: Tensor, collect: Callable[[list[Entry], int], Entry]
) -> Tensor:
    shape, sources = windows_over(node, budget, data, node.attributes["kernel_shape"])
    budget.compute((*data.shape[:2], *shape))
    windows = [(each[each >= 0], int((each == PADDING).sum())) for each in sources]
    if not node.attributes.get("count_include_pad") and not all(len(w) for w, _ in windows):
        raise InputError("one of its windows holds only padding")
    pooled = []
    for each in _flat_maps(data).reshape(math.prod(data.shape[:2]), -1):
        for at, padding in windows:
            budget.step()
            pooled.append(collect(each[at].tolist(), padding))
    return object_array(pooled, (*data.shape[:2], *shape))


def _flat_maps(data: Tensor) -> Tensor:
    return exact(data).reshape(*data.shape[:2], math.prod(data.shape[2:]))


OPERATORS: dict[str, Callable[..., Tensor]] = {
    "AveragePool": average_pool,
    "Col2Im": col2im,
    "Conv": conv,
    "ConvTranspose": conv_transpose,
    "MaxPool": max_pool,
}
