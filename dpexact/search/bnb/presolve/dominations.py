"""Cuts that bound a nonconvex maximum by one that has its slopes or its kink."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

from ....model.graph import Affine, combine, unit
from ...facts import Fact, Lemma, combination
from ...system import System, Term
from ..solver import Presolver

_MOST_TRIED = 4
_Direction = tuple[tuple[int, ...], tuple[int, ...]]


class Dominations(Presolver):
    name = "dominating maxima"

    def applies(self) -> bool:
        return len(self.system.nonconvex) > 1

    def apply(self) -> bool:
        return self.solver.add_rows(_dominations(self.system))


def _dominations(system: System) -> Iterator[Lemma]:
    """t <= a * M + w, where each argument of t is a times one of M's, plus one affine w.

    M is a convex maximum. It either has all of t's slopes, as max |xi| has those of
    |x1|, or it bends along the same kink, as max(-x, 0) does with |x|.
    """
    by_slope: dict[_Direction, dict[int, int]] = {}  # the position of that slope, by column
    by_kink: dict[_Direction, dict[int, tuple[int, int]]] = {}
    for term in (term for term in system.terms if term.is_convex):
        for position, form in enumerate(term.arguments):
            by_slope.setdefault(_direction(form), {}).setdefault(term.column, position)
        for order in ((0, 1), (1, 0)) if len(term.arguments) == 2 else ():
            by_kink.setdefault(_direction(term.lead(*order)), {})[term.column] = order
    for term in system.nonconvex:
        found: dict[int, Sequence[int]] = {}
        if len(term.arguments) == 2:
            found |= islice(by_kink.get(_direction(term.lead()), {}).items(), _MOST_TRIED)
        holders = [by_slope.get(_direction(form), {}) for form in term.arguments]
        rarest = min(holders, key=len)
        for column in islice(rarest, _MOST_TRIED):
            if all(column in holder for holder in holders):
                found.setdefault(column, [holder[column] for holder in holders])
        for column, positions in found.items():
            if column != term.column:
                yield from _domination(system, term, system.term_at(column), positions)


def _direction(form: Affine) -> _Direction:
    common = math.gcd(*form.weights)
    return form.nodes, tuple(weight // common for weight in form.weights)


def _domination(system: System, term: Term, other: Term, matched: Sequence[int]) -> Iterator[Lemma]:
    ours, theirs = term.lead(), other.lead(matched[0], matched[1])
    if not ours.nodes or _direction(ours) != _direction(theirs):
        return
    factor = ours.terms[ours.nodes[0]] / theirs.terms[ours.nodes[0]]
    pairs = zip(term.arguments, matched, strict=True)
    rests = [combine([(1, u), (-factor, other.arguments[k])]) for u, k in pairs]
    if all(rest.terms == rests[0].terms for rest in rests):
        highest = max(rests, key=lambda rest: rest.offset)
        form = combine([(1, highest), (factor, unit(other.column)), (-1, unit(term.column))])
        fact = Fact(f"d{term.node}.{other.node}", form, limits=term.column)
        cases = [combination({other.epigraph[k].name: factor}) for k in matched]
        yield system.lemma(fact, partial(term.by_cases, cases))
