"""Reliability branching (Achterberg, Koch and Martin), for integers and maxima alike.

A case's pseudocost is the mean gain in the bound for each unit of the solution's distance from it.
Until it has been seen often enough, the case's LP is solved instead (strong branching).
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...floats import FloatArray
from ...lp.interface import LPSolution
from ...parameters import LOOKAHEAD, RELIABLE, STRONG_PIVOTS, STRONG_SHARE, STRONG_WORK
from ..nodes import Disjunction, Node, Origin
from ..solver import BranchingRule, Solver

_MOST_CASES = 8  # a candidate with more is not tried


class Reliability(BranchingRule):
    name = "reliability branching"

    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        self.candidates = solver.candidates
        self.memory = np.zeros((2, self.candidates.starts[-1]))
        self.gains, self.counts = self.memory  # by case
        self._began, self._strong_work = self.clock.tally.work, 0

    def applies(self) -> bool:
        return len(self.candidates) > 1 and self.system.has_discrete_constraints

    def recall(self, memory: Any) -> None:
        is_fuller = (memory[1] > self.counts) & np.isfinite(memory).all(axis=0)
        self.memory[:, is_fuller] = memory[:, is_fuller]

    def observe(self, node: Node, lp: LPSolution) -> None:
        if node.origin is not None and lp.status in ("optimal", "infeasible"):
            self._record(node.origin, lp.value)

    def apply(self, node: Node, lp: LPSolution) -> Disjunction | None:
        candidates, scope = self.candidates, node.scope
        if lp.status != "optimal":
            return None
        violated, distances = candidates.violated(lp.point, scope, self.relaxation.lp.limits)
        if not len(violated):
            return None
        gains = self._pseudocosts() * np.maximum(distances, 0)
        least = self.system.margin(lp.value, 1e-8) + 1e-300
        # A candidate's score is the logarithm of the geometric mean of its cases' gains.
        logs = np.add.reduceat(np.log(gains + least), candidates.starts[:-1])
        scores = (logs / candidates.sizes)[violated]
        seen = np.minimum.reduceat(self.counts, candidates.starts[:-1])[violated]
        is_unsure = (seen < RELIABLE) & (candidates.sizes[violated] <= _MOST_CASES)
        ranking = np.argsort(-scores, kind="stable").tolist()
        best, best_score, idle, is_tried = int(violated[ranking[0]]), -math.inf, 0, False
        for k in ranking if len(ranking) > 1 and self._may_try() else ():
            candidate, score = int(violated[k]), scores[k]
            if is_unsure[k]:
                own = candidates.of(candidate, gains)
                own[:] = self._try(candidate, lp, node, distances)
                score = np.log(own + least).mean()
            idle += 1
            if score > best_score:
                best, best_score, idle, is_tried = candidate, score, 0, is_unsure[k]
            if idle >= LOOKAHEAD or score == math.inf:
                break
        costs = candidates.of(best, gains)
        # A case that is cut off goes first, while the LP is still at it.
        found = candidates.disjunction(
            best, lp.point, scope, np.where(costs == math.inf, -1, costs)
        )
        return found if is_tried else found._replace(origins=self._origins(best, lp, distances))

    def _may_try(self) -> bool:
        all_work = self.clock.tally.work - self._began
        return self._strong_work <= STRONG_WORK + STRONG_SHARE * all_work

    def _pseudocosts(self) -> FloatArray:
        """Where a case has not been seen, the mean of those that have."""
        mean = (self.gains.sum() + 1e-6) / (self.counts.sum() + 1e-6)
        return np.asarray(np.where(self.counts > 0, self.gains / self.counts.clip(1), mean))

    def _origins(self, candidate: int, lp: LPSolution, distances: FloatArray) -> list[Origin]:
        cases = enumerate(self.candidates.of(candidate, distances).tolist())
        return [Origin(self.candidates.starts[candidate] + k, far, lp.value) for k, far in cases]

    def _try(
        self, candidate: int, lp: LPSolution, node: Node, distances: FloatArray
    ) -> list[float]:
        """The gain in each case, which is infinite where the case is cut off."""
        relaxation, target, tally = self.relaxation, self.incumbent.target, self.clock.tally
        cases = self.candidates.cases(candidate, lp.point, node.scope)
        gains, before = [], tally.work
        with tally.rules["strong branching"] as own:
            for case, origin in zip(cases, self._origins(candidate, lp, distances), strict=True):
                relaxation.enter((*node.scope, case))
                value = relaxation.lp.value(self.system.objective, target, STRONG_PIVOTS)
                self._record(origin, value)
                gains.append(math.inf if value >= target else max(0.0, value - lp.value))
        own.successes += math.inf in gains
        self._strong_work += tally.work - before
        return gains

    def _record(self, origin: Origin, value: float) -> None:
        gain = min(value, self.incumbent.target) - origin.value
        if math.isfinite(gain):
            self.gains[origin.case] += max(0.0, gain) / max(origin.distance, 1e-6)
            self.counts[origin.case] += 1
