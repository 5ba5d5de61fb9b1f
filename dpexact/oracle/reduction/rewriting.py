"""The edits from which smaller problems are made."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from ...model.graph import (
    Affine,
    Graph,
    GraphBuilder,
    Max,
    Node,
    Point,
    Rank,
    holds,
    operands,
    substituted,
    unit,
    without_unused,
)
from ...model.graph.reductions import Substitution

DIGITS = 8  # of the numbers that an edit brings in; exact ones would soon have hundreds


class Size(NamedTuple):
    """Compared field by field. Each step must make it less, so every reduction ends."""

    variables: int
    constraints: int
    coefficients: int
    digits: int


def size_of(graph: Graph) -> Size:
    numbers = [each for _, form in forms_of(graph) for each in (*form.terms.values(), form.offset)]
    arguments = sum(len(node.arguments) for node in graph.nodes if isinstance(node, Max | Rank))
    terms = sum(len(graph.form(node).nodes) for node in _used(graph))
    return Size(
        len(graph.variables), len(graph.constraints), terms + arguments, sum(map(length, numbers))
    )


def _used(graph: Graph) -> list[int]:
    """The objective, the constraints and the arguments, once for each use."""
    inner = [each for n in graph.nodes if isinstance(n, Max | Rank) for each in n.arguments]
    return [graph.objective, *(node for node, _ in graph.constraints), *inner]


def forms_of(graph: Graph) -> Iterator[tuple[int, Affine]]:
    """The affine nodes, but for an objective that only joins the two parts of f1 - f2."""
    for index, node in enumerate(graph.nodes):
        if isinstance(node, Affine) and not (index == graph.objective and graph.has_written_split):
            yield index, node


def length(number: Fraction) -> int:
    """How hard it is to read: 0 and 1 are easiest, then short decimals, then long fractions."""
    if abs(number) in (0, 1):
        return int(abs(number))
    _, digits, exponent = _decimal(number, 40).as_tuple()
    return 1 + 2 * len(digits) + (not 0 <= int(exponent) < 3)


def shortened(number: Fraction, digits: int = DIGITS) -> Fraction:
    """Rounded to so many significant digits. With none, its sign."""
    return Fraction(_decimal(number, digits) if digits else (number > 0) - (number < 0))


def _decimal(number: Fraction, digits: int) -> Decimal:
    context = Context(digits, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return context.divide(*map(Decimal, number.as_integer_ratio())).normalize(context)


def with_nodes(graph: Graph, edited: Mapping[int, Node]) -> Graph:
    return replace(graph, nodes=tuple(edited.get(*each) for each in enumerate(graph.nodes)))


def anchored(graph: Graph, point: Point, residuals: Mapping[int, Fraction]) -> Graph:
    """With the constants moved so that at the point these constraints have these values."""
    nodes, constraints, values = list(graph.nodes), list(graph.constraints), graph.values(point)
    for position, residual in residuals.items():
        node, relation = constraints[position]
        if shift := residual - values[node]:
            constraints[position] = len(nodes), relation
            nodes.append(graph.form(node).shifted(*shift.as_integer_ratio()))
    return replace(graph, nodes=tuple(nodes), constraints=tuple(constraints))


def substituting(graph: Graph, images: Mapping[int, Affine]) -> Graph:
    """With forms for some variables, and without the variables and constraints that are left idle.

    The objective's constant stays as it was, so that no new one hides a gap.
    """
    for _ in range(2):  # only the first round shows which variables are still in use
        graph, images = _rebuilt(graph, images), {}
        used = {graph.objective, *(node for node, _ in graph.constraints)}
        used.update(each for node in graph.nodes for each in operands(node))
        idle = [k for k in range(len(graph.variables)) if k not in used]
        if not (images := dict.fromkeys(idle, Affine.of({}))):
            break
    return graph


def _rebuilt(graph: Graph, images: Mapping[int, Affine]) -> Graph:
    kept = [k for k in range(len(graph.variables)) if k not in images]
    builder = GraphBuilder([graph.variables[k] for k in kept])
    forms = {old: unit(new) for new, old in enumerate(kept)}
    forms |= {k: substituted(image, forms) for k, image in images.items()}
    copy, constraints, names = Substitution(graph, builder, forms), [], []
    for (index, relation), name in zip(graph.constraints, graph.constraint_names, strict=True):
        form = copy.form(index)
        is_gone = index in images if relation == "integer" else not form.nodes
        if not is_gone or (relation != "integer" and not holds(form.offset, relation)):
            constraints.append((builder.affine(form), relation))
            names.append(name)

    def part(form: Affine) -> Affine:
        return Affine.of(copy.substituted(form).terms, form.offset)

    if graph.has_written_split:
        objective = builder.difference(*map(part, graph.objective_parts()))
    else:
        objective = builder.affine(part(graph.form(graph.objective)))
    built = without_unused(builder.build(objective, constraints, graph.maximize))
    return replace(built, names=tuple(names) if any(names) else (), floats=graph.floats)
