"""The best feasible point so far, and the bound that would make it good enough."""

from __future__ import annotations

import math
from fractions import Fraction

from ..model.graph import Point
from ..rationals import to_float
from .facts import Bound
from .system import System


class Improved(Exception):
    """A better point was all that the caller wanted."""


class Unbounded(Exception):
    def __init__(self, point: Point, ray: Point) -> None:
        super().__init__(point, ray)
        self.point, self.ray = point, ray


class Incumbent:
    """Only points below `level` count, and `value` is that level until there is one."""

    def __init__(
        self,
        system: System,
        level: Bound = math.inf,
        gap: Fraction = Fraction(0),
        stop_when_improved: bool = False,
    ) -> None:
        self.system, self.stop_when_improved = system, stop_when_improved
        # Past 1, a better value could raise the goal. A convex problem is one LP either way.
        self.gap = min(gap, Fraction(1 if system.nonconvex else 0))
        self.point: Point | None = None
        self.any_feasible: Point | None = None
        self.weakest: Bound = math.inf  # of the bounds that closed a case
        self._lower_to(level)

    def for_part(self, system: System) -> Incumbent:
        """For a part of the search that is done apart. `merge` brings back what it finds."""
        return Incumbent(system, self.value, self.gap, self.stop_when_improved)

    def merge(self, point: Point | None, weakest: Bound) -> None:
        self.weakest = min(self.weakest, weakest)
        if point is not None:
            self.offer(point)

    def offer(self, point: Point) -> bool:
        """Evaluate exactly, and keep the point if it is feasible and better."""
        value = self.system.value_if_feasible(point)
        if value is not None:
            self.any_feasible = point
        if value is None or value >= self.value:
            return False
        self.point = point
        self._lower_to(value)
        if self.stop_when_improved:
            raise Improved
        return True

    def closes(self, bound: Bound) -> bool:
        """Whether a case with this proved bound needs no more work."""
        if bound < self.goal:
            return False
        self.weakest = min(self.weakest, bound)
        return True

    def _lower_to(self, value: Bound) -> None:
        self.value = self.goal = value
        self.rough_goal = self.target = math.inf  # a float must be below `target` to look better
        if isinstance(value, Fraction):
            self.goal = goal = value - self.gap * max(Fraction(1), abs(value))
            self.rough_goal = self.target = to_float(*goal.as_integer_ratio())
            if math.isfinite(self.target):
                self.target -= self.system.margin(self.target, 1e-7)
