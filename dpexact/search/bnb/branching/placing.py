"""Branching on a rank: whether one argument is among those that hold it."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from ....exact.linear import Vector
from ....model.graph import Affine, unit
from ...facts import Fact, Scope
from ...floats import FloatArray, FloatRows
from ...lp.interface import LPSolution
from ...ranks import Parting
from ..nodes import Disjunction, Node
from ..solver import BranchingRule, Solver


class Placing(BranchingRule):
    """Takes the rank that is furthest from its true value in the LP's solution, and places the
    argument that is most likely to be spare."""

    name = "placing"

    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        size = self.system.size
        self._rows = [FloatRows(each.term.arguments, size) for each in self.system.partings]

    def applies(self) -> bool:
        return bool(self.system.partings)

    def apply(self, node: Node, lp: LPSolution) -> Disjunction | None:
        if not len(lp.point):
            return None
        best, found = 0.0, None
        for parting, rows in zip(self.system.partings, self._rows, strict=True):
            values = rows.values(lp.point) if lp.status == "optimal" else rows.slopes(lp.point)
            error, index = _misplaced(parting, node.scope, values, lp.point[parting.term.column])
            if error > best:
                best, found = error, _disjunction(parting, index)
        return found


def _misplaced(
    parting: Parting, scope: Scope, values: FloatArray, height: float
) -> tuple[float, int]:
    """How far the rank's `height` is past the best that placing the open arguments could give,
    and the open argument that would hold it back most."""
    spare, binding = parting.placed(scope)
    lacking = parting.needed - len(binding)
    if not lacking or len(spare) == parting.spare:
        return 0.0, 0
    signed = parting.sign * values
    signed[spare + binding] = np.inf
    order = np.argsort(signed, kind="stable")[: len(values) - len(spare) - len(binding)]
    if parting.term.is_sum:
        error = values[binding].sum() + signed[order[:lacking]].sum() - height
    else:
        error = signed[order[lacking - 1]] - parting.sign * height
    return (float(error) if error > 1e-7 * (1 + abs(height)) else 0.0), int(order[-1])


def exact_placing(
    parting: Parting, scope: Scope, point: Vector, ray: Vector | None
) -> Disjunction | None:
    """The same in exact arithmetic. None if the LP gains nothing by misplacing the rank, at the
    point or along the ray."""
    spare, binding = parting.placed(scope)
    lacking, term = parting.needed - len(binding), parting.term
    if not lacking or len(spare) == parting.spare:
        return None

    def along(form: Affine) -> tuple[Fraction, Fraction]:
        row = Fact("", form).row
        value = row.dot(point.numerators) + row.constant * point.denominator
        slope = row.dot(ray.numerators) if ray else 0
        scale = parting.sign * form.denominator
        return Fraction(slope, scale), Fraction(value, scale)

    pairs, (slope, height) = [*map(along, term.arguments)], along(unit(term.column))
    free = sorted(set(range(len(pairs))).difference(spare, binding), key=pairs.__getitem__)
    if term.is_sum:
        chosen = [pairs[i] for i in (*binding, *free[:lacking])]
        holds = sum(s for s, _ in chosen) <= slope and sum(v for _, v in chosen) <= height
    else:
        free.sort(key=lambda i: pairs[i][0] > slope or pairs[i][1] > height)
        holds = pairs[free[lacking - 1]][0] <= slope and pairs[free[lacking - 1]][1] <= height
    return None if holds else _disjunction(parting, free[-1])


def _disjunction(parting: Parting, index: int) -> Disjunction:
    """The spare case goes first: leaving out the worst arguments leads to good points."""
    order = (1, 0) if parting.sign > 0 else (0, 1)
    return Disjunction(parting.step(index), parting.cases(index), order)
