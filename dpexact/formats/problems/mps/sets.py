"""Special ordered sets in MPS: in a section of their own, or between markers among the columns."""

from __future__ import annotations

from collections.abc import Container

from ....errors import InputError
from ....rationals import brief
from ..linear import OrderedSet
from ..numbers import FieldError, Numbers, is_number

_WIDTHS = {"S1": 1, "S2": 2}


class Sets:
    def __init__(self, columns: Container[str], numbers: Numbers) -> None:
        self.columns, self.numbers = columns, numbers
        self.listed: list[OrderedSet] = []
        self.marked: OrderedSet | None = None  # between SOSORG and SOSEND
        self._by_name: dict[str, OrderedSet] = {}

    def begin_marked(self, fields: list[str], line: int) -> None:
        """`S2 name 'MARKER' 'SOSORG'`. Without a type it is an SOS1."""
        if self.marked is not None:
            raise InputError("the SOS before this one has no SOSEND")
        width = _WIDTHS.get(fields[0].upper(), 1) if len(fields) == 3 else _width(fields[0])
        self.marked = self._begin(fields[-3], width, line)

    def add(self, fields: list[str], line: int) -> None:
        """`S2 [SOS] [name] [priority]` begins a set; `[set] column [weight]` is a member."""
        if fields[0].upper() in _WIDTHS and not self._is_member(fields):
            names = fields[2:] if fields[1:2] == ["SOS"] else fields[1:]
            if len(names) > 2 or not all(map(is_number, names[1:])):
                raise InputError("expected S1 or S2, the set's name and perhaps a priority")
            self._begin("".join(names[:1]), _width(fields[0]), line)
            return
        if not self.listed:
            raise InputError("expected S1 or S2, to begin a set")
        if fields[-1] not in self.columns and ":" in fields[-1]:
            fields = [*fields[:-1], *fields[-1].rsplit(":", 1)]
        if len(fields) > 3:
            raise InputError("expected a column of the set, and its weight")
        owner = self.listed[-1]
        if len(fields) == 3:
            name, *fields = fields
            if name != "SOS" and name not in self._by_name:
                raise FieldError(f"unknown set {brief(name)}", name)
            owner = self._by_name.get(name, owner)
        if fields[0] not in self.columns:
            raise FieldError(f"unknown column {brief(fields[0])}", fields[0])
        owner.add(fields[0], self.numbers[fields[1]] if fields[1:] else None)

    def _is_member(self, fields: list[str]) -> bool:
        """For a line that starts with S1 or S2, which can also name a column or a set."""
        if not self.listed or not is_number(fields[-1]):
            if fields[1:] or fields[0] not in self.columns or not self.listed:
                return False
            if any(weight is not None for weight in self.listed[-1].weights.values()):
                return False
            raise InputError(f"{fields[0]} may be a column or begin a set: give members weights")
        if len(fields) == 2:
            return fields[0] in self.columns
        return len(fields) == 3 and fields[0] in self._by_name and fields[1] in self.columns

    def _begin(self, name: str, width: int, line: int) -> OrderedSet:
        self._by_name[name] = begun = OrderedSet(name, width, line, {})
        self.listed.append(begun)
        return begun


def _width(kind: str) -> int:
    if kind.upper() not in _WIDTHS:
        raise InputError(f"the type of a set must be S1 or S2, not {brief(kind)}")
    return _WIDTHS[kind.upper()]
