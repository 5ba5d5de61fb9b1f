"""Fractional diving: take the nearest case of one candidate after another, with no proofs."""

from __future__ import annotations

import numpy as np

from ...lp.interface import LPSolution
from ...parameters import DIVING_SHARE, DIVING_WORK, FEW_BITS
from ..nodes import Node
from ..solver import Heuristic


class Diving(Heuristic):
    name = "diving"
    _next = 0.0  # the count of work at which the next dive is due

    def applies(self) -> bool:
        return self.system.leaf_bits > FEW_BITS and self.system.has_discrete_constraints

    def is_due(self) -> bool:
        return self.clock.tally.work >= self._next

    def apply(self, node: Node, lp: LPSolution) -> bool:
        tally = self.clock.tally
        before = tally.work
        is_better = lp.status == "optimal" and self._dive(node, lp)
        self._next = tally.work + (tally.work - before) / DIVING_SHARE
        return is_better

    def _dive(self, node: Node, lp: LPSolution) -> bool:
        solver, candidates, scope = self.solver, self.solver.candidates, node.scope
        self.relaxation.enter(scope)
        tally = self.clock.tally
        until = tally.work + max(tally.work, DIVING_WORK)
        for _ in range(2 * len(candidates)):
            if tally.work > until:
                return False
            violated, distances = candidates.violated(lp.point, scope, self.relaxation.lp.limits)
            if not len(violated) or solver.descent.looks_better(lp.point):
                return solver.descent.start_from(lp.point)
            nearest = np.minimum.reduceat(distances, candidates.starts[:-1])[violated]
            candidate = int(violated[nearest.argmin()])
            cases = candidates.cases(candidate, lp.point, scope)
            for case in np.argsort(candidates.of(candidate, distances), kind="stable")[:2]:
                if solver.is_open(lp := solver.solve((*scope, cases[case]))):
                    scope += (cases[case],)
                    break
            else:
                return False
        return False
