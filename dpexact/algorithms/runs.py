"""The record of a run."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from ..certificates.certificate import Certificate
from ..certificates.results import Sentences, claim_sentences
from ..model.graph import Point
from ..model.problem import Problem
from ..rationals import short_text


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
    problem instead: its z is (0, v - w) of (6.1), and its length is None.
    """

    algorithm: str
    piece: int
    z: Point
    length: Fraction | None
    point: Point
    value: Fraction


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

    def table(self) -> str:
        """The start and the steps, one a line."""
        start = self.path[0]
        rows = [
            ("k", "algorithm", "piece", "z", "step", "x", "f(x)"),
            ("0", "start", "", "", "", _vector(start), short_text(self.problem.value(start))),
        ]
        for number, step in enumerate(self.steps, 1):
            length = "LP" if step.length is None else short_text(step.length)
            moved = _vector(step.z), length, _vector(step.point), short_text(step.value)
            rows.append((str(number), step.algorithm, str(step.piece), *moved))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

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


def _vector(entries: Point) -> str:
    return f"({', '.join(map(short_text, entries))})"
