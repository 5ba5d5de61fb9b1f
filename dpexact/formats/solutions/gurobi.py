"""Gurobi's .sol file and its JSON solution."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ...errors import InputError
from ...rationals import brief, exact_text, rational
from .cells import EITHER, Line
from .columns import Entry, Layout, RowDuals, named_entry
from .report import EITHER_STATUS, UNFINISHED, WITHOUT_A_POINT, Report, no_solution, stated_gap

_LAYOUT = Layout(default_name=r"C([0-9]{1,9})")
_HEADING = re.compile(r"# (?:Solution for model.*|Objective value = (\S+))")
_STATUSES = {"2": "optimal", "3": "infeasible", "4": EITHER_STATUS, "5": "unbounded"}
_NO_LINE = Line(0, "")


def read(lines: list[Line], variables: Sequence[str]) -> Report | None:
    headings = [(line, _HEADING.fullmatch(line.squeezed)) for line in lines[:2]]
    rows = [line for line in lines if not line.text.startswith("# ")]
    if not headings[0][1] or not rows or not _is_column(rows[0], variables):
        return None  # people put the same comment above plain points
    stated = (Entry(line, "", match[1]) for line, match in headings if match and match[1])
    entries = [named_entry(line, line.text.rsplit(None, 1), k) for k, line in enumerate(rows)]
    return _LAYOUT.report(variables, entries, "optimal", next(stated, None))


def _is_column(line: Line, variables: Sequence[str]) -> bool:
    name, _, cell = line.squeezed.rpartition(" ")
    is_name = name in variables or re.fullmatch(r"[^\W\d][^\s=:;]*(?<!,)", name)
    return bool(is_name and EITHER.fullmatch(cell))


def read_json(document: dict[str, Any], variables: Sequence[str]) -> Report:
    summary, columns = document["SolutionInfo"], document.get("Vars")
    code = str(summary.get("Status"))
    if (status := _STATUSES.get(code, UNFINISHED)) in WITHOUT_A_POINT:
        return Report(None, None, status)
    if columns is None:
        raise no_solution(f"status {code}")
    if not isinstance(columns, list) or not all(isinstance(each, dict) for each in columns):
        raise InputError("Vars must be a list of objects")
    entries = [Entry(_NO_LINE, _name(each), _cell(each.get("X"))) for each in columns]
    objective = Entry(_NO_LINE, "", _cell(summary["ObjVal"])) if "ObjVal" in summary else None
    # Once variables have tags, one that is left out may be untagged rather than zero.
    layout = replace(_LAYOUT, omits_zeros=not any("VTag" in each for each in columns))
    report = layout.report(variables, entries, status, objective)
    return replace(report, gap=stated_gap(_cell(summary.get("MIPGap"))))


def _name(column: dict[str, Any]) -> str:
    name = column.get("VarName", column.get("VTag"))
    name = name[0] if isinstance(name, list) and name else name
    if not isinstance(name, str):
        raise InputError(f"a variable has no VarName: {brief(column)}")
    return name


def _cell(number: object) -> str:
    """Older versions put numbers in quotes, and some in hexadecimal."""
    if isinstance(number, str) and re.fullmatch(
        r"-?0x[0-9a-f]\.?[0-9a-f]*p[-+]?[0-9]{1,3}", number
    ):
        number = rational(float.fromhex(number))
    return exact_text(number) if isinstance(number, int | Fraction) else str(number)


def row_duals(document: Any) -> RowDuals:
    listed = document.get("Constrs") if isinstance(document, dict) else None
    rows = listed if isinstance(listed, list) else []
    priced = [row for row in rows if isinstance(row, dict) and "Pi" in row]
    return [Entry(_NO_LINE, str(r.get("ConstrName", "")), _cell(r["Pi"])) for r in priced], None
