"""What the objective, constraints and bounds of an LP file say."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction

from ....errors import InputError, ParseError
from ....model.input.names import checked_name
from ....rationals import brief
from ...sources import Doubts, with_place
from ...spelling import character_text, is_arithmetic, stray_character
from ..linear import Limit, Switch
from ..numbers import Numbers
from ..writers import CBC, UNKNOWN, Writer
from .sections import Line
from .tokens import Token, Tokens

_RELATIONS = {**dict.fromkeys(("<", "<=", "=<", *"≤⩽≦"), "<="), "=": "==", "==": "=="}
_RELATIONS |= dict.fromkeys((">", ">=", "=>", *"≥⩾≧"), ">=")
_TURNED = {"<=": ">=", ">=": "<=", "==": "=="}
_ONE = Fraction(1)
_LIKE_A_FORMULA = re.compile(r"(?i).*/[0-9.]+|[/|(,;].*|.*[,;!]|(abs|max|min)\(.*|\.+")
_WITH_AN_OPERATOR = re.compile(r"[0-9].*|[^\[]*[-+].*")


@dataclass
class Statement:
    """An objective, or a row between limits."""

    name: str = ""
    terms: dict[str, Fraction] = field(default_factory=dict)
    constant: Fraction = Fraction(0)
    low: Limit = -math.inf
    high: Limit = math.inf
    switch: Switch | None = None


class Statements:
    def __init__(self, writer: Writer, doubts: Doubts) -> None:
        self.writer, self.doubts, self.tokens = writer, doubts, Tokens((), writer)
        self.numbers = Numbers(writer, self._doubt)
        self.columns: dict[str, int] = {}  # in order, with the line where each is first named
        self.lower: dict[str, Limit] = {}
        self.upper: dict[str, Limit] = {}
        self.bound_lines: dict[str, int] = {}

    def _open(self, lines: list[Line]) -> Tokens:
        self.tokens = Tokens(lines, self.writer)
        return self.tokens

    def _doubt(self, kind: str, reason: str) -> None:
        self.doubts.add(kind, self.tokens.last.line, reason)

    def objective(self, lines: list[Line]) -> Statement:
        tokens = self._open(lines)
        goal = self._sum(self._labelled())
        if tokens.next.kind != "end":
            raise tokens.unexpected("+, - or Subject To")
        return goal

    def constraints(self, lines: list[Line]) -> list[Statement]:
        tokens, rows = self._open(lines), []
        while tokens.next.kind != "end":
            if tokens.next.line == tokens.last.line and tokens.next.kind != "label":
                raise tokens.unexpected("a new line, since a right side is one number")
            row = self._row(self._labelled())
            rows.append(self._implied(row) if tokens.next.kind == "arrow" else row)
        return rows

    def _implied(self, condition: Statement) -> Statement:
        """The row after the arrow in `b = 1 -> x <= 3`."""
        arrow = self.tokens.take()
        if arrow.text[0] == "<":
            raise arrow.error("<-> is not supported, since its converse is a strict inequality")
        if [*condition.terms.values()] != [1] or not condition.low == condition.high in (0, 1):
            raise arrow.error("expected a binary variable = 0 or = 1 before ->")
        row = self._row(Statement(condition.name))
        row.switch = Switch(next(iter(condition.terms)), int(condition.low), arrow.line)
        return row

    def _labelled(self) -> Statement:
        return Statement(self.tokens.take().text if self.tokens.next.kind == "label" else "")

    def _row(self, row: Statement) -> Statement:
        tokens = self.tokens
        if row.name.lower() == "bounds":
            self._doubt("bounds", "Bounds with a colon names a constraint, and begins no section")
        has_left_side = tokens.next.kind != "relation"
        self._sum(row)
        relation, sides = self._relation(), list[tuple[str, Limit]]()
        if has_left_side and not row.terms and self._continues_with_a_variable():
            sides.append((_TURNED[relation], row.constant))
            self._sum(row := Statement(row.name))
            if tokens.next.kind == "relation":
                sides.append((self._second_relation(relation), self._limit(row)))
        else:
            sides.append((relation, self._limit(row)))
        if row.constant and row.terms:
            self._doubt(
                "left constant",
                "a constant on the left side is moved to the right: HiGHS drops it, Gurobi takes "
                "it for a variable, and CPLEX, SCIP and GLPK refuse the file",
            )
        for sign, side in sides:
            row.low = row.low if sign == "<=" else side - row.constant
            row.high = row.high if sign == ">=" else side - row.constant
        return row

    def _continues_with_a_variable(self) -> bool:
        """Whether a variable comes next on this line, perhaps after a sign and a number."""
        for token in self.tokens.rest_of_line():
            if token.kind not in ("sign", "number"):
                return token.kind == "name" and not _is_infinity(token)
        return False

    def _relation(self) -> str:
        return _RELATIONS[self.tokens.expect("relation", "+, -, <=, >= or =").text]

    def _second_relation(self, first: str) -> str:
        if self._relation() != first or first == "==":
            raise self.tokens.last.error("a range needs <= twice or >= twice")
        return first

    def _sum(self, into: Statement) -> Statement:
        tokens, is_first = self.tokens, True
        while tokens.next.kind == "sign" or (is_first and tokens.next.kind in ("number", "name")):
            is_first, is_negative, weight = False, self._is_negative(), _ONE
            if has_number := tokens.next.kind == "number":
                weight = self._finite(tokens.take())
            weight = -weight if is_negative else weight
            if has_number and tokens.next.text != "*" and tokens.next.kind != "name":
                into.constant += weight
                continue
            if has_number and tokens.next.text == "*":
                tokens.take()
            name = self._named(tokens.expect("name", "a number or a variable"))
            into.terms[name] = into.terms[name] + weight if name in into.terms else weight
        return into

    def _is_negative(self) -> bool:
        is_negative = False
        while self.tokens.next.kind == "sign":
            is_negative ^= self.tokens.take().text != "+"
        return is_negative

    def _finite(self, token: Token) -> Fraction:
        try:
            return self.numbers[token.text]
        except InputError as error:
            raise with_place(error, token.line, token.column) from None

    def _limit(self, row: Statement | None = None) -> Limit:
        is_negative, tokens = self._is_negative(), self.tokens
        if tokens.next.kind != "number" and not _is_infinity(tokens.next):
            raise tokens.unexpected("a number")
        token = tokens.take()
        try:
            size = self.numbers.limit(token.text, row.terms.values() if row else ())
        except InputError as error:
            raise with_place(error, token.line, token.column) from None
        return -size if is_negative else size

    def _named(self, token: Token) -> str:
        return self.column(token.text, token.line, token.column)

    def column(self, name: str, line: int, place: int | None = None) -> str:
        """Record a variable where it is first named. `place` is its position within the line."""
        if name in self.columns:
            return name
        try:
            if name.lower() in ("inf", "infinity", "nan"):
                raise InputError(f"{name} is not allowed here: coefficients must be finite")
            self.columns[checked_name(name, "a variable")] = line
        except InputError as error:
            raise with_place(error, line, place) from None
        if stray := stray_character(name):
            if self.writer == UNKNOWN and is_arithmetic(stray):
                reason = f"unexpected character {character_text(stray)}"
                raise ParseError(reason, line, place and place + name.index(stray))
            reason = f"{brief(name)} is read as one name, though it holds {character_text(stray)}"
            self.doubts.add("character", line, reason)
        elif self.writer == UNKNOWN and _LIKE_A_FORMULA.fullmatch(name):
            reason = f"{brief(name)} is read as one name, as the LP format has no formulas"
            self.doubts.add("formula", line, reason)
        elif self.writer == UNKNOWN and self._lists_columns(name):
            reason = f"{brief(name)} is read as one new name, as the LP format has no lists"
            self.doubts.add("list", line, reason)
        elif _WITH_AN_OPERATOR.fullmatch(name):
            reason = f"{brief(name)} is read as one name, as in Gurobi: other solvers split it"
            self.doubts.add("operator", line, reason)
        return name

    def _lists_columns(self, name: str) -> bool:
        first, *others = re.split("[,;]", name)
        return bool(others) and first in self.columns

    def names(self, lines: list[Line]) -> dict[str, int]:
        """The variables that a section lists, with their lines."""
        tokens, listed = self._open(lines), {}
        while tokens.next.kind != "end":
            token = tokens.expect("name", "a variable")
            if token.text not in self.columns and self._lists_columns(token.text):
                raise token.error(f"unknown variable {token.shown}: list them with spaces alone")
            listed[self._named(token)] = token.line
        return listed

    def bounds(self, lines: list[Line]) -> None:
        tokens = self._open(lines)
        while tokens.next.kind != "end":
            if tokens.next.kind == "name" and not _is_infinity(tokens.next):
                name = self._named(tokens.take())
                if tokens.next.text.lower() == "free":
                    self._free(name)
                else:
                    self._bound(name, self._bound_relation(), self._limit())
            else:
                side, relation = self._limit(), self._bound_relation()
                name = self._named(tokens.expect("name", "a variable"))
                self._bound(name, _TURNED[relation], side)
                if tokens.next.kind == "relation":
                    self._bound(name, self._second_relation(relation), self._limit())

    def _bound_relation(self) -> str:
        return _RELATIONS[self.tokens.expect("relation", "<=, >=, = or free in a bound").text]

    def _bound(self, name: str, relation: str, side: Limit) -> None:
        self.bound_lines[name] = self.tokens.last.line
        if relation != "<=":
            self.lower[name] = side
        if relation != ">=":
            self.upper[name] = side

    def _free(self, name: str) -> None:
        self.lower[name], self.bound_lines[name] = -math.inf, self.tokens.take().line
        if self.writer == CBC:  # which writes an upper bound and then Free for that bound alone
            return
        if self.upper.pop(name, math.inf) != math.inf:
            self._doubt(
                "free",
                f"free drops the upper bound of {brief(name)}, as in CPLEX, HiGHS and GLPK: "
                "Gurobi and SCIP keep it",
            )


def _is_infinity(token: Token) -> bool:
    return token.text.lower() in ("inf", "infinity")
