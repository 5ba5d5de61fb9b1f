"""What is left of the problem in a region, for branch and cut to finish.

The fixed maxima are substituted away, and each rank loses the arguments that stay on one side of
it. A proof about the remainder is a proof about the whole, since the checker makes the same
substitutions at each `combine`.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ...model.graph import Affine, Graph, Max, Node, Rank, Relation, combine, substituted, unit
from ..ranks import RankTerm
from ..selections import Selection, Selections, Total
from ..system import System, Term
from .linear_bounds import OPEN
from .regions import Region


def remainder(system: System, region: Region) -> System:
    fixed, count = region.fixed.tolist(), system.variable_count
    facts = {fact.name: fact for fact in [*system.constraints, *(f for _, f in region.box())]}
    goals = [system.objective, *(fact.form for fact in facts.values())]
    assert region.witness
    ranks = {rank.column: rank for rank in system.ranks}
    low = {z: np.flatnonzero(each.is_below).tolist() for z, each in region.witness.ranks.items()}
    kept = {z: np.flatnonzero(each.is_open).tolist() for z, each in region.witness.ranks.items()}
    for rank in (rank for rank in system.ranks if rank.is_sum):  # its low arguments leave the sum
        lows = combine((1, rank.arguments[i]) for i in low[rank.column])
        goals = [combine([(1, f), (f.terms.get(rank.column, 0), lows)]) for f in goals]
    goals = [_substituted(system, fixed, form) for form in goals]
    arguments: dict[int, list[Affine]] = {}  # of the columns that are still in use
    wanted = [column for form in goals for column in form.nodes]
    while wanted:
        if (column := wanted.pop()) >= count and column not in arguments:
            if column in ranks:
                forms = [ranks[column].arguments[i] for i in kept[column]]
            else:
                forms = system.term_at(column).arguments
            arguments[column] = [_substituted(system, fixed, form) for form in forms]
            wanted += (each for form in arguments[column] for each in form.nodes)

    nodes: list[Node] = list(system.graph.nodes[:count])
    places = {x: x for x in range(count)}  # each column's new node
    labels = dict(places)  # each new node's number in the checker's problem
    selections: Selections = {}
    sums: dict[int, Affine] = {}

    def add(form: Affine) -> int:
        if sums.keys().isdisjoint(form.nodes):
            nodes.append(form._replace(nodes=tuple(map(places.__getitem__, form.nodes))))
        else:
            nodes.append(substituted(form, {z: sums.get(z) or unit(places[z]) for z in form.nodes}))
        return len(nodes) - 1

    for column in sorted(arguments):
        indices = tuple(map(add, arguments[column]))
        places[column] = len(nodes)
        if column in ranks:
            rank = ranks[column]
            own = _add_rank(system, nodes, rank, indices, low[column], kept[column])
            selections[places[column]], labels[len(nodes) - 1] = own, rank.source.node
            sums |= {column: own.total.form} if own.total else {}
            continue
        term = system.term_at(column)
        labels |= zip((*indices, len(nodes)), (*term.argument_nodes, term.node), strict=True)
        nodes.append(Max(indices))
    objective, *rows = map(add, goals)
    relations: list[Relation] = ["==" if fact.equality else ">=" for fact in facts.values()]
    constraints = tuple(zip(rows, relations, strict=True))
    graph = Graph(system.graph.variables, tuple(nodes), objective, constraints)
    return System(graph, list(facts), labels, selections=selections)


def _add_rank(
    system: System,
    nodes: list[Node],
    rank: RankTerm,
    arguments: tuple[int, ...],
    low: list[int],
    kept: list[int],
) -> Selection:
    """Append the rank of the kept arguments, and for a sum its hinges."""
    source = rank.source._replace(positions=tuple(kept), low=tuple(low))
    t, k, count = len(nodes), source.k - len(low), rank.k - len(low)
    nodes.append(Rank(k, arguments))
    if not rank.is_sum:
        return Selection(k, arguments, source)
    nodes.append(Affine.of({}))
    hinges = []
    for form in map(nodes.__getitem__, arguments):
        assert isinstance(form, Affine)
        nodes += [combine([(1, unit(t)), (-1, form)]), Max((len(nodes), t + 1))]
        hinges.append(len(nodes) - 1)
    total = Total(count, Affine.of({t: count} | dict.fromkeys(hinges, -1)), tuple(hinges))
    rest = combine([(1, unit(rank.column)), *((-1, rank.arguments[i]) for i in low)])
    return Selection(k, arguments, source._replace(total=system.stated(rest)), total)


def _substituted(system: System, fixed: list[int], form: Affine) -> Affine:
    """With each fixed maximum replaced by its argument: the deepest first, to meet each once."""
    depths, count = system.depths, system.variable_count
    while depth := max(
        (depths[c] for c in form.nodes if c >= count and fixed[c] != OPEN), default=0
    ):
        parts: list[tuple[Fraction | int, Affine]] = []
        kept: dict[int, int] = {}
        for column, weight in zip(form.nodes, form.weights, strict=True):
            if depths[column] == depth and fixed[column] != OPEN:
                parts.append((weight, system.term_at(column).arguments[fixed[column]]))
            else:
                kept[column] = weight
        parts.append((1, Affine(tuple(kept), tuple(kept.values()), form.constant, 1)))
        form = combine([(Fraction(1, form.denominator), combine(parts))])
    return form


def kinks_meet(terms: Sequence[Term], count: int) -> bool:
    """Whether the kinks in the variables alone seem to share a point.

    No bisection will part them around it.
    """
    leads = [term.lead(0, k) for term in terms for k in range(1, len(term.arguments))]
    flat = [lead for lead in leads if lead.nodes and lead.nodes[-1] < count]
    rows = np.zeros((len(flat), count + 1))
    for row, lead in zip(rows, flat, strict=True):
        largest = max(map(abs, (*lead.weights, lead.constant)))
        row[[*lead.nodes, count]] = [each / largest for each in (*lead.weights, lead.constant)]
    point = np.linalg.lstsq(rows[:, :-1], -rows[:, -1], rcond=None)[0]
    return bool(np.abs(rows[:, :-1] @ point + rows[:, -1]).max(initial=0) < 1e-10)
