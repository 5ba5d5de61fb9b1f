"""A mixed-integer program as solvers' files state it: rows and columns, each between two limits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ...errors import InputError, ParseError
from ...model.expressions.classes import Constraint, Sum, Variable, all_of
from ...model.expressions.disjunctions import indicator, semi_continuous, special_ordered_set
from ...model.expressions.lowering import lower_into
from ...model.graph import Affine, GraphBuilder, Relation, combine, unit
from ...model.input.names import with_names
from ...model.problem import Problem, problem_of
from ...rationals import brief, exact_text
from .general import Function

Limit = Fraction | float  # a float only when infinite


class Switch(NamedTuple):
    """The condition of an indicator constraint: this binary column has this value."""

    column: str
    value: int
    line: int


class Row(NamedTuple):
    name: str
    terms: Mapping[int, Fraction]
    low: Limit
    high: Limit
    switch: Switch | None = None


class Column(NamedTuple):
    name: str
    low: Limit
    high: Limit
    is_integer: bool = False
    is_semi: bool = False  # it may be 0 as well as within its limits

    def as_binary(self) -> Column:
        low, high = max(self.low, Fraction(0)), min(self.high, Fraction(1))
        return self._replace(low=low, high=high, is_integer=True)


class OrderedSet(NamedTuple):
    name: str
    width: int  # 1 for an SOS1, and 2 for an SOS2
    line: int
    weights: dict[str, Fraction | None]  # by column

    def add(self, column: str, weight: Fraction | None) -> None:
        if column in self.weights:
            raise InputError(f"{brief(column)} is in this SOS twice")
        if self.weights and (weight is None) != (next(iter(self.weights.values())) is None):
            raise InputError("either every member of an SOS has a weight, or none does")
        self.weights[column] = weight

    def members(self) -> list[str]:
        """In the order of their weights; with none, as they are listed."""
        order = sorted(self.weights, key=lambda column: self.weights[column] or 0)
        for first, second in pairwise(order) if self.width > 1 else ():
            if (weight := self.weights[first]) is not None and weight == self.weights[second]:
                raise ParseError(
                    f"{brief(first)} and {brief(second)} both have the weight "
                    f"{exact_text(weight)}, so this SOS2 does not say which are neighbours",
                    self.line,
                )
        return order


def linear_problem(
    objective: Affine,
    rows: Iterable[Row],
    columns: Sequence[Column],
    maximize: bool,
    curves: Iterable[Function] = (),
    functions: Iterable[Function] = (),
    sets: Iterable[OrderedSet] = (),
) -> Problem:
    """The constraints are the rows, each column's integrality and bounds, `functions` and `sets`.

    They come in that order. `curves` are added to the objective.
    """
    model = _Model(columns)
    costs = [objective, *(curve.form(model.builder, model.places) for curve in curves)]
    goal = model.builder.affine(combine((1, cost) for cost in costs))
    for row in rows:
        model.add_row(row)
    for column in columns:
        model.add_column(column)
    for function in functions:
        model.add_function(function)
    for each in sets:
        model.add_set(each)
    graph = model.builder.build(goal, model.constraints, maximize)
    return problem_of(with_names(graph, model.names))


class _Model:
    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = columns
        self.builder = GraphBuilder([column.name for column in columns])
        self.places = {column.name: position for position, column in enumerate(columns)}
        self.constraints: list[tuple[int, Relation]] = []
        self.names: list[str | None] = []

    def add_row(self, row: Row) -> None:
        if row.switch is None:
            form = Affine.of(row.terms)
            for relation, side in _sides(row):
                self._add(self._less(form, side), relation, row.name)
            return
        column, value, line = row.switch
        self._require_binary(column, "switches an indicator constraint", line)
        body = Sum(tuple((w, Variable(self.columns[k].name)) for k, w in row.terms.items()))
        if sides := [Constraint(body - side, relation) for relation, side in _sides(row)]:
            implied = sides[0] if len(sides) == 1 else all_of(sides)
            self._state(indicator(Variable(column), value, implied), row.name)

    def add_column(self, column: Column) -> None:
        node = self.places[column.name]
        if column.is_integer:
            self._add(node, "integer")
        if not column.is_semi:
            for relation, side in _sides(column):
                self._add(self._less(unit(node), side) if side else node, relation)
            return
        _require_reachable(column)
        low, high = (None if isinstance(s, float) else s for s in (column.low, column.high))
        for constraint in semi_continuous(Variable(column.name), low, high):
            self._state(constraint)

    def add_function(self, function: Function) -> None:
        for name in (function.result, *function.operands) if function.is_logical else ():
            self._require_binary(name, f"is in an {function.kind} constraint", function.line)
        value = function.form(self.builder, self.places)
        gap = combine([(-1, value), (1, unit(self.places[function.result]))])
        self._add(self.builder.affine(gap), "==", function.name)

    def add_set(self, ordered: OrderedSet) -> None:
        names = ordered.members()
        nonnegative = all(self.columns[self.places[name]].low >= 0 for name in names)
        members = list(map(Variable, names))
        self._state(special_ordered_set(members, ordered.width, nonnegative), ordered.name)

    def _require_binary(self, name: str, role: str, line: int) -> None:
        column = self.columns[self.places[name]]
        if column != column.as_binary():
            raise ParseError(f"{brief(name)} {role}, so it must be declared binary", line)

    def _less(self, form: Affine, side: Fraction) -> int:
        """The node of form - side."""
        above, below = side.as_integer_ratio()
        return self.builder.affine(form.shifted(-above, below))

    def _state(self, constraint: Constraint, name: str = "") -> None:
        self._add(*lower_into(self.builder, self.places, constraint), name)

    def _add(self, node: int, relation: Relation, name: str = "") -> None:
        self.constraints.append((node, relation))
        self.names.append(name if name and name.isprintable() else None)


def _require_reachable(limited: Row | Column) -> None:
    """Refuse a lower limit of infinity, and an upper limit of minus infinity."""
    name, low, high = limited.name, limited.low, limited.high
    if (isinstance(low, float) and low > 0) or (isinstance(high, float) and high < 0):
        raise InputError(f"{brief(name) if name else 'a row'} is required to be infinite")


def _sides(limited: Row | Column) -> list[tuple[Relation, Fraction]]:
    _require_reachable(limited)
    low, high = limited.low, limited.high
    if isinstance(low, float):
        return [] if isinstance(high, float) else [("<=", high)]
    if isinstance(high, float):
        return [(">=", low)]
    return [("==", low)] if low == high else [(">=", low), ("<=", high)]


def negative_semi_doubt(name: str) -> str:
    return (
        f"the semi-continuous {brief(name)} has a negative lower bound, and is 0 or within its "
        "bounds, as in Gurobi: CPLEX does not support that, and may solve another problem"
    )


def with_logical_binaries(
    columns: Iterable[Column], rows: Iterable[Row], functions: Iterable[Function]
) -> list[Column]:
    """Gurobi makes the variables of its logical constraints binary, however they are declared."""
    logical = {row.switch.column for row in rows if row.switch}
    logical.update(
        n for each in functions if each.is_logical for n in (each.result, *each.operands)
    )
    return [each.as_binary() if each.name in logical else each for each in columns]
