"""The result of an audit."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import NoReturn

from ..certificates.certificate import Certificate
from ..certificates.results import Sentences, Solution, Verdict, no_truth_value, order_sentences
from ..model.graph import Point
from ..model.points import point_text
from ..rationals import decimal_text, readable


class Finding(StrEnum):
    OPTIMAL = "optimal"
    LOCAL_ONLY = "local_only"
    NOT_OPTIMAL = "not_optimal"
    INFEASIBLE_POINT = "infeasible_point"
    WRONG_VALUE = "wrong_value"
    WRONG_STATUS = "wrong_status"
    UNDECIDED = "undecided"


_HEADLINES = {
    Finding.OPTIMAL: "the answer is right",
    Finding.LOCAL_ONLY: "the point is at a local optimum that is not global",
    Finding.NOT_OPTIMAL: "the point is not at an optimum",
    Finding.INFEASIBLE_POINT: "the point violates a constraint",
    Finding.WRONG_VALUE: "the point is right, but the value reported for it is not",
    Finding.WRONG_STATUS: "the problem is not what the solver says it is",
    Finding.UNDECIDED: "time ran out",
}


def allowance(tolerance: Fraction, level: Fraction) -> Fraction:
    return tolerance * max(Fraction(1), abs(level))


@dataclass(frozen=True, repr=False, kw_only=True)
class Audit(Sentences):
    """A solver's answer against the proved one. A measure that does not apply is None.

    `gap` is how much worse the point is than `optimum`; outside the constraints it can be
    negative. `snapped` is the exact point that it stands for, and `verdict` is about that point.
    """

    finding: Finding
    status: str  # what the solver claimed, or "unfinished" where it claimed nothing
    tolerance: Fraction
    solution: Solution
    optimum: Fraction | None
    certificate: Certificate | None
    point: Point | None = None
    value: Fraction | None = None
    violation: Fraction | None = None
    gap: Fraction | None = None
    value_error: Fraction | None = None
    snapped: Point | None = None
    verdict: Verdict | None = None

    @property
    def value_is_right(self) -> bool:
        """Whether the reported value, if there was one, is the point's to within the tolerance."""
        if self.value is None or self.value_error is None:
            return True
        return self.value_error <= allowance(self.tolerance, self.value)

    def __bool__(self) -> NoReturn:
        raise no_truth_value(self, ".finding")

    def _sentences(self) -> list[str]:
        tolerance = decimal_text(self.tolerance, 3)
        lines = [f"{self.finding}: {_HEADLINES[self.finding]} (tolerance {tolerance})."]
        if self.optimum is None or self.point is None:
            truth = "has an optimum" if self.optimum is not None else f"is {self.solution.status}"
            lines.append(f"The solver's status is {self.status}; the problem {truth}.")
        if self.optimum is not None:
            lines.append(f"The proved optimum is {readable(self.optimum)}.")
        measures = {
            "the gap is": self.gap,
            "the largest violation is": self.violation,
            "the reported value is off by": self.value_error,
        }
        if shown := [f"{k} {decimal_text(v, 3)}" for k, v in measures.items() if v is not None]:
            lines.append(f"At the point, {', '.join(shown)}.")
        if self.verdict is not None:
            lines.append(f"It snaps to {point_text(self.verdict.point)}, {_kind(self.verdict)}.")
            lines += order_sentences(self.verdict.problem)
        return lines


def _kind(verdict: Verdict) -> str:
    if not verdict.feasible:
        return "which is not feasible"
    if verdict.is_local:
        return f"a {'global' if verdict.is_global else 'local'} optimum"
    return "which is undecided" if verdict.is_local is None else "which is not a local optimum"
