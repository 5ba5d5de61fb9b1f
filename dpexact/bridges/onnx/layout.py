"""The operators that only rearrange, and those that work out a shape for them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError
from ...rationals import brief
from .nodes import Budget, Node, Tensor, axes_within, integers
from .tensors import exact, is_integral

FLOAT_TYPES = ("float16", "bfloat16", "float32", "float64")


def identity(node: Node, budget: Budget, data: Tensor) -> Tensor:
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
    if target.name in FLOAT_TYPES and data.dtype == object:
        return data
    if target.name in FLOAT_TYPES:
        with np.errstate(over="ignore"):
            rounded = data.astype(target)
        return rounded.astype(np.float32) if target.name == "bfloat16" else rounded
    if target.kind in "iu" and is_integral(data):
        return data.astype(target)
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
    size = sum(each.size for each in parts)
    if len({each.dtype for each in parts}) == 1:
        budget.hold([size])
        return np.concatenate(parts, axis)
    budget.compute([size])
    return np.concatenate(list(map(exact, parts)), axis)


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


def gather(node: Node, budget: Budget, data: Tensor, indices: Tensor) -> Tensor:
    (axis,) = axes_within([node.attributes["axis"]], data.ndim)
    shape = (*data.shape[:axis], *indices.shape, *data.shape[axis + 1 :])
    budget.hold(shape)
    return data.take(integers(indices.ravel(), "indices"), axis).reshape(shape)


OPERATORS: dict[str, Callable[..., Tensor]] = {
    "Cast": cast,
    "Concat": concat,
    "Constant": constant,
    "Flatten": flatten,
    "Gather": gather,
    "Identity": identity,
    "Reshape": reshape,
    "Shape": shape_of,
    "Slice": slice_,
    "Squeeze": squeeze,
    "Transpose": transpose,
    "Unsqueeze": unsqueeze,
}
