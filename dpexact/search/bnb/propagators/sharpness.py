"""Proofs without an exact solve for the pieces of a single f2, where there is no box.

Let g be f1 minus one piece of f2, less its minimum. If that minimum is sharp, then K*g + z_j is
bounded below for each column j and a large K, and so is K*g - sum z_j: one exact inverse proves
all of these. A piece's LP then holds back a small share of g, and that share absorbs the
rounding of its multipliers through those lemmas, as a box would.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpz_mat

from ....model.graph import Affine, combine
from ...facts import NOTHING_PROVED, Combination, Fact, Lemma
from ...lp.relaxation import Relaxation, from_rows
from ...lp.safe_bounds import round_multipliers, rounded_up
from ...parameters import SMALL
from ..nodes import Node
from ..solver import Propagator

_HELD_BACK = 256  # one part in this many
_PRECISION = 44
_MOST_COLUMNS = 200
_SUM = -1


@dataclass
class Sharpness:
    weight: Fraction  # how much of f2 the objective subtracts
    anchor: Affine  # g
    steepness: int  # K
    sides: dict[int, tuple[str, int]]  # the name and c of K*g + z_j + c >= 0, by j or _SUM

    def bound(self, relaxation: Relaxation, case: Fact, enough: float) -> Combination:
        """A bound on the objective in one case of the split, if it looks like being enough."""
        held = Fraction(-1, _HELD_BACK), self.anchor
        objective = combine([(1, relaxation.system.objective), (-self.weight, case.form), held])
        relaxation.enter(())
        lp = relaxation.solve(objective, enough)
        if lp.status != "optimal" or lp.value < enough:
            return NOTHING_PROVED
        weighted = relaxation.lp.multipliers(lp) + relaxation.lp.column_multipliers(lp)
        rounded = round_multipliers(objective, weighted, _PRECISION)
        if rounded is None:
            return NOTHING_PROVED
        # The lemmas' multipliers add up to the share held back, and differ by the residuals.
        part = self.steepness * _HELD_BACK * self.weight.denominator
        scale = part * len(self.sides)
        base = rounded.divisor * self.weight.denominator - part * sum(rounded.residual.values())
        multipliers = {name: each * scale for name, each in rounded.multipliers.items()}
        constant, divisor = rounded.constant * scale, rounded.divisor * scale
        for column, (name, offset) in self.sides.items():
            multipliers[name] = share = base + rounded.residual.get(column, 0) * scale
            constant -= share * offset
            if share < 0:
                return NOTHING_PROVED
        multipliers[case.name] = int(self.weight * divisor)
        return Combination(Fraction(constant, divisor), multipliers, divisor)


class SharpMinimum(Propagator):
    name = "sharp minimum"
    memory: Sharpness | None = None

    def applies(self) -> bool:
        """Whether there is one f2, in the objective alone, with more pieces than columns."""
        system = self.system
        if (
            len(system.nonconvex) != 1
            or system.integers
            or system.ranks
            or not SMALL < system.size <= _MOST_COLUMNS
        ):
            return False
        (term,) = system.nonconvex
        forms = [
            *(f.form for f in system.constraints),
            *(u for t in system.terms for u in t.arguments),
        ]
        is_alone = not any(term.column in form.nodes for form in forms)
        is_wide = term.is_wide and len(term.arguments) > system.size
        return is_wide and is_alone and self.relaxation.lp.faithful

    def recall(self, memory: Any) -> None:
        if not self.solver.is_at_home:
            self.memory = memory

    def apply(self, node: Node) -> Combination | None:
        if node.scope and self.memory and node.scope[0].mirror:
            proof = self.memory.bound(self.relaxation, node.scope[0], self.incumbent.target)
            return proof if proof.bound >= self.incumbent.goal else None
        if not node.depth and self.solver.is_at_home and self.memory is None:
            best = int(self.solver.arguments_at_incumbent().argmax())
            self.memory, lemmas = _find(self.relaxation, self.system.nonconvex[0].cases[best])
            self.solver.keep(lemmas)
        return None


def _find(relaxation: Relaxation, case: Fact) -> tuple[Sharpness | None, list[Lemma]]:
    system = relaxation.system
    weight = -system.objective.terms[case.limits]
    anchor = combine([(1, system.objective), (-weight, case.form)])
    columns = [column for column in range(system.size) if column != case.limits]
    relaxation.enter(())
    facts = relaxation.lp.basis() if relaxation.solve(anchor).status == "optimal" else []
    if len(facts) != len(columns):
        return None, []
    rows = [dict(zip(form.nodes, form.weights, strict=True)) for form in (f.form for f in facts)]
    try:
        inverse: Any = fmpz_mat([[row.get(column, 0) for column in columns] for row in rows]).inv()
    except ZeroDivisionError:
        return None, []
    numerators, determinant = inverse.numer_denom()
    # Row j of `parts` holds the multiples of the facts' integer rows that make z_j.
    parts = dict(zip(columns, ([*map(int, row)] for row in numerators.tolist()), strict=True))
    parts[_SUM] = [-sum(each) for each in zip(*parts.values(), strict=True)]
    pairs = list(zip(anchor.nodes, anchor.weights, strict=True))
    duals = [sum(w * parts[column][k] for column, w in pairs) for k in range(len(facts))]
    signed = [k for k, fact in enumerate(facts) if not fact.equality]
    if any(duals[k] <= 0 for k in signed):
        return None, []
    scale, divisor = anchor.denominator, int(determinant) * anchor.denominator
    needed = (-part[k] * scale // duals[k] + 1 for part in parts.values() for k in signed)
    steepness = 1 << max([1, *needed]).bit_length()
    lowest = Fraction(-sum(y * f.form.constant for f, y in zip(facts, duals, strict=True)), divisor)
    level = combine([(1, anchor._replace(constant=0))], rounded_up(-lowest))
    sharpness = Sharpness(weight, level, steepness, {})
    lemmas: list[Lemma] = []
    for column, part in parts.items():
        weights = [
            (f, steepness * y + scale * p) for f, y, p in zip(facts, duals, part, strict=True)
        ]
        reach = Fraction(sum(y * fact.form.constant for fact, y in weights), divisor)
        offset = math.ceil(reach - steepness * sharpness.anchor.offset)
        side = Affine.of(dict.fromkeys(columns, -1) if column == _SUM else {column: 1}, offset)
        fact = Fact(f"h{len(lemmas)}", combine([(steepness, sharpness.anchor), (1, side)]))
        sharpness.sides[column] = fact.name, offset
        lemmas.append(system.lemma(fact, from_rows(-reach, weights, divisor).steps))
    return sharpness, lemmas
