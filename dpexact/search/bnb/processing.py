"""The work on one node. Floats choose what to try; only an exact bound closes it."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

from ..facts import Combination
from ..lp.interface import LPSolution
from ..parameters import WIDE_RANGE
from .branching.exact import ExactBranching
from .implications import Implications
from .nodes import Disjunction, Node
from .root import Root
from .rules import BRANCHING_RULES, FIXERS, PROPAGATORS, enlisted
from .solver import Rule


class Processor:
    def __init__(self, root: Root) -> None:
        self.root, self.solver = root, root.solver
        self.system, self.incumbent = self.solver.system, self.solver.incumbent
        self.relaxation = self.solver.relaxation
        self.propagators = enlisted(PROPAGATORS, self.solver)
        self.fixers = enlisted(FIXERS, self.solver)
        self.branching_rules = enlisted(BRANCHING_RULES, self.solver)
        self._learners: list[Rule[..., Any]] = [*self.propagators, *self.branching_rules]
        self._exact = ExactBranching(self.solver)

    def memories(self) -> dict[str, Any]:
        return {rule.name: rule.memory for rule in self._learners}

    def recall(self, memories: dict[str, Any]) -> None:
        for rule in self._learners:
            if rule.name in memories:
                rule.recall(memories[rule.name])

    def process(self, node: Node) -> list[Node]:
        """Its children, in the order in which to search them; none if it is closed."""
        disjunction = self._disjunction(node)
        if disjunction is None:
            is_closed = self.incumbent.closes(node.bound)
            assert is_closed
            return []
        children = node.branch(disjunction, self._is_wide(disjunction))
        for child, case in zip(children, disjunction.cases, strict=True):
            if case.mirror:
                child.learn(self._implications.of(node.scope, case))
        return [children[case] for case in disjunction.order]

    def _disjunction(self, node: Node) -> Disjunction | None:
        self.root.tighten()
        if self._is_closed(node) or self._propagate(node):
            return None
        lp = self._solve(node)
        if self._is_closed(node):
            return None
        if lp.value >= self.incumbent.target and lp.duals is not None:
            node.improve(
                self.relaxation.quick_proof(lp, self.system.objective, self.incumbent.goal)
            )
        if not self._is_closed(node) and self._can_guide(node, lp):
            for fixer in self.fixers if lp.status == "optimal" else ():
                node.learn(fixer(node, lp) or ())
            for rule in self.branching_rules:
                if not self._is_closed(node) and (disjunction := rule(node, lp)):
                    return disjunction
        return None if self._is_closed(node) else self._exact(node, lp)

    def _is_closed(self, node: Node) -> bool:
        return node.bound >= self.incumbent.goal

    def _propagate(self, node: Node) -> bool:
        """Whether that closes the node."""
        for propagator in self.propagators:
            found = propagator(node)
            if isinstance(found, Combination):
                node.improve(found)
            elif found:
                node.learn(found)
                if not (last := found[-1].fact).form.nodes and last.form.constant < 0:
                    node.improve(Combination(math.inf, {last.name: 1}, 1))
        return self._is_closed(node)

    def _solve(self, node: Node) -> LPSolution:
        """The node's LP, solved again if a heuristic or a cut has changed anything."""
        solver, tally = self.solver, self.solver.clock.tally
        lp = solver.solve(node.scope)
        for rule in self.branching_rules:
            rule.observe(node, lp)
        if solver.is_open(lp) and self.root.pool.separate_below(node, lp):
            lp = solver.solve(node.scope)
        if solver.is_open(lp) or (lp.status == "unbounded" and len(lp.point)):
            solves = tally.lp_solves
            self.root.look_for_points(node, lp)
            if tally.lp_solves > solves or self.relaxation.lp.scope is not node.scope:
                lp = solver.solve(node.scope)
        return lp

    def _can_guide(self, node: Node, lp: LPSolution) -> bool:
        is_usable = self.relaxation.lp.faithful and lp.status in ("optimal", "unbounded")
        goal = self.incumbent.rough_goal
        is_short = goal == math.inf or lp.value < goal - self.system.margin(goal, 1e-10)
        is_open = lp.value < self.incumbent.target or (is_short and bool(self.system.integers))
        return is_usable and is_open and not self._exact.is_adrift(node)

    def _is_wide(self, disjunction: Disjunction) -> bool:
        """Whether it branches on integers that have a wide range at the root."""
        columns = disjunction.cases[0].form.nodes if "integer_branch" in disjunction.step else ()
        return any(self.relaxation.box.width(z) > WIDE_RANGE for z in columns)

    @cached_property
    def _implications(self) -> Implications:
        return Implications(self.system)
