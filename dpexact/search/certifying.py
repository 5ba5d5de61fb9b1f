"""Whether a given point is a local or a global optimum."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from fractions import Fraction

from ..certificates.certificate import issue
from ..certificates.claims import Claim
from ..certificates.results import Verdict, verdict_from
from ..errors import SearchError
from ..model.graph import Point
from ..model.problem import Problem, graph_of
from .clock import Clock
from .engine import Search
from .solving import Proved, bound_claims, distrusting, unbounded_claim
from .system import System

_MOST_SQUARINGS = 23  # a step of 2^(2^23) is past what a certificate can hold


def judge(
    problem: Problem, point: Point, is_global: bool, clock: Clock, executor: Executor | None = None
) -> Verdict:
    """The verdict on an exact point: locally, and with `is_global` everywhere."""

    def attempt(workers: Executor | None) -> Verdict:
        claims = _Judge(problem, point, clock, workers).claims(is_global)
        return verdict_from(problem, issue(graph_of(problem), claims))

    return distrusting(executor, attempt)


class _Judge:
    def __init__(
        self, problem: Problem, point: Point, clock: Clock, executor: Executor | None
    ) -> None:
        self.graph, self.point, self.clock, self.executor = graph_of(problem), point, clock, executor
        self.values = self.graph.values(point)
        self.value = self.values[self.graph.objective]

    def claims(self, is_global: bool) -> list[Proved]:
        if violated := self.graph.violated(self.values):
            claim = Claim(
                kind="not_feasible", point=self.point, value=self.value, constraint=violated[0]
            )
            return [(claim, None)]
        # A global proof settles the local question too, so leave time for one.
        saved = self.clock.remaining() / 2 if is_global and self.clock.deadline < math.inf else 0
        with self.clock.shifted(-saved):
            near = self._search(System.near(self.graph, self.values))
        if direction := self._direction(near):
            better = self._along(self.point, direction, Fraction(1, 2))
            claim = Claim(kind="not_local", point=self.point, value=self.value, direction=direction)
            return [(claim, None), self._not_global(better)]
        is_local = near.bound == near.incumbent.value
        if not is_global:
            return self._so_far(near, is_local)
        far = self._search(System(self.graph))
        if far.unbounded:
            claim = unbounded_claim(self.graph, far.unbounded.point, far.unbounded.ray)
            better = self._along(far.unbounded.point, far.unbounded.ray, Fraction(2))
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

    def _search(self, system: System) -> Search:
        search = Search(system, self.clock, [self.point])
        search.incumbent.stop_when_improved = True
        return search.run(self.executor)

    def _direction(self, near: Search) -> Point | None:
        """Around the point the problem is a cone, so any better point of it gives a direction."""
        target = near.incumbent.point
        if near.unbounded:
            start, ray = near.unbounded.point, near.unbounded.ray
            target = _first_better(near.system, start, ray, Fraction(2), self.value)
        if target is None or target == self.point:
            return None
        offsets = [there - here for there, here in zip(target, self.point, strict=True)]
        largest = max(map(abs, offsets))
        return tuple(offset / largest for offset in offsets)

    def _along(self, start: Point, direction: Point, factor: Fraction) -> Point:
        return _first_better(System(self.graph), start, direction, factor, self.value)

    def _not_global(self, better: Point) -> Proved:
        value = self.graph.values(better)[self.graph.objective]
        claim = Claim(
            kind="not_global",
            point=self.point,
            value=self.value,
            better_point=better,
            better_value=value,
        )
        return claim, None


def _first_better(
    system: System, start: Point, direction: Point, factor: Fraction, value: Fraction
) -> Point:
    """A feasible point that beats `value`, trying steps 1, factor, factor^2, factor^4, ..."""
    step = Fraction(1)
    for _ in range(_MOST_SQUARINGS):
        point = tuple(each + step * slope for each, slope in zip(start, direction, strict=True))
        found = system.value_if_feasible(point)
        if found is not None and found < system.sign * value:
            return point
        step = factor if step == 1 else step * step
    raise SearchError("no better point lies along the direction that the search found")
