"""What a checked proof says about the constraints: which it uses, and with what weight."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from ..errors import InputError
from ..model.expressions.integers import require_continuous
from ..model.graph import Graph, operands
from ..rationals import parse_digits
from .claims import Step

Weights = dict[str, Fraction]


def used_constraints(graph: Graph, steps: Sequence[Step]) -> list[int]:
    """The positions of the constraints that the proof draws on."""
    names = {name for step in steps for name in step.get("combine", ())}
    names.update(name for step in steps for _, name in step.get("box", ()))
    # Integrality is no fact with a name: a proof uses it by branching on the variable.
    branchings = (step["integer_branch"] for step in steps if "integer_branch" in step)
    nodes = {node for form in branchings for node, _ in form["terms"]}
    branched = {variable for node in nodes for variable in graph.form(node).nodes}
    return [
        position
        for position, (node, relation) in enumerate(graph.constraints)
        if (node in branched if relation == "integer" else f"c{position}" in names)
    ]


def duals(graph: Graph, steps: Sequence[Step]) -> list[Fraction]:
    """The rate for each constraint, from a proof of a global optimum.

    The proof adds up s*(f - value) from facts, among them m times +-node. Let that constraint
    compare its node with d in place of 0, and the same sum shows s*(f - value) >= +-m*d.
    """
    require_continuous(graph, "duals need", "fix each at its value with ==, and solve that instead")
    if has_cases(graph, steps):
        raise InputError(
            "there are no duals: the problem is not convex as written, and its proof needed "
            "cases, each with multipliers of its own. To see what a right side is worth, "
            "change it and solve again"
        )
    weights = _given_facts(steps)
    # The fact "cutoff" is -s*(f - value) >= 0, so its weight joins the 1 on the other side.
    scale = graph.sign / (1 + weights.get("cutoff", Fraction(0)))
    return [
        weights.get(f"c{position}", 0) * (-scale if relation == "<=" else scale)
        for position, (_, relation) in enumerate(graph.constraints)
    ]


def has_cases(graph: Graph, steps: Sequence[Step]) -> bool:
    """Whether the proof is more than one sum, so that it gives no duals."""
    return not all(
        "lemma" in step or "combine" in step or _has_one_case(graph, step) for step in steps
    )


def _given_facts(steps: Sequence[Step]) -> Weights:
    """The weight of each of the problem's own facts, once each lemma is replaced by its proof."""
    derived: dict[str, Weights] = {}
    unproved: list[str] = []
    weights: Weights = {}
    for step in steps:
        if "lemma" in step:
            unproved.append(step["name"])
        elif "combine" in step:
            weights = _expanded(step, derived)
            if unproved:
                derived[unproved.pop()] = weights
        else:
            derived[step["name"]] = {}
    return weights


def _has_one_case(graph: Graph, step: Step) -> bool:
    node = step.get("split")
    return isinstance(node, int) and len(set(operands(graph.nodes[node]))) == 1


def _expanded(step: Step, derived: dict[str, Weights]) -> Weights:
    totals: Weights = defaultdict(Fraction)
    divisor = _number(step["over"])
    for name, text in step["combine"].items():
        share = _number(text) / divisor
        for fact, weight in derived.get(name, {name: Fraction(1)}).items():
            totals[fact] += share * weight
    return totals


def _number(text: str) -> Fraction:
    """A number that the checker has read, which may be longer than any input may be."""
    above, _, below = text.removeprefix("-").partition("/")
    size = Fraction(parse_digits(above), parse_digits(below or "1"))
    return -size if text.startswith("-") else size
