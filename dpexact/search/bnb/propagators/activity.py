"""Bound propagation at a node, by the greatest activity of each row, for all rows at once.

It runs in floats, with every bound moved outwards by more than rounding can amount to. The LP is
told only what it could not see itself: a rounded bound of an integer, or the one case left of a
maximum. Each is a lemma, whose exact proof is traced back through the passes if it gets used.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from ....certificates.claims import Step
from ....model.graph import Affine
from ...facts import Combination, Fact, Lemma, Scope, bound_fact
from ...floats import Flags, FloatArray, FloatRows, Indices
from ...lp.safe_bounds import Box
from ...parameters import FEW_BITS
from ...system import Term
from ..nodes import Node
from ..solver import Propagator

_MOST_PASSES = 12
_ROUNDING = 1e-10  # allowed for, as a share of the sizes of a row's terms
_LEAST_GAIN = 0.02  # of a continuous column's range
_FALSE = Affine((), (), -1, 1)


class _Pass(NamedTuple):
    """The rows that tightened some bounds, and the lemmas that rounded some of those.

    They are arrays because a large tree holds many thousands until its proof is written.
    """

    places: Indices
    rows: Indices
    rounded: dict[int, Fact]

    def reasons(self) -> dict[int, int | Fact]:
        return {**dict(zip(self.places.tolist(), self.rows.tolist(), strict=True)), **self.rounded}


@dataclass
class _Trace:
    """Which row tightened which bound in each pass. A bound is named by its place in `limits`."""

    rows: list[tuple[Fact, int]]
    box: Box
    scope: Scope
    passes: list[_Pass] = field(default_factory=list)

    def sum_for(self, row: int, before: int, place: int = -1) -> Combination:
        """The row plus the bounds that cancel its columns, as they stood before a pass.

        With a place, that bound's column is kept, and scaled to 1.
        """
        box, total = self.box.within(self.scope), defaultdict[str, Any](int)
        reasons = [each.reasons() for each in self.passes[:before]]
        needs: list[dict[int, Any]] = [defaultdict(int) for _ in range(before)]

        def add(row: int, before: int, place: int, share: Any) -> None:
            fact, sign = self.rows[row]
            nodes, weights, _, denominator = fact.form
            share /= abs(weights[nodes.index(place // 2)]) if place >= 0 else denominator
            total[fact.name] += share * (sign * denominator)
            for column, weight in zip(nodes, weights, strict=True):
                if column == place // 2:
                    continue
                side = 2 * column + (sign * weight > 0)
                for number in range(before - 1, -1, -1):
                    if side in reasons[number]:
                        needs[number][side] += share * abs(weight)
                        break
                else:
                    bound = (box.upper if side % 2 else box.lower)[column]
                    total[bound.name] += share * abs(weight)

        add(row, before, place, fmpq(1))
        for number in reversed(range(before)):
            for side, share in needs[number].items():
                if isinstance(reason := reasons[number][side], Fact):
                    total[reason.name] += share
                else:
                    add(reason, number, side, share)
        divisor = math.lcm(*{int(each.q) for each in total.values()})
        return Combination(0, {name: int((m * divisor).p) for name, m in total.items()}, divisor)


class ActivityPropagation(Propagator):
    name = "propagation"
    patience = 8
    trusts_floats = True

    def applies(self) -> bool:
        is_large = self.system.leaf_bits > FEW_BITS or bool(self.system.integers)
        return is_large and self.system.has_discrete_constraints and self._build()

    def has_paid(self, result: Any) -> bool:
        """Rounded bounds alone seldom save the LP as much as their proofs cost."""
        return any(lemma.fact.mirror or lemma.fact.form is _FALSE for lemma in result)

    def _build(self) -> bool:
        """The rows are the cutoff, the constraints, t >= u, and last every case t <= u."""
        system, candidates = self.system, self.solver.candidates
        facts = [fact for fact in system.constraints if len(fact.form.nodes) > 1]
        facts += [row for term in system.terms for row in term.epigraph]
        cutoff = Fact("better" if system.step_size else "cutoff", system.objective.negated())
        self._rows = [(fact, 1) for fact in (cutoff, *facts)]
        self._rows += [(fact, -1) for fact in facts if fact.equality]
        self._first_case = len(self._rows)
        self._rows += [(case, 1) for term in system.nonconvex for case in term.cases]
        self._case_rows = {f.mirror: row for row, (f, _) in enumerate(self._rows) if f.mirror}
        forms = [fact.form if sign > 0 else fact.form.negated() for fact, sign in self._rows]
        floats = FloatRows(forms, system.size)
        self._owners, self._constants = floats.rows, floats.constants
        self._sizes = np.abs(floats.weights)
        self._places = 2 * floats.columns + (floats.weights > 0)  # the bound that each term takes
        self._is_integer = np.repeat(system.is_integer, 2)
        # Through maxima, a long chain of continuous bounds may come before any lemma.
        self._most_idle = _MOST_PASSES if system.nonconvex else 2
        self._case_starts = candidates.maxima.starts[:-1]
        return floats.faithful and self._sizes.min(initial=1) > 1e-30

    def apply(self, node: Node) -> list[Lemma]:
        self.relaxation.enter(node.scope)
        if not self.relaxation.lp.faithful:  # a bound that it clipped is tighter than the true one
            return []
        limits, is_active = self.solver.limits(), self._active(node.scope)
        trace, lemmas = _Trace(self._rows, self.relaxation.box, node.scope), list[Lemma]()
        idle = 0
        for number in range(_MOST_PASSES):
            most, room = self._activities(limits)
            name = f"p{len(node.scope) + len(lemmas)}"
            if len(failed := np.flatnonzero((most < 0) & is_active)):
                proof = partial(_steps, trace, int(failed[0]), number)
                return [*lemmas, self.system.lemma(Fact(name, _FALSE), proof)]
            count = len(lemmas)
            changes = self._tighten(limits, room, is_active, trace, lemmas)
            if len(self._case_starts):
                lemmas += self._force_cases(most, is_active, trace)
            trace.passes.append(changes)
            idle = 0 if len(lemmas) > count else idle + 1
            if idle >= (self._most_idle if len(changes.rows) else 1):
                break
        return lemmas

    def _active(self, scope: Scope) -> Flags:
        is_active = np.arange(len(self._rows)) < self._first_case
        if self._case_rows:
            is_active[[self._case_rows[fact.mirror] for fact in scope if fact.mirror]] = True
        cutoff = self.incumbent.cutoff
        is_active[0] = cutoff is not None and abs(cutoff.form.offset) < 1e100
        if cutoff is not None and is_active[0]:
            self._constants[0] = cutoff.form.constant / cutoff.form.denominator
        return is_active

    def _activities(self, limits: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The most that each row can be, and for each of its terms the most without that term."""
        owners, count = self._owners, len(self._rows)
        terms = self._sizes * limits[self._places]
        is_open = terms == math.inf
        if has_open := is_open.any():
            terms[is_open] = 0
        most = np.bincount(owners, terms + _ROUNDING * np.abs(terms), count) + self._constants
        most += _ROUNDING * np.abs(self._constants)
        room = most[owners] - terms
        if has_open:
            open_terms = np.bincount(owners, is_open, count)
            room[open_terms[owners] > is_open] = most[open_terms > 0] = math.inf
        return most, room

    def _tighten(
        self,
        limits: FloatArray,
        room: FloatArray,
        is_active: Flags,
        trace: _Trace,
        lemmas: list[Lemma],
    ) -> _Pass:
        """Lower the limits in place. Returns the reason for each that moved."""
        ranges = limits + limits.reshape(-1, 2)[:, ::-1].ravel()
        ranges = np.where(ranges < math.inf, ranges, np.minimum(np.abs(limits), 1e30))
        wanted = limits - np.where(self._is_integer, 1e-4, _LEAST_GAIN * ranges + 1e-6)
        places, values = self._places ^ 1, room / self._sizes
        entries: Indices = np.flatnonzero((values < wanted[places]) & is_active[self._owners])
        entries = entries[np.argsort(-values[entries], kind="stable")]  # so the best come last
        places, rows = places[entries], self._owners[entries]
        limits[places] = values[entries]
        changes = _Pass(places.astype(np.int32), rows.astype(np.int32), {})
        is_rounded = self._is_integer[places] & (limits[places] % 1 > 1e-6)
        for place in dict.fromkeys(places[is_rounded].tolist()):
            limits[place] = whole = math.floor(limits[place])
            name = f"p{len(trace.scope) + len(lemmas)}"
            fact = bound_fact(name, place // 2, -1 if place % 2 else 1, whole)
            row = int(rows[places == place][-1])
            proof = partial(_refutation, trace, row, len(trace.passes), place, name)
            lemmas.append(self.system.rounding(fact, proof))
            changes.rounded[place] = fact
        return changes

    def _force_cases(self, most: FloatArray, is_active: Flags, trace: _Trace) -> list[Lemma]:
        """For each maximum that is not yet split, and has no more than one case left."""
        first, starts, lemmas = self._first_case, self._case_starts, []
        left = np.add.reduceat((most[first:] >= 0) + 2 * is_active[first:], starts)
        for position in np.flatnonzero(left <= 1).tolist():
            term, start = self.system.nonconvex[position], first + int(starts[position])
            case = int(most[start : start + len(term.cases)].argmax())
            is_active[start + case] = True
            proof = partial(_by_cases, trace, term, start, case, len(trace.passes))
            lemmas.append(self.system.lemma(term.cases[case], proof))
        return lemmas


def _steps(trace: _Trace, row: int, before: int) -> list[Step]:
    return trace.sum_for(row, before).steps()


def _refutation(trace: _Trace, row: int, before: int, place: int, name: str) -> list[Step]:
    return trace.sum_for(row, before, place).plus(name).steps()


def _by_cases(trace: _Trace, term: Term, start: int, forced: int, before: int) -> list[Step]:
    proofs = []
    for case, fact in enumerate(term.cases):
        proof = Combination(0, {}, 1) if case == forced else trace.sum_for(start + case, before)
        proof.multipliers.pop(fact.name, None)  # inside the split it has another name
        proofs.append(proof)
    return term.by_cases(proofs)
