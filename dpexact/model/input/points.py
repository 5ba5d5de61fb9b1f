"""Points as callers give them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Set
from typing import Any

from ...errors import InputError, warn
from ...rationals import Floats, brief, check_floats, rational
from ..expressions.classes import Expression, Variable
from ..graph import Point
from .containers import as_array, axis_labels, is_collection, object_array
from .foreign import own_items
from .names import Directory, listing


def as_point(variables: Sequence[str], point: Any, floats: Floats = "exact") -> Point:
    """Exact coordinates from a sequence, an array, one number, or a mapping.

    A mapping's keys are variables, arrays of variables, or the names of either.
    """
    check_floats(floats)
    if hasattr(point, "certificate") or (hasattr(point, "x") and hasattr(point, "success")):
        raise InputError(
            "expected a point, not a whole result: pass its .point or .x, or use audit"
        )
    if point is None or (isinstance(point, str) and len(variables) > 1):
        raise InputError(f"expected a point as a list or a mapping by name, not {brief(point)}")
    entries = _entries(variables, point)
    if len(entries) != len(variables):
        raise InputError(
            f"the point has the wrong length: {len(entries)}, where the problem's "
            f"variables ({listing(variables)}) number {len(variables)}"
        )
    coordinates = []
    for name, entry in zip(variables, entries, strict=True):
        try:
            coordinates.append(rational(entry, floats))
        except InputError as error:
            raise type(error)(f"the value of {name}: {error}") from None
    return tuple(coordinates)


def _entries(variables: Sequence[str], point: Any) -> list[Any]:
    if isinstance(point, Set):
        raise InputError("a set has no order: give the point as a list, or as a mapping by name")
    if not getattr(point, "shape", ()):
        if hasattr(point, "keys") and hasattr(point, "items"):
            return _by_name(variables, point.items())
        return list(point) if is_collection(point) else [point]
    array = as_array(point, "the point")
    if sum(length > 1 for length in array.shape) > 1:
        raise InputError(f"the point must be one row or one column, but its shape is {array.shape}")
    entries = list(array.flat)
    axes = [labels for labels in axis_labels(point) if len(labels) == len(entries)]
    named = [labels for labels in axes if any(map(_is_name, labels))]
    if not named:
        if any(_are_shuffled_positions(labels) for labels in axes):
            warn("the point's labels are positions out of order, but it is read in the order given")
        return entries
    # A table of one cell has two labels, and either may be the variable's.
    labels = max(named, key=lambda labels: _name(labels[0]) in variables)
    return _by_name(variables, zip(labels, entries, strict=True))


def _is_name(label: object) -> bool:
    return isinstance(label, str | Variable) or getattr(label, "is_Symbol", False)


def _are_shuffled_positions(labels: list[Any]) -> bool:
    return all(isinstance(each, int) for each in labels) and labels != sorted(labels)


def _name(key: object) -> str:
    if isinstance(key, Variable):
        return key.name
    if isinstance(key, Expression):
        raise InputError(f"a point gives values to variables, not to the expression {brief(key)}")
    return str(key)


def _by_name(variables: Sequence[str], pairs: Iterable[tuple[Any, Any]]) -> list[Any]:
    directory = Directory(variables)
    given: dict[str, Any] = {}
    for key, value in own_items(pairs, directory):
        for name, entry in _coordinates(directory, key, value):
            is_spare = not isinstance(key, str) and directory.is_unused_element(name)
            if name not in directory.positions and not is_spare:
                raise InputError(f"unknown variable {brief(name)}: there are {listing(variables)}")
            if name in given:
                raise InputError(f"the variable {brief(name)} is given twice")
            given[name] = entry
    if missing := [name for name in variables if name not in given]:
        raise InputError(f"the point is missing a value for {listing(missing)}")
    return [given[name] for name in variables]


def _coordinates(directory: Directory, key: Any, value: Any) -> list[tuple[str, Any]]:
    """One item of a mapping, whose key is a variable, an array of them, or the name of either."""
    if isinstance(key, str) and (elements := directory.elements(key)) is not None:
        pairs = _matched(elements, value, key)
        return [(name, entry) for name, entry in pairs if name in directory.positions]
    if is_collection(key) and all(isinstance(each, Expression) for each in as_array(key).flat):
        keys = as_array(key)
        return _matched(keys, value, f"({', '.join([*map(_name, keys.flat[:1]), '...'])})")
    if is_collection(value):  # such as scikit-learn's intercept_, an array of one
        return _matched(object_array([key], ()), value, _name(key))
    return [(_name(key), value)]


def _matched(keys: Any, value: Any, title: str) -> list[tuple[str, Any]]:
    names, array = [_name(each) for each in keys.flat], as_array(value, f"the value of {title}")
    if not array.ndim:
        return [(name, array[()]) for name in names]
    if array.squeeze().shape != keys.squeeze().shape:
        raise InputError(f"the value of {title} has the shape {array.shape}, not {keys.shape}")
    for labels in axis_labels(value):
        if sorted(map(_name, labels)) == sorted(names):
            names = list(map(_name, labels))
    return list(zip(names, array.flat, strict=True))
