"""The set of all global optima, as a union of polyhedra."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import prod

from ..errors import LimitError
from ..exact.hulls import Vector, dot, origin
from ..exact.polyhedron import Halfspace, Polyhedron
from ..limits import MAX_PIECES
from ..model.graph import Affine, combine
from ..queries.solving import solve
from ..search.clock import Clock
from .implicit.circuit import Circuit, linear
from .implicit.listing import Listing
from .implicit.programs import Program
from .implicit.regions import Polytope, Region
from .setting import Model, Setting

_MOST_TO_MERGE = 32  # merging compares every pair of parts


def minimizers(problem: Model) -> tuple[Polyhedron, ...]:
    """Polyhedra whose union is the set of all global optima, none inside another.

    There are none if the problem is infeasible or unbounded. Constraints may be nonconvex.

    >>> x = dp.variable("x")
    >>> dp.conditions.minimizers(abs(x) + abs(x - 1))
    (Polyhedron([(0,), (1,)]),)
    """
    setting = Setting(problem)
    optimum = solve(setting.problem).value
    if optimum is None:
        return ()
    (f1, f2), convex = setting.parts.objective, setting.parts.convex
    differences = [(combine([(1, f1)], -setting.sign * optimum), f2), *setting.parts.differences]
    # P - Q <= 0 holds where P - q <= 0 for some piece q of Q.
    options: list[list[Affine]] = []
    for first, second in differences:
        pieces = Listing(Circuit.of(convex, [second])).pieces(MAX_PIECES, setting.clock.tick)
        if pieces is None or prod(map(len, options)) * len(pieces) > MAX_PIECES:
            raise LimitError(
                f"the optimal set could have more than {MAX_PIECES:,} parts, the limit on a list; "
                "solve finds one optimum"
            )
        options.append([combine([(1, first), (-1, linear(p.slope, p.vector[0]))]) for p in pieces])
    parts: list[Polyhedron] = []
    for forms in product(*options):
        if (part := _zeros(Circuit.of(convex, forms), setting.clock)) is not None:
            parts = _joined(parts, part)
    return tuple(parts)


def _zeros(function: Circuit, clock: Clock) -> Polyhedron | None:
    """Where a convex function that is never negative is 0, if it is anywhere.

    The pieces that prove its minimum come first, since they pin down most of the set. Then a piece
    is added only if it cuts off a generator of what is left.
    """
    point = Program(function, None, clock).lowest().point
    if point is None or function.value(point):
        return None
    active = Polytope(function.near(point), point, origin(len(point) + 1))
    proof = Region([active], []).nearest(clock).points
    walls = [(each[1:], dot(each[1:], point)) for each in proof]
    while True:
        part = Polyhedron.from_halfspaces(walls, len(point))
        directions: list[Vector] = [(Fraction(1), *each) for each in part.points]
        directions += [(Fraction(0), *each) for each in part.rays]
        highest = ((function.piece(function.highest(each)), each) for each in directions)
        cuts = dict.fromkeys(piece for piece, each in highest if dot(piece, each) > 0)
        if not cuts:
            return part
        walls += [(piece[1:], -piece[0]) for piece in cuts]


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
