"""CPLEX's XML solution file. A document type is refused, so no entity can be declared."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NoReturn

from ...errors import ParseError
from ...rationals import brief
from ..sources import warn_at
from .cells import Line
from .columns import Entry, Layout, RowDuals
from .report import EITHER_STATUS, UNFINISHED, WITHOUT_A_POINT, Report, claim_in, no_solution

_XML = re.compile(r"\s*<(\?xml|!DOCTYPE|!--|CPLEXSolution)")
_STATUSES = {
    **dict.fromkeys(["1", "101", "102", "129", "130"], "optimal"),
    **dict.fromkeys(["2", "118"], "unbounded"),
    **dict.fromkeys(["3", "103"], "infeasible"),
    **dict.fromkeys(["4", "119"], EITHER_STATUS),
}
_NO_GAP_LEFT = "101"  # where 102 is optimal within a gap, which the file does not state
_NONZEROS_ONLY, _INTEGERS_ONLY = "3", ("2", "4")  # values of the parameter WriteLevel

Element = tuple[Line, str, dict[str, str]]


def read(lines: list[Line], variables: Sequence[str]) -> Report | None:
    if not _XML.match(lines[0].text):
        return None
    elements = _first_solution(_elements(lines))
    headers = ((line, fields) for line, tag, fields in elements if tag == "header")
    line, header = next(headers, (lines[0], {}))
    if (status := _claim(header)) in WITHOUT_A_POINT:
        return Report(None, None, status)
    if not any(tag == "variables" for _, tag, _ in elements):
        raise no_solution(header.get("solutionStatusString", ""))
    entries = [_entry(line, fields) for line, tag, fields in elements if tag == "variable"]
    objective = Entry(line, "", header["objectiveValue"]) if "objectiveValue" in header else None
    if (level := header.get("writeLevel")) in _INTEGERS_ONLY and len(entries) < len(variables):
        raise line.error(f"writeLevel {level} leaves out variables: write it at level 1 or 3")
    report = Layout(omits_zeros=level == _NONZEROS_ONLY).report(
        variables, entries, status, objective
    )
    is_closed = header.get("solutionStatusValue") == _NO_GAP_LEFT
    return replace(report, gap=Fraction(0) if is_closed else None)


def _elements(lines: list[Line]) -> list[Element]:
    from xml.parsers import expat

    parser, elements = expat.ParserCreate(), []

    def start(tag: str, fields: dict[str, str]) -> None:
        elements.append((lines[parser.CurrentLineNumber - 1], tag, fields))

    def refuse(*_: object) -> NoReturn:
        reason = "a DOCTYPE is not read, since its entities could swell or name other files"
        raise lines[parser.CurrentLineNumber - 1].error(reason)

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse
    try:
        parser.Parse("\n".join(line.text for line in lines).lstrip(" "), True)
    except expat.ExpatError as error:
        reason = f"not valid XML: {expat.ErrorString(error.code)}"
        raise ParseError(reason, lines[error.lineno - 1].number, error.offset + 1) from None
    return elements


def _first_solution(elements: list[Element]) -> list[Element]:
    starts = [k for k, (_, tag, _) in enumerate(elements) if tag == "CPLEXSolution"]
    if not starts:
        line, tag, _ = elements[0]
        raise line.error(f"this XML holds {brief(tag)}, not a CPLEXSolution")
    if len(starts) > 1:
        warn_at(elements[starts[1]][0].number, f"only the first of {len(starts)} solutions is read")
    return elements[starts[0] : [*starts, len(elements)][1]]


def _claim(header: dict[str, str]) -> str:
    """What the code and the words both say. A file with neither is a plain point."""
    claims = set()
    if "solutionStatusValue" in header:
        claims.add(_STATUSES.get(header["solutionStatusValue"], UNFINISHED))
    if "solutionStatusString" in header:
        claims.add(claim_in(header["solutionStatusString"]))
    return UNFINISHED if len(claims) > 1 else next(iter(claims), "optimal")


def _entry(line: Line, fields: dict[str, str]) -> Entry:
    index = fields.get("index", "")
    position = int(index) if re.fullmatch("[0-9]{1,9}", index) else None
    if "value" not in fields or (position is None and not fields.get("name")):
        raise line.error("a variable needs a value, and a name or an index")
    return Entry(line, fields.get("name", ""), fields["value"], position)


def row_duals(lines: list[Line]) -> RowDuals:
    elements = _first_solution(_elements(lines)) if _XML.match(lines[0].text) else []
    rows = [(line, row) for line, tag, row in elements if tag == "constraint" and "dual" in row]
    return [Entry(line, row.get("name", ""), row["dual"]) for line, row in rows], None
