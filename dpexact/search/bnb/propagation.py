"""Lemmas that bound single columns, and so fill the box."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

from ...certificates.claims import Step
from ...model.graph import Affine, combine, unit
from ..facts import NOTHING_PROVED, Bound, Combination, Fact, Lemma, combination
from ..lp.relaxation import Relaxation
from ..lp.safe_bounds import rounded_up
from ..system import System, Term


def forced_cases(system: System) -> Iterator[Lemma]:
    """A maximum with one argument equals it: a split with a single case."""
    for term in system.terms:
        if term.is_nonconvex and len(term.arguments) == 1:
            yield Lemma(term.cases[0], partial(list, [term.split_step()]))


def stated_bounds(relaxation: Relaxation) -> Iterator[Lemma]:
    """Constraints on one column, scaled to the form that the box keeps."""
    system, box = relaxation.system, relaxation.box
    for fact in system.constraints:
        if len(fact.form.nodes) != 1:
            continue
        size = Fraction(abs(fact.form.weights[0]), fact.form.denominator)
        if size == 1 and not fact.equality:
            box.keep(fact)
            continue
        for factor in (1 / size, -1 / size) if fact.equality else (1 / size,):
            name = f"{fact.name}{'+' if factor > 0 else '-'}"
            scaled = Fact(name, combine([(factor, fact.form)]))
            box.keep(scaled)
            yield system.lemma(scaled, combination({fact.name: factor}).steps)


def implied_bounds(relaxation: Relaxation) -> Iterator[Lemma]:
    """Bounds on the variables that only several constraints together imply: an LP for each."""
    system, box = relaxation.system, relaxation.box
    constrained = {column for fact in system.constraints for column in fact.form.nodes}
    for column in sorted(constrained.intersection(range(system.variable_count))):
        for side, sign in ((box.lower, 1), (box.upper, -1)):
            if column not in side:
                proof = relaxation.lower_bound(combine([(sign, unit(column))]))
                yield from _column_bound(relaxation, column, sign, proof.bound, proof.steps)


def term_bounds(relaxation: Relaxation, term: Term) -> Iterator[Lemma]:
    """Interval arithmetic on a maximum, given the box of the columns before it."""
    box = relaxation.box
    some = zip(term.epigraph, term.arguments[:4], strict=False)
    proofs = [box.bound(argument).plus(floor.name) for floor, argument in some]
    best = max([*proofs, _opposite_floors(term)], key=lambda proof: proof.bound)
    yield from _column_bound(relaxation, term.column, 1, best.bound, best.steps)
    ceilings = []
    for argument in term.arguments:
        ceilings.append(box.bound(argument.negated()))
        if ceilings[-1] is NOTHING_PROVED:
            return
    lowest = min(proof.bound for proof in ceilings)
    yield from _column_bound(relaxation, term.column, -1, lowest, partial(term.by_cases, ceilings))


def _opposite_floors(term: Term) -> Combination:
    """max(u, v) is at least a constant where u and v slope in opposite ways, as in abs."""
    if len(term.arguments) != 2 or not all(form.nodes for form in term.arguments):
        return NOTHING_PROVED
    u, v = term.arguments
    first, second = abs(v.weights[0]) * u.denominator, abs(u.weights[0]) * v.denominator
    mixed = combine([(first, u), (second, v)])
    if mixed.nodes:
        return NOTHING_PROVED
    multipliers = {term.epigraph[0].name: first, term.epigraph[1].name: second}
    return Combination(mixed.offset / (first + second), multipliers, first + second)


def _column_bound(
    relaxation: Relaxation, column: int, sign: int, bound: Bound, proof: Callable[[], list[Step]]
) -> Iterator[Lemma]:
    """The lemma sign * z >= bound, put in the box, if the bound is finite."""
    if isinstance(bound, Fraction):
        name = f"{'lo' if sign > 0 else 'hi'}{relaxation.system.nodes[column]}"
        form = Affine.of({column: sign}, rounded_up(-bound))
        fact = Fact(name, form, limits=column if sign < 0 else -1)
        relaxation.box.keep(fact)
        yield relaxation.system.lemma(fact, proof)
