"""Problems that are infeasible or unbounded by no more than the tolerance.

Rounding in the data does that, and a floating-point solver rightly takes no notice. Each margin
and each loosened problem's optimum is the checked answer to a problem of its own.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ..certificates.results import Solution, Status, constraints_in_proof
from ..exact.hulls import plus
from ..model.graph import Graph, Point
from ..model.graph.reductions import with_integers_fixed
from ..model.problem import graph_of
from ..queries.tolerances import allowance
from .grading import Grader
from .variants import (
    at_infinity,
    boxed,
    largest_violation,
    least_violation,
    loosened_to_admit,
    magnified,
    tilted,
)

_VISIBLE = Fraction(1, 2**14)  # a share of the scale that is well above HiGHS's tolerance
_MOST_MAGNIFICATIONS = 8  # enough to go from 1e9 to 1e-24


class Loosening(NamedTuple):
    margin: Fraction  # the least violation, or else the steepest slope of a ray
    solutions: tuple[Solution, ...]  # after loosening the constraints, and then the objective


def loosening(grader: Grader, exact: Solution, point: Point | None) -> Loosening | None:
    """The problem loosened just enough, or None if it has an optimum or needs too much."""
    if not grader.tolerance:
        return None
    centre = (Fraction(0),) * len(grader.graph.variables) if point is None else point
    if exact.status is Status.UNBOUNDED:
        return _tilted_until_bounded(grader, exact, centre)
    if exact.status is not Status.INFEASIBLE or (point is None and grader.graph.integers):
        return None
    cap = grader.tolerance
    if point is not None and grader.is_tolerated(point):
        cap = widest_margin(grader, constraints_in_proof(exact))
    nearest = least_infeasible(grader, centre, cap)
    if nearest is None:
        return None
    return Loosening(largest_violation(grader.graph, nearest), admitting(grader, nearest, centre))


def widest_margin(grader: Grader, positions: Iterable[int]) -> Fraction:
    """The tolerance, relative to the constants of these constraints and to nothing in the point.

    Far enough from the origin, x - y >= 1 and x - y <= 0 both hold to within any tolerance.
    """
    graph = grader.graph
    forms = [graph.form(graph.constraints[position][0]) for position in positions]
    return allowance(
        grader.tolerance, max((abs(each.offset) for each in forms), default=Fraction(0))
    )


def least_infeasible(grader: Grader, start: Point, cap: Fraction | None) -> Point | None:
    """A point whose largest violation is least, or None if that is more than the cap.

    The integers keep their values from the start: the search for others need not end.
    """
    graph, whole = grader.graph, {k: Fraction(round(start[k])) for k in grader.graph.integers}

    def with_integers(point: Point) -> Point:
        return tuple(whole.get(k, each) for k, each in enumerate(point))

    start = with_integers(start)
    found = _least_by_magnifying(grader, with_integers_fixed(graph, start), start, cap)
    return found and with_integers(found)


def _least_by_magnifying(
    grader: Grader, graph: Graph, point: Point, cap: Fraction | None
) -> Point | None:
    """The floats that guide the search cannot see a violation of 1e-18, and exact pivots are slow.

    So close in on it, each time magnifying the problem around the best point so far.
    """
    for _ in range(_MOST_MAGNIFICATIONS):
        if not (worst := largest_violation(graph, point)):
            return point
        grader.require_time()
        scale = Fraction(2) ** (worst.numerator.bit_length() - worst.denominator.bit_length())
        near = magnified(graph, point, scale, scale / _VISIBLE)
        found = grader.solved(least_violation(near, cap and max(cap / scale, _VISIBLE), _VISIBLE))
        if found.point is None or found.value is None:
            return None
        closer = plus(point, found.point, scale)
        if largest_violation(graph, closer) > found.value * scale:
            break  # it has crossed a constraint that was left out
        if found.value > _VISIBLE:
            return closer
        step = scale * _VISIBLE**3  # a coarser grid keeps the numbers short
        point = tuple(round(each / step) * step for each in closer)
    return grader.solved(least_violation(graph, cap), point).point


def admitting(grader: Grader, point: Point, centre: Point) -> tuple[Solution, ...]:
    """The solution once the constraints admit the point; and if unbounded, once it is tilted."""
    solution = grader.solved(loosened_to_admit(grader.graph, point), point)
    is_unbounded = solution.status is Status.UNBOUNDED
    bounded = _tilted_until_bounded(grader, solution, centre) if is_unbounded else None
    return (solution, *bounded.solutions) if bounded else (solution,)


def slope_along(graph: Graph, ray: Point) -> Fraction:
    """How fast the objective improves far along a ray, for each unit of the maximum norm."""
    return -graph.sign * at_infinity(graph).values(ray)[graph.objective] / max(map(abs, ray))


def _tilted_until_bounded(grader: Grader, unbounded: Solution, centre: Point) -> Loosening | None:
    """The problem with its steepest ray made level, or None if that ray is past the tolerance."""
    graph, ray = graph_of(unbounded.problem), unbounded.ray
    assert ray is not None
    if slope_along(graph, ray) > grader.tolerance:
        return None
    # Search the recession directions: all rays, and under convex constraints nothing else.
    origin, ones = (Fraction(0),) * len(ray), [Fraction(1)] * len(ray)
    steepest = grader.solved(boxed(at_infinity(graph.relaxed()), origin, ones), ray).value
    slope = min(abs(steepest or Fraction(0)), grader.tolerance)
    solution = grader.solved(tilted(graph, centre, slope), centre)
    return Loosening(slope, (solution,)) if solution.status is Status.OPTIMAL else None
