"""Whether two graphs state the same problem, however their nodes are numbered."""

from __future__ import annotations

from ..input.names import constraint_title
from .nodes import Affine, Graph, GraphBuilder, Max, Rank, Relation


def first_difference(left: Graph, right: Graph) -> str | None:
    """The part in which the problems differ, in words, or None if they are the same."""
    if left.variables != right.variables:
        return "the variables or their order"
    if left.maximize != right.maximize:
        return "the sense, minimize or maximize"
    shared = GraphBuilder(left.variables)
    (objective, constraints), (other, others) = _outline(left, shared), _outline(right, shared)
    if objective != other:
        return "the objective"
    if len(constraints) != len(others):
        return "the number of constraints"
    for position, (ours, theirs) in enumerate(zip(constraints, others, strict=True)):
        if ours != theirs:
            return constraint_title(left if left.names else right, position)
    return None


def _outline(graph: Graph, shared: GraphBuilder) -> tuple[Affine, list[tuple[Affine, Relation]]]:
    moved = {index: index for index in range(len(graph.variables))}

    def renumbered(index: int) -> Affine:
        form = graph.form(index)
        pairs = sorted(zip(map(moved.__getitem__, form.nodes), form.weights, strict=True))
        return form._replace(nodes=tuple(n for n, _ in pairs), weights=tuple(w for _, w in pairs))

    for index, node in enumerate(graph.nodes):
        if isinstance(node, Max):
            moved[index] = shared.maximum(shared.affine(renumbered(i)) for i in node.arguments)
        elif isinstance(node, Rank):
            moved[index] = shared.rank(
                node.k, (shared.affine(renumbered(i)) for i in node.arguments)
            )
    constraints: list[tuple[Affine, Relation]] = []
    for index, relation in graph.constraints:
        form = renumbered(index)
        if relation == "integer":
            constraints.append((form, relation))
        elif relation == "==":
            constraints.append((max(form, form.negated()), "=="))
        else:
            constraints.append((form if relation == "<=" else form.negated(), "<="))
    return renumbered(graph.objective), constraints
