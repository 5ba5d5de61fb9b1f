"""Names beside their values: in a sentence, in columns of text, and as HTML for notebooks."""

from __future__ import annotations

import html
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ...errors import InputError
from ...rationals import brief, decimal_text, exact_text, short_text, whole_number
from ..graph import Graph, Point
from ..input.names import MOST_LISTED, constraint_title, listing, split_element
from .printing import constraint_text, display_name

MOST_IN_A_SENTENCE = 12
MOST_ROWS = 24
_LONGEST_CONSTRAINT = 100


class Table(NamedTuple):
    headings: tuple[str, ...]
    rows: list[tuple[str, ...]]
    left_out: int = 0
    are_zero: bool = False  # the rows that are left out

    @property
    def rest(self) -> list[str]:
        """What to say of the rows that are left out, if any are."""
        if not self.left_out:
            return []
        return [f"and {self.left_out:,} more{', all 0' if self.are_zero else ''}"]

    def lines(self) -> list[str]:
        """Indented columns, without the headings."""
        widths = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        lines = [" ".join([" ", *map(str.ljust, row, widths)]).rstrip() for row in self.rows]
        return lines + [f"  ({text})" for text in self.rest]

    def text(self) -> str:
        """Columns under their headings."""
        rows = [self.headings, *self.rows]
        return "\n".join([*aligned(rows), *(f"({text})" for text in self.rest)])

    def html(self) -> str:
        rows = [_html_row("th", self.headings), *(_html_row("td", row) for row in self.rows)]
        rows += [f'<tr><td colspan="{len(self.headings)}">{text}</td></tr>' for text in self.rest]
        return f"<table>{''.join(rows)}</table>"


class Page(str):
    """Text that shows as it prints, without quotes, and as HTML in a notebook."""

    _html = ""

    @staticmethod
    def of(sentences: Sequence[str], tables: Sequence[Table]) -> Page:
        tables = [table for table in tables if table.rows or table.left_out]
        opening = ["\n".join(sentences)] if sentences else []
        page = Page("\n\n".join([*opening, *(table.text() for table in tables)]))
        page._html = sentences_html(sentences, tables)
        return page

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self._html


def aligned(rows: Sequence[tuple[str, ...]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def row_limit(rows: Any) -> int | None:
    most = whole_number(rows)
    if rows is not None and (most is None or most < 1):
        raise InputError(f"rows must be a whole number, 1 or more, not {brief(rows)}")
    return most


def sentences_html(sentences: Sequence[str], tables: Sequence[Table]) -> str:
    text = "<br>".join(map(html_text, sentences))
    return f"<p>{text}</p>{''.join(table.html() for table in tables)}"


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
    decimal = decimal_text(number, max(6, len(str(abs(int(number)))) + 2))  # money keeps its cents
    return f"{text} {'=' if Fraction(decimal) == number else '~'} {decimal}"


def point_text(point: Sequence[Fraction]) -> str:
    """Exact coordinates with decimals beside them; only decimals if they are very long."""
    shown, hidden = point[:MOST_LISTED], [""] * (len(point) - MOST_LISTED)
    exact = [exact_text(each) for each in shown]
    rounded = [decimal_text(each, 6) for each in shown]
    decimals = f"({listing(rounded + hidden)})"
    if any(len(text) > 45 for text in exact) or sum(map(len, exact)) > 160:
        return f"about {decimals}"
    text = f"({listing(exact + hidden)})"
    if all(each.denominator == 1 for each in shown):
        return text
    is_exact = all(Fraction(short) == each for short, each in zip(rounded, shown, strict=True))
    return f"{text} {'=' if is_exact else '~'} {decimals}"


def named_point_text(variables: Sequence[str], point: Point) -> str:
    """Such as (x = 1/3 ~ 0.333333, y = 2)."""
    table = point_table(variables, point, MOST_IN_A_SENTENCE)
    parts = [f"{name} = {value}" for name, value in table.rows]
    return f"({', '.join(parts + table.rest)})"


def point_table(variables: Sequence[str], point: Point, most: int = MOST_ROWS) -> Table:
    """Where not all fit, the zeros are the first to be left out."""
    positions = list(range(len(variables)))
    nonzeros = [position for position in positions if point[position]]
    if len(positions) > most and nonzeros:
        positions = nonzeros
    rows: list[tuple[str, ...]] = [
        (display_name(variables[positions[place]]), value_text(point[positions[place]]))
        for place in shown([variables[position] for position in positions], most)
    ]
    return Table(("variable", "value"), rows, len(variables) - len(rows), len(nonzeros) <= most)


def point_lines(variables: Sequence[str], point: Point) -> list[str]:
    table = point_table(variables, point)
    return table._replace(rows=[(name, "=", value) for name, value in table.rows]).lines()


def constraint_table(
    graph: Graph,
    positions: Sequence[int],
    duals: Sequence[Fraction] | None = None,
    most: int = MOST_ROWS,
) -> Table:
    """Those constraints, each after its name; `duals` has a value for every constraint."""
    names = [short_title(graph, position) for position in positions]
    rows: list[tuple[str, ...]] = []
    for place in shown(names, most):
        position = positions[place]
        dual = () if duals is None else (value_text(duals[position]),)
        rows.append((names[place], *dual, constraint_text(graph, position, _LONGEST_CONSTRAINT)))
    headings = ("constraint", *["dual"] * (duals is not None), "as written")
    return Table(headings, rows, len(positions) - len(rows))


def constraint_lines(
    graph: Graph,
    positions: Sequence[int],
    duals: Sequence[Fraction] | None = None,
    most: int = MOST_ROWS,
) -> list[str]:
    table = constraint_table(graph, positions, duals, most)
    rows: list[tuple[str, ...]] = [
        (f"{name}:", *dual, f" for {text}" if dual else text) for name, *dual, text in table.rows
    ]
    return table._replace(rows=rows).lines()


def short_title(graph: Graph, position: int) -> str:
    return (graph.names and graph.names[position]) or constraint_title(graph, position)


def shown(names: Sequence[str], most: int, groups: Sequence[Any] | None = None) -> list[int]:
    """The positions that fit, taken from each array in turn so that a long one hides no other.

    Those in a lower group are taken first, and come first.
    """
    groups = groups or [0] * len(names)
    taken: Counter[tuple[Any, str]] = Counter()
    turns = []
    for group, name in zip(groups, names, strict=True):
        stem, _ = split_element(name) or (name, ())
        turns.append((group, taken[group, stem]))
        taken[group, stem] += 1
    kept = sorted(range(len(names)), key=turns.__getitem__)[:most]
    return sorted(kept, key=lambda position: (groups[position], position))
