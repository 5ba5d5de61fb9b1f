"""Local descent from cell to cell, by an LP in each."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ...floats import FloatArray, FloatSystem, FloatTerms
from ...incumbent import Incumbent, Unbounded
from ...lp.interface import LPSolution
from ...lp.relaxation import Relaxation

_MOST_ROUNDS = 30
_TIE = 1e-7
_PROBES = 32
_REACH = 1e-3


class Descent:
    """Fix every pushed-up maximum at an argument, solve, and move to the next cell that pays."""

    def __init__(self, relaxation: Relaxation, choices: FloatTerms, incumbent: Incumbent) -> None:
        self.relaxation, self.choices, self.incumbent = relaxation, choices, incumbent
        self.system = relaxation.system
        self.floats = FloatSystem(self.system)

    def looks_better(self, point: FloatArray) -> bool:
        return self.floats.looks_better(self.floats.completed(point), self.incumbent.target)

    def start_from(self, point: FloatArray) -> bool:
        """Whether the incumbent improved. Leaves the relaxation in another scope.

        Raises Unbounded if the objective has no floor on a cell.
        """
        relaxation, objective = self.relaxation, self.system.objective
        chosen, last = self._active(self._off_the_kinks(point), ()), math.inf
        for _ in range(_MOST_ROUNDS):
            cases = zip(self.system.nonconvex, chosen, strict=True)
            relaxation.enter(tuple(term.cases[k] for term, k in cases))
            estimate = relaxation.estimate(objective)
            if estimate.status == "unbounded":
                break
            if estimate.status != "optimal":
                return False
            if not estimate.value < last - self.system.margin(estimate.value, 1e-9):
                break
            following = self._active(estimate.point, self._walls(estimate))
            if following == chosen:
                break
            chosen, last = following, estimate.value
        if not estimate.value < self.incumbent.target:
            return False
        result = relaxation.exact(objective).result
        count = self.system.variable_count
        if result.status == "unbounded":  # the function is linear on a cell, so the ray is its own
            raise Unbounded(result.point.fractions(count), result.ray.fractions(count))
        return self.incumbent.offer(result.point.fractions(count))

    def _off_the_kinks(self, point: FloatArray) -> FloatArray:
        """A better point nearby, if more kinks meet here than there are variables.

        Arguments chosen one by one at such a point mostly leave a cell that holds nothing else.
        """
        floats, count = self.floats, self.system.variable_count
        point = floats.completed(point)
        arguments = self.choices.rows.values(point)
        tops = self.choices.largest(arguments).repeat(np.diff(self.choices.starts))
        if (tops - arguments < _TIE).sum() - len(self.system.nonconvex) <= count:
            return point
        reach = _REACH * (1 + np.abs(point[:count]).max(initial=0))
        best, target = point, floats.objective.values(point)[0]
        for _ in range(_PROBES):
            probe = point + reach * self._random.normal(size=len(point))
            if floats.looks_better(probe := floats.completed(probe), target):
                best, target = probe, floats.objective.values(probe)[0]
        return best

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(0)

    def _walls(self, estimate: LPSolution) -> set[str]:
        return {fact.name for fact, _ in self.relaxation.lp.multipliers(estimate)}

    def _active(self, point: FloatArray, walls: Iterable[str]) -> list[int]:
        """The largest argument of each choice; at a tie, the one whose floor holds the LP back."""
        arguments = self.choices.rows.values(self.floats.completed(point))
        chosen = []
        for position, term in enumerate(self.system.nonconvex):
            own = self.choices.of(position, arguments)
            if len(own) == 2 and abs(own[0] - own[1]) < _TIE:
                chosen.append(int(term.epigraph[1].name in walls))
            else:
                chosen.append(int(np.argmax(own)))
        return chosen
