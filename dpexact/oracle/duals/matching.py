"""From duals by name, by position or by a file's rows, to the constraints of the problem."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ...errors import InputError
from ...formats.solutions.duals import RowDual
from ...formats.solver_names import written_names
from ...model.answers import Duals
from ...model.graph import Graph
from ...model.input.containers import as_array, flat_entries, is_collection
from ...model.input.names import split_element
from ...rationals import Floats, brief, rational

_OUR_ROW = re.compile(r"dp_row([1-9][0-9]{0,9})")  # as `write` calls one without a name
_OUR_HELPER = re.compile(r"dp_row|dp_floor[0-9_]+")


class Dual(NamedTuple):
    value: Fraction
    radius: Fraction = Fraction(0)  # how far a file's rounding can have moved it


Multipliers = dict[int, Dual]  # by the constraint's position
Sides = frozenset[int]  # the positions of one row: two for a range, and else one


class Rows(Duals):
    """The sides of the rows that a key stands for, laid out as `s.duals[key]` would be."""

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph, [frozenset([k]) for k in range(len(graph.constraints))])

    def _together(self, parts: list[Any]) -> Any:
        return frozenset().union(*parts)


def placed(graph: Graph, duals: Iterable[tuple[Sides, Dual]]) -> Multipliers:
    """The duals by constraint. A range has one, which goes to the side that its sign fits."""
    found: Multipliers = {}
    for sides, dual in duals:
        binding = ">=" if graph.sign * dual.value > 0 else "<="
        chosen = min(sides, key=lambda k: (graph.constraints[k][1] != binding, k), default=None)
        if not found.keys().isdisjoint(sides):
            raise InputError("the duals give a constraint twice")
        found |= {k: dual if k == chosen else Dual(Fraction(0)) for k in sides}
    return found


def from_mapping(graph: Graph, given: Any, floats: Floats) -> Multipliers:
    """By any key of `s.duals`; or a sequence, with a number for each constraint."""
    rows = Rows(graph)
    if not hasattr(given, "items"):
        if not is_collection(given):
            raise InputError(f"duals must be True, a mapping, a list or a file, not {brief(given)}")
        return placed(graph, _paired(graph, rows[:], given, floats, "the problem"))
    pairs = [_paired(graph, rows[key], y, floats, brief(key)) for key, y in given.items()]
    if not (found := placed(graph, (pair for each in pairs for pair in each))):
        raise InputError("there are no duals to grade: the mapping is empty")
    return found


def _paired(
    graph: Graph, rows: Any, values: Any, floats: Floats, key: str
) -> Iterator[tuple[Sides, Dual]]:
    if isinstance(rows, dict) and isinstance(values, Mapping):
        for index, each in values.items():
            if index not in rows:
                raise InputError(f"{key} has no constraint at {brief(index)}")
            yield from _paired(graph, rows[index], each, floats, key)
        return
    if isinstance(rows, frozenset):
        listed = [rows]
    else:
        listed = list(rows.values() if isinstance(rows, dict) else rows.flat)
    numbers = flat_entries(as_array(values)) if is_collection(values) else [values]
    if len(numbers) == 1 and len(listed) == 2 and _is_range(graph, *map(min, listed)):
        listed = [listed[0] | listed[1]]
    if len(numbers) != len(listed):
        raise InputError(f"{key} has {len(listed):,} constraints, but {len(numbers):,} duals")
    try:
        yield from zip(listed, [Dual(rational(y, floats)) for y in numbers], strict=True)
    except InputError as error:
        raise InputError(f"the duals of {key}: {error}") from None


def _is_range(graph: Graph, first: int, second: int) -> bool:
    (low, above), (high, below) = graph.constraints[first], graph.constraints[second]
    return {above, below} == {">=", "<="} and graph.form(low).terms == graph.form(high).terms


def from_file(graph: Graph, listed: Sequence[RowDual]) -> Multipliers:
    """By name where the file's are the problem's, and else in order."""
    rows = _file_rows(graph)
    listed = [each for each in listed if not _OUR_HELPER.fullmatch(each.name)]
    sides = _by_name(graph, rows, listed) or _by_position(graph, rows, listed)
    duals = (Dual(each.value, each.radius) for each in listed)
    return placed(graph, zip(sides, duals, strict=False))


def _file_rows(graph: Graph) -> list[tuple[str | None, Sides]]:
    """The constraints, with the sides r[0] and r[1] of a range joined again as the row r."""
    rows: list[tuple[str | None, Sides]] = []
    for position, name in enumerate(graph.constraint_names):
        stem, index = (name and split_element(name)) or (name, ())
        follows = index == (1,) and rows and rows[-1][0] == f"{stem}[0]"
        if follows and _is_range(graph, position - 1, position):
            rows[-1] = stem, frozenset([position - 1, position])
        else:
            rows.append((name, frozenset([position])))
    return rows


def _by_name(
    graph: Graph, rows: list[tuple[str | None, Sides]], listed: Sequence[RowDual]
) -> list[Sides] | None:
    named = {name: frozenset([k]) for k, name in enumerate(graph.names) if name}
    known = {name: sides for name, sides in rows if name} | named
    for style in ("mps", "lp"):
        known = dict(zip(written_names(named, style), named.values(), strict=True)) | known
    for each in listed:
        if (match := _OUR_ROW.fullmatch(each.name)) and int(match[1]) <= len(graph.constraints):
            known.setdefault(each.name, frozenset([int(match[1]) - 1]))
    return [known[e.name] for e in listed] if all(e.name in known for e in listed) else None


def _by_position(
    graph: Graph, rows: list[tuple[str | None, Sides]], listed: Sequence[RowDual]
) -> list[Sides]:
    """The constraints that a file's rows stand for, in order.

    A problem that was read has its rows before its bounds, and `write` makes a row of everything
    but an unnamed bound.
    """

    def is_row(name: str | None, sides: Sides) -> bool:
        nodes = graph.form(graph.constraints[min(sides)][0]).nodes
        return bool(name) or len(nodes) != 1 or nodes[0] >= len(graph.variables)

    # HiGHS can put the objective last among the rows, with a dual of 0.
    counts = [len(listed)] + [len(listed) - 1] * (bool(listed) and not listed[-1].value)
    certain = [row for row in rows if is_row(*row)]
    found = certain if len(certain) in counts else rows[: len(listed)]
    if len(found) not in counts or sum(is_row(*row) for row in found) < len(certain):
        raise InputError(
            f"the file has duals for {len(listed):,} rows, but the problem has {len(certain):,}"
        )
    names = {name for name, _ in rows}
    for (name, _), each in zip(found, listed, strict=False):
        if each.name in names and each.name != name:
            raise InputError(f"the file's rows are not the problem's: {brief(each.name)} has moved")
    return [sides for _, sides in found]
