"""`conflict`: which constraints contradict each other, with none to spare."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

from ..certificates.conflicts import Conflict
from ..certificates.results import Solution, Status, constraints_in_proof
from ..errors import InputError, SearchError
from ..model.display.tables import named_point_text
from ..model.graph import Graph, Point, without_unused
from ..model.graph.reductions import without_objective
from ..model.input.names import constraint_label
from ..model.problem import Problem, as_problem, graph_of, problem_of
from ..search.clock import Clock, ProgressCallback
from .answering import finished
from .solving import solve_from


def conflict(
    problem: Problem,
    time_limit: float | None = None,
    executor: Executor | None = None,
    *,
    progress: ProgressCallback | None = None,
) -> Conflict:
    """A set of the constraints that is infeasible, and feasible with any one left out.

    The arguments are as for `solve`, and the result is a Conflict. There may be other such sets,
    and smaller ones. A feasible problem has none, and raises InputError.

    >>> x = dp.variable("x")
    >>> dp.conflict(dp.Problem(x, {"a": x >= 2, "b": x >= 0, "c": x <= 1})).constraints
    ('a', 'c')
    """
    problem = as_problem(problem)
    graph, clock = graph_of(problem), Clock(time_limit, progress)
    everything = problem_of(_feasibility(graph, range(len(graph.constraints))))
    return narrowed(problem, solve_from(everything, [], clock, executor), clock, executor)


def narrowed(
    problem: Problem, first: Solution, clock: Clock, executor: Executor | None = None
) -> Conflict:
    """The conflict, starting from a solve of any problem with the same constraints."""
    graph, proved = graph_of(problem), first
    members = list(range(len(graph.constraints)))
    if proved.point is not None:
        point = named_point_text(graph.variables, proved.point)
        raise InputError(f"there is no conflict: {point} satisfies every constraint")
    if proved.status is not Status.INFEASIBLE:
        return finished(Conflict(problem=problem), clock, False)
    # A deletion filter. Each proof of infeasibility also drops all that it does not use.
    witnesses: dict[int, Point] = {}
    while True:
        trial = [members[place] for place in constraints_in_proof(proved)]
        spare = None
        if trial == members:
            spare = next((each for each in reversed(members) if each not in witnesses), None)
            if spare is None:
                break
            trial.remove(spare)
        answer = solve_from(problem_of(_feasibility(graph, trial)), [], clock, executor)
        if answer.status is Status.INFEASIBLE:
            members, proved = trial, answer
        elif answer.point is None:  # time is up
            break
        elif spare is None:
            raise SearchError("the constraints that a proof of infeasibility uses are feasible")
        else:
            witnesses[spare] = answer.point
    found = Conflict(
        problem=problem,
        constraints=tuple(constraint_label(graph, position) for position in members),
        positions=tuple(members),
        is_minimal=all(position in witnesses for position in members) or None,
        witnesses=tuple(map(witnesses.get, members)),
        certificate=proved.certificate,
    )
    return finished(found, clock, bool(found.is_minimal))


def _feasibility(graph: Graph, positions: Sequence[int]) -> Graph:
    """The question whether any point satisfies those constraints."""
    part = replace(
        without_objective(graph),
        constraints=tuple(graph.constraints[position] for position in positions),
        names=graph.names and tuple(graph.names[position] for position in positions),
    )
    return without_unused(part)
