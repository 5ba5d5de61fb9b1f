"""The result of `prove`. Every field is read from checked claims."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NoReturn

from ..model.answers import NamedPoint
from ..model.problem import Problem, graph_of
from ..rationals import readable
from .certificate import Certificate
from .results import Sentences, by_kind, no_truth_value
from .statistics import Statistics, undecided


@dataclass(frozen=True, repr=False, kw_only=True)
class Proof(Sentences):
    """The result of `prove`. A field is None where it is undecided or does not apply.

    `holds` says whether the claim is true wherever the given constraints are, and `vacuous` whether
    that is only because no point satisfies them. `counterexample` is a point where it is false, as
    a mapping by name that also evaluates expressions. `certificate` states the claim in this form:
    no feasible point of `problem` is better than `level`.
    """

    problem: Problem
    level: Fraction
    holds: bool | None
    vacuous: bool | None
    counterexample: NamedPoint | None
    certificate: Certificate | None
    subject: str = "It"  # what the printed sentences call the claim
    statistics: Statistics | None = field(default=None, compare=False)

    def __bool__(self) -> NoReturn:
        raise no_truth_value(self, ".holds")

    def _sentences(self) -> list[str]:
        claims = by_kind(self.certificate)
        if self.vacuous:
            return [
                f"{self.subject} holds, but only because no point satisfies the given constraints."
            ]
        if self.holds:
            unknown = "Whether any point satisfies the given constraints is undecided."
            return [f"{self.subject} holds.", *([unknown] if self.vacuous is None else [])]
        if self.counterexample is not None:
            miss = readable(abs((claims["feasible"].value or 0) - self.level))
            place = f"at {self.counterexample!r} " if self.counterexample else ""
            return [f"{self.subject} does not hold: {place}it fails by {miss}."]
        lines = [undecided(self.statistics)]
        if "bound" in claims:
            miss = readable(abs((claims["bound"].value or 0) - self.level))
            lines.append(f"Nowhere does it fail by more than {miss}.")
        return lines


def proof_from(problem: Problem, level: Fraction, certificate: Certificate | None) -> Proof:
    claims, graph = by_kind(certificate), graph_of(problem)

    def margin(kind: str) -> Fraction | None:
        value = claims[kind].value if kind in claims else None
        return None if value is None else graph.sign * (value - level)

    is_empty, at_point, everywhere = "infeasible" in claims, margin("feasible"), margin("bound")
    fails = at_point is not None and at_point < 0
    holds = is_empty or (everywhere is not None and everywhere >= 0)
    point = claims["feasible"].point if fails else None
    return Proof(
        problem=problem,
        level=level,
        holds=True if holds else False if fails else None,
        vacuous=True if is_empty else None if at_point is None else False,
        counterexample=None if point is None else NamedPoint(graph.variables, point, graph.floats),
        certificate=certificate,
    )
