"""A function with ranks in floats: its value by sorting, and its slope by the chain rule."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..model.graph import Affine, Graph, Max, Rank, without_unused
from ..model.graph.trimmed_sums import LargestSum, SmallestSum, folded, pushes
from ..search.floats import FloatArray, FloatRows, FloatTerms


class _Maximum(NamedTuple):
    column: int
    arguments: list[Affine]


class _Sorting(NamedTuple):
    """A node that adds up a slice of its sorted arguments."""

    column: int
    rows: FloatRows
    kept: slice


class RankedFloats:
    """The objective, negated if it is maximised. Each node has a column.

    A trimmed sum is taken whole, so that even at ties its slope is that of k of its arguments.
    The search's `Evaluator` takes a convex one term by term, which at ties can give no subgradient.
    """

    def __init__(self, graph: Graph) -> None:
        graph = folded(without_unused(graph))
        self._count, self._size = len(graph.variables), len(graph.nodes)
        form = graph.form(graph.objective)
        self._objective = self._rows([form.negated() if graph.maximize else form])
        depths, ways = [0] * self._size, pushes(graph)
        layers: dict[int, tuple[list[_Maximum], list[_Sorting]]] = {}
        for index, node in enumerate(graph.nodes):
            if isinstance(node, Max | Rank) and ways[index]:
                forms = list(map(graph.form, node.arguments))
                depths[index] = 1 + max((depths[n] for u in forms for n in u.nodes), default=0)
                maxima, sortings = layers.setdefault(depths[index], ([], []))
                if isinstance(node, Max):
                    maxima.append(_Maximum(index, forms))
                else:
                    sortings.append(_Sorting(index, self._rows(forms), _kept(node)))
        self._layers = [
            (FloatTerms(maxima, self._size, math.inf), sortings)
            for _, (maxima, sortings) in sorted(layers.items())
        ]

    def value(self, x: FloatArray) -> float:
        return float(self._objective.values(self._completed(x))[0])

    def gradient(self, x: FloatArray) -> FloatArray:
        point, slope = self._completed(x), self._objective.transposed(np.ones(1))
        for maxima, sortings in reversed(self._layers):
            if maxima.rows.count:
                shares = np.zeros(maxima.rows.count)
                shares[maxima.leaders(maxima.rows.values(point))] = slope[maxima.columns]
                slope += maxima.rows.transposed(shares)
            for column, rows, kept in sortings:
                shares = np.zeros(rows.count)
                shares[np.argsort(rows.values(point), kind="stable")[kept]] = slope[column]
                slope += rows.transposed(shares)
        return slope[: self._count]

    def _rows(self, forms: list[Affine]) -> FloatRows:
        return FloatRows(forms, self._size, math.inf)

    def _completed(self, x: FloatArray) -> FloatArray:
        point = np.zeros(self._size)
        point[: self._count] = x
        for maxima, sortings in self._layers:
            point[maxima.columns] = maxima.largest(maxima.rows.values(point))
            for column, rows, kept in sortings:
                point[column] = np.sort(rows.values(point))[kept].sum()
        return point


def _kept(node: Rank) -> slice:
    if isinstance(node, LargestSum):
        return slice(-node.k, None)
    return slice(0 if isinstance(node, SmallestSum) else node.k - 1, node.k)
