"""The operators that read or write entries at constant positions."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any, Literal, cast

import numpy as np

from ....errors import InputError
from ....rationals import brief
from ..nodes import Budget, Node, Tensor, axes_within, integer, integers, one_of
from ..tensors import (
    Entry,
    alike,
    computable,
    greatest,
    is_integral,
    least,
    mean,
    summed,
    times,
    typed_as,
)

_REDUCTIONS: dict[str, Callable[..., Entry]] = {
    "add": summed,
    "mean": mean,
    "mul": lambda *entries: reduce(times, entries),
    "max": greatest,
    "min": least,
}


def taken(budget: Budget, data: Tensor, indices: Tensor, axis: int) -> Tensor:
    shape = (*data.shape[:axis], *indices.shape, *data.shape[axis + 1 :])
    budget.hold(shape)
    return data.take(integers(indices.ravel(), "indices"), axis).reshape(shape)


def gather(node: Node, budget: Budget, data: Tensor, indices: Tensor) -> Tensor:
    return taken(budget, data, indices, *axes_within([node.attributes["axis"]], data.ndim))


def _element_places(node: Node, budget: Budget, data: Tensor, indices: Tensor) -> Tensor:
    """Positions in the flat data, where each index replaces its own coordinate on one axis."""
    (axis,) = axes_within([node.attributes["axis"]], data.ndim)
    if indices.ndim != data.ndim:
        raise InputError(f"indices of shape {indices.shape} do not fit the shape {data.shape}")
    coordinates: list[Any] = list(np.indices(indices.shape, sparse=True))
    coordinates[axis] = _checked(indices)
    return np.asarray(_numbered(data)[tuple(coordinates)])


def _slice_places(node: Node, budget: Budget, data: Tensor, indices: Tensor) -> Tensor:
    """Positions in the flat data, where each last row of the indices names a slice."""
    batch = node.attributes.get("batch_dims", 0)
    fits = 0 <= batch < indices.ndim and 0 < indices.shape[-1] <= data.ndim - batch
    if not fits or indices.shape[:batch] != data.shape[:batch]:
        raise InputError(f"indices of shape {indices.shape} do not fit the shape {data.shape}")
    budget.hold((*indices.shape[:-1], *data.shape[batch + indices.shape[-1] :]))
    samples = np.indices(indices.shape[:-1], sparse=True)[:batch]
    return np.asarray(_numbered(data)[(*samples, *np.moveaxis(_checked(indices), -1, 0))])


def _numbered(data: Tensor) -> Tensor:
    return np.arange(data.size).reshape(data.shape)


def _checked(indices: Tensor) -> Tensor:
    return np.array(integers(indices.ravel(), "indices"), np.int64).reshape(indices.shape)


def _gathering(places_of: Callable[..., Tensor]) -> Callable[..., Tensor]:
    def apply(node: Node, budget: Budget, data: Tensor, indices: Tensor) -> Tensor:
        return taken(budget, data.ravel(), places_of(node, budget, data, indices), 0)

    return apply


def _scattering(places_of: Callable[..., Tensor]) -> Callable[..., Tensor]:
    def apply(node: Node, budget: Budget, data: Tensor, indices: Tensor, updates: Tensor) -> Tensor:
        places = places_of(node, budget, data, indices)
        if places.shape != updates.shape:
            raise InputError(f"its updates must have the shape {places.shape}, not {updates.shape}")
        join = _REDUCTIONS.get(one_of(node, "reduction", "none", *_REDUCTIONS))
        if join is None and len(np.unique(places)) < places.size:
            raise InputError("it writes twice to one entry, and ONNX leaves the result open")
        result = computable(budget, data).flatten()
        written: dict[int, list[Entry]] = {}
        for place, update in zip(places.flat, computable(budget, updates).flat, strict=True):
            written.setdefault(place, []).append(update)
        for place, entries in written.items():
            budget.step()
            result[place] = entries[0] if join is None else join(result[place], *entries)
        if is_integral(data) and is_integral(updates):  # a mean of integers is rounded down
            result //= 1
        return typed_as(result.reshape(data.shape), data, updates)

    return apply


def pad(
    node: Node, budget: Budget, data: Tensor, pads: Any = None, value: Any = None, axes: Any = None
) -> Tensor:
    """Negative pads remove entries, before any are added."""
    if node.version < 11:
        pads, value = node.attributes["pads"], np.array(node.attributes["value"], np.float32)
    chosen = range(data.ndim) if axes is None else axes_within(integers(axes, "axes"), data.ndim)
    if len(widths := integers(pads, "pads")) != 2 * len(chosen):
        raise InputError(f"the pads {brief(widths)} do not fit {len(chosen)} axes")
    mode = one_of(node, "mode", "constant", "reflect", "edge", "wrap")
    places = _numbered(data) + 1  # 0 stands for the constant
    for axis, before, after in zip(chosen, widths, widths[len(chosen) :], strict=False):
        length = data.shape[axis]
        if mode == "constant" and -length <= before + after and min(before, after) < -length:
            before, after = -length, before + after + length  # nothing is left but padding
        start, end = max(-before, 0), length - max(-after, 0)
        if start > end:
            raise InputError(f"the pads {brief(widths)} remove more than the shape {data.shape}")
        added = [(0, 0)] * data.ndim
        added[axis] = max(before, 0), max(after, 0)
        places = places.take(np.arange(start, end), axis)
        budget.hold([max(n + sum(more), 1) for n, more in zip(places.shape, added, strict=True)])
        places = np.pad(places, added, cast(Literal["constant"], mode))
    filler = _zero(data) if value is None or not value.size or mode != "constant" else value
    if filler.size != 1:
        raise InputError(f"its value must be one number, but its shape is {filler.shape}")
    return taken(budget, np.concatenate(alike(budget, filler.ravel(), data.ravel())), places, 0)


def trilu(node: Node, budget: Budget, data: Tensor, k: Any = None) -> Tensor:
    if data.ndim < 2:
        raise InputError(f"it needs matrices, but the shape is {data.shape}")
    above = np.arange(data.shape[-1]) - np.arange(data.shape[-2])[:, None]
    diagonal = 0 if k is None else integer(k, "k")
    is_kept = above >= diagonal if node.attributes["upper"] else above <= diagonal
    return np.where(is_kept, *alike(budget, data, _zero(data)))


def _zero(data: Tensor) -> Tensor:
    return np.zeros((), np.float32 if data.dtype == object else data.dtype)


OPERATORS: dict[str, Callable[..., Tensor]] = {
    "Gather": gather,
    "GatherElements": _gathering(_element_places),
    "GatherND": _gathering(_slice_places),
    "Pad": pad,
    "ScatterElements": _scattering(_element_places),
    "ScatterND": _scattering(_slice_places),
    "Trilu": trilu,
}
