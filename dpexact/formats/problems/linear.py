"""A linear program as solvers' files state it: rows and columns, each between two limits."""

from __future__ import annotations

import math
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
    bounds = (Row(name, {k: Fraction(1)}, *limits) for k, (name, *limits) in enumerate(columns))
    constraints, names = [], []
    for is_row, group in ((True, rows), (False, bounds)):
        for row in group:
            for relation, side in _sides(row):
                constraints.append((builder.affine(Affine.of(row.terms, -side)), relation))
                names.append(_usable(row.name) if is_row else None)
    for each in functions:
        gap = combine([(-1, each.form(builder, places)), (1, unit(places[each.result]))])
        constraints.append((builder.affine(gap), "=="))
        names.append(_usable(each.name))
    return problem_of(with_names(builder.build(goal, constraints, maximize), names))


def _usable(name: str) -> str | None:
    return name if name and name.isprintable() else None


def _sides(row: Row) -> list[tuple[Relation, Fraction]]:
    if row.low == math.inf or row.high == -math.inf:
        raise InputError(f"{brief(row.name) if row.name else 'a row'} is required to be infinite")
    pairs: list[tuple[Relation, Limit]] = (
        [("==", row.low)] if row.low == row.high else [(">=", row.low), ("<=", row.high)]
    )
    return [(relation, side) for relation, side in pairs if isinstance(side, Fraction)]
