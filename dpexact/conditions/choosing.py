"""Which piece of f2 to follow: by the paper's rules, or by the search where they are too many."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from ..exact.hulls import Vector, dot, plus, squared
from ..limits import MAX_PIECES
from .implicit.listing import Piece
from .view import View

# With more pieces than this, one search tells sooner than an LP for each whether any fails.
FEW_PIECES = 16
_REMEMBERED = 8  # nearest points, kept to rule out later pieces cheaply


class Chosen(NamedTuple):
    """A piece of f2, and the point z of its set that is nearest the origin.

    `searched` says that the search found the piece, so another may have a longer z.
    """

    piece: Piece
    z: Vector
    searched: bool = False


def farthest(view: View, nearest: Callable[[Piece], Vector]) -> Chosen | None:
    """The first active piece whose z is longest, or None at a local minimum.

    `nearest` is the view's `nearest_gradient`, for (6.1), or its `nearest_in_l`.
    """
    listed = view.pieces(True, MAX_PIECES if view.setting.could_be_flat else FEW_PIECES)
    if listed is not None and len(listed) <= FEW_PIECES:
        return _longest(view, listed, nearest)
    failing = view.refutation(is_global=False)
    if failing is None:
        return None
    if listed is not None:
        return _longest(view, listed, nearest)
    best = _longest(view, view.corners() or (), nearest)  # they suffice, by Remark 6.5
    if best is None:
        return _climbed(view, failing, nearest)
    return Chosen(_leader(view, best.z), best.z)


def first_failing(view: View) -> tuple[Piece, bool] | None:
    """The first piece that fails Proposition 5.5, and whether the search chose it instead.

    Active pieces are tested too: after an epsilon-stop, one may hold the only descent.
    """
    found = view.refutation(is_global=True)
    if found is None:
        return None
    for piece in view.pieces(False, view.setting.most_compared) or ():
        point = view.setting.program.lowest(piece.slope).point
        if point is None or view.setting.f1.value(point) - piece.at(point) < view.value:
            return piece, False
    return found, True


def _longest(
    view: View, pieces: Iterable[Piece], nearest: Callable[[Piece], Vector]
) -> Chosen | None:
    best, longest = None, Fraction(0)
    known: deque[Vector] = deque(maxlen=_REMEMBERED)  # points of f1's set, which bound a distance
    for piece in pieces:
        view.clock.tick()
        element = (Fraction(0), *piece.slope)
        if any(squared(plus(each, element, -1)) <= longest for each in known):
            continue
        if view.has_subgradient(piece.slope):
            continue
        z = nearest(piece)
        known.appendleft(plus(z, element))
        if squared(z) > longest:
            best, longest = Chosen(piece, z), squared(z)
    return best


def _leader(view: View, z: Vector) -> Piece:
    """The active piece that rises fastest along -u, for z = (mu, u).

    Its own z is at least as long as this one, and equals it if it is no longer.
    """
    return view.leader(tuple(-each for each in z[1:]))


def _climbed(view: View, piece: Piece, nearest: Callable[[Piece], Vector]) -> Chosen:
    """Replace the piece by its `_leader`, whose z is longer, until it is its own leader."""
    while True:
        z = nearest(piece)
        leader = _leader(view, z)
        if dot(leader.slope, z[1:]) == dot(piece.slope, z[1:]):
            return Chosen(piece, z, searched=True)
        piece = leader
