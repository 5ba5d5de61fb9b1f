"""Spatial branch and bound: it bisects regions until few kinks are left in each."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Container
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ...certificates.claims import Step
from ...errors import SearchError
from .. import parameters
from ..bnb.tree import BranchAndCut
from ..context import Context
from ..facts import Bound, Fact, combination
from ..floats import FloatArray
from ..frontier import Frontier
from ..lp.safe_bounds import Box, rounded_up
from ..phase_one import PhaseOneTree, asks_feasibility
from ..system import System
from .branching import Bounder
from .lagrangian import Goals
from .layers import Layers
from .ledger import Ledger
from .proofs import Writer
from .rank_steps import with_settled
from .regions import Region
from .remainder import kinks_meet, remainder
from .sampling import Sampler


class SpatialTree:
    """`cover` is a proof with a region in place of each case, and `constraints` are those that the
    regions' sides do not imply. `restart` looks for a better point."""

    def __init__(
        self,
        context: Context,
        layers: Layers,
        sampler: Sampler,
        cover: list[Step | Region],
        constraints: list[Fact],
        restart: Callable[[], object] | None = None,
    ) -> None:
        self.context, self.system = context, context.system
        self.clock, self.incumbent = context.clock, context.incumbent
        self.sampler, self.cover, self._constraints = sampler, cover, constraints
        self.bounder = Bounder(self.system, layers, Goals(self.system, constraints))
        self.roots = [each for each in cover if isinstance(each, Region)]
        self.frontier = Frontier(self.roots)
        self.effort, self.size = 0.0, 0
        self._taken: list[Region] = []
        self._seen: tuple[FloatArray, FloatArray] | None = None  # the last points, and spreads
        self._has_grafts, self._ledger = False, Ledger()
        self.restart = restart
        self._next_restart = parameters.RESTART_NODES / parameters.RESTART_SHARE

    @property
    def bound(self) -> Bound:
        return min(self.frontier.bound, self.incumbent.weakest)

    def advance(self, nodes: float) -> None:
        """Bound, finish or bisect the regions with the lowest bounds."""
        self.clock.tick()
        count = min(self.bounder.batch, math.ceil(min(nodes, 1 + len(self.frontier) // 2)))
        self._taken = taken = [self.frontier.take() for _ in range(count)]
        fresh = [region for region in taken if region.witness is None]
        wide = [region for region in taken if region.witness and not self._finish(region)]
        wide = [region for region in wide if not self._is_closed(region)]
        fresh += [half for region in wide for half in region.bisect()]
        self._taken = []
        if not fresh:
            self.frontier.replace(taken, [])
            self._charge(taken)
            return
        with self.clock.tally.rules["spatial branching"] as tally:
            self._seen = self.bounder.bound(fresh, self.incumbent.rough_goal)
        still_open = [region for region in fresh if not self._is_closed(region)]
        tally.successes += len(still_open) < len(fresh)
        self.frontier.replace(taken, still_open)
        self.clock.nodes += len(fresh)
        self._grow(len(fresh), sum(region.size(True) for region in fresh))
        self._grow(0, sum(region.size(False) - region.size(True) for region in wide))
        self._charge(taken)
        self._sample(is_thorough=False)
        if self.restart and self.effort >= self._next_restart:
            self._restart(self.restart)

    def salvage(self) -> None:
        self.frontier.replace(self._taken, [each for each in self._taken if not each.is_expanded])
        self._taken = []

    def look_for_points(self) -> None:
        self.clock.tick()
        if self._seen is not None:
            self._sample(is_thorough=True)

    def steps(
        self, level: Bound, left_out: Container[Any] = (), waiver: Step | None = None
    ) -> list[Step]:
        writer, steps = Writer(self.system, self.bounder.layers, self.bounder.goals), []
        try:
            for step in writer.steps(self.cover, level, left_out, waiver):
                self.clock.tick()
                steps.append(step)
        except (AssertionError, AttributeError, LookupError, TypeError, ValueError) as error:
            if self._has_grafts:
                raise SearchError("a worker's regions make no proof") from error
            raise
        return steps

    def share(self, nodes: list[Region]) -> _Regions:
        return _Regions([*map(copy.copy, nodes)], self._constraints, self.sampler.box)

    def graft(self, nodes: list[Region], reply: Any) -> bool:
        pairs = zip(reply, nodes, strict=True)
        twins = {proof: region for proof, region in pairs if not region.is_discarded}
        grown = [each for proof in twins for each in proof.tree()]
        if not all(isinstance(each, Region) for each in grown):
            raise TypeError("a reply holds something other than regions")
        leaves = [each for each in grown if not each.is_expanded]
        size = sum(each.size(as_leaf=not each.is_expanded) for each in grown)
        self._grow(len(grown), size - sum(each.size(True) for each in twins.values()))
        is_new = any(each.witness is None for each in nodes) or set(leaves) != set(reply)
        self._has_grafts = True
        for proof, region in twins.items():
            vars(region).update(vars(proof))
        leaves = [twins.get(each, each) for each in leaves]
        self.frontier.replace(nodes, [each for each in leaves if not self._is_closed(each)])
        self._charge([twins.get(each, each) for each in grown])
        return is_new or any(map(self._is_closed, leaves))

    def _charge(self, regions: list[Region]) -> None:
        """Count the work on these, and open again any ancestor whose subtree has cost too much."""
        for region in regions:
            if not region.is_discarded and (ancestor := self._ledger.charge(region)):
                self.size -= sum(each.size(not each.is_expanded) for each in ancestor.tree())
                ancestor.discard_subtree()
                self.size += ancestor.size(as_leaf=True)
                self.frontier.replace([], [ancestor])

    def _grow(self, nodes: float, size: int) -> None:
        self.effort += nodes + size / parameters.BYTES_PER_NODE
        self.size += size

    def _sample(self, is_thorough: bool) -> None:
        assert self._seen is not None
        before = self.incumbent.point
        with self.clock.tally.rules["sampling"] as tally:
            self.sampler.look_at(*self._seen, is_thorough)
        tally.successes += self.incumbent.point is not before

    def _restart(self, restart: Callable[[], object]) -> None:
        """Restart, and put off the next time so that all take a small share of the effort."""
        work = self.clock.tally.work
        restart()
        cost = parameters.RESTART_NODES + (self.clock.tally.work - work) / parameters.WORK_PER_NODE
        self._next_restart = 1.1 * self.effort + cost / parameters.RESTART_SHARE

    def _is_closed(self, region: Region) -> bool:
        if region.is_discarded or region.bound < self.incumbent.rough_goal:
            return region.is_discarded
        # It may claim a shorter number than its bound, if that still reaches the goal.
        claim = max(_short(region.bound), min(region.bound, self.incumbent.goal))
        return self.incumbent.closes(claim)

    def _finish(self, region: Region) -> bool:
        """Close the region by splitting its maxima, if bisecting it would gain little."""
        if self._is_closed(region):
            return True
        count, bits, stalls = self.system.variable_count, region.bits, region.stalls
        is_ready = parameters.is_ready_to_split(count, bits) or region.is_narrow
        is_ready |= parameters.is_stuck(count, bits, stalls)
        is_ready |= region.needs_lps
        if not is_ready and not parameters.may_be_stuck(count, stalls):
            return False
        system = remainder(self.system, region)
        if not (is_ready or region.is_endless or kinks_meet(system.terms, count)):
            return False
        with self.clock.tally.rules["finishing by LPs"] as tally:
            steps = self._solve(system, region)
        assert region.witness
        for parting in self.system.partings:
            steps = with_settled(parting, region.witness.ranks[parting.term.column], steps)
        region.steps = steps
        tally.successes += 1
        self._grow(0, region.size(False) - region.size(True))
        return True

    def _solve(self, system: System, region: Region) -> list[Step]:
        """Branch and cut on what remains in the region, to the end."""
        part = self.incumbent.for_part(system)
        # Phase one stops at the first feasible point, which must be enough for the whole problem.
        is_phase_one = asks_feasibility(self.system) and asks_feasibility(system)
        tree = (PhaseOneTree if is_phase_one else BranchAndCut)(self.context.about(part))
        solver, by_enclosure = tree.solver, combination({}).steps
        ceilings = {self.system.nodes[z]: top for z, top in region.level_ceilings().items()}
        for term in (term for term in system.nonconvex if term.node in ceilings):
            least = -Fraction(ceilings[term.node])
            solver.add_bounds(solver.tightening.bound(term.column, -1, least, by_enclosure))
        try:
            tree.root.strengthen()
            while tree.frontier:
                tree.advance(math.inf)
            part.weakest = tree.bound
        finally:
            self.incumbent.merge(part)
            self.effort += tree.effort
        return tree.steps(tree.bound) if tree.bound > -math.inf else []


@dataclass
class _Regions:
    """Work for another process."""

    regions: list[Region]
    constraints: list[Fact]
    box: Box

    def __call__(self, context: Context, search: Callable[[Any], None]) -> list[Region]:
        layers, sampler = Layers(context.system), Sampler(context, self.box)
        search(SpatialTree(context, layers, sampler, [*self.regions], self.constraints))
        return self.regions


def _short(bound: Bound) -> Bound:
    """A number with few digits, at or just below a float."""
    return -rounded_up(-Fraction(bound)) if np.isfinite(float(bound)) else bound
