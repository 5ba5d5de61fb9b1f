"""Piecewise-linear functions and problems, and points that matter to them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from hypothesis import strategies as st

from ..errors import InputError
from ..exact.hulls import dot, origin, plus
from ..exact.polyhedron import Polyhedron
from ..model.expressions.classes import Constraint, Expression, Variable, as_expression
from ..model.expressions.extremes import maximum, minimum
from ..model.expressions.variables import variables as named
from ..model.graph import Graph, Max, Point, Rank, Relation, combine, on_cell
from ..model.input.containers import is_collection
from ..model.problem import Problem, graph_of
from .drawing import check_range, dimensions, several, together

_Row = tuple[Point, Fraction]  # slope . x + constant
_RELATIONS: tuple[Relation, ...] = ("<=", ">=", "<=", "==")


def rationals(
    min_value: int | Fraction = -4, max_value: int | Fraction = 4, max_denominator: int = 3
) -> st.SearchStrategy[Fraction]:
    """Fractions in a range, mostly whole numbers, shrinking towards 0."""
    check_range("value", min_value, max_value, min_value)
    check_range("denominator", 1, max_denominator, 1)
    fractions = st.fractions(min_value, max_value, max_denominator=max_denominator)
    low, high = -(-min_value // 1), max_value // 1
    if low > high:
        return fractions
    whole = st.integers(low, high).map(Fraction)
    return st.sampled_from([whole, whole, whole, fractions]).flatmap(lambda chosen: chosen)


_SLOPES = st.sampled_from([Fraction(each) for each in (0, 1, -1, 2, -2, 0, 1, -1, 3, -3, "1/2")])
_CONSTANTS = st.sampled_from([Fraction(each) for each in (0, 1, -1, 0, 2, -2, 0, 3, -4, "-1/2")])


def points(dimension: int) -> st.SearchStrategy[Point]:
    """Points with `dimension` coordinates, as tuples of `rationals()`."""
    return together(*[rationals()] * dimension)


def polytopes(
    min_dimension: int = 1, max_dimension: int = 3, min_points: int = 1, max_points: int = 6
) -> st.SearchStrategy[Polyhedron]:
    """Polyhedra that are the convex hull of a few points, which often repeat or line up."""
    check_range("points", min_points, max_points, 1)
    return dimensions(min_dimension, max_dimension).flatmap(
        lambda n: st.lists(_slopes(n), min_size=min_points, max_size=max_points).map(Polyhedron)
    )


def convex_functions(
    min_dimension: int = 1, max_dimension: int = 3, min_pieces: int = 1, max_pieces: int = 4
) -> st.SearchStrategy[Problem]:
    """Problems that minimise one maximum of affine pieces, with no constraints."""
    rows = _rows(max_dimension, min_pieces, max_pieces)
    return _functions(together(rows), min_dimension, max_dimension)


def dp_functions(
    min_dimension: int = 1, max_dimension: int = 3, min_pieces: int = 1, max_pieces: int = 4
) -> st.SearchStrategy[Problem]:
    """Problems that minimise max(...) - max(...), with no constraints. Many are unbounded.

    The limits on the pieces hold for each of the two maxima.
    """
    rows = _rows(max_dimension, min_pieces, max_pieces)
    return _functions(together(rows, rows), min_dimension, max_dimension)


def bounded_functions(
    min_dimension: int = 1, max_dimension: int = 3, min_pieces: int = 1, max_pieces: int = 4
) -> st.SearchStrategy[Problem]:
    """As `dp_functions`, but each has a minimum: every slope of f2 is a mixture of f1's."""
    check_range("pieces", min_pieces, max_pieces, 1)
    return _functions(_bounded(max_dimension, min_pieces, max_pieces), min_dimension, max_dimension)


def expressions(
    variables: Sequence[Variable] = named("x", 2), max_operations: int = 4
) -> st.SearchStrategy[Expression]:
    """Expressions in `variables`: nested maxima, minima, absolute values and sums.

    Each is made in at most `max_operations` steps, and may use one of its parts twice.
    """
    check_range("operations", 0, max_operations, 0)
    if not is_collection(variables) or not all(isinstance(each, Variable) for each in variables):
        raise InputError('variables must be what dp.variables gives, such as dp.variables("x y")')
    return _nested(tuple(variables), max_operations)


def problems(
    min_dimension: int = 1,
    max_dimension: int = 3,
    max_constraints: int = 3,
    *,
    nested: bool = True,
    nonconvex_constraints: bool = True,
    maximize: bool | None = None,
) -> st.SearchStrategy[Problem]:
    """Problems with constraints, which may have an optimum or be infeasible or unbounded.

    Some have a box on top of their `max_constraints`, and some state an equation as two
    inequalities. With nested=False the objective is max(...) - max(...). With
    nonconvex_constraints=False the constraints are linear. maximize=None gives both senses.
    """
    check_range("constraints", 0, max_constraints, 0)
    senses = st.sampled_from([False, False, True] if maximize is None else [maximize])
    return dimensions(min_dimension, max_dimension).flatmap(
        lambda n: _problems(n, max_constraints, nested, nonconvex_constraints, senses)
    )


def kink_points(problem: Problem) -> st.SearchStrategy[Point]:
    """Points moved onto the problem's kinks and constraint boundaries, where it has any."""
    return _kink_points(graph_of(problem))


def local_minimizers(
    min_dimension: int = 1, max_dimension: int = 3, max_pieces: int = 3
) -> st.SearchStrategy[tuple[Problem, Point]]:
    """Pairs of a bounded Problem and a local minimizer of it that is not global."""
    check_range("pieces", 1, max_pieces, 1)
    return dimensions(min_dimension, max_dimension).flatmap(lambda n: _two_basins(n, max_pieces))


@cache
def _slopes(dimension: int) -> st.SearchStrategy[Point]:
    return together(*[_SLOPES] * dimension)


def _rows(dimension: int, low: int, high: int) -> st.SearchStrategy[list[_Row]]:
    return several(together(_slopes(dimension), _CONSTANTS), low, high)


def _affine(row: _Row, variables: Sequence[Variable]) -> Expression:
    return sum((a * x for a, x in zip(row[0], variables, strict=True)), as_expression(row[1]))


def _functions(parts: st.SearchStrategy[Any], low: int, high: int) -> st.SearchStrategy[Problem]:
    """Slopes are drawn in full and then cut, so that the dimension shrinks on its own."""
    return together(dimensions(low, high), parts).map(lambda both: _difference(low, *both))


def _difference(least: int, most: int, parts: Sequence[list[_Row]]) -> Problem:
    used = [k for k in range(most) if any(slope[k] for rows in parts for slope, _ in rows)]
    columns = [*used, *(k for k in range(most) if k not in used)][: max(least, len(used))]
    x = named("x", len(columns))
    first, *second = (
        maximum([_affine((tuple(slope[k] for k in columns), c), x) for slope, c in rows])
        for rows in parts
    )
    return Problem(first - second[0] if second else first, variables=x)


@cache
def _rows_and_picks(dimension: int, low: int, high: int) -> tuple[st.SearchStrategy[Any], ...]:
    picks = together(st.integers(0, high - 1), st.integers(0, high - 1), _CONSTANTS)
    return _rows(dimension, low, high), several(picks, low, high)


@st.composite
def _bounded(draw: st.DrawFn, dimension: int, low: int, high: int) -> list[list[_Row]]:
    first, picked = map(draw, _rows_and_picks(dimension, low, high))
    mixed = [(first[i % len(first)][0], first[k % len(first)][0], c) for i, k, c in picked]
    return [first, [(plus(a, plus(b, a, -1), Fraction(1, 2)), c) for a, b, c in mixed]]


@st.composite
def _nested(draw: st.DrawFn, variables: tuple[Variable, ...], operations: int) -> Expression:
    fresh = together(_slopes(len(variables)), _CONSTANTS).map(lambda r: _affine(r, variables))
    built = [draw(fresh)]
    kinds = st.sampled_from(["abs", "max", "min", "plus abs", "minus abs", "plus", "minus"])
    for kind in draw(st.lists(kinds, max_size=operations)):
        last = built[-1]
        other = last if kind == "abs" else draw(fresh | st.sampled_from(built))
        other = abs(other) if kind.endswith("abs") else other
        if kind in ("max", "min"):
            built.append(maximum(last, other) if kind == "max" else minimum(last, other))
        elif kind == "abs":
            built.append(other)
        else:
            built.append(last + other if kind.startswith("plus") else last - other)
    return built[-1]


@st.composite
def _problems(
    draw: st.DrawFn, n: int, most: int, nested: bool, nonconvex: bool, senses: Any
) -> Problem:
    x = named("x", n)
    flat = st.one_of(bounded_functions(n, n), dp_functions(n, n)).map(lambda each: each.objective)
    objective = draw(flat | _nested(x, 5) if nested else flat)
    sides = _nested(x, 0) | _nested(x, 2) if nonconvex else _nested(x, 0)
    rows = together(sides, st.sampled_from([*_RELATIONS, "both"]))
    constraints = []
    for side, relation in draw(st.lists(rows, max_size=most)):
        relations = _RELATIONS[:2] if relation == "both" else [relation]
        constraints += [Constraint(side, each) for each in relations]
    if most and (radius := draw(st.sampled_from([0, 0, 1, 3]))):
        constraints += [side for each in x for side in (each >= -radius, each <= radius)]
    return Problem(objective, constraints, draw(senses), variables=x)


@st.composite
def _kink_points(draw: st.DrawFn, graph: Graph) -> Point:
    dimension = len(graph.variables)
    point = draw(points(dimension))
    maxima = [node for node in graph.nodes if isinstance(node, Max) and len(node.arguments) > 1]
    ranks = [node for node in graph.nodes if isinstance(node, Rank)]
    walls: list[Max | Rank | int] = [
        *maxima,
        *ranks,
        *(node for node, _ in graph.relaxed().constraints),
    ]
    if not walls:
        return point
    met: list[Point] = []  # the normals of the walls already reached, made orthogonal
    for wall in draw(st.lists(st.sampled_from(walls), min_size=1, max_size=dimension + 1)):
        values = graph.values(point)
        linear = on_cell(graph, values)
        if isinstance(wall, Max | Rank):
            others = sorted(wall.arguments, key=values.__getitem__, reverse=True)
            top = others.pop(-wall.k if isinstance(wall, Rank) else 0)
            other = draw(st.sampled_from(others))
            gap, form = (
                values[top] - values[other],
                combine([(1, linear(top)), (-1, linear(other))]),
            )
        else:
            gap, form = values[wall], linear(wall)
        slopes = form.terms
        normal = tuple(slopes.get(k, Fraction(0)) for k in range(dimension))
        along = normal
        for earlier in met:
            along = plus(along, earlier, -dot(along, earlier) / dot(earlier, earlier))
        if any(along):
            point = plus(point, along, -gap / dot(along, normal))
            met.append(along)
    return point


@st.composite
def _two_basins(draw: st.DrawFn, dimension: int, pieces: int) -> tuple[Problem, Point]:
    """The lower of two cones, the second of which is deeper but high at the first one's tip."""
    x, tip = named("x", dimension), draw(points(dimension))
    offset = draw(_slopes(dimension).filter(any))
    depth = draw(st.sampled_from([Fraction(1), Fraction(2), Fraction(1, 2)]))
    near, far = (draw(st.lists(_slopes(dimension), max_size=pieces - 1)) for _ in range(2))
    far.append(plus(origin(dimension), offset, -2 * depth / dot(offset, offset)))

    def cone(slopes: list[Point], apex: Point) -> Expression:
        closing = tuple(
            -sum(each, Fraction(0)) for each in zip(origin(dimension), *slopes, strict=True)
        )
        return maximum([_affine((slope, -dot(slope, apex)), x) for slope in (*slopes, closing)])

    objective = minimum(cone(near, tip), cone(far, plus(tip, offset)) - depth)
    return Problem(objective, variables=x), tip
