"""`audit`: how far a solver's answer is from the proved one. The tolerance enters no proof."""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal

from ..certificates.results import Solution, Status
from ..errors import warn
from ..formats.solutions.report import EITHER_STATUS, Report
from ..model.problem import Problem, as_problem, graph_of
from ..queries.answering import finished
from ..queries.certifying import is_global_scope
from ..queries.solving import solve_from
from ..queries.tolerances import checked_tolerance
from ..rationals import Floats, check_floats
from ..search.clock import Clock, ProgressCallback, Stop
from .answers import Answer, bare_audit
from .borderline import least_infeasible, loosening
from .duals import require_duality, with_duals
from .duals.sources import as_multipliers
from .findings import Audit, Finding
from .grading import Grader
from .reports import as_report
from .reusing import reused
from .variants import violations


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
    duals: object = None,
) -> Audit:
    """Grade a solver's answer against the proved optimum, and return an `Audit`.

    problem: a Problem, or a CVXPY, PuLP or Pyomo model. A solved model needs no `point`.
    point: the answer, as a point, a SciPy result, the path of a solution file, or what the
        model's own `solve` returned.
    value: the objective value that the solver reported, to be graded too.
    status: "infeasible" or "unbounded" grades that claim, and no point.
    tolerance: the finding is "optimal" if gap <= tolerance * max(1, |optimum|), and no constraint
        fails by more than tolerance * max(1, its largest term at the point). Both are compared
        exactly. Integers are rounded and fixed, and an exact point with them must be as good.
    scope: with "local", any local optimum is right.
    solution: a result of `solve` on this problem, which spares solving it again.
    duals: duals to grade beside the point, with the keys and signs of `Solution.duals`; or True
        for those in the solver's file, result or model. Any optimal dual passes.
    time_limit, executor, progress: as in `solve`. If time runs out, the finding is "undecided".
    floats: with "decimal", a float in the point or the model is the decimal that it prints as.

    >>> import dpexact as dp
    >>> problem = dp.parse("maximize x + y s.t. x + 2y <= 4, x <= 3, y >= 0")
    >>> print(dp.audit(problem, [3.0, 0.49999999]).finding)
    optimal
    >>> short = dp.audit(problem, [2, 1])
    >>> print(short.finding, short.gap)
    not_optimal 1/2
    """
    check_floats(floats)
    clock, is_global = Clock(time_limit, progress), is_global_scope(scope)
    given, problem = problem, as_problem(problem, floats)
    allowed = checked_tolerance(tolerance)
    report = as_report(problem, point, value, status, floats, None if given is problem else given)
    graph, multipliers = graph_of(problem), None
    if duals is not None and duals is not False:
        if report.point is not None:
            require_duality(graph)
            multipliers = as_multipliers(graph, duals, point, given, floats)
        elif duals is not True:
            warn("the duals are not graded, since the answer has no point")
    if solution is not None:
        solution = reused(solution, problem, clock, executor)
        problem = solution.problem
    result = audit_report(problem, report, allowed, clock, executor, solution, is_global)
    if multipliers is not None:
        result = with_duals(Grader(graph, True, allowed, clock, executor), result, multipliers)
    return finished(result, clock, result.finding is not Finding.UNDECIDED)


def audit_report(
    problem: Problem,
    report: Report,
    tolerance: Fraction,
    clock: Clock,
    executor: Executor | None = None,
    solution: Solution | None = None,
    is_global: bool = True,
) -> Audit:
    """`audit`, once its arguments are read and checked."""
    grader = Grader(graph_of(problem), report.status == "optimal", tolerance, clock, executor)
    if report.point is not None:
        return Answer(grader, problem, report, report.point).audited(solution, is_global)
    exact = solve_from(problem, [], clock, executor) if solution is None else solution
    return _of_claim(grader, report.status, exact)


def _of_claim(grader: Grader, claim: str, exact: Solution) -> Audit:
    """The audit of a claim of infeasible or unbounded, which comes with no point."""
    meant = ("infeasible", "unbounded") if claim == EITHER_STATUS else (claim,)
    if exact.status is Status.UNDECIDED:
        evidence = {"infeasible": exact.point, "unbounded": exact.bound}
        is_refuted = all(evidence[each] is not None for each in meant)
        finding = Finding.WRONG_STATUS if is_refuted else Finding.UNDECIDED
        return bare_audit(grader, claim, finding, exact)
    is_true, origin = exact.status in meant, (Fraction(0),) * len(grader.graph.variables)
    result = bare_audit(grader, claim, Finding.OPTIMAL if is_true else Finding.WRONG_STATUS, exact)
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
    if not is_true and exact.status is Status.INFEASIBLE and not grader.graph.integers:
        with suppress(Stop):
            nearest = least_infeasible(grader, origin, None) or origin
            misses = list(map(abs, violations(grader.graph, nearest)))
            return replace(result, constraint=misses.index(max(misses)), excess=max(misses))
    return result
