"""Rounding: a node's own solution, where it looks feasible and better once it is made exact."""

from __future__ import annotations

import numpy as np

from ...lp.interface import LPSolution
from ...parameters import FEW_BITS
from ..nodes import Node
from ..solver import Heuristic


class Rounding(Heuristic):
    name = "rounding and descent"

    def applies(self) -> bool:
        return self.system.leaf_bits > FEW_BITS

    def apply(self, node: Node, lp: LPSolution) -> bool:
        descent, point = self.solver.descent, lp.point
        if lp.status == "unbounded":  # so the point is a ray: try a step along it
            if self.incumbent.point is None or not point.any():
                return False
            point = descent.floats.of_point(self.incumbent.point) + point / np.abs(point).max()
        return descent.looks_better(point) and descent.start_from(point)
