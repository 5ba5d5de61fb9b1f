"""Linear programs that are small, and hard on a floating-point solver.

Each is built around one point. Most rows pass through it, which makes it a degenerate vertex, and
many are made from earlier rows. No draw depends on another, so Hypothesis can shrink each alone,
towards the first choice that is listed.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, floor
from typing import Any, NamedTuple

from hypothesis import strategies as st

from ..errors import InputError
from ..model.expressions.classes import Constraint, Expression, Variable, as_expression
from ..model.expressions.integers import integer
from ..model.expressions.variables import variables as named
from ..model.problem import Problem
from ..rationals import brief
from .drawing import check_range, several, together

_MOST_DIGITS = 15  # a double holds any such whole number, and so does a solver's file
_SMALL = st.sampled_from([0, 1, -1, 2, -2, 1, -1, 3, -3, 7])
_FACTORS = st.sampled_from([1, -1, 2, -2, 3, -3, 7])
_KINDS = st.sampled_from(["none", "new", "new", "parallel", "nearly parallel", "sum", "big-M"])
_RELATIONS = st.sampled_from([">=", "<=", ">=", "<=", "=="])
_SLACKS = st.sampled_from([0, 0, 0, 0, 0, 1, 1, -1])
_COSTS = st.sampled_from(["new", "new", "parallel", "nearly parallel"])


class _Column(NamedTuple):
    is_integer: bool
    scale: int
    small: int
    shift: int
    below: int | None  # how far its bounds are from the point
    above: int | None
    entries: tuple[int, ...]  # before scaling: its cost, and then one for each row

    @property
    def value(self) -> Fraction:
        """At the point. Times the scale it is whole."""
        return Fraction(self.small + self.shift, 1 if self.is_integer else self.scale)


class _Recipe(NamedTuple):
    """How a row is made. A kind uses only some of the fields."""

    kind: str
    first: int  # picks an earlier row, or the column with the big M
    second: int
    factor: int
    scale: int  # mostly 1
    power: int  # of ten, and mostly large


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
    come on top of `max_constraints`. maximize=None gives both senses.
    """
    if not isinstance(integers, bool):
        raise InputError(f"integers must be True or False, not {brief(integers)}")
    if maximize is not None and not isinstance(maximize, bool):
        raise InputError(f"maximize must be True, False or None, not {brief(maximize)}")
    for name, size in (
        ("min_dimension", min_dimension),
        ("max_dimension", max_dimension),
        ("max_constraints", max_constraints),
    ):
        if not isinstance(size, int) or size < 0:
            raise InputError(f"{name} must be a whole number, 0 or more, not {brief(size)}")
    check_range("dimension", min_dimension, max_dimension, 1)
    if not isinstance(max_digits, int) or not 2 <= max_digits <= _MOST_DIGITS:
        raise InputError(f"max_digits must be from 2 to {_MOST_DIGITS}, not {brief(max_digits)}")

    # Two powers often meet in a product, so each takes only a part of the digits.
    # A choice is listed many times to make it likely.
    tens = [10**k for k in range(max_digits * 2 // 3 + 1)]
    powers, scales = st.sampled_from(tens), st.sampled_from([1] * 3 * len(tens) + tens)
    shifts = st.sampled_from([0] * 8 * len(tens) + [sign * k for k in tens for sign in (1, -1)])
    margins = st.sampled_from([1, 0] * len(tens) + tens + [None] * len(tens))
    entries = together(*[_SMALL] * (1 + max_constraints))
    is_integer = st.booleans() if integers else st.just(False)
    column = together(is_integer, scales, _SMALL, shifts, margins, margins, entries)
    picks = st.integers(0, max(max_dimension, max_constraints))
    recipe = picks, picks, _FACTORS, scales, powers
    row = together(together(_KINDS, *recipe), _RELATIONS, _SLACKS, scales)
    senses = st.booleans() if maximize is None else st.just(maximize)
    parts = together(
        several(column.map(_Column._make), min_dimension, max_dimension),
        together(*[row] * max_constraints),
        together(together(_COSTS, *recipe), shifts, senses),
    )
    return parts.map(lambda drawn: _program(integers, min_dimension, 10**max_digits, *drawn))


def _program(
    integers: bool, fewest: int, limit: int, columns: list[_Column], rows: Any, objective: Any
) -> Problem:
    """A row with a number as large as `limit` is left out."""
    columns = [columns[0]._replace(is_integer=integers), *columns[1:]]
    slopes: list[list[int]] = []
    sides = []  # each is slope . x + constant >= 0, or == 0
    for position, (recipe, relation, slack, scale) in enumerate(rows, 1):
        slope = _slope(_Recipe._make(recipe), position, columns, slopes)
        activity = sum(a * column.value for a, column in zip(slope, columns, strict=True))
        constant = slack * scale - int(activity)  # a negative slack cuts the point off
        if any(slope) and max(map(abs, [*slope, constant])) < limit:
            slopes.append(slope)
            sides.append((slope, constant, relation))
    recipe, offset, maximize = objective
    costs = _slope(_Recipe._make(recipe), 0, columns, slopes)
    if max(map(abs, costs)) >= limit:
        costs = [column.entries[0] for column in columns]

    # A variable that nothing mentions is dropped, unless it is the sure integer or too few remain.
    is_used = [any(each) for each in zip(costs, *slopes, strict=True)]
    is_used[0] |= integers
    ranked = sorted(range(len(columns)), key=lambda k: not is_used[k])
    kept = sorted(ranked[: max(fewest, sum(is_used))])
    x = dict(zip(kept, named("x", len(kept)), strict=True))

    def affine(slope: list[int], constant: int) -> Expression:
        return sum((slope[k] * x[k] for k in kept if slope[k]), as_expression(constant))

    constraints = [
        Constraint(-affine(slope, constant) if sign == "<=" else affine(slope, constant), sign)
        for slope, constant, sign in sides
    ]
    constraints += [each for k in kept for each in _domain(x[k], columns[k])]
    cost = affine(costs, offset)
    return Problem(-cost if maximize else cost, constraints, maximize, variables=[*x.values()])


def _slope(
    recipe: _Recipe, position: int, columns: list[_Column], earlier: list[list[int]]
) -> list[int]:
    new = [column.entries[position] * column.scale for column in columns]
    zero = [0] * len(new)
    if recipe.kind == "none":
        return zero
    if recipe.kind == "big-M":
        new[recipe.first % len(new)] *= recipe.power
        return new
    if recipe.kind == "new" or not earlier:
        return [recipe.scale * each for each in new]
    first, second = (earlier[pick % len(earlier)] for pick in (recipe.first, recipe.second))
    times = recipe.factor * (recipe.power if recipe.kind == "nearly parallel" else recipe.scale)
    rest = {"parallel": zero, "nearly parallel": new, "sum": second}[recipe.kind]
    return [times * a + b for a, b in zip(first, rest, strict=True)]


def _domain(variable: Variable, column: _Column) -> Iterator[Constraint]:
    """An integer is always bounded, since branching on one that is not need never end."""
    if column.is_integer or column.below is not None:
        yield variable >= floor(column.value) - (2 if column.below is None else column.below)
    if column.is_integer or column.above is not None:
        yield variable <= ceil(column.value) + (2 if column.above is None else column.above)
    if column.is_integer:
        yield integer(variable)
