"""`solve`: the exact optimum, or a proof that there is none."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor
from fractions import Fraction
from typing import TypeVar

from ..certificates.certificate import Certificate, issue
from ..certificates.claims import Claim, Step
from ..certificates.results import Solution, solution_from
from ..errors import InputError, SearchError
from ..model.graph import Graph, Point
from ..model.points import as_point
from ..model.problem import Problem, graph_of
from ..rationals import brief
from .clock import Clock, ProgressCallback
from .engine import Search
from .system import System

T = TypeVar("T")
Proved = tuple[Claim, list[Step] | None]


def solve(
    problem: Problem,
    start: object = None,
    time_limit: float | None = None,
    executor: Executor | None = None,
    *,
    progress: ProgressCallback | None = None,
) -> Solution:
    """Find a global optimum with its proof, or prove the problem unbounded or infeasible.

    `start` is a hint, and need not be feasible. After `time_limit` seconds, or once `progress`
    returns a true value, the result is "undecided", with the best point and bound so far.
    """
    clock = Clock(time_limit, progress)
    starts = [] if start is None else [as_point(graph_of(problem).variables, start)]
    return solve_from(problem, starts, clock, executor)


def solve_from(
    problem: Problem, starts: list[Point], clock: Clock, executor: Executor | None = None
) -> Solution:
    graph = graph_of(problem)
    starts = [*starts, (Fraction(0),) * len(graph.variables)]

    def attempt(workers: Executor | None) -> Certificate | None:
        claims = _claims(graph, Search(System(graph), clock, starts).run(workers))
        return issue(graph, claims) if claims else None

    return solution_from(problem, distrusting(executor, attempt))


def distrusting(executor: Executor | None, attempt: Callable[[Executor | None], T]) -> T:
    """Make the attempt with the workers; if the checker refuses their proof, make it alone."""
    if executor is None:
        return attempt(None)
    if not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {brief(executor)}")
    try:
        return attempt(executor)
    except SearchError:
        return attempt(None)


def normalised(direction: Point) -> Point:
    largest = max(map(abs, direction), default=0) or 1
    return tuple(each / largest for each in direction)


def unbounded_claim(graph: Graph, point: Point, ray: Point) -> Claim:
    value = graph.values(point)[graph.objective]
    return Claim(kind="unbounded", point=point, value=value, ray=normalised(ray))


def bound_claims(search: Search) -> list[Proved]:
    if not isinstance(search.bound, Fraction):
        return []
    return [(Claim(kind="bound", value=search.system.sign * search.bound), search.steps())]


def _claims(graph: Graph, search: Search) -> list[Proved]:
    if search.unbounded:
        return [(unbounded_claim(graph, search.unbounded.point, search.unbounded.ray), None)]
    if search.bound == math.inf:
        return [(Claim(kind="infeasible"), search.steps())]
    point, best = search.incumbent.point, search.incumbent.value
    if not isinstance(best, Fraction):
        return bound_claims(search)
    value = search.system.sign * best
    if search.bound == best:
        return [(Claim(kind="global_optimum", point=point, value=value), search.steps())]
    return [(Claim(kind="feasible", point=point, value=value), None), *bound_claims(search)]
