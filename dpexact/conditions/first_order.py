"""What f does right next to a point: slopes, steepest descent, and three kinds of stationarity."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import NoReturn

from ..certificates.certificate import Certificate
from ..certificates.results import Sentences, no_truth_value
from ..errors import InputError, SearchError
from ..exact.hulls import Vector, dot, membership, plus
from ..model.points import as_point, point_text
from ..model.problem import problem_of
from ..search.certifying import judge
from ..search.clock import Clock
from .optimality import gradient_witness
from .setting import Model, Setting, View


@dataclass(frozen=True, kw_only=True)
class SteepestDescent:
    """(6.1) and (6.2): direction = w - v, where w is the gradient of this piece of f2.

    `step` is how far it goes before another piece or constraint is met; None means for ever.
    """

    direction: Vector
    step: Fraction | None
    piece: int
    v: Vector
    w: Vector


@dataclass(frozen=True, repr=False, kw_only=True)
class Stationarity(Sentences):
    """Each implies the one before it. `certificate` proves or refutes `local`."""

    point: Vector
    critical: bool
    clarke: bool
    local: bool
    certificate: Certificate

    def __bool__(self) -> NoReturn:
        raise no_truth_value(self, ".critical, .clarke or .local")

    def _sentences(self) -> list[str]:
        kinds = (
            "not critical",
            "critical, but not Clarke stationary",
            "Clarke stationary, but not a local optimum",
            "a local optimum, so also Clarke stationary and critical",
        )
        return [f"{point_text(self.point)} is {kinds[self.critical + self.clarke + self.local]}."]


def directional_derivative(problem: Model, point: object, direction: object) -> Fraction:
    """f'(x, d) of the objective as written, whatever the sense and the constraints."""
    setting = Setting(problem)
    view, d = setting.at(point), as_point(setting.graph.variables, direction)
    first, second = (max(dot(g, d) for g in each) for each in (view.gradients1, view.gradients2))
    return setting.sign * (first - second)


def steepest_descent(problem: Model, point: object) -> SteepestDescent | None:
    """The steepest feasible descent direction, not normalised; None at a local minimum."""
    view = Setting(problem).at(point)
    if not view.feasible:
        raise InputError(f"{point_text(view.point)} is not feasible, so no direction from it is")
    piece, found = view.farthest_gradient()
    if not found.squared_distance:
        return None
    w = view.df2[piece][1:]
    direction = plus(w, found.point, -1)
    steps = []
    for vectors, leaders in (
        (view.df1, view.gradients1),
        (view.df2, view.gradients2),
        (view.cone, [view.zero[1:]]),
    ):
        leading = max(dot(gradient, direction) for gradient in leaders)
        gains = [(vector[0], dot(vector[1:], direction) - leading) for vector in vectors]
        steps += [-gap / gain for gap, gain in gains if gain > 0]
    step = min(steps, default=None)
    return SteepestDescent(direction=direction, step=step, piece=piece, v=found.point, w=w)


def stationarity(problem: Model, point: object) -> Stationarity:
    """Whether the point is critical, Clarke stationary, a local optimum. Infeasible is none.

    Only criticality depends on the split f1 - f2. Constraints add their normal cone to each.
    """
    view = Setting(problem).at(point)
    zero = view.zero[1:]
    local = view.feasible and all(gradient_witness(view, j).holds for j in view.active2)
    clarke = local or (
        view.feasible and membership(zero, _cell_gradients(view), view.normals).inside
    )
    differences = [plus(v, w, -1) for v in view.gradients1 for w in view.gradients2]
    critical = clarke or (view.feasible and membership(zero, differences, view.normals).inside)
    verdict = judge(problem_of(view.setting.graph), view.point, False, Clock())
    if verdict.is_local != local:
        raise SearchError("condition (4.1) and the checked certificate disagree")
    return Stationarity(
        point=view.point,
        critical=critical,
        clarke=clarke,
        local=local,
        certificate=verdict.certificate,
    )


def _cell_gradients(view: View) -> list[Vector]:
    """The gradients of f on the full-dimensional cells that touch the point."""
    gradients = []
    for v in view.gradients1:
        for w in view.gradients2:
            # Some direction makes v and w the strict leaders unless 0 mixes from their leads.
            leads = [plus(v, other, -1) for other in view.gradients1 if other != v]
            leads += [plus(w, other, -1) for other in view.gradients2 if other != w]
            if not membership(view.zero[1:], leads):
                gradients.append(plus(v, w, -1))
    return gradients
