"""What follows for a rank from the arguments that a node has placed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property, partial

from ....certificates.claims import Step
from ....model.graph import Affine, combine, unit
from ...facts import Bound, Fact, Lemma, Scope, combination
from ...lp.safe_bounds import Box, rounded_up
from ...ranks import LOW_CAP, WHOLE, Cap, Parting
from ...system import System
from ..nodes import Node
from ..solver import Propagator


class Partings(Propagator):
    """Once as many arguments are spare as can be, all the others bind. A trimmed sum is at least
    the arguments that are placed low, plus the lowest lower bounds among those not yet placed.

    The search needs this rule: branching leaves a rank alone once its arguments are all placed.
    """

    name = "partings"

    def applies(self) -> bool:
        return bool(self.system.partings)

    def apply(self, node: Node) -> list[Lemma]:
        found: list[Lemma] = []
        for parting in self.system.partings:
            rule = self._least_sum if parting.term.is_sum else _forced
            found += rule(parting, node.scope)
        return found

    @cached_property
    def _floors(self) -> _Floors:
        return _Floors(self.system, self.solver.stated_box().copy())

    def _least_sum(self, parting: Parting, scope: Scope) -> Iterator[Lemma]:
        marks = [
            fact.placed[1] for fact in scope if fact.placed and fact.placed[0] == parting.number
        ]
        if marks and marks[-1] < 0:  # nothing was placed since the last bound
            return
        spare, low = parting.placed(scope)
        term, lacking = parting.term, parting.needed - len(low)
        free = sorted(set(range(len(term.arguments))).difference(spare, low))
        level, caps, rest = Fraction(0), dict[int, Fraction](), Fraction(0)
        if lacking == len(free):
            low = low + free
        elif lacking:
            leasts = [self._floors.least(term.arguments[i]) for i in free]
            if -math.inf in leasts:
                return
            level = Fraction(sorted(leasts)[lacking - 1])
            caps = {i: level - min(level, Fraction(u)) for i, u in zip(free, leasts, strict=True)}
            rest = lacking * level - sum(caps.values())
        form = combine([(1, unit(term.column)), *((-1, term.arguments[i]) for i in low)], -rest)
        fact = Fact(f"t{term.column}.{len(scope)}", form, placed=(parting.number, -1, True))

        def steps() -> list[Step]:
            first = [self._floors.step] if caps else [*map(parting.step, free)]
            rows = dict.fromkeys(low, LOW_CAP) | {i: Cap(offset=cap) for i, cap in caps.items()}
            trim = term.trim_step(Affine.of({}, level), rows, "trim")
            return [*first, trim, *combination({"trim": Fraction(1)}).steps()]

        yield self.system.lemma(fact, steps)


def _forced(parting: Parting, scope: Scope) -> Iterator[Lemma]:
    """The arguments that must bind. Each is proved by a `place` that has only one case."""
    spare, binding = parting.placed(scope)
    if len(spare) == parting.spare:
        for i in sorted(set(range(len(parting.term.arguments))).difference(spare, binding)):
            yield Lemma(parting.fact(i, True), partial(_only_case, parting, i))


def _only_case(parting: Parting, index: int) -> list[Step]:
    return [parting.step(index)]


class _Floors:
    """Lower bounds from a floor for each maximum and the variables' box, as `trim` checks them."""

    def __init__(self, system: System, box: Box) -> None:
        self._box, self._count = box, system.variable_count
        self._floors: dict[int, Affine] = {}
        self._known: dict[Affine, Bound] = {}
        entries = []
        for term in system.terms:
            last = len(term.arguments) - 1
            mixes = [(i, i) for i in range(min(4, last + 1))] + [(0, last)]
            half = Fraction(1, 2)
            forms = {mix: combine((half, term.arguments[i]) for i in mix) for mix in mixes}
            u, v = max(mixes, key=lambda mix: self.least(forms[mix]))
            self._floors[term.column] = forms[u, v]
            entries.append([term.node, term.argument_nodes[u], term.argument_nodes[v], WHOLE // 2])
        sides = ((x, box.side(x, sign)) for x in range(self._count) for sign in (1, -1))
        pairs = [[system.nodes[x], fact.name] for x, fact in sides if fact]
        self.step: Step = {"enclose": entries, "box": pairs}

    def least(self, form: Affine) -> Bound:
        if form not in self._known:
            self._known[form] = self._substituted(form)
        return self._known[form]

    def _substituted(self, form: Affine) -> Bound:
        while form.nodes and (column := form.nodes[-1]) >= self._count:
            if form.weights[-1] < 0 or column not in self._floors:
                return -math.inf
            weight = Fraction(form.weights[-1], form.denominator)
            form = combine([(1, form), (-weight, unit(column)), (weight, self._floors[column])])
        bound = self._box.bound(form).bound
        return -rounded_up(-bound) if isinstance(bound, Fraction) else bound
