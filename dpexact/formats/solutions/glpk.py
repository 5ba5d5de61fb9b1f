"""GLPK's raw file (glpsol -w), which goes by position, and its printed report (glpsol -o)."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from .cells import EITHER, Line
from .columns import Entry, Layout, RowDuals
from .report import (
    EITHER_STATUS,
    UNFINISHED,
    WITHOUT_A_POINT,
    Precision,
    Report,
    claim_in,
    no_solution,
)

_UNNAMED = r"c([0-9]{1,9})"  # as HiGHS has them, when it writes these styles
_RAW = Layout(Precision(15, Fraction(1, 10**13)))
_PRINTED = Layout(Precision(6, Fraction(1, 10**9)), Precision(10), _UNNAMED)
_SUMMARY = re.compile(r"s (bas|ipt|mip) [0-9]+ [0-9]+ ([a-z](?: [a-z])?) (\S+)")
# The primal and the dual status: feasible, infeasible, none exists, or undefined; or "optimal".
_CODES = {"f f": "optimal", "o": "optimal", "f n": "unbounded"}
_CODES |= {"i n": EITHER_STATUS, "u n": EITHER_STATUS}
_RAW_COLUMN = re.compile(r"j ([0-9]{1,9}) (?:[a-z] )?(\S+)(?: \S+)?")
_MARKS = ("B", "NL", "NU", "NF", "NS", "*")


def read(lines: list[Line], variables: Sequence[str]) -> Report | None:
    texts = [line.squeezed for line in lines[:12]]
    heads = dict(text.removeprefix("c ").partition(":")[::2] for text in texts)
    has_heads = {"Problem", "Rows", "Columns", "Status"} <= heads.keys()
    if any(map(_SUMMARY.fullmatch, texts)) or (has_heads and texts[0].startswith("c ")):
        return _raw(lines, variables, heads.get("Status", ""))
    return _printed(lines, variables, heads["Status"]) if has_heads else None


def _claim(said: str, is_interior: bool) -> str:
    """The interior-point method says "infeasible" also where it is the dual that is."""
    claim = "infeasible" if "INTEGER EMPTY" in said else claim_in(said)
    return EITHER_STATUS if is_interior and claim == "infeasible" else claim


def _raw(lines: list[Line], variables: Sequence[str], said: str) -> Report:
    is_interior = any(line.text.split()[:2] == ["s", "ipt"] for line in lines[:12])
    claims, objective, entries = {_claim(said, is_interior)} if said else set(), None, []
    for line in lines:
        text = line.squeezed
        if summary := _SUMMARY.fullmatch(text):
            objective, codes = Entry(line, "", summary[3]), summary[2]
            claims.add(
                _claim("infeasible", is_interior)
                if codes[0] == "n"
                else _CODES.get(codes, UNFINISHED)
            )
            said = said or "UNDEFINED" * (codes[0] == "u")
        elif column := _RAW_COLUMN.fullmatch(text):
            entries.append(Entry(line, "", column[2], int(column[1]) - 1))
        elif text.split()[0] not in ("c", "i", "e"):
            raise line.error("expected a line of GLPK's raw solution, such as 'j 1 b 3 0'")
    # Either source is enough: when HiGHS writes this style, only the comment has such a claim.
    if found := [claim for claim in WITHOUT_A_POINT if claim in claims]:
        return Report(None, None, found[0])
    _check_solved(entries, said)
    status = "optimal" if claims == {"optimal"} else UNFINISHED
    return _RAW.report(variables, entries, status, objective)


def _printed(lines: list[Line], variables: Sequence[str], said: str) -> Report:
    # Of an LP's two reports, only the simplex method's has a column "St" for the basis.
    has_no_basis = any(line.text.split()[1:4] == ["Row", "name", "Activity"] for line in lines[:12])
    if (status := _claim(said, has_no_basis and "INTEGER" not in said)) in WITHOUT_A_POINT:
        return Report(None, None, status)
    entries, objective = list(_columns(lines)), None
    _check_solved(entries, said)
    for line in lines[:12]:
        if stated := re.fullmatch(r"Objective:.* (\S+) +\(M..imum\)", line.text.strip()):
            objective = Entry(line, "", stated[1])
    return _PRINTED.report(variables, entries, status, objective)


def _columns(lines: list[Line]) -> Iterator[Entry]:
    titles = (k for k, line in enumerate(lines) if line.text.split()[1:3] == ["Column", "name"])
    for position, (line, name, cells) in enumerate(_table(lines, next(titles, len(lines)))):
        cells = cells[1:] if cells and cells[0] in _MARKS else cells
        if not cells or not EITHER.fullmatch(cells[0]):
            raise line.error("expected a column's number, name and activity")
        yield Entry(line, name, cells[0], position)


def _table(lines: list[Line], titles: int) -> Iterator[tuple[Line, str, list[str]]]:
    """Each record under the line of titles: the line that holds its numbers, its name, the rest.

    A long name has a line to itself, and a name may be blank.
    """
    below = iter(lines[titles + 2 :])
    for expected, line in enumerate(below, 1):
        number, *cells = line.text.split()
        if number != str(expected):
            return
        if line.text.startswith(f"{number:>6}{' ' * 13}"):
            cells.insert(0, "")
        elif len(cells) == 1:
            line = next(below, line)
            cells += line.text.split()
        name, *cells = cells or [""]
        yield line, name, cells


def _check_solved(entries: list[Entry], said: str) -> None:
    """When its presolver gives up, GLPK says UNDEFINED and prints zeros that are no answer."""
    if not entries or ("UNDEFINED" in said and all(entry.cell == "0" for entry in entries)):
        advice = ". If its presolver found that there is no optimum, --nopresol makes it say so"
        raise no_solution(said, advice * ("UNDEFINED" in said and "INTEGER" not in said))


def row_duals(lines: list[Line]) -> RowDuals:
    texts = [line.squeezed for line in lines]
    if any(re.match("s (bas|ipt) ", text) for text in texts[:12]):
        rows = [line for line, text in zip(lines, texts, strict=True) if text.startswith("i ")]
        return [Entry(line, "", line.text.split()[-1]) for line in rows], _RAW.precision
    titles = (k for k, text in enumerate(texts[:12]) if re.match("No. Row name .*Marginal", text))
    if (start := next(titles, None)) is None:
        return [], None
    # Any of a row's numbers can be blank, so the marginal is found by its place.
    place, entries = lines[start + 1].text.rstrip().rfind(" "), []
    for line, name, _ in _table(lines, start):
        cell = line.text[place:].strip()
        entries.append(Entry(line, name, "0" if cell in ("", "< eps") else cell))
    return entries, _PRINTED.precision
