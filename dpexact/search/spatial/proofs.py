"""The steps for a tree of regions. They are written last, for the regions that the claim needs."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from ...certificates.claims import Step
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

    def steps(
        self,
        cover: Iterable[Step | Region],
        level: Bound,
        left_out: Container[Region],
        waiver: Step | None,
    ) -> Iterator[Step]:
        """A proof that the objective is at least `level`, which every region must allow."""
        stack = list(cover)[::-1]
        while stack:
            region = stack.pop()
            if not isinstance(region, Region):
                yield region
            elif waiver and (
                region in left_out or region.own_bound == -math.inf and not region.is_expanded
            ):
                yield waiver
            elif region.own_bound >= level or not region.is_expanded:
                yield from self._leaf(region)
            elif region.steps is not None:
                yield from (self._enclose(region), *region.steps)
            else:
                assert region.cut
                yield from (self._enclose(region), self.system.step("branch", region.cut))
                stack += region.children[::-1]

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
