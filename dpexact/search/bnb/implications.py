"""Cases that follow from those already taken, so that their maxima need no split.

The side of one kink settles the side of those parallel to it, and the sides of two settle those
that lie between them. Without this, a tree would split such maxima to no end where kinks meet,
since both closed cases stay feasible there.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ...certificates.claims import Step
from ...model.graph import Affine
from ..facts import Fact, Lemma, Scope, combination
from ..parameters import MOST_FOR_PAIRS
from ..system import System, Term


class _Side(NamedTuple):
    """Where one argument leads: the lead, times `scale`, by two columns and its constant."""

    term: Term
    case: int
    first: int
    second: int
    constant: int
    scale: int

    def cross(self, other: _Side) -> int:
        return self.first * other.second - self.second * other.first


class Implications:
    """Among the groups of maxima whose kinks' normals span no more than a plane."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._sides: dict[str, _Side] = {}  # by the name of the row that a case mirrors
        self._groups: dict[int, list[_Side]] = {}
        for group in _sharing_columns([t for t in system.nonconvex if len(t.arguments) == 2]):
            if len(group) > 1 and (plane := _plane([lead for _, lead in group])):
                sides = [_side(t, case, lead, plane) for t, lead in group for case in (0, 1)]
                self._sides |= {side.term.epigraph[side.case].name: side for side in sides}
                self._groups |= {term.column: sides for term, _ in group}

    def of(self, scope: Scope, case: Fact) -> list[Lemma]:
        """The cases that a new one implies, together with those of the scope."""
        if case.limits not in self._groups:
            return []
        group, new = self._groups[case.limits], self._sides[case.mirror]
        taken = (fact for fact in scope if fact.mirror and self._groups.get(fact.limits) is group)
        older = [self._sides[fact.mirror] for fact in taken]
        settled, lemmas = {side.term.column for side in (new, *older)}, []
        for side in group:
            partners = older if len(group) <= 2 * MOST_FOR_PAIRS else []
            if side.term.column not in settled and (mix := _mix(side, new, partners)):
                settled.add(side.term.column)
                proof = partial(self._proof, side, mix)
                lemmas.append(self.system.lemma(side.term.cases[side.case], proof))
        return lemmas

    def _proof(self, side: _Side, mix: list[tuple[_Side, Fraction]]) -> list[Step]:
        multipliers: dict[str, Fraction] = {}
        for known, weight in mix:  # its lead is its case plus the other argument's row t >= u
            for fact in known.term.cases[known.case], known.term.epigraph[1 - known.case]:
                multipliers[fact.name] = weight * known.scale / side.scale
        proofs = [combination({} if case == side.case else multipliers) for case in (0, 1)]
        return side.term.by_cases(proofs)


def _mix(side: _Side, new: _Side, older: list[_Side]) -> list[tuple[_Side, Fraction]]:
    """Multiples of the new side, and perhaps of an older one, that add up to at most this one."""
    across = new.cross(side)
    if not across:
        weight = Fraction(side.first or side.second, new.first or new.second)
        return [(new, weight)] if weight > 0 and side.constant >= weight * new.constant else []
    for old in older:
        area, rest = new.cross(old), side.cross(old)
        spare = side.constant * area - rest * new.constant - across * old.constant
        if area * across > 0 and area * rest >= 0 and area * spare >= 0:
            return [(new, Fraction(rest, area)), (old, Fraction(across, area))]
    return []


def _side(term: Term, case: int, lead: Affine, plane: tuple[int, int]) -> _Side:
    weights, sign = dict(zip(lead.nodes, lead.weights, strict=True)), 1 - 2 * case
    first, second = (sign * weights.get(column, 0) for column in plane)
    return _Side(term, case, first, second, sign * lead.constant, lead.denominator)


def _plane(leads: list[Affine]) -> tuple[int, int] | None:
    """Two columns that tell the normals apart, if they span a plane; for a line, one and -1."""
    base = dict(zip(leads[0].nodes, leads[0].weights, strict=True))
    pivot, rest, second = leads[0].nodes[0], None, -1
    for lead in leads[1:]:
        row = _without(dict(zip(lead.nodes, lead.weights, strict=True)), base, pivot)
        if row and rest is None:
            rest, second = row, min(row)
        elif row and rest and _without(row, rest, second):
            return None
    return pivot, second


def _without(row: dict[int, int], other: dict[int, int], column: int) -> dict[int, int]:
    ours, theirs = row.get(column, 0), other[column]
    mixed = {c: theirs * row.get(c, 0) - ours * other.get(c, 0) for c in row.keys() | other}
    return {c: weight for c, weight in mixed.items() if weight}


def _sharing_columns(terms: list[Term]) -> Iterator[list[tuple[Term, Affine]]]:
    leads = [(term, lead) for term in terms if (lead := term.lead()).nodes]
    holders: dict[int, list[int]] = defaultdict(list)
    for position, (_, lead) in enumerate(leads):
        for column in lead.nodes:
            holders[column].append(position)
    seen: set[int] = set()
    for start in (position for position in range(len(leads)) if position not in seen):
        seen.add(start)
        group = [start]
        for position in group:
            for column in leads[position][1].nodes:
                fresh = [each for each in holders.pop(column, ()) if each not in seen]
                seen.update(fresh)
                group += fresh
        yield [leads[position] for position in group]
