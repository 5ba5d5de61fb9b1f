"""Cuts: linear upper bounds on a maximum, each a lemma proved case by case.

Splitting alone leaves 2^k cases for k maxima; a cut bounds a maximum before it is split.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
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

_MOST_DOMINATING = 3
_HALF = Fraction(1, 2)
_Direction = tuple[tuple[int, ...], tuple[int, ...]]


def dominations(system: System) -> Iterator[Lemma]:
    """t <= a * M + c, where each argument of t is a multiple a of one of M's, plus a constant."""
    holders: dict[_Direction, dict[int, tuple[Term, int]]] = {}
    for term in system.terms:
        for position, form in enumerate(term.arguments if term.pushed_down else ()):
            holders.setdefault(_direction(form), {}).setdefault(term.column, (term, position))
    for term in system.choices:
        matches = [holders.get(_direction(form), {}) for form in term.arguments]
        others = (c for c in min(matches, key=len) if c != term.column)
        for column in islice(others, _MOST_DOMINATING):
            if all(column in match for match in matches):
                yield from _domination(system, term, [match[column] for match in matches])


def _direction(form: Affine) -> _Direction:
    common = math.gcd(*form.weights)
    return form.nodes, tuple(weight // common for weight in form.weights)


def _domination(system: System, term: Term, matched: list[tuple[Term, int]]) -> Iterator[Lemma]:
    other = matched[0][0]
    pairs = [(u, other.arguments[k]) for u, (_, k) in zip(term.arguments, matched, strict=True)]
    factors = {u.terms[u.nodes[0]] / v.terms[v.nodes[0]] for u, v in pairs if u.nodes}
    if len(factors) == 1:
        (factor,) = factors
        offset = max(u.offset - factor * v.offset for u, v in pairs)
        form = Affine.of({other.column: factor, term.column: -1}, offset)
        fact = Fact(f"d{term.node}.{other.node}", form, limits=term.column)
        cases = [combination({other.floors[k].name: factor}) for _, k in matched]
        yield system.lemma(fact, partial(term.by_cases, cases))


def secant(system: System, term: Term, least: Callable[[Affine], Combination]) -> Lemma | None:
    """The chord over max(u, v), from the bounds on u - v that `least` proves."""
    u, v = term.arguments
    gap = combine([(1, u), (-1, v)])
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
