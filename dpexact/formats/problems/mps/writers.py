"""The tools that write MPS, by the marks that they leave, and where their readings differ."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Writer:
    name: str
    mark: str
    constant_sign: int = -1  # the objective's constant is this times its RHS entry
    infinity: int | float = 10**20  # the least limit that stands for no limit
    negative_upper_frees: bool | None = None  # does a lone negative UP drop the lower bound 0?


UNKNOWN = Writer("", "")
LP_SOLVE = Writer("lp_solve", r"\*<meta creator='lp_solve", constant_sign=1, infinity=10**30)
GLPK = Writer("GLPK", r"\* Format: +(Free|Fixed) MPS", 1, math.inf, negative_upper_frees=False)
CPLEX = Writer("CPLEX", r"\* ENCODING=", negative_upper_frees=True)

_BY_HEADER = (
    # Pyomo's header has GLPK's mark too.
    Writer("Pyomo", r"\* Source: +Pyomo", infinity=10**21, negative_upper_frees=False),
    GLPK,
    LP_SOLVE,
    Writer("SCIP", r"\* SCIP STATISTICS", negative_upper_frees=False),
    CPLEX,
    Writer("Gurobi", r"\* Signature: 0x", negative_upper_frees=True),
    Writer("PuLP", r"\*SENSE:M"),
)
# These leave no header. Such a mark is weaker, so it settles nothing that we would refuse.
_BY_BODY = (
    Writer("Gurobi", r"\n\* Note: variable lower bounds are 0 unless"),
    Writer("HiGHS", r"\n +RHS_V "),
)
_HEADER = re.compile(r"(?:\*[^\n]*\n|\s)*+(?:NAME[^\n]*\n(?:\*[^\n]*\n|\s)*+)?")


def writer_of(text: str) -> Writer:
    text = text.replace("\t", " ")
    header = match[0] if (match := _HEADER.match(text)) else ""
    for writers, part in ((_BY_HEADER, header), (_BY_BODY, text)):
        for writer in writers:
            if re.search(writer.mark, part):
                return writer
    return UNKNOWN
