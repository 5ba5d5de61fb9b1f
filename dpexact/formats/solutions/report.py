"""What a solver reported: its claim, its point and value, and how coarsely it printed them."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from ...errors import InputError, ParseError
from ...model.graph import Point
from ...rationals import brief, rational

STATUSES = ("optimal", "infeasible", "unbounded")
EITHER_STATUS = "infeasible_or_unbounded"
UNFINISHED = "unfinished"
WITHOUT_A_POINT = ("infeasible", "unbounded", EITHER_STATUS)

_NO_GAP = 10**20
_STOPPED = re.compile(
    r"limit|\b(stop|interrupt|abort|exceed|error|fail|intermediate|unknown|undefined)"
    r"|\b(not?|non|sub|locally|local)[ -]?(optim|solved|converged|infeasible|success)"
    r"|\bnot\b.*\b(infeasible|unbounded)"
)
_NEGATION = re.compile(r"\b(no|not|cannot|never)\b|n't\b")
_FINISHED = re.compile(r"\b(optimal|optimum|success(ful(ly)?)?|succeeded|solved|converged|ok)\b")


class Precision(NamedTuple):
    """How a solver prints numbers: to so many significant digits, and no finer than `floor`."""

    digits: int
    floor: Fraction = Fraction(0)

    def radius(self, number: Fraction) -> Fraction:
        """How far from the printed number the writer's own can lie."""
        if not number:
            return self.floor
        context = Context(prec=40, Emax=MAX_EMAX, Emin=MIN_EMIN)
        shown = context.divide(*map(Decimal, number.as_integer_ratio())).normalize(context)
        digits = max(self.digits, len(shown.as_tuple().digits))
        return max(self.floor, Fraction(10) ** (shown.adjusted() + 1 - digits) / 2)


class Rounding(NamedTuple):
    """How far printing can have moved each coordinate of a point, and the objective value."""

    digits: int
    radii: Point
    value_radius: Fraction


@dataclass(frozen=True)
class Report:
    """`gap` is the relative gap that a MIP solver says is left, such as 1e-4, if it says one."""

    point: Point | None
    value: Fraction | None = None
    status: str = "optimal"
    rounding: Rounding | None = None
    may_be_negated: bool = False  # SciPy only minimises, so its value may be that of -f
    gap: Fraction | None = None


def stated_gap(number: object) -> Fraction | None:
    """A solver's figure as `Report.gap`. It is None for NaN, 1e100 and such, meaning no bound."""
    with suppress(InputError):
        if 0 <= (gap := rational(number, "decimal")) < _NO_GAP:
            return gap
    return None


def claim_in(words: str) -> str:
    """The claim in a solver's words. Words that do not plainly make one claim nothing."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", words).lower()
    if _STOPPED.search(words):
        return UNFINISHED
    if "dual infeasible" in words and "primal" not in words:
        return EITHER_STATUS
    named = re.findall(r"\b(infeasible|unbounded)\b", words)
    if named:
        return named[0] if len(set(named)) == 1 else EITHER_STATUS
    return "optimal" if _FINISHED.search(words) and not _NEGATION.search(words) else UNFINISHED


def scipy_claim(success: object, code: object, message: str) -> str:
    """The claim in a SciPy result.

    Only linprog and milp say "infeasible" or "unbounded". Their code 2 also stands for an error in
    the model, so the message must agree with the code.
    """
    claim = "infeasible" if code == 2 else "unbounded" if code == 3 else None
    if claim and claim in message.lower():
        return claim
    if code == 4 and "unbounded or infeasible" in message:
        return EITHER_STATUS
    return "optimal" if success else UNFINISHED


class NoSolution(ParseError):
    """The solver gave no answer: neither a point, nor a claim that there is no optimum."""


def no_solution(words: str, advice: str = "") -> NoSolution:
    said = f": the solver says {brief(words.strip())}" if words.strip() else ""
    return NoSolution(f"this holds no point, and claims nothing that could be graded{said}{advice}")
