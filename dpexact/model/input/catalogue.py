"""Lists of names that remember how a model grouped them, and what it held when it was read.

They are tuples, so they go wherever a graph's names go. Code that changes a list makes a plain
tuple, and so cannot carry along what no longer fits. They hold nothing of the other library's
that would reach a pickle.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from ..expressions.syntax import SumTerm

Shape = tuple[int, ...]

_EMPTY: Mapping[Any, Any] = MappingProxyType({})


class Variables(tuple[str, ...]):
    """A problem's variables. The fields speak of the model's own, which may be more."""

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
    """Where one constraint of a model went: the positions of its entries, in order.

    There is a second round of them for the other side of a range, or if it was listed twice.
    """

    positions: Sequence[int]
    shape: Shape = ()


class Identities:
    """Keys for objects that have none of their own. No object keeps its identity in a pickle."""

    def __init__(self, pairs: Iterable[tuple[object, str]] = ()) -> None:
        self._keys = {id(item): (item, key) for item, key in pairs}  # held, so the id stays its

    def key_of(self, item: object) -> str | None:
        return self._keys.get(id(item), (None, None))[1]

    def __reduce__(self) -> tuple[Any, ...]:
        return Identities, ()


class ConstraintNames(tuple[str | None, ...]):
    """A name or None for each of a problem's constraints. The fields speak of the model's own."""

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
