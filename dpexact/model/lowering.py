"""From expressions to a Graph, without recursion and in time linear in what was written."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from ..errors import InputError
from ..rationals import Floats, brief, rational
from .expression import Constant, Constraint, Expression, Maximum, Product, Sum, Variable
from .graph import Affine, Graph, GraphBuilder, Max, combine, operands, split_by_sign

Weighted = tuple[Fraction | int, Expression]


def lower(
    objective: Expression,
    constraints: Sequence[Constraint] = (),
    maximize: bool = False,
    variables: Sequence[str] | None = None,
    floats: Floats = "exact",
) -> Graph:
    order = dependency_order([objective, *(each.expression for each in constraints)], children)
    used = {each.name for each in order if isinstance(each, Variable)}
    if variables is None:
        variables = sorted(used, key=natural_key)
    elif unknown := used.difference(variables):
        raise InputError(f"unknown name {brief(min(unknown))}: it is not among the variables")
    lowering = _Lowering(variables, floats)
    builder = lowering.builder
    for each in order:
        if isinstance(each, Maximum):
            lowering.maxima[id(each)] = builder.maximum(map(lowering.node, each.arguments))
    root = builder.difference(*lowering.written_split(objective))
    rows = [(lowering.node(each.expression), each.relation) for each in constraints]
    return _without_unused(builder.build(root, rows, maximize))


def natural_key(name: str) -> tuple[list[tuple[int, str]], str]:
    """Orders x2 before x10."""
    parts = re.split(r"([0-9]+)", name)
    digits = [part.lstrip("0") if position % 2 else None for position, part in enumerate(parts)]
    key = [(0, p) if d is None else (len(d), d) for p, d in zip(parts, digits, strict=True)]
    return key, name


def children(expression: Expression) -> Sequence[Expression]:
    return expression.arguments if isinstance(expression, Maximum) else _summands(expression)


def _summands(expression: Expression) -> Sequence[Expression]:
    if isinstance(expression, Sum):
        return [term for _, term in expression.terms]
    return (expression.operand,) if isinstance(expression, Product) else ()


def dependency_order(
    roots: Sequence[Expression], below: Callable[[Expression], Sequence[Expression]]
) -> list[Expression]:
    """Each expression under the roots once, after all that it is built from."""
    order: list[Expression] = []
    seen: set[int] = set()
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        expression, finished = stack.pop()
        if finished:
            order.append(expression)
        elif id(expression) not in seen:
            seen.add(id(expression))
            stack.append((expression, True))
            for child in reversed(below(expression)):
                stack.append((child, False))
    return order


class _Lowering:
    def __init__(self, variables: Sequence[str], floats: Floats) -> None:
        self.builder = GraphBuilder(variables)
        self.positions = {name: position for position, name in enumerate(variables)}
        self.maxima: dict[int, int] = {}
        self.floats = floats
        self.forms: dict[int, Affine] = {}

    def node(self, expression: Expression) -> int:
        if id(expression) not in self.forms:
            self.forms[id(expression)] = self.form([(1, expression)])
        return self.builder.affine(self.forms[id(expression)])

    def form(self, parts: Sequence[Weighted]) -> Affine:
        """The weighted sum over variables and maxima: weights flow down through shared sums."""
        weights: dict[int, Fraction | int] = {}
        for weight, part in parts:
            weights[id(part)] = weights.get(id(part), 0) + weight
        terms: dict[int, Fraction | int] = {}
        constant: Fraction | int = 0
        known: list[tuple[Fraction | int, Affine]] = []
        for each in reversed(dependency_order([part for _, part in parts], self._unlowered)):
            weight = weights[id(each)]
            if id(each) in self.forms:
                known.append((weight, self.forms[id(each)]))
            elif isinstance(each, Constant):
                constant += weight * self._number(each.value)
            elif isinstance(each, Variable | Maximum):
                node = self._atom(each)
                terms[node] = terms.get(node, 0) + weight
            else:
                for factor, term in self._terms(each):
                    weights[id(term)] = weights.get(id(term), 0) + weight * factor
        form = Affine.of(terms, constant)
        return combine([(1, form), *known]) if known else form

    def written_split(self, objective: Expression) -> tuple[Affine, Affine]:
        """f1 and f2: what was subtracted as a sum of maxima stays whole in f2."""
        count = len(self.positions)
        summands: list[Weighted] = []
        while isinstance(objective, Sum) and objective.terms and objective.terms[0][0] == 1:
            summands += objective.terms[1:]
            objective = objective.terms[0][1]
        summands += objective.terms if isinstance(objective, Sum) else [(1, objective)]
        added: list[Weighted] = []
        subtracted: list[tuple[Fraction | int, Affine]] = []
        for weight, term in summands:
            form = self.form([(-weight, term)]) if weight < 0 else Affine.of({})
            on_maxima = [w for n, w in zip(form.nodes, form.weights, strict=True) if n >= count]
            if on_maxima and min(on_maxima) > 0:
                subtracted.append((1, form))
            else:
                added.append((weight, term))
        first, second = split_by_sign(self.form(added), count)
        return first, combine([(1, second), *subtracted])

    def _atom(self, atom: Variable | Maximum) -> int:
        return self.positions[atom.name] if isinstance(atom, Variable) else self.maxima[id(atom)]

    def _unlowered(self, expression: Expression) -> Sequence[Expression]:
        return () if id(expression) in self.forms else _summands(expression)

    def _terms(self, expression: Expression) -> Iterable[Weighted]:
        if isinstance(expression, Product):
            factor = self._number(expression.factor)
            return [(1 / Fraction(factor) if expression.divide else factor, expression.operand)]
        return expression.terms if isinstance(expression, Sum) else ()

    def _number(self, value: object) -> Fraction | int:
        return value if type(value) is int else rational(value, self.floats)


def _without_unused(graph: Graph) -> Graph:
    """Drop the maxima that cancelled, as in 0 * abs(x)."""
    count = len(graph.variables)
    used = {*range(count), graph.objective, *(node for node, _ in graph.constraints)}
    for index in range(len(graph.nodes) - 1, count - 1, -1):
        if index in used:
            used.update(operands(graph.nodes[index]))
    if len(used) == len(graph.nodes):
        return graph
    moved = {old: new for new, old in enumerate(sorted(used))}
    nodes = list(graph.nodes[:count])
    for old in list(moved)[count:]:
        node = graph.nodes[old]
        below = tuple(moved[operand] for operand in operands(node))
        nodes.append(node._replace(nodes=below) if isinstance(node, Affine) else Max(below))
    constraints = tuple((moved[node], relation) for node, relation in graph.constraints)
    return Graph(graph.variables, tuple(nodes), moved[graph.objective], constraints, graph.maximize)
