"""What f does right next to a point: slopes, steepest descent, and three kinds of stationarity."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import NoReturn

from ..certificates.certificate import Certificate
from ..certificates.results import Sentences, no_truth_value
from ..errors import InputError, LimitError
from ..exact.hulls import Vector, dot, plus
from ..model.display.tables import point_text
from ..model.graph import combine, unit
from ..model.input.points import as_point
from ..queries.snapping import Neighbourhood
from ..queries.tolerances import checked_tolerance
from ..rationals import decimal_text
from ..search.clock import Clock, ProgressCallback, Stop
from .choosing import farthest
from .clarke import is_clarke_stationary
from .implicit.circuit import ZERO, Circuit, largest, new_builder
from .implicit.programs import Program
from .implicit.regions import Polytope
from .setting import Model, Setting
from .view import View


@dataclass(frozen=True, kw_only=True)
class SteepestDescent:
    """The `direction` w - v of (6.1) and (6.2).

    `w` is the slope of the numbered `piece` of f2, and `v` the subgradient of f1 nearest to it.
    `step` is how far the direction goes before the next kink or constraint; None means for ever.
    `searched` marks a piece that the search chose among too many: another may be steeper.
    """

    direction: Vector
    step: Fraction | None
    piece: int | None
    v: Vector
    w: Vector
    searched: bool = False


@dataclass(frozen=True, repr=False, kw_only=True)
class Stationarity(Sentences):
    """Whether `point` is `critical`, `clarke` stationary, and a `local` optimum.

    Each implies the one before it. What was not settled is None, and `note` says why.
    `certificate` proves or refutes `local`. Under a tolerance, `point` is the exact point that
    was judged, and `given` the one that snapped to it.
    """

    point: Vector
    critical: bool | None
    clarke: bool | None
    local: bool | None
    certificate: Certificate
    note: str = ""
    given: Vector | None = None

    def __bool__(self) -> NoReturn:
        raise no_truth_value(self, ".critical, .clarke or .local")

    def _sentences(self) -> list[str]:
        if self.given is None or self.given == self.point:
            return self._findings()
        distance = decimal_text(max(map(abs, plus(self.point, self.given, -1))), 2)
        return [f"The point snaps to an exact one, {distance} away.", *self._findings()]

    def _findings(self) -> list[str]:
        answers = self.critical, self.clarke, self.local
        if None not in answers:
            kinds = (
                "not critical",
                "critical, but not Clarke stationary",
                "Clarke stationary, but not a local optimum",
                "a local optimum, so also Clarke stationary and critical",
            )
            return [f"{point_text(self.point)} is {kinds[answers.count(True)]}."]
        pairs = list(
            zip(("critical", "Clarke stationary", "a local optimum"), answers, strict=True)
        )
        known = [kind if answer else f"not {kind}" for kind, answer in pairs if answer is not None]
        unknown = " or ".join(kind for kind, answer in pairs if answer is None)
        lines = [f"{point_text(self.point)} is {' and '.join(known)}."] if known else []
        subject = "it" if known else point_text(self.point)
        return [*lines, f"Whether {subject} is {unknown} is undecided: {self.note}."]


def directional_derivative(problem: Model, point: object, direction: object) -> Fraction:
    """f'(point, direction) of the objective as written, whatever the sense and the constraints.

    >>> x = dp.variable("x")
    >>> dp.conditions.directional_derivative(abs(x) - x, [0], [-3])
    Fraction(6, 1)
    """
    setting = Setting(problem)
    x, d = (as_point(setting.graph.variables, each) for each in (point, direction))
    first, second = (
        dot(f.piece(f.highest((0, *d), f.active(x)))[1:], d) for f in (setting.f1, setting.f2)
    )
    return setting.sign * (first - second)


def steepest_descent(problem: Model, point: object) -> SteepestDescent | None:
    """The steepest feasible direction from a feasible point, or None at a local minimum.

    Returns a SteepestDescent, whose direction is not normalised.

    >>> x = dp.variable("x")
    >>> descent = dp.conditions.steepest_descent(2 * abs(x), [3])
    >>> descent.direction, descent.step
    ((Fraction(-2, 1),), Fraction(3, 2))
    """
    view = View.of(problem, point)
    if not view.feasible:
        raise InputError(f"{point_text(view.point)} is not feasible, so no direction from it is")
    chosen = farthest(view, view.nearest_gradient)
    if chosen is None:
        return None
    w, direction = chosen.piece.slope, tuple(-each for each in chosen.z[1:])
    along = (Fraction(0), *direction)
    lines = [(view.df1, dot(view.gradients1.highest(along), along))]
    lines += [(view.df2, dot(view.gradients2.highest(along), along))]
    lines += [(each, Fraction(0)) for each in view.cone]
    steps = (_overtaken(polytope, direction, slope) for polytope, slope in lines)
    return SteepestDescent(
        direction=direction,
        step=min((step for step in steps if step is not None), default=None),
        piece=view.setting.number(chosen.piece),
        v=plus(w, direction, -1),
        w=w,
        searched=chosen.searched,
    )


def stationarity(
    problem: Model,
    point: object,
    *,
    tolerance: object = None,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Stationarity:
    """Whether the point is critical, Clarke stationary and a local optimum, as a Stationarity.

    Only criticality depends on the split f1 - f2. Constraints add their normal cone to each, and
    an infeasible point is none of the three. With `tolerance`, a floating point first snaps to the
    kinks and constraints that are within tolerance * max(1, its largest coordinate), as in `audit`.
    That exact point is then judged. The other arguments are as in `condition_4_1`.

    >>> x = dp.variable("x")
    >>> dp.conditions.stationarity(-abs(x), [0])
    (0) is Clarke stationary, but not a local optimum.
    """
    clock = Clock(time_limit, progress)
    view = View.of(problem, point, clock)
    given = None if tolerance is None else view.point
    if given is not None:
        around = Neighbourhood(view.setting.graph, given, checked_tolerance(tolerance))
        view = View(view.setting, around.snapped(clock) if around.radius else given)
    is_feasible = view.feasible
    with clock.half():
        verdict = view.verdict(is_global=False)
    local, note = verdict.is_local, ""
    critical = clarke = local if local or not is_feasible else None
    try:
        if critical is None:
            critical = _is_critical(view)
            clarke = critical and is_clarke_stationary(view)
    except (Stop, LimitError) as reason:
        note = str(reason)
    if None in (critical, clarke, local):
        note = note or "it stopped before it finished"
    return Stationarity(
        point=view.point,
        critical=critical,
        clarke=clarke,
        local=local,
        certificate=verdict.certificate,
        note=note,
        given=given,
    )


def _is_critical(view: View) -> bool:
    """Whether 0 is a subgradient of f1'(x, d) + f2'(x, -d), up to a normal."""
    builder = new_builder(len(view.point))
    mirrored = [unit(column).negated() for column in range(len(view.point))]
    first = largest(builder, view.gradients1.circuit.written(builder, ZERO))
    second = largest(builder, view.gradients2.circuit.written(builder, ZERO, mirrored))
    limits = [form for each in view.normals for form in each.circuit.written(builder, ZERO)]
    graph = builder.build(0)
    total = Circuit.of(graph, [combine([(1, first), (1, second)])])
    cone = Circuit.of(graph, limits) if limits else None
    return Program(total, cone, view.clock, is_cone=True).lowest().ray is None


def _overtaken(polytope: Polytope, direction: Vector, slope: Fraction) -> Fraction | None:
    """How far along the direction the piece with this slope stays highest; None for ever.

    This is Newton's method from the far side. The piece that is highest at the current step
    either crosses ours at a shorter step, or shows that none does.
    """
    step, toward = None, (Fraction(0), *direction)
    while True:
        gap, *gradient = polytope.highest(toward)
        gain = dot(gradient, direction) - slope
        if gain <= 0 or (step is not None and gap + step * gain <= 0):
            return step
        step = -gap / gain
        toward = (Fraction(1), *(step * each for each in direction))
