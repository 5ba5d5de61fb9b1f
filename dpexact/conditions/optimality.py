"""The paper's optimality conditions, each a test on the pieces of f2, with witnesses.

Under constraints every set is widened by cone{(alpha_k, g_k)}, which needs no constraint
qualification. Only `condition_5_6` follows the printed form instead.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from ..certificates.certificate import Certificate
from ..certificates.results import Sentences
from ..errors import InputError, LimitError, SearchError
from ..limits import MAX_PIECES
from ..model.display.tables import point_text
from ..model.graph import Point
from ..model.problem import Problem
from ..search.clock import Clock, ProgressCallback, Stop
from .choosing import FEW_PIECES
from .implicit.listing import Piece, number_text
from .inclusions import beyond, outside_df1
from .sets import as_epsilon
from .setting import Model, Setting
from .view import View
from .witnesses import Closeness, GradientInclusion, Inclusion, Witness

_INFEASIBLE = "the point is not feasible"
_STOPPED = "it stopped before it finished"
_BY_SEARCH = "the search decided, as the pieces of f2 are too many to list"
_MOST_FAILURES = 5


class _OnDemand:
    """A field that may be given a function, which is called when the field is first read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __set__(self, instance: object, value: object) -> None:
        vars(instance)[self.name] = value

    def __get__(self, instance: object, owner: type) -> tuple[Witness, ...]:
        if instance is None:
            return ()
        fields = vars(instance)
        if callable(value := fields[self.name]):
            fields[self.name] = value = value()
        return tuple(value)


@dataclass(frozen=True, repr=False, kw_only=True)
class Condition(Sentences):
    """Whether one of the paper's conditions holds at a point. Its truth value is `holds`.

    `holds` is None if the condition is undecided or, with `applies` False, does not apply; `note`
    then says why, and asking for the truth value raises InputError.

    `failures` has up to five Witnesses that fail. `witnesses` has one for each piece that the
    condition ranges over, made when first read; past the limit on lists it is just `failures`.
    Where the search settled whether the point is optimal, `certificate` is its proof.
    """

    name: str
    holds: bool | None
    witnesses: _OnDemand = _OnDemand()
    note: str = ""
    failures: tuple[Witness, ...] = ()
    certificate: Certificate | None = field(default=None, compare=False)
    applies: bool = True

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "failures" not in state:  # pickled by the first release
            failing = [each for each in state["witnesses"] if not each.holds]
            state["failures"] = tuple(failing[: _MOST_FAILURES * (state["holds"] is False)])
            state["applies"] = state["holds"] is not None
        vars(self).update(state)

    def __bool__(self) -> bool:
        if self.holds is None:
            raise InputError(f"{self.name} gives no verdict here: {self.note}")
        return self.holds

    def _sentences(self) -> list[str]:
        no_verdict = "is undecided" if self.applies else "does not apply"
        outcome = {True: "holds", False: "fails", None: no_verdict}[self.holds]
        return [f"{self.name} {outcome}{': ' + self.note if self.note else ''}."] + [
            f"It fails for piece {number_text(each.piece)}, "
            f"(theta, w) = {point_text((each.theta, *each.w))}."
            for each in self.failures
        ]


def condition_4_1(
    problem: Model,
    point: object,
    *,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Condition:
    """Whether every subgradient of f2 is one of f1, which is so exactly at the local minima.

    `problem` is a Problem or an Expression, and `point` a list or a mapping by name. The returned
    Condition is undecided after `time_limit` seconds, or once `progress` returns a true value.

    >>> x = dp.variable("x")
    >>> dp.conditions.condition_4_1(2 * abs(x) - abs(x - 1), [0])
    (4.1) holds.
    >>> dp.conditions.condition_4_1(2 * abs(x) - abs(x - 1), [1]).failures[0].w
    (Fraction(1, 1),)
    """
    return _decided(_Question("(4.1)"), problem, point, Clock(time_limit, progress))


def condition_4_2(
    problem: Model,
    point: object,
    *,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Condition:
    """Whether 0 is in L_0w for every subgradient w of f2. This is equivalent to (4.1).

    Arguments are as in `condition_4_1`. Returns a Condition.
    """
    return _decided(_Question("(4.2)"), problem, point, Clock(time_limit, progress))


def condition_5_1(
    problem: Model,
    point: object,
    *,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Condition:
    """Whether 0 is in every L_theta_w. This is sufficient for a global minimum, not necessary.

    Arguments are as in `condition_4_1`. Returns a Condition.
    """
    return _decided(_Question("(5.1)"), problem, point, Clock(time_limit, progress))


def proposition_5_5(
    problem: Model,
    point: object,
    *,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Condition:
    """Whether every L+ holds a point (m, 0), which is so exactly at the global minima.

    Arguments are as in `condition_4_1`. Returns a Condition.
    In each complete witness, m is the weight of the first ray, (-1, 0).
    """
    return _decided(_Question("Proposition 5.5"), problem, point, Clock(time_limit, progress))


def condition_5_4(
    problem: Model,
    point: object,
    *,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Condition:
    """Whether 0 is in the hull of each L_theta_w and (-1, 0). Equivalent to Proposition 5.5.

    Arguments are as in `condition_4_1`. Returns a Condition.
    """
    return _decided(_Question("(5.4)"), problem, point, Clock(time_limit, progress))


def cone_condition(
    problem: Model,
    point: object,
    *,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Condition:
    """The corrected (5.6), which holds exactly at the global minima under constraints.

    The point must be feasible, and each L plus the constraints' cone hold some (m, 0) with m >= 0.
    Arguments are as in `condition_4_1`. Returns a Condition.
    """
    return _decided(
        _Question("The cone form of (5.6)"), problem, point, Clock(time_limit, progress)
    )


def condition_5_6(
    problem: Model,
    point: object,
    *,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Condition:
    """(5.6) as printed. It decides only at a feasible point of a problem with a Slater point.

    Elsewhere `holds` is None, and the witnesses still show what the printed inclusions give.
    Arguments are as in `condition_4_1`. Returns a Condition.
    """
    return _decided(_Question("(5.6)"), problem, point, Clock(time_limit, progress))


def definition_6_10(
    problem: Model,
    point: object,
    epsilon: object,
    *,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Condition:
    """Whether every L_0w comes closer to 0 than `epsilon`. With epsilon 0, this is (4.2).

    The other arguments are as in `condition_4_1`. Returns a Condition.
    """
    question = _Question("Definition 6.10", as_epsilon(epsilon))
    return _decided(question, problem, point, Clock(time_limit, progress))


class _Question(NamedTuple):
    """A condition by name, so that a result which has yet to list its witnesses can be pickled."""

    name: str
    epsilon: Fraction = Fraction(0)

    @property
    def is_local(self) -> bool:
        return self.name in ("(4.1)", "(4.2)", "Definition 6.10")

    def test(self, view: View) -> Inclusion:
        match self.name:
            case "(4.1)":
                return GradientInclusion(view)
            case "(4.2)" | "(5.1)":
                return Inclusion(view, [], view.cone)
            case "(5.4)":
                return Inclusion(view, [view.down], view.cone)
            case "(5.6)":
                return Inclusion(view, [*view.cone, view.down], [])
            case "Definition 6.10":
                return Closeness(view, self.epsilon)
        return Inclusion(view, [], [view.down, *view.cone])

    def searched(self, view: View) -> Piece | None:
        """A piece that fails, or None if the search proves that none does."""
        piece = view.refutation(is_global=not self.is_local)
        if self.name == "(5.1)" and piece is None:
            return outside_df1(view)
        if self.epsilon and piece is not None and self.test(view).failure(piece) is None:
            return beyond(view, self.epsilon)
        return piece


def _decided(question: _Question, problem: Model, point: object, clock: Clock) -> Condition:
    view = View.of(problem, point, clock)
    is_printed = question.name == "(5.6)"
    if not view.feasible and not is_printed:
        return Condition(name=question.name, holds=False, note=_INFEASIBLE)
    listed = partial(_witnesses, question, view.setting.problem, view.point)
    try:
        if is_printed and not (view.feasible and view.setting.has_slater_point()):
            cause = "no point satisfies every constraint strictly" if view.feasible else _INFEASIBLE
            note = f"{cause}; cone_condition always applies"
            return Condition(name="(5.6)", holds=None, witnesses=listed, note=note, applies=False)
        failures, certificate = _failures(question, view)
        is_listed = certificate is None or view.pieces(question.is_local, MAX_PIECES) is not None
    except (Stop, LimitError) as reason:
        return Condition(name=question.name, holds=None, note=str(reason) or _STOPPED)
    return Condition(
        name=question.name,
        holds=not failures,
        witnesses=partial(listed, failures),
        note="" if is_listed else _BY_SEARCH,
        failures=failures,
        certificate=certificate,
    )


def _failures(question: _Question, view: View) -> tuple[tuple[Witness, ...], Certificate | None]:
    """The first few failing pieces, and the search's certificate if they were too many to try."""
    test, pieces = question.test(view), view.pieces(question.is_local, FEW_PIECES)
    certificate = None
    if pieces is None:
        certificate = view.verdict(is_global=not question.is_local).certificate
        if question.epsilon and not view.verdict(is_global=False).is_local:
            pieces = view.pieces(True, view.setting.most_compared)
    if pieces is not None:
        return tuple(islice(filter(None, map(test.failure, pieces)), _MOST_FAILURES)), certificate
    piece = question.searched(view)
    if piece is None:
        return (), certificate
    if (failure := test.failure(piece)) is None:
        raise SearchError(f"{question.name} and the checked certificate disagree")
    return (failure,), certificate


def _witnesses(
    question: _Question, problem: Problem, point: Point, failures: tuple[Witness, ...] = ()
) -> tuple[Witness, ...]:
    view = View(Setting(problem), point)
    pieces = view.pieces(question.is_local, MAX_PIECES)
    return failures if pieces is None else question.test(view).witnesses(pieces)
