"""`certify`: the exact verdict, and for a near miss a pointer to the optimum beside it."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal

from ..certificates.results import Verdict
from ..errors import InputError
from ..model.input.points import as_point
from ..model.problem import Problem, as_problem, graph_of
from ..queries.certifying import judge
from ..rationals import Floats, brief, check_floats
from ..search.clock import Clock, ProgressCallback, SideClock
from .snapping import Neighbourhood

_NEAR = Fraction(1, 10**6)
_NODES_FOR_THE_HINT = 1000


def certify(
    problem: Problem | Any,
    point: object,
    scope: Literal["global", "local"] = "global",
    time_limit: float | None = None,
    executor: Executor | None = None,
    *,
    progress: ProgressCallback | None = None,
    floats: Floats = "exact",
) -> Verdict:
    """Prove or refute that a point is a local and, unless scope="local", a global optimum."""
    check_floats(floats)
    clock, problem = Clock(time_limit, progress), as_problem(problem, floats)
    graph, is_global = graph_of(problem), is_global_scope(scope)
    verdict = judge(problem, as_point(graph.variables, point, floats), is_global, clock, executor)
    if verdict.is_local is not False or not clock.remaining():
        return verdict
    around = Neighbourhood(graph, verdict.point, _NEAR)
    if not around.misses_a_wall:
        return verdict
    nearby = judge(problem, around.snapped(clock), is_global, SideClock(clock, _NODES_FOR_THE_HINT))
    return replace(verdict, nearby=nearby) if nearby.is_local else verdict


def is_global_scope(scope: object) -> bool:
    if scope not in ("global", "local"):
        raise InputError(f'scope must be "global" or "local", not {brief(scope)}')
    return scope == "global"
