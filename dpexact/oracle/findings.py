"""The result of an audit."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from typing import Any, NoReturn

from ..certificates.certificate import Certificate
from ..certificates.results import (
    Sentences,
    Solution,
    Status,
    Verdict,
    claim_sentences,
    no_truth_value,
)
from ..certificates.statistics import Statistics
from ..model.display.frames import frame
from ..model.display.printing import constraint_text
from ..model.display.tables import MOST_IN_A_SENTENCE, named_point_text
from ..model.graph import Point
from ..model.input.names import constraint_title
from ..model.problem import graph_of
from ..queries.tolerances import allowance
from ..rationals import decimal_text, readable


class Finding(StrEnum):
    """What an audit found. Each equals its name in small letters, such as "optimal".

    OPTIMAL: the point is optimal to within the tolerance, or the claim of infeasible or unbounded
        is true.
    LOCAL_ONLY: the point is at a local optimum that is not global.
    NOT_OPTIMAL: the point is feasible, but at no optimum.
    INFEASIBLE_POINT: the point violates a constraint by more than the tolerance.
    WRONG_VALUE: the point is right, but the value reported for it is not.
    WRONG_STATUS: the solver is wrong about whether the problem has an optimum.
    WRONG_DUALS: the point is right, but the duals are not.
    UNDECIDED: time ran out.
    """

    OPTIMAL = "optimal"
    LOCAL_ONLY = "local_only"
    NOT_OPTIMAL = "not_optimal"
    INFEASIBLE_POINT = "infeasible_point"
    WRONG_VALUE = "wrong_value"
    WRONG_STATUS = "wrong_status"
    WRONG_DUALS = "wrong_duals"
    UNDECIDED = "undecided"


_HEADLINES = {
    Finding.OPTIMAL: "the answer is right",
    Finding.LOCAL_ONLY: "the point is at a local optimum that is not global",
    Finding.NOT_OPTIMAL: "the point is not at an optimum",
    Finding.INFEASIBLE_POINT: "the point violates a constraint",
    Finding.WRONG_VALUE: "the point is right, but the value reported for it is not",
    Finding.WRONG_STATUS: "the problem is not what the solver says it is",
    Finding.WRONG_DUALS: "the point is right, but the duals are not",
    Finding.UNDECIDED: "time ran out",
}
_SUBOPTIMAL = (Finding.LOCAL_ONLY, Finding.NOT_OPTIMAL)
_FEASIBLE_ENOUGH = (Finding.OPTIMAL, *_SUBOPTIMAL, Finding.WRONG_VALUE, Finding.WRONG_DUALS)
_USUAL_GAP = Fraction(1, 10**4)  # at which HiGHS, Gurobi and CPLEX stop by default
_NOTICEABLE = 100  # a passing relative gap of more tolerances than this is pointed out
_LOCAL_HEADLINES = {
    Finding.OPTIMAL: "the answer is right, locally",
    Finding.NOT_OPTIMAL: "the point is not at a local optimum",
}


@dataclass(frozen=True, repr=False, kw_only=True)
class Audit(Sentences):
    """The result of `audit`. Print it for a report, and test its `finding`: it has no truth value.

    Numbers are Fractions, and a field that does not apply is None.

    finding: a `Finding`, such as "optimal" or "infeasible_point".
    status: what the solver claimed, or "unfinished" where it claimed nothing.
    tolerance, scope: as given to `audit`.
    solution, optimum, certificate: the exact Solution, its value, and the proof of what is said.
    point, value: the solver's point and the exact objective there. Integers that are nearly whole
        are rounded, unless the answer is right and only the unrounded point meets the constraints.
    gap: how much worse `value` is than `optimum`. Outside the constraints it can be negative.
    violation: the most by which a constraint fails, unscaled.
    constraint, excess: the position of the constraint that is blamed, and by how much it fails.
    value_error: how far the reported value is from `value`.
    snapped, verdict: the exact point that the solver's point stands for, and the Verdict on it.
    margin, loosened: by how much a `borderline` problem is infeasible or unbounded, and the
        Solution of it loosened by that much. `optimum`, `gap`, `snapped` and `verdict` are then
        about the loosened problem.
    digits, value_rounding: the significant digits of a solution file whose rounding was allowed
        for, and how much of `value_error` rounding can explain.
    leak: the integer whose large coefficient let `constraint` fail unnoticed.
    fixed: the Solution with the integers fixed at the point's, if that was needed.
    solver_gap: the relative gap that the solver says it left.
    dual_gap: from the bound that the duals prove to the optimum; math.inf if they prove none.
    statistics: the time and the work that the audit took.
    """

    finding: Finding
    status: str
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
    scope: str = "global"
    margin: Fraction | None = None
    loosened: Solution | None = None
    constraint: int | None = None
    excess: Fraction | None = None
    digits: int | None = None
    value_rounding: Fraction = Fraction(0)
    leak: str | None = None
    fixed: Solution | None = None
    solver_gap: Fraction | None = None
    dual_gap: Fraction | float | None = None
    statistics: Statistics | None = field(default=None, compare=False)

    @property
    def within_gap(self) -> bool | None:
        """Whether an answer with integers misses the optimum by no more than the solver's own gap.

        That is `solver_gap`, or else the usual 1e-4. None if this is undecided or does not apply.
        """
        graph, solution = graph_of(self.solution.problem), self.loosened or self.solution
        is_claimed = self.status == "optimal" or self.solver_gap is not None
        is_feasible = self.verdict is not None and self.verdict.feasible
        is_short = self.finding in _SUBOPTIMAL or (
            self.finding is Finding.UNDECIDED and is_feasible
        )
        applies = graph.integers and is_claimed and is_short and self.scope == "global"
        if (value := self.value) is None or not applies:
            return None
        share = _USUAL_GAP if self.solver_gap is None else self.solver_gap

        def covers(level: Fraction | None) -> bool:
            # Solvers differ in which of the two they divide by.
            return level is not None and graph.sign * (value - level) - self.value_rounding <= (
                share * max(abs(value), abs(level)) + allowance(self.tolerance, level)
            )

        if covers(solution.bound):
            return True
        is_open = solution.status is Status.UNDECIDED
        return None if is_open and (solution.value is None or covers(solution.value)) else False

    @property
    def borderline(self) -> bool:
        """Whether the problem is infeasible or unbounded, but by no more than the tolerance."""
        return self.margin is not None

    @property
    def value_is_right(self) -> bool:
        """Whether the reported value, if there was one, is the point's to within the tolerance."""
        if self.value is None or self.value_error is None:
            return True
        return self.value_error - self.value_rounding <= allowance(self.tolerance, self.value)

    def __bool__(self) -> NoReturn:
        raise no_truth_value(self, ".finding")

    def to_frame(self, *, exact: bool = False) -> Any:
        """A pandas DataFrame of one row, in floats; `exact` adds the exact values as text."""
        measures = "value", "optimum", "gap", "violation", "value_error"
        numbers = {name.replace("_", " "): getattr(self, name) for name in measures}
        row = {"finding": self.finding, "status": self.status, **numbers}
        return frame([row], list(numbers), exact)

    def _sentences(self) -> list[str]:
        tolerance = decimal_text(self.tolerance, 3)
        headline = _HEADLINES[self.finding]
        if self.scope == "local":
            headline = _LOCAL_HEADLINES.get(self.finding, headline)
        if self.within_gap and self.finding in _SUBOPTIMAL:
            headline = "the solver stopped at its own gap, just short of the optimum"
        elif self.finding is Finding.LOCAL_ONLY and self.solution.problem.integers:
            headline = "no small change improves the point, but it is not optimal"
        if caveat := self._caveat():
            headline = "the gap is within the tolerance, but is not small for this problem"
        lines = [f"{self.finding}: {headline} (tolerance {tolerance}).", *caveat]
        lines += self._status_sentences() + self._evidence() + self._integer_sentences()
        lines += self._dual_sentences()
        if self.digits is not None:
            lines.append(
                f"The file has {self.digits} significant digits; its rounding is allowed for."
            )
        measures = {
            "the gap is": self.gap,
            "the largest violation is": self.violation,
            "the reported value is off by": self.value_error,
        }
        if shown := [f"{k} {decimal_text(v, 3)}" for k, v in measures.items() if v is not None]:
            lines.append(f"At the point, {', '.join(shown)}.")
        is_passed = self.finding in _FEASIBLE_ENOUGH and self.digits is None
        if is_passed and self.violation is not None and self.violation > self.tolerance:
            lines.append("Each violation is within the tolerance, for the size of the terms.")
        is_refuted = self.finding is Finding.INFEASIBLE_POINT and self.solution.problem.integers
        if self.verdict is not None and not is_refuted:
            kind = _kind(self.verdict) + " in the loosened problem" * self.borderline
            snapped = named_point_text(self.verdict.problem.variables, self.verdict.point)
            lines.append(f"It snaps to {snapped}, {kind}.")
        return lines

    def _caveat(self) -> list[str]:
        """Below 1 the tolerance is absolute, and can pass a point far from a small optimum."""
        if self.finding is not Finding.OPTIMAL or self.gap is None or self.value is None:
            return []
        level = abs(self.value - graph_of(self.solution.problem).sign * self.gap)
        if not level or not _NOTICEABLE * self.tolerance * level < abs(self.gap) <= self.tolerance:
            return []
        cause = "larger than" if self.tolerance > level else "coarse beside"
        return [
            f"The relative gap is {decimal_text(100 * self.gap / level, 3)}%: the tolerance is "
            f"{cause} the optimum. Lower it, or scale the objective up."
        ]

    def _status_sentences(self) -> list[str]:
        lines, exact = [], self.solution.status
        said = self.status.replace("_", " ")
        if self.margin is not None:
            margin = decimal_text(self.margin, 2)
            truth = f"infeasible, by {margin}"
            if exact is Status.UNBOUNDED:
                truth = f"unbounded, by a slope of at most {margin}"
            is_loosened = self.loosened is not None or self.scope == "local"
            graded = ", so the answer is graded against it loosened just enough" * is_loosened
            lines.append(f"Borderline: exactly, the problem is {truth}{graded}.")
        is_evident = self.point is not None and (self.optimum is not None or self.scope == "local")
        if not is_evident:
            truth = "has an optimum" if exact is Status.OPTIMAL else f"is {exact}"
            lines.append(f"The solver's status is {said}; the problem {truth}.")
        elif self.status != "optimal":
            lines.append("The solver claims nothing, so only its point is graded.")
        if self.loosened is not None and self.loosened.value is not None:
            lines.append(f"The loosened optimum is about {decimal_text(self.loosened.value)}.")
        elif self.optimum is not None:
            lines.append(f"The proved optimum is {readable(self.optimum)}.")
        return lines

    def _integer_sentences(self) -> list[str]:
        lines = []
        if self.leak is not None and self.point is not None:
            whole = self.point[self.solution.problem.variables.index(self.leak)]
            lines.append(
                f"It leaks through {self.leak}: a value that passes for {whole} hides that."
            )
        if self.fixed is not None and self.finding is Finding.INFEASIBLE_POINT:
            value, rest = self.fixed.value, f"the rest is {self.fixed.status}"
            rest = rest if value is None else f"the best value is {readable(value)}"
            lines.append(f"With the integers rounded and fixed, {rest}.")
        if self.within_gap is not None:
            relation = "within" if self.within_gap else "past"
            if self.solver_gap is None:
                limit = f"the usual {decimal_text(_USUAL_GAP, 3)}; the solver states none"
            else:
                limit = f"the {decimal_text(self.solver_gap, 3)} that the solver states"
            lines.append(f"The relative gap is {relation} {limit}.")
        return lines

    def _dual_sentences(self) -> list[str]:
        if isinstance(self.dual_gap, Fraction):
            return [f"The bound that the duals give is off by {decimal_text(self.dual_gap, 3)}."]
        if self.finding is Finding.WRONG_DUALS and self.constraint is not None:
            title = constraint_title(graph_of(self.solution.problem), self.constraint)
            return [f"The dual of {title} has the wrong sign."]
        return [] if self.dual_gap is None else ["The duals are infeasible: they give no bound."]

    def _evidence(self) -> list[str]:
        truth = self.loosened or self.solution
        if self.constraint is not None and self.excess is not None:
            graph = graph_of(self.solution.problem)
            subject = "The point" if self.point is not None else "Even the least infeasible point"
            title = constraint_title(graph, self.constraint)
            text = constraint_text(graph, self.constraint, limit=200)
            return [f"{subject} violates {title}, {text}, by {decimal_text(self.excess, 6)}."]
        if self.finding in (Finding.LOCAL_ONLY, Finding.NOT_OPTIMAL) and self.scope == "global":
            return _better(truth, "solution" if self.loosened is None else "loosened")
        if self.finding is not Finding.WRONG_STATUS:
            return []
        # What refutes the claim: a ray, a feasible point, a bound, or where the optimum lies.
        return claim_sentences(truth.problem, truth.certificate)


def _better(truth: Solution, field: str) -> list[str]:
    if truth.point is None or truth.value is None:
        return []
    point = named_point_text(truth.problem.variables, truth.point)
    where = f" That point is in {field}.point." * (len(truth.point) > MOST_IN_A_SENTENCE)
    if truth.status is Status.OPTIMAL:
        return [f"It is attained at {point}.{where}"]
    return [f"The best point found is {point}, with value {readable(truth.value)}.{where}"]


def _kind(verdict: Verdict) -> str:
    if not verdict.feasible:
        return "which is not feasible"
    if verdict.is_local:
        return f"a {'global' if verdict.is_global else 'local'} optimum"
    return "which is undecided" if verdict.is_local is None else "which is not a local optimum"
