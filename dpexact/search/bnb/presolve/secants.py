"""Secant cuts: where u - v is bounded, max(u, v) lies below its chord over that range.

This is the triangle relaxation of a ReLU, for any maximum of two arguments.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from ....certificates.claims import Step
from ....model.graph import Affine, combine, unit
from ...facts import Combination, Fact, Lemma, combination
from ...lp.safe_bounds import Box, rounded_up
from ...parameters import MOST_FOR_LPS
from ...system import System, Term
from ..solver import Presolver

_MOST_ROWS_TRIED = 4
_LONGEST_ROW = 200
_LEAST_GAIN = Fraction(1, 50)  # of the length of the chord


class _Reach(NamedTuple):
    """A side of the chord's range: form + length + factor * slack >= 0, by `proof`."""

    form: Affine
    length: Fraction
    proof: Combination
    slack: tuple[Fraction, Fact] | None = None


class Secants(Presolver):
    """The chord over max(u, v), from the range of u - v over the LP under the cutoff."""

    name = "secants"

    def applies(self) -> bool:
        return len(self.system.nonconvex) > 1

    def apply(self) -> bool:
        solver, relaxation = self.solver, self.relaxation
        if solver.open_root() is None:
            return False
        if len(self.system.nonconvex) > MOST_FOR_LPS:
            return solver.add_rows(self._secants(relaxation.box.bound))
        solver.enter_cutoff()
        # Each goes in at once, so that it sharpens those after it.
        return sum(solver.add_rows([cut]) for cut in self._secants(relaxation.lower_bound)) > 0

    def _secants(self, least: Callable[[Affine], Combination]) -> Iterator[Lemma]:
        for term in self.system.nonconvex:
            self.clock.tick()
            if len(term.arguments) == 2 and (reaches := _reaches(term, least)):
                yield _chord(self.system, term, f"k{term.node}", reaches)


class RowSecants(Presolver):
    """Secants over the shorter range that holds where a constraint is tight."""

    name = "secants along rows"

    def applies(self) -> bool:
        return len(self.system.nonconvex) > 1

    def apply(self) -> bool:
        return self.solver.add_rows(
            self.clock.paced(_row_secants(self.system, self.relaxation.box))
        )


def _row_secants(system: System, box: Box) -> Iterator[Lemma]:
    """Each chord is raised by the constraint's slack, so that it holds elsewhere too.

    Under x + y >= 10, with x and y in [0, 40], x is at most 10 plus the slack. These are the
    flow cover cuts of integer programming, for a single term.
    """
    rows: dict[int, list[tuple[Fraction, Fact]]] = defaultdict(list)
    for fact in system.constraints:
        if 1 < len(fact.form.nodes) <= _LONGEST_ROW and not fact.equality:
            for column, weight in fact.form.terms.items():
                rows[column].append((weight, fact))
    for term in system.nonconvex if rows else ():
        reaches = _reaches(term, box.bound) if len(term.arguments) == 2 else {}
        for side, (form, length, _, _) in reaches.items() if len(reaches) == 2 else ():
            span = reaches["low"].length + reaches["high"].length
            factors = ((-w / a, row) for c, w in form.terms.items() for a, row in rows[c])
            tried = [(factor, row) for factor, row in factors if factor > 0][:_MOST_ROWS_TRIED]
            for number, (factor, row) in enumerate(tried if 0 < length < span else ()):
                proof = box.bound(combine([(1, form), (factor, row.form)]))
                if length + proof.bound > _LEAST_GAIN * span:
                    shorter = _Reach(form, rounded_up(-Fraction(proof.bound)), proof, (factor, row))
                    name = f"k{term.node}.{side}{number}"
                    yield _chord(system, term, name, {**reaches, side: shorter})


def _reaches(term: Term, least: Callable[[Affine], Combination]) -> dict[str, _Reach]:
    forms = {"low": term.lead(), "high": term.lead(1, 0)}
    proofs = {side: least(form) for side, form in forms.items()}
    return {
        side: _Reach(forms[side], rounded_up(-proof.bound), proof)
        for side, proof in proofs.items()
        if isinstance(proof.bound, Fraction)
    }


def _chord(system: System, term: Term, name: str, reaches: dict[str, _Reach]) -> Lemma:
    low, high = reaches.get("low"), reaches.get("high")
    if high is None or (low is not None and low.length <= 0):
        slope = Fraction(1)
    elif low is None or high.length <= 0:
        slope = Fraction(0)
    else:
        slope = Fraction(round(4096 * high.length / (high.length + low.length)), 4096)
    shares = {"high": 1 - slope, "low": slope}  # the first serves the case of u, the second of v
    used = {side: reaches[side] for side, share in shares.items() if share}
    offset = max(Fraction(0), *(shares[side] * reach.length for side, reach in used.items()))
    slacks = {s: (shares[s] * r.slack[0], r.slack[1]) for s, r in used.items() if r.slack}
    parts = [(slope, term.arguments[0]), (1 - slope, term.arguments[1])]
    parts += [(factor, row.form) for factor, row in slacks.values()]
    form = combine([*parts, (-1, unit(term.column))], offset)

    def proof() -> list[Step]:
        steps = []
        for side, reach in used.items():
            raised = [(reach.slack[0], reach.slack[1].form)] if reach.slack else []
            within = Fact(side, combine([(1, reach.form), *raised], reach.length))
            steps += system.lemma(within, reach.proof.steps).steps()
        cases = [
            {side: share} | {row.name: f for other, (f, row) in slacks.items() if other != side}
            for side, share in shares.items()
        ]
        return steps + term.by_cases([*map(combination, cases)])

    return system.lemma(Fact(name, form, limits=term.column), proof)
