"""A printed point stands for any point that prints the same, and is graded as the best of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction

from ..certificates.results import Solution
from ..formats.solutions.report import Rounding
from ..model.graph import Point
from .findings import Finding
from .grading import Grade, Grader
from .variants import boxed, loosened, spreads, violations

_NEGLIGIBLE = Fraction(1, 1000)  # of the tolerance
_BEST_FIRST = (
    Finding.OPTIMAL,
    Finding.UNDECIDED,
    Finding.LOCAL_ONLY,
    Finding.NOT_OPTIMAL,
    Finding.WRONG_STATUS,
    Finding.INFEASIBLE_POINT,
)


class Blur:
    """How far a file's rounding can have moved the objective and each constraint."""

    def __init__(self, grader: Grader, point: Point, rounding: Rounding | None) -> None:
        self.grader, self.point, graph = grader, point, grader.graph
        self.digits: int | None = None  # set only where the rounding is allowed for
        self.radii: Point = ()
        self.of_value = Fraction(0)
        self.of_constraints = [Fraction(0)] * len(graph.constraints)
        if rounding is None or not grader.tolerance:
            return
        reach = spreads(graph, rounding.radii)
        of_value = reach[graph.objective] + rounding.value_radius
        of_constraints = [reach[node] for node, _ in graph.constraints]
        if max([of_value, *of_constraints]) > _NEGLIGIBLE * grader.tolerance:
            self.digits, self.radii = rounding.digits, rounding.radii
            self.of_value, self.of_constraints = of_value, of_constraints

    def unexplained(self) -> list[Fraction]:
        """Each constraint's violation, less what rounding can account for."""
        found = zip(violations(self.grader.graph, self.point), self.of_constraints, strict=True)
        return [abs(violation) - blur for violation, blur in found]

    def best(self, printed: Grade, grade: Callable[[Point], Grade]) -> Grade:
        is_beyond = any(each > self.grader.tolerance for each in self.unexplained())
        if self.digits is None or is_beyond or printed.finding is Finding.OPTIMAL:
            return printed
        best = printed
        for point in self._candidates(printed.reference):
            best = min(best, grade(point), key=lambda each: _BEST_FIRST.index(each.finding))
            if best.finding is Finding.OPTIMAL:
                break
        return best

    def _candidates(self, reference: Solution | None) -> Iterator[Point]:
        """The optimum if it prints the same; then the best exact point; then the best tolerated."""
        graph, tolerance = self.grader.graph, self.grader.tolerance
        if reference is not None and reference.point is not None:
            offsets = zip(reference.point, self.point, self.radii, strict=True)
            if all(abs(ours - theirs) <= radius for ours, theirs, radius in offsets):
                yield reference.point
        for slack in (Fraction(0), tolerance):
            variant = loosened(graph, [(-slack, slack)] * len(graph.constraints))
            found = self.grader.solved(boxed(variant, self.point, self.radii), self.point).point
            if found is not None:
                yield found
