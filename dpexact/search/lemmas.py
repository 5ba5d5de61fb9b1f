"""Upper bounds on maxima. A split alone leaves 2^k cases for k terms; these cut that down."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial

from ..certificates.claims import Step
from ..model.graph import Affine, combine, unit
from .box import rounded_up
from .facts import NOTHING_PROVED, Combination, Fact, Lemma, combination_step
from .relaxation import Relaxation
from .system import System, Term

_MOST_DOMINATING = 3
_Direction = tuple[tuple[int, ...], tuple[int, ...]]


def forced_cases(system: System) -> list[Lemma]:
    """A maximum with one argument equals it: a split with a single case."""
    forced = [term for term in system.terms if term.pushed_up and len(term.arguments) == 1]
    return [Lemma(term.cases[0], partial(_only_split, term)) for term in forced]


def _only_split(term: Term) -> list[Step]:
    return [term.split_step()]


def variable_bounds(relaxation: Relaxation, by_lp: bool) -> Iterator[Lemma]:
    """Fill the box from constraints on one variable, and if asked from LPs for the rest."""
    system, box = relaxation.system, relaxation.box
    for fact in system.constraints:
        if len(fact.form.nodes) != 1:
            continue
        size = Fraction(abs(fact.form.weights[0]), fact.form.denominator)
        for factor in (1 / size, -1 / size) if fact.equality else (1 / size,):
            if factor == 1 and not fact.equality:
                box.keep(fact)
                continue
            scaled = Fact(f"{fact.name}{'+' if factor > 0 else '-'}", combine([(factor, fact.form)]))
            box.keep(scaled)
            yield Lemma(scaled, partial(_by_combination, system, scaled, {fact.name: factor}))
    for column in range(system.variable_count if by_lp and system.constraints else 0):
        for side, sign in ((box.lower, 1), (box.upper, -1)):
            if column not in side:
                proof = relaxation.lower_bound(combine([(sign, unit(column))]))
                if isinstance(proof.bound, Fraction):
                    yield _column_bound(relaxation, column, sign, proof.bound, _steps_of(proof))


def term_bounds(relaxation: Relaxation) -> Iterator[Lemma]:
    """Extend the box to the maxima, by interval arithmetic."""
    box = relaxation.box
    for term in relaxation.system.terms:
        floors = [(f, box.bound(u)) for f, u in zip(term.floors, term.arguments[:4], strict=False)]
        proofs = [_plus(proof, floor.name) for floor, proof in floors]
        best = max([*proofs, _opposite_floors(term)], key=lambda proof: proof.bound)
        if isinstance(best.bound, Fraction):
            yield _column_bound(relaxation, term.column, 1, best.bound, _steps_of(best))
        ceilings = []
        for argument in term.arguments:
            ceilings.append(box.bound(argument.negated()))
            if ceilings[-1] is NOTHING_PROVED:
                break
        lowest = min(proof.bound for proof in ceilings)
        if isinstance(lowest, Fraction):
            yield _column_bound(relaxation, term.column, -1, lowest, partial(_cases, term, ceilings))


def _opposite_floors(term: Term) -> Combination:
    """max(u, v) is at least a constant where u and v slope in opposite ways, as in abs."""
    if len(term.arguments) != 2 or not all(form.nodes for form in term.arguments):
        return NOTHING_PROVED
    u, v = term.arguments
    first, second = abs(v.weights[0]) * u.denominator, abs(u.weights[0]) * v.denominator
    mixed = combine([(first, u), (second, v)])
    if mixed.nodes:
        return NOTHING_PROVED
    multipliers = {term.floors[0].name: first, term.floors[1].name: second}
    return Combination(mixed.offset / (first + second), multipliers, first + second)


def dominations(system: System) -> Iterator[Lemma]:
    """t <= a * M + c, where each argument of t is a multiple a of one of M's, plus a constant."""
    holders: dict[_Direction, dict[int, tuple[Term, int]]] = {}
    for term in system.terms:
        for position, form in enumerate(term.arguments if term.pushed_down else ()):
            holders.setdefault(_direction(form), {}).setdefault(term.column, (term, position))
    for term in system.choices:
        matches = [holders.get(_direction(form), {}) for form in term.arguments]
        others = (c for c in min(matches, key=len) if c != term.column)
        for _, column in zip(range(_MOST_DOMINATING), others, strict=False):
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
        cases = [{"case": 1, other.floors[k].name: factor} for _, k in matched]
        yield Lemma(fact, partial(_by_cases, system, fact, term, [], cases))


def secant(relaxation: Relaxation, term: Term, name: str) -> Lemma | None:
    """The chord over max(u, v), from LP bounds on u - v."""
    u, v = term.arguments
    gap = combine([(1, u), (-1, v)])
    sides = {"low": gap, "high": gap.negated()}
    proofs = {side: relaxation.lower_bound(form) for side, form in sides.items()}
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
    fact = Fact(name, form, limits=term.column)
    ranges = [(Fact(s, combine([(1, sides[s])], reach[s])), proofs[s]) for s in shares]
    cases = [{"case": 1, "high": 1 - slope}, {"case": 1, "low": slope}]
    return Lemma(fact, partial(_by_cases, relaxation.system, fact, term, ranges, cases))


def _column_bound(
    relaxation: Relaxation, column: int, sign: int, bound: Fraction, proof: Callable[[], list[Step]]
) -> Lemma:
    """The lemma sign * z >= bound, put in the box."""
    system = relaxation.system
    name = f"{'lo' if sign > 0 else 'hi'}{system.nodes[column]}"
    form = Affine.of({column: sign}, rounded_up(-bound))
    fact = Fact(name, form, limits=column if sign < 0 else -1)
    relaxation.box.keep(fact)
    return Lemma(fact, lambda: [system.lemma_step(fact), *proof()])


def _steps_of(proof: Combination) -> Callable[[], list[Step]]:
    return lambda: [proof.step()]


def _plus(proof: Combination, name: str) -> Combination:
    return proof._replace(multipliers={**proof.multipliers, name: proof.divisor})


def _cases(term: Term, proofs: list[Combination]) -> list[Step]:
    return [term.split_step("case"), *(_plus(proof, "case").step() for proof in proofs)]


def _by_combination(system: System, fact: Fact, weights: dict[str, Fraction | int]) -> list[Step]:
    return [system.lemma_step(fact), combination_step(weights)]


def _by_cases(
    system: System,
    fact: Fact,
    term: Term,
    helpers: Sequence[tuple[Fact, Combination]],
    cases: Sequence[dict[str, Fraction | int]],
) -> list[Step]:
    steps = [system.lemma_step(fact)]
    for helper, proof in helpers:
        steps += [system.lemma_step(helper), proof.step()]
    return [*steps, term.split_step("case"), *map(combination_step, cases)]
