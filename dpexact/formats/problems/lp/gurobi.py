"""Gurobi's sections PWLObj and General Constraints."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from fractions import Fraction

from ....errors import InputError
from ....rationals import brief
from ...sources import with_place
from ..general import Function
from .sections import NUMBER, SIGN, Line
from .statements import Statements

_SIGNED = rf"{SIGN}?{NUMBER}"
_POINT = re.compile(rf"\s*\(\s*({_SIGNED})\s*,\s*({_SIGNED})\s*\)")
_CURVE = re.compile(r"(\S+?) ?:(.*)")
_CONSTRAINT = re.compile(r"(?:([^\s=]+?) ?: ?)?([^\s=:]+) ?= ?([A-Za-z_]\w*) ?(.*)")
_NORM = re.compile(r"\( ?(\S+?) ?\) ?(.*)")
_CALL = re.compile(r"\((.*?)\)(?: ?:(.*))?")
# Where no spaces mark the arguments off, a comma inside a name's brackets does not part them.
_ARGUMENT = re.compile(r"(?:[^,\[(]|\[[^\]]*\]|\([^)]*\))+")


def curves(lines: list[Line], statements: Statements) -> list[Function]:
    def curve(text: str, line: int) -> Function:
        if not (match := _CURVE.fullmatch(text)):
            raise InputError("expected a variable, a colon and points such as (0, 1)")
        name = _column(match[1], line, statements)
        return Function("PWL", name, line, operands=[name], points=_points(match[2], statements))

    return list(_each(lines, ":", curve))


def constraints(lines: list[Line], statements: Statements) -> list[Function]:
    def constraint(text: str, line: int) -> Function:
        if not (match := _CONSTRAINT.fullmatch(text)):
            raise InputError("expected a general constraint such as y = MAX ( a , b , 0 )")
        name, result, kind, rest = match.groups("")
        if kind.upper() == "NORM" and (norm := _NORM.fullmatch(rest)):
            kind, rest = f"{kind} {norm[1]}", norm[2]
        function = Function(kind.upper(), name, line, _column(result, line, statements))
        if not (call := _CALL.fullmatch(rest)) or (call[2] is None) == (function.kind == "PWL"):
            points = ", a colon and its points" * (function.kind == "PWL")
            raise InputError(f"expected the arguments of {kind} in brackets{points}")
        for argument in call[1].split(" , ") if " , " in call[1] else _ARGUMENT.findall(call[1]):
            if re.fullmatch(_SIGNED, argument := argument.strip()):
                function.constants.append(statements.numbers[argument])
            else:
                function.operands.append(_column(argument, line, statements))
        function.points = _points(call[2] or "", statements)
        return function

    return list(_each(lines, "=", constraint))


def _each(lines: list[Line], mark: str, read: Callable[[str, int], Function]) -> Iterator[Function]:
    """A statement begins on each line that has the mark, and goes on over those that do not."""
    starts = [k for k, line in enumerate(lines) if mark in line.text or not k]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        words = [word for line in lines[start:end] for word in line.text.split()]
        try:
            yield read(" ".join(words), lines[start].number)
        except InputError as error:
            raise with_place(error, lines[start].number) from None


def _column(name: str, line: int, statements: Statements) -> str:
    if len(name.split()) != 1 or (name not in statements.columns and re.match(SIGN, name)):
        raise InputError(f"expected a variable, but found {brief(name)}")
    return statements.column(name, line)


def _points(text: str, statements: Statements) -> list[tuple[Fraction, Fraction]]:
    points, position = [], 0
    while match := _POINT.match(text, position):
        x, y = (statements.numbers[text] for text in match.groups())
        points.append((x, y))
        position = match.end()
    if rest := text[position:].strip():
        raise InputError(f"expected a point such as (0, 1), but found {brief(rest)}")
    return points
