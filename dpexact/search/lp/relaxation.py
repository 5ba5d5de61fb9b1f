"""A node's LP relaxation, and three ways to an exact bound from it.

Cheapest first: safe bounds from rounded duals, one exact solve of HiGHS's basis, and iterative
refinement.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...exact.linear import Factor, Row, Singular
from ...exact.lp import LinearResult, pin
from ...model.graph import Affine, Point
from ..clock import Clock
from ..facts import NOTHING_PROVED, Bound, Combination, Fact, Scope
from ..floats import FloatArray, FloatSystem, FloatTerms
from ..parameters import SMALL
from ..system import System, Term
from .interface import LPInterface, LPSolution
from .refinement import ExactSolver
from .running import is_large
from .safe_bounds import Box

_FINE = 60  # bits of the multipliers, where a row's large coefficients spoil the usual rounding
_PLAIN_ATTEMPTS = 3  # at one LP, after which the batches of admitted rows double


@dataclass
class Exact:
    result: LinearResult
    proof: Combination
    upper_duals: Counter[int]  # by column, the multipliers on its upper limits


class Relaxation:
    def __init__(self, system: System, clock: Clock) -> None:
        self.system, self.clock = system, clock
        self.box = Box()
        self.derived: list[Fact] = []
        self.lp = LPInterface(system.size, clock)
        if system.integers:
            self.lp.tighten_tolerances()
        self._facts = list(system.constraints)
        self._wide = [term for term in system.terms if term.is_wide and term.is_convex]
        narrow = clock.paced(term for term in system.terms if not term.is_wide)
        self._facts += [fact for term in narrow for fact in term.epigraph]
        self.lp.add(self._facts)
        # Few arguments of a wide maximum ever bind, so HiGHS gets them as they are violated.
        self._waiting = [fact for term in self._wide for fact in term.epigraph]
        self._facts += self._waiting
        if self._wide:
            self._arguments = FloatTerms(self._wide, system.size)
            self._owners = self._arguments.columns.repeat(np.diff(self._arguments.starts))
            self._batches = [_batches(term) for term in self._wide]
            self._absent = np.ones(len(self._waiting), bool)
            self.lp.faithful &= self._arguments.rows.faithful
            self._admit(self._arguments.rows.constants, -math.inf, 3)
        self._exact_basis: list[Fact] = []
        self._exact_facts: list[Fact] = []
        self._solver = ExactSolver(system.size, clock)
        if system.start is not None and is_large(len(self.lp.rows)):
            self.lp.start = FloatSystem(system).of_point(system.start)

    def add(self, facts: Sequence[Fact]) -> None:
        """Proved facts that hold throughout the search."""
        self.derived += facts
        self._facts += facts
        self.lp.add(facts)

    def remove(self, names: Collection[str]) -> None:
        """Take out rows that are of no use to the LP. They still hold."""
        self.derived = [fact for fact in self.derived if fact.name not in names]
        self._facts = [fact for fact in self._facts if fact.name not in names]
        self.lp.remove(names)

    def facts(self) -> list[Fact]:
        return [*self._facts, *self.lp.scope]

    def enter(self, scope: Scope) -> None:
        self.lp.enter(scope)

    def solve(self, objective: Affine, enough: float = math.inf) -> LPSolution:
        """Solve in floats. Rows still waiting do not matter once the value reaches `enough`."""
        attempt = 0
        while True:
            solution, attempt = self.lp.solve(objective, enough), attempt + 1
            if not self._wide or solution.value >= enough or not self._tighten(solution, attempt):
                return solution

    def quick_proof(self, solution: LPSolution, objective: Affine, target: Bound) -> Combination:
        """A bound that needs no pivots. It may fall short of the target."""
        proof = self.safe_bound(solution, objective, target)
        if solution.status == "optimal" and (proof.bound < target or proof is NOTHING_PROVED):
            return self._basis_proof(objective)
        return proof

    def safe_bound(self, solution: LPSolution, objective: Affine, target: Bound) -> Combination:
        """From rounded multipliers and the box alone."""
        if self.system.size <= SMALL or not (self.box.lower or self.box.upper):
            return NOTHING_PROVED
        box, weighted = self.box.within(self.lp.scope), self.lp.multipliers(solution)
        if solution.status == "infeasible":
            return box.refute(weighted or self._crossed_bounds(box))
        proof = box.bound(objective, weighted)
        is_short = proof is not NOTHING_PROVED and proof.bound < target < solution.value
        return box.bound(objective, weighted, _FINE) if is_short else proof

    def _crossed_bounds(self, box: Box) -> list[tuple[Fact, float]]:
        """HiGHS gives no multipliers where a lower bound is above an upper one."""
        crossed = np.flatnonzero(self.lp.limits[0::2] + self.lp.limits[1::2] < 0).tolist()
        return [(box.lower[column], 1.0) for column in crossed if column in box.lower]

    def exact(self, objective: Affine) -> Exact:
        facts = self.facts()
        positions = {fact.name: position for position, fact in enumerate(facts)}
        proposed = self.lp.basis() if self.lp.faithful or not self._exact_basis else []
        start = [positions[f.name] for f in proposed or self._exact_basis if f.name in positions]
        rows = [fact.row for fact in self.clock.paced(facts)]
        expected = self.lp.status if self.lp.faithful else "unknown"
        self._exact_facts = facts
        result = self._solver.minimize(_row(objective), rows, start, expected)
        self._exact_basis = [facts[position] for position in result.basis]
        if result.status == "unbounded":
            return Exact(result, NOTHING_PROVED, Counter())
        bound = math.inf if result.status == "infeasible" else result.value / objective.denominator
        weights = [(facts[k], weight) for k, weight in result.multipliers.numerators.items()]
        divisor = result.multipliers.denominator * objective.denominator
        upper_duals: Counter[int] = Counter()
        for fact, weight in weights:
            upper_duals[fact.limits] += weight * fact.form.denominator
        return Exact(result, from_rows(bound, weights, divisor), upper_duals)

    def points_passed(self) -> Iterator[Point]:
        """After a stop: the last LP's vertices, newest first. They need not be feasible."""
        count = self.system.variable_count
        for vertex in reversed(self._solver.trail.points):
            yield vertex.fractions(count)
        if len(floats := self.lp.solution("optimal").point):
            yield tuple(map(Fraction, floats[:count].tolist()))

    def bounds_passed(self, objective: Affine) -> Iterator[Combination]:
        """After a stop in an LP with this objective: what its multipliers prove, cheapest first."""
        facts = self._exact_facts
        for value, multipliers in self._solver.trail.bounds:
            weights = [(facts[k], weight) for k, weight in multipliers.numerators.items()]
            divisor = multipliers.denominator * objective.denominator
            yield from_rows(value / objective.denominator, weights, divisor)
        if (solution := self.lp.solution("optimal")).status == "optimal":
            yield self.box.bound(objective, self.lp.multipliers(solution))
            yield self._basis_proof(objective)

    def lower_bound(self, objective: Affine) -> Combination:
        """A proved bound that is close to the best one, where there is any."""
        solution = self.solve(objective)
        if self.lp.faithful and solution.status == "unbounded":
            return NOTHING_PROVED
        if self.lp.faithful and solution.status != "unknown":
            proof = self.quick_proof(solution, objective, -math.inf)
            if proof is not NOTHING_PROVED:
                return proof
        return self.exact(objective).proof

    def _basis_proof(self, objective: Affine) -> Combination:
        facts, tick = self.lp.basis(), self.clock.tick
        rows = [fact.row for fact in facts]
        try:
            if len(rows) != self.system.size:
                kept, missing = Factor(rows, self.system.size, tick).independent()
                facts = [facts[position] for position in kept]
                rows = [*(fact.row for fact in facts), *map(pin, missing)]
            duals, denominator = Factor(rows, self.system.size, tick).express(_row(objective))
        except Singular:
            return NOTHING_PROVED
        weights = [(fact, dual) for fact, dual in zip(facts, duals, strict=False) if dual]
        if any(duals[len(facts) :]) or any(y < 0 and not fact.equality for fact, y in weights):
            return NOTHING_PROVED
        total = objective.constant * denominator - sum(y * f.form.constant for f, y in weights)
        divisor = denominator * objective.denominator
        return from_rows(Fraction(total, divisor), weights, divisor)

    def _tighten(self, solution: LPSolution, attempt: int) -> bool:
        """Give HiGHS the waiting rows that cut off its answer; False if there are none."""
        rows, vector = self._arguments.rows, solution.point
        if not len(vector):
            return solution.status == "unbounded" and self._admit(
                rows.constants, -math.inf, 8, attempt
            )
        arguments = rows.values(vector) if solution.status == "optimal" else rows.slopes(vector)
        return self._admit(arguments - vector[self._owners], 1e-9, 1, attempt)

    def _admit(
        self, violations: FloatArray, threshold: float, batches: int, attempt: int = 0
    ) -> bool:
        chosen: list[int] = []
        violations = np.where(self._absent, violations, -math.inf)
        if not violations.max() > threshold:
            return False
        for position, (least, most) in enumerate(self._batches):
            own = self._arguments.of(position, violations)
            batch = min(most, least << max(0, attempt - _PLAIN_ATTEMPTS))
            worst = np.argsort(-own, kind="stable")[: batches * batch]
            # Short rows may each cut off one answer alone, so then more than the violated come in.
            is_wanted = own[worst] > (threshold if batch == least else -math.inf)
            chosen += (worst[is_wanted] + self._arguments.starts[position]).tolist()
        self._absent[chosen] = False
        self.lp.add([self._waiting[position] for position in chosen])
        return True


def _batches(term: Term) -> tuple[int, int]:
    """How many of a maximum's rows to admit at first, and how many a vertex could need."""
    longest = max(len(form.nodes) for form in term.arguments[:16])
    return longest + 1, len(set().union(*(form.nodes for form in term.arguments))) + 1


def _row(objective: Affine) -> Row:
    return Row(objective.nodes, objective.weights, objective.constant)


def from_rows(bound: Bound, weights: list[tuple[Fact, int]], divisor: int) -> Combination:
    """From multiples of the facts' integer rows to multiples of the facts themselves."""
    shared = math.gcd(divisor, *(fact.form.denominator for fact, _ in weights))
    scaled = {fact.name: weight * (fact.form.denominator // shared) for fact, weight in weights}
    return Combination(bound, scaled, divisor // shared)
