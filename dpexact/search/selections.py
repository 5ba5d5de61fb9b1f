"""A graph's ranks and trimmed sums as the search sees them, and as the checker knows them.

To the checker, the sum of the c smallest is c*t - sum(max(t - u, 0)), for a rank t and its
arguments u. Term by term, that both rises and falls with t. As a whole it only rises with each u,
so the search gives it one column, and none to t or to a hinge.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..model.graph import Affine, Graph, Rank, combine, unit
from ..model.graph.trimmed_sums import Hinges, lone_sums


class Source(NamedTuple):
    """A rank as the checker knows it, where the search may see only a part of its arguments."""

    node: int
    k: int
    positions: tuple[int, ...]  # of the arguments that the search sees
    low: tuple[int, ...] = ()  # the positions that are placed low already; all others are high
    hinges: tuple[int, ...] = ()  # by position, if there is a sum
    total: Affine | None = None  # the sum that the search sees, in the checker's nodes


class Total(NamedTuple):
    """The sum of a rank's `low` smallest arguments, as a form in the rank and its hinges."""

    low: int
    form: Affine
    hinges: tuple[int, ...]

    @property
    def key(self) -> int:
        """The node that stands for it: the last that it is made of."""
        return self.form.nodes[-1]


class Selection(NamedTuple):
    """A rank. It has a total if it serves only that sum."""

    k: int
    arguments: tuple[int, ...]
    source: Source
    total: Total | None = None

    def narrowed(self, graph: Graph, low: Sequence[int], kept: Sequence[int]) -> Selection:
        """Among the `kept` positions, given that those in `low` are low and all others high."""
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
    totals = {hinges.rank: _total(graph, hinges) for hinges in lone_sums(graph)}
    selections = {}
    for t, node in enumerate(graph.nodes):
        if isinstance(node, Rank):
            source = Source(t, node.k, tuple(range(len(node.arguments))))
            if total := totals.get(t):
                source = source._replace(hinges=total.hinges, total=total.form)
            selections[t] = Selection(node.k, node.arguments, source, total)
    return selections


def _total(graph: Graph, hinges: Hinges) -> Total:
    """A sum of the largest is taken as all the arguments, less the sum of the others."""
    rank = graph.nodes[hinges.rank]
    assert isinstance(rank, Rank)
    parts = [(-1, unit(hinge)) for hinge in hinges.nodes]
    if hinges.sign > 0:
        parts += [(rank.k - 1, unit(hinges.rank)), *((1, graph.form(u)) for u in rank.arguments)]
        return Total(rank.k - 1, combine(parts), hinges.nodes)
    parts.append((rank.k - len(rank.arguments), unit(hinges.rank)))
    return Total(rank.k, combine(parts), hinges.nodes)


def selections_near(graph: Graph, values: Sequence[Fraction]) -> Selections:
    """Around a point, only the arguments that tie with a rank can change sides."""
    selections = selections_of(graph)
    for t, selection in selections.items():
        gaps = [values[u] - values[t] for u in selection.arguments]
        low = [i for i, gap in enumerate(gaps) if gap < 0]
        selections[t] = selection.narrowed(graph, low, [i for i, gap in enumerate(gaps) if not gap])
    return selections


def folded(form: Affine, totals: Iterable[Total]) -> Affine:
    """The form with each total replaced by its key. The totals must come by falling key."""
    for total in totals:
        if total.key in form.nodes:
            times = _weight(form, total.key) / _weight(total.form, total.key)
            form = combine([(1, form), (-times, total.form), (times, unit(total.key))])
    return form


def _weight(form: Affine, node: int) -> Fraction:
    weight = form.weights[form.nodes.index(node)] if node in form.nodes else 0
    return Fraction(weight, form.denominator)
