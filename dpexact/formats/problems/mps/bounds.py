"""The BOUNDS section, and the bounds that a column has where the file gives none."""

from __future__ import annotations

import math
from collections.abc import Container
from fractions import Fraction

from ....errors import InputError, ParseError
from ....rationals import brief
from ...sources import Doubts
from ..linear import Column, Limit, negative_semi_doubt
from ..numbers import is_number
from ..writers import CPLEX, GLPK, GUROBI, LP_SOLVE, UNKNOWN, Writer
from .matrix import Matrix

_WITH_A_NUMBER = ("UP", "LO", "FX", "LI", "UI", "SC", "SI")
_WITHOUT = ("FR", "MI", "PL", "BV")
_SEMI = ("SC", "SI")
DISCRETE_TYPES = ("BV", "LI", "UI", *_SEMI)
_ZERO, _ONE = Fraction(0), Fraction(1)


def bound_fields(
    kind: str, fields: list[str], columns: Container[str], writer: Writer
) -> tuple[str, str, str | None]:
    """The set, the column, and the number if the type takes one. The set may be left out."""
    if kind not in _WITH_A_NUMBER + _WITHOUT:
        raise InputError(f"unknown bound type {brief(kind)}")
    for position, field in enumerate(fields[1:], 1):
        follows_column = position > 1 or fields[0] in columns
        if field[0] == "$" and follows_column and (position > 2 or field not in columns):
            fields = fields[:position]
            break
    text = None
    if kind in _WITHOUT:
        fields = fields[:-1] if _ends_in_spare_value(fields, columns) else fields
    elif len(fields) > 1 and (fields[-1] not in columns or is_number(fields[-1])):
        *fields, text = fields
    elif kind != "SC" or writer != LP_SOLVE:  # which leaves out an infinite one
        hint = "; for no upper bound, write 1e30" * (kind in _SEMI)
        raise InputError(f"the bound type {kind} needs a column and a number{hint}")
    if len(fields) not in (1, 2):
        raise InputError("expected a bound's type, set, column and number")
    return "".join(fields[:-1]), fields[-1], text


def _ends_in_spare_value(fields: list[str], columns: Container[str]) -> bool:
    if len(fields) == 2:
        return fields[0] in columns and fields[1] not in columns
    return len(fields) == 3 and (
        fields[1] in columns or (fields[2] not in columns and is_number(fields[2]))
    )


class Bounds:
    def __init__(self, writer: Writer, matrix: Matrix, doubts: Doubts) -> None:
        self.writer, self.matrix, self.doubts = writer, matrix, doubts
        self.lower: dict[str, Limit] = {}
        self.upper: dict[str, Limit] = {}
        self.lines: dict[str, int] = {}  # of each column's last record
        self.integers: set[str] = set()  # by the type of a bound
        self.binaries: set[str] = set()
        self.semis: set[str] = set()

    def add(self, kind: str, name: str, value: Limit | None, line: int) -> None:
        self.lines[name] = line
        if kind == "FR" and name in self.semis and self.writer == CPLEX:
            kind = "MI"  # CPLEX writes the two bounds of a semi-continuous column apart
        if kind in ("LO", "LI", "FX", "FR", "MI"):
            self._set(self.lower, "lower", name, -math.inf if value is None else value)
        if kind in ("UP", "UI", "FX", "FR", "PL", *_SEMI):
            self._set(self.upper, "upper", name, math.inf if value is None else value)
        if kind in ("LI", "UI", "SI"):
            self.integers.add(name)
        if kind in _SEMI:
            self.semis.add(name)
        if kind == "BV":
            self.binaries.add(name)

    def _set(self, bounds: dict[str, Limit], side: str, name: str, value: Limit) -> None:
        if bounds.get(name, value) != value:
            self._doubt(
                "bound",
                name,
                f"the {side} bound of {brief(name)} is given twice, and the last is used, as in "
                "SCIP: HiGHS and Gurobi keep the first, and CPLEX and GLPK refuse the file",
            )
        bounds[name] = value

    def column(self, name: str) -> Column:
        is_marked = name in self.matrix.marked
        if not is_marked and name not in self.lines:
            return Column(name, _ZERO, math.inf)
        is_integer = is_marked or name in self.integers
        high = self.upper[name] if name in self.upper else self._default_upper(name)
        low = self.lower[name] if name in self.lower else self._default_lower(name, high)
        column = Column(name, low, high, is_integer, name in self.semis)
        if column.is_semi and low < 0 and self.writer != GUROBI:
            self._doubt("negative semi", name, negative_semi_doubt(name))
        elif column.is_semi and self.writer == UNKNOWN:
            self._doubt_semi(column)
        if name not in self.binaries:
            return column
        # Gurobi writes a binary that is fixed as FX and BV.
        if (low, high) not in ((0, 1), (0, math.inf)) and self.writer != GUROBI:
            reason = (
                f"{brief(name)} is binary and has other bounds too, and all of them are kept: "
                "HiGHS keeps the first, and CPLEX and GLPK refuse the file"
            )
            self._doubt("binary", name, reason)
        return column.as_binary()

    def _default_upper(self, name: str) -> Limit:
        is_typed = name in self.integers or name in self.binaries
        if is_typed or name not in self.matrix.marked or self.writer == LP_SOLVE:
            return math.inf
        is_binary = name not in self.lower
        if self.writer == UNKNOWN and is_binary:
            reason = (
                f"the integer column {brief(name)} has no bounds, so it is 0 or 1, as in CPLEX, "
                "Gurobi, HiGHS, SCIP, GLPK and CBC: in lp_solve it has no upper bound. For that, "
                "add a PL bound"
            )
            self._doubt("no bounds", name, reason)
        elif self.writer == UNKNOWN:
            reason = (
                f"the integer column {brief(name)} has only a lower bound, so it has no upper "
                "one, as in CPLEX, Gurobi, HiGHS, SCIP and CBC: in GLPK it is at most 1"
            )
            self._doubt("lower alone", name, reason)
        return _ONE if is_binary or self.writer == GLPK else math.inf

    def _default_lower(self, name: str, high: Limit) -> Limit:
        if high >= 0:
            return _ONE if name in self.semis and self.writer == CPLEX else _ZERO
        if self.writer.negative_upper_frees is None:
            raise ParseError(
                f"{brief(name)} has a negative UP bound and no lower bound. CPLEX, Gurobi and "
                "CBC then drop the lower bound 0, and HiGHS, SCIP and GLPK keep it: add an MI "
                "bound to open it below, or an LO bound",
                self.lines[name],
            )
        return -math.inf if self.writer.negative_upper_frees else _ZERO

    def _doubt_semi(self, column: Column) -> None:
        name = column.name
        if column.high == 0 <= column.low:
            reason = (
                f"the semi-continuous {brief(name)} has the upper bound 0, as in CPLEX, Gurobi, "
                "HiGHS and SCIP: CBC takes that for no bound"
            )
            self._doubt("semi upper", name, reason)
        elif name not in self.lower:
            reason = (
                f"the semi-continuous {brief(name)} has no lower bound, so that is 0, as in "
                "Gurobi, HiGHS and SCIP: in CPLEX it is 1"
            )
            self._doubt("semi lower", name, reason)

    def _doubt(self, kind: str, name: str, reason: str) -> None:
        self.doubts.add(kind, self.lines.get(name) or self.matrix.lines[name], reason)
