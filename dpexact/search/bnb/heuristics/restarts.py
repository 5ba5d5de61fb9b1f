"""Descents from many starts, for a good point that no single descent would reach.

Each start is a point where as many kinks meet as there are variables. For a fit, those are the
exact fits through small subsets of the rows. Further ones are drawn from ever fewer of the kinks
that pass near the best of them, which costs far less than the LPs of a descent.
"""

from __future__ import annotations

import numpy as np

from ...floats import FloatArray, FloatRows, Indices
from ..solver import Rule, Solver

_MOST_VARIABLES = 30  # with more, starts are drawn near the incumbent instead
_ENTRIES = 2**17  # in one batch of starts
_KINKS = 128  # that the starts of one batch are drawn from


class Restarts(Rule[[], bool]):
    name = "restarts"

    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        self._random, count = np.random.default_rng(0), self.system.variable_count
        kinks = self.system.kinks() if count <= _MOST_VARIABLES else []
        self._kinks = FloatRows(kinks, self.system.size)
        self._floats = solver.descent.floats

    @np.errstate(all="ignore")
    def apply(self) -> bool:
        self.clock.tick()
        self.relaxation.enter(())
        count, kinks, random = self.system.variable_count, self._kinks, self._random
        most = int(np.clip(_ENTRIES // self.system.size, 2, 256))
        batch = min(most, 2 ** int(random.integers(1, 10)))
        point = self._floats.of_point(self.incumbent.point or ())
        if kinks.count < count or random.random() < 0.3:
            return self.solver.descent.start_from(self._best(self._nearby(point, batch)))
        point = self._best(self._vertices(point, np.arange(kinks.count), batch))
        kept = kinks.count // 2
        while kept >= 2 * count:
            self.clock.tick()
            nearest = np.argsort(np.abs(kinks.values(point)), kind="stable")[:kept]
            point = self._best(
                np.hstack([point[:count, None], self._vertices(point, nearest, most)])
            )
            kept //= 2
        return self.solver.descent.start_from(point)

    def _best(self, starts: FloatArray) -> FloatArray:
        """The least violated and then the lowest, once they are moved into the bounds."""
        floats, count = self._floats, self.system.variable_count
        limits = self.solver.limits()[: 2 * count, None]
        points = np.zeros((self.system.size, starts.shape[1]))
        points[:count] = np.nan_to_num(starts).clip(-1e12, 1e12).clip(-limits[0::2], limits[1::2])
        points = floats.completed(points)
        order = np.lexsort((floats.objective.values(points)[0], floats.violations(points)))
        return np.asarray(points[:, order[0]])

    def _vertices(self, centre: FloatArray, among: Indices, batch: int) -> FloatArray:
        """Points where some of these kinks meet. A bent kink is taken as it runs at the centre."""
        count, kinks = self.system.variable_count, self._kinks
        drawn = self._random.permutation(among)[:_KINKS]
        weights = kinks.transposed((np.arange(kinks.count)[:, None] == drawn) * 1.0)
        centres = centre[:, None].repeat(len(drawn), axis=1)
        slopes, constants, _ = self._floats.pulled_back(centres, weights)
        sloping = np.flatnonzero(slopes[:count].any(axis=0))
        if not len(sloping):
            return self._nearby(centre, batch)
        chosen = self._random.choice(sloping, size=(batch, count))
        offsets = (constants + kinks.constants[drawn])[chosen]
        points = np.linalg.pinv(np.nan_to_num(slopes[:count].T[chosen])) @ -offsets[..., None]
        return np.asarray(points[..., 0].T)

    def _nearby(self, point: FloatArray, batch: int) -> FloatArray:
        count, random = self.system.variable_count, self._random
        centre = point[:count, None]
        reach = 10 ** random.uniform(-2, 0.5) * (np.abs(centre) + np.abs(centre).mean() + 1e-3)
        return np.asarray(centre + reach * random.normal(size=(count, batch)))
