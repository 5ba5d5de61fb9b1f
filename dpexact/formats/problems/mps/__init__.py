"""Linear programs in MPS, free or fixed, with every decimal exact."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from fractions import Fraction

from ....errors import InputError, LimitError, ParseError
from ....model.expression import Variable
from ....model.graph import Affine, GraphBuilder, Relation
from ....model.problem import Problem, problem_of
from ....rationals import brief, parse_number

Limit = Fraction | float  # a float only when infinite

_SECTIONS = ("NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_INFINITE = 10**20  # the threshold that HiGHS, SCIP and CPLEX use
_INTEGER_BOUNDS = {"BV": "binary", "LI": "integer", "UI": "integer", "SC": "semi-continuous"}
_INTEGER_BOUNDS["SI"] = "semi-integer"


def parse_mps(text: str) -> Problem:
    """Fields are split at white space; failing that, by column, where names may hold spaces."""
    lines = text.split("\n")
    try:
        return _Reader(str.split).read(lines)
    except LimitError:
        raise
    except ParseError as free:
        try:
            return _Reader(_fixed_fields).read(lines)
        except ParseError as fixed:
            raise (fixed if (fixed.line or 0) > (free.line or 0) else free) from None


def _fixed_fields(line: str) -> list[str]:
    ends = [0, *(end for _, end in _FIXED_FIELDS)]
    starts = [*(start for start, _ in _FIXED_FIELDS), 72]
    if any(line[end:start].strip() for end, start in zip(ends, starts, strict=True)):
        raise InputError("the line does not keep to the columns of fixed MPS")
    return [field for start, end in _FIXED_FIELDS if (field := line[start:end].strip())]


class _FieldError(InputError):
    """An error about one field, whose column the reader then looks up."""

    def __init__(self, reason: str, field: str) -> None:
        super().__init__(reason)
        self.field = field


class _Reader:
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self.split = split
        self.maximize = False
        self.objective: str | None = None
        self.kinds: dict[str, str] = {}
        self.terms: dict[str, dict[int, Fraction]] = {}
        self.columns: dict[str, int] = {}
        self.values: dict[str, dict[str, Limit]] = {"RHS": {}, "RANGES": {}}
        self.set_names: dict[str, str] = {}
        self.lower: dict[str, Limit] = {}
        self.upper: dict[str, Limit] = {}

    def read(self, lines: list[str]) -> Problem:
        section = ""
        for number, line in enumerate(lines, 1):
            words = line.split()
            if not section and "".join(words).upper() == "*SENSE:MAXIMIZE":
                self.maximize = True  # PuLP states the sense in this comment alone
            if not words or line.startswith("*") or words[0] == "*":
                continue
            try:
                if self._is_header(line, words, section):
                    section = self._header(words)
                else:
                    self._record(section, self.split(line))
                if section == "ENDATA":
                    return self._problem()
            except InputError as error:
                column = line.find(getattr(error, "field", words[0])) + 1
                kind = LimitError if isinstance(error, LimitError) else ParseError
                raise kind(str(error), number, column) from None
        raise ParseError("the file ends without ENDATA, so it may be cut short", len(lines), 1)

    def _is_header(self, line: str, words: list[str], section: str) -> bool:
        word = words[0].upper()
        if section in ("", "NAME", "OBJSENSE", "OBJNAME"):
            return word in _SECTIONS
        if line[0].isspace():
            return len(words) == 1 and word in _SECTIONS
        return len(words) == 1 or word in ("OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION")

    def _header(self, words: list[str]) -> str:
        section = words[0].upper()
        if section not in _SECTIONS:
            raise InputError(
                f"the section {brief(words[0])} is not supported: only continuous linear programs "
                "are, with no integer, quadratic, SOS or indicator sections"
            )
        if section in ("OBJSENSE", "OBJNAME") and len(words) > 1:
            self._record(section, words[1:])
        return section

    def _record(self, section: str, fields: list[str]) -> None:
        if not fields:
            return
        if section == "OBJSENSE":
            if not re.fullmatch(r"(MAX|MIN)(IMI[SZ]E)?", " ".join(fields).upper()):
                raise InputError(f"OBJSENSE must be MAX or MIN, not {brief(fields[0])}")
            self.maximize = fields[0].upper().startswith("MAX")
        elif section == "OBJNAME":
            self.objective = fields[0]
        elif section == "ROWS":
            self._row(fields)
        elif section == "COLUMNS":
            self._column(self._uncommented(fields))
        elif section in self.values:
            self._side(section, self._uncommented(fields))
        elif section == "BOUNDS":
            self._bound(fields[0].upper(), fields[1:])
        else:
            raise InputError(f"expected a section such as ROWS, but found {brief(fields[0])}")

    def _uncommented(self, fields: list[str]) -> list[str]:
        for position, field in enumerate(fields[2:], 2):
            if field.startswith("$") and field not in self.kinds:
                return fields[:position]
        return fields

    def _row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if len(self._uncommented(fields)) != 2 or kind not in ("N", "L", "G", "E"):
            raise InputError("expected a row's type, N, L, G or E, and its name")
        name = fields[1]
        if name in self.kinds:
            raise _FieldError(f"the row {brief(name)} is declared twice", name)
        self.kinds[name], self.terms[name] = kind, {}
        if kind == "N" and self.objective is None:
            self.objective = name

    def _pairs(self, fields: list[str]) -> list[tuple[str, str]]:
        if len(fields) not in (2, 4):
            raise InputError("expected a name, then one or two pairs of a row and a number")
        for row in fields[::2]:
            if row not in self.kinds:
                raise _FieldError(f"unknown row {brief(row)}", row)
        return list(zip(fields[::2], fields[1::2], strict=True))

    def _column(self, fields: list[str]) -> None:
        if any(field.upper().strip("'\"") in ("INTORG", "INTEND") for field in fields[2:]):
            raise InputError("integer variables (MARKER, INTORG) are not supported")
        column = self.columns.setdefault(Variable(fields[0]).name, len(self.columns))
        for row, text in self._pairs(fields[1:]):
            if column in self.terms[row]:
                raise _FieldError(f"{brief(fields[0])} is given twice in row {brief(row)}", row)
            self.terms[row][column] = _number(text)

    def _side(self, section: str, fields: list[str]) -> None:
        named = len(fields) % 2
        pairs = self._pairs(fields[named:])
        self._one_set(section, fields[0] if named else "")
        for row, text in pairs:
            if row in self.values[section]:
                raise _FieldError(f"{section} gives row {brief(row)} twice", row)
            self.values[section][row] = _number(text) if self.kinds[row] == "N" else _limit(text)

    def _one_set(self, section: str, name: str) -> None:
        if name and self.set_names.setdefault(section, name) != name:
            raise InputError(f"{section} holds a second set, {brief(name)}: keep only one")

    def _bound(self, kind: str, fields: list[str]) -> None:
        if kind in _INTEGER_BOUNDS:
            raise InputError(
                f"the bound type {kind} makes a {_INTEGER_BOUNDS[kind]} variable; "
                "integer and other discrete variables are not supported"
            )
        if kind not in ("UP", "LO", "FX", "FR", "MI", "PL"):
            raise InputError(f"unknown bound type {brief(kind)}")
        value: Limit = math.inf
        has_spare_value = len(fields) == 3 or (len(fields) == 2 and fields[1] not in self.columns)
        if kind in ("UP", "LO", "FX") and len(fields) > 1:
            value = _limit(fields.pop())
        elif kind in ("UP", "LO", "FX"):
            raise InputError(f"the bound type {kind} needs a column and a number")
        elif has_spare_value and fields[-2] in self.columns:
            fields.pop()
        if len(fields) not in (1, 2):
            raise InputError("expected a bound's type, set, column and number")
        name = fields[-1]
        if name not in self.columns:
            raise _FieldError(f"unknown column {brief(name)}", name)
        self._one_set("BOUNDS", "".join(fields[:-1]))
        if kind in ("LO", "FX", "FR", "MI"):
            self.lower[name] = value if kind in ("LO", "FX") else -math.inf
        if kind in ("UP", "FX", "FR", "PL"):
            self.upper[name] = value

    def _problem(self) -> Problem:
        if self.objective is not None and self.objective not in self.kinds:
            raise InputError(f"OBJNAME names an unknown row, {brief(self.objective)}")
        builder = GraphBuilder(list(self.columns))
        constant = -Fraction(self.values["RHS"].get(self.objective or "", 0))
        objective = builder.affine(Affine.of(self.terms.get(self.objective or "", {}), constant))
        ranges = [
            (name, self.terms[name], *self._interval(name))
            for name, kind in self.kinds.items()
            if kind != "N" and name != self.objective
        ]
        for name, column in self.columns.items():
            if name not in self.lower and self.upper.get(name, 0) < 0:
                raise InputError(
                    f"{brief(name)} has a negative UP bound and no lower bound, which solvers "
                    "read in different ways: add an MI bound to open it below, or an LO bound"
                )
            low, high = self.lower.get(name, Fraction(0)), self.upper.get(name, math.inf)
            ranges.append((name, {column: Fraction(1)}, low, high))
        constraints = [
            (builder.affine(Affine.of(terms, -side)), relation)
            for name, terms, low, high in ranges
            for relation, side in _sides(name, low, high)
        ]
        return problem_of(builder.build(objective, constraints, self.maximize))

    def _interval(self, row: str) -> tuple[Limit, Limit]:
        kind, side = self.kinds[row], self.values["RHS"].get(row, Fraction(0))
        width = self.values["RANGES"].get(row, Fraction(0) if kind == "E" else math.inf)
        size = max(width, -width)
        if kind == "G" or (kind == "E" and width > 0):
            return side, math.inf if size == math.inf else side + size
        return -math.inf if size == math.inf else side - size, side


def _sides(name: str, low: Limit, high: Limit) -> list[tuple[Relation, Fraction]]:
    if low == math.inf or high == -math.inf:
        raise InputError(f"{brief(name)} is required to be infinite")
    pairs: list[tuple[Relation, Limit]] = (
        [("==", low)] if low == high else [(">=", low), ("<=", high)]
    )
    return [(relation, side) for relation, side in pairs if isinstance(side, Fraction)]


def _number(text: str) -> Fraction:
    try:
        return parse_number(re.sub(r"(?<=[0-9.])[dD](?=[-+]?[0-9])", "e", text))  # Fortran's 1D3
    except LimitError:
        raise
    except InputError as error:
        raise _FieldError(str(error), text) from None


def _limit(text: str) -> Limit:
    if (
        text.lower().lstrip("+-") in ("inf", "infinity")
        or abs(number := _number(text)) >= _INFINITE
    ):
        return -math.inf if text.startswith(("-", "\N{MINUS SIGN}")) else math.inf
    return number
