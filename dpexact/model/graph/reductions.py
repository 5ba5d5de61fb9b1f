"""Graphs made from another.

A `Draft` keeps the nodes' numbers, so a proof about one graph can serve both. A `Substitution` and
a section number them anew.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from .nodes import (
    Affine,
    Graph,
    GraphBuilder,
    Max,
    Node,
    Point,
    Rank,
    Relation,
    combine,
    restricted,
    substituted,
    unit,
    without_unused,
)


class Draft:
    """A graph that gains nodes, and then a new objective or new constraints."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.nodes = graph, list(graph.nodes)
        if graph.has_written_split:  # only an objective may be in two parts
            self.nodes[graph.objective] = graph.form(graph.objective)

    def add(self, node: Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def shifted(self, node: int, amount: Fraction) -> int:
        return self.add(combine([(1, self.graph.form(node))], amount)) if amount else node

    def largest(self, forms: Iterable[Affine], floor: Fraction = Fraction(0)) -> int:
        return self.add(Max(tuple(map(self.add, dict.fromkeys([Affine.of({}, floor), *forms])))))

    def finished(self, constraints: Iterable[tuple[int, Relation]]) -> Graph:
        return replace(self.graph, nodes=tuple(self.nodes), constraints=(*constraints,), names=())


class Substitution:
    """Copies a graph into a builder, with a form in the builder's variables for each of its own.

    A maximum or a rank whose arguments become constants, or all the same, is replaced by its value.
    """

    def __init__(self, graph: Graph, builder: GraphBuilder, images: Mapping[int, Affine]) -> None:
        self._graph, self._builder, self._images = graph, builder, dict(images)
        for index, node in enumerate(graph.nodes):
            if isinstance(node, Max | Rank):
                self._images[index] = self._copied(node, [*map(self.form, node.arguments)])

    def substituted(self, form: Affine) -> Affine:
        return substituted(form, self._images)

    def form(self, index: int) -> Affine:
        """What a node of the graph becomes."""
        return self.substituted(self._graph.form(index))

    def node(self, index: int) -> int:
        """The same, as a node of the builder."""
        return self._builder.affine(self.form(index))

    def finished(self, constraints: Iterable[tuple[int, Relation]]) -> Graph:
        """The copied objective, under constraints on the builder's nodes."""
        objective = self.node(self._graph.objective)
        return without_unused(self._builder.build(objective, [*constraints], self._graph.maximize))

    def _copied(self, node: Max | Rank, forms: list[Affine]) -> Affine:
        builder, k = self._builder, node.k if isinstance(node, Rank) else len(forms)
        if len(set(forms)) == 1 or not any(form.nodes for form in forms):
            return sorted(forms, key=lambda form: form.offset)[k - 1]
        if k < len(forms):
            return unit(builder.rank(k, map(builder.affine, forms)))
        return unit(builder.maximum(map(builder.affine, dict.fromkeys(forms))))


def with_integers_fixed(graph: Graph, point: Point) -> Graph:
    """Each integer is replaced by its value at the point, and its integrality by that equation."""
    if not graph.integers:
        return graph
    images = {index: unit(index) for index in range(len(point))}
    images |= {index: Affine.of({}, point[index]) for index in graph.integers}
    copy = Substitution(graph, builder := GraphBuilder(graph.variables), images)
    rest = copy.finished(
        (builder.affine(Affine.of({node: 1}, -point[node])), "==")
        if relation == "integer"
        else (copy.node(node), relation)
        for node, relation in graph.constraints
    )
    return replace(rest, names=graph.names)


def minimizing(graph: Graph, form: Affine) -> Graph:
    """The same constraints under another objective."""
    return replace(graph, nodes=(*graph.nodes, form), objective=len(graph.nodes), maximize=False)


def without_objective(graph: Graph) -> Graph:
    return minimizing(graph, Affine.of({}))


def near(graph: Graph, values: Sequence[Fraction]) -> tuple[Graph, list[int]]:
    """The problem around a feasible point, and the positions of the constraints that it keeps.

    Only active arguments and constraints count there, and integers keep their values.
    """
    draft = Draft(restricted(graph, lambda t, u: values[t] == values[u]))
    for t, rank in enumerate(graph.nodes):
        if isinstance(rank, Rank):
            below = sum(values[u] < values[t] for u in rank.arguments)
            tied = tuple(u for u in rank.arguments if values[u] == values[t])
            draft.nodes[t] = Rank(rank.k - below, tied)
    kept: dict[int, tuple[int, Relation]] = {}
    for position, (node, relation) in enumerate(graph.constraints):
        if relation == "integer":
            kept[position] = draft.shifted(node, -values[node]), "=="
        elif not values[node]:
            kept[position] = node, relation
    return draft.finished(kept.values()), list(kept)


def section(
    graph: Graph,
    values: Sequence[Fraction],
    free: Sequence[int],
    constraints: Iterable[tuple[int, Relation]],
    spare: int = 0,
) -> Graph:
    """The objective and these constraints in the free variables, while the rest keep their values.

    So many spare variables follow. A maximum or rank that has no choice left becomes its argument.
    """
    builder = GraphBuilder([f"x{place}" for place in range(len(free) + spare)])
    images = {column: unit(place) for place, column in enumerate(free)}

    def image(index: int) -> Affine:
        nodes, weights, _, denominator = graph.form(index)
        pairs = zip(nodes, weights, strict=True)
        terms = {node: Fraction(weight, denominator) for node, weight in pairs if node in images}
        fixed = values[index] - sum(weight * values[node] for node, weight in terms.items())
        return combine(((weight, images[node]) for node, weight in terms.items()), fixed)

    for index, node in enumerate(graph.nodes):
        if isinstance(node, Max | Rank):
            forms = list(map(image, node.arguments))
            if len(set(forms)) == 1:
                images[index] = forms[0]
            elif isinstance(node, Rank):
                images[index] = unit(builder.rank(node.k, map(builder.affine, forms)))
            else:
                images[index] = unit(builder.maximum(map(builder.affine, forms)))
    rows = [(builder.affine(image(node)), relation) for node, relation in constraints]
    objective = builder.affine(image(graph.objective))
    return without_unused(builder.build(objective, rows, graph.maximize))
