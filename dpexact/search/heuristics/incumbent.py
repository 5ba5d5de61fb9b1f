"""The best feasible point so far."""

from __future__ import annotations

import math

from ...model.graph import Point
from ...rationals import to_float
from ..facts import Bound
from ..system import System


class Improved(Exception):
    """A better point was all that the caller wanted."""


class Unbounded(Exception):
    def __init__(self, point: Point, ray: Point) -> None:
        super().__init__(point, ray)
        self.point, self.ray = point, ray


class Incumbent:
    def __init__(self, system: System) -> None:
        self.system = system
        self.point: Point | None = None
        self.value: Bound = math.inf
        self.target = math.inf  # a float value must be below this to look better
        self.stop_when_improved = False

    def offer(self, point: Point) -> bool:
        """Evaluate exactly, and keep the point if it is feasible and better."""
        value = self.system.value_if_feasible(point)
        if value is None or value >= self.value:
            return False
        self.point, self.value = point, value
        rough = to_float(*value.as_integer_ratio())
        self.target = rough - self.system.margin(rough, 1e-7) if math.isfinite(rough) else rough
        if self.stop_when_improved:
            raise Improved
        return True
