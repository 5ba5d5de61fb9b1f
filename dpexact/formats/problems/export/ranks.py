"""Each rank as a variable t of its own, with the usual big-M rows where it needs any.

t is at least the k-th smallest if k chosen arguments are at most t, and the other side is the
mirror image. In a convex use of the sum of the k largest, t is left free: that is Rockafellar and
Uryasev's linear program.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count

from ....model.graph import Affine, Graph, GraphBuilder, Rank, Relation, combine, operands, unit
from ....model.graph.rank_reduction import Rewriting
from ....model.graph.trimmed_sums import DOWN, UP, convex_ways, folded, pushes, whole_hinges
from ....search.system import System
from .intervals import DIGITS_OF_BIG_M, Intervals, big_m, rounded_up


def with_rank_variables(graph: Graph) -> Graph:
    """The same optimum with no rank. The new variables and constraints follow the problem's own."""
    return _Lifting(graph).finished() if graph.has_ranks else graph


class _Lifting:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.ranks = {t: node for t, node in enumerate(graph.nodes) if isinstance(node, Rank)}
        self.ways = _ways_to_hold(graph)
        names, taken = list(graph.variables), set(graph.variables)

        def new(stem: str) -> int:
            names.append(next(n for k in count() if (n := stem + "_" * k) not in taken))
            return len(names) - 1

        self.levels = {t: new(f"dp_rank{t}") for t in self.ranks}
        self.picks = {
            (t, way): [new(f"dp_{word}{t}_{k}") for k in range(len(node.arguments))]
            for t, node in self.ranks.items()
            for way, word in ((DOWN, "low"), (UP, "high"))
            if way in self.ways[t]
        }
        self.builder = GraphBuilder(names)
        self.copy = Rewriting(graph, self.builder, lambda t, _: unit(self.levels[t]))
        self.rows = list(self.copy.constraints())

    def finished(self) -> Graph:
        for layer in _layers(self.graph):  # the limits of an inner rank give those of an outer one
            arguments = {t: list(map(self.copy.image, self.ranks[t].arguments)) for t in layer}
            every = self.builder.maximum(
                self.builder.affine(u) for t in layer for u in arguments[t]
            )
            intervals = Intervals(System(self.builder.build(every, self.rows)))
            for t in layer:
                rows = self._rows(t, arguments[t], intervals)
                self.rows += [(self.builder.affine(form), relation) for form, relation in rows]
        objective = self.builder.affine(self.copy.image(self.graph.objective))
        names = (*self.graph.constraint_names, *[None] * len(self.rows))[: len(self.rows)]
        return replace(self.builder.build(objective, self.rows, self.graph.maximize), names=names)

    def _rows(
        self, t: int, arguments: list[Affine], intervals: Intervals
    ) -> Iterator[tuple[Affine, Relation]]:
        """Each side is written for DOWN, and is turned over for UP."""
        for way in (DOWN, UP):
            k = self.ranks[t].k if way == DOWN else len(arguments) - self.ranks[t].k + 1
            level, *forms = (combine([(-way, u)]) for u in (unit(self.levels[t]), *arguments))
            depths = [intervals.highest(u.negated()) for u in forms]
            known = sorted(depth for depth in depths if depth is not None)
            if len(known) <= len(forms) - k:
                if way in self.ways[t]:
                    raise intervals.unlimited(forms[depths.index(None)].negated())
                continue
            floor = -rounded_up(known[len(forms) - k], DIGITS_OF_BIG_M)
            yield combine([(1, level)], -floor), ">="
            if way in self.ways[t]:
                picks = self.picks[t, way]
                for pick, form in zip(picks, forms, strict=True):
                    big = big_m(intervals.limit(form) - floor)
                    yield combine([(1, form), (-1, level), (big, unit(pick))], -big), "<="
                    yield from _binary(pick)
                yield Affine.of(dict.fromkeys(picks, Fraction(1)), -k), "=="


def _binary(node: int) -> list[tuple[Affine, Relation]]:
    return [(unit(node), "integer"), (unit(node), ">="), (unit(node).shifted(-1, 1), "<=")]


def _ways_to_hold(graph: Graph) -> dict[int, set[int]]:
    """The ways in which each rank's variable would stray from its true value, if it were free."""
    short = folded(graph)
    ways = pushes(short)
    for group in whole_hinges(graph):
        if ways[group.rank] or ways[group.slot] - convex_ways(short.nodes[group.slot]):
            ways[group.rank] = {DOWN, UP}
    return ways


def _layers(graph: Graph) -> list[list[int]]:
    """The ranks, by how many others lie below each on its longest path."""
    depths: list[int] = []
    layers: dict[int, list[int]] = {}
    for index, node in enumerate(graph.nodes):
        below = max(map(depths.__getitem__, operands(node)), default=0)
        depths.append(below + isinstance(node, Rank))
        if isinstance(node, Rank):
            layers.setdefault(below, []).append(index)
    return [layers[depth] for depth in sorted(layers)]
