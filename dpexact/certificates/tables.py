"""A solution's variables and constraints, with slacks and duals, as a table and as a frame."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ..model.display.frames import Row, frame
from ..model.display.printing import constraint_text, display_name
from ..model.display.tables import MOST_ROWS, Table, short_title, shown, value_text
from ..model.graph import Graph, Point

_LONGEST_CONSTRAINT = 44  # so that a row fits on a line

Numbers = Sequence[Fraction]


def solution_tables(
    graph: Graph, point: Point, duals: Numbers | None, most: int | None
) -> list[Table]:
    order = variable_order(graph, point, most)
    rows: list[tuple[str, ...]] = [
        (display_name(graph.variables[k]), value_text(point[k])) for k in order
    ]
    variables = Table(("variable", "value"), rows, len(point) - len(rows))
    slacks = _slacks(graph, point)
    rows = [
        (
            short_title(graph, k),
            value_text(slacks[k]),
            *(() if duals is None else [value_text(duals[k])]),
            constraint_text(graph, k, _LONGEST_CONSTRAINT),
        )
        for k in constraint_order(graph, point, duals, most)
    ]
    headings = ("constraint", "slack", *["dual"] * (duals is not None), "as written")
    return [variables, Table(headings, rows, len(slacks) - len(rows))]


def solution_frame(graph: Graph, point: Point, duals: Numbers | None, exact: bool) -> Any:
    rows: list[Row] = [
        {"name": name, "kind": "variable", "value": value}
        for name, value in zip(graph.variables, point, strict=True)
    ]
    values = graph.values(point)
    for position, slack in _slacks(graph, point).items():
        left_side = values[graph.constraints[position][0]] + right_side(graph, position)
        row = {"name": short_title(graph, position), "kind": "constraint", "value": left_side}
        rows.append(row | {"slack": slack} | ({} if duals is None else {"dual": duals[position]}))
    return frame(rows, ["value", "slack", *["dual"] * (duals is not None)], exact, "name")


def right_side(graph: Graph, position: int) -> Fraction:
    return -graph.form(graph.constraints[position][0]).offset


def bounded_variable(graph: Graph, position: int) -> int | None:
    """The variable, if the constraint is a plain bound on one."""
    nodes = graph.form(graph.constraints[position][0]).nodes
    return nodes[0] if len(nodes) == 1 and nodes[0] < len(graph.variables) else None


def variable_order(graph: Graph, point: Point, most: int | None) -> list[int]:
    """The positions of at most `most` variables. Unless there are few, the nonzeros come first."""
    return _order(graph.variables, [not each for each in point], most)


def constraint_order(
    graph: Graph, point: Point, duals: Numbers | None, most: int | None
) -> list[int]:
    """The positions of at most `most` constraints.

    Unless there are few, those with a dual come first, then those that bind. Bounds on one variable
    come last in each group.
    """
    slacks = _slacks(graph, point)

    def group(position: int) -> tuple[bool, ...]:
        is_bound = bounded_variable(graph, position) is not None
        return not (duals and duals[position]), bool(slacks[position]), is_bound

    positions = list(slacks)
    names = [short_title(graph, position) for position in positions]
    return [positions[k] for k in _order(names, list(map(group, positions)), most)]


def _order(names: Sequence[str], groups: Sequence[Any], most: int | None) -> list[int]:
    most = len(names) if most is None else most
    if len(names) <= min(most, MOST_ROWS):
        return list(range(len(names)))
    return shown(names, most, groups)


def _slacks(graph: Graph, point: Point) -> dict[int, Fraction]:
    """By position, at a feasible point. Integrality has no slack."""
    values = graph.values(point)
    return {
        position: abs(values[node])
        for position, (node, relation) in enumerate(graph.constraints)
        if relation != "integer"
    }
