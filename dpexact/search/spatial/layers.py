"""Maxima and ranks in layers of float matrices, to work on many points or boxes at once.

Arrays have a column of the system on their first axis and a point or box on their last. One more
column, the last, stands for the constant 1.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ..facts import Fact
from ..floats import FloatArray, Indices
from ..system import System, Term
from .forms import Forms
from .ranks import RankLayer


class Layer:
    """Maxima of one depth and one number of arguments. A lone argument is listed twice."""

    def __init__(self, terms: Sequence[Term], depth: int, size: int) -> None:
        self.depth, self.arity = depth, max(2, len(terms[0].arguments))
        self.is_forced = len(terms[0].arguments) == 1
        self.columns = np.array([term.column for term in terms])
        repeats = 2 if self.is_forced else 1
        self.arguments = Forms([u for term in terms for u in term.arguments * repeats], size)

    def values(self, columns: FloatArray) -> FloatArray:
        return (self.arguments.plain @ columns).reshape(len(self.columns), self.arity, -1)

    def pick(
        self, arguments: FloatArray, first: Indices, second: Indices
    ) -> tuple[FloatArray, FloatArray]:
        """Two arguments of each maximum. Where there are only two, they keep their order."""
        if self.arity == 2:
            return arguments[:, 0], arguments[:, 1]
        return one_of(arguments, first), one_of(arguments, second)

    def pull_back(self, total: FloatArray, weights: Iterable[tuple[Indices, FloatArray]]) -> None:
        """Add multiples of arguments, each given as its position and a weight, to the total."""
        if self.arity == 2:
            spread = np.stack([weight for _, weight in weights], axis=1)
        else:
            positions = np.arange(self.arity)[:, None]
            spread = np.sum([(positions == k[:, None]) * w[:, None] for k, w in weights], axis=0)
        self.arguments.transposed.add_to(total, spread.reshape(-1, total.shape[1]))


def one_of(arguments: FloatArray, chosen: Indices) -> FloatArray:
    """The chosen argument of each maximum, in each box."""
    shape = (len(chosen), *[1] * (arguments.ndim - 2), -1)
    return np.take_along_axis(arguments, chosen.reshape(shape), axis=1)[:, 0]


class Layers:
    def __init__(self, system: System) -> None:
        self.variable_count, self.width = system.variable_count, system.size + 1
        groups: dict[tuple[int, int], list[Term]] = {}
        for term in system.terms:
            groups.setdefault((system.depths[term.column], len(term.arguments)), []).append(term)
        maxima = [Layer(groups[key], key[0], system.size) for key in sorted(groups)]
        self.ranks = [RankLayer(t, system.depths[t.column], system.size) for t in system.ranks]
        both: list[Layer | RankLayer] = [*maxima, *self.ranks]
        self.all = sorted(both, key=lambda layer: layer.depth)
        self.faithful = all(layer.arguments.faithful for layer in self.all)

    def padded(self, points: FloatArray) -> FloatArray:
        """The points as columns, with every maximum and rank still 0."""
        columns = np.zeros((self.width, points.shape[1]))
        columns[: self.variable_count], columns[-1] = points, 1
        return columns


def beyond_bounds(system: System) -> list[Fact]:
    """The constraints that do more than bound one variable."""
    count = system.variable_count
    return [f for f in system.constraints if len(f.form.nodes) != 1 or f.form.nodes[0] >= count]
