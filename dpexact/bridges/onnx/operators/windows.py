"""Where the windows of a convolution or a pool lie, in any number of dimensions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ....errors import InputError
from ....rationals import brief
from ..nodes import Budget, Node, Tensor, one_of

PADDING, _BEYOND = -1, -2  # with ceil_mode, the last window may reach beyond the padding


class Axis(NamedTuple):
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


def windows_over(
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
    return shape, positions(axes, shape)


def positions(axes: Sequence[Axis], shape: Sequence[int]) -> Tensor:
    """By window and kernel position, the place in a flat map: negative if it lies outside."""
    sources = np.zeros((1, 1), np.int64)
    is_padding = is_beyond = np.zeros((1, 1), bool)
    for axis, count in zip(axes, shape, strict=True):
        starts = np.arange(count) * axis.stride - axis.before
        at = starts[:, None] + np.arange(axis.kernel) * axis.dilation
        sources = _crossed(np.add, sources * axis.length, at.clip(0, axis.length))
        is_padding = _crossed(np.logical_or, is_padding, (at < 0) | (at >= axis.length))
        is_beyond = _crossed(np.logical_or, is_beyond, at >= axis.length + axis.after)
    return np.where(is_beyond, _BEYOND, np.where(is_padding, PADDING, sources))


def _crossed(join: Any, earlier: Tensor, later: Tensor) -> Tensor:
    """Two tables of window by kernel position, as one table for both axes."""
    table: Tensor = join(earlier[:, None, :, None], later[None, :, None, :])
    return table.reshape(len(earlier) * len(later), -1)


def _axes(node: Node, lengths: Sequence[int], kernel: list[int]) -> list[Axis]:
    axes = given_axes(node, lengths, kernel)
    is_same = node.attributes["auto_pad"].startswith("SAME")
    return [_same(node, axis) for axis in axes] if is_same else axes


def _listed(name: str, given: list[int] | None, least: int, count: int) -> list[int]:
    values = [least] * count if given is None else given
    if len(values) != count or not all(least <= each < 2**31 for each in values):
        raise InputError(f"its {name} must be {count} integers from {least}: {brief(values)}")
    return values


def given_axes(node: Node, lengths: Sequence[int], kernel: list[int]) -> list[Axis]:
    mode = one_of(node, "auto_pad", "NOTSET", "VALID", "SAME_UPPER", "SAME_LOWER")
    if not (rank := len(lengths)):
        raise InputError("its input needs an axis for the batch, one for channels, and one more")
    strides, dilations = (
        _listed(name, node.attributes.get(name), 1, rank) for name in ("strides", "dilations")
    )
    pads = _listed("pads", node.attributes.get("pads"), 0, 2 * rank)
    if mode != "NOTSET" and any(pads):
        raise InputError("it cannot have both pads and auto_pad")
    kernel = _listed("kernel", kernel, 1, rank)
    return list(map(Axis, lengths, kernel, strides, dilations, pads[:rank], pads[rank:]))


def _same(node: Node, axis: Axis) -> Axis:
    """Padded so that there are ceil(length / stride) windows."""
    padding = (axis.length - 1) // axis.stride * axis.stride + axis.reach - axis.length
    if axis.reach > axis.kernel and node.operator != "Conv":
        _warn_of_runtime(node, "dilations")
    if padding < -1:
        _warn_of_runtime(node, "strides longer than the kernel")
    padding = max(padding, 0)
    before = (padding + (node.attributes["auto_pad"] == "SAME_LOWER")) // 2
    return axis._replace(before=before, after=padding - before)


def transposed_axes(node: Node, counts: Sequence[int], kernel: list[int]) -> list[Axis]:
    """The axes of the output, over which the convolution would slide."""
    axes, mode = given_axes(node, counts, kernel), node.attributes["auto_pad"]
    extras = _listed("output_padding", node.attributes.get("output_padding"), 0, len(axes))
    wanted = node.attributes.get("output_shape")
    if wanted is None and mode.startswith("SAME"):
        wanted = [axis.length * axis.stride for axis in axes]
    result = []
    for place, (axis, extra) in enumerate(zip(axes, extras, strict=True)):
        full = (axis.length - 1) * axis.stride + axis.reach + extra
        length, before = full - axis.before - axis.after, axis.before
        if wanted is not None:
            length = _listed("output_shape", wanted, 1, len(axes))[place]
            before = (max(full - length, 0) + (mode != "SAME_UPPER")) // 2
            if length > full and mode.startswith("SAME"):
                _warn_of_runtime(node, "strides longer than the kernel")
        if length < 1:
            raise InputError("its pads leave no output")
        result.append(axis._replace(length=length, before=before))
    return result


def _warn_of_runtime(node: Node, partner: str) -> None:
    node.warn_once(
        f"auto_pad with {partner} is read by ONNX's specification, but onnxruntime may place the "
        "windows otherwise: give explicit pads"
    )
