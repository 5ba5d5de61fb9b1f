"""Descents from many starts, for time that cannot go into a proof.

Each start is a point where as many kinks meet as there are variables. For a fit, those are the
exact fits through small subsets of the rows.
"""

from __future__ import annotations

import numpy as np

from ...floats import FloatArray, FloatRows
from ..solver import Rule, Solver

_MOST_VARIABLES = 30  # with more, starts are drawn near the incumbent instead
_ENTRIES = 2**17  # in one batch of starts


class Restarts(Rule[[], bool]):
    name = "restarts"

    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        self._random, count = np.random.default_rng(0), self.system.variable_count
        flat = [lead for lead in self.system.kinks() if lead.nodes and lead.nodes[-1] < count]
        self._kinks = FloatRows(flat if count <= _MOST_VARIABLES else [], count)

    @np.errstate(all="ignore")
    def apply(self) -> bool:
        self.clock.tick()
        floats, count = self.solver.descent.floats, self.system.variable_count
        self.relaxation.enter(())
        limits = self.solver.limits()[: 2 * count, None]
        batch = int(np.clip(_ENTRIES // self.system.size, 2, 2 ** self._random.integers(1, 10)))
        has_vertices = self._kinks.count >= count and self._random.random() < 0.7
        points = np.zeros((self.system.size, batch))
        points[:count] = self._vertices(batch) if has_vertices else self._nearby(batch)
        points[:count] = np.nan_to_num(points[:count]).clip(-1e12, 1e12)
        points[:count] = points[:count].clip(-limits[0::2], limits[1::2])
        points = floats.completed(points)
        best = np.lexsort((floats.objective.values(points)[0], floats.violations(points)))[0]
        return self.solver.descent.start_from(points[:, best])

    def _vertices(self, batch: int) -> FloatArray:
        count = self.system.variable_count
        chosen = self._random.integers(self._kinks.count, size=(batch, count))
        normals = self._kinks.slopes(np.eye(count))[chosen]
        points = np.linalg.pinv(normals) @ -self._kinks.constants[chosen][..., None]
        return np.asarray(points[..., 0].T)

    def _nearby(self, batch: int) -> FloatArray:
        count, random = self.system.variable_count, self._random
        centre = self.solver.descent.floats.of_point(self.incumbent.point or ())[:count, None]
        reach = 10 ** random.uniform(-2, 0.5) * (np.abs(centre) + np.abs(centre).mean() + 1e-3)
        return np.asarray(centre + reach * random.normal(size=(count, batch)))
