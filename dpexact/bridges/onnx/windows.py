"""The operators that slide a window: convolution and pooling, in any number of dimensions."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...model.containers import object_array
from ...rationals import brief
from .nodes import Budget, Node, Tensor
from .tensors import Entry, entrywise, exact, greatest, matrix_product, summed

_PADDING, _BEYOND = -1, -2  # with ceil_mode, the last window may reach beyond the padding


class _Axis(NamedTuple):
    length: int
    kernel: int
    stride: int
    dilation: int
    before: int
    after: int

    @property
    def reach(self) -> int:
        return (self.kernel - 1) * self.dilation + 1

    def windows(self, rounds_up: bool) -> int:
        room = self.before + self.length + self.after - self.reach
        if not rounds_up:
            return room // self.stride + 1
        count = -(-room // self.stride) + 1
        starts_in_padding = (count - 1) * self.stride >= self.before + self.length
        return count - starts_in_padding


def conv(node: Node, budget: Budget, data: Tensor, weights: Tensor, bias: Any = None) -> Tensor:
    groups, kernel = node.attributes["group"], list(weights.shape[2:])
    fits = data.ndim == weights.ndim > 2 and groups > 0 and data.shape[1] > 0
    if not fits or data.shape[1] != groups * weights.shape[1] or len(weights) % groups:
        raise InputError(
            f"weights of shape {weights.shape} with group = {groups} do not fit an input of shape "
            f"{data.shape}"
        )
    if node.attributes.get("kernel_shape", kernel) != kernel:
        raise InputError(f"its kernel_shape is not that of its weights, {kernel}")
    if bias is not None and bias.shape != weights.shape[:1]:
        raise InputError(f"a bias of shape {bias.shape} does not fit {len(weights)} channels")
    shape, sources = _windows(node, budget, data, kernel)
    batch, maps, depth = len(data), len(weights), math.prod(weights.shape[1:])
    padded = np.pad(_flat_maps(data), [(0, 0), (0, 0), (0, 1)])  # its last entry is the padding
    patches = padded[:, :, sources.T].reshape(batch, groups, depth, len(sources))
    result = matrix_product(budget, weights.reshape(groups, maps // groups, depth), patches)
    result = result.reshape(batch, maps, len(sources))
    if bias is not None:
        result = entrywise(budget, operator.add, result, bias[:, None])
    return result.reshape(batch, maps, *shape)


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
    shape, sources = _windows(node, budget, data, node.attributes["kernel_shape"])
    budget.compute((*data.shape[:2], *shape))
    windows = [(each[each >= 0], int((each == _PADDING).sum())) for each in sources]
    if not node.attributes.get("count_include_pad") and not all(len(w) for w, _ in windows):
        raise InputError("one of its windows holds only padding")
    maps = (each for sample in _flat_maps(data) for each in sample)
    pooled = (collect(each[at].tolist(), padding) for each in maps for at, padding in windows)
    return object_array(pooled, (*data.shape[:2], *shape))


def _flat_maps(data: Tensor) -> Tensor:
    return exact(data).reshape(*data.shape[:2], math.prod(data.shape[2:]))


def _windows(
    node: Node, budget: Budget, data: Tensor, kernel: list[int]
) -> tuple[list[int], Tensor]:
    """The shape of an output map, and for each of its entries the positions in a flat input map."""
    axes = _axes(node, data.shape[2:], kernel)
    rounds_up = bool(node.attributes.get("ceil_mode"))
    shape = [axis.windows(rounds_up and node.attributes["auto_pad"] == "NOTSET") for axis in axes]
    if shape != [axis.windows(rounds_up) for axis in axes]:
        _warn_of_runtime(node, "ceil_mode")
    if min(shape) < 1 or not data.size:
        raise InputError(f"a kernel of shape {kernel} does not fit an input of shape {data.shape}")
    budget.hold((*data.shape[:2], *shape, *kernel))
    sources = np.zeros((1, 1), np.int64)
    is_padding = is_beyond = np.zeros((1, 1), bool)
    for axis, count in zip(axes, shape, strict=True):
        starts = np.arange(count) * axis.stride - axis.before
        at = starts[:, None] + np.arange(axis.kernel) * axis.dilation
        sources = _crossed(np.add, sources * axis.length, at.clip(0, axis.length))
        is_padding = _crossed(np.logical_or, is_padding, (at < 0) | (at >= axis.length))
        is_beyond = _crossed(np.logical_or, is_beyond, at >= axis.length + axis.after)
    return shape, np.where(is_beyond, _BEYOND, np.where(is_padding, _PADDING, sources))


def _crossed(join: Any, earlier: Tensor, later: Tensor) -> Tensor:
    """Two tables of window by kernel position, as one table for both axes."""
    table: Tensor = join(earlier[:, None, :, None], later[None, :, None, :])
    return table.reshape(len(earlier) * len(later), -1)


def _axes(node: Node, lengths: Sequence[int], kernel: list[int]) -> list[_Axis]:
    rank, mode = len(lengths), node.attributes["auto_pad"]
    if not rank:
        raise InputError("its input needs an axis for the batch, one for channels, and one more")

    def listed(name: str, given: list[int] | None, least: int, count: int = rank) -> list[int]:
        values = [least] * count if given is None else given
        if len(values) != count or not all(least <= each < 2**31 for each in values):
            raise InputError(f"its {name} must be {count} integers from {least}: {brief(values)}")
        return values

    strides, dilations = (listed(n, node.attributes.get(n), 1) for n in ("strides", "dilations"))
    pads = listed("pads", node.attributes.get("pads"), 0, 2 * rank)
    columns = lengths, listed("kernel", kernel, 1), strides, dilations, pads[:rank], pads[rank:]
    axes = list(map(_Axis, *columns))
    if mode not in ("NOTSET", "VALID", "SAME_UPPER", "SAME_LOWER"):
        raise InputError(f"its auto_pad cannot be {brief(mode)}")
    if mode != "NOTSET" and any(pads):
        raise InputError("it cannot have both pads and auto_pad")
    return [_same(node, axis) for axis in axes] if mode.startswith("SAME") else axes


def _same(node: Node, axis: _Axis) -> _Axis:
    """Padded so that there are ceil(length / stride) windows."""
    padding = (axis.length - 1) // axis.stride * axis.stride + axis.reach - axis.length
    if axis.reach > axis.kernel and node.operator != "Conv":
        _warn_of_runtime(node, "dilations")
    if padding < -1:
        _warn_of_runtime(node, "strides longer than the kernel")
    padding = max(padding, 0)
    before = (padding + (node.attributes["auto_pad"] == "SAME_LOWER")) // 2
    return axis._replace(before=before, after=padding - before)


def _warn_of_runtime(node: Node, partner: str) -> None:
    node.warn_once(
        f"auto_pad with {partner} is read by ONNX's specification, but onnxruntime may place the "
        "windows otherwise: give explicit pads"
    )


OPERATORS: dict[str, Callable[..., Tensor]] = {
    "AveragePool": average_pool,
    "Conv": conv,
    "MaxPool": max_pool,
}
