"""What a Pyomo model holds when it is read, and how its objects are found in an answer later."""

from __future__ import annotations

import pickle
from collections.abc import Container, Hashable, Iterable
from contextlib import suppress
from numbers import Number
from typing import Any

from ...errors import InputError
from ...model.expressions.classes import Expression, Variable, as_constant
from ...model.input.catalogue import ConstraintNames, Variables
from ...model.input.foreign import Unused, library_of, stand_in
from ...model.input.names import Directory
from ...rationals import Floats
from ..common import in_order, kinds_of, nearest_to_zero, not_a_model
from .components import CONSTRAINTS, members_of, name_of
from .domains import extremes_of
from .expressions import Walk, present_value


def variable_catalogue(model: Any, walk: Walk) -> Variables:
    """The variables that the walk met, with the present values of all that are data."""
    names = {key: own.name for key, (own, _) in walk.variables.items()}
    met = [*(each for _, each in walk.variables.values()), *walk.data.values()]
    parameters: dict[str, Any] = {}
    fixed, unused, members = {}, {}, {}
    for component in _components(model, met):
        if component.ctype.__name__ == "Param":
            # Those that are not mutable are bare numbers.
            entries = (each for each in component.sparse_values() if hasattr(each, "is_fixed"))
            values = ((each.name, present_value(each)) for each in entries)
            parameters |= {name: value for name, value in values if isinstance(value, Number)}
            continue
        is_in_use, by_index = any(id(each) in names for each in component.values()), {}
        for index, each in component.items():
            if not (is_in_use or each.fixed):
                continue
            by_index[_portable(index)] = name = names.get(id(each)) or each.name
            if each.fixed and isinstance(each.value, Number):
                fixed[name] = each.value
            elif id(each) not in names:
                with suppress(InputError):  # without bounds to read, asking for it is an error
                    unused[name] = nearest_to_zero(extremes_of(each), walk.floats)
        if component.is_indexed() and by_index and len(by_index) == len(component):
            members[component.name] = by_index
    variables = in_order(list(names.values()), parameters)
    variables.fixed, variables.unused, variables.members = fixed, unused, members
    variables.definitions = walk.definitions()
    return variables


def _components(model: Any, met: Iterable[Any]) -> Iterable[Any]:
    """Each Var and Param of the model, and those outside it that it draws on."""
    found = [*model.component_objects(descend_into=True), *(e.parent_component() for e in met)]
    distinct = {
        id(each): each for each in found if each is not None and each.parent_block() is not None
    }
    return (each for each in distinct.values() if each.ctype.__name__ in ("Var", "Param"))


def constraint_families(model: Any, rows: Container[Hashable]) -> dict[str, dict[Hashable, str]]:
    """For each indexed constraint, the names of its active members by index."""
    return {
        each.name: {_portable(index): name for index, name in _names(each) if name in rows}
        for each in model.component_objects(active=True, descend_into=True)
        if each.ctype.__name__ in CONSTRAINTS and each.is_indexed()
    }


def _names(family: Any) -> Iterable[tuple[Any, str]]:
    return ((index, name_of(each)) for index, each in members_of(family))


def _portable(index: Any) -> Any:
    """The index, or its text if it would keep the answer from being pickled."""
    if type(index) in (int, str, float, type(None)):
        return index
    if isinstance(index, tuple):
        return tuple(map(_portable, index))
    with suppress(pickle.PicklingError, AttributeError, TypeError):
        if not library_of(index) and pickle.dumps(index):
            return index
    return str(index)


def constraint_key(item: Any, names: ConstraintNames) -> Any:
    if getattr(getattr(item, "ctype", None), "__name__", None) not in CONSTRAINTS:
        return None
    if not item.is_indexed():
        return name_of(item)
    solved = {index: name for index, name in _names(item) if name in names.rows}
    return solved if solved or item.name in names.members else None


def counterpart(item: Any, variables: Directory, floats: Floats) -> Any:
    kinds, catalogue = kinds_of(item), variables.catalogue
    if not kinds.isdisjoint({"IndexedVar", "IndexedExpression", "IndexedObjective"}):
        return {index: counterpart(each, variables, floats) for index, each in item.items()}
    if "IndexedComponent_slice" in kinds:
        return [counterpart(each, variables, floats) for each in item]
    if "NumericValue" not in kinds:
        raise not_a_model(item, "a variable or an expression")
    is_recorded = catalogue.parameters is not None
    if not item.is_variable_type():
        return Walk(floats, catalogue if is_recorded else None).expression(item)
    return stand_in(item.name, variables) if is_recorded else _as_it_is(item, variables, floats)


def _as_it_is(variable: Any, variables: Directory, floats: Floats) -> Expression:
    """For a problem with no record of its model, such as one from a file or an old pickle."""
    if (name := variable.name) not in variables.positions:
        if variable.fixed and variable.value is not None:
            return as_constant(variable.value)
        stem = f"{variable.parent_component().name}["
        if any(each.startswith(stem) for each in variables.positions):
            return Unused(nearest_to_zero(extremes_of(variable), floats))
    return Variable(name)
