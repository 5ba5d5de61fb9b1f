"""`prove`: whether a comparison holds wherever some constraints do."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..certificates.certificate import issue
from ..certificates.claims import Claim
from ..certificates.proofs import Proof, proof_from
from ..errors import InputError
from ..model.constraint_lists import listed_constraints
from ..model.expression import Constraint, all_of
from ..model.graph import Affine, Graph, Point
from ..model.problem import Problem, graph_of
from ..rationals import Floats, brief
from ..search.clock import Clock, ProgressCallback
from ..search.driver import Means, Search
from ..search.incumbent import Incumbent
from ..search.system import System
from .solving import Proved, bound_claims, distrusting, point_along


def prove(
    claim: object,
    given: Any = (),
    time_limit: float | None = None,
    executor: Executor | None = None,
    *,
    progress: ProgressCallback | None = None,
    floats: Floats = "exact",
) -> Proof:
    """Prove that a comparison holds at every point that satisfies `given`, or find one where not.

    `claim` is made with <=, >= or ==; several, in a list or an array, must all hold.
    """
    clock = Clock(time_limit, progress)
    try:
        claims = listed_constraints(claim)[0]
    except InputError:
        claims = []
    if not claims:
        raise InputError(
            "the claim must be a comparison of expressions with <=, >= or ==, or a list or array "
            f"of them, not {brief(claim)}"
        )
    single: Constraint = claims[0]
    if len(claims) > 1 or single.relation == "integer":  # all_of refuses integrality
        single = all_of(claims)
    side = abs(single.expression) if single.relation == "==" else single.expression
    problem = Problem(side, given, maximize=single.relation != ">=", floats=floats)
    return prove_bound(problem, Fraction(0), clock, executor)


def prove_bound(
    problem: Problem, level: Fraction, clock: Clock, executor: Executor | None = None
) -> Proof:
    """Whether no feasible point beats the level. The search ends once that is settled."""
    graph = graph_of(problem)

    def attempt(means: Means) -> Proof:
        claims = _claims(graph, level, clock, means)
        return proof_from(problem, level, issue(graph, claims) if claims else None)

    return distrusting(executor, attempt)


def _claims(graph: Graph, level: Fraction, clock: Clock, means: Means) -> list[Proved]:
    search = _first_below(System(graph), graph.sign * level, clock, means)
    point = search.incumbent.point
    if search.unbounded:
        start, ray = search.unbounded.point, search.unbounded.ray
        point = point_along(graph, start, ray, level, Fraction(2))
    if point is not None:
        return [_feasible(graph, point)]
    if search.bound < graph.sign * level:
        return bound_claims(search)
    point = search.incumbent.any_feasible
    if point is None:  # so it may hold only because nothing satisfies the constraints
        other = _first_below(System(_without_objective(graph)), math.inf, clock, means)
        if other.bound == math.inf:
            return [(Claim(kind="infeasible"), other.steps())]
        point = other.incumbent.point
    return [*bound_claims(search), *([] if point is None else [_feasible(graph, point)])]


def _first_below(system: System, level: Fraction | float, clock: Clock, means: Means) -> Search:
    incumbent = Incumbent(system, level)
    search = Search(incumbent, clock, means)
    if incumbent.offer((Fraction(0),) * system.variable_count):
        return search
    incumbent.stop_when_improved = True
    return search.run()


def _without_objective(graph: Graph) -> Graph:
    """The same nodes under the same numbers, so that a proof of infeasibility serves both."""
    return replace(graph, nodes=(*graph.nodes, Affine.of({})), objective=len(graph.nodes))


def _feasible(graph: Graph, point: Point) -> Proved:
    return Claim(kind="feasible", point=point, value=graph.values(point)[graph.objective]), None
