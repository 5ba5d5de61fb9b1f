"""Depth-first branch and bound. FloatArray choose the splits; only exact bounds close a case."""

from __future__ import annotations

import contextlib
import math
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...exact.linear import Vector
from ..clock import Stop
from ..facts import Combination, Fact, Scope, Subtree
from ..floats import FloatArray, FloatTerms
from ..incumbent import Incumbent, Unbounded
from ..lp.interface import LPSolution
from ..lp.relaxation import Relaxation
from ..parameters import FEW_BITS
from ..system import Term
from .heuristics.descent import Descent
from .implications import Implications
from .sharpness import Sharpness


class Split(NamedTuple):
    term: Term
    order: list[int]  # the cases, most promising first


class Splitter:
    def __init__(self, relaxation: Relaxation, incumbent: Incumbent) -> None:
        self.relaxation, self.incumbent = relaxation, incumbent
        self.system, self.clock = relaxation.system, relaxation.clock
        self.choices = FloatTerms(self.system.nonconvex, self.system.size)
        self._place = {term.column: k for k, term in enumerate(self.system.nonconvex)}
        self.sharpness: Sharpness | None = None
        self._descends = self.system.leaf_bits > FEW_BITS

    @cached_property
    def descent(self) -> Descent:
        return Descent(self.relaxation, self.choices, self.incumbent)

    @cached_property
    def _implications(self) -> Implications:
        return Implications(self.system)

    def explore(self, root: Subtree, budget: int, until: float = math.inf) -> list[Subtree]:
        """Search for a budget of nodes, or until a time on the clock. Returns what is left."""
        stack = [root]
        with contextlib.suppress(Stop):
            while stack and budget > 0 and self.clock.elapsed() < until:
                node = stack[-1]
                outcome = self._visit(node)
                stack.pop()
                budget -= 1
                self.clock.nodes += 1
                if isinstance(outcome, Combination):
                    node.entries = [*outcome.steps()]
                    continue
                term = outcome.term
                children, node.entries = [], [term.split_step()]
                for case in term.cases:
                    scope, lemmas = self._implications.extended(node.scope, case)
                    children.append(Subtree(scope, node.fallback))
                    node.entries += [*lemmas, children[-1]]
                stack += [children[case] for case in reversed(outcome.order)]
        if stack and stack[0] is not root:
            self._prove_parents(stack)
        return stack

    def _visit(self, node: Subtree) -> Combination | Split:
        if self.incumbent.closes(node.bound):
            return node.fallback
        relaxation, incumbent, objective = self.relaxation, self.incumbent, self.system.objective
        if self.sharpness and node.scope:
            proof = self.sharpness.bound(relaxation, node.scope[0], incumbent.target)
            if incumbent.closes(proof.bound):
                return proof
        estimate = self.estimate(node.scope)
        is_open = estimate.status == "optimal" and estimate.value < incumbent.target
        if is_open and self._descends and self.descent.looks_better(estimate.point):
            self.descent.start_from(estimate.point)
            estimate = self.estimate(node.scope)
        elif estimate.status == "unbounded" and self._descends and self._follow(estimate.point):
            estimate = self.estimate(node.scope)
        if estimate.value >= incumbent.target and estimate.duals is not None:
            proof = relaxation.quick_proof(estimate, objective, incumbent.goal)
            if incumbent.closes(proof.bound):
                return proof
        elif relaxation.lp.faithful and (split := self._choose(estimate, node.scope)):
            return split
        return self._settle(node.scope)

    def _follow(self, ray: FloatArray) -> bool:
        """Descend from a step along the ray, if that looks better; and say whether it did."""
        if self.incumbent.point is None or not ray.any():
            return False
        point = self.descent.floats.of_point(self.incumbent.point) + ray / np.abs(ray).max()
        if is_better := self.descent.looks_better(point):
            self.descent.start_from(point)
        return is_better

    def estimate(self, scope: Scope) -> LPSolution:
        self.relaxation.enter(scope)
        return self.relaxation.estimate(self.system.objective, self.incumbent.target)

    def _unsplit(self, scope: Scope) -> FloatArray:
        unsplit = np.ones(len(self._place))
        unsplit[[self._place[fact.limits] for fact in scope]] = 0
        return unsplit

    def _choose(self, estimate: LPSolution, scope: Scope) -> Split | None:
        """The maximum whose overshoot costs the bound most, if any overshoots."""
        choices, vector = self.choices, estimate.point
        if not self._place or estimate.status not in ("optimal", "unbounded"):
            return None
        unsplit = self._unsplit(scope)
        if not len(vector):
            if not unsplit.any():
                return None
            return self._split(int(np.argmax(unsplit)), self.arguments_at_incumbent())
        is_ray = estimate.status == "unbounded"
        arguments = choices.rows.slopes(vector) if is_ray else choices.rows.values(vector)
        heights = vector[choices.columns]
        excess = (heights - choices.largest(arguments)) * unsplit
        excess[excess <= 1e-7 * (1 + np.abs(heights))] = 0
        if not excess.any():
            return None
        if is_ray:
            return self._split(int(np.argmax(excess)), self.arguments_at_incumbent())
        prices = self.relaxation.lp.prices(estimate)[choices.columns]
        scores = excess * prices
        is_priced = scores.max() > self.system.margin(0, 1e-9)
        return self._split(int(np.argmax(scores if is_priced else excess > 0)), arguments)

    def arguments_at_incumbent(self) -> FloatArray:
        if self.incumbent.point is None or not self._descends:
            return self.choices.rows.constants
        return self.choices.rows.values(self.descent.floats.of_point(self.incumbent.point))

    def _split(self, position: int, arguments: FloatArray) -> Split:
        order = np.argsort(-self.choices.of(position, arguments), kind="stable")
        return Split(self.system.nonconvex[position], order.tolist())

    def _settle(self, scope: Scope) -> Combination | Split:
        """Solve exactly; then the case is closed, or a maximum truly overshoots."""
        exact = self.relaxation.exact(self.system.objective)
        result, count = exact.result, self.system.variable_count
        if exact.proof.bound < self.incumbent.value:
            self.incumbent.offer(result.point.fractions(count))
        if self.incumbent.closes(exact.proof.bound):
            return exact.proof
        ray = result.ray if result.status == "unbounded" else None
        splits = []
        for term in (self.system.nonconvex[k] for k in np.flatnonzero(self._unsplit(scope))):
            gaps = [_gap(case, result.point, ray) for case in term.cases]
            if not any(min(gap) >= 0 for gap in gaps):
                order = sorted(range(len(gaps)), key=gaps.__getitem__, reverse=True)
                splits.append((-gaps[order[0]][1] * exact.prices[term.column], Split(term, order)))
        if not splits:
            raise Unbounded(result.point.fractions(count), result.ray.fractions(count))
        return max(splits, key=lambda scored: scored[0])[1]

    def _prove_parents(self, unfinished: list[Subtree]) -> None:
        """Give each unfinished case the bound of its parent, as far as time allows."""
        relaxation, parent = self.relaxation, None
        with contextlib.suppress(Stop), self.clock.grace():
            for node in unfinished:
                if parent != node.scope[:-1]:
                    parent = node.scope[:-1]
                    relaxation.enter(parent)
                    proof = relaxation.lower_bound(self.system.objective)
                node.improve(proof)


def _gap(case: Fact, point: Vector, ray: Vector | None) -> tuple[Fraction, Fraction]:
    """The case's slope along the ray and its value at the point, each up to a positive factor."""
    row, scale = case.row, case.form.denominator
    value = row.dot(point.numerators) + row.constant * point.denominator
    slope = row.dot(ray.numerators) if ray else 0
    return Fraction(slope, scale), Fraction(value, scale)
