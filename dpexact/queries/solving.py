"""`solve`: the exact optimum, or a proof that there is none."""

from __future__ import annotations

import contextlib
import math
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

from ..certificates.claims import Claim
from ..certificates.results import Solution, Status, solution_from
from ..certificates.statistics import GAP
from ..collector import collector_paused
from ..errors import InputError
from ..model.graph import Graph, Point
from ..model.input.points import as_point
from ..model.problem import Problem, as_problem, graph_of
from ..rationals import brief, exact_text, rational
from ..search.clock import Clock, ProgressCallback, Stop
from ..search.context import Context, Options
from ..search.driver import Search
from ..search.incumbent import Incumbent
from ..search.system import System
from .answering import Proved, answer, bound_claims, finished, point_claim, unbounded_claim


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

    problem: a Problem, or a CVXPY, PuLP or Pyomo model.
    start: a point to begin from. It is a hint, and need not be feasible.
    time_limit: seconds, after which the status is "undecided", with the best point and bound.
    executor: a concurrent.futures.Executor or a Dask Client, to take parts of a long search.
    progress: a function that is given a Progress now and then. A true result stops the search.
    gap: the search may end once the bound is within gap * max(1, |value|) of the best value.

    The result is a Solution, whose certificate the checker has accepted.

    >>> x = dp.variable("x")
    >>> dp.solve(dp.Problem(abs(x - 1) - 2 * abs(x), [x >= -1, x <= 2]))
    (x = 2) is a global minimum, with value -3.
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

    def find(options: Options) -> list[Proved]:
        pause.enter_context(collector_paused())
        try:
            with clock.grace():
                system = System(graph, clock=clock, start=start)
        except Stop:
            claims = (point_claim(graph, point, graph.values(point)) for point in starts)
            first = next((claim for claim in claims if claim.kind == "feasible"), None)
            return [] if first is None else [(first, None)]
        incumbent = Incumbent(system, gap=gap or Fraction(0))
        if system.is_discrete:  # one LP leaves little garbage, but a long search might leave much
            pause.close()
        for point in starts:
            incumbent.offer(point)
        return _claims(graph, Search(Context(incumbent, clock, options)).run())

    with contextlib.ExitStack() as pause:
        solution = solution_from(problem, answer(graph, clock, executor, find), gap)
    stopped = GAP if solution.status is Status.WITHIN_GAP else None
    return finished(solution, clock, solution.status is not Status.UNDECIDED, stopped)


def _share(gap: object) -> Fraction:
    with contextlib.suppress(InputError):
        if not isinstance(gap, bool) and (share := rational(gap, "decimal")) >= 0:
            return share
    shown = exact_text(gap) if isinstance(gap, Fraction) else brief(gap)
    raise InputError(f"gap must be a number, 0 or more, such as 0.01 for 1%, not {shown}")


def _claims(graph: Graph, search: Search) -> list[Proved]:
    point, best, ray = search.incumbent.point, search.incumbent.value, search.incumbent.ray
    if ray is not None:
        return [(unbounded_claim(graph, *ray), None)]
    if search.bound == math.inf:
        return [(Claim(kind="infeasible"), search)]
    if not isinstance(best, Fraction):
        return bound_claims(search)
    value = search.system.sign * best
    if search.bound == best:
        return [(Claim(kind="global_optimum", point=point, value=value), search)]
    return [(Claim(kind="feasible", point=point, value=value), None), *bound_claims(search)]
