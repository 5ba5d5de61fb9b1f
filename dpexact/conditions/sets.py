"""The sets of Sections 3 to 5. Those in n + 1 dimensions have the value gap first."""

from __future__ import annotations

from fractions import Fraction

from ..errors import InputError, LimitError
from ..exact.hulls import Vector, origin
from ..exact.polyhedron import Polyhedron
from ..limits import MAX_PIECES
from ..model.input.points import as_point
from ..rationals import rational
from .implicit.regions import Polytope, Region
from .setting import Model
from .view import View

_MOST_SHOWN = 32

_Numbers = tuple[int | None, ...]


def active_sets(problem: Model, point: object) -> tuple[_Numbers, _Numbers]:
    """R1 and R2 of (3.2): the numbers of the pieces of f1, and of f2, that are active at the point.

    Pieces are numbered from 0, in the order of `dp.flatten`. Like each function that returns a
    list of pieces or their Polyhedron, it raises LimitError if they are too many.
    """
    view = View.of(problem, point)
    numbers, tick = [], view.clock.tick
    for name, listing in (("R1", view.setting.pieces1), ("R2", view.setting.pieces2)):
        if (pieces := listing.pieces(MAX_PIECES, tick, view.point)) is None:
            raise _too_long(name)
        numbers.append(tuple(listing.number(piece, tick) for piece in pieces))
    return numbers[0], numbers[1]


def subdifferentials(problem: Model, point: object) -> tuple[Polyhedron, Polyhedron]:
    """The subdifferentials of f1 and of f2 at the point, as a pair of Polyhedra.

    >>> x = dp.variable("x")
    >>> dp.conditions.subdifferentials(abs(x) - abs(x - 1), [0])
    (Polyhedron([(1,), (-1,)]), Polyhedron([(-1,)]))
    """
    view = View.of(problem, point)
    first, second = (
        Polyhedron(v[1:] for v in _listed(view, each, f"the subdifferential of {name}", True))
        for name, each in (("f1", view.df1), ("f2", view.df2))
    )
    return first, second


def codifferentials(problem: Model, point: object) -> tuple[Polyhedron, Polyhedron]:
    """df1 and df2 at the point, as a pair of Polyhedra with one point for each piece, in order.

    A piece's point is its value less the function's, which is 0 or less, and then its slope.

    >>> x = dp.variable("x")
    >>> dp.conditions.codifferentials(abs(x) - abs(x - 1), [0])
    (Polyhedron([(0, 1), (0, -1)]), Polyhedron([(-2, 1), (0, -1)]))
    """
    view = View.of(problem, point)
    return Polyhedron(_listed(view, view.df1, "df1")), Polyhedron(_listed(view, view.df2, "df2"))


def epsilon_subdifferentials(
    problem: Model, point: object, epsilon: object
) -> tuple[Polyhedron, Polyhedron]:
    """The epsilon-subdifferentials of f1 and of f2 at the point, as a pair of Polyhedra.

    Each has the slopes in the codifferential whose first coordinate is at least -epsilon.
    """
    floor = -as_epsilon(epsilon)
    first, second = (
        Polyhedron(vector[1:] for vector in _above(each, floor).points).reduced()
        for each in codifferentials(problem, point)
    )
    return first, second


def L_theta_w(problem: Model, point: object, theta: object, w: object) -> Polyhedron:
    """The Polyhedron df1 - (theta, w) at the point, where (theta, w) must be in df2."""
    view = View.of(problem, point)
    element = (rational(theta), *as_point(view.setting.graph.variables, w))
    if Region([view.df2.minus(element)], []).separation(view.clock):
        pieces = view.pieces(False, _MOST_SHOWN)
        shown = f", which here is {Polyhedron(map(view.element, pieces))!r}" if pieces else ""
        raise InputError(f"(theta, w) must be a point of df2{shown}")
    return Polyhedron(_listed(view, view.df1.minus(element), "L"))


def L_0w(problem: Model, point: object, w: object) -> Polyhedron:
    """The Polyhedron df1 - (0, w) at the point, where w must be a subgradient of f2."""
    return L_theta_w(problem, point, 0, w)


def L_plus(problem: Model, point: object, theta: object, w: object) -> Polyhedron:
    """The part of `L_theta_w` whose first coordinate is 0 or more, as a Polyhedron."""
    return _above(L_theta_w(problem, point, theta, w), Fraction(0))


def as_epsilon(epsilon: object) -> Fraction:
    exact = rational(epsilon, "decimal")
    if exact < 0:
        raise InputError("epsilon must be 0 or more")
    return exact


def _listed(view: View, polytope: Polytope, name: str, only_active: bool = False) -> list[Vector]:
    if (vectors := view.listed(polytope, only_active)) is None:
        raise _too_long(name)
    return vectors


def _too_long(name: str) -> LimitError:
    return LimitError(
        f"{name} has more than {MAX_PIECES:,} pieces, the limit on a list. The conditions, "
        "stationarity, steepest_descent and the algorithms need no list"
    )


def _above(polyhedron: Polyhedron, floor: Fraction) -> Polyhedron:
    normal = (Fraction(-1), *origin(polyhedron.dimension - 1))
    return polyhedron & Polyhedron.from_halfspaces([(normal, -floor)], polyhedron.dimension)
