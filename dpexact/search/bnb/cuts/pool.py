"""Rounds of cuts, and the pool of those that are proved but not in the LP."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...facts import Fact
from ...floats import FloatArray, FloatRows
from ...lp.interface import LPSolution
from ...parameters import CUT_ROUNDS, CUTS_PER_ROUND, LEAST_EFFICACY, longest_cut
from ..nodes import Node
from ..solver import Separator, Solver

_MOST_PARALLEL = 0.9  # the cosine between two cuts of one round
_STALLS = 3  # rounds in a row that gain little, after which there are no more
_LITTLE = 0.01  # of the gap, or of what the cuts have gained in all
_AT_A_NODE = 5  # cuts that one node below the root may take from the pool


class CutPool:
    def __init__(self, solver: Solver, separators: Sequence[Separator]) -> None:
        self.solver, self.separators = solver, separators
        self.in_lp: dict[str, Fact] = {}
        self._waiting: list[Fact] = []
        self._floats: tuple[FloatRows, FloatArray] | None = None  # of the waiting, and their norms
        self._room = 0  # for more rows below the root

    def separate_at_root(self) -> LPSolution:
        """The LP after the last round, with only the cuts that it leans on."""
        solver = self.solver
        lp = solver.solve(())
        first, stalls = lp.value, 0
        for _ in range(CUT_ROUNDS):
            if not solver.is_open(lp) or stalls >= _STALLS:
                break
            longest = longest_cut(solver.system.size)
            for separator in self.separators:
                cuts = [cut for cut in separator(lp) or [] if len(cut.fact.form.nodes) <= longest]
                self._wait([lemma.fact for lemma in solver.keep(cuts)])
            if not self._admit(lp.point, 2 * CUTS_PER_ROUND):
                break
            before, lp = lp.value, self._thinned(solver.solve(()))
            scale = min(solver.incumbent.target - before, 3 * max(before - first, 0))
            little = _LITTLE * scale + solver.system.margin(before, 1e-7)
            stalls = stalls + 1 if lp.value - before <= little else 0
        self._room = len(self.in_lp) + _AT_A_NODE
        return solver.solve(())

    def separate_below(self, node: Node, lp: LPSolution) -> bool:
        """Give the LP a few waiting cuts that the node's solution violates."""
        if not self._waiting or self._room <= 0 or not node.depth:
            return False
        with self.solver.clock.tally.rules["cut pool"] as tally:
            count = self._admit(lp.point, min(_AT_A_NODE, self._room), 100 * LEAST_EFFICACY)
        self._room -= count
        tally.successes += bool(count)
        return bool(count)

    def _wait(self, cuts: list[Fact]) -> None:
        self._waiting += cuts
        self._floats = None

    def _admit(self, point: FloatArray, most: int, least: float = LEAST_EFFICACY) -> int:
        """The most violated for their length, but no two that are nearly parallel."""
        if self._floats is None:
            rows = FloatRows([cut.form for cut in self._waiting], len(point))
            self._floats = rows, np.sqrt(np.bincount(rows.rows, rows.weights**2, rows.count))
        rows, norms = self._floats
        efficacies = -rows.values(point) / (norms + 1e-300)
        violated = np.flatnonzero(efficacies > least)
        if not len(violated):
            return 0
        scores = efficacies[violated] / (10 + np.diff(rows.starts)[violated]) ** 0.5
        chosen: list[int] = []
        normals = np.zeros((most, len(point)))
        for row in violated[np.argsort(-scores, kind="stable")].tolist():
            entries = slice(rows.starts[row], rows.starts[row + 1])
            columns, normal = rows.columns[entries], rows.weights[entries] / norms[row]
            if len(chosen) < most and (normals[:, columns] @ normal).max() < _MOST_PARALLEL:
                normals[len(chosen), columns] = normal
                chosen.append(row)
        cuts = [self._waiting.pop(row) for row in sorted(chosen, reverse=True)]
        self._floats = None
        self.in_lp.update((cut.name, cut) for cut in cuts)
        self.solver.add_facts(cuts)
        return len(cuts)

    def _thinned(self, lp: LPSolution) -> LPSolution:
        """Send the cuts that the LP does not lean on back to wait."""
        if not self.solver.is_open(lp):
            return lp
        rows = FloatRows([cut.form for cut in self.in_lp.values()], len(lp.point))
        is_slack = rows.values(lp.point) > 1e-6
        names = {
            name
            for name, slack in zip(self.in_lp, is_slack, strict=True)
            if slack and len(self.in_lp[name].form.nodes) > 1
        }
        self._wait([self.in_lp.pop(name) for name in sorted(names)])
        self.solver.relaxation.remove(names)
        return self.solver.solve(())
