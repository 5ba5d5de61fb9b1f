"""One point against one solved problem, or against the optima around it."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..certificates.certificate import issue, merge, proof_steps
from ..certificates.claims import Claim
from ..certificates.results import Solution, Status, Verdict, verdict_from
from ..exact.hulls import plus
from ..model.graph import Graph, Point
from ..model.problem import Problem, graph_of, problem_of
from ..queries.certifying import judge
from ..queries.solving import solve_from
from ..search.clock import Clock, Stop
from .findings import Finding, allowance
from .snapping import Neighbourhood, radius_at
from .variants import boxed, largest_violation

_WIDENING = 10  # small, so that a box seldom takes in another valley before the point's own


class Grade(NamedTuple):
    finding: Finding
    verdict: Verdict
    reference: Solution | None = None  # what the point was measured against


@dataclass(frozen=True)
class Grader:
    """Violations are always those of `graph`, the problem as stated."""

    graph: Graph
    is_claimed: bool  # whether the solver said that its point is optimal
    tolerance: Fraction
    clock: Clock
    executor: Executor | None

    def solved(self, graph: Graph, *starts: Point) -> Solution:
        """The settled solution of a variant of the problem. Raises Stop if time runs out."""
        solution = solve_from(problem_of(graph), list(starts), self.clock, self.executor)
        if solution.status is Status.UNDECIDED:
            raise Stop
        return solution

    def is_tolerated(self, point: Point) -> bool:
        return largest_violation(self.graph, point) <= self.tolerance

    def snap(self, problem: Problem, point: Point, solved: Solution | None = None) -> Verdict:
        """The local verdict on the point, its snap, or the best point near: the first optimum."""
        graph, clock = graph_of(problem), self.clock
        with clock.grace():
            # Each verdict has the checker read the whole problem, so ask for none in vain.
            if not self.tolerance or not clock.remaining():
                return judge(problem, point, False, clock)
            if not graph.violated(graph.values(point)):
                own = judge(problem, point, False, clock)
                if own.is_local or not clock.remaining():
                    return own
            around = Neighbourhood(graph, point, self.tolerance)
            snapped = judge(problem, around.snapped(clock), False, clock)
        if snapped.is_local is not False or not clock.remaining():
            return snapped
        best = solved.point if solved is not None and solved.status is Status.OPTIMAL else None
        if best is None or any(abs(each) > around.radius for each in plus(best, point, -1)):
            box = problem_of(boxed(graph, point, [around.radius] * len(point)))
            best = solve_from(box, [snapped.point], clock).point
        if best is not None:
            nearby = judge(problem, best, False, clock)
            if nearby.is_local or not snapped.feasible:
                return nearby
        return snapped

    def globally(self, point: Point, reference: Solution, local: Verdict | None = None) -> Grade:
        if local is None:
            local = self.snap(reference.problem, point, reference)
        if reference.status is Status.UNBOUNDED and local.is_global is None:
            local = judge(reference.problem, local.point, True, self.clock)
        verdict = _placed(local, reference)
        return Grade(self._finding(point, reference, verdict), verdict, reference)

    def locally(self, point: Point, problem: Problem, verdict: Verdict | None = None) -> Grade:
        """Optimal if a local optimum nearby is better by no more than the tolerance allows."""
        if verdict is None:
            verdict = self.snap(problem, point)
        if not self.is_tolerated(point):
            return Grade(Finding.INFEASIBLE_POINT, verdict)
        graph, radius = graph_of(problem), radius_at(point, self.tolerance)
        # On a gentle slope the optimum can be far away and still hardly better.
        farthest = max([Fraction(1), *map(abs, point), abs(verdict.value)])
        best = verdict
        while best.is_local is False and self.tolerance and radius < farthest:
            radius *= _WIDENING
            found = self.solved(boxed(graph, point, [radius] * len(point)), best.point).point
            if found is not None:
                best = judge(problem, found, False, self.clock)
                if not self._reaches(point, best.value):
                    return Grade(Finding.NOT_OPTIMAL, verdict)
        if best.is_local is None:
            return Grade(Finding.UNDECIDED, verdict)
        is_flat = bool(self.tolerance) and best.feasible
        is_right = (best.is_local or is_flat) and self._reaches(point, best.value)
        finding = Finding.OPTIMAL if is_right else Finding.NOT_OPTIMAL
        return Grade(finding, best if best.is_local else verdict)

    def _reaches(self, point: Point, level: Fraction | None) -> bool:
        if level is None:
            return False
        value = self.graph.values(point)[self.graph.objective]
        return self.graph.sign * (value - level) <= allowance(self.tolerance, level)

    def _finding(self, point: Point, solution: Solution, verdict: Verdict) -> Finding:
        if solution.status is Status.INFEASIBLE:
            return Finding.WRONG_STATUS if self.is_claimed else Finding.INFEASIBLE_POINT
        if not self.is_tolerated(point):
            return Finding.INFEASIBLE_POINT
        is_stuck = verdict.is_local and not verdict.is_global
        is_stuck = is_stuck and self._reaches(point, verdict.value)
        if solution.status is Status.UNBOUNDED:
            otherwise = Finding.WRONG_STATUS if self.is_claimed else Finding.NOT_OPTIMAL
            return Finding.LOCAL_ONLY if is_stuck else otherwise
        # The optimum lies between the bound and the best value, and reaching is monotone in it.
        if solution.value is not None and self._reaches(point, solution.bound):
            return Finding.OPTIMAL
        is_open = solution.value is None or self._reaches(point, solution.value)
        if is_open or verdict.is_local is None:
            return Finding.UNDECIDED
        return Finding.LOCAL_ONLY if is_stuck else Finding.NOT_OPTIMAL


def _placed(local: Verdict, solution: Solution) -> Verdict:
    """The local verdict, completed by what the global search proved."""
    graph, better, best = graph_of(local.problem), solution.point, solution.value
    if local.is_global is not None or solution.certificate is None or best is None:
        return local
    if graph.sign * (best - local.value) < 0:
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
