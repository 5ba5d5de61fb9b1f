"""Problems that are infeasible or unbounded by no more than the tolerance.

Rounding in the data does that, and a floating-point solver rightly takes no notice. Each margin
and each loosened problem's optimum is the checked answer to a problem of its own.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from ..certificates.results import Solution, Status
from ..model.graph import Graph, Point
from ..model.problem import graph_of
from .grading import Grader
from .variants import at_infinity, boxed, least_violation, loosened_to_admit, tilted


class Loosening(NamedTuple):
    margin: Fraction  # the least violation, or else the steepest slope of a ray
    solutions: tuple[Solution, ...]  # after each step: of the constraints, then of the objective


def loosening(grader: Grader, exact: Solution, centre: Point) -> Loosening | None:
    """The problem loosened just enough, or None if it has an optimum or needs too much."""
    if not grader.tolerance:
        return None
    if exact.status is Status.UNBOUNDED:
        return _levelled(grader, exact, centre)
    if exact.status is not Status.INFEASIBLE:
        return None
    nearest = grader.solved(least_violation(grader.graph, grader.tolerance), centre)
    if nearest.point is None or nearest.value is None:
        return None
    return Loosening(nearest.value, admitting(grader, nearest.point, centre))


def admitting(grader: Grader, point: Point, centre: Point) -> tuple[Solution, ...]:
    """The problem loosened until the point is feasible; and levelled, if it then needs to be."""
    solution = grader.solved(loosened_to_admit(grader.graph, point), point)
    is_unbounded = solution.status is Status.UNBOUNDED
    levelled = _levelled(grader, solution, centre) if is_unbounded else None
    return (solution, *levelled.solutions) if levelled else (solution,)


def slope_along(graph: Graph, ray: Point) -> Fraction:
    """How fast the objective improves far along a ray, for each unit of the maximum norm."""
    return -graph.sign * at_infinity(graph).values(ray)[graph.objective] / max(map(abs, ray))


def _levelled(grader: Grader, unbounded: Solution, centre: Point) -> Loosening | None:
    graph, ray = graph_of(unbounded.problem), unbounded.ray
    assert ray is not None
    if slope_along(graph, ray) > grader.tolerance:
        return None
    # These directions include every ray, and under convex constraints nothing else.
    origin, ones = (Fraction(0),) * len(ray), [Fraction(1)] * len(ray)
    steepest = grader.solved(boxed(at_infinity(graph), origin, ones), ray).value
    slope = min(abs(steepest or Fraction(0)), grader.tolerance)
    solution = grader.solved(tilted(graph, centre, slope), centre)
    return Loosening(slope, (solution,)) if solution.status is Status.OPTIMAL else None
