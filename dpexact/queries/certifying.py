"""Whether a given point is a local or a global optimum."""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction

from ..certificates.certificate import issue
from ..certificates.claims import Claim
from ..certificates.results import Verdict, verdict_from
from ..exact.hulls import plus
from ..model.graph import Graph, Point
from ..model.problem import Problem, graph_of
from ..search.clock import Clock, Stop
from ..search.driver import Means, Search
from ..search.incumbent import Incumbent
from ..search.system import System
from .solving import Proved, bound_claims, distrusting, normalised, point_along, unbounded_claim


def judge(
    problem: Problem, point: Point, is_global: bool, clock: Clock, executor: Executor | None = None
) -> Verdict:
    """The verdict on an exact point: locally, and with `is_global` everywhere."""

    def attempt(means: Means) -> Verdict:
        claims = _Judge(problem, point, clock, means).claims(is_global)
        scope = "global" if is_global else "local"
        return verdict_from(problem, issue(graph_of(problem), claims), scope)

    return distrusting(executor, attempt)


def point_claim(graph: Graph, point: Point, values: list[Fraction]) -> Claim:
    """That the point is feasible, or the first constraint that it violates."""
    value = values[graph.objective]
    if violated := graph.violated(values):
        return Claim(kind="not_feasible", point=point, value=value, constraint=violated[0])
    return Claim(kind="feasible", point=point, value=value)


class _Judge:
    def __init__(self, problem: Problem, point: Point, clock: Clock, means: Means) -> None:
        self.graph, self.point = graph_of(problem), point
        self.clock, self.means = clock, means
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
        # Only a split can tell the active arguments from the others.
        if (
            is_local
            and not near.system.nonconvex
            and not any("split" in step for step in near.steps())
        ):
            return [(self._claim("global_optimum"), near.steps())]
        if (far := self._search(True)) is None:
            return self._so_far(near, is_local)
        if far.unbounded:
            claim = unbounded_claim(self.graph, far.unbounded.point, far.unbounded.ray)
            start, ray = far.unbounded.point, far.unbounded.ray
            better = point_along(self.graph, start, ray, self.value, Fraction(2))
            return [*self._so_far(near, is_local), self._not_global(better), (claim, None)]
        if far.incumbent.point is not None and far.incumbent.point != self.point:
            return [*self._so_far(near, is_local), self._not_global(far.incumbent.point)]
        if far.bound == far.incumbent.value:
            return [(self._claim("global_optimum"), far.steps())]
        return [*self._so_far(near, is_local), *bound_claims(far)]

    def _claim(self, kind: str) -> Claim:
        return Claim(kind=kind, point=self.point, value=self.value)

    def _so_far(self, near: Search, is_local: bool) -> list[Proved]:
        if is_local:
            return [(self._claim("local_optimum"), near.steps())]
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
        incumbent.stop_when_improved = is_global
        # Around the point all kinks meet, so halving could never part them.
        means = self.means if is_global else self.means._replace(halving=False)
        return Search(incumbent, self.clock, means).run()

    def _direction(self, near: Search) -> Point | None:
        """Around the point the problem is a cone: a ray of it, or any better point, will do."""
        if near.unbounded:
            return normalised(near.unbounded.ray)
        if near.incumbent.point is None or near.incumbent.point == self.point:
            return None
        return normalised(plus(near.incumbent.point, self.point, -1))

    def _not_global(self, better: Point) -> Proved:
        value = self.graph.values(better)[self.graph.objective]
        return replace(self._claim("not_global"), better_point=better, better_value=value), None
