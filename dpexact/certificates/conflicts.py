"""The result of `conflict`."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NoReturn

from ..model.display.tables import constraint_lines, constraint_table, sentences_html
from ..model.graph import Point
from ..model.input.names import Label
from ..model.problem import Problem, graph_of
from .certificate import Certificate
from .results import Sentences, no_truth_value
from .statistics import Statistics, undecided


@dataclass(frozen=True, repr=False, kw_only=True)
class Conflict(Sentences):
    """The result of `conflict`: constraints of `problem` that no point satisfies together.

    `constraints` gives them by name, or else by position; `positions` by position. `certificate`
    proves a problem of these constraints alone infeasible. `witnesses[k]` is a point that satisfies
    all of them but the kth, and `is_minimal` is True once each has one. If time ran out,
    `is_minimal` and some witnesses are None; if nothing was proved by then, so are the others.
    """

    problem: Problem
    constraints: tuple[Label, ...] | None = None
    positions: tuple[int, ...] | None = None
    is_minimal: bool | None = None
    witnesses: tuple[Point | None, ...] | None = None
    certificate: Certificate | None = None
    statistics: Statistics | None = field(default=None, compare=False)

    def __bool__(self) -> NoReturn:
        raise no_truth_value(self, ".constraints or .is_minimal")

    def _sentences(self) -> list[str]:
        return [headline(self), *constraint_lines(graph_of(self.problem), self.positions or ())]

    def _repr_html_(self) -> str:
        tables = (
            [constraint_table(graph_of(self.problem), self.positions)] if self.positions else []
        )
        return sentences_html([headline(self)], tables)


def headline(found: Conflict) -> str:
    if found.positions is None:
        return f"{undecided(found.statistics)} It is not known whether there is a conflict."
    if len(found.positions) == 1 and found.is_minimal:
        return "No point satisfies this constraint:"
    spare = "leave out any one, and some point does"
    if not found.is_minimal:
        spare = "whether fewer would do is undecided"
    return f"No point satisfies these {len(found.positions):,} constraints; {spare}:"
