"""Other libraries' models and variables, wherever ours are expected.

`bridges/` registers a translator for each library here, so that nothing in `model/` imports one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, ValuesView
from typing import Any, Protocol, cast

from ...errors import InputError
from ...rationals import Floats, brief
from ..expressions.classes import Constant, Expression, Variable, as_constant
from .catalogue import ConstraintNames
from .containers import as_array, axis_labels, object_array
from .names import Directory


class Bridge(Protocol):
    """What the module for one library provides."""

    def is_model(self, value: object) -> bool: ...

    def translated(self, model: Any, floats: Floats) -> Any:
        """The model as a Problem."""

    def counterpart(self, item: Any, variables: Directory, floats: Floats) -> Any:
        """Its variable or expression as ours: one, an array, or a dict by index."""

    def constraint_key(self, item: Any, names: ConstraintNames) -> Any:
        """Its constraint's key in `names.rows`, or a mapping of such keys by index."""

    def is_summary(self, value: object, model: Any) -> bool:
        """Whether it is the number that the model's own `solve` returned."""

    def is_result(self, value: object) -> bool:
        """Whether it is what the library's solvers return beside the model."""

    def report(self, model: Any, problem: Any, floats: Floats, result: Any) -> Any:
        """What a solver left in the model, and in the result if that is not None."""


class Unused(Constant):
    """Stands for an element that the problem never mentions, to which a point may give anything."""

    __slots__ = ()


_loaders: dict[str, Callable[[], Any]] = {}


def enlist(library: str, load: Callable[[], Any]) -> None:
    """`load` gives the Bridge, and is first called when one of the library's objects turns up."""
    _loaders[library] = load


def library_of(value: object) -> str | None:
    libraries = (str(kind.__module__).partition(".")[0] for kind in type(value).__mro__)
    return next((each for each in libraries if each in _loaders), None)


def bridge_for(value: object) -> Bridge | None:
    library = library_of(value)
    return None if library is None else cast(Bridge, _loaders[library]())


def own_form(key: Any, variables: Directory, floats: Floats = "exact") -> Any:
    """The key with our expressions for another library's, also in lists, arrays and dicts."""
    if isinstance(key, str | Expression):
        return key
    if bridge := bridge_for(key):
        return bridge.counterpart(key, variables, floats)
    if isinstance(key, Iterator | ValuesView):
        key = list(key)
    if isinstance(key, Mapping):
        return {index: own_form(each, variables, floats) for index, each in key.items()}
    if type(key) in (list, tuple):
        items = [own_form(each, variables, floats) for each in key]
        return key if all(new is old for new, old in zip(items, key, strict=True)) else items
    if getattr(key, "dtype", None) == "O" and any(map(library_of, getattr(key, "flat", ()))):
        return object_array((own_form(each, variables, floats) for each in key.flat), key.shape)
    return key


def stand_in(name: str, variables: Directory) -> Expression:
    """A model's variable as the problem has it: a variable, a constant, or not at all."""
    name = variables.catalogue.mirrored.get(name, name)
    if name in variables.positions or (value := variables.spare_value(name)) is None:
        return Variable(name)
    return as_constant(value) if name in variables.catalogue.fixed else Unused(value)


def own_items(items: Iterable[tuple[Any, Any]], variables: Directory) -> Iterator[tuple[Any, Any]]:
    """A point's items, with a name and a value for each entry of another library's variable.

    So too for the name of a family, if the value covers more than the elements in use.
    """
    for key, value in items:
        own = _family(key, value, variables) if isinstance(key, str) else own_form(key, variables)
        if own is key:
            yield key, value
            continue
        given: dict[str, Any] = {}
        for entry, number in _paired(own, value, key):
            if isinstance(entry, Variable):
                if entry.name in given and given[entry.name] != number:
                    raise InputError(f"the value of {key} gives {entry.name} two values")
                given[entry.name] = number
            elif not isinstance(entry, Constant):
                raise InputError(f"a point gives values to variables, not to {brief(str(key))}")
            elif not isinstance(entry, Unused) and number != entry.value:
                raise InputError(f"the point gives {number} where {key} is fixed at {entry.value}")
        yield from given.items()


def _family(name: str, value: Any, variables: Directory) -> Any:
    """The entries of the model's family, if the value is laid out as they are; else the name."""
    if name in variables.positions or (names := variables.family(name)) is None:
        return name
    if isinstance(names, dict):
        is_fitting = hasattr(value, "items") or _size(value, name) in (1, len(names))
        return {k: stand_in(each, variables) for k, each in names.items()} if is_fitting else name
    if isinstance(value, Mapping):
        members = variables.catalogue.members.get(name, {})
        return {k: stand_in(each, variables) for k, each in members.items()} or name
    if _size(value, name) != names.size or all(each in variables.positions for each in names.flat):
        return name
    return object_array((stand_in(each, variables) for each in names.flat), names.shape)


def _size(value: Any, name: str) -> int:
    return as_array(value, f"the value of {name}").size


def _paired(own: Any, value: Any, key: object) -> Iterable[tuple[Any, Any]]:
    if isinstance(own, dict):
        if hasattr(value, "items"):
            if unknown := [index for index, _ in value.items() if index not in own]:
                raise InputError(f"{key} has no index {brief(unknown[0])}")
            return [(own[index], number) for index, number in value.items()]
        own = list(own.values())
    entries, numbers = as_array(own), as_array(value, f"the value of {key}")
    if not numbers.ndim:
        return [(entry, numbers[()]) for entry in entries.flat]
    if numbers.squeeze().shape != entries.squeeze().shape:
        raise InputError(f"the value of {key} has the shape {numbers.shape}, not {entries.shape}")
    places = {each.name: k for k, each in enumerate(entries.flat) if isinstance(each, Variable)}
    for labels in axis_labels(value):
        if len(labels) == entries.size and any(
            places.get(str(label), k) != k for k, label in enumerate(labels)
        ):
            raise InputError(f"the value of {key} has its labels out of order: reindex it")
    return zip(entries.flat, numbers.flat, strict=True)
