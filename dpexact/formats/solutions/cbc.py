"""The solution file of CBC and CLP."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from .cells import Line
from .columns import Entry, Layout, RowDuals
from .report import WITHOUT_A_POINT, Precision, Report, claim_in, no_solution

_TINY = Fraction(1, 10**8)  # the objective has eight decimals, and smaller columns are left out
PRECISION = Precision(8, _TINY)
_LAYOUT = Layout(PRECISION, Precision(15, _TINY), r"C([0-9]{7})", omits_zeros=True)
_HEADING = re.compile(r"([A-Z].*) - objective value (\S+)")
# Two stars mark a value outside its bounds. The last number is a reduced cost, or a row's dual.
_RECORD = re.compile(r"(?:\*\* ?)?(?P<index>[0-9]{1,9}) (?P<name>.+) (?P<value>\S+) (?P<dual>\S+)")


def read(lines: list[Line], variables: Sequence[str]) -> Report | None:
    if not (heading := _HEADING.fullmatch(lines[0].squeezed)):
        return None
    if (status := claim_in(heading[1])) in WITHOUT_A_POINT:
        return Report(None, None, status)
    if "no integer solution" in heading[1]:  # what follows is the solution of the LP relaxation
        raise no_solution("no integer solution")
    columns = _tables(lines[1:], "value")[-1]
    return _LAYOUT.report(variables, columns, status, Entry(lines[0], "", heading[2]))


def row_duals(lines: list[Line]) -> RowDuals:
    tables = _tables(lines[1:], "dual") if _HEADING.fullmatch(lines[0].squeezed) else []
    return (tables[0], PRECISION) if len(tables) > 1 else ([], None)


def _tables(lines: list[Line], field: str) -> list[list[Entry]]:
    """Some printing options list the rows first. The columns then begin where the index drops."""
    tables: list[list[Entry]] = [[]]
    last = -1
    for line in lines:
        if not (match := _RECORD.fullmatch(line.squeezed)):
            raise line.error("expected a column's index, name, value and reduced cost")
        if (index := int(match["index"])) <= last:
            tables.append([])
        tables[-1].append(Entry(line, match["name"], match[field], index))
        last = index
    return tables
