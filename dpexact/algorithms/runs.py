"""The record of a run."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import Any

from ..certificates.certificate import Certificate
from ..certificates.results import Sentences, claim_sentences
from ..model.display.frames import frame
from ..model.graph import Point
from ..model.problem import Problem
from .tables import html_table, steps_frame, text_table


class RunStatus(StrEnum):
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
    """Where an algorithm went. `value` is None, and `ray` is set, if the problem is unbounded."""

    problem: Problem
    status: RunStatus
    point: Point
    value: Fraction | None
    ray: Point | None
    path: tuple[Point, ...]
    steps: tuple[Step, ...]
    certificate: Certificate
    method: str = ""  # its number in the paper

    def table(self) -> str:
        """The start and the steps, one a line. If exact vectors are too wide, it gives lengths."""
        return text_table(self)

    def to_frame(self, *, steps: bool = False, exact: bool = False) -> Any:
        """A pandas DataFrame of one row, or with `steps`, of the start and each step.

        Its numbers are floats; `exact` adds the exact values as text.
        """
        if steps:
            return steps_frame(self, exact)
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
        return html_table(self)
