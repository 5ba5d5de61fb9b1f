"""The tree that branches on linear forms: it halves regions until few kinks are left in each."""

from __future__ import annotations

import contextlib
import copy
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ...certificates.claims import Step
from ...errors import SearchError
from .. import parameters
from ..bnb.tree import BranchAndCut
from ..clock import Clock, Stop
from ..facts import Bound, Fact
from ..frontier import Frontier
from ..incumbent import Incumbent
from ..lp.safe_bounds import Box, rounded_up
from ..phase_one import asks_feasibility, steered
from ..system import System
from .branching import Bounder
from .lagrangian import Goals
from .layers import Layers
from .proofs import Pace, Writer
from .regions import Region
from .remainder import kinks_meet, remainder
from .sampling import Sampler

_SECONDS_AFTER_A_STOP = 0.6  # for checking what was proved by then
_ENTRIES_AFTER_A_STOP = 4_000_000  # about 80 MB of certificate, and 1.2 GB to check it


class SpatialTree:
    def __init__(
        self, clock: Clock, sampler: Sampler, cover: list[Step | Region], constraints: list[Fact]
    ) -> None:
        self.clock, self.sampler, self.cover = clock, sampler, cover
        self.incumbent, self.system = sampler.incumbent, sampler.incumbent.system
        self._constraints = constraints
        self.bounder = Bounder(self.system, sampler.layers, Goals(self.system, constraints))
        self.roots = [each for each in cover if isinstance(each, Region)]
        self.frontier = Frontier(self.roots)
        self._work, self._pace = 0.0, Pace()
        self._has_grafts = False

    @property
    def effort(self) -> float:
        return self.clock.nodes + self._work / parameters.PRODUCTS_PER_NODE

    def advance(self, nodes: int) -> None:
        """Bound, finish or halve the regions with the lowest bounds."""
        self.clock.tick()
        count = min(self.bounder.batch, nodes, 1 + len(self.frontier) // 2)
        taken = [self.frontier.take() for _ in range(count)]
        fresh = [region for region in taken if region.witness is None]
        wide = [region for region in taken if region.witness and not self._finish(region)]
        fresh += [half for region in wide if not self._is_closed(region) for half in region.halve()]
        if not fresh:
            self.frontier.replace(taken, [])
            return
        points, spreads = self.bounder.bound(fresh, self.incumbent.rough_goal)
        self.frontier.replace(taken, [region for region in fresh if not self._is_closed(region)])
        self.clock.nodes += len(fresh)
        self._charge(sum(region.work for region in fresh))
        self.sampler.look_at(points, spreads)

    def affordable_bound(self) -> Bound:
        """The frontier's bound, or after a stop the best that there is time to check."""
        if self.frontier.bound == math.inf:
            return math.inf
        self.clock.reserved = 0
        seconds = self.clock.remaining() + _SECONDS_AFTER_A_STOP + self.clock.elapsed() / 100
        entries = _ENTRIES_AFTER_A_STOP
        halved = (each for root in self.roots for each in root.tree() if each.halves)
        for region in sorted(halved, key=lambda region: region.bound):
            seconds -= self._pace.seconds(sum(half.work for half in region.halves))
            entries -= sum(len(half.witness.columns) for half in region.halves if half.witness)
            if seconds < 0 or entries < 0:
                return _short(min(region.bound, self.frontier.bound))
        return _short(self.frontier.bound)

    def steps(self, level: Bound) -> list[Step]:
        writer = Writer(self.system, self.bounder.layers, self.bounder.goals)
        try:
            return writer.steps(self.cover, level)
        except Exception as error:
            if self._has_grafts:
                raise SearchError("a worker's regions make no proof") from error
            raise

    def share(self, nodes: list[Region]) -> _Regions:
        return _Regions(
            [copy.copy(region) for region in nodes], self._constraints, self.sampler.box
        )

    def graft(self, nodes: list[Region], proofs: list[Any]) -> bool:
        grown = [list(proof.tree()) for proof in proofs]
        leaves = [each for tree in grown for each in tree if not each.halves and each.steps is None]
        work = sum(float(each.work) for tree in grown for each in tree[1:])
        if not all(isinstance(each, Region) for tree in grown for each in tree):
            raise TypeError("a reply holds something other than regions")
        is_new = any(a.witness is None for a in nodes) or set(leaves) != set(proofs)
        self._has_grafts = True
        twins = dict(zip(proofs, nodes, strict=True))
        for proof, region in twins.items():
            vars(region).update(vars(proof))
        leaves = [twins.get(each, each) for each in leaves]
        self.frontier.replace(nodes, [each for each in leaves if not self._is_closed(each)])
        self._charge(work)
        return is_new or any(map(self._is_closed, leaves))

    def _charge(self, work: float) -> None:
        self._work += work
        self._pace.sample()
        self.clock.reserved = self._pace.seconds(self._work)

    def _is_closed(self, region: Region) -> bool:
        if region.bound < self.incumbent.rough_goal:
            return False
        return self.incumbent.closes(
            max(_short(region.bound), min(region.bound, self.incumbent.goal))
        )

    def _finish(self, region: Region) -> bool:
        """Close the region by splitting its maxima, if halving it would gain little."""
        if self._is_closed(region):
            return True
        count, bits, stalls = self.system.variable_count, region.bits, region.stalls
        is_ready = parameters.is_ready_to_split(count, bits) or region.is_narrow
        is_ready |= parameters.is_stuck(count, bits, stalls)
        is_ready |= region.is_tied
        if not is_ready and not parameters.may_be_stuck(count, stalls):
            return False
        system = remainder(self.system, region)
        if not (is_ready or region.is_endless or kinks_meet(system.terms, count)):
            return False
        region.steps = self._solve(system)
        return True

    def _solve(self, system: System) -> list[Step]:
        # Only a search for any feasible point ends at one, so the whole problem must be such.
        is_steered = asks_feasibility(self.system) and asks_feasibility(system)
        part = steered(system) if is_steered else self.incumbent.for_part(system)
        tree = BranchAndCut(self.clock, part)
        try:
            tree.bounding.start()
            tree.bounding.cut()
            while tree.frontier:
                tree.advance(parameters.NODES_PER_TURN)
        finally:
            self.incumbent.merge(part.point, part.weakest)
        return tree.steps()


@dataclass
class _Regions:
    """Work for another process."""

    regions: list[Region]
    constraints: list[Fact]
    box: Box

    def __call__(self, clock: Clock, incumbent: Incumbent, nodes: int, until: float) -> list[Any]:
        sampler = Sampler(Layers(incumbent.system), incumbent, self.box)
        tree = SpatialTree(clock, sampler, [*self.regions], self.constraints)
        until += clock.elapsed()
        with contextlib.suppress(Stop):
            while tree.frontier and clock.nodes < nodes and clock.elapsed() < until:
                tree.advance(nodes)
        return self.regions


def _short(bound: Bound) -> Bound:
    """A number that reads well, at or just below a float."""
    return -rounded_up(-Fraction(bound)) if np.isfinite(float(bound)) else bound
