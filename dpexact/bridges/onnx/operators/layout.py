"""The operators that only rearrange, and those that work out a shape for them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ....errors import InputError
from ....rationals import brief
from ..nodes import FLOAT_TYPES, Budget, Node, Tensor, axes_within, integers, lengths_of, one_of
from ..tensors import alike, broadcast, entrywise, is_integral, varies
from .constants import whole
from .selection import is_condition


def identity(node: Node, budget: Budget, data: Tensor) -> Tensor:
    return data


def dropout(
    node: Node, budget: Budget, data: Tensor, ratio: Any = None, training: Any = None
) -> Tensor:
    if training is not None and (training.dtype != bool or training.any()):
        raise InputError("training mode is random: export the network for inference")
    return data


def constant(node: Node, budget: Budget) -> Tensor:
    if len(node.attributes) != 1:
        raise InputError("it must have exactly one value")
    ((name, value),) = node.attributes.items()
    if "string" in name:
        raise InputError("it holds text, not numbers")
    return np.asarray(value, np.float32 if "float" in name else np.int64 if "int" in name else None)


def cast(node: Node, budget: Budget, data: Tensor) -> Tensor:
    """A stored constant is converted as at run time. A computed value is real, and stays so."""
    target = node.attributes["to"]
    if is_condition(data):  # as 0 or 1 it can only be a factor, which Mul reads as a Where
        return data
    if target.kind == "b" and not varies(data):
        return data.astype(bool)
    if target.name in FLOAT_TYPES and data.dtype == object:
        return data
    if target.name in FLOAT_TYPES:
        with np.errstate(over="ignore"):
            rounded = data.astype(target)
        return rounded.astype(np.float32) if target.name == "bfloat16" else rounded
    if target.kind in "iu" and (is_integral(data) or data.dtype == bool):
        return data.astype(target)
    if target.kind in "iu" and not varies(data):
        return entrywise(budget, lambda entry: whole(math.trunc, entry), data).astype(target)
    raise InputError(f"rounding to {target.name} is not piecewise linear")


def flatten(node: Node, budget: Budget, data: Tensor) -> Tensor:
    if abs(axis := node.attributes["axis"]) > data.ndim:
        raise InputError(f"the axis {axis} does not fit the shape {data.shape}")
    return data.reshape(math.prod(data.shape[:axis]), math.prod(data.shape[axis:]))


def reshape(node: Node, budget: Budget, data: Tensor, shape: Tensor) -> Tensor:
    lengths = given = integers(shape, "shape")
    if not node.attributes.get("allowzero"):
        kept = dict(enumerate(data.shape))
        lengths = [length or kept.get(axis, -2) for axis, length in enumerate(given)]
    if min(lengths, default=0) < -1:
        raise InputError(f"the shape {data.shape} cannot become {brief(given)}")
    return data.reshape(lengths)


def transpose(node: Node, budget: Budget, data: Tensor) -> Tensor:
    order = node.attributes.get("perm")
    if order is not None and sorted(order) != list(range(data.ndim)):
        raise InputError(f"{brief(order)} is no order of {data.ndim} axes")
    return data.transpose(order)


def concat(node: Node, budget: Budget, *parts: Tensor) -> Tensor:
    (axis,) = axes_within([node.attributes["axis"]], parts[0].ndim)
    budget.hold([sum(each.size for each in parts)])
    return np.concatenate(alike(budget, *parts), axis)


def split(node: Node, budget: Budget, data: Tensor, sizes: Any = None) -> Tensor:
    (axis,) = axes_within([node.attributes["axis"]], data.ndim)
    length, sizes = data.shape[axis], node.attributes.get("split", sizes)
    if sizes is None:
        size = -(-length // node.slots)
        last = length - size * (node.slots - 1)
        if node.attributes.get("num_outputs", node.slots) != node.slots or last < 0:
            raise InputError(f"a length of {length} cannot be split among its outputs")
        sizes = [size] * (node.slots - 1) + [last]
    sizes = lengths_of(sizes, "split")
    if len(sizes) != node.slots or sum(sizes) != length:
        raise InputError(f"{brief(sizes)} does not split a length of {length} in {node.slots}")
    start = sum(sizes[: node.slot])
    return data[(*[slice(None)] * axis, slice(start, start + sizes[node.slot]))]


def expand(node: Node, budget: Budget, data: Tensor, shape: Tensor) -> Tensor:
    budget.hold(lengths := broadcast([data.shape, tuple(lengths_of(shape, "shape"))]))
    return np.broadcast_to(data, lengths)


def tile(node: Node, budget: Budget, data: Tensor, repeats: Tensor) -> Tensor:
    if len(counts := lengths_of(repeats, "repeats")) != data.ndim:
        raise InputError(f"the repeats {brief(counts)} do not fit the shape {data.shape}")
    budget.hold([length or 1 for length in (*data.shape, *counts)])
    return np.tile(data, counts)


def depth_to_space(node: Node, budget: Budget, data: Tensor) -> Tensor:
    (batch, channels, height, width), size = _blocks(node, data)
    depth = channels // size**2
    if one_of(node, "mode", "DCR", "CRD") == "DCR":
        moved = data.reshape(batch, size, size, depth, height, width).transpose(0, 3, 4, 1, 5, 2)
    else:
        moved = data.reshape(batch, depth, size, size, height, width).transpose(0, 1, 4, 2, 5, 3)
    return moved.reshape(batch, depth, height * size, width * size)


def space_to_depth(node: Node, budget: Budget, data: Tensor) -> Tensor:
    (batch, channels, height, width), size = _blocks(node, data)
    blocks = data.reshape(batch, channels, height // size, size, width // size, size)
    is_depth_first = one_of(node, "mode", "DCR", "CRD") == "DCR"
    moved = blocks.transpose((0, 3, 5, 1, 2, 4) if is_depth_first else (0, 1, 3, 5, 2, 4))
    return moved.reshape(batch, channels * size**2, height // size, width // size)


def _blocks(node: Node, data: Tensor) -> tuple[tuple[int, ...], int]:
    if (size := node.attributes["blocksize"]) < 1 or data.ndim != 4:
        raise InputError(f"blocks of {size} do not fit an input of shape {data.shape}")
    return data.shape, size


def slice_(node: Node, budget: Budget, data: Tensor, *ranges: Any) -> Tensor:
    names = "starts", "ends", "axes", "steps"
    given = {**node.attributes, **dict(zip(names, ranges, strict=False))}
    starts = integers(given["starts"], "starts")
    usual = {"axes": list(range(len(starts))), "steps": [1] * len(starts)}
    ends, axes, steps = (
        integers(usual.get(name) if given.get(name) is None else given[name], name)
        for name in names[1:]
    )
    if not len(starts) == len(ends) == len(axes) == len(steps) or not all(steps):
        raise InputError("its starts, ends, axes and steps must match, and no step may be 0")
    index = [slice(None)] * data.ndim
    for start, end, axis, step in zip(
        starts, ends, axes_within(axes, data.ndim), steps, strict=True
    ):
        if step < 0 and end in (2**31 - 1, 2**63 - 1):
            node.warn_once(
                "going backwards to the largest integer takes nothing by ONNX's specification, "
                "but onnxruntime goes on to the first entry"
            )
        # Going backwards from before the front, Python takes nothing and ONNX the first entry.
        index[axis] = slice(max(start, -data.shape[axis]), end, step)
    return data[tuple(index)] if index else data


def squeeze(node: Node, budget: Budget, data: Tensor, axes: Any = None) -> Tensor:
    axes = node.attributes.get("axes", axes)
    if axes is None:
        return data.squeeze()
    if not (listed := integers(axes, "axes")) and 1 in data.shape:
        raise InputError("its list of axes is empty, which some tools read as all and some as none")
    return data.squeeze(tuple(axes_within(listed, data.ndim)))


def unsqueeze(node: Node, budget: Budget, data: Tensor, axes: Any = None) -> Tensor:
    listed = integers(node.attributes.get("axes", axes), "axes")
    return np.expand_dims(data, axes_within(listed, data.ndim + len(listed)))


def shape_of(node: Node, budget: Budget, data: Tensor) -> Tensor:
    return np.array(data.shape[node.attributes.get("start") : node.attributes.get("end")], np.int64)


def size_of(node: Node, budget: Budget, data: Tensor) -> Tensor:
    return np.array(data.size, np.int64)


OPERATORS: dict[str, Callable[..., Tensor]] = {
    "Cast": cast,
    "Concat": concat,
    "Constant": constant,
    "DepthToSpace": depth_to_space,
    "Dropout": dropout,
    "Expand": expand,
    "Flatten": flatten,
    "Identity": identity,
    "Reshape": reshape,
    "Shape": shape_of,
    "Size": size_of,
    "Slice": slice_,
    "SpaceToDepth": space_to_depth,
    "Split": split,
    "Squeeze": squeeze,
    "Tile": tile,
    "Transpose": transpose,
    "Unsqueeze": unsqueeze,
}
