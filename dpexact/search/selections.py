"""The graph's ranks, and the sums of their smallest arguments that its hinges spell out.

The graph has no node for such a sum: it is c*t - sum(max(t - u, 0)), for a rank t and its arguments
u. Taken term by term that both rises and falls with t. Known again as a whole, it only rises with
each u, and needs no column for t or for a hinge.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..model.graph import Affine, Graph, Max, Rank, combine, unit


class Source(NamedTuple):
    """A rank as the checker knows it, where the search may see only a part of its arguments."""

    node: int
    k: int
    positions: tuple[int, ...]  # of the arguments that the search sees
    low: tuple[int, ...] = ()  # the positions that are placed low already; all others are high
    hinges: tuple[int, ...] = ()  # by position, if there is a sum
    total: Affine | None = None  # the sum that the search sees, in the checker's nodes


class Total(NamedTuple):
    """The sum of so many of a rank's smallest arguments."""

    low: int
    form: Affine
    hinges: tuple[int, ...]

    @property
    def key(self) -> int:
        """The node that stands for it: the last that it is made of."""
        return self.form.nodes[-1]


class Selection(NamedTuple):
    """A rank. It has a total if the problem uses it only through multiples of that."""

    k: int
    arguments: tuple[int, ...]
    source: Source
    total: Total | None = None

    def narrowed(self, graph: Graph, low: Sequence[int], kept: Sequence[int]) -> Selection:
        """Among some positions, where of the others these are low and the rest high."""
        source, total = self.source._replace(positions=tuple(kept), low=tuple(low)), self.total
        if total:
            form = combine([(1, total.form), *((-1, graph.form(self.arguments[i])) for i in low)])
            source = source._replace(total=form)
            total = Total(total.low - len(low), form, total.hinges)
        return Selection(self.k - len(low), tuple(self.arguments[i] for i in kept), source, total)


Selections = dict[int, Selection]  # by the rank's node


def selections_of(graph: Graph) -> Selections:
    if not graph.has_ranks:
        return {}
    ranks = {t: node for t, node in enumerate(graph.nodes) if isinstance(node, Rank)}
    hinges = {(t, u): (node, base) for t, u, node, base in _hinges(graph, ranks)}
    users = _users(graph, {*ranks, *(node for node, _ in hinges.values())})
    selections = {}
    for t, (k, arguments) in ranks.items():
        source, total = Source(t, k, tuple(range(len(arguments)))), None
        if (t, graph.form(arguments[0])) in hinges:
            own = [hinges.get((t, graph.form(u))) for u in arguments]
            total = _total(graph, t, k, [*filter(None, own)], users) if all(own) else None
        if total:
            source = source._replace(hinges=total.hinges, total=total.form)
        selections[t] = Selection(k, arguments, source, total)
    return selections


def selections_near(graph: Graph, values: Sequence[Fraction]) -> Selections:
    """Around a point, only the arguments that tie with a rank can change sides."""
    selections = selections_of(graph)
    for t, selection in selections.items():
        gaps = [values[u] - values[t] for u in selection.arguments]
        low = [i for i, gap in enumerate(gaps) if gap < 0]
        selections[t] = selection.narrowed(graph, low, [i for i, gap in enumerate(gaps) if not gap])
    return selections


def folded(form: Affine, totals: Iterable[Total]) -> Affine:
    """With each total's key in the place of that total. The later ones must come first."""
    for total in totals:
        if total.key in form.nodes:
            times = _weight(form, total.key) / _weight(total.form, total.key)
            form = combine([(1, form), (-times, total.form), (times, unit(total.key))])
    return form


def _weight(form: Affine, node: int) -> Fraction:
    weight = form.weights[form.nodes.index(node)] if node in form.nodes else 0
    return Fraction(weight, form.denominator)


def _hinges(graph: Graph, ranks: dict[int, Rank]) -> Iterator[tuple[int, Affine, int, Affine]]:
    """Each t, u, M and b for which the maximum M is b + max(t - u, 0)."""
    for index, node in enumerate(graph.nodes):
        if isinstance(node, Max) and len(pair := dict.fromkeys(node.arguments)) == 2:
            a, b = map(graph.form, pair)
            lead = combine([(1, a), (-1, b)])
            if lead.nodes and lead.nodes[-1] in ranks and abs(lead.weights[-1]) == lead.denominator:
                t, sign = lead.nodes[-1], 1 if lead.weights[-1] > 0 else -1
                yield t, combine([(1, unit(t)), (-sign, lead)]), index, b if sign > 0 else a


def _users(graph: Graph, wanted: set[int]) -> dict[int, set[tuple[int, int]]]:
    """For each wanted node, the forms that hold it: as their owner, if any, and their own node."""
    uses = [(-1, graph.objective), *((-1, node) for node, _ in graph.constraints)]
    for index, node in enumerate(graph.nodes):
        if isinstance(node, Max | Rank):
            uses += ((index, u) for u in node.arguments)
    users: dict[int, set[tuple[int, int]]] = defaultdict(set)
    for use in uses:
        for each in wanted.intersection(graph.form(use[1]).nodes):
            users[each].add(use)
    return users


def _total(
    graph: Graph,
    t: int,
    k: int,
    pairs: list[tuple[int, Affine]],
    users: dict[int, set[tuple[int, int]]],
) -> Total | None:
    """None unless every use of the rank and of its hinges is a multiple of one sum."""
    hinges = tuple(node for node, _ in pairs)
    own, key = set(hinges), max(hinges)
    if any(not own.isdisjoint(base.nodes) for _, base in pairs):
        return None
    rest = combine(part for node, base in pairs for part in ((-1, unit(node)), (1, base)))
    counts = set()
    for node in {node for each in (t, *own) for owner, node in users[each] if owner not in own}:
        form = graph.form(node)
        times = _weight(form, key) / _weight(rest, key)
        left = combine([(1, form), (-times, rest)])
        if not times or not own.isdisjoint(left.nodes):
            return None
        counts.add(_weight(left, t) / times)
    if counts not in ({k}, {k - 1}):
        return None
    count = int(counts.pop())
    return Total(count, combine([(1, rest), (count, unit(t))]), hinges)
