"""Cuts that bound a nonconvex maximum from above by a sum of the convex ones."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial

from ....model.graph import Affine, combine, unit
from ...facts import Fact, Lemma
from ...floats import FloatArray, FloatRows
from ...lp.relaxation import Relaxation
from ...lp.safe_bounds import rounded_up
from ...parameters import MAJORANT_BITS, MOST_FOR_LPS
from ...system import Term
from ..solver import Presolver

_HALF = Fraction(1, 2)
_ROUNDS = 3
_PATIENCE = 8  # maxima that are tried before the first cut


class Majorants(Presolver):
    name = "majorants"

    def applies(self) -> bool:
        system = self.system
        is_worth_it = len(system.nonconvex) > 1 and MAJORANT_BITS < system.leaf_bits <= MOST_FOR_LPS
        return is_worth_it and not all(term.is_nonconvex for term in system.terms)

    def apply(self) -> bool:
        rounds = 0
        while rounds < _ROUNDS and self.solver.add_rows(self._cuts(is_first=not rounds)):
            rounds += 1
        return bool(rounds)

    def _cuts(self, is_first: bool) -> list[Lemma]:
        """Those that cut off the root's solution; any, while its LP is unbounded."""
        lp = self.solver.open_root()
        if lp is None or not ((is_bounded := lp.status == "optimal") or is_first):
            return []
        floats = self.solver.descent.floats
        point = lp.point if is_bounded else floats.of_point(self.incumbent.point or ())
        probe, cuts = _Probe(self.relaxation, point), list[Lemma]()
        pairs = [term for term in self.system.nonconvex if len(term.arguments) == 2]
        for tried, term in enumerate(pairs):
            if not cuts and tried >= _PATIENCE:
                break
            cut = probe.cut(term, self.system.fresh(f"e{term.node}"))
            if cut and (
                not is_bounded or FloatRows([cut.fact.form], len(point)).values(point) < -1e-6
            ):
                cuts.append(cut)
        return cuts


class _Probe:
    """Bounds |u - v| in max(u, v) = (u + v)/2 + |u - v|/2 by the convex maxima.

    With those held near their heights at a point, an LP finds how far u - v can go. Its duals on
    the heights are the weights of a majorant that is low at that point.
    """

    def __init__(self, relaxation: Relaxation, around: FloatArray) -> None:
        self.relaxation, system = relaxation, relaxation.system
        self.convex = [term.column for term in system.terms if not term.is_nonconvex]
        self.probe = Relaxation(system, relaxation.clock)
        heights = around[self.convex]
        heights += 0.5 * abs(heights).mean() + 1e-3
        pairs = zip(self.convex, heights.tolist(), strict=True)
        self.probe.add([Fact("height", Affine.of({c: -1}, Fraction(h))) for c, h in pairs])

    def cut(self, term: Term, name: str) -> Lemma | None:
        u, v = term.arguments
        half = combine([(_HALF, u), (-_HALF, v)])
        weights: dict[int, Fraction] = {}
        for side in (half, half.negated()):  # the first side's majorant often serves both
            lp = self.probe.solve(side)
            if lp.status != "optimal":
                return None
            duals = self.probe.lp.upper_duals(lp)
            for column in self.convex:
                if 1e-9 < duals[column] < 1e9:
                    dual = Fraction(math.ceil(duals[column] * 1024), 1024)
                    weights[column] = max(dual, weights.get(column, dual))
            majorant = Affine.of(weights)
            sides = (combine([(1, majorant), (sign, half)]) for sign in (-1, 1))
            proofs = [self.relaxation.lower_bound(form) for form in sides] if weights else []
            lowest = min((proof.bound for proof in proofs), default=None)
            if isinstance(lowest, Fraction):
                roof = combine([(_HALF, u), (_HALF, v), (1, majorant)], rounded_up(-lowest))
                fact = Fact(name, combine([(1, roof), (-1, unit(term.column))]), False, term.column)
                return self.relaxation.system.lemma(fact, partial(term.by_cases, proofs))
        return None
