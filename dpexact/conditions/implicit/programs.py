"""Linear programs over circuits, with a column for each maximum."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from ...errors import SearchError
from ...exact.hulls import Vector
from ...exact.linear import Row
from ...exact.lp import minimize
from ...model.graph import Affine, Graph, GraphBuilder, Max, combine, unit
from ...model.problem import problem_of
from ...queries.solving import solve_from
from ...search.clock import Clock, SideClock
from .circuit import Circuit, largest, linear, new_builder

# With fewer numbers than this, exact pivots from the last basis cost less than setting up a search.
_MOST_FOR_PIVOTS = 1000


class Lowest(NamedTuple):
    """A minimizer, or a ray along which there is none, or neither if no point is feasible."""

    point: Vector | None = None
    ray: Vector | None = None


class Program:
    """Minimises function(x) - slope . x under constraints(x) <= 0, for one slope after another."""

    def __init__(
        self, function: Circuit, constraints: Circuit | None, clock: Clock, is_cone: bool = False
    ) -> None:
        """`is_cone` says that one point makes every argument and constraint tight."""
        self.function, self.constraints, self.clock = function, constraints, clock
        self._count, self._is_cone = function.variable_count, is_cone
        self._is_small = function.size + (constraints.size if constraints else 0) < _MOST_FOR_PIVOTS
        self._basis: tuple[int, ...] | None = None
        self._builder = new_builder(self._count)
        self._top = largest(self._builder, function.written(self._builder))
        self._limits = constraints.written(self._builder) if constraints else []

    def lowest(self, slope: Vector = ()) -> Lowest:
        self.clock.tick()
        objective = combine([(1, self._top), (-1, linear(slope))])
        return self._by_pivots(objective) if self._is_small else self._by_search(objective)

    def _by_search(self, objective: Affine) -> Lowest:
        problem = problem_of(graph_under(self._builder, objective, self._limits))
        solution = solve_from(problem, [], SideClock(self.clock))
        if solution.status == "undecided":
            self.clock.tick()
            raise SearchError("a linear program was left undecided")
        return Lowest(None, solution.ray) if solution.ray else Lowest(solution.point)

    def _by_pivots(self, objective: Affine) -> Lowest:
        columns, rows = self._rows
        start = range(len(rows) * self._is_cone) if self._basis is None else self._basis
        result = minimize(_row(objective, columns), rows, len(columns), start, self.clock.tick)
        self._basis = result.basis
        if result.status == "unbounded":
            return Lowest(None, result.ray.fractions(self._count))
        return Lowest(result.point.fractions(self._count) if result.status == "optimal" else None)

    @cached_property
    def _rows(self) -> tuple[dict[int, int], list[Row]]:
        graph = self._builder.build(0)
        maxima = {k: node for k, node in enumerate(graph.nodes) if isinstance(node, Max)}
        columns = {node: column for column, node in enumerate([*range(self._count), *maxima])}
        forms = [
            combine([(1, unit(index)), (-1, graph.form(argument))])
            for index, node in maxima.items()
            for argument in node.arguments
        ]
        return columns, [_row(f, columns) for f in (*forms, *map(Affine.negated, self._limits))]


def graph_under(builder: GraphBuilder, objective: Affine, limits: list[Affine]) -> Graph:
    """Minimise the objective, with each of the limits <= 0."""
    return builder.build(builder.affine(objective), [(builder.affine(f), "<=") for f in limits])


def _row(form: Affine, columns: dict[int, int]) -> Row:
    return Row(tuple(map(columns.__getitem__, form.nodes)), form.weights, form.constant)
