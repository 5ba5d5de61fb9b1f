"""A problem as a mixed-integer program, with binaries and big-M rows for nonconvex maxima."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ....model.graph import Affine, Graph, Relation, combine, operands, unit
from ....model.input.names import binary_names
from ....search.system import System
from ...solver_names import ONE, written_names
from ..linear import Column
from .decimals import is_decimal
from .intervals import Intervals, big_m
from .ranks import with_rank_variables

OBJECTIVE = "obj"


class Constraint(NamedTuple):
    name: str
    terms: dict[int, Fraction]  # by column
    relation: Relation
    side: Fraction


class Program:
    """The variables come first, in their order, and names are legal in the style "lp" or "mps"."""

    def __init__(self, graph: Graph, style: str) -> None:
        own, graph = graph.variables, with_rank_variables(graph)
        self.integers = set(graph.integers)
        # Integrality has no name in a file, so the two bounds of a named binary lose theirs too.
        stated = zip(graph.constraint_names, graph.constraints, strict=True)
        nameless = {
            n for name, (_, sign) in stated if sign == "integer" for n in binary_names(name)
        }
        self.graph, self.maximize = graph, graph.maximize
        self.columns = [Column(name, -math.inf, math.inf) for name in graph.variables]
        self.rows: list[Constraint] = []
        self._system = System(graph)
        terms = self._system.terms
        self._places = {node: node for node in range(len(graph.variables))}
        for term in terms:
            self._places[term.node] = self._column(f"dp_max{term.node}", -math.inf, math.inf)
        for position, name in enumerate(graph.constraint_names):
            node, relation = graph.constraints[position]
            if relation == "integer":
                continue
            is_named = name is not None and name not in nameless
            if is_named or not self._takes_as_bound(graph.form(node), relation):
                self._row(name or f"dp_row{position + 1}", graph.form(node), relation)
        for term in terms:
            self._maximum(term.node, term.is_nonconvex)
        goal = graph.form(graph.objective)
        self.costs = self._placed(goal)
        if goal.constant or not self.columns:
            self.costs[self._column(ONE, Fraction(1), Fraction(1))] = goal.offset
        if not self.rows:  # GLPK requires one
            self._row("dp_row", Affine.of({}), ">=")
        self._rename(own, style)

    def _column(self, name: str, low: Fraction | float, high: Fraction | float) -> int:
        self.columns.append(Column(name, low, high))
        return len(self.columns) - 1

    def _placed(self, form: Affine) -> dict[int, Fraction]:
        return {self._places[node]: weight for node, weight in form.terms.items()}

    def _row(self, name: str, form: Affine, relation: Relation) -> None:
        self.rows.append(Constraint(name, self._placed(form), relation, -form.offset))

    def _takes_as_bound(self, form: Affine, relation: Relation) -> bool:
        """Make a constraint on one variable its column's bound, if it can be. Whether it was."""
        if len(form.nodes) != 1 or form.nodes[0] >= len(self.graph.variables):
            return False
        side = Fraction(-form.constant, form.weights[0])
        column = self.columns[form.nodes[0]]
        low, high = column.low, column.high
        is_upper = (relation == "<=") == (form.weights[0] > 0)
        low = max(low, side) if relation == "==" or not is_upper else low
        high = min(high, side) if relation == "==" or is_upper else high
        if form.nodes[0] in self.integers:  # GLPK refuses a bound that is not whole
            low = low if isinstance(low, float) else Fraction(math.ceil(low))
            high = high if isinstance(high, float) else Fraction(math.floor(high))
            side = Fraction(math.floor(side))
        if low > high or not is_decimal(side):  # some solvers refuse crossed bounds
            return False
        self.columns[form.nodes[0]] = column._replace(low=low, high=high)
        return True

    def _maximum(self, node: int, is_nonconvex: bool) -> None:
        """t >= u for each argument; and if t is nonconvex, t <= u for the one that is picked."""
        arguments = [self.graph.form(each) for each in operands(self.graph.nodes[node])]
        gaps = [combine([(1, unit(node)), (-1, each)]) for each in arguments]
        for number, gap in enumerate(gaps):
            self._row(f"dp_floor{node}_{number}", gap, ">=" if len(gaps) > 1 else "==")
        if not is_nonconvex or len(gaps) == 1:
            return
        picks = {}
        for number, gap in enumerate(gaps):
            big = self._widest_gap(node, arguments, number)
            pick = self._column(f"dp_pick{node}_{number}", Fraction(0), Fraction(1))
            terms, picks[pick] = self._placed(gap) | {pick: big}, Fraction(1)
            self.rows.append(Constraint(f"dp_cap{node}_{number}", terms, "<=", big - gap.offset))
        self.integers.update(picks)
        self.rows.append(Constraint(f"dp_choice{node}", picks, "==", Fraction(1)))

    @cached_property
    def _intervals(self) -> Intervals:
        return Intervals(self._system)

    def _widest_gap(self, node: int, arguments: list[Affine], number: int) -> Fraction:
        """By how much the maximum can exceed one argument."""
        rival = arguments[1 - number] if len(arguments) == 2 else unit(node)
        lead = combine([(1, rival), (-1, arguments[number])])
        return big_m(self._intervals.limit(lead))

    def _rename(self, variables: tuple[str, ...], style: str) -> None:
        count = len(variables)
        # The variables' names must not depend on the rest, since a solution is read by them alone.
        own = written_names(variables, style)
        names = written_names([*own, *(each.name for each in self.columns[count:])], style)
        self.columns = [each._replace(name=n) for each, n in zip(self.columns, names, strict=True)]
        *names, self.goal_name = written_names([*(row.name for row in self.rows), OBJECTIVE], style)
        self.rows = [row._replace(name=name) for row, name in zip(self.rows, names, strict=True)]
