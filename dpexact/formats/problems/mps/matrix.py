"""The ROWS and COLUMNS sections. They are most of a large file, so each step here counts."""

from __future__ import annotations

from fractions import Fraction

from ....errors import InputError
from ....model.input.names import checked_name
from ....rationals import brief
from ...sources import Doubts
from ..numbers import FieldError, Numbers, is_number
from ..writers import UNKNOWN, Writer
from .sets import Sets

_MARKERS = {"INTORG", "INTEND", "SOSORG", "SOSEND"}


class Matrix:
    def __init__(self, writer: Writer, numbers: Numbers, doubts: Doubts) -> None:
        self.writer, self.numbers, self.doubts = writer, numbers, doubts
        self.kinds: dict[str, str] = {}  # of the rows: N, L, G or E
        self.terms: dict[str, dict[int, Fraction]] = {}  # by row, then by column
        self.columns: dict[str, int] = {}
        self.lines: dict[str, int] = {}  # where each column is first named
        self.marked: set[str] = set()  # the columns between INTORG and INTEND
        self.ordered = Sets(self.columns, numbers)
        self.last_column = ""
        self._is_in_integers = False

    def add_row(self, fields: list[str], line: int) -> None:
        kind = fields[0].upper()
        if len(fields) != 2 or kind not in ("N", "L", "G", "E"):
            raise InputError("expected a row's type, N, L, G or E, and its name")
        name = fields[1]
        if name in self.kinds:
            raise FieldError(f"the row {brief(name)} is declared twice", name)
        if name[0] == "$" and self.writer == UNKNOWN:
            reason = (
                f"{brief(name)} is read as a row's name, as in HiGHS and Gurobi: "
                "CPLEX and GLPK take a $ to begin a comment"
            )
            self.doubts.add("dollar", line, reason)
        self.kinds[name], self.terms[name] = kind, {}

    def add_entries(self, fields: list[str], line: int) -> None:
        if len(fields) > 2 and (marker := fields[-1].upper().strip("'\"")) in _MARKERS:
            self._marker(marker, fields, line)
            return
        name = fields[0]
        if name != self.last_column:
            self._turn_to(name, line)
        column = self.columns[name]
        for row, text in self.pairs(fields, 1):
            terms = self.terms[row]
            if column in terms:
                raise FieldError(f"{brief(name)} is given twice in row {brief(row)}", row)
            terms[column] = self.numbers[text]

    def pairs(self, fields: list[str], start: int) -> tuple[tuple[str, str], ...]:
        """The one or two rows from a position on, each with the text of its number."""
        if (count := len(fields) - start) not in (2, 4):
            raise InputError("expected a name, then one or two pairs of a row and a number")
        first, last = fields[start], fields[-2]
        if first not in self.kinds or last not in self.kinds:
            row = last if first in self.kinds else first
            raise FieldError(f"unknown row {brief(row)}", row)
        pair = last, fields[-1]
        return (pair,) if count == 2 else ((first, fields[-3]), pair)

    def add_column(self, name: str, line: int) -> None:
        self.columns[checked_name(name, "a variable")] = len(self.columns)
        self.lines[name] = line

    def uncommented(self, fields: list[str]) -> list[str]:
        for position, field in enumerate(fields[2:], 2):
            if field[0] == "$" and field not in self.kinds:
                return fields[:position]
        return fields

    def could_be_entries(self, fields: list[str]) -> bool:
        pairs = self.uncommented(fields)[1:]
        is_paired = len(pairs) in (2, 4) and all(map(is_number, pairs[1::2]))
        return is_paired and any(row in self.kinds for row in pairs[::2])

    def _turn_to(self, name: str, line: int) -> None:
        if name not in self.columns:
            self.add_column(name, line)
            if self._is_in_integers:
                self.marked.add(name)
            if self.ordered.marked is not None:
                self.ordered.marked.add(name, None)
        elif self._is_in_integers != (name in self.marked):
            raise InputError(f"{brief(name)} has entries both inside and outside integer markers")
        else:
            reason = (
                f"the column {brief(name)} resumes after another, and its parts are merged: "
                "HiGHS, Gurobi, CPLEX and CBC do not merge them, and SCIP and GLPK refuse the file"
            )
            self.doubts.add("resumed", line, reason)
        self.last_column = name

    def _marker(self, marker: str, fields: list[str], line: int) -> None:
        if marker == "SOSORG":
            self.ordered.begin_marked(fields, line)
        elif marker == "SOSEND":
            self.ordered.marked = None
        else:
            self._is_in_integers, self.last_column = marker == "INTORG", ""
