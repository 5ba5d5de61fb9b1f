"""Exact values at a point, asked for by name, by expression or by array."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence, Set
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any

from ..rationals import Floats, brief, rational, short_text
from .display.tables import named_point_text
from .expressions.classes import Constant, Constraint, Expression, Variable, as_constant
from .expressions.lowering import lower
from .graph import Graph, Point
from .input.catalogue import ConstraintNames
from .input.containers import as_array, is_collection, object_array
from .input.foreign import bridge_for, own_form
from .input.names import (
    Directory,
    Label,
    UnknownName,
    constraint_label,
    element_name,
    laid_out,
    listing,
)


class NamedPoint(Mapping[str, Fraction]):
    """A point as a mapping by name. It also evaluates expressions and arrays of them.

    An element of an array that the problem never mentions can have any value, and is given 0.
    Another library's parameters and fixed variables are as they were when its model was read.
    """

    def __init__(self, variables: Sequence[str], point: Point, floats: Floats = "exact") -> None:
        self._directory, self._point, self._floats = Directory(variables), point, floats
        self._variables = variables

    def __getitem__(self, key: object) -> Any:
        key = own_form(key, self._directory, self._floats)
        if isinstance(key, dict):
            return {index: self[each] for index, each in key.items()}
        if isinstance(key, str):
            return self._named(key)
        if isinstance(key, Expression):
            return self._evaluated([key])[0]
        if not is_collection(key):
            raise UnknownName(
                f"expected a name, an expression or an array of them, not {brief(key)}: "
                "for a coordinate by position, use .point"
            )
        array = as_array(key)
        return object_array(self._evaluated(list(array.flat)), array.shape)

    def __iter__(self) -> Iterator[str]:
        return iter(self._variables)

    def __len__(self) -> int:
        return len(self._variables)

    def __repr__(self) -> str:
        return named_point_text(self._variables, self._point)

    def _named(self, name: str) -> Any:
        if (names := self._directory.family(name)) is None:
            names = self._directory.elements(name)
        if names is None:
            return self._coordinate(name)
        if isinstance(names, dict):
            return {index: self._coordinate(each) for index, each in names.items()}
        return object_array(map(self._coordinate, names.flat), names.shape)

    def _coordinate(self, name: str) -> Fraction:
        name = self._directory.catalogue.mirrored.get(name, name)
        if name in self._directory.positions:
            return self._point[self._directory.positions[name]]
        if (value := self._directory.spare_value(name)) is not None:
            return rational(value, self._floats)
        raise UnknownName(f"unknown variable {brief(name)}: there are {listing(self._variables)}")

    def _evaluated(self, entries: list[Any]) -> list[Fraction]:
        if all(isinstance(each, Variable | str) for each in entries):
            return [self._coordinate(getattr(each, "name", each)) for each in entries]
        expressions = [e if isinstance(e, Expression) else as_constant(e) for e in entries]
        roots = [Constraint(each, "==") for each in expressions]
        graph = lower(Constant(0), roots, floats=self._floats)
        values = graph.values([self._coordinate(name) for name in graph.variables])
        return [values[node] for node, _ in graph.constraints]


class _ByConstraint:
    """A value for each constraint: by name, by position, or by another library's own object.

    An array's name gives an array, or a dict where the indices do not count from 0 without gaps.
    """

    def __init__(self, graph: Graph, values: Sequence[Any]) -> None:
        self._graph, self._values = graph, values

    def __getitem__(self, key: object) -> Any:
        if isinstance(key, slice):
            return self._array(self._values[key], (-1,))
        if isinstance(key, str):
            return self._named(key)
        if bridge := bridge_for(key):
            return self._of_model(bridge.constraint_key(key, self._catalogue), key)
        return self._values[self._position(key)]

    def _named(self, name: str) -> Any:
        if name in self._catalogue.members:
            by_index = self._of_model(self._catalogue.members[name], name)
        elif indices := self._directory.indices(name):
            by_index = {
                index if index[1:] else index[0]: self._named(element_name(name, index))
                for index in indices
            }
        else:
            return self._values[self._position(name)]
        found = laid_out(by_index)
        return found if isinstance(found, dict) else self._array(found.ravel(), found.shape)

    def _of_model(self, key: Any, asked: object) -> Any:
        if isinstance(key, Mapping):
            return {index: self._of_model(each, asked) for index, each in key.items()}
        if (rows := self._catalogue.rows.get(key)) is None:
            raise UnknownName(
                f"no constraint {brief(str(asked))} is known from the model that was solved: "
                "give a name or a position"
            )
        values, size = [self._values[each] for each in rows.positions], math.prod(rows.shape)
        entries = [self._together(values[start::size]) for start in range(size)]
        return self._array(entries, rows.shape) if rows.shape else entries[0]

    def _together(self, parts: list[Any]) -> Any:
        return sum(parts, Fraction(0))

    def _array(self, values: Sequence[Any], shape: tuple[int, ...]) -> Any:
        return object_array(values, shape)

    @cached_property
    def _directory(self) -> Directory:
        return Directory(self._graph.names)

    @cached_property
    def _catalogue(self) -> ConstraintNames:
        names = self._graph.names
        return names if isinstance(names, ConstraintNames) else ConstraintNames()

    def _position(self, key: object) -> int:
        count = len(self._values)
        if isinstance(key, Integral) and -count <= int(key) < count:
            return int(key)
        if isinstance(key, str) and key in self._directory.positions:
            return self._directory.positions[key]
        names = list(self._directory.positions)
        known = f"the names are {listing(names)}" if names else "none has a name"
        raise UnknownName(f"no constraint {brief(key)}: positions count {count:,} from 0; {known}")


class Duals(_ByConstraint, Mapping[Label, Any]):
    """How fast the optimum changes as each constraint's right side rises."""

    def __iter__(self) -> Iterator[Label]:
        return (constraint_label(self._graph, position) for position in range(len(self)))

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"{{{listing([f'{key!r}: {short_text(value)}' for key, value in self.items()])}}}"


class Binding(_ByConstraint, Set[Label]):
    """The constraints that hold with equality, as a set of their names or else positions.

    `binding[key]` is a bool, or an array or dict of them, which is `in` it if any element is.
    """

    def __contains__(self, key: object) -> bool:
        try:
            found = self[key]
        except UnknownName:
            return False
        if isinstance(found, dict):
            return any(found.values())
        return bool(found.any()) if is_collection(found) else bool(found)

    def __iter__(self) -> Iterator[Label]:
        binding = (position for position, binds in enumerate(self._values) if binds)
        return (constraint_label(self._graph, position) for position in binding)

    def __len__(self) -> int:
        return sum(self._values)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, list | tuple):
            return list(self) == list(other)
        return set(self) == other

    def __repr__(self) -> str:
        return f"{{{listing(list(map(repr, self)))}}}"

    def _array(self, values: Sequence[Any], shape: tuple[int, ...]) -> Any:
        return object_array(values, shape).astype(bool)

    def _together(self, parts: list[Any]) -> Any:
        return any(parts)

    @classmethod
    def _from_iterable(cls, labels: Any) -> Any:
        return frozenset(labels)


def binding_at(graph: Graph, point: Point) -> Binding:
    values = graph.values(point)
    binds = [sign != "integer" and not values[node] for node, sign in graph.constraints]
    return Binding(graph, binds)
