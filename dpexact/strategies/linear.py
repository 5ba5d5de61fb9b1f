"""Linear programs that are small, and hard on a floating-point solver.

Each is built around one point. Most rows pass through it, which makes it a degenerate vertex, and
many are made from earlier rows. Hypothesis shrinks each choice towards the first that is listed.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from hypothesis import strategies as st

from ..errors import InputError
from ..model.expression import Constraint, Expression, Variable, as_expression
from ..model.integers import integer
from ..model.problem import Problem
from ..model.variables import variables as named
from ..rationals import brief
from .drawing import check_range, dimensions

_MOST_DIGITS = 15  # a double holds any such whole number, and so does a solver's file
_SMALL = st.sampled_from([0, 1, -1, 2, -2, 1, -1, 3, -3, 7])
_ROW_KINDS = st.sampled_from(["new", "new", "parallel", "nearly parallel", "sum", "big-M"])
_BOUNDS = st.sampled_from(["near", "at", "near", "at", "far", "none"])

_Row = list[int]


class _Column(NamedTuple):
    scale: int  # of its coefficients
    value: Fraction  # at the point; times the scale it is whole
    is_integer: bool


def linear_programs(
    integers: bool = False,
    min_dimension: int = 1,
    max_dimension: int = 5,
    max_constraints: int = 6,
    *,
    max_digits: int = 12,
    maximize: bool | None = None,
) -> st.SearchStrategy[Problem]:
    """LPs with degenerate vertices, parallel rows, large constants and wide ranges of scale.

    Most have an optimum, and some are infeasible or unbounded. Every number is whole and has at
    most `max_digits` digits, so a solver gets exactly this problem, as floats or from a file.
    With `integers`, one or more variables are integers, between bounds. Bounds and integrality
    come on top of `max_constraints`.
    """
    if not isinstance(integers, bool):
        raise InputError(f"integers must be True or False, not {brief(integers)}")
    sizes = {"min_dimension": min_dimension, "max_dimension": max_dimension}
    for name, size in {**sizes, "max_constraints": max_constraints}.items():
        if not isinstance(size, int):
            raise InputError(f"{name} must be a whole number, not {brief(size)}")
    check_range("constraints", 0, max_constraints, 0)
    if not isinstance(max_digits, int) or not 2 <= max_digits <= _MOST_DIGITS:
        raise InputError(f"max_digits must be from 2 to {_MOST_DIGITS}, not {brief(max_digits)}")
    senses = st.booleans() if maximize is None else st.just(maximize)
    counts = dimensions(min_dimension, max_dimension)
    return _programs(integers, counts, max_constraints, max_digits, senses)


@st.composite
def _programs(
    draw: st.DrawFn,
    integers: bool,
    counts: st.SearchStrategy[int],
    most_rows: int,
    digits: int,
    senses: st.SearchStrategy[bool],
) -> Problem:
    drawer = _Drawer(draw, digits)
    x = named("x", draw(counts))
    columns = [drawer.column(integers and (k == 0 or drawer.chance(2))) for k in range(len(x))]
    rows: list[_Row] = []  # each as row . x >= constant, or ==
    constraints = []
    for _ in range(most_rows):
        if drawer.chance(3):
            continue
        row = drawer.row(columns, rows)
        constant = int(sum(a * each.value for a, each in zip(row, columns, strict=True)))
        constant -= drawer.slack()
        relation = draw(st.sampled_from([">=", "<=", ">=", "<=", "=="]))
        if any(row) and drawer.fits([*row, constant]):
            rows.append(row)
            side = _affine(row, -constant, x)
            constraints.append(
                {">=": side >= 0, "<=": -side <= 0, "==": Constraint(side, "==")}[relation]
            )
    for variable, column in zip(x, columns, strict=True):
        constraints += drawer.domain(variable, column)
    maximize = draw(senses)
    cost = _affine(drawer.costs(columns, rows), drawer.sometimes_large(), x)
    return Problem(-cost if maximize else cost, constraints, maximize, variables=x)


def _affine(row: _Row, constant: int, x: Sequence[Variable]) -> Expression:
    return sum((a * each for a, each in zip(row, x, strict=True) if a), as_expression(constant))


def _plus(first: _Row, factor: int, second: _Row) -> _Row:
    return [a + factor * b for a, b in zip(first, second, strict=True)]


class _Drawer:
    def __init__(self, draw: st.DrawFn, digits: int) -> None:
        self.draw, self.limit = draw, 10**digits
        # Two powers often meet in a product, so each takes only a part of the digits.
        self.exponents = st.integers(0, digits * 2 // 3)

    def fits(self, numbers: list[int]) -> bool:
        return max(map(abs, numbers)) < self.limit

    def chance(self, one_in: int) -> bool:
        return self.draw(st.integers(1, one_in)) == one_in

    def power(self) -> int:
        return int(10 ** self.draw(self.exponents))

    def scale(self) -> int:
        return self.power() if self.chance(4) else 1

    def sometimes_large(self) -> int:
        return self.draw(_SMALL) * self.power() if self.chance(5) else 0

    def slack(self) -> int:
        """By how much a row holds at the point. Where it fails, there may be no feasible point."""
        slack = self.draw(st.sampled_from([0, 0, 0, 0, 0, 1, 1, -1]))
        return slack and slack * self.scale()

    def column(self, is_integer: bool) -> _Column:
        scale, value = self.scale(), Fraction(self.draw(_SMALL) + self.sometimes_large())
        return _Column(scale, value if is_integer else value / scale, is_integer)

    def new_row(self, columns: list[_Column]) -> _Row:
        return [self.draw(_SMALL) * column.scale for column in columns]

    def row(self, columns: list[_Column], earlier: list[_Row]) -> _Row:
        kind, new = self.draw(_ROW_KINDS), self.new_row(columns)
        if kind == "big-M":
            k = self.draw(st.integers(0, len(new) - 1))
            return [*new[:k], (new[k] or columns[k].scale) * self.power(), *new[k + 1 :]]
        if kind == "new" or not earlier:
            scale = self.scale()
            return [scale * each for each in new]
        first, factor = self.draw(st.sampled_from(earlier)), self.draw(_SMALL) or 1
        if kind == "nearly parallel":
            return _plus(new, factor * self.power(), first)
        second = self.draw(st.sampled_from(earlier)) if kind == "sum" else [0] * len(new)
        return _plus(second, factor * self.scale(), first)

    def domain(self, variable: Variable, column: _Column) -> list[Constraint]:
        constraints = []
        for sign, nearest in ((-1, floor(column.value)), (1, ceil(column.value))):
            kind = self.draw(_BOUNDS)
            if kind != "none" or column.is_integer:
                bound = nearest + sign * (self.power() if kind == "far" else kind != "at")
                constraints.append(variable <= bound if sign > 0 else variable >= bound)
        return [*constraints, integer(variable)] if column.is_integer else constraints

    def costs(self, columns: list[_Column], rows: list[_Row]) -> _Row:
        """Often a row times a large factor, so that a whole face is optimal, or very nearly."""
        new = self.new_row(columns)
        if not rows or not self.chance(2):
            return new
        tilt = new if self.chance(2) else [0] * len(new)
        costs = _plus(tilt, self.power(), self.draw(st.sampled_from(rows)))
        return costs if self.fits(costs) else new
