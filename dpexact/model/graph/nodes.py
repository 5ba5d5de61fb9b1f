"""A problem as a flat list of nodes: the form that is stored, searched and certified."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import compress
from operator import mul, neg
from typing import Any, Literal, NamedTuple

from ...rationals import Floats, common_denominator

Relation = Literal["<=", ">=", "==", "integer"]
Domain = Literal["integer", "binary"]  # in a graph, a binary is an integer and its two bounds
Point = tuple[Fraction, ...]

_ZERO = Fraction(0)


class Input(NamedTuple):
    name: str


class Affine(NamedTuple):
    """(sum of weight * node + constant) / denominator, in lowest terms, sorted by node."""

    nodes: tuple[int, ...]
    weights: tuple[int, ...]
    constant: int
    denominator: int

    @staticmethod
    def of(terms: Mapping[int, Fraction | int], constant: Fraction | int = 0) -> Affine:
        nodes = sorted(terms)
        scaled, denominator = common_denominator([*map(terms.__getitem__, nodes), constant])
        offset = scaled.pop()
        return Affine(
            tuple(compress(nodes, scaled)), tuple(filter(None, scaled)), offset, denominator
        )

    @property
    def terms(self) -> dict[int, Fraction]:
        pairs = zip(self.nodes, self.weights, strict=True)
        return {node: Fraction(weight, self.denominator) for node, weight in pairs}

    @property
    def offset(self) -> Fraction:
        return Fraction(self.constant, self.denominator)

    def negated(self) -> Affine:
        return Affine(self.nodes, tuple(map(neg, self.weights)), -self.constant, self.denominator)

    def shifted(self, above: int, below: int) -> Affine:
        """The form plus the quotient above / below."""
        if not above:
            return self
        scale = math.lcm(self.denominator, below)
        times = scale // self.denominator
        weights = self.weights if times == 1 else [times * weight for weight in self.weights]
        return reduced(self.nodes, weights, times * self.constant + above * (scale // below), scale)


ONE = Affine((), (), 1, 1)


class Max(NamedTuple):
    arguments: tuple[int, ...]


class Rank(NamedTuple):
    """The k-th smallest of the arguments. k counts from 1, and repeats count."""

    k: int
    arguments: tuple[int, ...]

    def among(self, values: Iterable[Fraction]) -> Fraction:
        """Its value, given those of its arguments."""
        return sorted(values)[self.k - 1]

    def active(self, values: Sequence[Fraction]) -> int:
        """The argument that comes k-th, given the value of every node. Ties keep their order."""
        return sorted(self.arguments, key=values.__getitem__)[self.k - 1]


Node = Input | Affine | Max | Rank


def operands(node: Node) -> tuple[int, ...]:
    if isinstance(node, Input):
        return ()
    return node.nodes if isinstance(node, Affine) else node.arguments


def reduced(nodes: Iterable[int], weights: Sequence[int], constant: int, scale: int) -> Affine:
    """The form in lowest terms, from sorted nodes and weights that are not 0."""
    common = math.gcd(scale, constant, *weights)
    if common > 1:
        weights = [weight // common for weight in weights]
    return Affine(tuple(nodes), tuple(weights), constant // common, scale // common)


def combine(parts: Iterable[tuple[Fraction | int, Affine]], constant: Fraction | int = 0) -> Affine:
    """The sum of factor * form over the parts, plus a constant."""
    scaled = [
        (factor.numerator, factor.denominator * form.denominator, form) for factor, form in parts
    ]
    scale = math.lcm(constant.denominator, *{below for _, below, _ in scaled})
    offset = constant.numerator * (scale // constant.denominator)
    sums: list[tuple[tuple[int, ...], Sequence[int]]] = []
    for above, below, form in scaled:
        times = above * (scale // below)
        offset += times * form.constant
        if times and form.nodes:
            weights = form.weights if times == 1 else [times * each for each in form.weights]
            sums.append((form.nodes, weights))
    if len(sums) <= 1:
        return reduced(*sums[0], offset, scale) if sums else reduced((), (), offset, scale)
    sums.sort(key=lambda pair: len(pair[0]))
    totals = dict(zip(*sums.pop(), strict=True))
    for pair in sums:
        for node, weight in zip(*pair, strict=True):
            totals[node] = totals.get(node, 0) + weight
    kept = sorted(compress(totals, totals.values()))
    return reduced(kept, [totals[node] for node in kept], offset, scale)


def substituted(form: Affine, replacements: Mapping[int, Affine]) -> Affine:
    """The form with each of its nodes replaced by another form."""
    return combine(((w, replacements[node]) for node, w in form.terms.items()), form.offset)


def unit(node: int) -> Affine:
    return Affine((node,), (1,), 0, 1)


def holds(value: Fraction | int, relation: Relation) -> bool:
    """Whether `value relation 0` is true, or for "integer", whether the value is whole."""
    if relation == "integer":
        return value.denominator == 1
    return value <= 0 if relation == "<=" else value >= 0 if relation == ">=" else value == 0


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """Nodes in dependency order, the variables first. Each constraint compares a node with 0,
    or has the relation "integer" and a node that is a variable.

    Affine nodes range over variables, maxima and ranks. The one exception is an objective whose
    written split f1 - f2 would be lost by merging: it is the difference of two such nodes.
    """

    variables: tuple[str, ...]
    nodes: tuple[Node, ...]
    objective: int
    constraints: tuple[tuple[int, Relation], ...] = ()
    maximize: bool = False
    names: tuple[str | None, ...] = ()  # of the constraints; () if none has one
    floats: Floats = "exact"  # how its floats were read, and so how those of s[f] are
    file_columns: tuple[str, ...] = ()  # if its file had helper columns too: all of them, in order

    @property
    def constraint_names(self) -> tuple[str | None, ...]:
        return self.names or (None,) * len(self.constraints)

    @cached_property
    def integers(self) -> tuple[int, ...]:
        """The variables that must be whole, in order."""
        return tuple(sorted({node for node, relation in self.constraints if relation == "integer"}))

    @cached_property
    def has_ranks(self) -> bool:
        return any(isinstance(node, Rank) for node in self.nodes)

    def relaxed(self) -> Graph:
        """Without integrality. The nodes keep their numbers; the constraints do not."""
        kept = [relation != "integer" for _, relation in self.constraints]
        constraints, names = compress(self.constraints, kept), compress(self.names, kept)
        return replace(self, constraints=tuple(constraints), names=tuple(names))

    @property
    def sign(self) -> int:
        """The factor that makes the objective one to minimise."""
        return -1 if self.maximize else 1

    def form(self, index: int) -> Affine:
        """A node as an affine function of variables, maxima and ranks."""
        node = self.nodes[index]
        if not isinstance(node, Affine):
            return unit(index)
        if index == self.objective and self.has_written_split:
            return combine((weight, self.form(part)) for part, weight in node.terms.items())
        return node

    @property
    def has_written_split(self) -> bool:
        node = self.nodes[self.objective]
        return isinstance(node, Affine) and any(
            isinstance(self.nodes[part], Affine) for part in node.nodes
        )

    def objective_parts(self) -> tuple[Affine, Affine]:
        """The objective as first - second, where no maximum has a negative weight in either."""
        node = self.nodes[self.objective]
        if isinstance(node, Affine) and self.has_written_split:
            first, second = node.nodes if node.weights[0] > 0 else node.nodes[::-1]
            return self.form(first), self.form(second)
        return split_by_sign(self.form(self.objective), len(self.variables))

    def values(self, point: Sequence[Fraction]) -> list[Fraction]:
        """The exact value of every node."""
        return self._completed(list(point), *common_denominator(point), 1)

    def value_if_feasible(self, point: Sequence[Fraction]) -> Fraction | None:
        """The objective. Times the point's denominator, no other value needs a long gcd."""
        if any(point[node].denominator != 1 for node in self.integers):
            return None
        above, shared = common_denominator(point)
        values = self._completed(list(above), above, 1, shared)
        return None if self.violated(values) else Fraction(values[self.objective]) / shared

    def _completed(self, values: list[Any], above: list[int], shared: int, one: int) -> list[Any]:
        """The variables' values, which are also above / shared, followed by the other nodes'."""
        # Integers over shared denominators avoid one gcd for each term of each sum.
        count = len(above)
        for node in self.nodes[count:]:
            if isinstance(node, Max):
                values.append(max(map(values.__getitem__, node.arguments)))
            elif isinstance(node, Rank):
                values.append(node.among(map(values.__getitem__, node.arguments)))
            elif isinstance(node, Affine):
                nodes, weights, constant, denominator = node
                scaled: Iterable[int]
                if not nodes or nodes[-1] < count:
                    scaled, scale = map(above.__getitem__, nodes), shared
                else:
                    scaled, scale = common_denominator(map(values.__getitem__, nodes))
                total = sum(map(mul, weights, scaled)) + constant * one * scale
                values.append(Fraction(total, scale * denominator) if total else _ZERO)
        return values

    def violated(self, values: Sequence[Fraction]) -> list[int]:
        """The positions of the constraints that fail, given the value of every node."""
        return [
            position
            for position, (node, relation) in enumerate(self.constraints)
            if not holds(
                values[node] if relation == "integer" else values[node].numerator, relation
            )
        ]


def on_cell(graph: Graph, values: Sequence[Fraction]) -> Callable[[int], Affine]:
    """Any node in the variables alone, with each maximum and rank held at an active argument."""
    linear = {index: unit(index) for index in range(len(graph.variables))}

    def linearised(index: int) -> Affine:
        return substituted(graph.form(index), linear)

    for index, node in enumerate(graph.nodes):
        if isinstance(node, Max):
            linear[index] = linearised(max(node.arguments, key=values.__getitem__))
        elif isinstance(node, Rank):
            linear[index] = linearised(node.active(values))
    return linearised


def restricted(graph: Graph, keeps: Callable[[int, int], bool]) -> Graph:
    """The graph with only those arguments u of each maximum t for which keeps(t, u).

    Ranks stay whole.
    """
    nodes = tuple(
        Max(tuple(each for each in node.arguments if keeps(index, each)))
        if isinstance(node, Max)
        else node
        for index, node in enumerate(graph.nodes)
    )
    return replace(graph, nodes=nodes)


def without_unused(graph: Graph) -> Graph:
    """Drop the nodes that nothing refers to, such as the maximum in 0 * abs(x)."""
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
        if isinstance(node, Affine):
            nodes.append(node._replace(nodes=below))
        else:
            nodes.append(Rank(node.k, below) if isinstance(node, Rank) else Max(below))
    constraints = tuple((moved[node], relation) for node, relation in graph.constraints)
    return replace(
        graph, nodes=tuple(nodes), objective=moved[graph.objective], constraints=constraints
    )


def split_by_sign(form: Affine, variable_count: int) -> tuple[Affine, Affine]:
    """The form as first - second, where second holds the maxima of negative weight."""
    subtracted = {
        node: Fraction(-weight, form.denominator)
        for node, weight in zip(form.nodes, form.weights, strict=True)
        if weight < 0 and node >= variable_count
    }
    second = Affine.of(subtracted)
    return combine([(1, form), (1, second)]) if subtracted else form, second


class GraphBuilder:
    """Collects nodes, giving equal subexpressions one index."""

    def __init__(self, variables: Sequence[str]) -> None:
        self.variables = tuple(variables)
        self.nodes: list[Node] = [Input(name) for name in self.variables]
        self._index: dict[Node, int] = {}

    def affine(self, form: Affine) -> int:
        if form.weights == (1,) and form.constant == 0 and form.denominator == 1:
            return form.nodes[0]
        return self._add(form, form)

    def maximum(self, arguments: Iterable[int]) -> int:
        node = Max(tuple(arguments))
        return self._add(Max(tuple(sorted(node.arguments))), node)

    def rank(self, k: int, arguments: Iterable[int]) -> int:
        node = Rank(k, tuple(arguments))
        return self._add(Rank(k, tuple(sorted(node.arguments))), node)

    def difference(self, first: Affine, second: Affine) -> int:
        """An objective first - second, kept in two parts only where merging would lose them."""
        merged = combine([(1, first), (-1, second)])
        if split_by_sign(merged, len(self.variables)) != (first, second):
            parts = {self._append(first): 1, self._append(second): -1}
            return self._append(Affine.of(parts))
        return self.affine(merged)

    def build(
        self,
        objective: int,
        constraints: Iterable[tuple[int, Relation]] = (),
        maximize: bool = False,
    ) -> Graph:
        return Graph(self.variables, tuple(self.nodes), objective, tuple(constraints), maximize)

    def _add(self, key: Node, node: Node) -> int:
        index = self._index.setdefault(key, len(self.nodes))
        return self._append(node) if index == len(self.nodes) else index

    def _append(self, node: Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1
