"""Good points among many that are tried in floats at once, and steps downhill from them."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...rationals import to_float
from ..context import Context
from ..floats import Evaluator, FloatArray, FloatRows
from ..lp.safe_bounds import Box
from .layers import beyond_bounds

_DIGITS = (3, 6, 12, 17)  # a point is offered with as few as keep it good
_THOROUGH = {4**k for k in range(16)}  # the calls, ever rarer, that also search from the points
_COLUMNS_PER_CALL = 8  # a descent by LPs costs about as much as one call for so many columns
_ENTRIES = 2**15  # in one subgradient step, which so takes fewer points of a larger system
_STEPS = 24


class _Merits(NamedTuple):
    values: FloatArray
    failures: FloatArray  # of the worst constraint; below 0 where all hold with room to spare

    def best(self) -> int:
        """The least violation, then the least value, then the most slack.

        With slack, a counterexample to a network's property survives a run in floats.
        """
        return int(np.lexsort((self.failures, self.values, self.failures.clip(0, None)))[0])


class Sampler:
    """`box` has bounds on the variables. `descend` improves a point by LPs."""

    def __init__(
        self,
        context: Context,
        box: Box,
        descend: Callable[[FloatArray], object] | None = None,
    ) -> None:
        self.incumbent, self.clock, system = context.incumbent, context.clock, context.system
        self.box, self._descend = box, descend
        self._maxima, self._size = Evaluator(system.definitions, system.size), system.size
        rows = beyond_bounds(system)
        failures = [fact.form.negated() for fact in rows] + [f.form for f in rows if f.equality]
        self._goals = FloatRows([system.objective, *failures], system.size)
        self._low = {x: -fact.form.offset for x, fact in box.lower.items()}
        self._high = {x: fact.form.offset for x, fact in box.upper.items()}
        self._ends = np.outer([-np.inf, np.inf], np.ones(system.variable_count))[..., None]
        for ends, side in zip(self._ends, (self._low, self._high), strict=True):
            for x, end in side.items():
                ends[x] = to_float(*end.as_integer_ratio())
        self._width = system.size + sum(max(0, len(t.arguments) - 2) for t in system.terms)
        self._calls = 0
        self._random = np.random.default_rng(0)

    @np.errstate(all="ignore")
    def look_at(self, points: FloatArray, spreads: FloatArray, is_thorough: bool = False) -> None:
        """Offer the best point to the incumbent. `spreads` says how far around each to search."""
        self._calls += 1
        points = points.clip(*self._ends)
        if is_thorough or self._calls in _THOROUGH:
            points = np.hstack([points, self._subgradient_steps(points, spreads)])
        merits = self._judge(points)
        best, incumbent = merits.best(), self.incumbent
        is_wanted = merits.values[best] < incumbent.rough_goal or incumbent.any_feasible is None
        if is_wanted and merits.failures[best] <= 0:
            self._offer(points[:, best], merits.values[best], merits.failures[best])
        is_due = self._calls >= self._size / _COLUMNS_PER_CALL
        if self._descend and self._calls in _THOROUGH and is_due:
            self._descend(self._completed(points[:, [best]])[:, 0])

    def _subgradient_steps(self, starts: FloatArray, spreads: FloatArray) -> FloatArray:
        """The best point after each of some shrinking steps, from near some of the starts.

        A step goes against the slope of the worst constraint, or if all hold, of the objective.
        """
        chosen = self._random.integers(
            starts.shape[1], size=np.clip(_ENTRIES // self._width, 4, 64)
        )
        spreads = spreads[:, chosen]
        points = starts[:, chosen] + spreads * self._random.uniform(-1, 1, spreads.shape)
        visited = []
        for step in range(_STEPS):
            self.clock.tick()
            columns = self._completed(points := points.clip(*self._ends))
            goals = self._goals.values(columns)
            visited.append(points[:, self._merits(goals).best()])
            goals[0] = 0 if self.incumbent.system.objective.nodes else -np.inf
            worst = np.arange(len(goals))[:, None] == goals.argmax(axis=0)
            weights = self._goals.transposed(worst * 1.0)
            slopes = self._maxima.pulled_back(columns, weights)[0][: len(points)] * spreads
            pull = np.abs(slopes).mean(axis=0) + 1e-300
            points = points - spreads * (slopes / pull).clip(-1, 1) * 0.4 * 0.8**step
        return np.array(visited).T

    def _judge(self, points: FloatArray) -> _Merits:
        return self._merits(self._goals.values(self._completed(points)))

    def _completed(self, points: FloatArray) -> FloatArray:
        columns = np.zeros((self._size, points.shape[1]))
        columns[: len(points)] = points
        return self._maxima.completed(columns)

    @staticmethod
    def _merits(goals: FloatArray) -> _Merits:
        return _Merits(goals[0], goals[1:].max(axis=0, initial=-np.inf))

    def _offer(self, point: FloatArray, value: float, failure: float) -> None:
        if not np.isfinite(point).all():
            return
        options = [
            tuple(self._within(x, Fraction(f"{each:.{digits}g}")) for x, each in enumerate(point))
            for digits in _DIGITS
        ]
        merits = self._judge(np.array(options, np.float64).T)
        room = abs(min(self.incumbent.rough_goal - value, 1 + abs(value))) / 16
        is_good = (merits.failures <= failure / 2) & (merits.values <= value + room)
        for k in np.flatnonzero(is_good)[:2]:
            if self.incumbent.offer(options[k]):
                return

    def _within(self, x: int, value: Fraction) -> Fraction:
        return min(max(value, self._low.get(x, value)), self._high.get(x, value))
