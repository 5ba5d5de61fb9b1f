"""Cuts that cover a pushed-up maximum by a sum of the maxima that are pushed down."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial

from ....model.graph import Affine, combine, unit
from ...facts import Fact, Lemma
from ...floats import FloatArray
from ...lp.relaxation import Relaxation
from ...lp.safe_bounds import rounded_up
from ...system import Term

_HALF = Fraction(1, 2)


class Majorants:
    """Cuts that cover max(u, v) = (u + v)/2 + |u - v|/2 by the maxima that are pushed down.

    With those held near their heights at a point, an LP finds how far u - v can go; its prices
    on the heights are the weights of a cover that is low at that point.
    """

    def __init__(self, relaxation: Relaxation, around: FloatArray) -> None:
        self.relaxation, system = relaxation, relaxation.system
        self.lowered = [term.column for term in system.terms if not term.is_nonconvex]
        self.probe = Relaxation(system, relaxation.clock)
        heights = around[self.lowered]
        heights += 0.5 * abs(heights).mean() + 1e-3
        pairs = zip(self.lowered, heights.tolist(), strict=True)
        self.probe.add([Fact("height", Affine.of({c: -1}, Fraction(h))) for c, h in pairs])

    def cut(self, term: Term, name: str) -> Lemma | None:
        u, v = term.arguments
        half = combine([(_HALF, u), (-_HALF, v)])
        weights: dict[int, Fraction] = {}
        for side in (half, half.negated()):  # the first side's cover often serves both
            estimate = self.probe.estimate(side)
            if estimate.status != "optimal":
                return None
            prices = self.probe.lp.prices(estimate)
            for column in self.lowered:
                if 1e-9 < prices[column] < 1e9:
                    price = Fraction(math.ceil(prices[column] * 1024), 1024)
                    weights[column] = max(price, weights.get(column, price))
            cover = Affine.of(weights)
            sides = (combine([(1, cover), (sign, half)]) for sign in (-1, 1))
            proofs = [self.relaxation.lower_bound(form) for form in sides] if weights else []
            lowest = min((proof.bound for proof in proofs), default=None)
            if isinstance(lowest, Fraction):
                roof = combine([(_HALF, u), (_HALF, v), (1, cover)], rounded_up(-lowest))
                fact = Fact(name, combine([(1, roof), (-1, unit(term.column))]), False, term.column)
                return self.relaxation.system.lemma(fact, partial(term.by_cases, proofs))
        return None
