"""Lines, numbers and names in a file that holds a point."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...errors import InputError, ParseError
from ...rationals import brief, parse_number

_PLAIN = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
NUMBER = rf"[-+]?(?:{_PLAIN}(?:/{_PLAIN})?|(?i:nan|inf(?:inity)?))"
WITH_COMMA = r"[-+]?[0-9]++,[0-9]++(?:[eE][-+]?[0-9]++)?"
EITHER = re.compile(f"{WITH_COMMA}|{NUMBER}")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")


class Line(NamedTuple):
    number: int
    text: str

    @property
    def squeezed(self) -> str:
        """The text with one space between words, and none around them."""
        return " ".join(self.text.split())

    def error(self, reason: str, cell: str = "") -> ParseError:
        return ParseError(reason, *self._place(cell))

    def read(self, cell: str, name: str = "") -> Fraction:
        try:
            return parse_number(cell.replace(",", "."))
        except InputError as error:
            reason = f"the value of {name}: {error}" if name else str(error)
            kind = type(error) if isinstance(error, ParseError) else ParseError
            raise kind(reason, *self._place(cell)) from None

    def _place(self, cell: str) -> tuple[int | None, int | None]:
        """Line 0 stands for a place that is not known."""
        return (self.number, max(self.text.find(cell), 0) + 1) if self.number else (None, None)


class Names:
    """Finds a variable by its name or, if that is unique, by another way of writing it."""

    def __init__(self, variables: Sequence[str]) -> None:
        self.variables, self._exact = variables, set(variables)
        self._loose: dict[str, str | None] = {}
        for name in variables:
            self._loose[_loosened(name)] = None if _loosened(name) in self._loose else name

    def find(self, text: str) -> str | None:
        if text in self._exact:
            return text
        text = text.strip().strip("\"'").strip()
        return text if text in self._exact else self._loose.get(_loosened(text))

    def collect(self, entries: Iterable[tuple[Line, str, str]]) -> dict[str, Fraction]:
        """Values from (line, name, number), each name known and given once."""
        values: dict[str, Fraction] = {}
        for line, text, cell in entries:
            name = self.find(text)
            if name is None or name in values:
                reason = (
                    "is given twice" if name else "is unknown: the problem has no such variable"
                )
                raise line.error(f"the variable {brief(text)} {reason}", text)
            values[name] = line.read(cell, name)
        return values


def _loosened(name: str) -> str:
    return re.sub(r"[_\[\]{}]", "", unicodedata.normalize("NFKC", name)).casefold()


def is_json_object(text: str) -> bool:
    return re.match(r'\s*\{\s*"', text) is not None


def content_lines(text: str) -> list[Line]:
    """The numbered lines, without those that are blank or a spreadsheet's empty row."""
    lines = (Line(number, line) for number, line in enumerate(text.split("\n"), 1))
    return [line for line in lines if line.text.strip(' \t,;"')]


def check_commas(cells: list[tuple[Line, str]]) -> None:
    """A comma in a number is read as a decimal comma. Refuse one that may mark thousands."""
    with_comma = [(line, cell) for line, cell in cells if "," in cell]
    if not with_comma:
        return
    line, cell = with_comma[0]
    if any("." in other for _, other in cells):
        raise line.error(f"{brief(cell)} is ambiguous beside numbers with a decimal point", cell)
    if ";" not in line.text and all(_THOUSANDS.fullmatch(other) for _, other in with_comma):
        readings = f"{cell.replace(',', '.')} or {cell.replace(',', '')}"
        raise line.error(f"{cell} is ambiguous: write {readings}", cell)
