"""What each record of an MPS file means, with a warning wherever solvers read it differently."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import NoReturn

from ....errors import InputError, ParseError
from ....model.graph import Affine
from ....model.problem import Problem
from ....rationals import brief
from ...solver_names import ONE
from ...sources import Doubts
from ...spelling import doubt_lookalikes, resembles_one_of
from ..general import replaced_cost
from ..linear import Column, Limit, Row, Switch, linear_problem, with_logical_binaries
from ..numbers import FieldError, Numbers
from ..writers import GUROBI, LP_SOLVE, UNKNOWN, Writer
from .bounds import DISCRETE_TYPES, Bounds, bound_fields
from .gurobi import Extensions
from .matrix import Matrix

AddRecord = Callable[[list[str], int], None]  # takes a record's fields and its line

_ZERO = Fraction(0)


def refuse_record(fields: list[str], line: int) -> NoReturn:
    raise InputError(f"expected a section such as ROWS, but found {brief(fields[0])}")


class Records:
    def __init__(self, writer: Writer) -> None:
        self.writer, self.doubts, self.line = writer, Doubts(), 0
        self.numbers = Numbers(writer, self.doubt)
        self.maximize: bool | None = None
        self.named_objective: tuple[str, int] | None = None
        self.matrix = matrix = Matrix(writer, self.numbers, self.doubts)
        self.kinds, self.terms, self.columns = matrix.kinds, matrix.terms, matrix.columns
        self.extensions = Extensions(self.columns, self.numbers)
        self.bounds = Bounds(writer, matrix, self.doubts)
        self.switches: dict[str, Switch] = {}
        self.has_blank_names = False
        self.sides: dict[str, dict[str, Limit]] = {"RHS": {}, "RANGES": {}}
        self.constant_lines: dict[str, int] = {}
        self.sets: dict[str, list[str]] = {"RHS": [], "RANGES": [], "BOUNDS": []}
        self.only_in_bounds: set[str] = set()
        self.sections: dict[str, AddRecord] = {
            "NAME": refuse_record,
            "OBJSENSE": self.sense,
            "OBJNAME": self._name_objective,
            "ROWS": matrix.add_row,
            "LAZYCONS": matrix.add_row,  # a lazy constraint is still a constraint
            "COLUMNS": matrix.add_entries,
            "RHS": partial(self._side, "RHS"),
            "RANGES": partial(self._side, "RANGES"),
            "BOUNDS": self._bound,
            "SOS": matrix.ordered.add,
            "SETS": matrix.ordered.add,
            "INDICATORS": self._indicator,
            "PWLOBJ": self.extensions.add_point,
            "GENCONS": self.extensions.add_general,
            "ENDATA": refuse_record,
        }

    def doubt(self, kind: str, reason: str) -> None:
        self.doubts.add(kind, self.line, reason)

    def sense(self, fields: list[str], line: int) -> None:
        if not re.fullmatch(r"(MAX|MIN)(IMI[SZ]E)?", " ".join(fields).upper()):
            raise InputError(f"OBJSENSE must be MAX or MIN, not {brief(fields[0])}")
        before, self.maximize = self.maximize, fields[0].upper().startswith("MAX")
        if before not in (None, self.maximize):
            self.doubts.add(
                "sense",
                line,
                "the sense is given twice, and the last is used, as in HiGHS: "
                "Gurobi and CPLEX keep MAX",
            )

    def _name_objective(self, fields: list[str], line: int) -> None:
        self.named_objective = fields[0], line

    def _indicator(self, fields: list[str], line: int) -> None:
        if len(fields) != 4 or fields[0].upper() != "IF":
            raise InputError("expected IF, a row, a binary column, and 0 or 1")
        _, row, column, text = fields
        if self.kinds.get(row, "N") == "N":
            raise FieldError(f"{brief(row)} is not a row of type L, G or E", row)
        if row in self.switches:
            raise FieldError(f"the row {brief(row)} has two indicators", row)
        if column not in self.columns:
            raise FieldError(f"unknown column {brief(column)}", column)
        if (value := self.numbers[text]) not in (0, 1):
            raise InputError(f"an indicator's value must be 0 or 1, not {brief(text)}")
        self.switches[row] = Switch(column, int(value), line)

    def _side(self, section: str, fields: list[str], line: int) -> None:
        named = len(fields) % 2
        pairs = self.matrix.pairs(fields, named)
        if not self._is_first_set(section, fields[0] if named else ""):
            return
        for row, text in pairs:
            if row in self.sides[section]:
                raise FieldError(f"{section} gives row {brief(row)} twice", row)
            if self.kinds[row] != "N":
                self.sides[section][row] = self.numbers.limit(text, self.terms[row].values())
            elif section == "RHS":
                self.sides[section][row] = self.numbers[text]
                self.constant_lines[row] = line

    def _is_first_set(self, section: str, name: str) -> bool:
        """Whether a record counts. One that names no set belongs to whichever is in use."""
        seen = self.sets[section]
        if seen == [name]:
            return True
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

    def _bound(self, fields: list[str], line: int) -> None:
        kind = fields[0].upper()
        set_name, name, text = bound_fields(kind, fields[1:], self.columns, self.writer)
        if not self._is_first_set("BOUNDS", set_name):
            return
        if name not in self.columns:
            self._column_from_bounds(kind, set_name, name)
        self.bounds.add(kind, name, None if text is None else self.numbers.limit(text), line)

    def _column_from_bounds(self, kind: str, set_name: str, name: str) -> None:
        """A column that only BOUNDS names: writers do that for an empty one, but so does a typo."""
        self.only_in_bounds.add(name)
        is_like_another = resembles_one_of(name, self.columns, len(self.only_in_bounds))
        # After a slip in one of these, the column that was meant would stay continuous.
        is_discrete = kind in DISCRETE_TYPES and self.writer == UNKNOWN
        # A field too few or too many puts the names in each other's places.
        is_shifted = not set_name or set_name in self.columns or name in self.kinds
        if is_like_another or is_discrete or is_shifted:
            self.doubt("new column", _new_column_doubt(name))
        self.matrix.add_column(name, self.line)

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
        if self.writer == GUROBI:
            columns = with_logical_binaries(columns, rows, functions)
        doubt_lookalikes(self.matrix.lines, self.doubts)
        # The last column of a file from `write` may only carry the objective's constant.
        last, sets = len(columns) - 1, self.matrix.ordered.listed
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
        if side and self.writer == UNKNOWN:
            reason = (
                "the objective's RHS is subtracted from it, as in CPLEX, HiGHS, SCIP and Gurobi: "
                "GLPK and lp_solve add it"
            )
            self.doubts.add("constant", self.constant_lines[goal], reason)
        elif side and self.writer == LP_SOLVE and self.maximize:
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
