"""What each record of an MPS file means, with a warning wherever solvers read it differently."""

from __future__ import annotations

import math
import re
from fractions import Fraction

from ....errors import InputError, ParseError
from ....model.expression import Variable
from ....model.graph import Affine
from ....model.problem import Problem
from ....rationals import brief
from ...solver_names import ONE
from ...sources import Doubts
from ...spelling import doubt_lookalikes, resembles_one_of
from ..general import replaced_cost
from ..linear import Column, Limit, Row, Switch, linear_problem, with_gurobi_s_binaries
from .bounds import Bounds, bound_fields
from .gurobi import Extensions
from .numbers import FieldError, Numbers, is_number
from .sets import Sets
from .writers import LP_SOLVE, UNKNOWN, Writer

_ZERO = Fraction(0)


class Records:
    def __init__(self, writer: Writer) -> None:
        self.writer, self.doubts, self.line = writer, Doubts(), 0
        self.numbers = Numbers(writer, self.doubt)
        self.maximize: bool | None = None
        self.named_objective: tuple[str, int] | None = None
        self.kinds: dict[str, str] = {}
        self.terms: dict[str, dict[int, Fraction]] = {}
        self.columns: dict[str, int] = {}
        self.extensions = Extensions(self.columns, self.numbers)
        self.bounds, self.ordered = Bounds(writer, self.doubts), Sets(self.columns, self.numbers)
        self.switches: dict[str, Switch] = {}
        self.last_column = ""
        self.is_in_integers = False  # between the markers INTORG and INTEND
        self.has_blank_names = False
        self.sides: dict[str, dict[str, Limit]] = {"RHS": {}, "RANGES": {}}
        self.constant_lines: dict[str, int] = {}
        self.sets: dict[str, list[str]] = {"RHS": [], "RANGES": [], "BOUNDS": []}
        self.only_in_bounds: set[str] = set()

    def doubt(self, kind: str, reason: str) -> None:
        self.doubts.add(kind, self.line, reason)

    def add(self, section: str, fields: list[str]) -> None:
        if section == "COLUMNS":
            self._column(self._uncommented(fields))
        elif section in ("ROWS", "LAZYCONS"):  # a lazy constraint is still a constraint
            self._row(fields)
        elif section in self.sides:
            self._side(section, self._uncommented(fields))
        elif section == "BOUNDS":
            self._bound(fields[0].upper(), fields[1:])
        elif section in ("SOS", "SETS"):
            self.ordered.add(fields, self.line)
        elif section == "INDICATORS":
            self._indicator(fields)
        elif section == "PWLOBJ":
            self.extensions.add_point(fields, self.line)
        elif section == "GENCONS":
            self.extensions.add_general(fields, self.line)
        elif section == "OBJSENSE":
            self.sense(fields)
        elif section == "OBJNAME":
            self.named_objective = fields[0], self.line
        else:
            raise InputError(f"expected a section such as ROWS, but found {brief(fields[0])}")

    def add_plain_entries(self, fields: list[str]) -> bool:
        """A short cut for most lines of COLUMNS: new entries of the current column, in known rows.

        False, with nothing added, if the line needs a closer look.
        """
        if (count := len(fields)) not in (3, 5) or fields[0] != self.last_column:
            return False
        column, terms = self.columns[fields[0]], self.terms
        first, last = terms.get(fields[1]), terms.get(fields[-2])
        a, b = self.numbers.plain(fields[2]), self.numbers.plain(fields[-1])
        if first is None or last is None or a is None or b is None:
            return False
        if column in first or column in last or (count == 5 and first is last):
            return False
        first[column], last[column] = a, b
        return True

    def sense(self, fields: list[str]) -> None:
        if not re.fullmatch(r"(MAX|MIN)(IMI[SZ]E)?", " ".join(fields).upper()):
            raise InputError(f"OBJSENSE must be MAX or MIN, not {brief(fields[0])}")
        before, self.maximize = self.maximize, fields[0].upper().startswith("MAX")
        if before not in (None, self.maximize):
            self.doubt(
                "sense",
                "the sense is given twice, and the last is used, as in HiGHS: "
                "Gurobi and CPLEX keep MAX",
            )

    def could_be_entries(self, fields: list[str]) -> bool:
        pairs = self._uncommented(fields)[1:]
        is_paired = len(pairs) in (2, 4) and all(map(is_number, pairs[1::2]))
        return is_paired and any(row in self.kinds for row in pairs[::2])

    def _uncommented(self, fields: list[str]) -> list[str]:
        for position, field in enumerate(fields[2:], 2):
            if field[0] == "$" and field not in self.kinds:
                return fields[:position]
        return fields

    def _row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if len(self._uncommented(fields)) != 2 or kind not in ("N", "L", "G", "E"):
            raise InputError("expected a row's type, N, L, G or E, and its name")
        name = fields[1]
        if name in self.kinds:
            raise FieldError(f"the row {brief(name)} is declared twice", name)
        if name[0] == "$" and self.writer is UNKNOWN:
            self.doubt(
                "dollar",
                f"{brief(name)} is read as a row's name, as in HiGHS and Gurobi: "
                "CPLEX and GLPK take a $ to begin a comment",
            )
        self.kinds[name], self.terms[name] = kind, {}

    def _pairs(self, fields: list[str]) -> list[tuple[str, str]]:
        if len(fields) not in (2, 4):
            raise InputError("expected a name, then one or two pairs of a row and a number")
        for row in fields[::2]:
            if row not in self.kinds:
                raise FieldError(f"unknown row {brief(row)}", row)
        return list(zip(fields[::2], fields[1::2], strict=True))

    def _column(self, fields: list[str]) -> None:
        name, marker = fields[0], fields[-1].upper().strip("'\"")
        if len(fields) > 2 and marker in ("INTORG", "INTEND", "SOSORG", "SOSEND"):
            self._marker(marker, fields)
            return
        column = self.columns.get(name)
        if column is None:
            column = self._new_column(name)
            if self.is_in_integers:
                self.bounds.marked.add(name)
            if self.ordered.marked is not None:
                self.ordered.marked.add(name, None)
        elif self.is_in_integers != (name in self.bounds.marked):
            raise InputError(f"{brief(name)} has entries both inside and outside integer markers")
        elif name != self.last_column:
            self.doubt(
                "resumed",
                f"the column {brief(name)} resumes after another, and its parts are merged: "
                "HiGHS, Gurobi, CPLEX and CBC do not merge them, and SCIP and GLPK refuse the file",
            )
        self.last_column = name
        for row, text in self._pairs(fields[1:]):
            if column in self.terms[row]:
                raise FieldError(f"{brief(name)} is given twice in row {brief(row)}", row)
            self.terms[row][column] = self.numbers.finite(text)

    def _marker(self, marker: str, fields: list[str]) -> None:
        self.last_column = "" if marker.startswith("INT") else self.last_column
        if marker == "SOSORG":
            self.ordered.begin_marked(fields, self.line)
        elif marker == "SOSEND":
            self.ordered.marked = None
        else:
            self.is_in_integers = marker == "INTORG"

    def _indicator(self, fields: list[str]) -> None:
        if len(fields) != 4 or fields[0].upper() != "IF":
            raise InputError("expected IF, a row, a binary column, and 0 or 1")
        _, row, column, text = fields
        if self.kinds.get(row, "N") == "N":
            raise FieldError(f"{brief(row)} is not a row of type L, G or E", row)
        if row in self.switches:
            raise FieldError(f"the row {brief(row)} has two indicators", row)
        if column not in self.columns:
            raise FieldError(f"unknown column {brief(column)}", column)
        if (value := self.numbers.finite(text)) not in (0, 1):
            raise InputError(f"an indicator's value must be 0 or 1, not {brief(text)}")
        self.switches[row] = Switch(column, int(value), self.line)

    def _new_column(self, name: str) -> int:
        self.bounds.lines[name] = self.line
        return self.columns.setdefault(Variable(name).name, len(self.columns))

    def _side(self, section: str, fields: list[str]) -> None:
        named = len(fields) % 2
        pairs = self._pairs(fields[named:])
        if not self._is_first_set(section, fields[0] if named else ""):
            return
        for row, text in pairs:
            if row in self.sides[section]:
                raise FieldError(f"{section} gives row {brief(row)} twice", row)
            if self.kinds[row] != "N":
                self.sides[section][row] = self.numbers.limit(text, self.terms[row].values())
            elif section == "RHS":
                self.sides[section][row] = self.numbers.finite(text)
                self.constant_lines[row] = self.line

    def _is_first_set(self, section: str, name: str) -> bool:
        """Whether a record counts. One that names no set belongs to whichever is in use."""
        seen = self.sets[section]
        is_new = name not in seen
        seen += [name] * is_new
        first = next(filter(None, seen), "")
        if name not in ("", first):
            if is_new:
                self.doubt(
                    f"second {section}",
                    f"{section} holds a second set, {brief(name)}, which is ignored, as in CPLEX, "
                    f"SCIP and CBC: only {brief(first)} is read. HiGHS and Gurobi mix the sets",
                )
            return False
        if is_new and len(seen) > 1 and not self.has_blank_names:
            self.doubt(
                f"blank {section}",
                f"{section} records with no set's name are read with the set {brief(first)}, as in "
                "HiGHS and Gurobi: SCIP and CBC keep only those that come first",
            )
        return True

    def _bound(self, kind: str, fields: list[str]) -> None:
        set_name, name, text = bound_fields(kind, fields, self.columns, self.writer)
        if not self._is_first_set("BOUNDS", set_name):
            return
        if name not in self.columns:
            self._column_from_bounds(set_name, name)
        self.bounds.add(kind, name, None if text is None else self.numbers.limit(text), self.line)

    def _column_from_bounds(self, set_name: str, name: str) -> None:
        """Writers name a column with no entries in BOUNDS alone. So does a slip of the pen."""
        self.only_in_bounds.add(name)
        is_like_another = resembles_one_of(name, self.columns, len(self.only_in_bounds))
        if is_like_another or not set_name or name in self.kinds:
            self.doubt("new column", _new_column_doubt(name))
        self._new_column(name)

    def problem(self) -> Problem:
        goal = self._objective_row()
        costs, constant = self.terms.get(goal, {}), self._constant(goal)
        curves, functions = self.extensions.curves.values(), self.extensions.functions
        for curve in curves:
            if costs.pop(self.columns[curve.name], 0):
                self.doubts.add("cost", curve.line, replaced_cost(curve.name))
        rows = [
            Row(name, self.terms[name], *self._limits(name, kind), self.switches.get(name))
            for name, kind in self.kinds.items()
            if kind != "N"
        ]
        columns = [self._bounded(name) for name in self.columns]
        if self.writer.name == "Gurobi":
            columns = with_gurobi_s_binaries(columns, rows, functions)
        doubt_lookalikes(self.bounds.lines, self.doubts)
        last, sets = len(columns) - 1, self.ordered.listed
        is_extended = bool(curves or functions or sets or self.switches)
        is_in_use = is_extended or any(last in row.terms for row in rows)
        if columns[last:] == [Column(ONE, Fraction(1), Fraction(1))] and not is_in_use:
            constant, columns = constant + costs.pop(last, 0), columns[:last]
        objective, maximize = Affine.of(costs, constant), bool(self.maximize)
        return linear_problem(objective, rows, columns, maximize, curves, functions, sets)

    def _objective_row(self) -> str:
        first = next((name for name, kind in self.kinds.items() if kind == "N"), "")
        if self.named_objective is None:
            return first
        name, line = self.named_objective
        if name not in self.kinds:
            raise ParseError(f"OBJNAME names an unknown row, {brief(name)}", line)
        if (kind := self.kinds[name]) != "N":
            reason = f"OBJNAME names {brief(name)}, a constraint of type {kind}: it needs an N row"
            raise ParseError(reason, line)
        if name != first:
            reason = (
                f"OBJNAME makes {brief(name)} the objective, as in CPLEX and SCIP: "
                f"HiGHS and Gurobi take the first N row, {brief(first)}"
            )
            self.doubts.add("objective", line, reason)
        return name

    def _constant(self, goal: str) -> Fraction:
        side = Fraction(self.sides["RHS"].get(goal, 0))
        if side and self.writer is UNKNOWN:
            reason = (
                "the objective's RHS is subtracted from it, as in CPLEX, HiGHS, SCIP and Gurobi: "
                "GLPK and lp_solve add it"
            )
            self.doubts.add("constant", self.constant_lines[goal], reason)
        elif side and self.writer is LP_SOLVE and self.maximize:
            reason = (
                "the objective's RHS is added to it, as lp_solve reads it; but under OBJSENSE MAX "
                "lp_solve 5.5.2 writes minus its model's constant, so check the sign"
            )
            self.doubts.add("constant", self.constant_lines[goal], reason)
        return self.writer.constant_sign * side

    def _limits(self, name: str, kind: str) -> tuple[Limit, Limit]:
        side = self.sides["RHS"].get(name, _ZERO)
        if (width := self.sides["RANGES"].get(name)) is None:
            return -math.inf if kind == "L" else side, math.inf if kind == "G" else side
        size = max(width, -width)
        if kind == "G" or (kind == "E" and width > 0):
            return side, math.inf if size == math.inf else side + size
        return -math.inf if size == math.inf else side - size, side

    def _bounded(self, name: str) -> Column:
        column = self.bounds.column(name)
        if name in self.only_in_bounds and column.low > column.high:
            self.doubts.add("new column", self.bounds.lines[name], _new_column_doubt(name))
        return column


def _new_column_doubt(name: str) -> str:
    return (
        f"{brief(name)} is not in COLUMNS, so it is a new variable, as in HiGHS and SCIP: "
        "Gurobi ignores the record, and CPLEX and GLPK refuse the file. Is it misspelt?"
    )
