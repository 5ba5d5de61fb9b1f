"""Gomory's mixed-integer cuts: the rounding of a row of the simplex tableau."""

from __future__ import annotations

import numpy as np

from ...facts import Lemma
from ...lp.interface import LPSolution
from ...parameters import CUTS_PER_ROUND, longest_cut
from ..solver import Separator
from .rounding import LEAST_FRACTION, Vertex, by_row


class GomoryCuts(Separator):
    name = "Gomory cuts"
    patience = 2

    def applies(self) -> bool:
        return bool(self.system.integers)

    def apply(self, lp: LPSolution) -> list[Lemma]:
        vertex, integers = Vertex(self.solver, lp.point), self.solver.candidates.integers
        fractions = np.abs(lp.point[integers] - np.rint(lp.point[integers]))
        count = min(3 * CUTS_PER_ROUND, int((fractions > LEAST_FRACTION).sum()))
        most_fractional = integers[np.argsort(-fractions, kind="stable")[:count]].tolist()
        is_free = vertex.limits[0::2] + vertex.limits[1::2] > 0
        found = []
        for column, row in self.relaxation.lp.tableau_rows(most_fractional):
            multiples = row[vertex.positions]
            multiples[np.abs(multiples) < 1e-11 * np.abs(multiples).max(initial=0)] = 0
            is_in_row = np.abs(vertex.floats.transposed(multiples)) > 1e-9
            if 0 < (length := np.count_nonzero(is_free & is_in_row)) <= longest_cut(len(is_free)):
                found.append((length, column, multiples))
        cuts = []
        for _, column, multiples in sorted(found, key=lambda each: each[0])[:CUTS_PER_ROUND]:
            self.clock.tick()
            cuts.append(vertex.cut(by_row(multiples), column))
        return [*filter(None, cuts)]
