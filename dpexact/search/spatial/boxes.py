"""Boxes in the coordinates of a chart, and the least that a linear function takes on each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model.graph import Affine
from ..floats import Flags, FloatArray, Indices

FAR = 1e100  # stands for infinity, so that 0 times it is 0
NEARLY_FAR = 1e40  # what is left of it after some arithmetic
ROUNDING = 2.0**-42  # allowed for, as a share of the sizes of all that went into a float
WHOLE = 1024  # the format states shares out of this
_OFFSET_BITS = 12


@dataclass(eq=False)
class Chart:
    """Coordinates: a linear form for each variable, and last a radius.

    The sides of a `scaled` coordinate are multiples of the radius, which lets a box widen as it
    runs out to infinity. `leader` is the variable that the radius follows, if it is not just 1.
    Form i holds variable i, and otherwise only variables that come later in `order`.
    """

    forms: list[Affine]
    order: list[int]
    inverse: FloatArray
    scaled: Flags
    leader: int | None = None


@dataclass
class Boxes:
    """Side by side on the last axis. `low` and `high` end with the radius."""

    inverse: FloatArray
    scaled: Flags
    low: FloatArray
    high: FloatArray

    @staticmethod
    def of(charts: Sequence[Chart], corners: Sequence[FloatArray]) -> Boxes:
        inverse = np.stack([chart.inverse for chart in charts], axis=-1)
        scaled = np.stack([chart.scaled for chart in charts], axis=-1)
        return Boxes(inverse, scaled, *np.stack(corners, axis=-1))

    def __len__(self) -> int:
        return int(self.low.shape[1])

    def take(self, which: Indices) -> Boxes:
        """For `least` alone. The inverses are not repeated, as each has n^2 entries."""
        low, high = self.low[:, which], self.high[:, which]
        return Boxes(self.inverse[..., :0], self.scaled[:, which], low, high)

    def nearest_face(self) -> tuple[FloatArray, FloatArray]:
        """The middle and the half widths of the box at its least radius."""
        factors = np.where(self.scaled, self.low[-1], 1) / 2
        low, high = self.low[:-1], self.high[:-1]
        return (low + high) * factors, (high - low) * factors

    def points(self, coordinates: FloatArray) -> FloatArray:
        points: FloatArray = np.einsum("ijb,jb->ib", self.inverse, coordinates)
        return points

    def in_coordinates(self, columns: FloatArray, owners: Indices | slice) -> FloatArray:
        """Functions of the variables and the constant, as functions of their boxes' coordinates."""
        slopes, inverse = columns[: len(self.inverse)], self.inverse
        if (inverse == inverse[..., :1]).all():
            slopes = inverse[..., 0].T @ slopes
        else:
            slopes = np.einsum("ib,ijb->jb", slopes, inverse[..., owners])
        return np.concatenate([slopes, columns[-1:]])

    def least(self, functions: FloatArray) -> FloatArray:
        """The functions' last axis but one has a slope for each coordinate, then a constant."""
        slopes, constants = functions[..., :-1, :], functions[..., -1, :]
        parts = np.minimum(slopes * self.low[:-1], slopes * self.high[:-1])
        if not self.scaled.any():
            return np.asarray(parts.sum(axis=-2) + constants)
        outward = parts * self.scaled
        # Far out, a slope that rounding could have turned is taken to be downhill.
        slope = outward.sum(axis=-2) - ROUNDING * np.abs(outward).sum(axis=-2)
        radial = np.minimum(slope * self.low[-1], slope * self.high[-1])
        return np.asarray((parts - outward).sum(axis=-2) + radial + constants)


def rounded_up(values: FloatArray) -> FloatArray:
    """To a few digits, which are short to write."""
    mantissas, exponents = np.frexp(values)
    return np.asarray(np.ldexp(np.ceil(mantissas * 2**_OFFSET_BITS), exponents - _OFFSET_BITS))
