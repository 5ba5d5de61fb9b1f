"""One whole search: the choice of trees, their turns, and the bound that comes of them."""

from __future__ import annotations

import math
from collections.abc import Container
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import cycle
from typing import TYPE_CHECKING, Any

from ..certificates.claims import Step
from ..certificates.statistics import TIME_LIMIT
from ..collector import collector_paused
from . import parameters
from .bnb.tree import BranchAndCut
from .budget import Budget
from .clock import Stop
from .context import Context
from .facts import NOTHING_PROVED, Bound
from .integral_objective import rounded_proof
from .lp.safe_bounds import rounded_up
from .phase_one import PhaseOneTree, asks_feasibility
from .statistics import LOG
from .trees import Tree
from .workers import Workers

if TYPE_CHECKING:
    from .spatial.tree import SpatialTree


class Search:
    """After `run`, the incumbent has the best point and any ray, and `steps` proves `bound`.

    The bound equals the incumbent's value once that is optimal, +inf included.
    """

    def __init__(self, context: Context, is_local: bool = False) -> None:
        """Around a point all kinks meet, so a local search has no use for spatial branching."""
        self.context, self.system = context, context.system
        self.clock, self.incumbent = context.clock, context.incumbent
        self.is_local = is_local
        self.bound: Bound = -math.inf
        self._may_be_spatial = not (is_local or context.options.is_cautious or self.system.integers)
        self._lps = BranchAndCut(context)
        self._trees: list[Tree] = [self._lps]
        self._proof: tuple[Tree, Bound] = self._lps, -math.inf
        wants_bound = not is_local and bool(self.system.objective.nodes)
        self._budget = Budget(context, self._written, wants_bound)
        executor = context.options.executor
        self._workers = None if executor is None else Workers(executor, self.clock)

    def run(self) -> Search:
        clock, system = self.clock, self.system
        clock.glimpse = self._glimpse
        sizes = system.variable_count, len(system.integers), len(system.constraints)
        LOG.info(
            "%d variables (%d integer), %d constraints, %d maxima (%d nonconvex), %d ranks",
            *(*sizes, len(system.terms), len(system.nonconvex), len(system.ranks)),
        )
        with clock.tally.during("search"):
            try:
                self._search()
                self._claim(*max(((tree, tree.bound) for tree in self._trees), key=_level))
                if self._proof[1] > -math.inf:
                    self._budget.confirm(self._proof[0])
            except Stop:
                self._wind_down()
            finally:
                clock.reserved = 0
        return self

    def steps(self) -> list[Step]:
        tree, level = self._proof
        return NOTHING_PROVED.steps() if level == -math.inf else self._written(tree, level)

    def retreat(self) -> None:
        """The proof could not be checked in time: claim what takes no branching."""
        roots = [(t, min([t.bound, *(root.bound for root in t.roots)])) for t in self._trees]
        self._claim(*max(roots, key=_level))

    def _search(self) -> None:
        with self.clock.grace():
            self.clock.tick()
        self._budget.begin()
        if not self._is_settled():
            if asks_feasibility(self.system):
                self._trees[0] = self._lps = PhaseOneTree(self.context)
            trees = self._choose_trees()
            turn = parameters.NODES_PER_TURN if len(trees) > 1 else math.inf
            for tree in cycle(trees):
                if self._take_turn(tree, turn, trees):
                    return

    def _is_settled(self) -> bool:
        """Whether the incumbent is all that is wanted. A constant objective is its own bound."""
        objective, incumbent = self.system.objective, self.incumbent
        return incumbent.is_final or (not objective.nodes and incumbent.value <= objective.offset)

    def _choose_trees(self) -> list[Tree]:
        system, lps = self.system, self._lps
        size = system.variable_count, system.leaf_bits
        is_spatial = self._may_be_spatial and parameters.spatial_may_pay(*size)
        if system.objective.nodes:  # for a bound that any stop can give
            lps.root.bound_columns()
        if is_spatial and not parameters.lps_may_pay(*size):
            if self._spatial:
                return [self._spatial]
        elif self._may_be_spatial and self._is_mostly_fixed() and self._spatial:
            return [self._spatial]
        lps.root.strengthen()
        if not is_spatial or self._take_turn(lps, parameters.NODES_PER_TURN, [lps]):
            return [lps]
        return [self._spatial, lps] if self._spatial else [lps]

    def _is_mostly_fixed(self) -> bool:
        """Whether the stated box decides most of a deep graph's maxima."""
        system = self.system
        if not parameters.enclosing_may_pay(system.leaf_bits) or max(system.depths) < 2:
            return False
        box = self._lps.solver.stated_box()
        is_boxed = all(x in box.lower and x in box.upper for x in range(system.variable_count))
        if not is_boxed or not (tree := self._spatial):
            return False
        tree.advance(1)
        return parameters.is_mostly_fixed(system.leaf_bits, tree.roots[0].bits) or not tree.frontier

    @cached_property
    def _spatial(self) -> SpatialTree | None:
        from .spatial.root import spatial_tree

        if tree := spatial_tree(self._lps, self.context):
            LOG.info("spatial branching begins")
            self._trees.append(tree)
        return tree

    def _take_turn(self, tree: Tree, nodes: float, trees: list[Tree]) -> bool:
        """Whether that ends the search."""
        until = tree.effort + nodes

        def goes_on() -> bool:
            if not tree.frontier or self._is_settled() or tree.effort >= until:
                return False
            self._budget.review(trees)
            return True

        if self._workers and not self._workers.is_broken:
            self._workers.work_on(tree, goes_on)
        while goes_on():
            with collector_paused():  # it runs between plunges, and so walks the tree less often
                tree.advance(until - tree.effort)
        return self._is_settled() or not tree.frontier

    def _wind_down(self) -> None:
        """After a stop: the best bound that there is time to check, and then a better point."""
        clock, budget = self.clock, self._budget
        for tree in self._trees:
            tree.salvage()
        clock.reserved, tree = 0, max(self._trees, key=lambda tree: tree.bound)
        has_time = clock.reason == TIME_LIMIT and clock.left_for_proof() > 0
        is_early = has_time and budget.keeps_time
        self.retreat()
        level = budget.affordable(tree, 0 if is_early else 0.3 * clock.slack)
        self._claim(*max([self._proof, (tree, level)], key=_level))
        if not is_early:
            return
        self.context.options.check_bound(self)
        LOG.info("a full proof is out of reach, so the time that is left goes to the point")
        with suppress(Stop), clock.keeping(clock.kept / 2):
            while self.system.is_discrete and not self._is_settled():
                for each in self._trees:
                    each.look_for_points()

    def _claim(self, tree: Tree, level: Bound) -> None:
        """Settle on a tree and the level to which its proof is written."""
        system, value = self.system, self.incumbent.value
        is_exact = isinstance(level, Fraction) and level >= self.incumbent.goal
        if -math.inf < level < math.inf and not is_exact:  # a number that reads well
            level = -rounded_up(-Fraction(level))
        level = min(level, self.incumbent.weakest, value)
        if not system.objective.nodes and level < math.inf and level <= system.objective.offset:
            # A constant objective is its own bound, with no tree.
            self._proof, self.bound = (tree, -math.inf), min(system.objective.offset, value)
            return
        self._proof = tree, level
        self.bound = min(system.next_value(level), value) if isinstance(level, Fraction) else level

    def _written(
        self, tree: Tree, level: Bound, left_out: Container[Any] = (), waiver: Step | None = None
    ) -> list[Step]:
        """With a waiver, it is a piece for timing: every node that is not left out is written."""
        steps = tree.steps(math.inf if waiver else level, left_out, waiver)
        if self.system.step_size and isinstance(level, Fraction):
            return rounded_proof(self.system, level, steps)
        return steps

    def _glimpse(self) -> tuple[Fraction | None, Fraction | None]:
        system, incumbent = self.system, self.incumbent
        bound = (
            max(tree.bound for tree in self._trees)
            if system.objective.nodes
            else system.objective.offset
        )
        best = math.inf if incumbent.point is None else incumbent.value
        value, least = (
            system.sign * system.next_value(Fraction(each)) if -math.inf < each < math.inf else None
            for each in (best, min(bound, incumbent.value))
        )
        return value, least


def _level(proof: tuple[Tree, Bound]) -> Bound:
    return proof[1]
