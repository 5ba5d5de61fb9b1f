"""The record of a run, and its table for a terminal, a notebook or pandas."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Context
from enum import StrEnum
from fractions import Fraction
from typing import Any

from ..certificates.certificate import Certificate
from ..certificates.results import Sentences, claim_sentences
from ..conditions.implicit.listing import number_text
from ..exact.hulls import plus, squared
from ..model.display.frames import Row, frame
from ..model.display.tables import Page, Table, aligned, html_text
from ..model.graph import Point
from ..model.problem import Problem
from ..rationals import decimal_text, short_text

_WIDEST = 100
_SEARCHED = "* The search chose this piece, and not the paper's rule."

_Row = tuple[str, ...]


class RunStatus(StrEnum):
    """How a Run ended. Each member equals its text, such as "local"."""

    OPTIMAL = "optimal"
    LOCAL = "local"
    EPSILON_STATIONARY = "epsilon_stationary"
    UNBOUNDED = "unbounded"
    UNDECIDED = "undecided"


@dataclass(frozen=True, kw_only=True)
class Step:
    """One move, to `point`, by the numbered `algorithm` and along a `piece` of f2.

    With z = (mu, u), the move is -length * u. Algorithm 6.3 jumps to the minimum of a convex
    problem instead: its z is (0, v - w) of (6.1), and its length is None. `searched` marks a
    piece that the search chose, and not the paper's rule.
    """

    algorithm: str
    piece: int | None
    z: Point
    length: Fraction | None
    point: Point
    value: Fraction
    searched: bool = False


@dataclass(frozen=True, repr=False, kw_only=True)
class Run(Sentences):
    """Where an algorithm went, and the `certificate` of what is proved about its last `point`.

    `status` is a RunStatus. If the problem is unbounded, `value` is None and `ray` is set. `path`
    has the points from the start on, and `steps` the Steps between them. `method` is the
    algorithm's number in the paper.
    """

    problem: Problem
    status: RunStatus
    point: Point
    value: Fraction | None
    ray: Point | None
    path: tuple[Point, ...]
    steps: tuple[Step, ...]
    certificate: Certificate
    method: str = ""

    def table(self) -> Page:
        """The start and the steps, one a line. If exact vectors are too wide, it gives lengths."""
        head, *body = rows = _rows(self)
        page = Page("\n".join([*aligned(rows), *_notes(self)]))
        page._html = Table(head, body).html() + _paragraphs(_notes(self))
        return page

    def to_frame(self, *, steps: bool = False, exact: bool = False) -> Any:
        """A pandas DataFrame of one row, or with `steps`, of the start and each step.

        Its numbers are floats; `exact` adds the exact values as text.
        """
        if steps:
            return _steps_frame(self, exact)
        row = {"method": self.method, "status": self.status, "steps": len(self.steps)}
        values = {"start value": self.problem.value(self.path[0]), "value": self.value}
        return frame([row | values], list(values), exact)

    def summary(self) -> str:
        """How it ended, without the table."""
        notes = {
            RunStatus.EPSILON_STATIONARY: ["Stopped at an epsilon-stationary point."],
            RunStatus.UNDECIDED: ["Undecided: the run stopped before it finished."],
        }
        return "\n".join(
            notes.get(self.status, []) + claim_sentences(self.problem, self.certificate)
        )

    def _sentences(self) -> list[str]:
        return self.summary().split("\n")

    def __repr__(self) -> str:
        return f"{self.table()}\n{self.summary()}"

    def _repr_html_(self) -> str:
        return self.table()._repr_html_() + _paragraphs(self._sentences())


def _steps_frame(run: Run, exact: bool) -> Any:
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
