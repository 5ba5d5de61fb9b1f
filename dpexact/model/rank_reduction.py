"""A graph's ranks as maxima, for the parts that know only maxima and do not care for speed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .graph import (
    Affine,
    Graph,
    GraphBuilder,
    Max,
    Rank,
    combine,
    substituted,
    unit,
    without_unused,
)


def without_ranks(graph: Graph) -> Graph:
    """The same variables, objective and constraints, with other nodes and no rank among them.

    The j-th largest is the sum of the j largest less the sum of the j - 1 largest.
    """
    if not graph.has_ranks:
        return graph
    builder = GraphBuilder(graph.variables)
    images = {index: unit(index) for index in range(len(graph.variables))}

    def image(index: int) -> Affine:
        return substituted(graph.form(index), images)

    for index, node in enumerate(graph.nodes):
        if isinstance(node, Max):
            images[index] = unit(builder.maximum(builder.affine(image(u)) for u in node.arguments))
        elif isinstance(node, Rank):
            sums = _LargestSums(builder, list(map(image, node.arguments)))
            above = len(node.arguments) - node.k
            images[index] = combine([(1, sums.of(above + 1)), (-1, sums.of(above))])
    objective = builder.affine(image(graph.objective))
    rows = tuple((builder.affine(image(node)), relation) for node, relation in graph.constraints)
    return without_unused(
        replace(graph, nodes=tuple(builder.nodes), objective=objective, constraints=rows)
    )


class _LargestSums:
    """The best k of a list are the best j of one half with the best k - j of the other, for some j.

    Every entry counts upwards only, so convex entries give a convex sum. For n entries it takes
    about n log k maxima, with about n k arguments between them.
    """

    def __init__(self, builder: GraphBuilder, entries: Sequence[Affine]) -> None:
        self._builder, self._entries = builder, entries
        self._known: dict[tuple[int, int, int], Affine] = {}

    def of(self, count: int) -> Affine:
        return self._among(0, len(self._entries), count)

    def _among(self, start: int, end: int, count: int) -> Affine:
        if (key := (start, end, count)) not in self._known:
            self._known[key] = self._built(*key)
        return self._known[key]

    def _built(self, start: int, end: int, count: int) -> Affine:
        if count in (0, end - start):
            return combine((1, entry) for entry in self._entries[start : start + count])
        middle = (start + end) // 2
        shares = range(max(0, count - (end - middle)), min(count, middle - start) + 1)
        pairs = [
            (self._among(start, middle, j), self._among(middle, end, count - j)) for j in shares
        ]
        cases = [self._builder.affine(combine([(1, left), (1, right)])) for left, right in pairs]
        return unit(self._builder.maximum(cases))
