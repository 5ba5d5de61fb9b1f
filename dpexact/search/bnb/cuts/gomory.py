"""Gomory's mixed-integer cuts: the rounding of a row of the simplex tableau."""

from __future__ import annotations

import numpy as np

from ...facts import Lemma
from ...lp.interface import LPSolution
from ...parameters import CUTS_PER_ROUND, longest_cut
from ..solver import Separator
from .rounding import LEAST_FRACTION, Vertex


class GomoryCuts(Separator):
    name = "Gomory cuts"
    patience = 2

    def applies(self) -> bool:
        return bool(self.system.integers)

    def apply(self, lp: LPSolution) -> list[Lemma]:
        vertex, integers = Vertex(self.solver, lp.point), self.solver.candidates.integers
        nearness = np.abs(lp.point[integers] - np.rint(lp.point[integers]))
        order = np.argsort(-nearness, kind="stable")[: (nearness > LEAST_FRACTION).sum()]
        is_free = vertex.limits[0::2] + vertex.limits[1::2] > 0
        found = []
        for column, row in self.relaxation.lp.tableau_rows(
            integers[order[: 3 * CUTS_PER_ROUND]].tolist()
        ):
            multiples = row[vertex.positions]
            multiples[np.abs(multiples) < 1e-11 * np.abs(multiples).max(initial=0)] = 0
            length = np.count_nonzero(
                is_free & (np.abs(vertex.floats.transposed(multiples)) > 1e-9)
            )
            if 0 < length <= longest_cut(self.system.size):
                found.append((length, column, multiples))
        cuts = []
        for _, column, multiples in sorted(found, key=lambda each: each[0])[:CUTS_PER_ROUND]:
            self.clock.tick()
            used = np.flatnonzero(multiples)
            cuts.append(
                vertex.cut(dict(zip(used.tolist(), multiples[used].tolist(), strict=True)), column)
            )
        return [*filter(None, cuts)]
