"""`solve`: the exact optimum, or a proof that there is none."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any, TypeVar

from ..certificates.certificate import Certificate, issue
from ..certificates.claims import Claim, Step
from ..certificates.results import Solution, solution_from
from ..collector import collector_paused
from ..errors import InputError, SearchError
from ..exact.hulls import plus
from ..model.foreign import as_problem
from ..model.graph import Graph, Point
from ..model.points import as_point
from ..model.problem import Problem, graph_of
from ..rationals import brief, exact_text, rational
from ..search.clock import Clock, ProgressCallback, Stop
from ..search.driver import Means, Search
from ..search.incumbent import Incumbent
from ..search.system import System

_MOST_SQUARINGS = 23  # a step of 2^(2^23) is past what a certificate can hold

T = TypeVar("T")
Proved = tuple[Claim, list[Step] | None]


def solve(
    problem: Problem | Any,
    start: object = None,
    time_limit: float | None = None,
    executor: Executor | None = None,
    *,
    progress: ProgressCallback | None = None,
    gap: object = None,
) -> Solution:
    """Find a global optimum with its proof, or prove the problem unbounded or infeasible.

    `start` is a hint, and need not be feasible. After `time_limit` seconds, or once `progress`
    returns a true value, the result is "undecided", with the best point and bound so far. With
    `gap`, the search may end once the bound is within gap * max(1, |value|) of the best value.
    A CVXPY, PuLP or Pyomo model may stand for the problem.
    """
    clock, problem = Clock(time_limit, progress), as_problem(problem)
    starts = [] if start is None else [as_point(graph_of(problem).variables, start)]
    return solve_from(problem, starts, clock, executor, None if gap is None else _share(gap))


def solve_from(
    problem: Problem,
    starts: list[Point],
    clock: Clock,
    executor: Executor | None = None,
    gap: Fraction | None = None,
) -> Solution:
    graph = graph_of(problem)
    start = starts[0] if starts else None
    starts = [*starts, (Fraction(0),) * len(graph.variables)]

    def attempt(means: Means) -> Certificate | None:
        try:
            with clock.grace(), collector_paused():
                system = System(graph, clock=clock, start=start)
        except Stop:
            return _first_feasible(graph, starts)
        incumbent = Incumbent(system, gap=gap or Fraction(0))
        # One LP leaves little garbage, but a long search of a tree might leave much.
        with contextlib.nullcontext() if system.nonconvex else collector_paused():
            for point in starts:
                incumbent.offer(point)
            claims = _claims(graph, Search(incumbent, clock, means).run())
            with collector_paused():
                return issue(graph, claims) if claims else None

    return solution_from(problem, distrusting(executor, attempt), gap)


def _first_feasible(graph: Graph, points: list[Point]) -> Certificate | None:
    for point in points:
        if not graph.violated(values := graph.values(point)):
            claim = Claim(kind="feasible", point=point, value=values[graph.objective])
            return issue(graph, [(claim, None)])
    return None


def _share(gap: object) -> Fraction:
    with contextlib.suppress(InputError):
        if not isinstance(gap, bool) and (share := rational(gap, "decimal")) >= 0:
            return share
    shown = exact_text(gap) if isinstance(gap, Fraction) else brief(gap)
    raise InputError(f"gap must be a number, 0 or more, such as 0.01 for 1%, not {shown}")


def distrusting(executor: Any, attempt: Callable[[Means], T]) -> T:
    """Make the attempt. If the checker refuses it, try again without the workers, and then
    without halving, whose floats could have been rounded further than was allowed for."""
    if hasattr(executor, "get_executor"):  # a Dask Client, whose own futures are of another kind
        executor = executor.get_executor()
    if executor is not None:
        if not hasattr(executor, "submit"):
            raise InputError(
                f"executor must be a concurrent.futures.Executor, not {brief(executor)}"
            )
        with contextlib.suppress(SearchError):
            return attempt(Means(executor))
    with contextlib.suppress(SearchError):
        return attempt(Means())
    return attempt(Means(halving=False))


def point_along(
    graph: Graph, start: Point, direction: Point, level: Fraction, factor: Fraction
) -> Point:
    """A feasible point that beats the level, trying the steps 1, factor, factor^2, factor^4..."""
    step, direction = Fraction(1), normalised(direction)
    for _ in range(_MOST_SQUARINGS):
        values = graph.values(point := plus(start, direction, step))
        if graph.sign * (values[graph.objective] - level) < 0 and not graph.violated(values):
            return point
        step = factor if step == 1 else step * step
    raise SearchError("no better point lies along the direction that the search found")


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
