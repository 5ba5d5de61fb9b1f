"""Branching on the largest violation, where a maximum's is weighed by the duals that limit it."""

from __future__ import annotations

import numpy as np

from ...floats import FloatArray
from ...lp.interface import LPSolution
from ..nodes import Disjunction, Node
from ..solver import BranchingRule


class LargestViolation(BranchingRule):
    name = "largest violation"

    def apply(self, node: Node, lp: LPSolution) -> Disjunction | None:
        if lp.status == "unbounded":
            return self._against_ray(node, lp.point)
        candidates = self.solver.candidates
        violated, distances = candidates.violated(lp.point, node.scope, self.relaxation.lp.limits)
        if not len(violated):
            return None
        scores = np.minimum.reduceat(distances, candidates.starts[:-1])[violated]
        if violated[0] < candidates.first_maximum:
            scores[violated >= candidates.first_maximum] = 0
        else:
            scores *= self.relaxation.lp.upper_duals(lp)[candidates.columns[violated]]
        best = int(violated[scores.argmax() if scores.max() > self.system.margin(0, 1e-9) else 0])
        return candidates.disjunction(best, lp.point, node.scope, candidates.of(best, distances))

    def _against_ray(self, node: Node, ray: FloatArray) -> Disjunction | None:
        """The maximum that rises most above its arguments along the ray; any, if none is known."""
        candidates = self.solver.candidates
        maxima, first = candidates.maxima, candidates.first_maximum
        excess = np.ones(len(maxima.columns))
        if len(ray):
            heights = ray[maxima.columns]
            excess = heights - maxima.largest(maxima.rows.slopes(ray))
            excess[excess <= 1e-7 * (1 + np.abs(heights))] = 0
        excess[np.array(candidates.split(node.scope), np.intp) - first] = 0
        if not excess.any():
            return None
        best = int(excess.argmax())
        arguments = self.solver.arguments_at_incumbent()
        return candidates.disjunction(first + best, ray, node.scope, -maxima.of(best, arguments))
