"""`audit(problem, solution=...)`: an earlier solution in place of solving again.

Its proofs are believed only for the very problem that its certificate states. But one model can be
translated in more than one way: CVXPY's `sum_largest` may be spelled out in maxima, or be a rank.
So where the two problems differ in form and not in value, the optimum is proved afresh, starting
from the solution's point. Comparing values only tells a caller's mistake; no verdict rests on it.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction

from ..certificates.certificate import merge, proof_graph, verify
from ..certificates.results import Solution, Status, solution_from
from ..errors import InputError
from ..model.graph import Graph, Point
from ..model.graph.comparison import first_difference
from ..model.input.names import constraint_title
from ..model.problem import Problem, graph_of, problem_of
from ..queries.solving import solve_from
from ..rationals import brief
from ..search.clock import Clock, SideClock, Stop

_SAMPLE_SCALES = [Fraction(10) ** power for power in (0, 1, 2, -2, 4, 8)]
_NODES_IF_UNDECIDED = 200  # what was not solved before may be out of reach now too


def reused(solution: object, problem: Problem, clock: Clock, executor: Executor | None) -> Solution:
    """A checked solution of the problem. Use its `problem`, whose nodes are as the proofs number
    them. It is an InputError if the given solution is of another problem."""
    if not isinstance(solution, Solution):
        raise InputError(f"solution must be a result of solve, not {brief(solution)}")
    graph, certificate = graph_of(problem), solution.certificate
    if certificate is None:
        _require_the_same(graph, graph_of(solution.problem), _samples(graph))
        return solution_from(problem, None)
    try:
        with clock.grace():
            claims = verify(certificate, clock.tick)
    except Stop:
        return solution_from(problem, None)
    numbered = proof_graph(certificate)
    if numbered is not None and (numbered is graph or not first_difference(numbered, graph)):
        if (numbered.names, numbered.floats) != (graph.names, graph.floats):
            numbered = replace(numbered, names=graph.names, floats=graph.floats)
        return solution_from(problem_of(numbered), merge(numbered, [certificate]))

    stated, starts = graph_of(certificate.problem), [each.point for each in claims if each.point]
    _require_the_same(graph, stated, [*starts, *_samples(graph)])
    if solution_from(certificate.problem, certificate).status is Status.UNDECIDED:
        clock, executor = SideClock(clock, _NODES_IF_UNDECIDED), None
    fresh = solve_from(problem, starts, clock, executor)
    # Two problems that agree at both of their optima have the same optimal value.
    _require_the_same(graph, stated, [] if fresh.point is None else [fresh.point])
    return fresh


def _require_the_same(graph: Graph, stated: Graph, points: Iterable[Point]) -> None:
    """Raise unless the problems have the same form, or the same values at each of the points."""
    if (difference := first_difference(graph, stated)) is None:
        return
    if _outline(graph) == _outline(stated):
        difference = _difference_in_value(graph, stated, points)
    if difference is not None:
        raise InputError(f"the solution is of another problem: they differ in {difference}")


def _outline(graph: Graph) -> object:
    kinds = ["<=" if relation == ">=" else relation for _, relation in graph.constraints]
    return graph.variables, graph.maximize, kinds


def _difference_in_value(graph: Graph, stated: Graph, points: Iterable[Point]) -> str | None:
    for point in points:
        pairs = zip(_values(graph, point), _values(stated, point), strict=True)
        for place, (ours, theirs) in enumerate(pairs):
            if ours != theirs:
                return constraint_title(graph, place - 1) if place else "the objective"
    return None


def _values(graph: Graph, point: Point) -> Iterator[Fraction]:
    """The objective, and then each constraint's side, whichever way round it is written."""
    values = graph.values(point)
    yield values[graph.objective]
    for node, relation in graph.constraints:
        value = values[node]
        yield abs(value) if relation == "==" else -value if relation == ">=" else value


def _samples(graph: Graph) -> Iterator[Point]:
    """The same points in every run: at each scale a random one, and its opposite."""
    rng = random.Random(0)
    for scale in _SAMPLE_SCALES:
        point = tuple(scale * Fraction(rng.randint(-9999, 9999), 1009) for _ in graph.variables)
        yield from (point, tuple(-each for each in point))
