"""A graph's names, with what is needed to look up an answer in the terms of the user's model.

That is the shapes of its arrays and, for a model from another library, its index sets, fixed
variables and parameters as they were when it was read. Both classes are tuples of names with
attributes. So a graph that is rebuilt with other names gets a plain tuple, and no stale attributes.
A pickle of them holds no object of the other library.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from ..expressions.syntax import SumTerm

Shape = tuple[int, ...]

_EMPTY: Mapping[Any, Any] = MappingProxyType({})


class Variables(tuple[str, ...]):
    """The names of a problem's variables. The model may have more, fixed or unused."""

    shapes: frozenset[tuple[str, Shape]] = frozenset()  # of its arrays, each with its stem
    members: Mapping[str, Mapping[Hashable, str]] = _EMPTY  # of families with indices of their own
    mirrored: Mapping[str, str] = _EMPTY  # an entry of a symmetric matrix, and the one it repeats
    fixed: Mapping[str, Any] = _EMPTY
    unused: Mapping[str, Any] = _EMPTY  # each with a value that its bounds allow
    parameters: Mapping[str, Any] | None = None  # None unless it was another library's model
    definitions: Definitions | None = None


class Definitions(NamedTuple):
    """A model's named expressions. They are the terms of one sum, so that a pickle shares parts."""

    positions: Mapping[str, int]
    total: SumTerm

    def get(self, name: str | None) -> Any:
        position = self.positions.get(name) if name else None
        return None if position is None else self.total.terms[position][1]


class Rows(NamedTuple):
    """The positions in the problem of the entries of one of a model's constraints, in order.

    If the constraint has two sides, or was listed twice, the positions of the second follow.
    """

    positions: Sequence[int]
    shape: Shape = ()


class Identities:
    """Keys for a model's objects that have no name, by identity. A pickle of it is empty."""

    def __init__(self, pairs: Iterable[tuple[object, str]] = ()) -> None:
        self._keys = {id(item): (item, key) for item, key in pairs}  # held, so no id is reused

    def key_of(self, item: object) -> str | None:
        return self._keys.get(id(item), (None, None))[1]

    def __reduce__(self) -> tuple[Any, ...]:
        return Identities, ()


class ConstraintNames(tuple[str | None, ...]):
    """A name or None for each constraint, and where each of the model's own constraints went."""

    rows: Mapping[Hashable, Rows] = _EMPTY  # by the key that the model's bridge gives each
    members: Mapping[str, Mapping[Hashable, str]] = _EMPTY  # a family's keys, by index
    identities: Identities = Identities()


def with_shapes(names: Sequence[str], shapes: set[tuple[str, Shape]]) -> tuple[str, ...]:
    """The names with the shapes of the arrays that they came from, and all they knew before."""
    if not shapes and not isinstance(names, Variables):
        return tuple(names)
    variables = Variables(names)
    vars(variables).update(getattr(names, "__dict__", {}))
    variables.shapes = variables.shapes | shapes
    return variables
