"""Good points among many that are tried in floats at once."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from ...model.graph import Point
from ..bounding.layers import Forms, Layers
from ..floats import Floats
from .descent import Descent
from .incumbent import Incumbent

_DIGITS = (3, 6, 12)  # a point is offered with as few as keep it good


class Sampler:
    def __init__(
        self, layers: Layers, incumbent: Incumbent, descent: Descent | None = None
    ) -> None:
        self.layers, self.incumbent, self.descent = layers, incumbent, descent
        system = incumbent.system
        self._objective = Forms([system.objective], system.size)
        self._slacks = Forms([fact.form for fact in system.constraints], system.size)
        self._equalities = np.array([fact.equality for fact in system.constraints], bool)[:, None]
        self._looks = 0

    def look_at(self, points: Floats) -> None:
        """Offer the best, and now and then descend from it, ever more rarely."""
        self._looks += 1
        values, violations = self._judge(points)
        best = int(np.lexsort((values, violations))[0])
        is_better = not violations[best] and values[best] < self.incumbent.target
        if is_better or not (violations[best] or self.incumbent.any_feasible):
            self._offer(points[:, best], values[best])
        if self.descent and not self._looks & (self._looks - 1):
            start = self.layers.padded(points[:, [best]])[:-1, 0]
            self.descent.start_from(start)

    def _judge(self, points: Floats) -> tuple[Floats, Floats]:
        with np.errstate(all="ignore"):
            columns = self.layers.values(points)
            slacks = self._slacks.plain @ columns
            violations = np.where(self._equalities, np.abs(slacks), -slacks).max(axis=0, initial=0)
            return (self._objective.plain @ columns)[0], violations

    def _offer(self, point: Floats, value: float) -> None:
        if not np.isfinite(point).all():
            return
        options = [tuple(Fraction(f"{x:.{digits}g}") for x in point) for digits in _DIGITS]
        values, violations = self._judge(np.array(options, np.float64).T)
        room = abs(min(self.incumbent.target - value, 1 + abs(value))) / 16
        good = np.flatnonzero((violations == 0) & (values <= value + room))
        chosen: Point = options[good[0]] if len(good) else tuple(map(Fraction, point.tolist()))
        self.incumbent.offer(chosen)
