"""Gurobi's sections PWLOBJ and GENCONS."""

from __future__ import annotations

from collections.abc import Container

from ....errors import InputError
from ....rationals import brief
from ..general import Function
from ..numbers import FieldError, Numbers, is_number

# Its other types, so that they are refused by name and not taken for columns.
_TYPES = {"ABS", "MAX", "MIN", "PWL", "NORM", "AND", "OR", "NL", "POLY", "POW", "EXP", "EXPA"}
_TYPES |= {"LOG", "LOGA", "LOGISTIC", "SIN", "COS", "TAN"}


class Extensions:
    def __init__(self, columns: Container[str], numbers: Numbers) -> None:
        self.columns, self.numbers = columns, numbers
        self.curves: dict[str, Function] = {}
        self.functions: list[Function] = []

    def add_point(self, fields: list[str], line: int) -> None:
        if len(fields) != 3:
            raise InputError("expected a column and a point's two numbers")
        name = self._known(fields[0])
        curve = self.curves.setdefault(name, Function("PWL", name, line, operands=[name]))
        curve.points.append((self.numbers[fields[1]], self.numbers[fields[2]]))

    def add_general(self, fields: list[str], line: int) -> None:
        """A type and a name; then the result; then an argument or a point on each line."""
        last = self.functions[-1] if self.functions else None
        if last is not None and last.kind == "PWL" and not last.result:
            if len(fields) != 2:
                raise InputError("expected the two columns of a PWL constraint")
            last.operands, last.result = [self._known(fields[0])], self._known(fields[1])
        elif last is None or self._is_heading(fields):
            size = 2 if fields[0].upper() == "NORM" else 1
            kind, name = " ".join(fields[:size]).upper(), " ".join(fields[size:])
            self.functions.append(Function(kind, name, line))
        elif len(fields) != (2 if last.kind == "PWL" else 1):
            raise InputError(f"expected {'a point' if last.kind == 'PWL' else 'one column'}")
        elif last.kind == "PWL":
            last.points.append((self.numbers[fields[0]], self.numbers[fields[1]]))
        elif not last.result:
            last.result = self._known(fields[0])
        elif fields[0] not in self.columns and is_number(fields[0]):
            last.constants.append(self.numbers[fields[0]])
        else:
            last.operands.append(self._known(fields[0]))

    def _is_heading(self, fields: list[str]) -> bool:
        return fields[0].upper() in _TYPES and (len(fields) > 1 or fields[0] not in self.columns)

    def _known(self, name: str) -> str:
        if name not in self.columns:
            raise FieldError(f"unknown column {brief(name)}", name)
        return name
