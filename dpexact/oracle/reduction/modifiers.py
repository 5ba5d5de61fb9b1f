"""The ways to make a problem smaller. Each lists its items, and applies itself to any batch.

As in MIP-DD (Hoen, Kamp and Gleixner), most keep a reference point feasible, and with it the reason
that the solver's answer is wrong. Here that point is the proved optimum of the last problem.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import compress
from typing import Any, NamedTuple

from ...model.graph import Affine, Graph, Max, Node, Point, Rank, combine, holds, substituted, unit
from ..findings import Audit
from .rewriting import anchored, forms_of, length, shortened, size_of, substituting, with_nodes

Place = tuple[int, int | None]  # a node, and one of its terms or arguments; None is its constant


class Case:
    """A problem on which the solver fails. `audit` is None where it crashed.

    `answer` is the solver's point, `exact` the proved optimum, and `reference` that in few digits.
    """

    def __init__(self, graph: Graph, audit: Audit | None) -> None:
        self.graph, self.audit, self.size = graph, audit, size_of(graph)
        count = len(graph.variables)  # a file can have more, for its maxima
        best = None if audit is None else (audit.loosened or audit.solution).point
        self.answer = None if audit is None or audit.point is None else audit.point[:count]
        self.exact = (best or self.answer or (Fraction(0),) * count)[:count]
        self.reference: Point = tuple(
            each if each.denominator == 1 else shortened(each) for each in self.exact
        )

    @cached_property
    def residuals(self) -> dict[int, Fraction]:
        """The value that each constraint should have at the reference, if it holds at the optimum.

        Those that bind must go on binding after the rounding, and the others must keep some slack.
        """
        exact, rounded = self.graph.values(self.exact), self.graph.values(self.reference)
        return {
            position: rounded[node] if rounded[node] * exact[node] > 0 else shortened(exact[node])
            for position, (node, relation) in enumerate(self.graph.constraints)
            if relation != "integer" and holds(exact[node], relation)
        }

    def around_the_reference(self, graph: Graph) -> Graph:
        """An edit of the problem's nodes, with the constraints as near to binding as they were."""
        return anchored(graph, self.reference, self.residuals)


class Modifier(NamedTuple):
    items: Callable[[Case], Sequence[Any]]
    apply: Callable[[Case, Sequence[Any]], Graph]


def _variables(case: Case) -> list[int]:
    return list(range(len(case.graph.variables)))


def _agreed_variables(case: Case) -> list[int]:
    """Those that the solver has right."""
    pairs = zip(case.reference, case.answer or (), strict=False)
    return [k for k, (a, b) in enumerate(pairs) if shortened(a, 6) == shortened(b, 6)]


def _fix(case: Case, batch: Sequence[int]) -> Graph:
    images = {k: Affine.of({}, case.reference[k]) for k in batch}
    return substituting(case.around_the_reference(case.graph), images)


def _delete(case: Case, batch: Sequence[int]) -> Graph:
    return substituting(case.graph, dict.fromkeys(batch, Affine.of({})))


def _constraints(case: Case) -> list[int]:
    return list(range(len(case.graph.constraints)))


def _rows(case: Case) -> list[int]:
    """Without the bounds, whose loss seldom leaves a large problem an optimum."""
    graph = case.graph
    return [k for k, (node, _) in enumerate(graph.constraints) if graph.form(node).nodes[1:]]


def _slack_rows(case: Case) -> list[int]:
    return [k for k in _rows(case) if case.residuals.get(k)]


def _drop(case: Case, batch: Sequence[int]) -> Graph:
    graph, dropped = case.graph, set(batch)
    kept = [k not in dropped for k in range(len(graph.constraints))]
    constraints, names = compress(graph.constraints, kept), compress(graph.names, kept)
    return substituting(replace(graph, constraints=(*constraints,), names=(*names,)), {})


def _binding_rows(case: Case) -> list[int]:
    return [k for k in _rows(case) if case.residuals.get(k) == 0]


def _eliminate(case: Case, batch: Sequence[int]) -> Graph:
    """Solve each row for a variable, and put that in its place. This shortens a chain of rows."""
    graph, count, taken = case.graph, len(case.graph.variables), set(case.graph.integers)
    uses = Counter(each for _, form in forms_of(graph) for each in form.nodes)
    images: dict[int, Affine] = {}
    for position in batch:
        terms = graph.form(graph.constraints[position][0]).terms
        free = [k for k in terms if k not in taken]
        if free and max(terms) < count and images.keys().isdisjoint(terms):
            pivot = min(free, key=uses.__getitem__)
            images[pivot] = combine([(1, unit(pivot)), (-1 / terms[pivot], Affine.of(terms))])
            taken.update(terms)
    forms = {k: images.get(k) or unit(k) for k in range(len(graph.nodes))}
    edited: dict[int, Node] = {}
    for index, form in forms_of(graph):
        if not images.keys().isdisjoint(form.nodes):
            terms = substituted(form, forms).terms
            edited[index] = Affine.of({k: shortened(w) for k, w in terms.items()}, form.offset)
    # A bare variable, as in x >= 0, has no affine node of its own yet.
    added = {k: len(graph.nodes) + place for place, k in enumerate(images)}
    rounded = [Affine.of({j: shortened(w) for j, w in images[k].terms.items()}) for k in images]
    graph = replace(
        graph,
        nodes=(*with_nodes(graph, edited).nodes, *rounded),
        constraints=tuple((added.get(node, node), sign) for node, sign in graph.constraints),
    )
    return substituting(case.around_the_reference(graph), dict(zip(images, rounded, strict=True)))


def _terms(case: Case) -> list[Place]:
    return [(index, node) for index, form in forms_of(case.graph) for node in form.nodes]


def _constants(case: Case) -> list[Place]:
    return [(index, None) for index, form in forms_of(case.graph) if form.constant]


def _long_numbers(digits: int, case: Case) -> list[Place]:
    return [
        (index, node)
        for index, form in forms_of(case.graph)
        for node, number in [*form.terms.items(), (None, form.offset)]
        if length(shortened(number, digits)) < length(number)
    ]


def _edit(
    change: Callable[[Fraction], Fraction], is_anchored: bool, case: Case, batch: Sequence[Place]
) -> Graph:
    numbers: dict[int, dict[Any, Fraction]] = {}
    for index, node in batch:
        if index not in numbers:
            form = case.graph.form(index)
            numbers[index] = {**form.terms, None: form.offset}
        numbers[index][node] = change(numbers[index][node])
    constants = {index: own.pop(None) for index, own in numbers.items()}
    edited = {index: Affine.of(own, constants[index]) for index, own in numbers.items()}
    graph = with_nodes(case.graph, edited)
    return substituting(case.around_the_reference(graph) if is_anchored else graph, {})


def _arguments(case: Case) -> list[Place]:
    nodes = [(k, node) for k, node in enumerate(case.graph.nodes) if isinstance(node, Max | Rank)]
    return [(index, place) for index, node in nodes for place in range(len(node.arguments))]


def _drop_arguments(case: Case, batch: Sequence[Place]) -> Graph:
    dropped, edited = set(batch), dict[int, Node]()
    for index in {index for index, _ in batch}:
        node = case.graph.nodes[index]
        assert isinstance(node, Max | Rank)
        kept = tuple(u for place, u in enumerate(node.arguments) if (index, place) not in dropped)
        kept = kept or node.arguments[:1]
        edited[index] = Rank(min(node.k, len(kept)), kept) if isinstance(node, Rank) else Max(kept)
    return substituting(with_nodes(case.graph, edited), {})


def _zero(_: Fraction) -> Fraction:
    return Fraction(0)


_COARSE = (
    Modifier(_agreed_variables, _fix),
    Modifier(_slack_rows, _drop),
    Modifier(_variables, _fix),
    Modifier(_rows, _drop),
    Modifier(_binding_rows, _eliminate),
    Modifier(_arguments, _drop_arguments),
)
_FINE = (
    Modifier(_variables, _delete),
    Modifier(_constraints, _drop),
    Modifier(_terms, partial(_edit, _zero, True)),
    Modifier(_terms, partial(_edit, _zero, False)),
    Modifier(_constants, partial(_edit, _zero, False)),
)
_NUMBERS = tuple(
    Modifier(
        partial(_long_numbers, digits), partial(_edit, partial(shortened, digits=digits), False)
    )
    for digits in (0, 1, 2, 3, 5, 8)
)
# Each stage runs until nothing in it helps. The later ones have many more items to try.
STAGES = (_COARSE, _COARSE + _FINE, _COARSE + _FINE + _NUMBERS)
