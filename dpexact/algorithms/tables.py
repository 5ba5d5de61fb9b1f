"""A run as a table, for a terminal and for a notebook."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from decimal import Context
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ..conditions.choosing import squared
from ..conditions.implicit.listing import number_text
from ..exact.hulls import plus
from ..model.display.frames import Row, frame
from ..model.display.tables import Page, Table, aligned, html_text
from ..model.graph import Point
from ..rationals import decimal_text, short_text

if TYPE_CHECKING:
    from .runs import Run, Step

_WIDEST = 100
_SEARCHED = "* The search chose this piece, and not the paper's rule."

_Row = tuple[str, ...]


def text_table(run: Run) -> Page:
    head, *body = rows = _rows(run)
    page = Page("\n".join([*aligned(rows), *_notes(run)]))
    page._html = Table(head, body).html() + _paragraphs(_notes(run))
    return page


def html_table(run: Run) -> str:
    return text_table(run)._repr_html_() + _paragraphs(run.summary().split("\n"))


def steps_frame(run: Run, exact: bool) -> Any:
    rows: list[Row] = [
        {"k": 0, "algorithm": "start", "step": None, "value": run.problem.value(run.path[0])}
    ]
    for number, step in enumerate(run.steps, 1):
        algorithm = _labels(number, step)[1]
        rows.append({"k": number, "algorithm": algorithm, "step": step.length, "value": step.value})
    return frame(rows, ["step", "value"], exact, "k")


def _paragraphs(sentences: list[str]) -> str:
    return "".join(f"<p>{html_text(each)}</p>" for each in sentences)


def _rows(run: Run) -> list[_Row]:
    if 6 * len(run.point) < _WIDEST:  # else the two vectors cannot fit, however short their entries
        exact = list(_exact_rows(run))
        if max(map(len, aligned(exact))) <= _WIDEST:
            return exact
    return list(_rounded_rows(run))


def _exact_rows(run: Run) -> Iterator[_Row]:
    start = run.path[0]
    yield "k", "algorithm", "piece", "z", "step", "x", "f(x)"
    yield "0", "start", "", "", "", _vector(start), short_text(run.problem.value(start))
    for number, step in enumerate(run.steps, 1):
        moved = _vector(step.z), _length(step, short_text), _vector(step.point)
        yield *_labels(number, step), *moved, short_text(step.value)


def _rounded_rows(run: Run) -> Iterator[_Row]:
    yield "k", "algorithm", "piece", "|z|", "step", "|move|", "f(x)"
    yield "0", "start", "", "", "", "", _rounded(run.problem.value(run.path[0]), 10)
    for number, (step, before) in enumerate(zip(run.steps, run.path, strict=False), 1):
        moved = _norm(step.z), _length(step, _rounded), _norm(plus(step.point, before, -1))
        yield *_labels(number, step), *moved, _rounded(step.value, 10)


def _labels(number: int, step: Step) -> _Row:
    return str(number), step.algorithm + "*" * step.searched, number_text(step.piece)


def _length(step: Step, text: Callable[[Fraction], str]) -> str:
    return "LP" if step.length is None else text(step.length)


def _notes(run: Run) -> list[str]:
    return [_SEARCHED] * any(step.searched for step in run.steps)


def _vector(entries: Point) -> str:
    return f"({', '.join(map(short_text, entries))})"


def _rounded(number: Fraction, digits: int = 4) -> str:
    text = decimal_text(number, digits)
    return text if Fraction(text) == number else f"~{text}"


def _norm(vector: Point) -> str:
    square, context = squared(vector), Context(prec=20, Emin=-(10**9), Emax=10**9)
    return _rounded(Fraction(context.sqrt(context.divide(*square.as_integer_ratio()))))
