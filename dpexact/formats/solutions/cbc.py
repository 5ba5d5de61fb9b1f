"""The solution file of CBC and CLP."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from .cells import Line
from .columns import Entry, Layout, RowDuals
from .report import WITHOUT_A_POINT, Precision, Report, claim_in

_TINY = Fraction(1, 10**8)  # the objective has eight decimals, and smaller columns are left out
PRECISION = Precision(8, _TINY)
_LAYOUT = Layout(PRECISION, Precision(15, _TINY), r"C([0-9]{7})", omits_zeros=True)
_HEADING = re.compile(r"([A-Z].*) - objective value (\S+)")
# Two stars mark a column outside its bounds. The last number is its reduced cost.
_COLUMN = re.compile(r"(?:\*\* ?)?([0-9]{1,9}) (.+) (\S+) \S+")


def read(lines: list[Line], variables: Sequence[str]) -> Report | None:
    if not (heading := _HEADING.fullmatch(" ".join(lines[0].text.split()))):
        return None
    if (status := claim_in(heading[1])) in WITHOUT_A_POINT:
        return Report(None, None, status)
    entries: list[Entry] = []
    for line in lines[1:]:
        if not (match := _COLUMN.fullmatch(" ".join(line.text.split()))):
            raise line.error("expected a column's index, name, value and reduced cost")
        if entries and int(match[1]) <= (entries[-1].position or 0):
            entries = []  # those were the rows, which some printing options put first
        entries.append(Entry(line, match[2], match[3], int(match[1])))
    return _LAYOUT.report(variables, entries, status, Entry(lines[0], "", heading[2]))


def row_duals(lines: list[Line]) -> RowDuals:
    """The rows come first, if at all, and end where the indices start again."""
    entries: list[Entry] = []
    for line in lines[1:] if _HEADING.fullmatch(" ".join(lines[0].text.split())) else ():
        if not (match := _COLUMN.fullmatch(" ".join(line.text.split()))):
            break
        if int(match[1]) < len(entries):
            return entries, PRECISION
        entries.append(Entry(line, match[2], line.text.split()[-1]))
    return [], None
