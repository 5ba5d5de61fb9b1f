"""`ranging`: how far a right side or a cost of a convex problem may move.

A simplex solver reports where its basis stays optimal, which at a degenerate optimum is only a
part of the truth. Here each end is the checked optimum of another convex problem, so no basis
enters.

Most variables of a large problem rest on a bound that has a dual. The proof of the optimum shows
what leaving that bound would cost, so they can mostly be held still, and the problems are small.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from ..certificates.ranges import Interval, Ranging, linear_costs
from ..certificates.results import Solution, Status
from ..certificates.tables import bounded_variable, right_side
from ..errors import InputError, SearchError
from ..model.expressions.integers import require_continuous
from ..model.graph import Graph, Point, combine, holds, unit
from ..model.graph.reductions import Draft, minimizing, near, section
from ..model.problem import graph_of, problem_of
from ..search.clock import Clock, ProgressCallback, Stop
from ..search.system import System
from .answering import optimum_of
from .solving import solve_from

_Shift = Callable[[int], Fraction | None]  # how far down (-1) or up (1); None if without end


def ranging(
    solution: Solution, time_limit: float | None = None, *, progress: ProgressCallback | None = None
) -> Ranging:
    """The exact ranges of a convex problem's right sides and linear costs, at an optimum.

    `r.right_sides[name]` is the interval over which that constraint's dual holds, and
    `r.costs[name]` the one over which the point stays optimal: (low, high), with None where open.
    Each is solved for when it is first read. They share `time_limit`, and past it raise LimitError.

    >>> x = dp.variable("x")
    >>> solution = dp.solve(dp.Problem(x, {"low": x >= 1, "high": x <= 4}))
    >>> dp.ranging(solution).right_sides["low"]
    (None, Fraction(4, 1))
    """
    allowed = Clock(time_limit, progress).allowed
    optimum_of(solution, "range")
    graph = graph_of(solution.problem)
    require_continuous(graph, "ranging needs", "fix each at its value with ==, and range that")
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
        self.graph = graph = graph_of(solution.problem)
        self.values, self.optimum = graph.values(solution.point), solution.value
        self.duals: list[Fraction] = solution.duals[:].tolist()
        self.costs = linear_costs(graph)
        self.seconds, self.progress = seconds, progress
        # The positions of each variable's plain bounds, and under None those of all other rows.
        self.rows: dict[int | None, list[int]] = defaultdict(list)
        for position in range(len(graph.constraints)):
            self.rows[bounded_variable(graph, position)].append(position)
        self.columns = range(len(graph.variables))
        self.loose = [column for column in self.columns if not self._is_held(column)]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"progress": None}

    def right_side(self, position: int) -> Interval | None:
        """Each end is the largest shift at which some point attains optimum + dual * shift.

        By weak duality no point does better, and one that attains it binds every other constraint
        that has a dual.
        """
        own, dual = bounded_variable(self.graph, position), self.duals[position]
        free = self.loose
        if own is not None and not self._is_held(own, but=position):
            free = sorted({*free, own})
        others = [each for each in self._rows_on(free) if each != position]
        constraints = [self.graph.constraints[each] for each in (position, *others)]
        graph = section(self.graph, self.values, free, constraints, spare=1)
        (node, relation), *kept = graph.constraints
        draft, shift = Draft(graph), unit(len(free))
        kept.append((draft.add(combine([(1, graph.form(node)), (-1, shift)])), relation))
        excess = combine([(1, graph.form(graph.objective)), (-dual, shift)], -self.optimum)
        kept.append((draft.add(excess), ">=" if graph.maximize else "<="))
        start = (*(self.values[column] for column in free), Fraction(0))

        def farthest(way: int) -> Fraction | None:
            if not dual and relation == ("<=" if way > 0 else ">="):
                return None  # the point itself attains it, however far the constraint is loosened
            pushing = minimizing(draft.finished(kept), combine([(-way, shift)]))
            value = self._optimum(pushing, [start], Status.UNBOUNDED)
            return None if value is None else -value

        return _interval(right_side(self.graph, position), farthest)

    def cost(self, column: int) -> Interval | None:
        """Each end is the least loss along a feasible direction that moves the variable by 1.

        It moves to the side that the changed cost favours. A smaller change than that loss pays
        for no direction, and a convex problem's local optimum is global.
        """
        return _interval(
            self.costs[column], lambda way: self._least_loss(column, -self.graph.sign * way)
        )

    def _least_loss(self, column: int, step: int) -> Fraction | None:
        floor = Fraction(0)  # its reduced cost times the step: no direction loses less
        for position in self.rows[column]:
            node, relation = self.graph.constraints[position]
            change = step * self.graph.form(node).terms[column]
            if not self.values[node] and not holds(change, relation):
                return None
            floor += abs(self.duals[position] * change)
        free = sorted({*self.loose, column})
        if len(free) < len(self.columns):
            few = self._cone(free)
            if self._loss(few, free.index(column), self.values[column] + step) == floor:
                return floor
        return self._loss(self._whole_cone, column, self.values[column] + step)

    def _loss(self, cone: Graph, column: int, target: Fraction) -> Fraction | None:
        draft = Draft(cone)
        moved = draft.finished([*cone.constraints, (draft.shifted(column, -target), "==")])
        value = self._optimum(moved, [], Status.INFEASIBLE)
        return None if value is None else cone.sign * (value - self.optimum)

    def _cone(self, free: Sequence[int]) -> Graph:
        """The tangent cone in these variables, and the objective as it is at the point."""
        constraints = (self.graph.constraints[position] for position in self._rows_on(free))
        binding = [each for each in constraints if not self.values[each[0]]]
        return section(self._near, self.values, free, binding)

    @cached_property
    def _whole_cone(self) -> Graph:
        return self._cone(self.columns)

    @cached_property
    def _near(self) -> Graph:
        return near(self.graph, self.values)[0]

    def _is_held(self, column: int, but: int | None = None) -> bool:
        return any(self.duals[position] for position in self.rows[column] if position != but)

    def _rows_on(self, free: Sequence[int]) -> list[int]:
        """All but the bounds of the other variables."""
        return [position for column in (None, *free) for position in self.rows[column]]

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


def _interval(now: Fraction, shift: _Shift) -> Interval | None:
    try:
        fall, rise = shift(-1), shift(1)
    except Stop:
        return None
    return None if fall is None else now - fall, None if rise is None else now + rise
