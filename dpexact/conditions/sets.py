"""The sets of Sections 3 to 5. Those in n + 1 dimensions have the value gap first."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import prod

from ..errors import InputError, LimitError
from ..exact.hulls import origin
from ..exact.polyhedron import Halfspace, Polyhedron, as_vector
from ..limits import MAX_PIECES
from ..model.flat import Piece
from ..model.problem import problem_of
from ..rationals import rational
from ..search.solving import solve
from .setting import Model, Setting, inequalities, lowered

_MOST_TO_MERGE = 32  # merging compares every pair of parts


def active_sets(problem: Model, point: object) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """R1 and R2 of (3.2), as positions from 0 in the flat form's f1 and f2."""
    view = Setting(problem).at(point)
    return tuple(view.active1), tuple(view.active2)


def subdifferentials(problem: Model, point: object) -> tuple[Polyhedron, Polyhedron]:
    """Those of f1 and f2."""
    view = Setting(problem).at(point)
    return Polyhedron(view.gradients1), Polyhedron(view.gradients2)


def codifferentials(problem: Model, point: object) -> tuple[Polyhedron, Polyhedron]:
    """df1 and df2, with one point for each piece, in order."""
    view = Setting(problem).at(point)
    return Polyhedron(view.df1), Polyhedron(view.df2)


def epsilon_subdifferentials(
    problem: Model, point: object, epsilon: object
) -> tuple[Polyhedron, Polyhedron]:
    """Those of f1 and f2: the slopes in the codifferential whose gap is at least -epsilon."""
    floor = -as_epsilon(epsilon)
    first, second = (
        Polyhedron(vector[1:] for vector in _above(each, floor).points).reduced()
        for each in codifferentials(problem, point)
    )
    return first, second


def L_theta_w(problem: Model, point: object, theta: object, w: object) -> Polyhedron:
    """df1 - (theta, w), for a point (theta, w) of df2."""
    df1, df2 = codifferentials(problem, point)
    element = (rational(theta), *as_vector(w, df2.dimension - 1))
    if element not in df2.points and element not in df2:
        raise InputError(f"(theta, w) must be a point of df2, which here is {df2!r}")
    return df1.translate([-each for each in element])


def L_0w(problem: Model, point: object, w: object) -> Polyhedron:
    """df1 - (0, w), for a subgradient w of f2."""
    return L_theta_w(problem, point, 0, w)


def L_plus(problem: Model, point: object, theta: object, w: object) -> Polyhedron:
    """The part of `L_theta_w` whose first coordinate is 0 or more."""
    return _above(L_theta_w(problem, point, theta, w), Fraction(0))


def minimizers(problem: Model) -> tuple[Polyhedron, ...]:
    """Polyhedra whose union is the set of all global optima, none inside another.

    There are none if the problem is infeasible or unbounded. Constraints may be nonconvex.
    """
    setting = Setting(problem)
    optimum = solve(problem_of(setting.graph)).value
    if optimum is None:
        return ()
    # P - Q <= c holds where P - q <= c for some piece q of Q.
    raised = tuple(Piece(slope, offset + setting.sign * optimum) for slope, offset in setting.f1)
    differences = [(raised, setting.f2)]
    differences += [setting.flattener.difference(form) for _, form in inequalities(setting.graph)]
    if (count := prod(len(second) for _, second in differences)) > MAX_PIECES:
        raise LimitError(
            f"the optimal set could have {count:,} parts, past the limit of {MAX_PIECES:,}; "
            "solve finds one optimum"
        )
    options = [[lowered(first, piece) for piece in second] for first, second in differences]
    parts: list[Polyhedron] = []
    for choice in product(*options):
        part = Polyhedron.from_halfspaces((r for rows in choice for r in rows), setting.dimension)
        if not part.is_empty:
            parts = _joined(parts, part)
    return tuple(parts)


def _joined(parts: list[Polyhedron], new: Polyhedron) -> list[Polyhedron]:
    """The parts and the new one, merging any two whose union is convex."""
    if any(new <= part for part in parts):
        return parts
    parts = [part for part in parts if not part <= new]
    for part in parts if len(parts) <= _MOST_TO_MERGE else ():
        hull = new.hull(part).reduced()
        if all(beyond <= part for beyond in _beyond(hull, new)):
            return _joined(parts, hull)
    return [*parts, new]


def _beyond(outer: Polyhedron, inner: Polyhedron) -> Iterator[Polyhedron]:
    """Closed parts of `outer` that cover what `inner` leaves of it."""
    walls = [*inner.facets, *inner.equalities, *map(_flipped, inner.equalities)]
    for wall in walls:
        if not outer <= Polyhedron.from_halfspaces([wall], outer.dimension):
            yield outer & Polyhedron.from_halfspaces([_flipped(wall)], outer.dimension)


def _flipped(wall: Halfspace) -> Halfspace:
    return Halfspace(tuple(-each for each in wall.normal), -wall.offset)


def as_epsilon(epsilon: object) -> Fraction:
    exact = rational(epsilon, "decimal")
    if exact < 0:
        raise InputError("epsilon must be 0 or more")
    return exact


def _above(polyhedron: Polyhedron, floor: Fraction) -> Polyhedron:
    normal = (Fraction(-1), *origin(polyhedron.dimension - 1))
    return polyhedron & Polyhedron.from_halfspaces([(normal, -floor)], polyhedron.dimension)
