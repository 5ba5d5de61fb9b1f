"""`unique`: whether a problem has a second optimum."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction

from ..certificates.proofs import Proof
from ..certificates.results import Solution, Status
from ..errors import InputError
from ..model.expressions.classes import Variable, largest, total
from ..model.problem import Problem, graph_of
from ..search.clock import Clock, ProgressCallback
from .proving import prove_bound


def unique(
    solution: Solution,
    time_limit: float | None = None,
    executor: Executor | None = None,
    *,
    progress: ProgressCallback | None = None,
) -> Proof:
    """Prove that the solution's point is the only optimum, or find another."""
    clock = Clock(time_limit, progress)
    if not isinstance(solution, Solution):
        raise InputError(
            f"expected the result of dp.solve, not a value of type {type(solution).__name__}"
        )
    if solution.status is not Status.OPTIMAL or solution.point is None:
        raise InputError(f"there is no optimum to ask about: the status is {solution.status}")
    problem, graph = solution.problem, graph_of(solution.problem)
    moves = [Variable(name) - at for name, at in zip(graph.variables, solution.point, strict=True)]
    # If no coordinate rises and their sum does not fall, none moves: n + 1 cases, not 2n.
    departure = largest([*moves, -total(moves)])
    is_as_good = graph.sign * (problem.objective - solution.value) <= 0
    among_optima = Problem(
        departure,
        [problem.constraints, is_as_good],
        maximize=True,
        variables=graph.variables,
        floats=graph.floats,
    )
    proof = prove_bound(among_optima, Fraction(0), clock, executor)
    return replace(proof, subject="Uniqueness")
