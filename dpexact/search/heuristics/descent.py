"""Local descent from cell to cell, by an LP in each."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ..floats import Floats, FloatSystem, FloatTerms
from ..lp.guide import Estimate
from ..lp.relaxation import Relaxation
from .incumbent import Incumbent

_MOST_ROUNDS = 30


class Descent:
    """Fix every pushed-up maximum at an argument, solve, and move to the next cell that pays."""

    def __init__(self, relaxation: Relaxation, choices: FloatTerms, incumbent: Incumbent) -> None:
        self.relaxation, self.choices, self.incumbent = relaxation, choices, incumbent
        self.system = relaxation.system
        self.floats = FloatSystem(self.system)

    def looks_better(self, point: Floats) -> bool:
        return self.floats.looks_better(self.floats.completed(point), self.incumbent.target)

    def start_from(self, point: Floats) -> bool:
        """Whether the incumbent improved. Leaves the relaxation in another scope."""
        relaxation, objective = self.relaxation, self.system.objective
        chosen, last = self._active(point, ()), math.inf
        for _ in range(_MOST_ROUNDS):
            cases = zip(self.system.choices, chosen, strict=True)
            relaxation.enter(tuple(term.cases[k] for term, k in cases))
            estimate = relaxation.estimate(objective)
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
        return self.incumbent.offer(result.point.fractions(self.system.variable_count))

    def _walls(self, estimate: Estimate) -> set[str]:
        return {fact.name for fact, _ in self.relaxation.guide.multipliers(estimate)}

    def _active(self, point: Floats, walls: Iterable[str]) -> list[int]:
        """The largest argument of each choice; at a tie, the one whose floor holds the LP back."""
        arguments = self.choices.rows.values(self.floats.completed(point))
        chosen = []
        for position, term in enumerate(self.system.choices):
            own = self.choices.of(position, arguments)
            if len(own) == 2 and abs(own[0] - own[1]) < 1e-7:
                chosen.append(int(term.floors[1].name in walls))
            else:
                chosen.append(int(np.argmax(own)))
        return chosen
