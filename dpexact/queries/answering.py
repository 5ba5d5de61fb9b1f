"""From a search to a checked certificate, within the time limit, with one more try if refused."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

from ..certificates.certificate import Certificate, issue
from ..certificates.claims import Claim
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
# Shares of the clock's slack by which a check must end: of the claims as they were found, of a
# bound that takes no branching, and of the points alone.
_ENDS = 0.6, 0.75, 0.9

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
    rules whose floats could have been rounded further than was allowed for.
    """
    attempts = {Options(_usable(executor)): "", Options(): "without the workers"}
    attempts[Options(is_cautious=True)] = "with exact rules alone"
    tries = list(attempts)
    # A proof about a large problem takes half as long again as reading it. The slack covers some.
    kept = 1.5 * seconds_to_read(graph, clock) - 0.3 * clock.slack

    def attempt(options: Options) -> Certificate | None:
        with clock.keeping(kept):
            claims = find(options)
        return _checked(graph, clock, claims, needs_point)

    for options, following in zip(tries, tries[1:], strict=False):
        try:
            return attempt(options)
        except SearchError as error:
            clock.tally.report_failure(f"{error}. The search runs again {attempts[following]}")
    return attempt(tries[-1])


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


def _checked(
    graph: Graph, clock: Clock, claims: list[Proved], needs_point: bool
) -> Certificate | None:
    for attempt, share in enumerate(_ENDS):
        if attempt:
            LOG.info("there was no time to check that, so less is claimed")
            claims = _weaker(claims, keeps_bound=attempt == 1)
        has_proofs = any(search for _, search in claims)
        with suppress(Stop), clock.overtime(share if has_proofs else _ENDS[-1]):
            return _issued(
                graph, clock, claims, clock.tick if has_proofs or not needs_point else clock.report
            )
        if not has_proofs:
            break
    return None


def _issued(
    graph: Graph, clock: Clock, claims: list[Proved], tick: Callable[[], Any]
) -> Certificate | None:
    if not claims:
        return None
    with collector_paused():
        with clock.tally.during("write"):
            written = [(claim, search.steps() if search else None) for claim, search in claims]
        with clock.tally.during("check"):
            return issue(graph, written, tick)


def _weaker(claims: list[Proved], keeps_bound: bool) -> list[Proved]:
    """The points, and perhaps the bound that the root alone proves."""
    weaker: list[Proved] = []
    for claim, search in claims:
        if search is None or claim.point is not None:
            weaker.append((replace(claim, kind="feasible") if search else claim, None))
        if search and keeps_bound and not search.is_local:
            before = search.bound
            search.retreat()
            weaker += bound_claims(search) if search.bound < before else []
    return weaker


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
