"""Local descent: fix the discrete choices as they are at a point, solve, and move to the next cell.

Every heuristic ends here, since this is what turns a floating point into an exact one.
"""

from __future__ import annotations

import math
from collections.abc import Container
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...model.graph import combine, unit
from ..facts import Fact, bound_fact
from ..floats import FloatArray, FloatRows, FloatSystem
from ..incumbent import Incumbent
from ..lp.relaxation import Relaxation
from .candidates import Candidates

_MOST_ROUNDS = 30
_TIE = 1e-7
_PROBES = 32
_REACH = 1e-3


class Descent:
    def __init__(
        self, relaxation: Relaxation, candidates: Candidates, incumbent: Incumbent
    ) -> None:
        self.relaxation, self.incumbent = relaxation, incumbent
        self.system, self.maxima = relaxation.system, candidates.maxima
        self.floats = FloatSystem(self.system)
        self._integers = candidates.integers
        size = self.system.size
        self._ranks = [FloatRows(each.term.arguments, size) for each in self.system.partings]

    def looks_better(self, point: FloatArray) -> bool:
        return self.floats.looks_better(self._rounded(point), self.incumbent.target)

    def start_from(self, point: FloatArray) -> bool:
        """Whether it found a better point, or a ray. It leaves the LP in another scope."""
        relaxation, system = self.relaxation, self.system
        point = self._rounded(point)
        whole = [int(each) for each in point[self._integers].tolist()]
        if len(whole) == system.variable_count:
            return self.incumbent.offer(tuple(map(Fraction, whole)))
        fixings = self._fixings(whole)
        point, last = self._off_the_kinks(point), math.inf
        chosen = [*self._active(point, ()), *self._binding(point)]
        for _ in range(_MOST_ROUNDS):
            relaxation.enter((*fixings, *chosen))
            lp = relaxation.solve(system.objective)
            if lp.status == "unbounded":
                break
            if lp.status != "optimal":
                return False
            if not chosen or not lp.value < last - system.margin(lp.value, 1e-9):
                break
            following = self._active(lp.point, {f.name for f, _ in relaxation.lp.multipliers(lp)})
            following += self._binding(lp.point)
            if following == chosen:
                break
            chosen, last = following, lp.value
        if not lp.value < self.incumbent.target:
            return False
        result, count = relaxation.exact(system.objective).result, system.variable_count
        if result.status == "unbounded":  # the function is linear on a cell, so the ray is its own
            self.incumbent.offer_ray(result.point.fractions(count), result.ray.fractions(count))
            return True
        return self.incumbent.offer(result.point.fractions(count))

    def _rounded(self, point: FloatArray) -> FloatArray:
        """With whole integers, and every maximum at its true value."""
        if len(self._integers):
            point = point.copy()
            point[self._integers] = np.rint(point[self._integers])
        return self.floats.completed(point)

    def _fixings(self, whole: list[int]) -> list[Fact]:
        """As bounds, without those that the box has already."""
        box, facts = self.relaxation.box, list[Fact]()
        for column, value in zip(self.system.integers, whole, strict=True):
            for sign in (1, -1):
                fact = bound_fact(f"f{len(facts)}", column, sign, -sign * value)
                if (side := box.side(column, sign)) is None or side.form != fact.form:
                    facts.append(fact)
        return facts

    def _off_the_kinks(self, point: FloatArray) -> FloatArray:
        """A better point nearby, if more kinks meet here than there are variables.

        Arguments chosen one by one at such a point mostly leave a cell that holds nothing else.
        """
        floats, count = self.floats, self.system.variable_count
        arguments = self.maxima.rows.values(point)
        tops = self.maxima.largest(arguments).repeat(np.diff(self.maxima.starts))
        if (tops - arguments < _TIE).sum() - len(self.system.nonconvex) <= count:
            return point
        reach = _REACH * (1 + np.abs(point[:count]).max(initial=0))
        best, target = point, floats.objective.values(point)[0]
        for _ in range(_PROBES):
            probe = point + reach * self._random.normal(size=len(point))
            if floats.looks_better(probe := self._rounded(probe), target):
                best, target = probe, floats.objective.values(probe)[0]
        return best

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(0)

    def _active(self, point: FloatArray, binding: Container[str]) -> list[Fact]:
        """The largest argument of each maximum; at a tie, the one whose row holds the LP back."""
        arguments = self.maxima.rows.values(self.floats.completed(point))
        chosen = []
        for position, term in enumerate(self.system.nonconvex):
            own = self.maxima.of(position, arguments)
            if len(own) == 2 and abs(own[0] - own[1]) < _TIE:
                chosen.append(term.cases[term.epigraph[1].name in binding])
            else:
                chosen.append(term.cases[int(np.argmax(own))])
        return chosen

    def _binding(self, point: FloatArray) -> list[Fact]:
        """The arguments that hold each rank at the point. For a trimmed fit, that is a C-step."""
        facts: list[Fact] = []
        point = self.floats.completed(point) if self._ranks else point
        for parting, rows in zip(self.system.partings, self._ranks, strict=True):
            order = np.argsort(parting.sign * rows.values(point), kind="stable")
            term, chosen = parting.term, sorted(order[: parting.needed].tolist())
            if term.is_sum:
                form = combine([(1, unit(term.column)), *((-1, term.arguments[i]) for i in chosen)])
                facts.append(Fact(f"t{term.column}", form, placed=(parting.number, -1, True)))
            else:
                facts += (parting.fact(i, True) for i in chosen)
        return facts
