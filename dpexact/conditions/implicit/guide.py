"""A circuit in floats, a layer of maxima at a time. It proposes pieces and decides nothing."""

from __future__ import annotations

import numpy as np

from ...exact.wolfe import FloatArray
from ...search.floats import FloatRows
from .circuit import Choice, Circuit

_LARGEST = 1e100


class _Layer:
    """Maxima that depend on none of each other."""

    def __init__(self, circuit: Circuit, positions: list[int]) -> None:
        size = circuit.variable_count + len(circuit.maxima)
        self.positions = np.array(positions, np.intp)
        self.rows = FloatRows([f for k in positions for f in circuit.maxima[k]], size, _LARGEST)
        self.lengths = np.array([len(circuit.maxima[k]) for k in positions], np.intp)
        self.starts = np.cumsum(self.lengths) - self.lengths
        self.numbers = np.arange(self.rows.count)


class FloatCircuit:
    def __init__(self, circuit: Circuit) -> None:
        self.count, self.maximum_count = circuit.variable_count, len(circuit.maxima)
        depths = [0] * self.count
        layers: dict[int, list[int]] = {}
        for position, forms in enumerate(circuit.maxima):
            depths.append(1 + max((depths[n] for form in forms for n in form.nodes), default=0))
            layers.setdefault(depths[-1], []).append(position)
        self.layers = [_Layer(circuit, layers[depth]) for depth in sorted(layers)]

    def highest(self, level: float, direction: FloatArray) -> tuple[Choice, float, FloatArray]:
        """The choice that looks highest, with its piece's constant and slope."""
        values = np.concatenate([direction, np.zeros(self.maximum_count)])
        choice, chosen = np.zeros(self.maximum_count, np.intp), []
        for layer in self.layers:
            arguments = layer.rows.slopes(values) + level * layer.rows.constants
            values[self.count + layer.positions] = top = np.maximum.reduceat(
                arguments, layer.starts
            )
            is_lower = arguments < top.repeat(layer.lengths)
            rows = np.minimum.reduceat(layer.numbers + is_lower * len(arguments), layer.starts)
            choice[layer.positions] = rows - layer.starts
            chosen.append(rows)
        shares, constant = np.zeros(len(values)), 0.0
        shares[-1] = 1
        for layer, rows in zip(reversed(self.layers), reversed(chosen), strict=True):
            by_row = np.zeros(layer.rows.count)
            by_row[rows] = shares[self.count + layer.positions]
            constant += float(by_row @ layer.rows.constants)
            shares += layer.rows.transposed(by_row)
        return tuple(choice.tolist()), constant, shares[: self.count]
