"""The steps for a tree of regions. They are written last, for the regions that the claim needs."""

from __future__ import annotations

import time
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from ...certificates.claims import Step
from ...model.graph import Affine, combine
from ...rationals import ratio_text
from ..facts import Bound, combination
from ..floats import Flags, FloatArray, Indices
from ..system import System
from .boxes import FAR
from .lagrangian import Goals
from .layers import Layers
from .linear_bounds import OPEN
from .regions import Region, Witness


class Writer:
    def __init__(self, system: System, layers: Layers, goals: Goals) -> None:
        self.system, self.layers, self.goals = system, layers, goals

    def steps(self, cover: Iterable[Step | Region], level: Bound) -> list[Step]:
        """A proof that the objective is at least `level`, which every region must allow."""
        steps: list[Step] = []
        stack = list(cover)[::-1]
        while stack:
            region = stack.pop()
            if not isinstance(region, Region):
                steps.append(region)
            elif region.own_bound >= level and region.steps is None:
                steps += self._leaf(region)
            elif region.steps is not None:
                steps += [self._enclose(region), *region.steps]
            else:
                assert region.cut
                steps += [self._enclose(region), self.system.step("branch", region.cut)]
                stack += region.halves[::-1]
        return steps

    def _leaf(self, region: Region) -> list[Step]:
        assert region.witness
        mix = region.witness.mix
        multipliers: dict[str, Fraction] = {}
        for row in np.flatnonzero(mix[1:]).tolist():
            fact, sign = self.goals.multiples[row]
            multipliers[fact.name] = multipliers.get(fact.name, 0) + sign * Fraction(mix[row + 1])
        wanted = self.goals.forms.sides_used(np.stack([mix > 0, np.zeros(len(mix))], axis=1))
        return [self._enclose(region, wanted), *combination(multipliers).steps()]

    def _enclose(self, region: Region, wanted: FloatArray | None = None) -> Step:
        """With the wanted floors and ceilings; by default, those of the maxima fixed here."""
        assert region.witness
        columns, numbers, offsets, _ = witness = region.witness
        is_leaf = wanted is not None
        if wanted is None:
            wanted = np.zeros((self.layers.width, 2))
            wanted[columns[region.fixed[columns] != OPEN]] = 1
        for_goal, needed = self._needed(region.fixed, witness, wanted)
        entries: list[list[Any]] = []
        last_floors: list[list[Any]] = []
        rows = np.flatnonzero((needed[columns] | for_goal[columns]).any(axis=1))
        flags = np.hstack([needed[columns[rows]], for_goal[columns[rows]]]).tolist()
        listed = columns[rows].tolist(), numbers[rows].tolist(), offsets[rows].tolist(), flags
        for column, (u, v, share, p, q, final), offset, uses in zip(*listed, strict=True):
            term = self.system.term_at(column)
            nodes = term.argument_nodes
            head = [term.node, nodes[u], nodes[v % len(nodes)]]
            if is_leaf and final != share and uses[2]:
                if uses[0]:
                    last_floors.append([*head, final])
                else:
                    share = final
            if (uses[1] or uses[3]) and offset < FAR:
                entries.append([*head, share, p, q, ratio_text(*offset.as_integer_ratio())])
            else:
                entries.append([*head, share])
        box = [[self.system.nodes[x], fact.name] for x, fact in region.box()]
        return {"enclose": entries + last_floors, "box": box}

    def _needed(self, fixed: Indices, witness: Witness, wanted: FloatArray) -> tuple[Flags, Flags]:
        """The sides that the wanted ones are made of, and those that checking ceilings takes."""
        is_stated = np.zeros(self.layers.width, bool)
        is_stated[witness.columns] = True
        direct, indirect = wanted.copy(), np.zeros_like(wanted)
        for layer in reversed(self.layers.all):
            at = layer.columns
            is_used = (fixed[at, None] == OPEN) | (fixed[at, None] == np.arange(layer.arity))
            checked = (is_stated[at] & (direct[at, 1] + indirect[at, 1] > 0))[:, None, None]
            direct += layer.arguments.sides_used(is_used[..., None] * (direct[at, None] > 0) * 1.0)
            through = is_used[..., None] * (indirect[at, None] > 0)
            indirect += layer.arguments.sides_used((through | checked) * 1.0)
        return direct > 0, indirect > 0


class Effort:
    """A guess at the work of writing and checking a region, in the checker's products."""

    _PER_STEP = 36  # products that cost as much as the handling of one substitution

    def __init__(self, system: System) -> None:
        self._costs = costs = np.zeros(system.size + 1)
        by_depth = np.zeros(max(system.depths, default=0) + 2)
        for term in system.terms:
            by_depth[system.depths[term.column] + 1] += self._size(term.arguments[0].nodes)
        earlier = np.cumsum(by_depth)
        for term in system.terms:
            longest = max((form.nodes for form in term.arguments), key=len)
            below = min(costs[list(longest)].sum(), earlier[system.depths[term.column]])
            costs[term.column] = self._size(longest) + below
        self._goal = earlier[-1]
        costs += self._PER_STEP * (np.array([*system.depths, 0]) + 1 + system.variable_count / 4)

    @staticmethod
    def _size(nodes: tuple[int, ...]) -> float:
        return 0.8 * len(nodes) + 2

    def of(self, stated: Indices, fixed: Indices) -> float:
        costs = self._costs[stated]
        products = (costs.sum() + costs[fixed[stated] == OPEN].sum()) * 0.45 + self._goal
        return float(products)


class Pace:
    """The seconds that a product takes on this machine under its present load."""

    _PARTS = [(3**40, Affine(tuple(range(50)), (5**20,) * 50, 0, 1))] * 12
    _PRODUCTS = 600

    def __init__(self) -> None:
        # Several quick samples to start with, so that one interrupted sample counts for little.
        self._samples = 16
        self._seconds = self._samples * min(self._timed() for _ in range(3))

    def sample(self) -> None:
        self._samples += 1
        self._seconds += self._timed()

    def seconds(self, products: float) -> float:
        return products * self._seconds / (self._samples * self._PRODUCTS)

    def _timed(self) -> float:
        began = time.perf_counter()
        combine(self._PARTS)
        return time.perf_counter() - began
