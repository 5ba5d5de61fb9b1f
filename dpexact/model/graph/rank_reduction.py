"""A graph's ranks as maxima, for the parts that know only maxima and do not care for speed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from .nodes import (
    Affine,
    Graph,
    GraphBuilder,
    Max,
    Rank,
    Relation,
    combine,
    operands,
    split_by_sign,
    substituted,
    unit,
    without_unused,
)
from .trimmed_sums import LargestSum, SmallestSum, folded


def without_ranks(graph: Graph) -> Graph:
    """The same variables, objective and constraints, with other nodes and no rank among them.

    The sum of the j largest of convex parts stays convex. The j-th largest is that sum less the
    sum of the j - 1 largest.
    """
    if not graph.has_ranks:
        return graph
    short, builder = folded(graph), GraphBuilder(graph.variables)

    def in_maxima(index: int, arguments: list[Affine]) -> Affine:
        node = short.nodes[index]
        assert isinstance(node, Rank)
        if isinstance(node, SmallestSum):
            return _LargestSums(builder, [u.negated() for u in arguments]).of(node.k).negated()
        sums, above = _LargestSums(builder, arguments), len(arguments) - node.k
        if isinstance(node, LargestSum):
            return sums.of(node.k)
        return combine([(1, sums.of(above + 1)), (-1, sums.of(above))])

    copy = Rewriting(short, builder, in_maxima)
    parts = map(copy.substituted, short.objective_parts())
    (a, b), (c, d) = (split_by_sign(part, len(graph.variables)) for part in parts)
    objective = builder.difference(combine([(1, a), (1, d)]), combine([(1, c), (1, b)]))
    rows = copy.constraints()
    return without_unused(
        replace(graph, nodes=tuple(builder.nodes), objective=objective, constraints=rows)
    )


class Rewriting:
    """Copies the nodes in use to a builder. `replaced` makes a form of a rank's arguments."""

    def __init__(
        self, graph: Graph, builder: GraphBuilder, replaced: Callable[[int, list[Affine]], Affine]
    ) -> None:
        self._graph, self._builder = graph, builder
        self._images = {index: unit(index) for index in range(len(graph.variables))}
        used = {graph.objective, *(node for node, _ in graph.constraints)}
        for index in reversed(range(len(graph.nodes))):
            used.update(operands(graph.nodes[index]) if index in used else ())
        for index in sorted(used):
            if isinstance(node := graph.nodes[index], Max | Rank):
                forms = list(map(self.image, node.arguments))
                if isinstance(node, Rank):
                    self._images[index] = replaced(index, forms)
                else:
                    self._images[index] = unit(builder.maximum(map(builder.affine, forms)))

    def substituted(self, form: Affine) -> Affine:
        return substituted(form, self._images)

    def image(self, index: int) -> Affine:
        return self.substituted(self._graph.form(index))

    def constraints(self) -> tuple[tuple[int, Relation], ...]:
        rows = self._graph.constraints
        return tuple((self._builder.affine(self.image(node)), relation) for node, relation in rows)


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
