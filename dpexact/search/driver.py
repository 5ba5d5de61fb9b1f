"""One whole search: bounds at the root, a choice of trees, and then their nodes in turn."""

from __future__ import annotations

import contextlib
import math
from concurrent.futures import Executor
from fractions import Fraction
from functools import cached_property
from itertools import cycle
from typing import TYPE_CHECKING, Any, NamedTuple

from ..certificates.claims import Step
from . import parameters
from .bnb.tree import BranchAndCut
from .clock import Clock, Stop
from .facts import NOTHING_PROVED, Bound
from .incumbent import Improved, Incumbent, Unbounded
from .phase_one import asks_feasibility, steered
from .workers import Tree, spread

if TYPE_CHECKING:
    from .spatial.tree import SpatialTree


class Means(NamedTuple):
    """What a search may use that could let it down."""

    executor: Executor | None = None
    halving: bool = True


class Search:
    """After `run`: the incumbent, a ray if there is one, and a proof of `bound`.

    The bound equals the incumbent's value once that is optimal, +inf included.
    """

    def __init__(self, incumbent: Incumbent, clock: Clock, means: Means) -> None:
        self.system, self.incumbent, self.clock = incumbent.system, incumbent, clock
        self.unbounded: Unbounded | None = None
        self.bound: Bound = -math.inf
        self._executor, self._may_halve = means
        self._is_steered = asks_feasibility(self.system)
        self._splits = BranchAndCut(clock, steered(self.system) if self._is_steered else incumbent)
        self._regions: SpatialTree | None = None

    def steps(self) -> list[Step]:
        if self._is_steered and self.bound < math.inf:
            return NOTHING_PROVED.steps()  # a constant objective is its own bound
        return self._regions.steps(self.bound) if self._regions else self._splits.steps()

    def run(self) -> Search:
        self.clock.glimpse = self._glimpse
        try:
            with contextlib.suppress(Stop, Improved):
                self._search()
        except Unbounded as found:
            self.unbounded = found
        if self._is_steered:  # what its stand-in objective does is of no account
            point = self.unbounded.point if self.unbounded else self._splits.incumbent.point
            self.unbounded = None
            with contextlib.suppress(Improved):
                self.incumbent.merge(point, math.inf)
        bound = self._split_bound()
        if self._regions and (halved := self._regions.affordable_bound()) > bound:
            bound = halved
        else:
            self._regions = None
        self.clock.reserved = 0
        self.bound = min(bound, self.incumbent.weakest, self.incumbent.value)
        return self

    def _search(self) -> None:
        with self.clock.grace():
            self.clock.tick()
        if self._is_steered:
            if self.incumbent.value <= self.system.objective.offset:
                return
            self.incumbent.stop_when_improved = True
        trees = self._trees()
        for tree in cycle(trees):
            if self._take_turn(tree, parameters.NODES_PER_TURN if len(trees) > 1 else math.inf):
                return

    def _trees(self) -> list[Tree[Any]]:
        system, splits = self.system, self._splits
        size = system.variable_count, system.leaf_bits
        halves = self._may_halve and parameters.halving_may_pay(*size)
        if system.objective.nodes:  # for a bound that any stop can give
            splits.bounding.propagate()
        if halves and not parameters.splitting_may_pay(*size):
            if self._region_tree:
                return [self._region_tree]
        elif self._may_halve and (regions := self._if_mostly_fixed()):
            return [regions]
        splits.bounding.start()
        splits.bounding.cut()
        if halves and not self._take_turn(splits, parameters.NODES_PER_TURN) and self._region_tree:
            return [self._region_tree, splits]
        return [splits]

    def _if_mostly_fixed(self) -> SpatialTree | None:
        """The tree of regions, if the stated box decides most of a deep graph's maxima."""
        system = self.system
        if not parameters.enclosing_may_pay(system.leaf_bits) or max(system.depths) < 2:
            return None
        box = self._splits.bounding.stated_box()
        is_boxed = all(x in box.lower and x in box.upper for x in range(system.variable_count))
        if not is_boxed or not (regions := self._region_tree):
            return None
        regions.advance(1)
        is_fixed = parameters.is_mostly_fixed(system.leaf_bits, regions.roots[0].bits)
        return regions if is_fixed or not regions.frontier else None

    @cached_property
    def _region_tree(self) -> SpatialTree | None:
        from .spatial.root import region_tree

        self._regions = region_tree(self._splits, self.incumbent)
        return self._regions

    def _take_turn(self, tree: Tree[Any], nodes: float) -> bool:
        """Whether the tree is finished."""
        until = tree.effort + nodes
        if self._executor is not None and not spread(tree, self._executor, until):
            self._executor = None
        is_timed = tree is self._splits and nodes < math.inf
        seconds = parameters.SECONDS_PER_TURN if is_timed else math.inf
        with contextlib.suppress(Stop), self.clock.at_most(seconds):
            while tree.frontier and tree.effort < until:
                tree.advance(parameters.NODES_PER_TURN)
        if tree.frontier:
            self.clock.tick()
        return not tree.frontier

    def _split_bound(self) -> Bound:
        bound = self._splits.frontier.bound
        return self.system.objective.offset if self._is_steered and bound < math.inf else bound

    def _glimpse(self) -> tuple[Fraction | None, Fraction | None]:
        incumbent, bound = self.incumbent, self._split_bound()
        if self._regions:
            bound = max(bound, self._regions.frontier.bound)
        best = math.inf if incumbent.point is None else incumbent.value
        value, least = (
            self.system.sign * Fraction(each) if -math.inf < each < math.inf else None
            for each in (best, min(bound, incumbent.weakest, incumbent.value))
        )
        return value, least
