"""Constraints as callers give them, in lists, arrays and mappings by name."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from ...errors import InputError
from ...rationals import brief
from ..expressions.classes import Constraint, NamedConstraint
from .containers import as_array, is_collection, items_of
from .names import binary_names, checked_name, element_name


def listed_constraints(given: Any) -> tuple[list[Constraint], list[str | None]]:
    """The constraints in order, with a name or None for each. A binary becomes three."""
    constraints: list[Constraint] = []
    names: list[str | None] = []
    keys: set[str | None] = set()
    for item in _leaves([] if given is None else given):
        if not isinstance(item, Mapping):
            own_name = item.name if isinstance(item, NamedConstraint) else None
            for label, part in written_out(own_name, _checked(item, len(constraints) + 1)):
                constraints.append(part)
                names.append(label)
            continue
        for key, group in item.items():
            for name, each in _named(checked_name(key, "a constraint"), group):
                for label, part in written_out(name, _checked(each, name)):
                    if label in keys:
                        raise InputError(f"two constraints are named {brief(label)}")
                    keys.add(label)
                    constraints.append(part)
                    names.append(label)
    return constraints, names


def written_out(name: str | None, constraint: Constraint) -> list[tuple[str | None, Constraint]]:
    """The constraint with its name; for a binary, its integrality and its bounds, with theirs."""
    if constraint.relation != "binary":
        return [(name, constraint)]
    variable = constraint.expression
    parts = Constraint(variable, "integer"), variable >= 0, variable <= 1
    return list(zip(binary_names(name), parts, strict=True))


def _leaves(given: Any) -> Iterator[Any]:
    stack = [given]
    while stack:
        item = stack.pop()
        if isinstance(item, Constraint) or not is_collection(item):
            yield item
        else:
            stack.extend(reversed(items_of(item, "the array of constraints")))


def _named(stem: str, group: Any) -> Iterator[tuple[str, Any]]:
    """An array keeps its shape in its elements' names; a list is numbered straight through."""
    if not is_collection(group):
        yield stem, group
    elif hasattr(group, "shape"):
        array = as_array(group, f"constraint {stem}")
        for index, item in zip(product(*map(range, array.shape)), array.flat, strict=True):
            yield element_name(stem, index), item
    else:
        for number, item in enumerate(_leaves(group)):
            yield element_name(stem, [number]), item


def _checked(item: object, label: str | int) -> Constraint:
    if not isinstance(item, Constraint):
        raise InputError(
            f"constraint {label} is {brief(item)}, "
            "not a comparison of expressions with <=, >= or =="
        )
    return item
