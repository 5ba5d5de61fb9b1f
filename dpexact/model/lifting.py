"""From flat lists back to expressions: a Graph's nodes, or the tape that pickling writes."""

from __future__ import annotations

from typing import Any

from .expression import Constant, Expression, Maximum, Product, Sum, Variable
from .graph import Graph, Input, Max
from .lowering import children, dependency_order

Tape = list[tuple[str, Any, list[int]]]


def expressions(graph: Graph) -> list[Expression]:
    """An expression for every node, sharing what the nodes share."""
    built: list[Expression] = []
    for node in graph.nodes:
        if isinstance(node, Input):
            built.append(Variable(node.name))
        elif isinstance(node, Max):
            built.append(Maximum(tuple(built[argument] for argument in node.arguments)))
        else:
            terms = [(weight, built[index]) for index, weight in node.terms.items()]
            built.append(Sum((*terms, (1, Constant(node.offset)))))
    return built


def tape(root: Expression) -> Tape:
    order = dependency_order([root], children)
    position = {id(each): index for index, each in enumerate(order)}
    return [(*_label(each), [position[id(child)] for child in children(each)]) for each in order]


def _label(expression: Expression) -> tuple[str, Any]:
    if isinstance(expression, Variable):
        return "variable", expression.name
    if isinstance(expression, Constant):
        return "constant", expression.value
    if isinstance(expression, Product):
        return "product", (expression.factor, expression.divide)
    if isinstance(expression, Sum):
        return "sum", [weight for weight, _ in expression.terms]
    return "maximum", None


def rebuild(entries: Tape) -> Expression:
    built: list[Expression] = []
    for kind, label, positions in entries:
        below = tuple(built[position] for position in positions)
        if kind == "variable":
            built.append(Variable(label))
        elif kind == "constant":
            built.append(Constant(label))
        elif kind == "product":
            built.append(Product(below[0], *label))
        elif kind == "sum":
            built.append(Sum(tuple(zip(label, below, strict=True))))
        else:
            built.append(Maximum(below))
    return built[-1]
