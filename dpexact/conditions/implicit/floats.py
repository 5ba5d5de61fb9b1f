"""A circuit on the search's float evaluator, to propose pieces to Wolfe's method."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.graph import Affine
from ...search.floats import Evaluator, FloatArray

_LARGEST = 1e100


class _Maximum(NamedTuple):
    column: int
    arguments: Sequence[Affine]


class FloatCircuit(Evaluator):
    def __init__(self, variable_count: int, maxima: Sequence[Sequence[Affine]]) -> None:
        self.count, self.size = variable_count, variable_count + len(maxima)
        terms = [_Maximum(*each) for each in enumerate(maxima, self.count)]
        super().__init__(terms, self.size, _LARGEST)

    def highest(
        self, level: float, direction: FloatArray
    ) -> tuple[tuple[int, ...], float, FloatArray]:
        """Each maximum's argument on the piece that looks highest, with its constant and slope."""
        point, top = np.zeros((2, self.size))
        point[: self.count], top[-1] = direction, 1
        slope, constant, chosen = self.pulled_back(self.completed(point, level), top, level)
        return tuple(chosen[self.count :].tolist()), float(constant), slope[: self.count]
