"""CVXPY's variables with their attributes, and the values of its constants and parameters."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError, warn
from ...model.arrays.entries import Objects
from ...model.expressions.classes import Constant, Constraint, Expression, Variable
from ...model.input.containers import as_array, flat_entries, is_sparse, object_array
from ...model.input.names import checked_name, element_name
from ..common import Named, shown, within

# CVXPY itself gives its solvers `pos` and `neg` as inequalities that are not strict.
_SIGNS = {"nonneg": (0, None), "pos": (0, None), "nonpos": (None, 0), "neg": (None, 0)}
_UNDERSTOOD = frozenset({*_SIGNS, "bounds", "boolean", "integer", "symmetric", "diag", "sparsity"})


def kind_of(item: object) -> str:
    """The name of its class in CVXPY.

    A user's subclass of an atom may compute anything, so it keeps its own name and is refused.
    A subclass of a variable or a parameter counts as that.
    """
    for kind in type(item).__mro__:
        is_theirs = str(kind.__module__).startswith("cvxpy.")
        if is_theirs and (kind is type(item) or not getattr(item, "args", None)):
            return kind.__name__
    return f"{type(item).__module__}.{type(item).__name__}"


def value_of(leaf: Any) -> Any:
    """Its value or None, without the warning that `.value` gives for a sparse one."""
    is_sparse_leaf = _is_set(leaf.attributes.get("sparsity")) and hasattr(
        type(leaf), "value_sparse"
    )
    return leaf.value_sparse if is_sparse_leaf else leaf.value


def is_data(array: Any) -> bool:
    """An array holds numbers alone or expressions alone, so its first entry tells."""
    return array.dtype != object or not array.size or not isinstance(array.flat[0], Expression)


def data_of(leaf: Any) -> Any:
    if (value := value_of(leaf)) is None:
        raise InputError(f"the parameter {leaf.name()} has no value")
    if np.iscomplexobj(value):
        raise InputError(f"{leaf.name()} is complex: only real numbers are supported")
    return value if is_sparse(value) else np.asarray(value).reshape(leaf.shape)


def entries_of(variable: Any, stem: str) -> Objects:
    """Its entries as ours. A mirrored entry is the one above the diagonal, and an absent one 0."""
    attributes = {key for key, value in variable.attributes.items() if _is_set(value)}
    if refused := sorted(attributes - _UNDERSTOOD):
        raise InputError(f"the variable {stem} is {refused[0]}, which is not piecewise linear")
    stem = checked_name(stem, "a variable")
    pattern = set(zip(*variable.sparse_idx, strict=True)) if "sparsity" in attributes else None

    def entry(index: tuple[int, ...]) -> Expression:
        if "diag" in attributes and index[-2] != index[-1]:
            return Constant(0)
        if pattern is not None and index not in pattern:
            return Constant(0)
        if "symmetric" in attributes:
            index = (*index[:-2], *sorted(index[-2:]))
        return Variable(element_name(stem, index) if index else stem)

    return object_array(map(entry, np.ndindex(variable.shape)), variable.shape)


def _is_set(attribute: Any) -> bool:
    return bool(len(attribute) if hasattr(attribute, "__len__") else attribute)


def declarations(variable: Any, entries: Objects, evaluated: Callable[[Any], Any]) -> list[Named]:
    """What its attributes require: integrality first, and then bounds."""
    is_boolean = _marked(variable, "boolean")
    whole = entries[is_boolean | _marked(variable, "integer")]
    integers = {each.name: each for each in whole if isinstance(each, Variable)}
    pairs: list[Any] = [pair for key, pair in _SIGNS.items() if variable.attributes.get(key)]
    if (bounds := getattr(variable, "bounds", None)) is not None:
        pairs.append([evaluated(each) if hasattr(each, "is_affine") else each for each in bounds])
    if is_boolean.any():
        pairs.append([np.where(is_boolean, side, np.array(None)) for side in (0, 1)])
    found: dict[tuple[str, Any, Any], list[Named]] = {}  # a mirrored entry repeats its limits
    for pair in pairs:
        lows, highs = (flat_entries(np.broadcast_to(as_array(e), entries.shape)) for e in pair)
        for entry, low, high in zip(entries.flat, lows, highs, strict=True):
            if isinstance(entry, Variable):
                found[entry.name, low, high] = within(entry, (low, high))
    integrality: list[Named] = [(None, Constraint(each, "integer")) for each in integers.values()]
    return integrality + [each for group in found.values() for each in group]


def _marked(variable: Any, attribute: str) -> Any:
    """A mask of the entries that are `boolean` or `integer`.

    For a list, CVXPY's manual says that each item is an index, but its solvers are given an item
    for each axis, as in NumPy. Where that fails, and no solver can run, the manual is followed.
    """
    given = variable.attributes[attribute]
    if not hasattr(given, "__len__") or not len(given):
        return np.full(variable.shape, _is_set(given))
    shape = variable.shape or (1,)
    by_axis = _mask(given, shape)
    by_index = _mask([np.atleast_1d(each) for each in given], shape, transposed=True)
    if by_axis is None and by_index is None:
        raise InputError(f"{attribute}={shown(given)} does not index the shape {variable.shape}")
    if by_axis is not None and by_index is not None and (by_axis != by_index).any():
        entries = ", ".join(element_name("", each) for each in np.argwhere(by_axis))
        warn(
            f"{variable.name()} is {attribute} at {entries}, as it is to CVXPY's solvers: they "
            f"read {shown(given)} as a list for each axis, and not as a list of indices"
        )
    return (by_index if by_axis is None else by_axis).reshape(variable.shape)


def _mask(coordinates: Any, shape: tuple[int, ...], transposed: bool = False) -> Any:
    """True at the coordinates, which are a list for each axis; None if they do not fit."""
    mask = np.zeros(shape, dtype=bool)
    try:
        axes = np.transpose(coordinates) if transposed else coordinates
        mask.flat[np.ravel_multi_index(tuple(axes), shape)] = True
    except (ValueError, TypeError):
        return None
    return mask
