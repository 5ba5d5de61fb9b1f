"""Problems near a given one, in the same variables: loosened, tilted, boxed or magnified."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from ..model.graph import (
    Affine,
    Graph,
    GraphBuilder,
    Max,
    Node,
    Point,
    Rank,
    Relation,
    combine,
    holds,
    restricted,
    unit,
)
from ..model.graph.reductions import Draft, Substitution
from ..model.graph.trimmed_sums import convex_ways, folded, pushes


def is_convex(graph: Graph) -> bool:
    """Whether it is convex as written: nothing rewards raising a maximum, or moving a rank."""
    graph = folded(graph)
    ways = pushes(graph)
    return not graph.integers and all(ways[k] <= convex_ways(n) for k, n in enumerate(graph.nodes))


def violation(value: Fraction, relation: Relation) -> Fraction:
    """By how much a value fails its relation, with its sign; 0 if the relation holds."""
    if relation == "integer":
        return value - round(value)
    return Fraction(0) if holds(value, relation) else value


def violations(graph: Graph, point: Point) -> list[Fraction]:
    values = graph.values(point)
    return [violation(values[node], relation) for node, relation in graph.constraints]


def largest_violation(graph: Graph, point: Point) -> Fraction:
    return max(map(abs, violations(graph, point)), default=Fraction(0))


def loosened(graph: Graph, ranges: Iterable[tuple[Fraction, Fraction]]) -> Graph:
    """Each constraint's value may go as far below and above 0 as its pair says. Integers stay."""
    draft = Draft(graph)
    constraints: list[tuple[int, Relation]] = []
    for (node, relation), (low, high) in zip(graph.constraints, ranges, strict=True):
        if low == high or relation == "integer":
            constraints.append((node, relation))
            continue
        if relation != "<=":
            constraints.append((draft.shifted(node, -low), ">="))
        if relation != ">=":
            constraints.append((draft.shifted(node, -high), "<="))
    return draft.finished(constraints)


def loosened_to_admit(graph: Graph, point: Point) -> Graph:
    zero = Fraction(0)
    return loosened(graph, ((min(zero, v), max(zero, v)) for v in violations(graph, point)))


def least_violation(graph: Graph, cap: Fraction | None, floor: Fraction = Fraction(0)) -> Graph:
    """The problem of minimising the largest violation, or `floor` if that is more.

    It is infeasible if the least is over `cap`, which ends a hopeless search sooner. The graph
    must have no integers.
    """
    draft, excesses = Draft(graph), []
    for node, relation in graph.constraints:
        excesses += [graph.form(node)] * (relation != ">=")
        excesses += [graph.form(node).negated()] * (relation != "<=")
    worst = draft.largest(excesses, floor)
    capped = [] if cap is None else [draft.add(Affine.of({worst: 1}, -cap))]
    return replace(draft.finished((n, "<=") for n in capped), objective=worst, maximize=False)


def magnified(graph: Graph, centre: Point, scale: Fraction, reach: Fraction) -> Graph:
    """In y, where x = centre + scale * y, and with every value divided by the scale.

    Constraints that hold at the centre with more than `reach` to spare are left out.
    """
    values = graph.values(centre)
    images = {k: Affine.of({k: 1}, each / scale) for k, each in enumerate(centre)}
    copy = Substitution(_constants_times(graph, 1 / scale), GraphBuilder(graph.variables), images)
    return copy.finished(
        (copy.node(node), relation)
        for node, relation in graph.constraints
        if abs(values[node]) <= reach or not holds(values[node], relation)
    )


def tilted(graph: Graph, centre: Point, slope: Fraction) -> Graph:
    """The objective made worse by `slope` for each unit of distance, in the maximum norm."""
    draft = Draft(graph)
    offsets = [Affine.of({k: 1}, -each) for k, each in enumerate(centre)]
    distance = draft.largest([*offsets, *(each.negated() for each in offsets)])
    parts = [(Fraction(1), graph.form(graph.objective)), (graph.sign * slope, unit(distance))]
    objective = draft.add(combine(parts))
    return replace(draft.finished(graph.constraints), objective=objective)


def at_infinity(graph: Graph) -> Graph:
    """Without its constants: the value of a node at a direction is its final slope along it."""
    return _constants_times(graph, Fraction(0))


def _constants_times(graph: Graph, factor: Fraction) -> Graph:
    nodes = (
        combine([(1, node._replace(constant=0))], factor * node.offset)
        if isinstance(node, Affine)
        else node
        for node in graph.nodes
    )
    return replace(graph, nodes=tuple(nodes))


def spreads(graph: Graph, radii: Sequence[Fraction]) -> list[Fraction]:
    """The most that each node can move when each variable moves by its radius."""
    nodes = tuple(map(_spread, graph.nodes))
    return replace(graph, nodes=nodes).values(radii)


def _spread(node: Node) -> Node:
    if isinstance(node, Affine):
        return node._replace(weights=tuple(map(abs, node.weights)), constant=0)
    # A rank moves by no more than the argument that moves most.
    return Max(node.arguments) if isinstance(node, Rank) else node


def boxed(graph: Graph, centre: Point, radii: Sequence[Fraction]) -> Graph:
    """The problem within a box, without the arguments that cannot be active there."""
    values, reach = graph.values(centre), spreads(graph, radii)
    draft = Draft(restricted(graph, lambda t, u: values[t] - values[u] <= reach[t] + reach[u]))
    constraints = list(graph.constraints)
    for index, (middle, radius) in enumerate(zip(centre, radii, strict=True)):
        constraints.append((draft.shifted(index, radius - middle), ">="))
        constraints.append((draft.shifted(index, -radius - middle), "<="))
    return draft.finished(constraints)
