"""What the lp_solve command prints."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import takewhile

from .cells import Line
from .columns import Entry, Layout, named_entry
from .report import UNFINISHED, Precision, Report, no_solution

_LAYOUT = Layout(Precision(6), Precision(12, Fraction(1, 10**8)))
_VALUE = "Value of objective function: "
_COLUMNS = "Actual values of the variables:"


def read(lines: list[Line], variables: Sequence[str]) -> Report | None:
    texts = [line.squeezed for line in lines]
    if verdict := re.fullmatch("This problem is (infeasible|unbounded)", texts[-1]):
        return Report(None, None, verdict[1])
    # With -i it prints each improved solution of a MIP, and the last is its answer.
    stated = max((k for k, text in enumerate(texts) if text.startswith(_VALUE)), default=None)
    if stated is None:
        return None
    if _COLUMNS not in texts[stated:]:
        raise no_solution(texts[stated])
    below = lines[texts.index(_COLUMNS, stated) + 1 :]
    rows = takewhile(lambda line: line.text.rstrip()[-1] != ":", below)
    entries = [named_entry(line, line.text.rsplit(None, 1)) for line in rows]
    stopped = re.search("(?i)sub-?optimal", " ".join(texts[:stated]))
    objective = Entry(lines[stated], "", texts[stated].removeprefix(_VALUE))
    return _LAYOUT.report(variables, entries, UNFINISHED if stopped else "optimal", objective)
