"""The best feasible point so far, and the bound that would make it good enough."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from ..model.graph import Point, combine
from .facts import Bound, Fact, rough
from .lp.safe_bounds import rounded_up
from .system import System

_PAST = Fraction(1, 1024)  # of a step: how far a bound must be past one value to reach the next


class Incumbent:
    """Only points below `level` count, and `value` is that level until there is one.

    A node is closed by a proved bound of `goal` or more, and a float must be below `target` to
    look better. `cutoff` is the fact that a proof may assume about the objective.
    """

    def __init__(
        self,
        system: System,
        level: Bound = math.inf,
        gap: Fraction = Fraction(0),
        first_will_do: bool = False,
    ) -> None:
        self.system, self.first_will_do = system, first_will_do
        # The gap is capped at 1, or a better value could need a higher bound. One LP needs no gap.
        self.gap = min(gap, Fraction(1 if system.is_discrete else 0))
        self.point: Point | None = None
        self.any_feasible: Point | None = None
        self.ray: tuple[Point, Point] | None = None  # a start and a direction, if it is unbounded
        self.is_final = False  # whether the search has found all that it was asked for
        self.weakest: Bound = math.inf  # the lowest of the bounds that closed a node
        self.on_feasible: Callable[[Point], object] | None = None
        self._lower_to(level)

    def for_part(self, system: System) -> Incumbent:
        """For a part of the search that is done apart. `merge` brings back what it finds."""
        return Incumbent(system, self.value, self.gap, self.first_will_do)

    def merge(self, part: Incumbent) -> None:
        self.weakest = min(self.weakest, part.weakest)
        if part.point is not None:
            self.offer(part.point)
        if part.ray is not None:
            self.offer_ray(*part.ray)

    def offer(self, point: Point) -> bool:
        """Evaluate exactly, and keep the point if it is feasible and better."""
        value = self.system.value_if_feasible(point)
        if value is None:
            return False
        self.any_feasible = point
        if self.on_feasible:
            self.on_feasible(point)
        if value >= self.value:
            return False
        self.point = point
        self.is_final |= self.first_will_do
        self._lower_to(value)
        return True

    def offer_ray(self, start: Point, direction: Point) -> None:
        self.offer(start)
        self.ray, self.is_final = (start, direction), True
        self._lower_to(self.value)

    def closes(self, bound: Bound) -> bool:
        """Whether a node with this proved bound needs no more work."""
        if bound < self.goal:
            return False
        self.weakest = min(self.weakest, bound)
        return True

    def _lower_to(self, value: Bound) -> None:
        system, step = self.system, self.system.step_size
        self.value = self.goal = value
        self.cutoff: Fact | None = None
        if isinstance(value, Fraction):
            self.goal = value - self.gap * max(Fraction(1), abs(value))
            most = system.next_value(value) - step if step else rounded_up(value)
            if step:
                self.goal = min(self.goal, most + step * _PAST)
            form = combine([(-1, system.objective)], most)
            self.cutoff = Fact("better" if step else "cutoff", form)
        if self.is_final:  # so every node closes at once, with the bound that it has
            self.goal = -math.inf
        self.target = self.rough_goal = rough(self.goal)
        if math.isfinite(self.target):  # the margin must not reach down to the next value
            self.target -= min(
                system.margin(self.target, 1e-7), rough(step * _PAST / 2) or math.inf
            )
