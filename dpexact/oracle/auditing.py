"""`audit`: how far a solver's answer is from the proved one. The tolerance enters no proof."""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal

from ..certificates.certificate import merge, proof_graph, verify
from ..certificates.results import Solution, Status, Verdict, solution_from
from ..errors import InputError
from ..formats.solutions.report import EITHER_STATUS, Report
from ..model.comparison import first_difference
from ..model.foreign import as_problem
from ..model.graph import Point
from ..model.problem import Problem, graph_of, problem_of
from ..queries.answering import finished
from ..queries.solving import solve_from
from ..rationals import Floats, brief, check_floats, rational
from ..search.clock import Clock, ProgressCallback, Stop
from .borderline import Loosening, admitting, least_infeasible, loosening, widest_margin
from .findings import Audit, Finding
from .grading import Grade, Grader
from .near_miss import is_global_scope
from .reports import as_report
from .rounding import Blur
from .variants import is_convex, largest_violation, loosened_to_admit, violations


def audit(
    problem: Problem | Any,
    point: object = None,
    value: object = None,
    status: str = "optimal",
    tolerance: object = 1e-6,
    time_limit: float | None = None,
    executor: Executor | None = None,
    *,
    progress: ProgressCallback | None = None,
    floats: Floats = "exact",
    scope: Literal["global", "local"] = "global",
    solution: Solution | None = None,
) -> Audit:
    """Grade a point, a SciPy result, a solution file, or a claim of infeasible or unbounded.

    "optimal" means that gap <= tolerance * max(1, |optimum|), and that no constraint fails by more
    than tolerance * max(1, its largest term at the point). Both are compared exactly. For a claim
    of infeasible or unbounded, it means that the claim is true. With scope="local" any local
    optimum will do. `solution`, from `solve`, spares solving again.
    Given a CVXPY, PuLP or Pyomo model alone, it grades what the solver left in that model.
    """
    check_floats(floats)
    clock, is_global = Clock(time_limit, progress), is_global_scope(scope)
    given, problem = problem, as_problem(problem, floats)
    allowed = rational(tolerance, "decimal")
    if not 0 <= allowed < 1:
        raise InputError(f"tolerance must be at least 0 and below 1, not {brief(tolerance)}")
    report = as_report(problem, point, value, status, floats, None if given is problem else given)
    if solution is not None:
        solution = _checked(solution, problem, clock, executor)
        problem = solution.problem
    grader = Grader(graph_of(problem), report.status == "optimal", allowed, clock, executor)
    if report.point is None:
        exact = solve_from(problem, [], clock, executor) if solution is None else solution
        result = _of_claim(grader, report.status, exact)
    else:
        answer = _Answer(grader, problem, report, report.point)
        result = answer.globally(solution) if is_global else answer.locally(solution)
    return finished(result, clock, result.finding is not Finding.UNDECIDED)


def _checked(
    solution: object, problem: Problem, clock: Clock, executor: Executor | None
) -> Solution:
    """The solution as its certificate has it, on the nodes that its proofs name."""
    if not isinstance(solution, Solution):
        raise InputError(f"solution must be a result of solve, not {brief(solution)}")
    graph, certificate = graph_of(problem), solution.certificate
    numbered = None
    if certificate is not None:
        try:
            with clock.grace():
                verify(certificate, clock.tick)
        except Stop:
            return solution_from(problem, None)
        numbered = proof_graph(certificate)
    if numbered is None or (numbered is not graph and first_difference(numbered, graph)):
        stated = graph_of((certificate or solution).problem)
        if difference := first_difference(graph, stated):
            raise InputError(f"the solution is of another problem: they differ in {difference}")
        if certificate is None:
            return solution_from(problem, None)
        # Another program wrote it, with nodes that a Graph cannot keep. Its points still serve.
        starts = [claim.point for claim in certificate.claims if claim.point]
        return solve_from(problem, starts, clock, executor)
    if (numbered.names, numbered.floats) != (graph.names, graph.floats):
        numbered = replace(numbered, names=graph.names, floats=graph.floats)
    return solution_from(problem_of(numbered), merge(numbered, [certificate]))


def _begun(grader: Grader, status: str, finding: Finding, exact: Solution) -> Audit:
    return Audit(
        finding=finding,
        status=status,
        tolerance=grader.tolerance,
        solution=exact,
        optimum=exact.value if exact.status is Status.OPTIMAL else None,
        certificate=exact.certificate,
    )


def _of_claim(grader: Grader, claim: str, exact: Solution) -> Audit:
    """The audit of a claim of infeasible or unbounded, which comes with no point."""
    meant = ("infeasible", "unbounded") if claim == EITHER_STATUS else (claim,)
    if exact.status is Status.UNDECIDED:
        evidence = {"infeasible": exact.point, "unbounded": exact.bound}
        is_refuted = all(evidence[each] is not None for each in meant)
        finding = Finding.WRONG_STATUS if is_refuted else Finding.UNDECIDED
        return _begun(grader, claim, finding, exact)
    is_true, origin = exact.status in meant, (Fraction(0),) * len(grader.graph.variables)
    result = _begun(grader, claim, Finding.OPTIMAL if is_true else Finding.WRONG_STATUS, exact)
    try:
        loose = loosening(grader, exact, None)
    except Stop:
        could_be_true = not is_true and exact.status is Status.INFEASIBLE
        return replace(result, finding=Finding.UNDECIDED) if could_be_true else result
    if loose is not None:
        fitting = [each for each in loose.solutions if each.status in meant]
        finding = Finding.OPTIMAL if fitting else result.finding
        graded = None if is_true else (fitting or loose.solutions)[-1]
        return replace(result, finding=finding, margin=loose.margin, loosened=graded)
    if not is_true and exact.status is Status.INFEASIBLE:
        with suppress(Stop):
            nearest = least_infeasible(grader, origin, None) or origin
            misses = list(map(abs, violations(grader.graph, nearest)))
            return replace(result, constraint=misses.index(max(misses)), excess=max(misses))
    return result


class _Answer:
    """A reported point, and the steps of its audit."""

    def __init__(self, grader: Grader, problem: Problem, report: Report, point: Point) -> None:
        self.grader, self.problem, self.report, self.point = grader, problem, report, point
        self.blur = Blur(grader, point, report.rounding)
        self.own = grader.evaluated(problem, point)

    def _snapped(self, exact: Solution | None) -> Verdict:
        """With no time to snap it, the verdict is `own`: on the point as it stands."""
        try:
            return self.grader.snap(self.problem, self.point, exact)
        except Stop:
            return self.own

    def _solved(self, start: Point) -> Solution:
        grader = self.grader
        try:
            grader.require_time()
        except Stop:
            return solution_from(self.problem, self.own.certificate if self.own.feasible else None)
        return solve_from(self.problem, [start], grader.clock, grader.executor)

    def globally(self, exact: Solution | None) -> Audit:
        grader, point, margin, local = self.grader, self.point, None, self.own
        if exact is None:
            # A global search may not end. For a convex problem the local one is no easier.
            if not is_convex(grader.graph):
                with grader.clock.half():
                    local = self._snapped(None)
            exact = self._solved(local.point)
        local = self._snapped(exact) if local is self.own else local
        grade = grader.globally(point, exact, local)
        if (
            local is self.own
            and grade.finding is Finding.NOT_OPTIMAL
            and not is_convex(grader.graph)
        ):
            grade = grade._replace(finding=Finding.UNDECIDED)  # it may stand for a local optimum
        try:
            if (loose := loosening(grader, exact, point)) is not None:
                margin, grade = loose.margin, self._against_loosened(loose, exact)
            elif exact.status is not Status.INFEASIBLE:
                grade = self.blur.best(grade, lambda each: grader.globally(each, exact))
        except Stop:
            grade = grade._replace(finding=self._when_time_is_up())
        result = self._measured(grade, exact)
        reference = grade.reference
        if reference is not None and reference is not exact:
            result = replace(result, loosened=reference, optimum=reference.value)
        return self._with_gap(replace(result, margin=margin), result.optimum)

    def _against_loosened(self, loose: Loosening, exact: Solution) -> Grade:
        grader, point, reference = self.grader, self.point, loose.solutions[-1]
        grade = grader.globally(point, reference)
        grade = self.blur.best(grade, lambda each: grader.globally(each, reference))
        is_blamed = grade.finding is not Finding.OPTIMAL
        if is_blamed and exact.status is Status.INFEASIBLE and grader.is_tolerated(point):
            # A conflict can be resolved in many ways, and the solver's own is as good as ours.
            own = grader.globally(point, admitting(grader, point, point)[-1])
            return own if own.finding is Finding.OPTIMAL else grade
        return grade

    def locally(self, exact: Solution | None) -> Audit:
        grader, problem, point, margin = self.grader, self.problem, self.point, None
        verdict = self._snapped(None)

        def grade_of(each: Point) -> Grade:
            own = verdict if each is point else grader.snap(problem, each)
            if own.feasible or not grader.is_tolerated(each):
                return grader.locally(each, problem, own)
            return grader.locally(each, problem_of(loosened_to_admit(grader.graph, each)))

        try:
            grade = self.blur.best(grade_of(point), grade_of)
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
        return self._with_gap(replace(result, scope="local", margin=margin), level)

    def _when_time_is_up(self) -> Finding:
        return Finding.INFEASIBLE_POINT if self.blur.is_outside() else Finding.UNDECIDED

    def _measured(self, grade: Grade, exact: Solution) -> Audit:
        graph, point, verdict = self.grader.graph, self.point, grade.verdict
        residuals, reported = self.grader.at(point), self.report.value
        proofs = [exact.certificate] + [verdict.certificate] * (graph_of(verdict.problem) is graph)
        result = replace(
            _begun(self.grader, self.report.status, grade.finding, exact),
            point=point,
            value=residuals.value,
            violation=max(residuals.violations, default=Fraction(0)),
            value_error=None if reported is None else abs(reported - residuals.value),
            snapped=verdict.point,
            verdict=verdict,
            certificate=merge(graph, [*proofs, self.own.certificate]),
            digits=self.blur.digits,
            value_rounding=self.blur.of_value,
        )
        if result.finding is Finding.OPTIMAL and not result.value_is_right:
            return replace(result, finding=Finding.WRONG_VALUE)
        is_infeasible = (grade.reference or exact).status is Status.INFEASIBLE
        is_refuted = result.finding is Finding.WRONG_STATUS and is_infeasible
        if result.finding is not Finding.INFEASIBLE_POINT and not is_refuted:
            return result
        worst = residuals.worst(self.blur.unexplained())
        return replace(result, constraint=worst, excess=residuals.violations[worst])

    def _with_gap(self, result: Audit, level: Fraction | None) -> Audit:
        if level is None or result.value is None:
            return result
        return replace(result, gap=self.grader.graph.sign * (result.value - level))
