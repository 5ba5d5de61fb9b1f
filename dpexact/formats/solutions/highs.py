"""HiGHS's raw, sparse, pretty and old raw styles. Its two GLPK styles are read as GLPK's."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import takewhile

from .cells import EITHER, NUMBER, Line
from .columns import Entry, Layout, RowDuals, named_entry
from .report import WITHOUT_A_POINT, Precision, Report, claim_in, no_solution

_FULL = Precision(15, Fraction(1, 10**13))
_RAW = Layout(_FULL, default_name=r"[cC]([0-9]{1,9})|NoName")
_PRETTY = replace(_RAW, precision=Precision(6), value_precision=_FULL)
_PRETTY_ROW = re.compile(rf"[0-9]+ (?:[A-Z]{{2}} )?(?:{NUMBER} ){{3}}({NUMBER})(?: (.+))?")
_TYPES = re.compile(r"Continuous|Integer|Semi-\w+|Impl\w+")


def read(lines: list[Line], variables: Sequence[str]) -> Report | None:
    first = lines[0].text.strip()
    if first.lower() == "model status":
        return _raw(lines, variables)
    if first == "Columns" and len(lines) > 1 and "Primal" in lines[1].text.split():
        return _pretty(lines, variables)
    if re.match(r"[0-9]+ +[0-9]+ +: Number of columns and rows", first):
        return _old_raw(lines, variables)
    return None


def _raw(lines: list[Line], variables: Sequence[str]) -> Report:
    said = lines[1].text if len(lines) > 1 else ""
    if (status := claim_in(said)) in WITHOUT_A_POINT:
        return Report(None, None, status)
    objective = bound = None
    for start, line in enumerate(lines, 1):
        words = line.text.split()
        if words[0] == "Objective" and len(words) == 2:
            objective = named_entry(line, words)
        elif words[0] == "Objective_bound":
            bound = words[-1]
        elif words[:2] == ["#", "Dual"]:
            break
        elif match := re.fullmatch(r"# Columns (-?)([0-9]{1,9})( sparse)?", " ".join(words)):
            # The sparse form lists nonzeros, each before its index, under minus their count.
            count = int(match[2])
            is_sparse, listed = bool(match[1] or match[3] or not count), lines[start:][:count]
            if len(listed) < count:
                raise lines[-1].error("the file ends before all its columns are listed")
            entries = [
                _sparse_entry(each) if is_sparse else _dense_entry(each, position)
                for position, each in enumerate(listed)
            ]
            layout = replace(_RAW, omits_zeros=is_sparse)
            return _with_gap(layout.report(variables, entries, status, objective), objective, bound)
    raise no_solution(said)


def _dense_entry(line: Line, position: int) -> Entry:
    return named_entry(line, line.text.rsplit(None, 1), position)


def _sparse_entry(line: Line) -> Entry:
    if not (match := re.fullmatch(r"(?:(.*) )?(\S+) ([0-9]{1,9})", line.squeezed)):
        raise line.error("expected a column's name, its value and its index")
    return Entry(line, match[1] or "", match[2], int(match[3]))


def _pretty(lines: list[Line], variables: Sequence[str]) -> Report:
    stated = {line.text.partition(":")[0].strip(): line for line in lines[-8:]}
    said = stated["Model status"].text.partition(":")[2] if "Model status" in stated else "optimal"
    if (status := claim_in(said)) in WITHOUT_A_POINT:
        return Report(None, None, status)
    titles = lines[1].text.split()
    rows = takewhile(lambda line: line.text.strip() != "Rows", lines[2:])
    entries = [_table_entry(line, position, titles) for position, line in enumerate(rows)]
    if not all(entry.cell for entry in entries):
        raise no_solution(said)
    last = stated.get("Objective value")
    objective = named_entry(last, last.text.replace(" ", "").split(":")) if last else None
    bound = stated["Objective bound"].text.split()[-1] if "Objective bound" in stated else None
    return _with_gap(_PRETTY.report(variables, entries, status, objective), objective, bound)


def _with_gap(report: Report, objective: Entry | None, bound: str | None) -> Report:
    """From a MIP's bound, since the pretty style prints the gap itself only to 0.01%."""
    if objective is None or bound is None or "inf" in bound + objective.cell:
        return report
    value = objective.line.read(objective.cell, "the objective")
    distance = abs(value - objective.line.read(bound, "the bound"))
    return report if distance and not value else replace(report, gap=distance / (abs(value) or 1))


def _table_entry(line: Line, position: int, titles: list[str]) -> Entry:
    """Status, Primal and Dual may each be blank, but the bounds never are: count from those."""
    cells = line.text.split()[1:]
    if cells and not EITHER.fullmatch(cells[0]):
        del cells[0]
    if len(cells) < 2 + ("Name" in titles):
        raise line.error("expected a column's index, bounds and value")
    name = [cells.pop()] if "Name" in titles else []
    numbers = list(takewhile(EITHER.fullmatch, cells[2:4]))
    others = cells[2 + len(numbers) :]
    if "Type" in titles and others and _TYPES.fullmatch(others[0]):
        del others[0]
    return Entry(line, " ".join(others + name), numbers[0] if numbers else "", position)


def _old_raw(lines: list[Line], variables: Sequence[str]) -> Report:
    texts = [line.squeezed for line in lines]
    if "T Primal solution" not in texts[:4] or "Columns" not in texts:
        raise no_solution("")
    rows = takewhile(lambda line: line.text.strip() != "Rows", lines[texts.index("Columns") + 1 :])
    entries = [Entry(line, "", line.text.split()[0], k) for k, line in enumerate(rows)]
    return _RAW.report(variables, entries, "optimal", None)


def row_duals(lines: list[Line]) -> RowDuals:
    texts = [line.squeezed for line in lines]
    if "# Dual solution values" in texts:
        start = texts.index("# Dual solution values") + 1
        part = takewhile(lambda k: texts[k] != "# Basis", range(start, len(lines)))
        start = next((k + 1 for k in part if texts[k].startswith("# Rows")), len(lines))
        rows = takewhile(lambda line: not line.text.startswith("# "), lines[start:])
        return [_dense_entry(line, position) for position, line in enumerate(rows)], _FULL
    if texts[0] != "Columns" or "Rows" not in texts:
        return [], None
    entries = []
    for line in takewhile(lambda line: line.text[0] == " ", lines[texts.index("Rows") + 2 :]):
        if not (match := _PRETTY_ROW.fullmatch(line.squeezed)):
            return [], None  # the column is blank
        entries.append(Entry(line, match[2] or "", match[1]))
    return entries, _PRETTY.precision
