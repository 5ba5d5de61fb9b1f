"""A problem as linear facts over columns: one for each variable, maximum and rank."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from ..certificates.claims import Step
from ..model.blocks import affine_block
from ..model.graph import Affine, Graph, Max, Point, combine, substituted, unit
from ..model.graph.reductions import near
from ..rationals import to_float
from .clock import Clock
from .facts import Combination, Fact, Lemma, opposite
from .polarity import Polarity
from .ranks import Parting, RankTerm
from .selections import Selection, Selections, selections_near, selections_of

_WIDE = 16
_LONG = 12  # terms in a maximum's arguments, on average


@dataclass
class Term:
    """A maximum t, which the LP relaxes to t >= u for each argument u.

    Where the problem gains by a low t, it is convex in t and the relaxation is exact. Where it
    gains by a high t, it is nonconvex, and t may need a split. A maximum can be both.
    """

    node: int
    column: int
    argument_nodes: list[int]
    arguments: list[Affine]
    is_nonconvex: bool
    is_convex: bool

    @cached_property
    def epigraph(self) -> list[Fact]:
        """t >= u for each argument."""
        return [
            Fact(f"m{self.node}.{node}", self._gap(form).negated(), role="epigraph")
            for node, form in zip(self.argument_nodes, self.arguments, strict=True)
        ]

    @cached_property
    def cases(self) -> list[Fact]:
        """t <= u for each argument."""
        return [
            Fact(f"s{self.node}", self._gap(form), False, self.column, f"m{self.node}.{node}")
            for node, form in zip(self.argument_nodes, self.arguments, strict=True)
        ]

    @property
    def is_wide(self) -> bool:
        return len(self.arguments) > _WIDE

    def lead(self, first: int = 0, second: int = 1) -> Affine:
        """One argument less another."""
        if first + second == 1:
            return self._first_lead.negated() if first else self._first_lead
        return combine([(1, self.arguments[first]), (-1, self.arguments[second])])

    def split_step(self) -> Step:
        return {"split": self.node, "name": f"s{self.node}"}

    def by_cases(self, proofs: Sequence[Combination]) -> list[Step]:
        """A split inside a lemma: each case's own fact is added once to its proof."""
        steps = [step for proof in proofs for step in proof.plus("case").steps()]
        return [{"split": self.node, "name": "case"}, *steps]

    @cached_property
    def _first_lead(self) -> Affine:
        return combine([(1, self.arguments[0]), (-1, self.arguments[1])])

    def _gap(self, form: Affine) -> Affine:
        nodes, weights, constant, denominator = form
        return Affine((*nodes, self.column), (*weights, -denominator), constant, denominator)


class System:
    """Always a minimisation: `sign` is -1 where the objective was negated to make it one."""

    def __init__(
        self,
        graph: Graph,
        names: Sequence[str] | None = None,
        labels: Mapping[int, int] | None = None,
        clock: Clock | None = None,
        start: Point | None = None,
        selections: Selections | None = None,
    ) -> None:
        """A `clock` may raise Stop. The first LP begins at `start`, if that is nearly a vertex.

        The graph may be only a part of the problem that the checker sees. Then `names` has the
        checker's name for each constraint, `labels` its number for each node, and `selections` the
        arguments of each rank that are still in doubt.
        """
        self.graph, self.names, self.labels, self.start = graph, names, labels, start
        clock = clock or Clock()
        paced = clock.paced
        self.sign = graph.sign
        self.variable_count = len(graph.variables)
        self.integers = graph.integers
        objective = graph.form(graph.objective)
        objective = objective.negated() if graph.maximize else objective
        positions = [
            k for k, (_, relation) in enumerate(graph.constraints) if relation != "integer"
        ]
        constraints = [
            (graph.form(node).negated() if relation == "<=" else graph.form(node), relation == "==")
            for node, relation in paced(map(graph.constraints.__getitem__, positions))
        ]
        self.selections = selections_of(graph) if selections is None else selections
        self._polarity = polarity = Polarity(graph, self.selections, objective, constraints, paced)
        up, down = polarity.up, polarity.down
        own_nodes = [*range(self.variable_count), *sorted(polarity.used)]
        self.nodes, self.size = self._labelled(own_nodes), len(own_nodes)
        self._columns = {node: column for column, node in enumerate(own_nodes)}
        self.objective = self._over_columns(objective)
        self.constraints = [
            Fact(names[k] if names else f"c{k}", self._over_columns(form), equality)
            for k, (form, equality) in paced(zip(positions, constraints, strict=True))
        ]
        maxima = paced(n for n in own_nodes[self.variable_count :] if n not in polarity.ranks)
        self.terms = [self._term(node, node in up, node in down, clock) for node in maxima]
        self.nonconvex = [t for t in self.terms if t.is_nonconvex and len(t.arguments) > 1]
        self.ranks: list[RankTerm] = []
        self.partings: list[Parting] = []
        for node in filter(polarity.ranks.__contains__, own_nodes):
            self.ranks.append(rank := self._rank(node, polarity.ranks[node]))
            for sign in (sign for sign, side in ((1, down), (-1, up)) if node in side):
                self.partings.append(Parting(len(self.partings), rank, sign))
        self._sums = {rank.column: rank.source.total for rank in self.ranks if rank.is_sum}
        self._terms = {term.column: term for term in self.terms}
        self.is_nonconvex = bool(self.nonconvex or self.partings)
        self.is_discrete = self.is_nonconvex or bool(self.integers)
        # The depth of a binary tree with a leaf for every case, if each integer were a binary.
        self.leaf_bits = len(self.integers) + sum(
            math.log2(len(t.arguments)) for t in self.nonconvex
        )
        self.leaf_bits += sum(parting.bits for parting in self.partings)
        self._stems: Counter[str] = Counter()

    def __reduce__(self) -> tuple[type[System], tuple[object, ...]]:
        return System, (self.graph, self.names, self.labels, None, None, self.selections)

    @staticmethod
    def near(graph: Graph, values: Sequence[Fraction], clock: Clock | None = None) -> System:
        """The problem as it is around a feasible point."""
        local, positions = near(graph, values)
        point = tuple(values[: len(graph.variables)])
        names = [f"c{k}" for k in positions]
        return System(local, names, None, clock, point, selections_near(graph, values))

    @cached_property
    def definitions(self) -> list[Term | RankTerm]:
        """Of the columns after the variables, in order."""
        both: list[Term | RankTerm] = [*self.terms, *self.ranks]
        return sorted(both, key=lambda term: term.column)

    def kinks(self) -> list[Affine]:
        """Forms that are 0 where the problem may bend: one for each maximum, some for a rank."""
        leads = [term.lead() for term in self.terms if len(term.arguments) > 1]
        pairs = (pair for rank in self.ranks for pair in pairwise(rank.arguments))
        return [*leads, *(combine([(1, u), (-1, v)]) for u, v in pairs)]

    @cached_property
    def is_integer(self) -> list[bool]:
        """By column."""
        whole = set(self.integers)
        return [column in whole for column in range(self.size)]

    def is_integral(self, form: Affine) -> bool:
        """Whether the form holds integer variables, and nothing else."""
        return bool(form.nodes) and all(map(self.is_integer.__getitem__, form.nodes))

    @cached_property
    def step_size(self) -> Fraction:
        """The distance between the values of an objective in integers alone, and otherwise 0."""
        if not self.integers or not self.is_integral(self.objective):
            return Fraction(0)
        return Fraction(math.gcd(*self.objective.weights), self.objective.denominator)

    def next_value(self, bound: Fraction) -> Fraction:
        """The bound, rounded up to a value that the objective can take."""
        step, offset = self.step_size, self.objective.offset
        return offset + step * math.ceil((bound - offset) / step) if step else bound

    @cached_property
    def has_discrete_constraints(self) -> bool:
        """Whether integers or either/or constraints make even a feasible point hard to find."""
        if self.integers or not self.is_nonconvex:
            return bool(self.integers)
        # A network's constraints are nonconvex too, but their long arguments make those rules slow.
        lengths = [sum(len(form.nodes) for form in term.arguments) for term in self.nonconvex]
        if sum(lengths) > _LONG * len(lengths):
            return False
        rows = [(self.graph.form(node), sign) for node, sign in self.graph.constraints]
        signed = [(form.negated() if sign == "<=" else form, sign == "==") for form, sign in rows]
        polarity = Polarity(self.graph, self.selections, Affine.of({}), signed)
        return bool(polarity.up or polarity.down.intersection(polarity.ranks))

    def fresh(self, stem: str) -> str:
        """A name that no other lemma at the root has."""
        self._stems[stem] += 1
        return stem if self._stems[stem] == 1 else f"{stem}.{self._stems[stem]}"

    def margin(self, value: float, share: float) -> float:
        """A small share of a value of the objective, or of its scale where the value is near 0."""
        return share * (self._scale + abs(value))

    @cached_property
    def _scale(self) -> float:
        largest = max(map(abs, self.objective.weights), default=0)
        return min(1.0, to_float(largest, self.objective.denominator))

    @cached_property
    def depths(self) -> list[int]:
        """By column: 0 for a variable, and for any other one more than the deepest in it."""
        depths, count = [0] * self.size, self.variable_count
        for term in self.definitions:
            deep = (form.nodes for form in term.arguments if form.nodes and form.nodes[-1] >= count)
            depths[term.column] = 1 + max((depths[c] for nodes in deep for c in nodes), default=0)
        return depths

    def term_at(self, column: int) -> Term:
        return self._terms[column]

    def is_maximum(self, column: int) -> bool:
        return column in self._terms

    def value_if_feasible(self, point: Point) -> Fraction | None:
        value = self.graph.value_if_feasible(point)
        return None if value is None else self.sign * value

    def step(self, rule: str, fact: Fact) -> Step:
        """The lemma or branch that brings in a fact."""
        return {rule: affine_block(self.stated(fact.form)), "name": fact.name}

    def stated(self, form: Affine) -> Affine:
        """In the checker's nodes."""
        if self._sums and not self._sums.keys().isdisjoint(form.nodes):
            parts = {z: self._sums.get(z) or unit(self.nodes[z]) for z in form.nodes}
            return substituted(form, parts)
        return form._replace(nodes=tuple(map(self.nodes.__getitem__, form.nodes)))

    def lemma(self, fact: Fact, proof: Callable[[], list[Step]]) -> Lemma:
        return Lemma(fact, lambda: [self.step("lemma", fact), *proof()])

    def rounding(self, fact: Fact, refutation: Callable[[], list[Step]]) -> Lemma:
        """A fact in integers alone, from steps that refute its opposite under the same name."""

        def steps() -> list[Step]:
            return [self.step("integer_branch", opposite(fact)), *refutation()]

        return Lemma(fact, steps)

    def _labelled(self, nodes: list[int]) -> list[int]:
        return nodes if self.labels is None else [self.labels[node] for node in nodes]

    def _over_columns(self, form: Affine) -> Affine:
        if not form.nodes or form.nodes[-1] < self.variable_count:
            return form
        form = self._polarity.folded(form)
        return form._replace(nodes=tuple(map(self._columns.__getitem__, form.nodes)))

    def _rank(self, node: int, selection: Selection) -> RankTerm:
        forms = [self._over_columns(self.graph.form(each)) for each in selection.arguments]
        total = None if node in self.selections else selection.total
        k = total.low if total else selection.k
        return RankTerm(self._columns[node], k, forms, selection.source, bool(total))

    def _term(self, index: int, is_nonconvex: bool, is_convex: bool, clock: Clock) -> Term:
        node = self.graph.nodes[index]
        assert isinstance(node, Max)
        distinct = list(dict.fromkeys(node.arguments))
        forms = [self._over_columns(self.graph.form(each)) for each in clock.paced(distinct)]
        column = self._columns[index]
        return Term(
            self.nodes[column], column, self._labelled(distinct), forms, is_nonconvex, is_convex
        )
