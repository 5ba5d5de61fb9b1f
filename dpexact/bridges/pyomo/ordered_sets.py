"""Special ordered sets, from `SOSConstraint` or from AMPL's suffixes `sosno` and `ref`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...errors import InputError, warn
from ...model.expressions.classes import Constraint
from ...rationals import rational
from ..common import Member, Named, inside, ordered_set, shown
from .domains import bounds_of
from .expressions import Walk


def sos(constraint: Any, walk: Walk) -> Constraint:
    members = [_member(each, weight, walk) for each, weight in constraint.get_items()]
    return ordered_set(members, constraint.level)


def _member(variable: Any, weight: Any, walk: Walk) -> Member:
    if not hasattr(variable, "is_variable_type") or not variable.is_variable_type():
        raise InputError(f"its member {shown(variable)} is not a variable")
    expression = walk.expression(variable)
    low = variable.value if variable.fixed else bounds_of(variable)[0]
    return Member(variable.name, walk.side(weight), expression, low)


def sets_in_suffixes(model: Any, walk: Walk) -> Iterator[Named]:
    """Variables with the same `sosno` are a set: an SOS1 if it is positive, an SOS2 if negative."""
    if any(number for _, number in _exported(model, "sos").values()):
        raise InputError("the suffix sos is AMPL's own: declare the sets with sosno and ref")
    weights = _exported(model, "ref")
    sets: dict[Any, list[Member]] = {}
    for key, (variable, number) in _exported(model, "sosno").items():
        with inside(f"the sosno of {variable.name}"):
            if number := rational(number):
                _, weight = weights.get(key, (None, 0))
                sets.setdefault(number, []).append(_member(variable, weight, walk))
    for number, members in sets.items():
        with inside(f"constraint {(name := f'sosno[{number}]')}"):
            constraint = ordered_set(members, 1 if number > 0 else 2)
        yield name, constraint


def _exported(model: Any, name: str) -> dict[int, tuple[Any, Any]]:
    """By id, each variable and its value in the suffixes of that name, as in Pyomo's NL files.

    An outer block's suffix overrides an inner one's, and an element's value its family's.
    """
    found: dict[int, tuple[Any, Any]] = {}
    for block in reversed(list(model.block_data_objects(active=True))):
        suffix = block.component(name)
        if suffix is None or suffix.ctype.__name__ != "Suffix" or not suffix.active:
            continue
        if suffix.export_enabled():
            found |= {id(item): (item, value) for item, value in suffix.items()}
        elif name == "sosno" and len(suffix):
            warn(f"the suffix {suffix.name} is not exported to solvers, so its sets are left out")
    values: dict[int, tuple[Any, Any]] = {}
    for item, value in found.values():
        if getattr(getattr(item, "ctype", None), "__name__", None) == "Var":
            for each in item.values() if item.is_indexed() else [item]:
                values[id(each)] = found.get(id(each), (each, value))
    return values
