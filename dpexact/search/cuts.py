"""Cuts: linear upper bounds on a maximum, each a lemma proved case by case.

Splitting alone leaves 2^k cases for k maxima; a cut bounds a maximum before it is split.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import islice

from ..certificates.claims import Step
from ..model.graph import Affine, combine, unit
from .box import rounded_up
from .facts import Combination, Fact, Lemma, combination
from .floats import Floats
from .relaxation import Relaxation
from .system import System, Term

_MOST_TRIED = 4
_HALF = Fraction(1, 2)
_Direction = tuple[tuple[int, ...], tuple[int, ...]]


def dominations(system: System) -> Iterator[Lemma]:
    """t <= a * M + w, where each argument of t is a times one of M's, plus one affine w.

    M is a maximum that is pushed down. It either has all of t's slopes, as max |xi| has those of
    |x1|, or it bends along the same kink, as max(-x, 0) does with |x|.
    """
    by_slope: dict[_Direction, dict[int, int]] = {}  # the position of that slope, by column
    by_kink: dict[_Direction, dict[int, tuple[int, int]]] = {}
    for term in (term for term in system.terms if term.pushed_down):
        for position, form in enumerate(term.arguments):
            by_slope.setdefault(_direction(form), {}).setdefault(term.column, position)
        for order in ((0, 1), (1, 0)) if len(term.arguments) == 2 else ():
            by_kink.setdefault(_direction(_lead(term, *order)), {})[term.column] = order
    for term in system.choices:
        found: dict[int, Sequence[int]] = {}
        if len(term.arguments) == 2:
            found |= islice(by_kink.get(_direction(_lead(term, 0, 1)), {}).items(), _MOST_TRIED)
        holders = [by_slope.get(_direction(form), {}) for form in term.arguments]
        rarest = min(holders, key=len)
        for column in islice(rarest, _MOST_TRIED):
            if all(column in holder for holder in holders):
                found.setdefault(column, [holder[column] for holder in holders])
        for column, positions in found.items():
            if column != term.column:
                yield from _domination(system, term, system.term_at(column), positions)


def _lead(term: Term, first: int, second: int) -> Affine:
    return combine([(1, term.arguments[first]), (-1, term.arguments[second])])


def _direction(form: Affine) -> _Direction:
    common = math.gcd(*form.weights)
    return form.nodes, tuple(weight // common for weight in form.weights)


def _domination(system: System, term: Term, other: Term, matched: Sequence[int]) -> Iterator[Lemma]:
    ours, theirs = _lead(term, 0, 1), _lead(other, matched[0], matched[1])
    if not ours.nodes or _direction(ours) != _direction(theirs):
        return
    factor = ours.terms[ours.nodes[0]] / theirs.terms[ours.nodes[0]]
    pairs = zip(term.arguments, matched, strict=True)
    rests = [combine([(1, u), (-factor, other.arguments[k])]) for u, k in pairs]
    if all(rest.terms == rests[0].terms for rest in rests):
        highest = max(rests, key=lambda rest: rest.offset)
        form = combine([(1, highest), (factor, unit(other.column)), (-1, unit(term.column))])
        fact = Fact(f"d{term.node}.{other.node}", form, limits=term.column)
        cases = [combination({other.floors[k].name: factor}) for k in matched]
        yield system.lemma(fact, partial(term.by_cases, cases))


def secant(system: System, term: Term, least: Callable[[Affine], Combination]) -> Lemma | None:
    """The chord over max(u, v), from the bounds on u - v that `least` proves."""
    u, v = term.arguments
    gap = _lead(term, 0, 1)
    sides = {"low": gap, "high": gap.negated()}
    proofs = {side: least(form) for side, form in sides.items()}
    # low: u - v + reach >= 0, and high: v - u + reach >= 0
    reach = {s: rounded_up(-p.bound) for s, p in proofs.items() if isinstance(p.bound, Fraction)}
    if not reach:
        return None
    if "high" not in reach or reach.get("low", 1) <= 0:
        slope = Fraction(1)
    elif "low" not in reach or reach["high"] <= 0:
        slope = Fraction(0)
    else:
        slope = Fraction(round(4096 * reach["high"] / (reach["high"] + reach["low"])), 4096)
    shares = {side: share for side, share in (("high", 1 - slope), ("low", slope)) if share}
    offset = max(Fraction(0), *(share * reach[side] for side, share in shares.items()))
    form = combine([(slope, u), (1 - slope, v), (-1, unit(term.column))], offset)

    def proof() -> list[Step]:
        steps = []
        for side in shares:
            within = Fact(side, combine([(1, sides[side])], reach[side]))
            steps += system.lemma(within, proofs[side].steps).steps()
        return steps + term.by_cases(
            [combination({"high": 1 - slope}), combination({"low": slope})]
        )

    return system.lemma(Fact(f"k{term.node}", form, limits=term.column), proof)


class Envelopes:
    """Cuts that cover max(u, v) = (u + v)/2 + |u - v|/2 by the maxima that are pushed down.

    With those held near their heights at a point, an LP finds how far u - v can go; its prices
    on the heights are the weights of a cover that is low at that point.
    """

    def __init__(self, relaxation: Relaxation, around: Floats) -> None:
        self.relaxation, system = relaxation, relaxation.system
        self.lowered = [term.column for term in system.terms if not term.pushed_up]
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
            prices = self.probe.guide.prices(estimate)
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
