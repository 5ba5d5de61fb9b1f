"""SCIP's solution file, and MIPLIB's, which is like it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .cells import Line
from .columns import Entry, Layout, named_entry
from .report import WITHOUT_A_POINT, Precision, Report, claim_in, no_solution

_LAYOUT = Layout(Precision(15), omits_zeros=True)
_HEADING = re.compile(
    r"\s*(solution status:|objective value:|=obj=|=infeas=|no solution available)(.*)"
)


def read(lines: list[Line], variables: Sequence[str]) -> Report | None:
    if not any(_HEADING.match(line.text) or "(obj:" in line.text for line in lines[:2]):
        return None
    status, said, objective, entries = "optimal", "", None, []
    for line in lines:
        heading = _HEADING.match(line.text)
        if not heading:
            entries.append(named_entry(line, line.text.partition("(obj:")[0].rsplit(None, 1)))
        elif heading[1] in ("solution status:", "=infeas="):
            said = "infeasible" if heading[1] == "=infeas=" else heading[2]
            if (status := claim_in(said)) in WITHOUT_A_POINT:
                return Report(None, None, status)
        elif heading[1] == "no solution available":
            raise no_solution(said or heading[1])
        elif heading[2].strip() in ("-infinity", "+infinity"):
            return Report(None, None, "unbounded")
        else:
            objective = Entry(line, "", heading[2].strip())
    if not entries and objective is None:
        raise no_solution(said)
    return _LAYOUT.report(variables, entries, status, objective)
