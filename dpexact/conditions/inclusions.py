"""Whether every piece of f2 passes (5.1) or Definition 6.10, where they are too many to list.

The other conditions are equivalent to optimality, which the search decides. These two are not.
But a convex set holds another exactly when its support function is nowhere smaller, so each is
a question about a piecewise-linear function of the direction, which the search also answers.
"""

from __future__ import annotations

import math
from fractions import Fraction

from ..errors import LimitError
from ..exact.hulls import Vector, plus, squared
from ..model.graph import Affine, GraphBuilder, combine, unit
from ..model.problem import problem_of
from ..queries.certifying import judge
from ..queries.solving import solve_from
from ..search.clock import SideClock, Stop
from .implicit.circuit import largest, linear, new_builder
from .implicit.listing import Piece
from .implicit.programs import graph_under
from .implicit.regions import Polytope
from .view import View

_MOST_CUTS = 50
_MOST_NODES = 2000


def outside_df1(view: View) -> Piece | None:
    """A piece that fails (5.1), or None if the search proves that none does."""
    builder, margin, limits = _margin(view, view.df2)
    problem = problem_of(graph_under(builder, margin, limits))
    verdict = judge(problem, view.zero, False, SideClock(view.clock))
    if verdict.is_local:
        return None
    if verdict.direction is None:
        raise Stop
    level, *rest = verdict.direction
    return view.setting.pieces2.highest((level, *plus(rest, view.point, level)))


def beyond(view: View, epsilon: Fraction) -> Piece | None:
    """An active piece whose L is no nearer to 0 than epsilon > 0, or None if there is none.

    Such a piece lies epsilon outside df1 in some direction of the unit ball. The ball is not a
    polytope, so the search looks in a box; each nearer piece that it finds is cut off by a plane
    that misses the ball. Raises LimitError if that takes too much work.
    """
    builder, margin, limits = _margin(view, view.gradients2)
    limits += [combine([(s, unit(k))], -1) for k in range(len(view.zero)) for s in (1, -1)]
    for _ in range(_MOST_CUTS):
        problem = problem_of(graph_under(builder, margin, limits))
        solution = solve_from(problem, [], SideClock(view.clock, _MOST_NODES))
        view.clock.tick()
        if solution.bound is not None and solution.bound > -epsilon:
            return None
        if solution.point is None or solution.value is None or solution.value > -epsilon:
            break
        piece = view.leader(solution.point[1:])
        z = view.nearest_in_l(piece)
        if squared(z) >= epsilon**2:
            return piece
        limits.append(linear([-each for each in z], -_length_below(z, epsilon)))
    raise LimitError("f2 has too many active pieces to measure the distance of each")


def _margin(view: View, inner: Polytope) -> tuple[GraphBuilder, Affine, list[Affine]]:
    """How much farther df1 reaches than `inner`, in the directions where the cone adds nothing."""
    builder = new_builder(len(view.zero))
    outer, ours = (largest(builder, each.support(builder)) for each in (view.df1, inner))
    limits = [form for each in view.cone for form in each.support(builder)]
    return builder, combine([(1, outer), (-1, ours)]), limits


def _length_below(z: Vector, ceiling: Fraction) -> Fraction:
    """A number from the length of z up to a ceiling that is above it."""
    scale = 2**16
    while (length := Fraction(math.isqrt(int(squared(z) * scale**2)) + 1, scale)) >= ceiling:
        scale *= scale
    return length
