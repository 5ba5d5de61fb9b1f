"""`audit`: how far a solver's answer is from the proved one. The tolerance enters no proof."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction

from ..certificates.certificate import issue, merge, proof_steps
from ..certificates.claims import Claim
from ..certificates.results import Solution, Status, Verdict, verdict_from
from ..errors import InputError
from ..model.graph import Graph, Point, holds
from ..model.problem import Problem, graph_of, problem_of
from ..rationals import Floats, brief, check_floats, rational
from ..search.certifying import judge, point_claim
from ..search.clock import Clock, ProgressCallback
from ..search.solving import solve_from
from .findings import Audit, Finding, allowance
from .reports import as_report
from .snapping import Neighbourhood


def audit(
    problem: Problem,
    point: object = None,
    value: object = None,
    status: str = "optimal",
    tolerance: object = 1e-6,
    time_limit: float | None = None,
    executor: Executor | None = None,
    *,
    progress: ProgressCallback | None = None,
    floats: Floats = "exact",
) -> Audit:
    """Grade a point, a SciPy result, a solution file, or a claim of infeasible or unbounded.

    "optimal" means violation <= tolerance and gap <= tolerance * max(1, |optimum|), compared
    exactly; for a claim of infeasible or unbounded, it means that the claim is true.
    """
    check_floats(floats)
    clock, graph = Clock(time_limit, progress), graph_of(problem)
    allowed = rational(tolerance, "decimal")
    if not 0 <= allowed < 1:
        raise InputError(f"tolerance must be at least 0 and below 1, not {brief(tolerance)}")
    report = as_report(problem, point, value, status, floats)
    local = None
    if report.point is not None:
        with clock.half():
            local = _snap(problem, report.point, allowed, clock)
    solution = solve_from(problem, [] if local is None else [local.point], clock, executor)
    result = Audit(
        finding=_status_finding(report.status, solution),
        status=report.status,
        tolerance=allowed,
        solution=solution,
        optimum=solution.value if solution.status is Status.OPTIMAL else None,
        certificate=solution.certificate,
    )
    if report.point is None or local is None:
        return result
    if solution.status is Status.UNBOUNDED and local.is_global is None:
        local = judge(problem, local.point, True, clock)
    result = _measured(result, graph, report.point, report.value, _placed(local, solution))
    return replace(result, finding=_point_finding(result, graph.sign))


def _snap(problem: Problem, point: Point, tolerance: Fraction, clock: Clock) -> Verdict:
    """The local verdict on the point, its snap, or the best point near it: the first optimum."""
    with clock.grace():
        own = judge(problem, point, False, clock)
        if own.is_local or not tolerance:
            return own
        around = Neighbourhood(graph_of(problem), point, tolerance)
        snapped = judge(problem, around.snapped(), False, clock)
    if snapped.is_local is not False:
        return snapped
    best = solve_from(problem_of(around.boxed()), [snapped.point], clock).point
    if best is not None:
        nearby = judge(problem, best, False, clock)
        if nearby.is_local or not snapped.feasible:
            return nearby
    return snapped


def _placed(local: Verdict, solution: Solution) -> Verdict:
    """The local verdict, completed by what the global search proved."""
    graph, better, best = graph_of(local.problem), solution.point, solution.value
    if local.is_global is not None or solution.certificate is None or best is None:
        return local
    if best != local.value:
        claim = Claim(
            kind="not_global",
            point=local.point,
            value=local.value,
            better_point=better,
            better_value=best,
        )
        certificate = merge(graph, [local.certificate, issue(graph, [(claim, None)])])
    elif solution.status is not Status.OPTIMAL:
        return local
    elif better == local.point:
        certificate = solution.certificate
    else:
        claim = Claim(kind="global_optimum", point=local.point, value=best)
        certificate = issue(graph, [(claim, proof_steps(solution.certificate))])
    return verdict_from(local.problem, certificate or local.certificate)


def _measured(
    result: Audit, graph: Graph, point: Point, reported: Fraction | None, verdict: Verdict
) -> Audit:
    values = graph.values(point)
    value = values[graph.objective]
    misses = [
        abs(values[node]) for node, sign in graph.constraints if not holds(values[node], sign)
    ]
    own = issue(graph, [(point_claim(graph, point, values), None)])
    return replace(
        result,
        point=point,
        value=value,
        violation=max(misses, default=Fraction(0)),
        gap=None if result.optimum is None else graph.sign * (value - result.optimum),
        value_error=None if reported is None else abs(reported - value),
        snapped=verdict.point,
        verdict=verdict,
        certificate=merge(graph, [result.certificate, verdict.certificate, own]),
    )


def _status_finding(claimed: str, solution: Solution) -> Finding:
    if solution.status is not Status.UNDECIDED:
        return Finding.OPTIMAL if solution.status == claimed else Finding.WRONG_STATUS
    evidence = solution.point if claimed == "infeasible" else solution.bound
    return Finding.UNDECIDED if evidence is None else Finding.WRONG_STATUS


def _point_finding(result: Audit, sign: int) -> Finding:
    solution, verdict, value = result.solution, result.verdict, result.value
    assert verdict is not None and value is not None and result.violation is not None

    def reaches(level: Fraction | None) -> bool:
        return level is not None and sign * (value - level) <= allowance(result.tolerance, level)

    is_claimed = result.status == "optimal"
    if solution.status is Status.INFEASIBLE:
        return Finding.WRONG_STATUS if is_claimed else Finding.INFEASIBLE_POINT
    is_stuck = verdict.is_local and not verdict.is_global and reaches(verdict.value)
    if result.violation > result.tolerance:
        return Finding.INFEASIBLE_POINT
    if solution.status is Status.UNBOUNDED:
        otherwise = Finding.WRONG_STATUS if is_claimed else Finding.NOT_OPTIMAL
        return Finding.LOCAL_ONLY if is_stuck else otherwise
    # The optimum lies between the bound and the best value, and `reaches` is monotone in it.
    if solution.value is not None and reaches(solution.bound):
        return Finding.OPTIMAL if result.value_is_right else Finding.WRONG_VALUE
    if solution.value is None or reaches(solution.value) or verdict.is_local is None:
        return Finding.UNDECIDED
    return Finding.LOCAL_ONLY if is_stuck else Finding.NOT_OPTIMAL
