"""The paper's optimality conditions, each tested on the generators of df2, with witnesses.

Under constraints every set is widened by cone{(alpha_k, g_k)}, which needs no constraint
qualification. Only `condition_5_6` follows the printed form instead.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from ..certificates.results import Sentences
from ..errors import InputError
from ..exact.hulls import Membership, Nearest, Vector, membership
from ..model.points import point_text
from .sets import as_epsilon
from .setting import Model, Setting, View

_INFEASIBLE = "the point is not feasible"


@dataclass(frozen=True, kw_only=True)
class Witness:
    """The test for one piece of f2, whose point of df2 is (theta, w).

    `membership` refers to the generators in `points` and `rays`. Definition 6.10 has `nearest`.
    """

    piece: int
    theta: Fraction
    w: Vector
    holds: bool
    points: tuple[Vector, ...]
    rays: tuple[Vector, ...]
    membership: Membership | None = None
    nearest: Nearest | None = None


@dataclass(frozen=True, repr=False, kw_only=True)
class Condition(Sentences):
    """`holds` is None where the condition does not apply; `note` then says why."""

    name: str
    holds: bool | None
    witnesses: tuple[Witness, ...]
    note: str = ""

    def __bool__(self) -> bool:
        if self.holds is None:
            raise InputError(f"{self.name} gives no verdict here: {self.note}")
        return self.holds

    def _sentences(self) -> list[str]:
        outcome = {True: "holds", False: "fails", None: "does not apply"}[self.holds]
        failing = [each for each in self.witnesses if not each.holds and self.holds is False]
        return [f"{self.name} {outcome}{': ' + self.note if self.note else ''}."] + [
            f"It fails for piece {each.piece}, (theta, w) = {point_text((each.theta, *each.w))}."
            for each in failing[:5]
        ]


def condition_4_1(problem: Model, point: object) -> Condition:
    """Every subgradient of f2 is one of f1. Necessary and sufficient for a local minimum."""
    view = Setting(problem).at(point)
    return _condition("(4.1)", view, view.active2, lambda j: gradient_witness(view, j))


def condition_4_2(problem: Model, point: object) -> Condition:
    """0 is in L_0w for every subgradient w of f2. Equivalent to (4.1)."""
    view = Setting(problem).at(point)
    return _condition("(4.2)", view, view.active2, lambda j: _origin_in(view, j, [], view.cone))


def condition_5_1(problem: Model, point: object) -> Condition:
    """0 is in every L_theta_w. Sufficient for a global minimum, but not necessary."""
    view = Setting(problem).at(point)
    return _condition("(5.1)", view, _every(view), lambda j: _origin_in(view, j, [], view.cone))


def proposition_5_5(problem: Model, point: object) -> Condition:
    """Every L+ holds a point (m, 0). Necessary and sufficient for a global minimum.

    In each witness, m is the weight of the first ray, (-1, 0).
    """
    view = Setting(problem).at(point)
    return _condition("Proposition 5.5", view, _every(view), lambda j: global_witness(view, j))


def condition_5_4(problem: Model, point: object) -> Condition:
    """0 is in the hull of each L_theta_w and (-1, 0). Equivalent to Proposition 5.5."""
    view = Setting(problem).at(point)
    return _condition(
        "(5.4)", view, _every(view), lambda j: _origin_in(view, j, [view.down], view.cone)
    )


def cone_condition(problem: Model, point: object) -> Condition:
    """The corrected (5.6): the point is feasible, and each L + cone holds some (m, 0), m >= 0."""
    return replace(proposition_5_5(problem, point), name="The cone form of (5.6)")


def condition_5_6(problem: Model, point: object) -> Condition:
    """(5.6) as printed. It decides only at a feasible point of a problem with a Slater point.

    Elsewhere `holds` is None, and the witnesses still show what the printed inclusions give.
    """
    view = Setting(problem).at(point)
    witnesses = tuple(_origin_in(view, j, [*view.cone, view.down], []) for j in _every(view))
    if view.feasible and view.setting.has_slater_point():
        return Condition(name="(5.6)", holds=all(w.holds for w in witnesses), witnesses=witnesses)
    cause = "no point satisfies every constraint strictly" if view.feasible else _INFEASIBLE
    note = f"{cause}; cone_condition always applies"
    return Condition(name="(5.6)", holds=None, witnesses=witnesses, note=note)


def definition_6_10(problem: Model, point: object, epsilon: object) -> Condition:
    """Every L_0w comes closer to 0 than epsilon. With epsilon 0, this is (4.2)."""
    view, radius = Setting(problem).at(point), as_epsilon(epsilon)

    def witness(piece: int) -> Witness:
        z = view.nearest_in_l(piece)
        is_close = not z.squared_distance or z.squared_distance < radius**2
        return _witness(view, piece, view.shifted(piece), view.cone, is_close, nearest=z)

    return _condition("Definition 6.10", view, view.active2, witness)


def gradient_witness(view: View, piece: int) -> Witness:
    found = membership(view.df2[piece][1:], view.gradients1, view.normals)
    return _witness(view, piece, view.gradients1, view.normals, found.inside, found)


def global_witness(view: View, piece: int) -> Witness:
    return _origin_in(view, piece, [], [view.down, *view.cone])


def _every(view: View) -> range:
    return range(len(view.df2))


def _condition(
    name: str, view: View, pieces: Iterable[int], witness: Callable[[int], Witness]
) -> Condition:
    if not view.feasible:
        return Condition(name=name, holds=False, witnesses=(), note=_INFEASIBLE)
    witnesses = tuple(map(witness, pieces))
    return Condition(name=name, holds=all(each.holds for each in witnesses), witnesses=witnesses)


def _origin_in(view: View, piece: int, more_points: list[Vector], rays: list[Vector]) -> Witness:
    points = view.shifted(piece) + more_points
    found = membership(view.zero, points, rays)
    return _witness(view, piece, points, rays, found.inside, found)


def _witness(
    view: View,
    piece: int,
    points: list[Vector],
    rays: list[Vector],
    holds: bool,
    found: Membership | None = None,
    nearest: Nearest | None = None,
) -> Witness:
    return Witness(
        piece=piece,
        theta=view.df2[piece][0],
        w=view.df2[piece][1:],
        holds=holds,
        points=tuple(points),
        rays=tuple(rays),
        membership=found,
        nearest=nearest,
    )
