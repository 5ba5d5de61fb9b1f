"""The result of `ranging`: intervals that are worked out when they are first read."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, cast

from ..errors import InputError, LimitError
from ..model.answers import Duals, NamedPoint
from ..model.display.frames import Row, frame
from ..model.display.printing import display_name
from ..model.display.tables import Page, Table, row_limit, short_title, value_text
from ..model.expressions.classes import Variable
from ..model.graph import Graph
from ..model.input.names import UnknownName, listing
from ..model.problem import graph_of
from ..rationals import brief, short_text
from .results import Solution
from .tables import constraint_order, right_side, variable_order

Interval = tuple[Fraction | None, Fraction | None]
Finder = Callable[[int], Interval | None]  # by position; None if time ran out

_ROWS_UNASKED = 8  # of each kind when printed, since every row takes solves
_MEANING = (
    "Each dual holds while its right side stays between low and high, and the point stays optimal",
    "while each cost does. Only one of them may move at a time.",
)


class Ranging:
    """The result of `ranging`: how far each right side and linear cost may move, one at a time.

    `right_sides[name]` and `costs[name]` are exact (low, high) pairs, with None where open. Each is
    worked out by checked solves when it is first read. One that the time limit leaves undecided
    raises LimitError.
    """

    def __init__(self, solution: Solution, right_side: Finder, cost: Finder) -> None:
        self._solution, self._graph = solution, graph_of(solution.problem)
        self._sides = _Intervals(right_side, len(self._graph.constraints))
        self._costs = _Intervals(cost, len(self._graph.variables))

    @property
    def right_sides(self) -> Mapping[Any, Any]:
        """For each constraint, the right sides over which its entry of `s.duals` holds."""
        return _RightSides(self._graph, self._sides)

    @property
    def costs(self) -> Mapping[Any, Any]:
        """For each variable, its coefficients in the objective that leave the point optimal."""
        return _Costs(self._graph.variables, cast(Any, self._costs))

    def table(self, rows: int | None = None) -> Page:
        """All the ranges, or only so many rows of each kind; in a long table, nonzeros first."""
        graph, point, most = self._graph, self._solution.point or (), row_limit(rows)
        duals, costs = self._solution.duals[:].tolist(), linear_costs(graph)
        positions = constraint_order(graph, point, duals, most)
        columns = variable_order(graph, point, most)
        for position, column in zip(positions, columns, strict=False):
            self._sides.find(position)  # in turn, so that a time limit leaves the first of each
            self._costs.find(column)
        sides = [
            (short_title(graph, k), *_texts(duals[k], right_side(graph, k), self._sides.find(k)))
            for k in positions
        ]
        prices = [
            (display_name(graph.variables[k]), *_texts(point[k], costs[k], self._costs.find(k)))
            for k in columns
        ]
        tables = [
            Table(
                ("constraint", "dual", "right side", "low", "high"), sides, len(duals) - len(sides)
            ),
            Table(("variable", "value", "cost", "low", "high"), prices, len(point) - len(prices)),
        ]
        is_cut = rows is not None and any(table.left_out for table in tables)
        return Page.of([*_MEANING, "table() works out every row."] if is_cut else _MEANING, tables)

    def to_frame(self, *, exact: bool = True) -> Any:
        """A pandas DataFrame of every range. An open end is infinite, and an undecided one NaN."""
        graph = self._graph
        sides = [
            _row(short_title(graph, k), "right side", right_side(graph, k), self._sides.find(k))
            for k in range(len(graph.constraints))
        ]
        costs = [
            _row(graph.variables[k], "cost", cost, self._costs.find(k))
            for k, cost in enumerate(linear_costs(graph))
        ]
        return frame(sides + costs, ["value", "low", "high"], exact, "name")

    def __repr__(self) -> str:
        return str(self.table(_ROWS_UNASKED))

    def _repr_html_(self) -> str:
        return self.table(_ROWS_UNASKED)._repr_html_()


def linear_costs(graph: Graph) -> list[Fraction]:
    """Each variable's coefficient in the objective, outside its maxima and ranks."""
    terms = graph.form(graph.objective).terms
    return [terms.get(column, Fraction(0)) for column in range(len(graph.variables))]


def _texts(fact: Fraction, now: Fraction, interval: Interval | None) -> tuple[str, ...]:
    ends = ["undecided"] * 2
    if interval is not None:
        pairs = zip(interval, ("-inf", "inf"), strict=True)
        ends = [infinity if end is None else value_text(end) for end, infinity in pairs]
    return value_text(fact), value_text(now), *ends


def _row(name: str, kind: str, now: Fraction, interval: Interval | None) -> Row:
    row: dict[str, object] = {"name": name, "kind": kind, "value": now}
    if interval is not None:
        low, high = interval
        row |= {
            "low": -math.inf if low is None else low,
            "high": math.inf if high is None else high,
        }
    return row


class _Intervals(Sequence[Any]):
    def __init__(self, find: Finder, count: int) -> None:
        self._find, self._positions = find, range(count)
        self._found: dict[int, Interval | None] = {}

    def find(self, position: int) -> Interval | None:
        if position not in self._found:
            self._found[position] = self._find(position)
        return self._found[position]

    def __len__(self) -> int:
        return len(self._positions)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return [self[position] for position in self._positions[key]]
        if (interval := self.find(self._positions[key])) is None:
            raise LimitError("this range is undecided: ranging was stopped before it finished")
        return interval


class _RightSides(Duals):
    """Found by the same keys as the duals."""

    def _together(self, parts: list[Any]) -> Any:
        if len(parts) != 1:
            raise InputError(
                f"that constraint of the model has {len(parts)} right sides: "
                "ask for one by its name in problem.constraint_names"
            )
        return parts[0]

    def __repr__(self) -> str:
        return _outline(self)


class _Costs(NamedPoint):
    """Found by the same keys as the variables' values."""

    def _coordinate(self, name: str) -> Any:
        if name not in self._directory.positions:
            raise UnknownName(
                f"{brief(name)} is no variable of the problem: there are {listing(self._variables)}"
            )
        return self._point[self._directory.positions[name]]

    def _evaluated(self, entries: list[Any]) -> list[Any]:
        for each in entries:
            if not isinstance(each, Variable | str):
                raise InputError(f"only a variable has a cost to range, not {brief(each)}")
        return super()._evaluated(entries)

    def __repr__(self) -> str:
        return _outline(self)


def _outline(intervals: Mapping[Any, Any]) -> str:
    def entries() -> Iterator[str]:
        for _, key in zip(range(_ROWS_UNASKED), intervals, strict=False):
            try:
                ends = ("None" if end is None else short_text(end) for end in intervals[key])
                yield f"{key!r}: ({', '.join(ends)})"
            except LimitError:
                yield f"{key!r}: undecided"
        if len(intervals) > _ROWS_UNASKED:
            yield f"and {len(intervals) - _ROWS_UNASKED:,} more"

    return f"{{{', '.join(entries())}}}"
