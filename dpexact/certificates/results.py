"""The frozen results of `solve` and `certify`. Every field is read from checked claims."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, NoReturn

from ..errors import InputError
from ..model.answers import Binding, Duals, NamedPoint, binding_at
from ..model.display.frames import frame
from ..model.display.latex import prose_latex
from ..model.display.tables import (
    MOST_IN_A_SENTENCE,
    Page,
    constraint_lines,
    constraint_table,
    named_point_text,
    point_lines,
    point_table,
    row_limit,
    sentences_html,
)
from ..model.graph import Point
from ..model.problem import Problem, graph_of
from ..rationals import decimal_text
from . import multipliers
from .certificate import Certificate, claims_about, proof_steps
from .claims import Claim, sentence
from .statistics import Statistics, cause, undecided
from .tables import solution_frame, solution_tables

_MOST_VARIABLES_IN_A_SENTENCE = 3


class Status(StrEnum):
    """How `solve` ended. Each member is a string, so `s.status == "optimal"` works.

    WITHIN_GAP and UNDECIDED both leave the optimum open: the first has reached the gap that was
    asked for, and the second was stopped before that.
    """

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
    """What `solve` proved about `problem`. A field is None where it is undecided or does not apply.

    - `status`: "optimal", "unbounded", "infeasible", "within_gap" or "undecided"
    - `point`, `value`: the best feasible point found, and the objective there
    - `bound`: no feasible point is better than this
    - `ray`: if unbounded, a direction from `point` in which the objective improves without limit
    - `certificate`: the proof of all these; `statistics`: what the search did

    `s[key]` is the exact value of a variable, an expression or an array, or of one's name.

    >>> x = dp.variable("x")
    >>> s = dp.solve(dp.Problem(3 * x, {"floor": 2 * x >= 1}))
    >>> s[x], s.value, s.duals["floor"]
    (Fraction(1, 2), Fraction(3, 2), Fraction(3, 2))
    """

    problem: Problem
    status: Status
    point: Point | None
    value: Fraction | None
    bound: Fraction | None
    ray: Point | None
    certificate: Certificate | None
    statistics: Statistics | None = field(default=None, compare=False)

    __iter__ = None  # or Python would try s[0], s[1] and so on

    def __getitem__(self, key: object) -> Any:
        return self._named_point[key]

    @cached_property
    def binding(self) -> Binding:
        """The constraints that hold with equality at the point, as a set of names or positions."""
        return binding_at(graph_of(self.problem), self._required_point())

    @cached_property
    def duals(self) -> Duals:
        """The rate at which the optimum changes as each constraint's right side rises.

        It is a mapping by name or position. It raises InputError unless the status is optimal,
        there are no integers, and the proof needed no cases. A convex problem needs none.
        """
        if self.status is not Status.OPTIMAL or self.certificate is None:
            raise InputError(f"there are no duals, since the status is {self.status}, not optimal")
        graph = graph_of(self.problem)
        claims_about(graph, self.certificate)
        return Duals(graph, multipliers.duals(graph, proof_steps(self.certificate)))

    def table(self, rows: int | None = None) -> str:
        """Every variable, and every constraint with its slack and any dual, as text or HTML.

        A long table has its nonzeros first. `rows` keeps only so many of each kind.
        """
        graph, point = graph_of(self.problem), self._required_point()
        tables = solution_tables(graph, point, self._duals_if_any(), row_limit(rows))
        return Page.of(self._sentences(self._subject), tables)

    def to_frame(self, *, exact: bool = True) -> Any:
        """A pandas DataFrame with a row for each variable and constraint, indexed by name.

        Its numbers are floats. Unless `exact` is False, each has its exact value beside it as text.
        """
        graph = graph_of(self.problem)
        return solution_frame(graph, self._required_point(), self._duals_if_any(), exact)

    def _duals_if_any(self) -> list[Fraction] | None:
        if self.status is not Status.OPTIMAL or self.certificate is None or self.problem.integers:
            return None
        if multipliers.has_cases(graph_of(self.problem), proof_steps(self.certificate)):
            return None
        return list(self.duals[:])

    @cached_property
    def _named_point(self) -> NamedPoint:
        graph = graph_of(self.problem)
        return NamedPoint(graph.variables, self._required_point(), graph.floats)

    def _required_point(self) -> Point:
        if self.point is None:
            raise InputError(f"the solution has no point: its status is {self.status}")
        return self.point

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}  # without the caches

    def _sentences(self, subject: str | None = None) -> list[str]:
        lines = claim_sentences(self.problem, self.certificate, subject)
        if self.status is Status.UNDECIDED:
            lines.insert(0, undecided(self.statistics))
            if self.point is None:
                lines.append("No feasible point was found.")
            if self.bound is None:
                lines.append("No bound was proved.")
        elif self.status is Status.WITHIN_GAP:
            lines.insert(0, "Within the gap that was asked for: the point need not be optimal.")
        return lines

    def __repr__(self) -> str:
        graph, lines = graph_of(self.problem), self._sentences()
        if used := constraints_in_proof(self):
            lines += ["The proof uses:", *constraint_lines(graph, used)]
        elif self.point and len(self.point) > _MOST_VARIABLES_IN_A_SENTENCE:
            lines = self._sentences(self._subject) + point_lines(graph.variables, self.point)
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        graph, lines, tables = graph_of(self.problem), self._sentences(self._subject), []
        if used := constraints_in_proof(self):
            lines.append("The proof uses:")
            tables.append(constraint_table(graph, used))
        elif self.point:
            tables.append(point_table(graph.variables, self.point))
        return sentences_html(lines, tables)

    @property
    def _subject(self) -> str | None:
        if not self.point:
            return None
        return "the point below" if self.status is Status.UNBOUNDED else "The point below"


@dataclass(frozen=True, repr=False, kw_only=True)
class Verdict(Sentences):
    """What `certify` proved about a point. A field is None where it is undecided or does not apply.

    - `point`, `value`, `feasible`: the point, the objective there, and whether it is feasible
    - `is_local`, `is_global`: whether it is a local and a global optimum of `problem`
    - `direction`: if it is not a local optimum, a direction in which it improves at once
    - `better_point`: if it is not a global one, a feasible point that is better
    - `bound`: no feasible point is better than this
    - `nearby`: if the point only just misses an optimum, the verdict on that optimum
    - `scope`: what was asked, "global" or "local"
    - `certificate`: the proof; `statistics`: what the search did

    It has no truth value, so that `assert verdict` cannot pass by accident.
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
    scope: str = "global"
    statistics: Statistics | None = field(default=None, compare=False)

    def __bool__(self) -> NoReturn:
        raise no_truth_value(self, ".is_global, .is_local or .feasible")

    def to_frame(self, *, exact: bool = False) -> Any:
        """A pandas DataFrame of one row, in floats; `exact` adds the exact values as text."""
        better = None if self.better_point is None else self.problem.value(self.better_point)
        answers = {"feasible": self.feasible, "local": self.is_local, "global": self.is_global}
        numbers = {"value": self.value, "better value": better, "bound": self.bound}
        return frame([answers | numbers], list(numbers), exact)

    def _repr_html_(self) -> str:
        table = point_table(self.problem.variables, self.point)
        return sentences_html(self._sentences(), [table])

    def _sentences(self) -> list[str]:
        # The caller gave the point, and part of a long one would only bury the verdict.
        subject = "The point" if len(self.point) > MOST_IN_A_SENTENCE else None
        lines = claim_sentences(self.problem, self.certificate, subject)
        optimum = "maximum" if self.problem.maximize else "minimum"
        if self.is_global is None and self.scope == "global":
            open_scope = "local or a global" if self.is_local is None else "global"
            lines.append(f"Whether it is a {open_scope} {optimum} is undecided.")
        elif self.is_local is None:
            lines.append(f"Whether it is a local {optimum} is undecided.")
        if self.statistics and self.statistics.stopped:
            lines.append(f"The search stopped {cause(self.statistics)}.")
        if self.nearby is not None:
            pairs = zip(self.point, self.nearby.point, strict=True)
            distance = decimal_text(max(abs(ours - theirs) for ours, theirs in pairs), 2)
            scope = "global" if self.nearby.is_global else "local"
            target = named_point_text(self.problem.variables, self.nearby.point)
            hint = f"It is within {distance} of {target}, which is a {scope}"
            lines[:0] = [
                f"The point is not exactly optimal. {hint} {optimum}.",
                "To grade a floating-point answer, use audit.",
            ]
        return lines


def no_truth_value(result: object, fields: str) -> InputError:
    """For results that `assert result` would otherwise pass, whatever they say."""
    return InputError(
        f"a result of type {type(result).__name__} has no truth value: ask for {fields}"
    )


def claim_sentences(
    problem: Problem, certificate: Certificate | None, subject: str | None = None
) -> list[str]:
    claims = () if certificate is None else claims_about(graph_of(problem), certificate)
    return [sentence(claim, graph_of(problem), subject) for claim in claims]


def constraints_in_proof(solution: Solution) -> list[int]:
    """The positions of the constraints from which it was proved infeasible, if it was."""
    if solution.status is not Status.INFEASIBLE or solution.certificate is None:
        return []
    steps = proof_steps(solution.certificate)
    return multipliers.used_constraints(graph_of(solution.problem), steps)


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


def verdict_from(problem: Problem, certificate: Certificate, scope: str = "global") -> Verdict:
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
        scope=scope,
    )
