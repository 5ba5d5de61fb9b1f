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
from .rank_steps import side_entries, trim_step
from .ranks import RankLayer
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
        """A proof that the objective is at least `level`. No region's bound may be lower.

        For timing a part of the proof, the `waiver` stands in for each region that is left out.
        """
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
                yield from (*self._enclose(region, is_finished=True), *region.steps)
            else:
                assert region.cut
                yield from (*self._enclose(region), self.system.step("branch", region.cut))
                stack += region.children[::-1]

    def _leaf(self, region: Region) -> list[Step]:
        assert region.witness
        mix = region.witness.mix
        multipliers: dict[str, Fraction] = {}
        for row in np.flatnonzero(mix[1:]).tolist():
            fact, sign = self.goals.multiples[row]
            multipliers[fact.name] = multipliers.get(fact.name, 0) + sign * Fraction(mix[row + 1])
        wanted = self.goals.forms.sides_used(np.stack([mix > 0, np.zeros(len(mix))], axis=1))
        trims = []
        for rank in self.system.ranks:
            if (trim := region.witness.ranks[rank.column].trim) and wanted[rank.column, 0]:
                name = f"trim{rank.column}"
                trims.append(trim_step(self.system, region, rank, trim, name))
                multipliers[name] = self.goals.weight(rank.column, mix)
        first, *last = self._enclose(region, wanted, are_apart=bool(trims))
        return [first, *trims, *last, *combination(multipliers).steps()]

    def _enclose(
        self,
        region: Region,
        wanted: FloatArray | None = None,
        is_finished: bool = False,
        are_apart: bool = False,
    ) -> list[Step]:
        """The `enclose` step with the wanted sides: by default, those of the maxima fixed here.

        A region that LPs finish needs both sides of each rank. A leaf may have two floors for a
        maximum: one that its ceilings rest on, and the Lagrangian's. The second kind come last,
        and with `are_apart` in a second step, so that a `trim` can go between.
        """
        assert region.witness
        columns, numbers, offsets, _, ranks = witness = region.witness
        is_leaf = wanted is not None
        if wanted is None:
            wanted = np.zeros((self.layers.width, 2))
            wanted[columns[region.fixed[columns] != OPEN]] = 1
            wanted[[*region.level_ceilings()] if is_finished else [], 1] = 1
        for_goal, needed = self._needed(region.fixed, witness, wanted, is_finished)
        entries: list[Any] = []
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
        for rank in reversed(self.system.ranks):
            is_used = is_finished | (for_goal | needed)[rank.column] & (not rank.is_sum)
            sides = side_entries(self.system, region, rank, ranks[rank.column], is_used.tolist())
            place = np.searchsorted(listed[0], rank.column)
            entries[place:place] = sides
        box = [[self.system.nodes[x], fact.name] for x, fact in region.box()]
        parts = [entries, last_floors] if are_apart and last_floors else [entries + last_floors]
        return [{"enclose": part, "box": box} for part in parts]

    def _needed(
        self, fixed: Indices, witness: Witness, wanted: FloatArray, is_finished: bool
    ) -> tuple[Flags, Flags]:
        """By column and side: whether the goal uses it, and whether checking another side does."""
        is_stated = np.zeros(self.layers.width, bool)
        is_stated[witness.columns] = True
        direct, indirect = wanted.copy(), np.zeros_like(wanted)
        for layer in reversed(self.layers.all):
            if isinstance(layer, RankLayer):
                own, used = witness.ranks[layer.column], layer.arguments.sides_used
                sides = direct[layer.column] + indirect[layer.column] > 0
                if is_finished:
                    indirect += used(np.ones((layer.arguments.count, 2)))
                elif sides.any() and own.trim:
                    shares = own.trim.on_argument
                    direct += used(np.outer(shares, [1, 0]))
                    indirect += used(np.stack([1 - shares, shares], axis=1))
                elif sides.any():
                    shown_by = np.stack([own.shows_floor, own.shows_ceiling], axis=1)
                    indirect += used(shown_by * sides * 1.0)
                continue
            at = layer.columns
            is_used = (fixed[at, None] == OPEN) | (fixed[at, None] == np.arange(layer.arity))
            checked = (is_stated[at] & (direct[at, 1] + indirect[at, 1] > 0))[:, None, None]
            direct += layer.arguments.sides_used(is_used[..., None] * (direct[at, None] > 0) * 1.0)
            through = is_used[..., None] * (indirect[at, None] > 0)
            indirect += layer.arguments.sides_used((through | checked) * 1.0)
        return direct > 0, indirect > 0
