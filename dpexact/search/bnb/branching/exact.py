"""The last rule: solve the LP exactly. Then the node closes, or a candidate is truly violated."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from ....exact.linear import Vector
from ....model.graph import Affine, unit
from ...facts import Fact
from ...floats import FloatArray
from ...lp.interface import LPSolution
from ...lp.relaxation import Exact
from ...parameters import WIDE_RANGE
from ..candidates import integer_disjunction
from ..nodes import Disjunction, Node
from ..solver import BranchingRule
from .lattice import Lattice
from .placing import exact_placing

# Branchings on wide integers, beyond two for each, before a path counts as adrift. In a finite box
# the tree ends anyway, and ordinary deep paths must not pay for an exact LP at each node.
_PATIENCE, _PATIENCE_IN_A_BOX = 4, 50


class ExactBranching(BranchingRule):
    name = "exact LP"

    def is_adrift(self, node: Node) -> bool:
        """Whether branching on single integers may be creeping along a long, thin region."""
        if node.drift <= _PATIENCE:
            return False
        ranges = self._ranges()
        patience = _PATIENCE if math.inf in ranges else _PATIENCE_IN_A_BOX
        return bool(0 < 2 * (ranges > WIDE_RANGE).sum() < node.drift - patience)

    def apply(self, node: Node, lp: LPSolution) -> Disjunction | None:
        """None only if the node is closed."""
        incumbent, count = self.incumbent, self.system.variable_count
        self.relaxation.enter(node.scope)
        exact = self.relaxation.exact(self.system.objective)
        point, is_unbounded = exact.result.point, exact.result.status == "unbounded"
        node.improve(exact.proof)
        while True:
            if node.bound < incumbent.value:
                incumbent.offer(point.fractions(count))
            if node.bound >= incumbent.goal:
                return None
            if split := self._split(node, exact, point):
                return split
            fractional = [
                j for j in self.system.integers if point.numerators[j] % point.denominator
            ]
            if not fractional and is_unbounded:
                incumbent.offer_ray(point.fractions(count), exact.result.ray.fractions(count))
                return None
            is_adrift = self.is_adrift(node)
            if fractional and not (is_adrift and math.inf in self._ranges()):
                column = max(fractional, key=lambda j: _fractionality(point, j))
                across = self._across(point) if is_adrift else None
                return self._between(across or unit(column), point, node)
            # With a value to beat, only the directions in which the objective does not rise count.
            cutoff = [incumbent.cutoff] if incumbent.cutoff and not is_unbounded else []
            lattice = Lattice(self.system, [*self.relaxation.facts(), *cutoff], self.clock)
            point = exact.result.point
            if form := lattice.fractional_form(point):
                return self._between(form, point, node)
            point = lattice.rounded(point)

    def _ranges(self) -> FloatArray:
        limits, integers = self.solver.limits(), self.solver.candidates.integers
        return np.asarray(limits[2 * integers] + limits[2 * integers + 1])

    def _across(self, point: Vector) -> Affine | None:
        """A whole form across a thin region in a finite box, whose far walls count as none."""
        near = [Fact("", self.system.objective.negated())]
        for fact in self.relaxation.facts():
            reach = WIDE_RANGE * max(map(abs, fact.form.weights), default=0) - fact.form.constant
            if fact.row.dot(point.numerators) <= reach * point.denominator:
                near.append(fact)
        return Lattice(self.system, near, self.clock).fractional_form(point)

    def _between(self, form: Affine, point: Vector, node: Node) -> Disjunction:
        value = Fact("", form).row.dot(point.numerators) // point.denominator
        return integer_disjunction(self.system, form._replace(constant=-value - 1), node.scope)

    def _split(self, node: Node, exact: Exact, point: Vector) -> Disjunction | None:
        """On the maximum whose overshoot costs most, at the point or along the LP's ray.

        If there is none, on a rank.
        """
        ray = exact.result.ray if exact.result.status == "unbounded" else None
        done, splits = {fact.limits for fact in node.scope if fact.mirror}, []
        for term in (term for term in self.system.nonconvex if term.column not in done):
            gaps = [_gap(case, point, ray) for case in term.cases]
            if not any(min(gap) >= 0 for gap in gaps):
                order = sorted(range(len(gaps)), key=gaps.__getitem__, reverse=True)
                cost = -gaps[order[0]][1] * exact.upper_duals[term.column]
                splits.append((cost, Disjunction(term.split_step(), term.cases, order)))
        if splits:
            return max(splits, key=lambda scored: scored[0])[1]
        placings = (exact_placing(each, node.scope, point, ray) for each in self.system.partings)
        return next(filter(None, placings), None)


def _fractionality(point: Vector, column: int) -> int:
    remainder = point.numerators[column] % point.denominator
    return min(remainder, point.denominator - remainder)


def _gap(case: Fact, point: Vector, ray: Vector | None) -> tuple[Fraction, Fraction]:
    """The case's slope along the ray and its value at the point, each up to a positive factor."""
    row, scale = case.row, case.form.denominator
    value = row.dot(point.numerators) + row.constant * point.denominator
    slope = row.dot(ray.numerators) if ray else 0
    return Fraction(slope, scale), Fraction(value, scale)
