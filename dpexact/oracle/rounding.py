"""A printed point stands for any point that prints the same, and is graded as the best of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from ..certificates.results import Solution
from ..formats.solutions.report import Rounding
from ..model.graph import Point
from .findings import Finding
from .grading import Grade, Grader
from .variants import boxed, loosened, spreads

_NEGLIGIBLE = Fraction(1, 1000)  # rounding within this share of the tolerance is ignored
_MOST = Fraction(99, 100)  # not all of a row's allowance, since that changes with the point
_BEST_FIRST = (
    Finding.OPTIMAL,
    Finding.UNDECIDED,
    Finding.LOCAL_ONLY,
    Finding.NOT_OPTIMAL,
    Finding.WRONG_STATUS,
    Finding.INFEASIBLE_POINT,
)


class PrintedPoint:
    """A point from a file, and how far rounding can have moved its value and its constraints."""

    def __init__(self, grader: Grader, point: Point, rounding: Rounding | None) -> None:
        self.grader, self.point, graph = grader, point, grader.graph
        self.digits: int | None = None  # set only where the rounding is allowed for
        self.radii: Point = ()
        self.value_radius = Fraction(0)
        self.constraint_radii = [Fraction(0)] * len(graph.constraints)
        if rounding is None or not grader.tolerance:
            return
        radii = list(rounding.radii)
        for index in graph.integers:  # an integer moves in whole steps, and so mostly not at all
            radii[index] = Fraction(math.floor(radii[index]))
        reach = spreads(graph, radii)
        value_radius = reach[graph.objective] + rounding.value_radius
        constraint_radii = [reach[node] for node, _ in graph.constraints]
        if max([value_radius, *constraint_radii]) > _NEGLIGIBLE * grader.tolerance:
            self.digits, self.radii = rounding.digits, tuple(radii)
            self.value_radius, self.constraint_radii = value_radius, constraint_radii

    @property
    def hides_an_integer(self) -> bool:
        """Whether an integer has more digits than were printed."""
        return bool(self.radii) and any(self.radii[k] for k in self.grader.graph.integers)

    def unexplained(self) -> list[Fraction]:
        """Each constraint's violation, less what rounding can account for."""
        found = zip(self.grader.at(self.point).violations, self.constraint_radii, strict=True)
        return [violation - radius for violation, radius in found]

    def is_outside(self) -> bool:
        """Whether a constraint fails by more than the rounding and the tolerance together."""
        return not self.grader.at(self.point).are_tolerated(self.unexplained())

    def best_grade(self, best: Grade, grade: Callable[[Point], Grade]) -> Grade:
        """`best` is the printed point's own. A point that prints the same may get a better one."""
        if self.digits is None or best.finding is Finding.OPTIMAL or self.is_outside():
            return best
        for point in self._candidates(best.reference):
            best = min(best, grade(point), key=lambda each: _BEST_FIRST.index(each.finding))
            if best.finding is Finding.OPTIMAL:
                break
        return best

    def _candidates(self, reference: Solution | None) -> Iterator[Point]:
        """Points that print the same: the optimum if it does, then the best under ever more slack.

        A little slack is tried before all that is allowed, with which the point could beat the
        optimum and be blamed for that.
        """
        graph, tolerance = self.grader.graph, self.grader.tolerance
        if reference is not None and reference.point is not None:
            offsets = zip(reference.point, self.point, self.radii, strict=True)
            if all(abs(ours - theirs) <= radius for ours, theirs, radius in offsets):
                yield reference.point
        allowed = map(self.grader.at(self.point).allowed, range(len(graph.constraints)))
        slacks = [max(tolerance, _MOST * each) for each in allowed]
        for share in (0, _NEGLIGIBLE, 1):
            variant = loosened(graph, [(-share * slack, share * slack) for slack in slacks])
            found = self.grader.solved(boxed(variant, self.point, self.radii), self.point).point
            if found is not None:
                yield found
