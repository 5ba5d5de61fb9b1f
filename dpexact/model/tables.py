"""Names beside their values: in a sentence, in columns of text, and as HTML for notebooks."""

from __future__ import annotations

import html
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..rationals import decimal_text, short_text
from .graph import Graph, Point
from .names import constraint_title, split_element
from .printing import constraint_text, display_name

_MOST_IN_A_SENTENCE = 12
_MOST_ROWS = 24
_LONGEST_CONSTRAINT = 100


class Table(NamedTuple):
    headings: tuple[str, ...]
    rows: list[tuple[str, ...]]
    left_out: int = 0

    def lines(self) -> list[str]:
        """Indented columns, without the headings."""
        widths = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        lines = [" ".join([" ", *map(str.ljust, row, widths)]).rstrip() for row in self.rows]
        return lines + [f"  (and {self.left_out:,} more)"] * bool(self.left_out)

    def html(self) -> str:
        rows = [_html_row("th", self.headings), *(_html_row("td", row) for row in self.rows)]
        if self.left_out:
            rows.append(_html_row("td", [f"and {self.left_out:,} more"]))
        return f"<table>{''.join(rows)}</table>"


def _html_row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{html_text(cell)}</{tag}>' for cell in cells)}</tr>"


def html_text(text: str) -> str:
    """Text that stays text. Each dollar stands alone, so that a notebook typesets nothing."""
    return html.escape(text).replace("$", "<span>$</span>")


def value_text(number: Fraction) -> str:
    """3, or 5/2 = 2.5, or 1/3 ~ 0.333333; for a long fraction, only a decimal marked with ~."""
    text = short_text(number)
    if text.startswith("~"):
        return f"~{decimal_text(number)}"
    if number.denominator == 1:
        return text
    decimal = decimal_text(number, 6)
    return f"{text} {'=' if Fraction(decimal) == number else '~'} {decimal}"


def named_point_text(variables: Sequence[str], point: Point) -> str:
    """Such as (x = 1/3 ~ 0.333333, y = 2)."""
    table = point_table(variables, point, _MOST_IN_A_SENTENCE)
    parts = [f"{name} = {value}" for name, value in table.rows]
    return f"({', '.join(parts + [f'and {table.left_out:,} more'] * bool(table.left_out))})"


def point_table(variables: Sequence[str], point: Point, most: int = _MOST_ROWS) -> Table:
    rows: list[tuple[str, ...]] = [
        (display_name(variables[position]), value_text(point[position]))
        for position in _shown(variables, most)
    ]
    return Table(("variable", "value"), rows, len(variables) - len(rows))


def point_lines(variables: Sequence[str], point: Point) -> list[str]:
    table = point_table(variables, point)
    return table._replace(rows=[(name, "=", value) for name, value in table.rows]).lines()


def constraint_table(
    graph: Graph,
    positions: Sequence[int],
    duals: Sequence[Fraction] | None = None,
    most: int = _MOST_ROWS,
) -> Table:
    """Those constraints, each after its name; `duals` has a value for every constraint."""
    names = [_short_title(graph, position) for position in positions]
    rows: list[tuple[str, ...]] = []
    for place in _shown(names, most):
        position = positions[place]
        dual = () if duals is None else (value_text(duals[position]),)
        rows.append((names[place], *dual, constraint_text(graph, position, _LONGEST_CONSTRAINT)))
    headings = ("constraint", *["dual"] * (duals is not None), "as written")
    return Table(headings, rows, len(positions) - len(rows))


def constraint_lines(
    graph: Graph,
    positions: Sequence[int],
    duals: Sequence[Fraction] | None = None,
    most: int = _MOST_ROWS,
) -> list[str]:
    table = constraint_table(graph, positions, duals, most)
    rows: list[tuple[str, ...]] = [
        (f"{name}:", *dual, f" for {text}" if dual else text) for name, *dual, text in table.rows
    ]
    return table._replace(rows=rows).lines()


def _short_title(graph: Graph, position: int) -> str:
    return (graph.names and graph.names[position]) or constraint_title(graph, position)


def _shown(names: Sequence[str], most: int) -> list[int]:
    """The positions that fit, taken from each array in turn so that a long one hides no other."""
    taken: Counter[str] = Counter()
    ranks = []
    for name in names:
        stem, _ = split_element(name) or (name, ())
        ranks.append(taken[stem])
        taken[stem] += 1
    return sorted(sorted(range(len(names)), key=ranks.__getitem__)[:most])
