"""Branching candidates: the integer variables, and then the nonconvex maxima.

Every case of every candidate has a number. An integer's two are up and down, and a maximum has
one for each argument.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...model.graph import Affine
from ..facts import Fact, Scope, bound_fact, opposite
from ..floats import FloatArray, FloatTerms, Indices
from ..system import System
from .nodes import Disjunction

_WHOLE = 1e-6  # a float this near a whole number is left to the exact rule


class Candidates:
    def __init__(self, system: System) -> None:
        self.system = system
        self.integers = np.array(system.integers, np.intp)
        self.maxima = FloatTerms(system.nonconvex, system.size)
        self.first_maximum = count = len(self.integers)
        self.starts = np.append(2 * np.arange(count), 2 * count + self.maxima.starts)
        self.sizes = np.diff(self.starts)
        self.columns = np.append(self.integers, self.maxima.columns)
        self._places = {term.column: k for k, term in enumerate(system.nonconvex, count)}

    def __len__(self) -> int:
        return len(self.sizes)

    def split(self, scope: Scope) -> list[int]:
        """The maxima that have their case in the scope."""
        return [self._places[fact.limits] for fact in scope if fact.mirror] if self._places else []

    def violated(
        self, point: FloatArray, scope: Scope, limits: FloatArray
    ) -> tuple[Indices, FloatArray]:
        """The candidates of which no case holds at the point, and its distance from each case."""
        distances, is_violated = np.empty(self.starts[-1]), np.empty(len(self), bool)
        if count := self.first_maximum:
            sides = -limits[2 * self.integers], limits[2 * self.integers + 1]
            values = np.minimum(np.maximum(point[self.integers], sides[0]), sides[1])
            down = distances[1 : 2 * count : 2] = values - np.floor(values)
            distances[0 : 2 * count : 2] = 1 - down
            is_violated[:count] = np.abs(down - 0.5) < 0.5 - _WHOLE - 1e-12 * np.abs(values)
        if self._places:
            heights, arguments = point[self.maxima.columns], self.maxima.rows.values(point)
            distances[2 * count :] = heights.repeat(self.sizes[count:]) - arguments
            excess = heights - self.maxima.largest(arguments)
            is_violated[count:] = excess > 1e-7 * (1 + np.abs(heights))
            is_violated[self.split(scope)] = False
        return np.flatnonzero(is_violated), distances

    def of(self, candidate: int, by_case: FloatArray) -> FloatArray:
        return by_case[self.starts[candidate] : self.starts[candidate + 1]]

    def cases(self, candidate: int, point: FloatArray, scope: Scope) -> Sequence[Fact]:
        if candidate >= self.first_maximum:
            return self.system.nonconvex[candidate - self.first_maximum].cases
        column = self.system.integers[candidate]
        up = bound_fact(f"i{len(scope)}", column, 1, -math.ceil(point[column]))
        return up, opposite(up)

    def disjunction(
        self, candidate: int, point: FloatArray, scope: Scope, costs: FloatArray
    ) -> Disjunction:
        """With the cases in the order of their costs."""
        cases, order = (
            self.cases(candidate, point, scope),
            np.argsort(costs, kind="stable").tolist(),
        )
        if candidate < self.first_maximum:
            return Disjunction(self.system.step("integer_branch", cases[0]), cases, order)
        term = self.system.nonconvex[candidate - self.first_maximum]
        return Disjunction(term.split_step(), cases, order)


def integer_disjunction(system: System, form: Affine, scope: Scope) -> Disjunction:
    """On whether a form with whole values is 0 or more."""
    up = Fact(f"i{len(scope)}", form)
    return Disjunction(system.step("integer_branch", up), (up, opposite(up)), (0, 1))
