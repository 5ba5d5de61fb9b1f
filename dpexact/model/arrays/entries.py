"""Entry by entry: conversion, broadcasting and reduction on plain object arrays."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, warn
from ..expressions.classes import (
    Constant,
    Constraint,
    Expression,
    as_constant,
    as_expression,
    largest,
)
from ..input.containers import as_array, flat_entries, index_text, is_collection, object_array

Objects = NDArray[Any]
Pick = Callable[[Iterable[Expression]], Expression]


def as_expressions(value: Any, absent: float | None = None) -> Objects:
    """Any container as an array of expressions. Entries equal to `absent` become None."""

    def convert(entry: Any) -> Expression | None:
        if absent is not None and isinstance(entry, float | np.floating) and entry == absent:
            return None
        # Only a number on its own was typed into the formula; an array's are data.
        return as_constant(entry) if array.ndim else as_expression(entry)

    array = as_array(value) if is_collection(value) or hasattr(value, "shape") else _single(value)
    entries = flat_entries(array)
    for position, entry in enumerate(entries):
        if not isinstance(entry, Expression):
            try:
                entries[position] = convert(entry)
            except InputError as error:
                place = index_text(np.unravel_index(position, array.shape))
                raise type(error)(f"entry {place}: {error}" if place else str(error)) from None
    return object_array(entries, array.shape)


def holds(kind: type[Expression | Constraint], value: Any) -> bool:
    """Whether the value is of the kind, or is a NumPy array with an entry that is."""
    if isinstance(value, np.ndarray):
        return value.dtype == object and any(isinstance(entry, kind) for entry in value.flat)
    return isinstance(value, kind)


def _warn_of_a_column_of_data(arrays: Sequence[Objects], count: int) -> None:
    """X @ w - y has n * n entries if y is a column, which is seldom meant."""
    columns = [each for each in arrays if each.shape == (count, 1)]
    is_data = any(all(isinstance(entry, Constant) for entry in each.flat) for each in columns)
    if is_data and any(each.shape == (count,) for each in arrays):
        warn(
            f"shapes ({count},) and ({count}, 1) broadcast to {count} by {count}, each entry with "
            "every other. To pair them, flatten the column; to mean this, add [None, :] to the row"
        )


def elementwise(function: Callable[..., Any], arrays: Sequence[Objects]) -> Objects:
    try:
        shape = np.broadcast_shapes(*(each.shape for each in arrays))
    except ValueError:
        shapes = " and ".join(str(each.shape) for each in arrays)
        raise InputError(f"mismatched shapes: {shapes} cannot be broadcast together") from None
    if len(shape) == 2 and shape[0] == shape[1] > 1:
        _warn_of_a_column_of_data(arrays, shape[0])
    columns = [np.broadcast_to(each, shape).ravel().tolist() for each in arrays]
    return object_array(map(function, *columns), shape)


def extreme(pick: Pick, operands: Iterable[Any]) -> Objects:
    """The largest or smallest, broadcast. An infinity that never wins is left out, as in clip."""
    loser = -math.inf if pick is largest else math.inf
    arrays = [as_expressions(each, absent=loser) for each in operands]

    def picked(*entries: Expression | None) -> Expression:
        present = [each for each in entries if each is not None]
        return present[0] if len(present) == 1 else pick(present)

    return elementwise(picked, arrays)


def reduce(
    collect: Callable[[list[Any]], Any], array: Objects, axis: Any, keepdims: bool = False
) -> Objects:
    """`collect` applied to the list of entries along the axes, once for each other position."""
    axes = checked_axes(axis, array.ndim)
    kept = [each for each in range(array.ndim) if each not in axes]
    shape = tuple(array.shape[each] for each in kept)
    length = math.prod(array.shape[each] for each in axes)
    lines = array.transpose(*kept, *axes).reshape(math.prod(shape), length).tolist()
    result = object_array(map(collect, lines), shape)
    return np.expand_dims(result, axes) if keepdims else result


def accumulate(step: Callable[[Any, Any], Any], array: Objects, axis: int) -> Objects:
    (axis,) = checked_axes(axis, array.ndim)
    result: Objects = np.frompyfunc(step, 2, 1).accumulate(array, axis=axis, dtype=object)
    return result


def checked_axes(axis: Any, count: int) -> tuple[int, ...]:
    if axis is None:
        return tuple(range(count))
    given = axis if isinstance(axis, tuple) else (axis,)
    if not all(isinstance(each, int | np.integer) and -count <= each < count for each in given):
        raise InputError(f"axis {axis} is out of bounds for an array of dimension {count}")
    if len(axes := tuple(sorted({int(each) % count for each in given}))) < len(given):
        raise InputError(f"an axis is repeated in {axis}")
    return axes


def _single(value: object) -> Objects:
    return object_array([value], ())
