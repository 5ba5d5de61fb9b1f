"""`unique`: whether a problem has a second optimum."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction

from ..certificates.proofs import Proof
from ..certificates.results import Solution
from ..model.expressions.classes import Variable, largest, total
from ..model.problem import Problem, graph_of
from ..search.clock import Clock, ProgressCallback
from .answering import optimum_of
from .proving import prove_bound


def unique(
    solution: Solution,
    time_limit: float | None = None,
    executor: Executor | None = None,
    *,
    progress: ProgressCallback | None = None,
) -> Proof:
    """Prove that a solution's point is the only optimum, or find another.

    `solution` is an optimal result of `solve`, and the other arguments are as for that. The result
    is a Proof: `holds` is True, or False with another optimum as its `counterexample`, or None.

    >>> x = dp.variable("x")
    >>> dp.unique(dp.solve(dp.Problem(abs(abs(x) - 1)))).holds
    False
    """
    clock = Clock(time_limit, progress)
    point, value = optimum_of(solution, "ask about")
    problem, graph = solution.problem, graph_of(solution.problem)
    moves = [Variable(name) - at for name, at in zip(graph.variables, point, strict=True)]
    # If no coordinate rises and their sum does not fall, none moves: n + 1 cases, not 2n.
    departure = largest([*moves, -total(moves)])
    is_as_good = graph.sign * (problem.objective - value) <= 0
    among_optima = Problem(
        departure,
        [problem.constraints, is_as_good],
        maximize=True,
        variables=graph.variables,
        floats=graph.floats,
    )
    proof = prove_bound(among_optima, Fraction(0), clock, executor)
    return replace(proof, subject="Uniqueness")
