"""`ranging`: how far a right side or a cost of a convex problem may move.

A simplex solver reports where its basis stays optimal, which at a degenerate optimum is only a
part of the truth. Here each end is the checked optimum of another convex problem, so no basis
enters.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

from ..certificates.ranges import Interval, Ranging, linear_costs
from ..certificates.results import Solution, Status
from ..certificates.tables import right_side
from ..errors import InputError, SearchError
from ..model.graph import Graph, Point, combine, unit
from ..model.integers import require_continuous
from ..model.problem import Problem, graph_of, problem_of
from ..model.reductions import Draft, minimizing, near
from ..search.clock import Clock, ProgressCallback, Stop
from ..search.system import System
from .solving import solve_from

_Shift = Callable[[int, int], Fraction | None]  # of a position, down (-1) or up (1)


def ranging(
    solution: Solution, time_limit: float | None = None, *, progress: ProgressCallback | None = None
) -> Ranging:
    """The exact ranges of a convex problem's right sides and linear costs, at an optimum.

    `r.right_sides[name]` is the interval over which that constraint's dual holds, and
    `r.costs[name]` the one over which the point stays optimal: (low, high), with None where open.
    Each takes up to two solves when it is first read. They all share `time_limit`.
    """
    allowed = Clock(time_limit, progress).allowed
    if not isinstance(solution, Solution):
        raise InputError(
            f"expected the result of dp.solve, not a value of type {type(solution).__name__}"
        )
    graph = graph_of(solution.problem)
    require_continuous(graph, "ranging needs", "fix each at its value with ==, and range that")
    if solution.status is not Status.OPTIMAL:
        raise InputError(f"there is no optimum to range: the status is {solution.status}")
    if System(graph).is_discrete:
        raise InputError(
            "ranging needs a problem that is convex as written. To see what a change does to "
            "this one, make it and solve again"
        )
    ranger = _Ranger(solution, allowed, progress)
    return Ranging(solution, ranger.right_side, ranger.cost)


class _Ranger:
    def __init__(
        self, solution: Solution, seconds: float, progress: ProgressCallback | None
    ) -> None:
        assert solution.point is not None and solution.value is not None
        self.solution, self.graph = solution, graph_of(solution.problem)
        self.point, self.optimum = solution.point, solution.value
        self.seconds, self.progress = seconds, progress

    def __reduce__(self) -> tuple[Any, ...]:
        return _Ranger, (self.solution, self.seconds, None)

    def right_side(self, position: int) -> Interval | None:
        return self._interval(right_side(self.graph, position), self._shift_of_side, position)

    def cost(self, column: int) -> Interval | None:
        return self._interval(self._costs[column], self._shift_of_cost, column)

    def _interval(self, now: Fraction, shift: _Shift, position: int) -> Interval | None:
        try:
            fall, rise = shift(position, -1), shift(position, 1)
        except Stop:
            return None
        return None if fall is None else now - fall, None if rise is None else now + rise

    def _shift_of_side(self, position: int, way: int) -> Fraction | None:
        """The largest shift that way at which some point attains optimum + dual * shift.

        No point does better at any shift, by weak duality, so there the dual still holds.
        """
        graph, dual = self._with_a_shift, self.solution.duals[position]
        node, relation = graph.constraints[position]
        if not dual and relation == ("<=" if way > 0 else ">="):
            return None  # the point itself attains it, however far the constraint is loosened
        draft, shift = Draft(graph), unit(len(self.point))
        constraints = list(graph.constraints)
        constraints[position] = draft.add(combine([(1, graph.form(node)), (-1, shift)])), relation
        excess = combine([(1, graph.form(graph.objective)), (-dual, shift)], -self.optimum)
        constraints.append((draft.add(excess), ">=" if graph.maximize else "<="))
        farthest = minimizing(draft.finished(constraints), combine([(-way, shift)]))
        value = self._optimum(farthest, [(*self.point, Fraction(0))], Status.UNBOUNDED)
        return None if value is None else -value

    def _shift_of_cost(self, column: int, way: int) -> Fraction | None:
        """The least loss along a feasible direction in which the variable moves by 1.

        It moves to the side that the changed cost favours. A smaller change than that loss pays
        for no direction, and a convex problem's local optimum is global.
        """
        draft, sign = Draft(self._cone), self.graph.sign
        moved = draft.shifted(column, sign * way - self.point[column])
        stepping = draft.finished([*self._cone.constraints, (moved, "==")])
        value = self._optimum(stepping, [], Status.INFEASIBLE)
        return None if value is None else sign * (value - self.optimum)

    def _optimum(self, graph: Graph, starts: list[Point], if_open: Status) -> Fraction | None:
        if self.seconds <= 0:
            raise Stop
        clock = Clock(self.seconds, self.progress)
        found = solve_from(problem_of(graph), starts, clock)
        self.seconds = clock.remaining()  # none, once `progress` has asked to stop
        if found.status is Status.UNDECIDED:
            self.seconds = 0
            raise Stop
        if found.status not in (Status.OPTIMAL, if_open):
            raise SearchError(f"the problem for the end of a range is {found.status}")
        return found.value

    @cached_property
    def _costs(self) -> list[Fraction]:
        return linear_costs(self.graph)

    @cached_property
    def _cone(self) -> Graph:
        """The tangent cone at the point, and the objective as it is there."""
        return near(self.graph, self.graph.values(self.point))[0]

    @cached_property
    def _with_a_shift(self) -> Graph:
        """The problem with one more variable, which comes last."""
        problem, name = self.solution.problem, "shift"
        while name in problem.variables:
            name += "_"
        variables = [*problem.variables, name]
        return graph_of(
            Problem(problem.objective, problem.constraints, problem.maximize, variables=variables)
        )
