"""What a solver reported: from HiGHS, SCIP, JSON or .npy files, or from plain text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import takewhile
from typing import Any

from ...errors import InputError, ParseError
from ...files import PathLike, decode, read_bytes, suffix_of
from ...model.graph import Point
from ...model.points import as_point
from ...rationals import brief, rational
from ..numpy_files import NPY_MARK, read_npy
from ..problems.json_problems import load_json
from ..sources import reading
from .cells import Line, Names, content_lines
from .points import parse_point

STATUSES = ("optimal", "infeasible", "unbounded")

_SCIP_HEADING = re.compile(
    r"\s*(solution status:|objective value:|=obj=|no solution available)(.*)"
)
_VALUE_LINE = re.compile(r"(?im)^#? *objective(?: value)? *[=:] *(\S+) *$")


@dataclass(frozen=True)
class Report:
    point: Point | None
    value: Fraction | None = None
    status: str = "optimal"


def read_solution(path: PathLike, variables: Sequence[str]) -> Report:
    data = read_bytes(path)
    with reading(path):
        if data.startswith(NPY_MARK):
            return Report(as_point(variables, read_npy(data)))
        return parse_solution(decode(data), variables, suffix_of(path) == ".json")


def parse_solution(text: str, variables: Sequence[str], is_json: bool = False) -> Report:
    lines = content_lines(text.replace("\t", " "))
    if not lines and variables:
        raise ParseError("there is no point here: it is empty")
    if lines and lines[0].text.strip().lower() == "model status":
        return _highs(lines, variables)
    if len(lines) > 1 and lines[0].text.strip() == "Columns" and "Primal" in lines[1].text.split():
        return _highs_table(lines, variables)
    if any(_SCIP_HEADING.match(line.text) or "(obj:" in line.text for line in lines[:2]):
        return _scip(lines, variables)
    if is_json or re.match(r'\s*\{\s*"', text):
        return _json(load_json(text), variables)
    value = None
    if stated := _VALUE_LINE.search(text):
        value = Line(text.count("\n", 0, stated.start()) + 1, stated[0]).read(stated[1])
        text = text[: stated.start()] + text[stated.end() :]
    return Report(as_point(variables, parse_point(text, variables)), value)


def _status(words: str) -> str:
    """The claim in a solver's words. A run that stopped early is graded on its point."""
    named = [status for status in STATUSES[1:] if status in words.lower()]
    if len(named) > 1:
        raise InputError(f"the status {brief(words.strip())} does not say which of the two holds")
    return named[0] if named else "optimal"


def _highs(lines: list[Line], variables: Sequence[str]) -> Report:
    status = _status(lines[1].text) if len(lines) > 1 else "optimal"
    if status != "optimal":
        return Report(None, None, status)
    value = None
    for position, line in enumerate(lines):
        words = line.text.split()
        if words[0] == "Objective" and len(words) == 2:
            value = line.read(words[1], "the objective")
        elif words[:2] == ["#", "Dual"]:
            break
        elif match := re.fullmatch(r"# Columns (-?)([0-9]{1,9})(?: sparse)?", " ".join(words)):
            # A negative count marks the sparse form: nonzeros only, each followed by its index.
            is_sparse, listed = bool(match[1]), lines[position + 1 :][: int(match[2])]
            if len(listed) < int(match[2]):
                raise lines[-1].error("the file ends before all its columns are listed")
            entries = [_entry(each, each.text.rsplit(None, 1 + is_sparse)) for each in listed]
            return Report(_point(variables, entries, is_sparse), value)
    raise lines[0].error("this HiGHS file holds no primal solution")


def _highs_table(lines: list[Line], variables: Sequence[str]) -> Report:
    """HiGHS's "pretty" style. Its Status column may be blank, so cells count from the right."""
    titles, entries = lines[1].text.split(), []
    place = titles.index("Primal") - len(titles)
    for line in takewhile(lambda line: line.text.strip() != "Rows", lines[2:]):
        words = line.text.split()
        entries.append(_entry(line, words[-1:] + words[place:][:1] * (len(words) > -place)))
    stated = {line.text.partition(":")[0]: line for line in lines[-2:]}
    if "Model status" in stated and (status := _status(stated["Model status"].text)) != "optimal":
        return Report(None, None, status)
    last = stated.get("Objective value")
    value = last.read(last.text.partition(":")[2].strip(), "the objective") if last else None
    return Report(_point(variables, entries, False), value)


def _scip(lines: list[Line], variables: Sequence[str]) -> Report:
    status, value, entries = "optimal", None, []
    for line in lines:
        heading = _SCIP_HEADING.match(line.text)
        if not heading:
            entries.append(_entry(line, line.text.partition("(obj:")[0].rsplit(None, 1)))
        elif heading[1] == "solution status:":
            status = _status(heading[2])
        elif status != "optimal":
            break
        elif heading[1] == "no solution available":
            raise line.error("this SCIP file holds no solution")
        else:
            value = line.read(heading[2].strip(), "the objective")
    if status != "optimal":
        return Report(None, None, status)
    return Report(_point(variables, entries, True), value)


def _entry(line: Line, words: list[str]) -> tuple[Line, str, str]:
    if len(words) < 2:
        raise line.error(f"expected a name and a number, but found {brief(line.text)}")
    return line, words[0].strip(), words[1]


def _point(variables: Sequence[str], entries: list[tuple[Line, str, str]], sparse: bool) -> Point:
    names = Names(variables)
    # HiGHS calls the columns of a model without names c0, c1, ...
    unnamed = [name for _, name, _ in entries] == [f"c{k}" for k in range(len(variables))]
    if unnamed and not any(names.find(name) for _, name, _ in entries):
        entries = [(line, v, cell) for (line, _, cell), v in zip(entries, variables, strict=True)]
    zeros = dict.fromkeys(variables if sparse else (), Fraction(0))
    return as_point(variables, zeros | names.collect(entries))


def _json(document: Any, variables: Sequence[str]) -> Report:
    if not isinstance(document, dict):
        return Report(as_point(variables, _unnested(document)))
    holders = [key for key in ("point", "x") if isinstance(document.get(key), list | dict)]
    words = document.get("status") if "status" not in variables else None
    status = _status(words) if isinstance(words, str) else "optimal"
    if status != "optimal":
        return Report(None, None, status)
    if not holders:
        return Report(as_point(variables, document))
    point, names = _unnested(document[holders[0]]), document.get("variables")
    if isinstance(point, list) and isinstance(names, list) and len(names) == len(point):
        point = dict(zip(map(str, names), point, strict=True))
    stated = [document[k] for k in ("value", "fun", "objective") if document.get(k) is not None]
    return Report(as_point(variables, point), rational(stated[0]) if stated else None)


def _unnested(entries: Any) -> Any:
    """A matrix of one row or one column as a plain list."""
    is_matrix = isinstance(entries, list) and all(isinstance(row, list) for row in entries)
    if is_matrix and (len(entries) == 1 or all(len(row) == 1 for row in entries)):
        return [entry for row in entries for entry in row]
    return entries
