"""`prove`: whether a comparison holds wherever some constraints do."""

from __future__ import annotations

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

from ..certificates.claims import Claim
from ..certificates.proofs import Proof, proof_from
from ..errors import InputError
from ..model.expressions.classes import Constraint, all_of
from ..model.graph import Graph, Point
from ..model.graph.reductions import without_objective
from ..model.input.constraint_lists import listed_constraints
from ..model.input.containers import is_collection
from ..model.problem import Problem, graph_of
from ..rationals import Floats, brief
from ..search.clock import Clock, ProgressCallback, Stop
from ..search.context import Context, Options
from ..search.driver import Search
from ..search.facts import Bound
from ..search.incumbent import Incumbent
from ..search.system import System
from .answering import Proved, answer, bound_claims, finished, point_along, point_claim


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

    `claim` is made with <=, >= or ==; several, in a list or an array, must all hold. `given` has
    constraints, and `floats` says how floats are read, as for a Problem. The other arguments are
    as for `solve`. The result is a Proof: `holds` is True, or False with a `counterexample`, or
    None if time ran out.

    >>> x, y = dp.variables("x y")
    >>> dp.prove(abs(x + y) <= abs(x) + abs(y)).holds
    True
    """
    clock = Clock(time_limit, progress)
    is_listing = isinstance(claim, Constraint | Mapping) or is_collection(claim)
    claims = listed_constraints(claim)[0] if is_listing else []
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

    def find(options: Options) -> list[Proved]:
        return _claims(graph, level, clock, options)

    proof = proof_from(problem, level, answer(graph, clock, executor, find))
    return finished(proof, clock, proof.holds is not None)


def _claims(graph: Graph, level: Fraction, clock: Clock, options: Options) -> list[Proved]:
    def feasible(point: Point | None) -> list[Proved]:
        return [] if point is None else [(point_claim(graph, point, graph.values(point)), None)]

    if (search := _first_below(graph, graph.sign * level, clock, options)) is None:
        return []
    if ray := search.incumbent.ray:
        return feasible(point_along(graph, *ray, level, Fraction(2)))
    if search.incumbent.point is not None:
        return feasible(search.incumbent.point)
    if search.bound < graph.sign * level:
        return bound_claims(search)
    point = search.incumbent.any_feasible
    if point is None:  # so it may hold only because nothing satisfies the constraints
        with clock.half():  # the proof above is still to be checked
            other = _first_below(without_objective(graph), math.inf, clock, options)
        if other and other.bound == math.inf:
            return [(Claim(kind="infeasible"), other)]
        point = other.incumbent.point if other else None
    return [*bound_claims(search), *feasible(point)]


def _first_below(graph: Graph, level: Bound, clock: Clock, options: Options) -> Search | None:
    """None if time runs out while the system is being set up."""
    try:
        with clock.grace():
            system = System(graph, clock=clock)
    except Stop:
        return None
    incumbent = Incumbent(system, level, first_will_do=True)
    search = Search(Context(incumbent, clock, options))
    return search if incumbent.offer((Fraction(0),) * system.variable_count) else search.run()
