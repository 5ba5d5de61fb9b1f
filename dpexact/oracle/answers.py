"""The audit of an answer that has a point."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ..certificates.certificate import merge
from ..certificates.results import Solution, Status, Verdict, solution_from
from ..formats.solutions.report import Report
from ..model.graph import Point
from ..model.problem import Problem, graph_of, problem_of
from ..queries.solving import solve_from
from ..search.clock import SideClock, Stop
from .borderline import Loosening, admitting, least_infeasible, loosening, widest_margin
from .findings import Audit, Finding
from .grading import Grade, Grader
from .leaks import check_integers, drift, evidence
from .rounding import PrintedPoint
from .variants import is_convex, largest_violation, loosened_to_admit

_NODES_AFTER_A_REFUTATION = 200  # the finding is settled by then, so the search is kept short


def bare_audit(grader: Grader, status: str, finding: Finding, exact: Solution) -> Audit:
    """An Audit with what is known of the problem, and none of the measures of a point."""
    return Audit(
        finding=finding,
        status=status,
        tolerance=grader.tolerance,
        solution=exact,
        optimum=exact.value if exact.status is Status.OPTIMAL else None,
        certificate=exact.certificate,
    )


class Answer:
    """A solver's point, and the steps of its audit.

    Integers are rounded and checked first. The point is then snapped and graded against the
    optimum: that of the loosened problem if this one is borderline, and with a file's rounding
    allowed for. `given` is the point as it was reported.
    """

    def __init__(self, grader: Grader, problem: Problem, report: Report, given: Point) -> None:
        self.grader, self.problem, self.report, self.given = grader, problem, report, given
        self.integers = check_integers(grader, given, report.rounding)
        self.point = self.integers.point  # the gap and the violations are measured here
        self.graded = self.integers.exact or self.point  # and the finding is decided here
        self.printed = PrintedPoint(grader, self.point, report.rounding)
        self.unsnapped = grader.evaluated(problem, self.point)

    def audited(self, exact: Solution | None, is_global: bool) -> Audit:
        if self.integers.holds_up:
            result = self._globally(exact) if is_global else self._locally(exact)
        else:
            result = self._not_held_up(exact, is_global)
        return result if is_global else replace(result, scope="local")

    def _not_held_up(self, exact: Solution | None, is_global: bool) -> Audit:
        """The integers are refuted, or there was no time to try them."""
        if exact is None and is_global:
            rest = self.integers.rest
            start = self.point if rest is None or rest.point is None else rest.point
            exact = self._solved(start, _NODES_AFTER_A_REFUTATION)
        exact = solution_from(self.problem, None) if exact is None else exact
        finding = Finding.UNDECIDED if self.integers.holds_up is None else Finding.INFEASIBLE_POINT
        result = self._measured(Grade(finding, self.unsnapped), exact)
        return self._with_gap(result, result.optimum if is_global else None)

    def _snapped(self, exact: Solution | None) -> Verdict:
        """The verdict on the snapped point; with no time to snap it, on the point as it stands."""
        try:
            return self.grader.snap(self.problem, self.graded, exact)
        except Stop:
            return self.unsnapped

    def _solved(self, start: Point, most_nodes: int | None = None) -> Solution:
        grader = self.grader
        try:
            grader.require_time()
        except Stop:
            return solution_from(
                self.problem, self.unsnapped.certificate if self.unsnapped.feasible else None
            )
        if most_nodes is not None:  # no workers, so that the same nodes are searched in every run
            return solve_from(self.problem, [start], SideClock(grader.clock, most_nodes))
        return solve_from(self.problem, [start], grader.clock, grader.executor)

    def _globally(self, exact: Solution | None) -> Audit:
        grader, point, margin, local = self.grader, self.graded, None, self.unsnapped
        if exact is None:
            # The local verdict comes first, since the global search may use up all the time.
            # For a convex problem it is no cheaper than the optimum, from which it then follows.
            if not is_convex(grader.graph):
                with grader.clock.half():
                    local = self._snapped(None)
            exact = self._solved(local.point)
        local = self._snapped(exact) if local is self.unsnapped else local
        grade = grader.globally(point, exact, local)
        is_unsnapped = local is self.unsnapped and not is_convex(grader.graph)
        if is_unsnapped and grade.finding is Finding.NOT_OPTIMAL:
            grade = grade._replace(finding=Finding.UNDECIDED)  # it may stand for a local optimum
        try:
            if (loose := loosening(grader, exact, point)) is not None:
                margin, grade = loose.margin, self._against_loosened(loose, exact)
            elif exact.status is not Status.INFEASIBLE:
                grade = self.printed.best_grade(grade, lambda each: grader.globally(each, exact))
        except Stop:
            grade = grade._replace(finding=self._when_time_is_up())
        result = self._measured(grade, exact)
        reference = grade.reference
        if reference is not None and reference is not exact:
            result = replace(result, loosened=reference, optimum=reference.value)
        return self._with_gap(replace(result, margin=margin), result.optimum)

    def _against_loosened(self, loose: Loosening, exact: Solution) -> Grade:
        grader, point, reference = self.grader, self.graded, loose.solutions[-1]
        grade = grader.globally(point, reference)
        grade = self.printed.best_grade(grade, lambda each: grader.globally(each, reference))
        is_blamed = grade.finding is not Finding.OPTIMAL
        if is_blamed and exact.status is Status.INFEASIBLE and grader.is_tolerated(point):
            # There are many ways to loosen an infeasible problem. Try the solver's own too.
            own = grader.globally(point, admitting(grader, point, point)[-1])
            return own if own.finding is Finding.OPTIMAL else grade
        return grade

    def _locally(self, exact: Solution | None) -> Audit:
        grader, problem, point, margin = self.grader, self.problem, self.graded, None
        verdict = self._snapped(None)

        def grade_of(each: Point) -> Grade:
            own = verdict if each is point else grader.snap(problem, each)
            if own.feasible or not grader.is_tolerated(each):
                return grader.locally(each, problem, own)
            return grader.locally(each, problem_of(loosened_to_admit(grader.graph, each)))

        try:
            grade = self.printed.best_grade(grade_of(point), grade_of)
            if grade.verdict.problem is not problem:
                cap = widest_margin(grader, range(len(grader.graph.constraints)))
                if (nearest := least_infeasible(grader, point, cap)) is None:
                    grade = Grade(Finding.INFEASIBLE_POINT, verdict)
                else:
                    margin = largest_violation(grader.graph, nearest) or None
        except Stop:
            grade = Grade(self._when_time_is_up(), verdict)
        result = self._measured(grade, solution_from(problem, None) if exact is None else exact)
        level = grade.verdict.value if grade.verdict.is_local else None
        return self._with_gap(replace(result, margin=margin), level)

    def _when_time_is_up(self) -> Finding:
        return Finding.INFEASIBLE_POINT if self.printed.is_outside() else Finding.UNDECIDED

    def _measured(self, grade: Grade, exact: Solution) -> Audit:
        graph, point, verdict = self.grader.graph, self.point, grade.verdict
        residuals, reported = self.grader.at(point), self.report.value
        proofs = [exact.certificate] + [verdict.certificate] * (graph_of(verdict.problem) is graph)
        result = replace(
            bare_audit(self.grader, self.report.status, grade.finding, exact),
            point=point,
            value=residuals.value,
            violation=max(residuals.violations, default=Fraction(0)),
            value_error=None if reported is None else abs(reported - residuals.value),
            snapped=verdict.point,
            verdict=verdict,
            certificate=merge(graph, [*proofs, self.unsnapped.certificate]),
            digits=self.printed.digits,
            value_rounding=self.printed.value_radius + drift(self.grader, self.given, self.point),
            fixed=self.integers.rest,
            solver_gap=self.report.gap,
        )
        if result.finding is Finding.OPTIMAL and not result.value_is_right:
            return replace(result, finding=Finding.WRONG_VALUE)
        is_infeasible = (grade.reference or exact).status is Status.INFEASIBLE
        is_refuted = result.finding is Finding.WRONG_STATUS and is_infeasible
        if result.finding is not Finding.INFEASIBLE_POINT and not is_refuted:
            return result
        if self.integers.holds_up is False:
            worst, leak = evidence(self.grader, self.given, self.printed)
        else:
            worst, leak = residuals.worst(self.printed.unexplained()), None
        return replace(result, constraint=worst, excess=residuals.violations[worst], leak=leak)

    def _with_gap(self, result: Audit, level: Fraction | None) -> Audit:
        if level is None or result.value is None:
            return result
        return replace(result, gap=self.grader.graph.sign * (result.value - level))
