"""An objective for a search that only asks whether any point is feasible.

With none, every LP has all prices 0 and nothing tells which maximum to split. The stand-in is the
sum of the piecewise constraints' failures. It proves nothing: only empty cases close, and the
first feasible point ends the search.
"""

from __future__ import annotations

from dataclasses import replace

from ..model.graph import combine
from .incumbent import Incumbent
from .system import System


def asks_feasibility(system: System) -> bool:
    return bool(system.nonconvex) and not system.objective.nodes


def steered(system: System) -> Incumbent:
    graph, count = system.graph, system.variable_count
    rows = [(graph.form(node), relation) for node, relation in graph.constraints]
    failures = combine(
        (1 if relation == "<=" else -1, form)
        for form, relation in rows
        if relation != "==" and form.nodes and form.nodes[-1] >= count
    )
    graph = replace(
        graph, nodes=(*graph.nodes, failures), objective=len(graph.nodes), maximize=False
    )
    names = [fact.name for fact in system.constraints]
    return Incumbent(System(graph, names, system._labels), stop_when_improved=True)
