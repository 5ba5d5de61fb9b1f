"""Subtrees on their way to a worker, and their proofs on the way back."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

from ...certificates.claims import Step
from ...model.graph import Affine
from ..facts import Combination, Fact, Lemma, Scope, assemble
from ..system import System
from .nodes import Node, in_order


class Unfinished(NamedTuple):
    scope: Scope
    proof: Combination
    depth: int
    drift: int

    def node(self) -> Node:
        return Node(self.scope, self.proof, depth=self.depth, drift=self.drift)


def unfinished(node: Node) -> Unfinished:
    return Unfinished(node.scope, node.proof, node.depth, node.drift)


def flattened(root: Node, still_open: set[Node]) -> list[Step | Unfinished]:
    """Its steps. An open node may yet need any lemma in its scope, so those are all written."""
    entries: list[Step | Lemma] = []
    for entry in in_order(root, math.inf, still_open):
        if isinstance(entry, Node):
            names = dict.fromkeys(fact.name for fact in entry.scope)
            entries.append({"combine": names, "open": unfinished(entry)})
        else:
            entries.append(entry)
    return [step.get("open", step) for step in assemble(entries)]


def grafted(system: System, entries: Any) -> list[Step | Node]:
    """A worker's entries, in a shape that is safe to handle. Their truth is for the checker."""
    return [
        entry
        if isinstance(entry, dict) and isinstance(entry.get("combine", {}), dict)
        else _node(system, Unfinished(*entry))
        for entry in entries
    ]


def _node(system: System, entry: Unfinished) -> Node:
    scope, (bound, multipliers, divisor), depth, drift = entry
    for fact in scope:
        if not isinstance(fact, Fact) or not isinstance(fact.form, Affine):
            raise TypeError("a scope holds something other than facts")
        if not all(0 <= column < system.size for column in fact.form.nodes):
            raise ValueError("a fact has a column that the problem lacks")
        if fact.mirror and fact not in system.term_at(fact.limits).cases:
            raise ValueError("a case is none of its maximum's")
        if fact.placed and fact.placed[1] != -1:
            number, index, is_binding = fact.placed
            if fact != system.partings[number].fact(index, is_binding):
                raise ValueError("a case is none of its rank's")
    exact = {str(name): int(multiplier) for name, multiplier in multipliers.items()}
    proof = Combination(
        float(bound) if abs(bound) == math.inf else Fraction(bound), exact, int(divisor)
    )
    return Unfinished(tuple(scope), proof, int(depth), int(drift)).node()
