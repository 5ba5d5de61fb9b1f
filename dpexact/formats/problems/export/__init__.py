"""A problem as an LP or MPS file, in the parts of each format that solvers read alike."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from ....model.graph import Graph
from ..linear import Column
from .decimals import Decimals
from .program import Program

_WIDTH = 100
_ROW_TYPES = {"<=": "L", ">=": "G", "==": "E"}


def exported(graph: Graph, style: str) -> str:
    """The text in the style "lp" or "mps", after a warning of what its numbers lose."""
    program, decimals = Program(graph, style), Decimals(style)
    lines = (_lp_lines if style == "lp" else _mps_lines)(program, decimals)
    text = "".join(f"{line}\n" for line in lines)
    decimals.doubts.warn()
    return text


def _lp_lines(program: Program, decimals: Decimals) -> Iterator[str]:
    names = [column.name for column in program.columns]

    def terms(weights: Mapping[int, Fraction], place: str, is_row: bool) -> Iterator[str]:
        for column, weight in weights.items():
            text = (decimals.coefficient if is_row else decimals.text)(weight, place)
            yield f"{'-' if weight < 0 else '+'} {text.lstrip('-')} {names[column]}"

    yield "\\ Written by dpexact"
    yield "Maximize" if program.maximize else "Minimize"
    # Solvers number the columns as they meet them, so all are named here, in order.
    costs = {column: program.costs.get(column, Fraction(0)) for column in range(len(names))}
    yield from _wrapped([f"{program.goal_name}:", *terms(costs, "the objective", False)])
    yield "Subject To"
    for name, weights, relation, side in program.rows:
        limit = f"{relation.replace('==', '=')} {decimals.text(side, name)}"
        yield from _wrapped([f"{name}:", *terms(weights or {0: Fraction(0)}, name, True), limit])
    yield "Bounds"
    for column in program.columns:
        low, high = _limits(column, decimals)
        if low is None and high is None:
            yield f" {column.name} free"
        elif high is None:
            yield f" {column.name} >= {low}"
        else:
            yield f" {column.name} = {low}" if low == high else _range(column.name, low, high)
    integers = [program.columns[position] for position in sorted(program.integers)]
    for heading, is_binary in (("Generals", False), ("Binaries", True)):
        if listed := [
            each.name for each in integers if ((each.low, each.high) == (0, 1)) == is_binary
        ]:
            yield heading
            yield from _wrapped(listed)
    yield "End"


def _range(name: str, low: str | None, high: str) -> str:
    return f" {low or '-inf'} <= {name} <= {high}"


def _wrapped(parts: Iterable[str]) -> Iterator[str]:
    line = ""
    for part in parts:
        if line and len(line) + len(part) >= _WIDTH and not line.endswith(":"):
            yield line
            line = "  "
        line += f" {part}"
    yield line


def _limits(column: Column, decimals: Decimals) -> tuple[str | None, str | None]:
    place = f"the bounds of {column.name}"
    low, high = (
        None if abs(side) == math.inf else decimals.text(Fraction(side), place)
        for side in (column.low, column.high)
    )
    return low, high


def _mps_lines(program: Program, decimals: Decimals) -> Iterator[str]:
    yield "* Written by dpexact"
    yield "NAME dpexact FREE"  # CBC needs the last word
    if program.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N {program.goal_name}")
    yield from (f" {_ROW_TYPES[row.relation]} {row.name}" for row in program.rows)
    yield "COLUMNS"
    yield from _mps_columns(program, decimals)
    yield "RHS"
    for row in program.rows:
        if row.side:
            yield f" RHS {row.name} {decimals.text(row.side, row.name)}"
    yield "BOUNDS"
    for position, column in enumerate(program.columns):
        low, high = _limits(column, decimals)
        if low == high:
            yield f" FR BND {column.name}" if low is None else f" FX BND {column.name} {low}"
            continue
        yield f" MI BND {column.name}" if low is None else f" LO BND {column.name} {low}"
        if high is not None:
            yield f" UP BND {column.name} {high}"
        elif position in program.integers:  # or GLPK makes it 1
            yield f" PL BND {column.name}"
    yield "ENDATA"


def _mps_columns(program: Program, decimals: Decimals) -> Iterator[str]:
    entries: list[list[str]] = [[] for _ in program.columns]
    for position, cost in program.costs.items():
        entries[position].append(f"{program.goal_name} {decimals.text(cost, 'the objective')}")
    for row in program.rows:
        for position, weight in row.terms.items():
            entries[position].append(f"{row.name} {decimals.coefficient(weight, row.name)}")
    for position, column in enumerate(program.columns):
        is_integer = position in program.integers
        if is_integer and position - 1 not in program.integers:
            yield " MARKER 'MARKER' 'INTORG'"
        yield from (f" {column.name} {e}" for e in entries[position] or [f"{program.goal_name} 0"])
        if is_integer and position + 1 not in program.integers:
            yield " MARKER 'MARKER' 'INTEND'"
