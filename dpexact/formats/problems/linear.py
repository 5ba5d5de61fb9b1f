"""A linear program as solvers' files state it: rows and columns, each between two limits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...errors import InputError
from ...model.graph import Affine, GraphBuilder, Relation, combine, unit
from ...model.names import with_names
from ...model.problem import Problem, problem_of
from ...rationals import brief
from .general import Function

Limit = Fraction | float  # a float only when infinite


class Row(NamedTuple):
    name: str
    terms: Mapping[int, Fraction]
    low: Limit
    high: Limit


class Column(NamedTuple):
    name: str
    low: Limit
    high: Limit


def linear_problem(
    objective: Affine,
    rows: Iterable[Row],
    columns: Sequence[Column],
    maximize: bool,
    curves: Iterable[Function] = (),
    functions: Iterable[Function] = (),
) -> Problem:
    """The rows, which keep their names; the bounds; and the general constraints, with theirs."""
    builder = GraphBuilder([column.name for column in columns])
    places = {column.name: position for position, column in enumerate(columns)}
    costs = [objective, *(curve.form(builder, places) for curve in curves)]
    goal = builder.affine(combine((1, cost) for cost in costs))
    constraints: list[tuple[int, Relation]] = []
    names: list[str | None] = []

    def add(form: Affine, limited: Row | Column, name: str | None) -> None:
        for relation, side in _sides(limited):
            above, below = side.as_integer_ratio()
            constraints.append((builder.affine(form.shifted(-above, below)), relation))
            names.append(name)

    for row in rows:
        add(Affine.of(row.terms), row, _usable(row.name))
    for position, column in enumerate(columns):
        add(unit(position), column, None)
    for each in functions:
        gap = combine([(-1, each.form(builder, places)), (1, unit(places[each.result]))])
        constraints.append((builder.affine(gap), "=="))
        names.append(_usable(each.name))
    return problem_of(with_names(builder.build(goal, constraints, maximize), names))


def _usable(name: str) -> str | None:
    return name if name and name.isprintable() else None


def _sides(limited: Row | Column) -> list[tuple[Relation, Fraction]]:
    name, low, high = limited.name, limited.low, limited.high
    if (isinstance(low, float) and low > 0) or (isinstance(high, float) and high < 0):
        raise InputError(f"{brief(name) if name else 'a row'} is required to be infinite")
    if isinstance(low, float):
        return [] if isinstance(high, float) else [("<=", high)]
    if isinstance(high, float):
        return [(">=", low)]
    return [("==", low)] if low == high else [(">=", low), ("<=", high)]
