"""Reduced-cost fixing: no integer can move so far from its bound that the LP passes the cutoff."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import count

import numpy as np

from ....certificates.claims import Step
from ....model.graph import combine
from ...facts import Combination, Fact, Lemma, bound_fact
from ...lp.interface import LPSolution
from ...lp.safe_bounds import ZERO, Box
from ...system import System
from ..nodes import Node
from ..solver import Fixer

_LEAST_SHARE = 0.25  # of the free integers; fixing fewer does not pay for the exact bound


class ReducedCostFixing(Fixer):
    name = "reduced-cost fixing"

    def applies(self) -> bool:
        return bool(self.system.integers)

    def is_due(self) -> bool:
        return self.incumbent.cutoff is not None

    def apply(self, node: Node, lp: LPSolution) -> list[Lemma]:
        relaxation, cutoff = self.relaxation, self.incumbent.cutoff
        integers = self.solver.candidates.integers
        limits = relaxation.lp.limits
        ranges = np.minimum(limits[2 * integers] + limits[2 * integers + 1], 1e30)
        costs = np.abs(relaxation.lp.reduced_costs(lp)[integers])
        columns = integers[costs * ranges > self.incumbent.rough_goal - lp.value]
        if cutoff is None or len(columns) <= _LEAST_SHARE * np.count_nonzero(ranges):
            return []
        node.improve(proof := relaxation.safe_bound(lp, self.system.objective, -math.inf))
        box, names = relaxation.box.within(node.scope), map("p{}".format, count(len(node.scope)))
        return [*fixings(self.system, proof, cutoff, box, box, columns.tolist(), names.__next__)]


def fixings(
    system: System,
    proof: Combination,
    cutoff: Fact,
    used: Box,
    known: Box,
    columns: Sequence[int],
    new_name: Callable[[], str],
) -> Iterator[Lemma]:
    """Bounds that improve on the known ones, from a proof that leans on those of the used box."""
    if not isinstance(proof.bound, Fraction):
        return
    gap = cutoff.form.offset + system.objective.offset - proof.bound
    above, below = (gap * proof.divisor).as_integer_ratio()
    found = []
    for column in columns if gap >= 0 else ():
        for sign in (1, -1):
            side, other = used.side(column, sign), known.side(column, -sign)
            if side and side.form.denominator == 1 and (cost := proof.multipliers.get(side.name)):
                offset = above // (below * cost) - side.form.constant
                if other is None or offset * other.form.denominator < other.form.constant:
                    found.append((side, -sign, offset))
    # A group shares one lemma that holds all the multipliers, and each fixing names its group's.
    size = 2 * math.isqrt(len(proof.multipliers)) + 1
    for first in range(0, len(found), size):
        members = found[first : first + size]
        group = _Group(system, proof, cutoff, gap, [side for side, _, _ in members], new_name())
        yield Lemma(Fact(group.name, ZERO), group.steps)
        for side, sign, offset in members:
            fact = bound_fact(new_name(), side.form.nodes[0], sign, offset)
            yield system.rounding(fact, partial(group.refutation, side, fact.name))


@dataclass
class _Group:
    """The lemma that some distances from bounds, times their reduced costs, add up to the gap
    or less. Only the fixings use it, so the LP is not given its form."""

    system: System
    proof: Combination
    cutoff: Fact
    gap: Fraction
    sides: list[Fact]
    name: str

    def steps(self) -> list[Step]:
        _, multipliers, divisor = self.proof
        rest = dict(multipliers)
        parts = [(Fraction(-rest.pop(side.name), divisor), side.form) for side in self.sides]
        rest[self.cutoff.name] = rest.get(self.cutoff.name, 0) + divisor
        fact = Fact(self.name, combine(parts, self.gap))
        return self.system.lemma(fact, Combination(0, rest, divisor).steps).steps()

    def refutation(self, side: Fact, name: str) -> list[Step]:
        _, multipliers, divisor = self.proof
        costs = {name if each is side else each.name: multipliers[each.name] for each in self.sides}
        return Combination(0, costs, divisor).plus(self.name).steps()
