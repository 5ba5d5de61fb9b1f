"""The `problem` block that certificates and JSON problem files share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..errors import InputError
from ..rationals import brief, ratio_text, rational
from .expressions.classes import (
    Constant,
    Constraint,
    Expression,
    KthSmallest,
    Maximum,
    Sum,
    Variable,
)
from .expressions.lowering import lower
from .expressions.variables import check_distinct
from .graph import Affine, Graph, Input, Max, Node, Rank, combine, unit

_NODES_PER_TICK = 200


def block_of(graph: Graph, tick: Callable[[], object] = lambda: None) -> dict[str, Any]:
    nodes: list[dict[str, Any]] = []
    for first in range(0, len(graph.nodes), _NODES_PER_TICK):
        tick()
        nodes += map(_node_block, graph.nodes[first : first + _NODES_PER_TICK])
    return {
        "nodes": nodes,
        "sense": "maximize" if graph.maximize else "minimize",
        "objective": graph.objective,
        "constraints": [{"node": node, "relation": sign} for node, sign in graph.constraints],
    }


def affine_block(form: Affine) -> dict[str, Any]:
    below = form.denominator
    pairs = zip(form.nodes, form.weights, strict=True)
    texts = {weight: ratio_text(weight, below) for weight in {form.constant, *form.weights}}
    terms = [[node, texts[weight]] for node, weight in pairs]
    return {"terms": terms, "constant": texts[form.constant]}


def _node_block(node: Node) -> dict[str, Any]:
    if isinstance(node, Input):
        return {"variable": node.name}
    if isinstance(node, Rank):
        return {"rank": node.k, "of": list(node.arguments)}
    return affine_block(node) if isinstance(node, Affine) else {"max": list(node.arguments)}


def graph_from_block(block: Any) -> Graph:
    """Read a block. Unlike the checker, this takes a number in any form that `rational` does."""
    place = "the problem"
    try:
        nodes, sense, objective, rows = _fields(block, "nodes", "sense", "objective", "constraints")
        if sense not in ("minimize", "maximize"):
            raise InputError(f'"sense" must be "minimize" or "maximize", not {brief(sense)}')
        built: list[Expression] = []
        for position, node in enumerate(_list(nodes)):
            place = f"nodes[{position}]"
            built.append(_expression(node, built))
        place = "objective"
        root = _earlier(objective, built)
        place = "constraints"
        constraints = []
        for position, row in enumerate(_list(rows)):
            place = f"constraints[{position}]"
            node, relation = _fields(row, "node", "relation")
            if relation not in ("<=", ">=", "==", "integer"):
                raise InputError(
                    f"the relation must be <=, >= or ==, or integer, not {brief(relation)}"
                )
            constraints.append(Constraint(_earlier(node, built), relation))
        place = "nodes"
        names = [each.name for each in built if isinstance(each, Variable)]
        check_distinct(names)
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
    return lower(root, constraints, sense == "maximize", names)


def graph_as_numbered(block: Any) -> Graph | None:
    """A block that the checker has accepted, node for node. None unless its variables are first."""
    names = tuple(node["variable"] for node in block["nodes"] if "variable" in node)
    nodes: list[Node] = [*map(Input, names)]
    forms = [*map(unit, range(len(names)))]
    for node in block["nodes"][len(names) :]:
        if "variable" in node:
            return None
        if "max" in node:
            forms.append(unit(len(nodes)))
            nodes.append(Max(tuple(node["max"])))
        elif "rank" in node:
            forms.append(unit(len(nodes)))
            nodes.append(Rank(node["rank"], tuple(node["of"])))
        else:
            parts = ((rational(weight), forms[index]) for index, weight in node["terms"])
            forms.append(combine(parts, rational(node["constant"])))
            nodes.append(forms[-1])
    constraints = tuple((row["node"], row["relation"]) for row in block["constraints"])
    return Graph(names, tuple(nodes), block["objective"], constraints, block["sense"] == "maximize")


def _expression(node: Any, built: list[Expression]) -> Expression:
    if isinstance(node, dict) and "variable" in node:
        return Variable(*_fields(node, "variable"))
    if isinstance(node, dict) and "max" in node:
        arguments = tuple(_earlier(each, built) for each in _list(*_fields(node, "max")))
        if not arguments:
            raise InputError("a maximum needs at least one argument")
        return Maximum(arguments)
    if isinstance(node, dict) and "rank" in node:
        k, listed = _fields(node, "rank", "of")
        if type(k) is not int or not 1 <= k <= len(_list(listed)):
            raise InputError(f"a rank must be from 1 to its number of arguments, not {brief(k)}")
        return KthSmallest(k, tuple(_earlier(each, built) for each in listed))
    terms, constant = _fields(node, "terms", "constant")
    if any(not isinstance(term, list) or len(term) != 2 for term in _list(terms)):
        raise InputError("a term must be [node, number]")
    weighted = [(rational(weight), _earlier(index, built)) for index, weight in terms]
    return Sum((*weighted, (1, Constant(rational(constant)))))


def _fields(item: Any, *keys: str) -> list[Any]:
    if not isinstance(item, dict) or item.keys() != set(keys):
        found = brief(list(item) if isinstance(item, dict) else item)
        raise InputError(f"expected an object with the keys {', '.join(keys)}, but found {found}")
    return [item[key] for key in keys]


def _list(item: Any) -> list[Any]:
    if not isinstance(item, list):
        raise InputError(f"expected a list, but found {brief(item)}")
    return item


def _earlier(index: Any, built: list[Expression]) -> Expression:
    if type(index) is not int or not 0 <= index < len(built):
        raise InputError(f"{brief(index)} is not the index of an earlier node")
    return built[index]
