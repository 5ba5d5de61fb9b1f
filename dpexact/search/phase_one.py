"""The tree for a problem that only asks whether any point is feasible.

With no objective every dual is 0, and nothing tells which maximum to split. So the tree minimises
a phase-one objective: the sum of the piecewise constraints' violations. That proves nothing by
itself. Only infeasible nodes close, and the first feasible point ends the search.
"""

from __future__ import annotations

import math

from ..model.graph import combine
from ..model.graph.reductions import minimizing
from .bnb.tree import BranchAndCut
from .context import Context
from .facts import Bound
from .incumbent import Incumbent
from .system import System


def asks_feasibility(system: System) -> bool:
    return system.is_nonconvex and not system.objective.nodes


class PhaseOneTree(BranchAndCut):
    def __init__(self, context: Context) -> None:
        system = context.system
        graph, count = system.graph, system.variable_count
        rows = [(graph.form(node), relation) for node, relation in graph.constraints]
        violations = combine(
            (1 if relation == "<=" else -1, form)
            for form, relation in rows
            if relation != "==" and form.nodes and form.nodes[-1] >= count
        )
        graph, names, labels = minimizing(graph, violations), system.names, system.labels
        relaxed = System(graph, names, labels, context.clock, None, system.selections)
        incumbent = Incumbent(relaxed, first_will_do=True)
        incumbent.on_feasible = context.incumbent.offer
        super().__init__(context.about(incumbent))

    @property
    def bound(self) -> Bound:
        """Of the problem's own objective, on which a bound on the violations says nothing."""
        return math.inf if super().bound == math.inf else -math.inf
