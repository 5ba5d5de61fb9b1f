"""Rows made stronger by the integrality of their variables, each by one integer branch."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from ....certificates.claims import Step
from ....model.graph import Affine, combine
from ...facts import Combination, Fact, Lemma, opposite
from ...lp.safe_bounds import Box, subtract
from ..solver import Presolver


class Divisibility(Presolver):
    """2a + 4b >= 1 in integers is a + 2b >= 1."""

    name = "divisibility"

    def applies(self) -> bool:
        return bool(self.system.integers)

    def apply(self) -> bool:
        return self.solver.add_rows(self._lemmas())

    def _lemmas(self) -> Iterator[Lemma]:
        system = self.system
        for row in self.clock.paced(system.constraints):
            nodes, weights, constant, denominator = row.form
            if len(nodes) < 2 or not system.is_integral(row.form):
                continue
            common = math.gcd(*weights)
            for sign in ((1, -1) if row.equality else (1,)) if constant % common else ():
                whole = tuple(sign * weight // common for weight in weights)
                fact = Fact(system.fresh("g"), Affine(nodes, whole, sign * constant // common, 1))
                multipliers = {row.name: sign * denominator, fact.name: common}
                yield system.rounding(fact, Combination(0, multipliers, 1).steps)


class CoefficientTightening(Presolver):
    """Where one step of an integer makes a row redundant, its coefficient need be no larger than
    that takes. So x <= 1000 y becomes x <= 40 y, given x <= 40 (Savelsbergh)."""

    name = "coefficient tightening"

    def applies(self) -> bool:
        return bool(self.system.integers)

    def apply(self) -> bool:
        box, lemmas = self.relaxation.box.copy(), list[Lemma]()
        for row in self.clock.paced(self.system.constraints):
            if len(row.form.nodes) > 1 and not row.equality and (found := self._lemma(row, box)):
                lemmas.append(found)
        return self.solver.add_rows(lemmas)

    def _lemma(self, row: Fact, box: Box) -> Lemma | None:
        """The row is a sum of multiples of distances from bounds, at least some shortfall."""
        nodes, weights, constant, denominator = row.form
        sides = [box.side(column, weight) for column, weight in zip(nodes, weights, strict=True)]
        if None in sides:
            return None
        pairs = [(side, abs(w)) for side, w in zip(sides, weights, strict=True) if side]
        shortfall = sum(w * side.form.offset for side, w in pairs if side.form.constant) - constant
        is_integer = self.system.is_integer
        large = [
            (side, weight)
            for side, weight in pairs
            if weight > shortfall * Fraction(101, 100)
            and is_integer[side.form.nodes[0]]
            and side.form.denominator == 1
        ]
        if shortfall <= 0 or not large:
            return None
        cuts = ((Fraction(shortfall - weight, denominator), side.form) for side, weight in large)
        fact = Fact(self.system.fresh("t"), combine([(1, row.form), *cuts]))
        proof = partial(self._proof, row, fact, large, Fraction(shortfall), box)
        return self.system.lemma(fact, proof)

    def _proof(
        self,
        row: Fact,
        tightened: Fact,
        large: list[tuple[Fact, int]],
        shortfall: Fraction,
        box: Box,
    ) -> list[Step]:
        """Either one of those integers has left its bound, which is enough, or none has."""
        moved = Fact("moved", combine([(1, side.form) for side, _ in large], -1))
        above, below = shortfall.numerator, shortfall.denominator * row.form.denominator
        largest = max(weight for _, weight in large) * shortfall.denominator
        cases = [(moved, above)], [(row, below), (opposite(moved), largest - above)]
        proofs = (box.absorb(subtract(tightened.form, case, below)) for case in cases)
        return [self.system.step("integer_branch", moved), *(s for p in proofs for s in p.steps())]
