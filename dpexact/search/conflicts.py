"""`conflict`: which constraints contradict each other, with none to spare."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import NoReturn

from ..certificates.certificate import Certificate
from ..certificates.results import (
    Sentences,
    Solution,
    Status,
    constraints_in_proof,
    no_truth_value,
    sentences_html,
)
from ..errors import InputError
from ..model.foreign import as_problem
from ..model.graph import Affine, Graph, Point, without_unused
from ..model.names import Label, constraint_label
from ..model.problem import Problem, graph_of, problem_of
from ..model.tables import constraint_lines, constraint_table, named_point_text
from .clock import Clock, ProgressCallback
from .solving import solve_from


@dataclass(frozen=True, repr=False, kw_only=True)
class Conflict(Sentences):
    """Constraints that no point satisfies together, by name or else by position.

    `certificate` proves a problem of these constraints alone infeasible. `witnesses[k]` is a
    point that satisfies all of them but the kth. If time ran out, `is_minimal` is None and some
    witnesses are; if it ran out before anything was proved, so is everything but `problem`.
    """

    problem: Problem
    constraints: tuple[Label, ...] | None = None
    positions: tuple[int, ...] | None = None
    is_minimal: bool | None = None
    witnesses: tuple[Point | None, ...] | None = None
    certificate: Certificate | None = None

    def __bool__(self) -> NoReturn:
        raise no_truth_value(self, ".constraints or .is_minimal")

    def _sentences(self) -> list[str]:
        return [headline(self), *constraint_lines(graph_of(self.problem), self.positions or ())]

    def _repr_html_(self) -> str:
        tables = (
            [constraint_table(graph_of(self.problem), self.positions)] if self.positions else []
        )
        return sentences_html([headline(self)], tables)


def headline(found: Conflict) -> str:
    if found.positions is None:
        return "Undecided: the search stopped before it found whether there is a conflict."
    if len(found.positions) == 1 and found.is_minimal:
        return "No point satisfies this constraint:"
    spare = "leave out any one, and some point does"
    if not found.is_minimal:
        spare = "whether fewer would do is undecided"
    return f"No point satisfies these {len(found.positions):,} constraints; {spare}:"


def conflict(
    problem: Problem,
    time_limit: float | None = None,
    executor: Executor | None = None,
    *,
    progress: ProgressCallback | None = None,
) -> Conflict:
    """A set of the constraints that is infeasible, and feasible with any one left out.

    A feasible problem has none, and raises InputError. There may be other such sets, and smaller.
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
        return Conflict(problem=problem)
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
        elif answer.point is not None and spare is not None:
            witnesses[spare] = answer.point
        else:
            break
    return Conflict(
        problem=problem,
        constraints=tuple(constraint_label(graph, position) for position in members),
        positions=tuple(members),
        is_minimal=all(position in witnesses for position in members) or None,
        witnesses=tuple(map(witnesses.get, members)),
        certificate=proved.certificate,
    )


def _feasibility(graph: Graph, positions: Sequence[int]) -> Graph:
    """The question whether any point satisfies those constraints."""
    part = replace(
        graph,
        nodes=(*graph.nodes, Affine.of({})),
        objective=len(graph.nodes),
        maximize=False,
        constraints=tuple(graph.constraints[position] for position in positions),
        names=graph.names and tuple(graph.names[position] for position in positions),
    )
    return without_unused(part)
