"""The rows of a folder's audit as a table, JSON or CSV."""

from __future__ import annotations

import csv
import io
from collections import Counter
from fractions import Fraction
from typing import Any

from ...rationals import decimal_text
from .rows import Row

# What a spreadsheet would take for the start of a formula.
_FORMULA = ("=", "+", "-", "@", "\t", "\r")
_DIGITS = {"optimum": 10, "gap": 3, "violation": 3}
_IN_CSV = (
    "status",
    "optimum",
    "value",
    "gap",
    "violation",
    "dual_gap",
    "within_gap",
    "solver_seconds",
)


def printable(text: str) -> str:
    """With escapes for what could break a line or steer a terminal."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def outcome(row: Row) -> str:
    """The finding, except that a true claim that there is no optimum is not called optimal."""
    claim = row.fields.get("status", "")
    if row.finding == "optimal" and claim.startswith(("infeasible", "unbounded")):
        return f"rightly {claim.replace('_', ' ')}"
    return row.finding


def as_table(rows: list[Row]) -> str:
    uses = Counter(row.file for row in rows)
    lines = [["file", "finding", *_DIGITS, "note"]]
    for row in rows:
        name = row.file if uses[row.file] == 1 else f"{row.file}, {row.solution}"
        numbers = [_decimal(row.fields.get(key), digits) for key, digits in _DIGITS.items()]
        lines.append([printable(name), outcome(row), *numbers, printable(row.note)])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    table = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
    right = sum(row.finding == "optimal" for row in rows)
    counts = ", ".join(f"{n:,} {name}" for name, n in Counter(map(outcome, rows)).most_common())
    return "\n".join([*table, f"Right: {right:,} of {len(rows):,} ({counts})."])


def as_json(rows: list[Row]) -> dict[str, Any]:
    """Every result has the same keys."""
    blank = dict.fromkeys(key for row in rows for key in row.fields)
    results = tuple(
        {"file": row.file, "solution": row.solution, **blank, **row.fields}
        | {"finding": row.finding, "note": row.note, "warnings": row.warnings}
        for row in rows
    )
    return {"counts": dict(Counter(row.finding for row in rows)), "results": results}


def as_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["file", "solution", "finding", *_IN_CSV, "note"])
    for row in rows:
        cells = [row.file, row.solution, row.finding, *map(row.fields.get, _IN_CSV), row.note]
        writer.writerow(map(_cell, cells))
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return "'" * value.lstrip(" ").startswith(_FORMULA) + printable(value)
    return _decimal(value, 17) if isinstance(value, Fraction) else value


def _decimal(number: Fraction | None, digits: int) -> str:
    return "" if number is None else decimal_text(number, digits)
