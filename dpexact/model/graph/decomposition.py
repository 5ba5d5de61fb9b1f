"""Any node as a difference of two convex ones, in a graph of polynomial size."""

from __future__ import annotations

from fractions import Fraction

from .nodes import Affine, Graph, GraphBuilder, Max, combine, split_by_sign, substituted, unit
from .rank_reduction import without_ranks


class Decomposition:
    """Rewrites each maximum as max(u_i + d) - d, with d the least sum that makes all convex.

    In `builder`'s nodes no maximum has a negative weight, so each of them is convex.
    """

    def __init__(self, graph: Graph) -> None:
        graph = without_ranks(graph)
        self.graph, self.count = graph, len(graph.variables)
        self.builder = GraphBuilder(graph.variables)
        self._rewritten = {index: unit(index) for index in range(self.count)}
        for index, node in enumerate(graph.nodes):
            if isinstance(node, Max):
                self._rewritten[index] = self._maximum(node)

    def parts(self, form: Affine) -> tuple[Affine, Affine]:
        """A form over the nodes of `self.graph`, which has no ranks, as first - second."""
        return split_by_sign(self._substituted(form), self.count)

    def objective(self) -> tuple[Affine, Affine]:
        """f1 and f2. Convex parts that were written as such come out unchanged."""
        (a, b), (c, d) = map(self.parts, self.graph.objective_parts())
        return combine([(1, a), (1, d)]), combine([(1, c), (1, b)])

    def _substituted(self, form: Affine) -> Affine:
        if not form.nodes or form.nodes[-1] < self.count:
            return form
        return substituted(form, self._rewritten)

    def _maximum(self, node: Max) -> Affine:
        arguments = [self._substituted(self.graph.form(each)) for each in node.arguments]
        needed: dict[int, Fraction] = {}
        for form in arguments:
            for atom, weight in split_by_sign(form, self.count)[1].terms.items():
                needed[atom] = max(weight, needed.get(atom, weight))
        shift = Affine.of(needed)
        shifted = [combine([(1, form), (1, shift)]) for form in arguments] if needed else arguments
        atom = self.builder.maximum(map(self.builder.affine, shifted))
        return combine([(1, unit(atom)), (-1, shift)])
