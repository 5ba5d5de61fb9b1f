"""How far out the cones of the free variables begin, and which of them share a cone."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from ...model.graph.nodes import Point
from ..facts import rough
from ..floats import FloatArray
from ..system import System, Term
from .boxes import Chart
from .forms import Forms

ROOM = 8  # the inner box is this much wider than the kinks' usual distance from 0

Scales = dict[int, Fraction]  # by free variable: half the width of the inner box, a power of 2


def scales_of(system: System, free: list[int], reaches: FloatArray, best: Point | None) -> Scales:
    """Far enough out that the kinks' constants and the bounded variables count for little.

    `reaches` has the size of each variable's known bounds. The box also holds the best point.
    """
    count = system.variable_count
    axes = np.zeros((system.size + 1, count + 1))
    axes[range(count), range(count)] = axes[-1, -1] = 1
    normals, constants = np.hsplit(Forms(system.kinks(), system.size).plain @ axes, [count])
    offsets = np.abs(constants[:, 0]) + np.abs(normals) @ reaches / 8
    # The box around the ellipsoid on which the kinks' normals move as much as their offsets.
    lengths = np.linalg.norm(normals[:, free], axis=0) + 1e-300
    inverse = np.linalg.pinv(normals[:, free] / lengths, rcond=1e-10)
    extents = np.linalg.norm(inverse, axis=1) / lengths * np.linalg.norm(offsets)
    scales = {}
    for x, extent in zip(free, extents.tolist(), strict=True):
        sizes = [extent / 4 or 1.0, reaches[x], abs(rough(best[x])) / 2 if best else 0]
        scales[x] = Fraction(2) ** math.frexp(ROOM * min(max(sizes), 1e12))[1]
    return scales


def suited_to(chart: Chart, scales: Scales) -> Scales:
    """A variable that others are sheared into comes after them, with a scale that dwarfs them.

    So the cones that it leads stay clear of the valley along which the kinks hardly move.
    """
    scales, heights = dict(scales), dict.fromkeys(scales, 0)
    for x in filter(scales.__contains__, reversed(chart.order)):
        terms = chart.forms[x].terms
        others = [y for y in terms if y != x and y in scales]
        heights[x] = max((heights[y] + 1 for y in others), default=0)
        while scales[x] < 2 * sum(abs(terms[y]) * scales[y] for y in others):
            scales[x] *= 2
    return dict(sorted(scales.items(), key=lambda item: heights[item[0]]))


def groups_of(system: System, free: list[int]) -> list[list[int]]:
    """The free variables, in order, in groups of which one may run far out while another stays.

    Variables that meet in a kink share a radius, so that bisecting by angle tells its sides apart.
    The smallest of several losses does not join theirs: it is at least the least that any can be.
    """
    count = system.variable_count
    under = [{x}.intersection(free) for x in range(count)]  # by column: the free variables in it
    rises = [True] * count  # by column: whether it seems to have no upper bound
    groups = {x: {x} for x in free}
    for term in system.definitions:
        parts = [pair for u in term.arguments for pair in zip(u.nodes, u.weights, strict=True)]
        under.append(set[int]().union(*(under[z] for z, _ in parts)))
        rises.append(any(rises[z] and (z < count or weight > 0) for z, weight in parts))
        needs_ceiling = isinstance(term, Term) and term.is_nonconvex and rises[-1]
        met = under[-1] if needs_ceiling else under[-1].intersection(z for z, _ in parts)
        joined = set[int]().union(*(groups[x] for x in met))
        groups |= dict.fromkeys(joined, joined)
    distinct = dict.fromkeys(frozenset(groups[x]) for x in free)
    return [[x for x in free if x in group] for group in distinct]
