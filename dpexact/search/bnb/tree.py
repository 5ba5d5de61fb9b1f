"""Branch and cut: depth first for a while, from the open node with the lowest bound."""

from __future__ import annotations

from collections.abc import Callable, Container
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...certificates.claims import Step
from ..clock import Stop
from ..context import Context
from ..facts import Bound, Fact, assemble
from ..frontier import Frontier
from ..lp.safe_bounds import Box
from ..parameters import FIRST_PLUNGE, NODES_PER_TURN, WORK_PER_NODE
from .heuristics.restarts import Restarts
from .nodes import Node, in_order
from .processing import Processor
from .root import Root
from .sharing import Unfinished, flattened, grafted, unfinished
from .solver import Solver


class BranchAndCut:
    def __init__(self, context: Context) -> None:
        self.context, self.system = context, context.system
        self.clock, self.incumbent = context.clock, context.incumbent
        self.solver = Solver(context)
        self.root, self.roots = Root(self.solver), [self.solver.root]
        self.frontier = Frontier(self.roots)
        self.effort, self.size = 0.0, 0
        self._taken: list[Node] = []
        self._stack: list[Node] = []

    @cached_property
    def processor(self) -> Processor:
        return Processor(self.root)

    @property
    def bound(self) -> Bound:
        return min(self.frontier.bound, self.incumbent.weakest)

    def advance(self, nodes: float) -> None:
        """One plunge. Early ones are short, so that a poor first dive costs little."""
        self.clock.tick()
        processor, tally = self.processor, self.clock.tally
        self._taken = [self.frontier.take()]
        stack = self._stack = [*self._taken]
        until = self.effort + min(nodes, max(FIRST_PLUNGE, min(self.effort / 2, NODES_PER_TURN)))
        while stack and self.effort < until:
            node, work = stack[-1], tally.work
            children = processor.process(node)
            stack[-1:] = reversed(children)
            self.size += node.size(as_leaf=not children)
            node.scope = ()  # only an open node needs it
            self.clock.nodes += 1
            self.effort += max(1, (tally.work - work) / WORK_PER_NODE)
        self._prove_parents()
        self._release()

    def salvage(self) -> None:
        """After a stop: turn the work that it cut short into points and proved bounds."""
        solver, clock, is_one_lp = self.solver, self.clock, not self.system.is_discrete
        with suppress(Stop), clock.grace():  # the stop may have come before the LP was built
            for point in solver.relaxation.points_passed() if is_one_lp else ():
                self.incumbent.offer(point)
                clock.tick()
        with suppress(Stop), clock.grace(2):
            clock.tick()
            self.root.bound_columns(is_wanted=True)
        with suppress(Stop), clock.grace(3):
            for proof in (
                solver.relaxation.bounds_passed(self.system.objective) if is_one_lp else ()
            ):
                solver.root.improve(proof)
                clock.tick()
            self._prove_parents()
        self._release()

    def look_for_points(self) -> None:
        """One round of heuristics, for time that cannot go into a proof."""
        if self.system.is_nonconvex:
            self._restarts()
        if self.frontier and self.system.has_discrete_constraints:
            self.advance(FIRST_PLUNGE)
        self.clock.tick()

    def steps(
        self, level: Bound, left_out: Container[Any] = (), waiver: Step | None = None
    ) -> list[Step]:
        entries = self.clock.paced(in_order(self.solver.root, level, left_out))
        steps = (waiver or {} if isinstance(each, Node) else each for each in entries)
        return assemble([*self.solver.lemmas, *steps], self.clock.tick)

    def share(self, nodes: list[Node]) -> _Subtrees:
        relaxation, memories = self.solver.relaxation, self.processor.memories()
        rows, box = [*relaxation.derived], self.solver.stated_box().copy()
        return _Subtrees(rows, box, deepcopy(memories), [*map(unfinished, nodes)])

    def graft(self, nodes: list[Node], reply: Any) -> bool:
        proofs, memories = reply
        pairs = [
            (node, grafted(self.system, proof)) for node, proof in zip(nodes, proofs, strict=True)
        ]
        self.processor.recall(memories)
        for node, entries in pairs:
            node.entries, node.scope = entries, ()
            self.frontier.replace([node], node.children)
            self.size += node.size(as_leaf=False)
            self.effort += len(entries)
        return not all(isinstance(entry, Node) for _, entries in pairs for entry in entries)

    @cached_property
    def _restarts(self) -> Restarts:
        return Restarts(self.solver)

    def _release(self) -> None:
        self.frontier.replace(self._taken, self._stack)
        self._taken, self._stack = [], []

    def _prove_parents(self) -> None:
        """Give each node that a plunge leaves open the bound of its parent's LP."""
        relaxation, parent = self.solver.relaxation, None
        if self._stack == self._taken:  # the plunge made no children
            return
        for node in self._stack:
            scope = node.scope[: len(node.scope) - len(node.lemmas) - 1]
            if parent != (node.depth, len(scope)):  # siblings lie together, and share one proof
                parent = node.depth, len(scope)
                relaxation.enter(scope)
                proof = relaxation.lower_bound(self.system.objective)
            node.improve(proof)


@dataclass
class _Subtrees:
    """Work for another process, with what the root has proved and the rules have learnt."""

    rows: list[Fact]
    box: Box
    memories: dict[str, Any]
    nodes: list[Unfinished]

    def __call__(self, context: Context, search: Callable[[Any], None]) -> Any:
        tree, nodes = BranchAndCut(context), [each.node() for each in self.nodes]
        tree.solver.is_at_home, tree.solver.relaxation.box = False, self.box
        # HiGHS scales its LP at the first solve. With the cuts in it then, nodes take more pivots.
        with suppress(Stop):
            tree.solver.solve(())
        tree.solver.relaxation.add(self.rows)
        tree.processor.recall(self.memories)
        tree.frontier = Frontier(nodes)
        search(tree)
        still_open = set(tree.frontier)
        return [flattened(node, still_open) for node in nodes], tree.processor.memories()
