"""Grading one point: against a problem's proved optimum, or against the local optima near it."""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from ..certificates.certificate import Certificate, issue, merge, proof_steps
from ..certificates.claims import Claim, Step
from ..certificates.results import Solution, Status, Verdict, verdict_from
from ..exact.hulls import plus
from ..model.graph import Graph, Point
from ..model.graph.reductions import with_integers_fixed
from ..model.problem import Problem, graph_of, problem_of
from ..queries.answering import point_claim
from ..queries.certifying import judge
from ..queries.snapping import Neighbourhood, radius_at
from ..queries.solving import solve_from
from ..queries.tolerances import allowance, rounded
from ..search.clock import Clock, Stop
from .findings import Finding
from .residuals import Residuals
from .variants import boxed, is_convex, spreads, violations

_WIDENING = 10  # the growth of a box; more could reach a farther local optimum before the nearest


class Grade(NamedTuple):
    finding: Finding
    verdict: Verdict
    reference: Solution | None = None  # what the point was measured against


@dataclass
class Grader:
    """The tolerance and the time of one audit. Violations are always those of `graph`, as stated.

    For every verdict and every solve the checker reads the whole problem, which on a dense one
    takes longer than the search. So each is put off until it is needed, and is not begun unless
    there is time for that reading.
    """

    graph: Graph
    is_claimed: bool  # whether the solver said that its point is optimal
    tolerance: Fraction
    clock: Clock
    executor: Executor | None
    _seconds_to_read: float = 0.0  # how long the checker took to read the problem
    _residuals: dict[Point, Residuals] = field(default_factory=dict)

    def at(self, point: Point) -> Residuals:
        if point not in self._residuals:
            self._residuals[point] = Residuals(self.graph, point, self.tolerance)
        return self._residuals[point]

    def is_tolerated(self, point: Point) -> bool:
        return self.at(point).are_tolerated()

    def evaluated(self, problem: Problem, point: Point) -> Verdict:
        """The checked value and feasibility of the point. This runs whatever the time limit."""
        claim, before = point_claim(self.graph, point, self.at(point).values), self.clock.elapsed()
        certificate = issue(self.graph, [(claim, None)])
        self._seconds_to_read = self.clock.elapsed() - before
        return verdict_from(problem, certificate, "local")

    def require_time(self) -> None:
        """Raise Stop unless there is time for the checker to read the problem once more."""
        with self.clock.grace():
            self.clock.tick()
            if self.clock.remaining() <= self._seconds_to_read:
                raise Stop

    def solved(self, graph: Graph, *starts: Point) -> Solution:
        """The settled solution of a variant of the problem. Raises Stop if time runs out."""
        self.require_time()
        solution = solve_from(problem_of(graph), list(starts), self.clock, self.executor)
        if solution.status is Status.UNDECIDED:
            raise Stop
        return solution

    def snap(self, problem: Problem, point: Point, solved: Solution | None = None) -> Verdict:
        """The verdict on the exact point that this one stands for. Raises Stop if time runs out.

        That is the first local optimum among three: the point itself, the point moved onto the
        kinks and constraints near it, and the best point within the tolerance of it.
        """
        graph = graph_of(problem)
        if solved is not None and solved.status is not Status.OPTIMAL:
            solved = None
        # In a convex problem an optimum is known by its value, so only one point needs a proof.
        level = solved.value if solved is not None and is_convex(graph) else None
        verdict_on = cache(lambda each: self._verdict(problem, each, solved))

        def is_local(each: Point) -> bool | None:
            if (value := graph.value_if_feasible(each)) is None:
                return False
            return verdict_on(each).is_local if level is None else value == level

        if not self.tolerance or is_local(point):
            return verdict_on(point)
        self.require_time()
        around = Neighbourhood(graph, point, self.tolerance)
        with self.clock.grace():
            snapped = around.snapped(self.clock)
        if is_local(snapped) is not False:
            return verdict_on(snapped)
        is_feasible = graph.value_if_feasible(snapped) is not None
        best = self._best_near(around, snapped, solved, level if is_feasible else None)
        return verdict_on(
            best if best is not None and (is_local(best) or not is_feasible) else snapped
        )

    def _best_near(
        self, around: Neighbourhood, start: Point, solved: Solution | None, level: Fraction | None
    ) -> Point | None:
        """The best point of the neighbourhood. None if it has none, or none can reach `level`."""
        graph, point, radii = around.graph, around.point, [around.radius] * len(start)
        best = None if solved is None else solved.point
        is_near = best and all(abs(each) <= around.radius for each in plus(best, point, -1))
        if best is not None and is_near and all(best[k] == point[k] for k in self.graph.integers):
            return best
        reach = spreads(graph, radii)
        misses = zip(graph.constraints, violations(graph, point), strict=True)
        if any(abs(miss) > reach[node] for (node, _), miss in misses):
            return None
        if (
            level is not None
            and abs(around.values[graph.objective] - level) > reach[graph.objective]
        ):
            return None
        self.require_time()
        return solve_from(problem_of(boxed(graph, point, radii)), [start], self.clock).point

    def _verdict(self, problem: Problem, point: Point, optimal: Solution | None) -> Verdict:
        """The local verdict. A point with the optimal value reuses the proof of that optimum."""
        if optimal is not None and graph_of(problem).value_if_feasible(point) == optimal.value:
            return verdict_from(problem, self._as_optimum(point, optimal))
        self.require_time()
        with self.clock.grace():
            return judge(problem, point, False, self.clock)

    def _as_optimum(self, point: Point, optimal: Solution) -> Certificate:
        """A certificate whose first claim is that the point is optimal."""
        assert optimal.certificate is not None
        claim = Claim(kind="global_optimum", point=point, value=optimal.value)
        if optimal.certificate.claims == (claim,):
            return optimal.certificate
        return self._issued(graph_of(optimal.problem), claim, proof_steps(optimal.certificate))

    def _issued(self, graph: Graph, claim: Claim, steps: list[Step] | None = None) -> Certificate:
        self.require_time()
        with self.clock.grace():
            return issue(graph, [(claim, steps)], self.clock.tick)

    def globally(self, point: Point, reference: Solution, verdict: Verdict | None = None) -> Grade:
        """The grade against a solution. `verdict` is that of `snap`, if it is known already."""
        if verdict is None:
            verdict = self.snap(reference.problem, point, reference)
        with suppress(Stop):
            verdict = self._with_global_claims(verdict, reference)
        return Grade(self._finding(point, reference, verdict), verdict, reference)

    def _with_global_claims(self, local: Verdict, solution: Solution) -> Verdict:
        """The local verdict, completed by what the global search proved."""
        graph, best = graph_of(local.problem), solution.value
        if local.is_global is not None:
            return local
        if solution.status is Status.UNBOUNDED:
            self.require_time()
            return judge(solution.problem, local.point, True, self.clock)
        if best is not None and graph.sign * (best - local.value) < 0:
            claim = Claim(
                kind="not_global",
                point=local.point,
                value=local.value,
                better_point=solution.point,
                better_value=best,
            )
            both = merge(graph, [local.certificate, self._issued(graph, claim)])
            return verdict_from(local.problem, both or local.certificate)
        if solution.status is Status.OPTIMAL:
            return verdict_from(local.problem, self._as_optimum(local.point, solution))
        return local

    def locally(self, point: Point, problem: Problem, verdict: Verdict | None = None) -> Grade:
        """Optimal if a local optimum nearby is better by no more than the tolerance allows."""
        if verdict is None:
            verdict = self.snap(problem, point)
        if not self.is_tolerated(point):
            return Grade(Finding.INFEASIBLE_POINT, verdict)
        graph = with_integers_fixed(graph_of(problem), rounded(self.graph, point, self.tolerance))
        radius = radius_at(point, self.tolerance)
        # On a gentle slope the optimum can be far away and still hardly better.
        farthest = max([Fraction(1), *map(abs, point), abs(verdict.value)])
        best = verdict
        while best.is_local is False and self.tolerance and radius < farthest:
            radius *= _WIDENING
            found = self.solved(boxed(graph, point, [radius] * len(point)), best.point).point
            if found is not None:
                best = self._verdict(problem, found, None)
                if not self._reaches(point, best.value):
                    return Grade(Finding.NOT_OPTIMAL, verdict)
        if best.is_local is None:
            return Grade(Finding.UNDECIDED, verdict)
        if best.is_local and self._gains_by_violation(point, best.value):
            return Grade(Finding.INFEASIBLE_POINT, best)
        is_flat = bool(self.tolerance) and best.feasible
        is_right = (best.is_local or is_flat) and self._reaches(point, best.value)
        finding = Finding.OPTIMAL if is_right else Finding.NOT_OPTIMAL
        return Grade(finding, best if best.is_local else verdict)

    def _reaches(self, point: Point, level: Fraction | None) -> bool:
        """Whether the point's value is worse than the level by no more than the tolerance."""
        if level is None:
            return False
        return self.graph.sign * (self.at(point).value - level) <= allowance(self.tolerance, level)

    def _gains_by_violation(self, point: Point, level: Fraction | None) -> bool:
        """Whether it beats the level, with a violation that only the size of its terms excuses.

        In x + 1e7 z <= 1e7 at z = 1 the terms would excuse x = 5, but not if x is the objective.
        """
        residuals = self.at(point)
        is_scaled = any(amount > self.tolerance for amount in residuals.violations)
        return level is not None and is_scaled and residuals.beats(level)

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
        # The optimum lies between the bound and the best value, and each test is monotone in it.
        if self._gains_by_violation(point, solution.value):
            is_proved = self._gains_by_violation(point, solution.bound)
            return Finding.INFEASIBLE_POINT if is_proved else Finding.UNDECIDED
        if solution.value is not None and self._reaches(point, solution.bound):
            return Finding.OPTIMAL
        is_open = solution.value is None or self._reaches(point, solution.value)
        if is_open or (verdict.is_local is None and not is_convex(self.graph)):
            return Finding.UNDECIDED
        return Finding.LOCAL_ONLY if is_stuck else Finding.NOT_OPTIMAL
