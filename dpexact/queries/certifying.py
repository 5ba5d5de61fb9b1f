"""`certify`: whether a given point is a local or a global optimum."""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import nullcontext, suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal

from ..certificates.claims import Claim
from ..certificates.results import Verdict, verdict_from
from ..errors import InputError
from ..exact.hulls import plus
from ..model.graph import Point
from ..model.input.points import as_point
from ..model.problem import Problem, as_problem, graph_of
from ..rationals import Floats, brief, check_floats
from ..search.clock import Clock, ProgressCallback, SideClock, Stop
from ..search.context import Context, Options
from ..search.driver import Search
from ..search.incumbent import Incumbent
from ..search.system import System
from .answering import (
    Proved,
    answer,
    bound_claims,
    finished,
    normalised,
    point_along,
    point_claim,
    unbounded_claim,
)
from .snapping import Neighbourhood

_NEAR = Fraction(1, 10**6)  # the tolerance within which a point just misses an optimum
_NODES_FOR_THE_HINT = 1000  # the verdict on that optimum is only a hint, so its search is short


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
    """Prove or refute that a point is an optimum, and return a `Verdict`.

    problem: a Problem, or a CVXPY, PuLP or Pyomo model.
    point: a value for each variable, in order or by name. It is taken exactly, with no tolerance:
        to grade a solver's floats, use `audit`. If it just misses an optimum, the verdict on that
        optimum is in `nearby`.
    scope: "global" decides both `is_local` and `is_global`; "local" makes no global search.
    time_limit, executor, progress: as in `solve`. What is undecided when time runs out is None.
    floats: with "decimal", a float in the point or the model is the decimal that it prints as.

    >>> import dpexact as dp
    >>> verdict = dp.certify(dp.parse("minimize min(|x - 2|, |x| + 1)"), [0])
    >>> verdict.is_local, verdict.is_global
    (True, False)
    """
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


def judge(
    problem: Problem, point: Point, is_global: bool, clock: Clock, executor: Executor | None = None
) -> Verdict:
    """The verdict on an exact point: locally, and with `is_global` everywhere."""

    def find(options: Options) -> list[Proved]:
        return _Judge(problem, point, clock, options).claims(is_global)

    certificate = answer(graph_of(problem), clock, executor, find, needs_point=True)
    assert certificate is not None
    verdict = verdict_from(problem, certificate, "global" if is_global else "local")
    return finished(
        verdict, clock, (verdict.is_global if is_global else verdict.is_local) is not None
    )


class _Judge:
    def __init__(self, problem: Problem, point: Point, clock: Clock, options: Options) -> None:
        self.graph, self.point = graph_of(problem), point
        self.clock, self.options = clock, options
        self.values = self.graph.values(point)
        self.value = self.values[self.graph.objective]

    def claims(self, is_global: bool) -> list[Proved]:
        if self.graph.violated(self.values):
            return [(point_claim(self.graph, self.point, self.values), None)]
        # A global proof settles the local question too, so leave time for one.
        with self.clock.half() if is_global else nullcontext():
            near = self._search(False)
        if near is None:
            return [(self._claim("feasible"), None)]
        if direction := self._direction(near):
            better = point_along(self.graph, self.point, direction, self.value, Fraction(1, 2))
            claim = Claim(kind="not_local", point=self.point, value=self.value, direction=direction)
            return [(claim, None), self._not_global(better)]
        is_local = near.bound == near.incumbent.value
        if not is_global:
            return self._so_far(near, is_local)
        if is_local and self._holds_everywhere(near):
            return [(self._claim("global_optimum"), near)]
        if (far := self._search(True)) is None:
            return self._so_far(near, is_local)
        if ray := far.incumbent.ray:
            claim = unbounded_claim(self.graph, *ray)
            better = point_along(self.graph, *ray, self.value, Fraction(2))
            return [*self._so_far(near, is_local), self._not_global(better), (claim, None)]
        if far.incumbent.point is not None and far.incumbent.point != self.point:
            return [*self._so_far(near, is_local), self._not_global(far.incumbent.point)]
        if far.bound == far.incumbent.value:
            return [(self._claim("global_optimum"), far)]
        return [*self._so_far(near, is_local), *bound_claims(far)]

    def _holds_everywhere(self, near: Search) -> bool:
        """A local proof is a global one, unless it holds integers still or splits a maximum."""
        if self.graph.integers or near.system.is_nonconvex:
            return False
        with suppress(Stop):
            return not any("split" in step for step in near.steps())
        return False

    def _claim(self, kind: str) -> Claim:
        return Claim(kind=kind, point=self.point, value=self.value)

    def _so_far(self, near: Search, is_local: bool) -> list[Proved]:
        if is_local:
            return [(self._claim("local_optimum"), near)]
        return [(self._claim("feasible"), None)]

    def _search(self, is_global: bool) -> Search | None:
        """None if time runs out while the system is being set up."""
        try:
            if is_global:
                system = System(self.graph, clock=self.clock, start=self.point)
            else:
                system = System.near(self.graph, self.values, self.clock)
        except Stop:
            return None
        incumbent = Incumbent(system)
        incumbent.offer(self.point)
        incumbent.first_will_do = is_global
        return Search(Context(incumbent, self.clock, self.options), not is_global).run()

    def _direction(self, near: Search) -> Point | None:
        """Around the point the problem is a cone: a ray of it, or any better point, will do."""
        if near.incumbent.ray:
            return normalised(self.graph, near.incumbent.ray[1])
        if near.incumbent.point is None or near.incumbent.point == self.point:
            return None
        return normalised(self.graph, plus(near.incumbent.point, self.point, -1))

    def _not_global(self, better: Point) -> Proved:
        value = self.graph.values(better)[self.graph.objective]
        return replace(self._claim("not_global"), better_point=better, better_value=value), None
