"""From a Graph back to expressions."""

from __future__ import annotations

from ..graph import Graph, Input, Max, Rank
from .classes import Constant, Expression, KthSmallest, Maximum, Sum, Variable


def expressions(graph: Graph) -> list[Expression]:
    """An expression for every node, sharing what the nodes share."""
    built: list[Expression] = []
    for node in graph.nodes:
        if isinstance(node, Input):
            built.append(Variable(node.name))
        elif isinstance(node, Max):
            built.append(Maximum(tuple(built[argument] for argument in node.arguments)))
        elif isinstance(node, Rank):
            built.append(KthSmallest(node.k, tuple(built[each] for each in node.arguments)))
        else:
            terms = [(weight, built[index]) for index, weight in node.terms.items()]
            built.append(Sum((*terms, (1, Constant(node.offset)))))
    return built
