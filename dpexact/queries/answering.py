"""From a search to a checked certificate, within the time limit, with one more try if refused."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from ..certificates.certificate import Certificate, issue, merge
from ..certificates.claims import Claim
from ..certificates.results import Solution, Status
from ..collector import collector_paused
from ..errors import InputError, SearchError
from ..exact.hulls import plus
from ..model.graph import Graph, Point
from ..rationals import brief
from ..search.budget import seconds_to_read
from ..search.clock import Clock, Stop
from ..search.context import Options
from ..search.driver import Search
from ..search.statistics import LOG

_MOST_SQUARINGS = 23  # a step of 2^(2^23) is past what a certificate can hold
# A check that runs late gives way to a cheaper one. These are the shares of the clock's slack by
# which each must end: of the claims as found, then of the root's bound, and last of the points.
_ENDS, _LAST_END = (0.5, 0.75), 0.9

T = TypeVar("T")
Proved = tuple[Claim, Search | None]  # a claim, and the search that can write its proof


def answer(
    graph: Graph,
    clock: Clock,
    executor: Any,
    find: Callable[[Options], list[Proved]],
    needs_point: bool = False,
) -> Certificate | None:
    """The certificate of what `find` claims, or of as much of it as there is time to check.

    If the checker refuses it, the search runs again: without the workers, and then without the
    rules that rest on a margin for rounding errors. With `needs_point`, the claims about points
    are checked even past the time limit.
    """
    executor, reading = _usable(executor), seconds_to_read(graph, clock)

    def attempt(options: Options) -> Certificate | None:
        checking = _Checking(graph, clock, reading, needs_point)
        # Time for the checker to read the problem twice: for a proof, and for the points alone.
        # With no objective there is no bound to stop for, so nothing is kept.
        has_objective = bool(graph.form(graph.objective).nodes)
        kept = 2.2 * reading - 0.4 * clock.slack if has_objective else 0
        # Floats only guide the search, so their overflow is no concern of the user's.
        with clock.keeping(kept), np.errstate(all="ignore"):
            claims = find(options._replace(check_bound=checking.check_bound))
        return checking.certificate(claims)

    retries = [(Options(executor), "without the workers")] if executor else []
    for options, remedy in [*retries, (Options(), "with exact rules alone")]:
        try:
            return attempt(options)
        except SearchError as error:
            clock.tally.report_failure(f"{error}. The search runs again {remedy}")
    return attempt(Options(is_cautious=True))


def optimum_of(solution: object, purpose: str) -> tuple[Point, Fraction]:
    """The optimal point and value, for a query that starts from the result of `solve`."""
    if not isinstance(solution, Solution):
        raise InputError(
            f"expected the result of dp.solve, not a value of type {type(solution).__name__}"
        )
    if solution.status is not Status.OPTIMAL or solution.point is None or solution.value is None:
        raise InputError(f"there is no optimum to {purpose}: the status is {solution.status}")
    return solution.point, solution.value


def finished(result: T, clock: Clock, is_decided: bool, stopped: str | None = None) -> T:
    """The result with its statistics."""
    given: Any = result
    statistics = clock.statistics(given.certificate, stopped if is_decided else clock.reason)
    return replace(given, statistics=statistics)  # type: ignore[no-any-return]


def _usable(executor: Any) -> Any:
    if hasattr(executor, "get_executor"):  # a Dask Client, whose own futures are of another kind
        return executor.get_executor()
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {brief(executor)}")
    return executor


@dataclass
class _Checking:
    """`reading` is the time that the checker takes for the problem itself, if that is long."""

    graph: Graph
    clock: Clock
    reading: float
    needs_point: bool
    _bound: Certificate | None = None
    _has_tried_bound: bool = False

    def check_bound(self, search: Search) -> None:
        """Check the bound now, so that all the time that is left can go to better points."""
        self._bound, self._has_tried_bound = self._proved(bound_claims(search), True), True

    def certificate(self, claims: list[Proved]) -> Certificate | None:
        if self._has_tried_bound:
            claims = [each for each in claims if each[0].kind != "bound"]
        points = _points_alone(claims)
        found = self._proved(claims, bool(points))
        if found is None and points:
            is_brief = self.needs_point or not self.reading
            with suppress(Stop), self.clock.overtime(_LAST_END):
                found = self._issued(points, self.clock.report if is_brief else self.clock.tick)
        return merge(self.graph, [found, self._bound]) if self._bound else found

    def _proved(self, claims: list[Proved], has_points: bool) -> Certificate | None:
        """None if there is no proof among the claims, or no time for even the cheapest."""
        clock = self.clock
        for share in _ENDS:
            if not any(search for _, search in claims):
                break
            spare = self.reading - (_LAST_END - share) * clock.slack if has_points else 0
            with suppress(Stop), clock.overtime(share), clock.keeping(spare):
                return self._issued(claims, clock.tick)
            LOG.info("there was no time to check that, so less is claimed")
            claims = [*_points_alone(claims), *self._root_bounds(claims)]
        return None

    def _root_bounds(self, claims: list[Proved]) -> Iterator[Proved]:
        """The weaker bounds that take no branching. A search of another graph gives none."""
        for _, search in claims:
            if search and search.system.graph is self.graph and not search.is_local:
                before = search.bound
                search.retreat()
                if search.bound < before:
                    yield from bound_claims(search)

    def _issued(self, claims: list[Proved], tick: Callable[[], object]) -> Certificate:
        with collector_paused():
            with self.clock.tally.during("write"):
                written = [(claim, search.steps() if search else None) for claim, search in claims]
            with self.clock.tally.during("check"):
                return issue(self.graph, written, tick if self.clock.is_watched else None)


def _points_alone(claims: list[Proved]) -> list[Proved]:
    """What can be claimed with no proof to write."""
    return [
        (replace(claim, kind="feasible") if search else claim, None)
        for claim, search in claims
        if search is None or claim.point is not None
    ]


def bound_claims(search: Search) -> list[Proved]:
    if not isinstance(search.bound, Fraction):
        return []
    return [(Claim(kind="bound", value=search.system.sign * search.bound), search)]


def point_claim(graph: Graph, point: Point, values: list[Fraction]) -> Claim:
    """That the point is feasible, or the first constraint that it violates."""
    value = values[graph.objective]
    if violated := graph.violated(values):
        return Claim(kind="not_feasible", point=point, value=value, constraint=violated[0])
    return Claim(kind="feasible", point=point, value=value)


def unbounded_claim(graph: Graph, point: Point, ray: Point) -> Claim:
    value = graph.values(point)[graph.objective]
    return Claim(kind="unbounded", point=point, value=value, ray=normalised(graph, ray))


def normalised(graph: Graph, direction: Point) -> Point:
    """With 1 as its largest entry, or the least multiple of that which is whole on the integers."""
    largest = max(map(abs, direction), default=0) or 1
    scale = math.lcm(*((direction[j] / largest).denominator for j in graph.integers))
    return tuple(each * scale / largest for each in direction)


def point_along(
    graph: Graph, start: Point, direction: Point, level: Fraction, factor: Fraction
) -> Point:
    """A feasible point that beats the level, trying the steps 1, factor, factor^2, factor^4..."""
    step, direction = Fraction(1), normalised(graph, direction)
    for _ in range(_MOST_SQUARINGS):
        values = graph.values(point := plus(start, direction, step))
        if graph.sign * (values[graph.objective] - level) < 0 and not graph.violated(values):
            return point
        step = factor if step == 1 else step * step
    raise SearchError("no better point lies along the direction that the search found")
