"""From enclosures to a bound on the objective over each box.

The bound is the minimum of a Lagrangian: a *mix* of the objective and the constraints, substituted
back. Any multipliers and any floors give a valid bound, so a few primal-dual steps (Chambolle and
Pock's) improve both, for all the boxes at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from ..facts import Fact
from ..floats import FloatArray
from ..ranks import WHOLE
from ..system import System
from .boxes import NEARLY_FAR, ROUNDING
from .forms import Forms
from .linear_bounds import Enclosures
from .ranks import RankLayer

_ALL = slice(None)
_MOST_ALONE = 6  # constraints that are tried by themselves in each box


class Goals:
    """The objective, and then forms that are positive only where a constraint fails."""

    def __init__(self, system: System, constraints: Sequence[Fact]) -> None:
        self.multiples = [(fact, 1) for fact in constraints]
        self.multiples += [(fact, -1) for fact in constraints if fact.equality]
        failures = [f.form.negated() if sign > 0 else f.form for f, sign in self.multiples]
        self._exact = [system.objective, *failures]
        self.forms = Forms(self._exact, system.size)
        self.has_objective = bool(system.objective.nodes)

    def weight(self, column: int, mix: FloatArray) -> Fraction:
        """The exact weight of a column in a mix of the goals."""
        parts = zip(mix.tolist(), self._exact, strict=True)
        return sum((Fraction(m) * f.terms.get(column, 0) for m, f in parts if m), Fraction(0))


@dataclass
class Bounds:
    """For each box on the last axis."""

    bound: FloatArray  # +inf if the box holds no feasible point
    score: FloatArray  # positive if the box is closed, and lower the further it is from that
    error: FloatArray  # what the bound gives away to rounding
    mix: FloatArray  # of the goals; the objective's weight is 1, or 0 to show that none is feasible
    share: FloatArray  # the floors that go with the mix
    point: FloatArray = field(init=False)  # where the relaxation is low
    losses: FloatArray = field(init=False)  # how much of the bound each coordinate's width costs

    def keep_better(self, other: Bounds) -> None:
        is_better = np.where(
            other.bound == self.bound, other.score > self.score, other.bound > self.bound
        )
        for name in ("bound", "score", "error", "mix", "share"):
            np.copyto(getattr(self, name), getattr(other, name), where=is_better)


class Lagrangian:
    def __init__(self, goals: Goals, found: Enclosures, target: float) -> None:
        self.goals, self.found, self.boxes = goals, found, found.boxes
        self.middle, self.half = self.boxes.middle, self.boxes.half
        # Without a level to beat, the objective takes no part in the mix.
        self.has_level = goals.has_objective and target < np.inf
        self.levels = np.zeros((goals.forms.count, 1))
        self.levels[0] = target if self.has_level else 0
        self.errors = ROUNDING * (goals.forms.absolute @ found.sizes)
        functions = goals.forms.intervals(found.functions)
        self.lowest = self.boxes.least(functions[:, 0]) - self.errors
        # A constraint that holds throughout a box is left out of its mix.
        self.takes_part = self.boxes.least(-functions[:, 1]) < 0
        self.takes_part[0] = self.has_level
        self.takes_part[0] |= ~self.takes_part.any(axis=0)
        # About how far each goal varies over the box, which puts them all on one scale.
        spans = (np.abs(functions[:, :, :-1]) * self.half).sum(axis=2).mean(axis=1)
        gaps = (functions[:, 1, -1] - functions[:, 0, -1]).clip(0, None)
        self.spans = spans + np.where(gaps < NEARLY_FAR, gaps / 8, 0) + self.errors + 1e-300

    def solve(self, steps: int) -> Bounds:
        found, alone = self.found, np.zeros_like(self.lowest)
        alone[0] = 1
        best, weights, slopes = self.evaluate(alone)
        portions = self.takes_part / self.takes_part.sum(axis=0)
        if self.takes_part[1:].any():
            leading = self._try_alone(best)
            portions = 0.1 * portions + 0.9 * (alone if self.has_level else leading)
            latest, weights, slopes = self.evaluate(portions / self.spans)
            best.keep_better(latest)
        start, place = found.share, np.zeros_like(self.middle)
        share, steepness = start.copy(), np.abs(found.slopes) * (found.reach > 0)[:, None]
        for _ in range(steps):
            if (best.score > 0).all():
                break
            # A step downhill in the point, and then uphill in the floors and the multipliers.
            rates = np.einsum("tb,tjb->jb", weights.clip(0, None), steepness) + np.abs(slopes) / 2
            before, place = place, (place - slopes / (rates + 1e-300)).clip(-1, 1)
            ahead = self.middle + self.half * (2 * place - before)
            columns, leads = self._relaxed(self.boxes.points(ahead), weights)
            moves = (weights > 0) & (found.reach > 0)
            share = (share + moves * 2 * leads / (found.reach + ~moves)).clip(0, 1)
            found.share = np.round(share * WHOLE) / WHOLE
            gains = (self.goals.forms.plain @ columns - self.levels) / self.spans
            portions = _onto_simplex(np.where(self.takes_part, portions + gains / 2, -np.inf))
            latest, weights, slopes = self.evaluate(portions / self.spans)
            best.keep_better(latest)
        found.share = start
        best.point = self.boxes.points(self.middle + self.half * place)
        best.losses = self._losses(weights, steepness)
        return best

    def _try_alone(self, best: Bounds) -> FloatArray:
        """One constraint may close a box by itself. Returns the mix of the one that is nearest."""
        goals = np.arange(len(self.lowest))[:, None]
        nearest, leading = np.full(len(self.boxes), -np.inf), (goals == 0) * 1.0
        likely = np.where(self.takes_part, self.lowest / self.spans, -np.inf)[1:]
        count = min(_MOST_ALONE, self.takes_part[1:].sum(axis=0).max())
        for rows in np.argsort(-likely, axis=0)[:count]:
            single = (goals == rows + 1) * 1.0
            latest = self.evaluate(single)[0]
            best.keep_better(latest)
            nearness = latest.score / (single * self.spans).sum(axis=0)
            leading = np.where(nearness > nearest, single, leading)
            nearest = np.maximum(nearness, nearest)
        return np.asarray(leading)

    def evaluate(self, mix: FloatArray) -> tuple[Bounds, FloatArray, FloatArray]:
        """What one mix proves, with the weight of each column and the slope of each coordinate."""
        mix = mix / np.where(mix[0] > 0, mix[0], mix.sum(axis=0))
        mix = mix.clip(0, 1e30).astype(np.float32).astype(np.float64)
        weights = self.goals.forms.transposed @ mix
        function = self.found.substitute(weights, _ALL)
        error = (mix * self.errors).sum(axis=0)
        lowest = self.boxes.least(function) - error
        has_objective = mix[0] > 0
        bound = np.where(has_objective, lowest, np.where(lowest > 0, np.inf, -np.inf))
        bound[lowest < -NEARLY_FAR] = -np.inf
        score = lowest - mix[0] * self.levels[0]
        if not self.has_level:
            score[has_objective] = -np.inf
        return Bounds(bound, score, error, mix, self.found.share.copy()), weights, function[:-1]

    def _relaxed(self, points: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each column at its floor, or its ceiling where its weight is negative, and its u - v."""
        found = self.found
        columns = found.layers.padded(points)
        leads = np.zeros_like(columns)
        for layer in found.layers.all:
            if isinstance(layer, RankLayer):
                side = found.rank_side(layer, weights[layer.column], _ALL)
                columns[layer.column] = (side * columns).sum(axis=0)
                continue
            at = layer.columns
            u, v = layer.pick(layer.values(columns), found.first[at], found.second[at])
            leads[at] = u - v
            ceiling = found.on_first[at] * u + found.on_second[at] * v + found.offset[at]
            columns[at] = np.where(weights[at] < 0, ceiling, v + found.share[at] * leads[at])
        return columns, leads

    def _losses(self, weights: FloatArray, steepness: FloatArray) -> FloatArray:
        """By coordinate: its share in the ranges of the open kinks, weighted as in the bound."""
        found = self.found
        is_level = found.on_first + found.on_second == 0
        balance = np.where(is_level, 0.5, np.minimum(found.on_first, found.on_second) + 1 / 64)
        costs = np.abs(weights) * balance
        costs += 2 * costs.mean(axis=0) + 1e-9  # every kink loosens those that it feeds
        losses: FloatArray = np.einsum("tb,tjb->jb", costs, steepness) * self.half
        return losses


def _onto_simplex(columns: FloatArray) -> FloatArray:
    """The nearest weights that are 0 or more and add up to 1."""
    columns = (columns - columns.max(axis=0)).clip(-2, None)
    sums = np.cumsum(-np.sort(-columns, axis=0), axis=0) - 1
    shift = (sums / np.arange(1, len(columns) + 1)[:, None]).max(axis=0)
    return np.asarray((columns - shift).clip(0, None))
