"""The frozen results of `solve` and `certify`. Every field is read from checked claims."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import NoReturn

from ..errors import InputError
from ..model.graph import Point
from ..model.latex import prose_latex
from ..model.points import listing, point_text
from ..model.problem import Problem, graph_of
from ..rationals import decimal_text
from .certificate import Certificate
from .claims import Claim, sentence


class Status(StrEnum):
    OPTIMAL = "optimal"
    UNBOUNDED = "unbounded"
    INFEASIBLE = "infeasible"
    UNDECIDED = "undecided"
    WITHIN_GAP = "within_gap"


class Sentences:
    """A result that prints as plain sentences, and as LaTeX in a notebook."""

    def _sentences(self) -> list[str]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n".join(self._sentences())

    def _repr_latex_(self) -> str:
        return prose_latex(self._sentences())


@dataclass(frozen=True, repr=False, kw_only=True)
class Solution(Sentences):
    """What `solve` proved. `certificate` is None only if it stopped with nothing proved."""

    problem: Problem
    status: Status
    point: Point | None
    value: Fraction | None
    bound: Fraction | None
    ray: Point | None
    certificate: Certificate | None

    def _sentences(self) -> list[str]:
        lines = claim_sentences(self.problem, self.certificate)
        if self.status is Status.UNDECIDED:
            lines.insert(0, "Undecided: the search stopped before it finished.")
            lines += ["No feasible point was found."] * (self.point is None)
            lines += ["No bound was proved."] * (self.bound is None)
        elif self.status is Status.WITHIN_GAP:
            lines.insert(0, "Within the gap that was asked for: the point need not be optimal.")
        return lines + (order_sentences(self.problem) if self.point else [])


@dataclass(frozen=True, repr=False, kw_only=True)
class Verdict(Sentences):
    """What `certify` proved about a point. None means not decided.

    For a point that only just misses an optimum, `nearby` is the verdict on that optimum.
    """

    problem: Problem
    point: Point
    value: Fraction
    feasible: bool
    is_local: bool | None
    is_global: bool | None
    better_point: Point | None
    direction: Point | None
    bound: Fraction | None
    certificate: Certificate
    nearby: Verdict | None = None

    def __bool__(self) -> NoReturn:
        raise no_truth_value(self, ".is_global, .is_local or .feasible")

    def _sentences(self) -> list[str]:
        lines = claim_sentences(self.problem, self.certificate)
        optimum = "maximum" if self.problem.maximize else "minimum"
        if self.is_global is None:
            open_scope = "local or a global" if self.is_local is None else "global"
            lines.append(f"Whether it is a {open_scope} {optimum} is undecided.")
        elif self.is_local is None:
            lines.append(f"Whether it is a local {optimum} is undecided.")
        if self.nearby is not None:
            pairs = zip(self.point, self.nearby.point, strict=True)
            distance = decimal_text(max(abs(ours - theirs) for ours, theirs in pairs), 2)
            scope = "global" if self.nearby.is_global else "local"
            hint = f"It is within {distance} of {point_text(self.nearby.point)}, which is a {scope}"
            lines[:0] = [
                f"The point is not exactly optimal. {hint} {optimum}.",
                "To grade a floating-point answer, use audit.",
            ]
        return lines + order_sentences(self.problem)


def no_truth_value(result: object, fields: str) -> InputError:
    """For results that `assert result` would otherwise pass, whatever they say."""
    return InputError(
        f"a result of type {type(result).__name__} has no truth value: ask for {fields}"
    )


def order_sentences(problem: Problem) -> list[str]:
    """Names are sorted, which may not be the order in which they were made."""
    names = problem.variables
    is_evident = len(names) < 2 or names == tuple(f"x{k}" for k in range(1, len(names) + 1))
    return [] if is_evident else [f"The variables are ({listing(names)})."]


def claim_sentences(problem: Problem, certificate: Certificate | None) -> list[str]:
    claims = () if certificate is None else certificate.claims
    return [sentence(claim, graph_of(problem)) for claim in claims]


def by_kind(certificate: Certificate | None) -> dict[str, Claim]:
    return {claim.kind: claim for claim in certificate.claims} if certificate else {}


def solution_from(
    problem: Problem, certificate: Certificate | None, gap: Fraction | None = None
) -> Solution:
    claims = by_kind(certificate)
    statuses = {
        "global_optimum": Status.OPTIMAL,
        "unbounded": Status.UNBOUNDED,
        "infeasible": Status.INFEASIBLE,
        "feasible": Status.UNDECIDED,
    }
    main = next((claims[kind] for kind in statuses if kind in claims), Claim(kind="feasible"))
    bounding = claims.get("global_optimum") or claims.get("bound")
    status, bound = statuses[main.kind], bounding.value if bounding else None
    if status is Status.UNDECIDED and _is_within(gap, main.value, bound):
        status = Status.WITHIN_GAP
    return Solution(
        problem=problem,
        status=status,
        point=main.point,
        value=None if main.kind == "unbounded" else main.value,
        bound=bound,
        ray=main.ray,
        certificate=certificate,
    )


def _is_within(gap: Fraction | None, value: Fraction | None, bound: Fraction | None) -> bool:
    if gap is None or value is None or bound is None:
        return False
    return abs(value - bound) <= gap * max(Fraction(1), abs(value))


def verdict_from(problem: Problem, certificate: Certificate) -> Verdict:
    """The verdict on the point of the first claim."""
    claims = by_kind(certificate)
    subject = certificate.claims[0]
    assert subject.point is not None and subject.value is not None

    def decided(yes: set[str], no: set[str]) -> bool | None:
        return True if yes & claims.keys() else False if no & claims.keys() else None

    refuted = {"not_feasible", "not_local"}
    bounding = claims.get("global_optimum") or claims.get("bound")
    return Verdict(
        problem=problem,
        point=subject.point,
        value=subject.value,
        feasible="not_feasible" not in claims,
        is_local=decided({"global_optimum", "local_optimum"}, refuted),
        is_global=decided({"global_optimum"}, refuted | {"not_global"}),
        better_point=claims.get("not_global", subject).better_point,
        direction=claims.get("not_local", subject).direction,
        bound=bounding.value if bounding else None,
        certificate=certificate,
    )
