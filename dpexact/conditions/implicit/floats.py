"""A circuit in floats. It proposes pieces and decides nothing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.graph import Affine
from ...search.floats import Evaluator, FloatArray
from .circuit import Choice, Circuit

_LARGEST = 1e100


class _Maximum(NamedTuple):
    column: int
    arguments: Sequence[Affine]


class FloatCircuit(Evaluator):
    def __init__(self, circuit: Circuit) -> None:
        self.count = circuit.variable_count
        self.size = self.count + len(circuit.maxima)
        super().__init__(
            [_Maximum(*each) for each in enumerate(circuit.maxima, self.count)], self.size, _LARGEST
        )

    def highest(self, level: float, direction: FloatArray) -> tuple[Choice, float, FloatArray]:
        """The choice that looks highest, with its piece's constant and slope."""
        point, top = np.zeros((2, self.size))
        point[: self.count], top[-1] = direction, 1
        slope, constant, chosen = self.pulled_back(self.completed(point, level), top, level)
        return tuple(chosen[self.count :].tolist()), float(constant), slope[: self.count]
