"""Cover cuts: of some binaries that together overfill a knapsack row, not all can be 1.

Rounding the row, with the cover's variables complemented, gives that cut with its lifting.
"""

from __future__ import annotations

import numpy as np

from ...facts import Lemma
from ...floats import Flags, FloatArray, Indices
from ...lp.interface import LPSolution
from ..solver import Separator
from .rounding import Vertex


class KnapsackCovers(Separator):
    name = "cover cuts"
    patience = 2

    def applies(self) -> bool:
        return bool(self.system.integers)

    def apply(self, lp: LPSolution) -> list[Lemma]:
        vertex = Vertex(self.solver, lp.point)
        rows, limits = vertex.floats, vertex.limits
        is_binary = (limits[0::2] + limits[1::2] == 1) & self.system.is_integer
        is_fractional = is_binary & (vertex.distances > 1e-6)
        cuts = []
        for row in np.unique(rows.rows[is_fractional[rows.columns]]).tolist():
            self.clock.tick()
            entries = slice(rows.starts[row], rows.starts[row + 1])
            columns, weights = rows.columns[entries], rows.weights[entries]
            for sign in (1, -1) if vertex.rows[row].equality else (1,):
                constant = sign * rows.constants[row]
                if cover := _cover(vertex, columns, sign * weights, constant, is_binary):
                    heaviest, at_upper = cover
                    cuts.append(vertex.cut({row: float(sign)}, heaviest, at_upper=at_upper))
        return [*filter(None, cuts)]


def _cover(
    vertex: Vertex, columns: Indices, weights: FloatArray, constant: float, is_binary: Flags
) -> tuple[int, dict[int, bool]] | None:
    """The heaviest item of a violated minimal cover, and the bound to measure each column from.

    An item is packed where it is at the bound that lowers the row.
    """
    empty = vertex.limits[2 * columns + (weights > 0)]
    capacity, sizes = np.abs(weights) @ empty + constant, np.abs(weights)
    packed = empty - np.sign(weights) * vertex.point[columns]
    items = np.flatnonzero(is_binary[columns] & (packed > 1e-6))
    items = items[np.lexsort((-sizes[items], np.round((1 - packed[items]) / sizes[items], 9)))]
    count = np.searchsorted(np.cumsum(sizes[items]), capacity * (1 + 1e-9) + 1e-9) + 1
    if count > len(items):
        return None
    # To make it minimal, drop the least packed items for as long as it still overfills.
    cover, excess = [], sizes[items[:count]].sum() - capacity
    for item in items[:count][np.argsort(packed[items[:count]], kind="stable")].tolist():
        if sizes[item] < excess * (1 - 1e-9):
            excess -= sizes[item]
        else:
            cover.append(item)
    if not cover or (1 - packed[cover]).sum() > 1.5:  # lifting may make up for some slack
        return None
    is_upper = weights > 0
    is_upper[cover] ^= True
    heaviest = int(columns[cover][sizes[cover].argmax()])
    return heaviest, dict(zip(columns.tolist(), is_upper.tolist(), strict=True))
