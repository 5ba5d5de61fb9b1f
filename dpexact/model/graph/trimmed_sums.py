"""Sums of the k largest or smallest, recognised among a graph's hinges.

A graph holds such a sum as a rank t and a hinge max(u, t) or max(-u, -t) for each argument u.
That suits proofs, but hides that the sum is convex or concave, and how large it is.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from .nodes import Affine, Graph, Max, Node, Rank, combine, operands, unit

DOWN, UP = -1, 1


class LargestSum(Rank):
    """The sum of the k largest arguments. Only a folded graph has one."""

    __slots__ = ()

    def among(self, values: Iterable[Fraction]) -> Fraction:
        return sum(sorted(values)[-self.k :], Fraction(0))


class SmallestSum(Rank):
    """The sum of the k smallest arguments. Only a folded graph has one."""

    __slots__ = ()

    def among(self, values: Iterable[Fraction]) -> Fraction:
        return sum(sorted(values)[: self.k], Fraction(0))


class Hinges(NamedTuple):
    """max(sign * u, sign * t) for every argument u of the rank t."""

    rank: int
    sign: int
    nodes: tuple[int, ...]  # by position, so one is repeated where its argument is

    @property
    def slot(self) -> int:
        """The node that is their sum in the folded graph."""
        return max(self.nodes)


def folded(graph: Graph) -> Graph:
    """With each trimmed sum as one node, in the place of its last hinge.

    It is for reading and evaluating: a certificate has no such node. Every node keeps its
    number, and the objective and constraints their values.
    """
    if not graph.has_ranks or not (groups := whole_hinges(graph)):
        return graph
    nodes = list(graph.nodes)
    changes: dict[int, tuple[Affine, int]] = {}  # what to add for each unit of a slot's weight
    for group in groups:
        rank = graph.nodes[group.rank]
        assert isinstance(rank, Rank)
        size = len(rank.arguments)
        kind, k = (LargestSum, size - rank.k + 1) if group.sign > 0 else (SmallestSum, rank.k)
        nodes[group.slot] = kind(k, rank.arguments)
        total = Affine.of({group.slot: group.sign, group.rank: group.sign * (size - k)})
        counts = Counter(group.nodes)
        changes[group.slot] = combine([(1, total), (-1, Affine.of(counts))]), counts[group.slot]
    for index, node in enumerate(nodes):
        if isinstance(node, Affine) and (slots := changes.keys() & node.nodes):
            weights = node.terms
            added = [(weights[slot] / changes[slot][1], changes[slot][0]) for slot in slots]
            nodes[index] = combine([(1, node), *added])
    if graph.has_written_split:
        first, second = operands(graph.nodes[graph.objective])
        _cancel(nodes, first, second, {each.rank for each in groups})
    return replace(graph, nodes=tuple(nodes))


def _cancel(nodes: list[Node], first: int, second: int, ranks: set[int]) -> None:
    """A written split f1 - f2 has a sum's hinges on one side, and its rank on the other."""
    left, right = nodes[first], nodes[second]
    assert isinstance(left, Affine) and isinstance(right, Affine)
    ours, theirs = left.terms, right.terms
    shared = Affine.of({t: min(ours.get(t, 0), theirs.get(t, 0)) for t in ranks})
    nodes[first], nodes[second] = (combine([(1, part), (-1, shared)]) for part in (left, right))


def lone_sums(graph: Graph) -> list[Hinges]:
    """The trimmed sums whose rank serves nothing else, so that they need not be taken apart."""
    groups = whole_hinges(graph)
    ways = pushes(folded(graph)) if groups else {}
    sums_of = Counter(group.rank for group in groups)
    return [g for g in groups if ways[g.slot] and not ways[g.rank] and sums_of[g.rank] == 1]


def whole_hinges(graph: Graph) -> list[Hinges]:
    """The sets of hinges that are only ever used all together, with one weight."""
    groups = list(_hinges(graph))
    counts = [Counter(group.nodes) for group in groups]
    owners = {hinge: number for number, group in enumerate(groups) for hinge in group.nodes}
    alone = {graph.objective, *(node for node, _ in graph.constraints)}
    broken: set[int] = set()
    for node in graph.nodes:
        if not isinstance(node, Affine):
            alone.update(operands(node))
            continue
        shares: dict[int, list[Fraction]] = defaultdict(list)
        for hinge, weight in zip(node.nodes, node.weights, strict=True):
            if (number := owners.get(hinge)) is not None:
                shares[number].append(Fraction(weight, counts[number][hinge]))
        broken.update(
            number
            for number, each in shares.items()
            if len(each) < len(counts[number]) or len(set(each)) > 1
        )
    broken.update(owners[hinge] for hinge in alone & owners.keys())
    return [group for number, group in enumerate(groups) if number not in broken]


def _hinges(graph: Graph) -> Iterator[Hinges]:
    levels = {
        form: (index, sign)
        for index, node in enumerate(graph.nodes)
        if isinstance(node, Rank)
        for sign, form in ((1, unit(index)), (-1, unit(index).negated()))
    }
    found: dict[tuple[int, int], dict[Affine, int]] = defaultdict(dict)
    for index, node in enumerate(graph.nodes):
        if isinstance(node, Max) and len(node.arguments) == 2:
            forms = list(map(graph.form, node.arguments))
            for level, other in (forms, forms[::-1]):
                if key := levels.get(level):
                    found[key][other if key[1] > 0 else other.negated()] = index
    for (rank, sign), hinges in found.items():
        arguments = list(map(graph.form, operands(graph.nodes[rank])))
        if all(each in hinges for each in arguments):
            yield Hinges(rank, sign, tuple(map(hinges.__getitem__, arguments)))


def pushes(graph: Graph) -> dict[int, set[int]]:
    """For each maximum and rank, the ways in which the problem may gain by moving it."""
    ways: dict[int, set[int]] = {index: set() for index in range(len(graph.nodes))}
    ways[graph.objective].add(-graph.sign)
    for index, relation in graph.constraints:
        ways[index].update({"<=": [DOWN], ">=": [UP]}.get(relation, [DOWN, UP]))
    for index in reversed(range(len(graph.variables), len(graph.nodes))):
        node = graph.nodes[index]
        if isinstance(node, Affine):
            form = graph.form(index)
            start = bisect_left(form.nodes, len(graph.variables))
            for below, weight in zip(form.nodes[start:], form.weights[start:], strict=True):
                ways[below].update(way if weight > 0 else -way for way in ways[index])
        else:
            for below in operands(node):
                ways[below] |= ways[index]
    return ways


def convex_ways(node: Node) -> set[int]:
    """The ways in which a node can be pushed in a convex problem."""
    if isinstance(node, Max | LargestSum):
        return {DOWN}
    if isinstance(node, SmallestSum):
        return {UP}
    return set() if isinstance(node, Rank) else {DOWN, UP}
