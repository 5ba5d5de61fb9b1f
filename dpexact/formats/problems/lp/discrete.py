"""The sections of an LP file that list integer and semi-continuous variables, and ordered sets."""

from __future__ import annotations

import math
import re
from bisect import bisect_right
from itertools import accumulate

from ....errors import InputError, ParseError
from ....rationals import brief
from ...sources import with_place
from ..linear import Column, OrderedSet, negative_semi_doubt
from ..writers import GUROBI, UNKNOWN
from .sections import LISTS, NUMBER, SIGN, Line
from .statements import Statements

_SOS_PART = re.compile(
    rf"""\s*+(?:(?:(?P<label>\S+?)\s*+:\s*+)?[sS](?P<width>[0-9]+)\s*+::
    |(?P<member>\S+?)\s*+:\s*+(?P<weight>{SIGN}?{NUMBER})(?:,(?![0-9])|(?!\S))
    |(?P<other>\S+))""",
    re.VERBOSE,
)


class Domains:
    """The variables that each of the listing sections names, with their lines."""

    def __init__(self, lines: dict[str, list[Line]], statements: Statements) -> None:
        self.statements = statements
        self.listed = {section: statements.names(lines[section]) for section in LISTS}

    def restricted(self, column: Column) -> Column:
        name = column.name
        if not (sections := {section for section, names in self.listed.items() if name in names}):
            return column
        column = column._replace(
            is_integer=sections != {"semi-continuous"},
            is_semi=bool(sections & {"semi-continuous", "semi-integer"}),
        )
        if column.is_semi and column.low < 0 and self.statements.writer != GUROBI:
            line = self.statements.bound_lines[name]
            self.statements.doubts.add("negative semi", line, negative_semi_doubt(name))
        if "binaries" in sections:
            self._doubt_wide_bounds(column)
            return column.as_binary()
        is_typed = self.statements.writer == UNKNOWN
        if "integers" in sections and is_typed and name not in self.statements.bound_lines:
            self.statements.doubts.add(
                "integers",
                self.listed["integers"][name],
                f"{brief(name)} has no upper bound, as in Gurobi, HiGHS, SCIP, GLPK and CBC: CPLEX "
                "makes it binary under the heading Integers, but not under Generals",
            )
        return column

    def _doubt_wide_bounds(self, column: Column) -> None:
        if column.low < 0 or column.low > 1 or 1 < column.high < math.inf:
            self.statements.doubts.add(
                "binary",
                self.statements.bound_lines[column.name],
                f"{brief(column.name)} is binary, so it is 0 or 1 as well as within its bounds, "
                "as in Gurobi, SCIP and CBC: HiGHS and GLPK keep the bounds instead",
            )


def ordered_sets(lines: list[Line], statements: Statements) -> list[OrderedSet]:
    """`name: S2:: x:1 y:2`, over any number of lines. The name may be left out."""
    sets: list[OrderedSet] = []
    ends = list(accumulate(len(line.text) + 1 for line in lines))
    for part in _SOS_PART.finditer("\n".join(line.text for line in lines).rstrip()):
        line = lines[bisect_right(ends, part.end() - 1)].number
        if part["width"] in ("1", "2"):
            sets.append(OrderedSet(part["label"] or "", int(part["width"]), line, {}))
        elif not (sets and part["member"]):
            expected = "a member and its weight, as in x:1, or " * bool(sets) + "S1:: or S2::"
            raise ParseError(f"expected {expected}, but found {brief(part[0].strip())}", line)
        else:
            name = statements.column(part["member"], line)
            try:
                sets[-1].add(name, statements.numbers[part["weight"]])
            except InputError as error:
                raise with_place(error, line) from None
    return sets
