"""Boxes in the coordinates of a chart, and the least that a linear function takes on each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model.graph import ONE, Affine
from ..floats import Flags, FloatArray, FloatRows, Indices

FAR = 1e100  # stands for infinity, so that 0 times it is 0
NEARLY_FAR = 1e40  # anything larger is what arithmetic has left of FAR
ROUNDING = 2.0**-42  # the error allowed for, as a share of the sizes of a float's terms
_OFFSET_BITS = 12


@dataclass(eq=False)
class Chart:
    """Coordinates: a linear form for each variable, and a radius for each group of free variables.

    A radius is the constant 1 near the data. Further out it is a multiple of one variable, its
    *leader*. The sides of a coordinate that is `scaled` by it are multiples of it, so that the box
    is a cone, which widens as it runs out to infinity.

    Form i holds variable i, and otherwise only variables that come later in `order`.
    """

    forms: list[Affine]
    order: list[int]
    inverse: FloatArray  # from the coordinates to the variables
    radii: list[Affine]
    scaled: Flags  # by radius and coordinate

    @cached_property
    def radial(self) -> FloatArray:
        """The radii's slopes. A leader is never sheared, so they serve for the coordinates too."""
        return FloatRows(self.radii, len(self.forms)).slopes(np.eye(len(self.forms)))

    def unit_of(self, axis: int) -> Affine:
        """What the sides of a coordinate, or of a radius after them, are multiples of."""
        scaling = np.flatnonzero(self.scaled[:, axis : axis + 1])
        return self.radii[scaling[0]] if len(scaling) else ONE


@dataclass
class Boxes:
    """Many boxes, side by side on the last axis of each array.

    A *function* of the coordinates has a slope for each and then a constant, on the last axis but
    one. Any axes before that hold many functions. A *trend* is a function of the endless radii
    alone: its value on the nearest face, where every radius is least, and then its rate along each.
    """

    inverse: FloatArray
    radial: FloatArray
    scaled: Flags
    low: FloatArray  # by coordinate
    high: FloatArray
    near: FloatArray  # by radius
    far: FloatArray

    @staticmethod
    def of(charts: Sequence[Chart], corners: Sequence[FloatArray]) -> Boxes:
        """Each box's corners have a low and a high row: the coordinates, and then the radii."""
        inverse = np.stack([chart.inverse for chart in charts], axis=-1)
        radial = np.stack([chart.radial for chart in charts], axis=-1)
        scaled = np.stack([chart.scaled for chart in charts], axis=-1)
        sides, radii = np.split(np.stack(corners, axis=-1), [len(inverse)], axis=1)
        return Boxes(inverse, radial, scaled, *sides, *radii)

    def __len__(self) -> int:
        return int(self.low.shape[1])

    def take(self, which: Indices) -> Boxes:
        """For `least` alone. The inverses are not repeated, as each has n^2 entries."""
        sides = (each[:, which] for each in (self.low, self.high, self.near, self.far))
        return Boxes(self.inverse[..., :0], self.radial[..., :0], self.scaled[..., which], *sides)

    @cached_property
    def middle(self) -> FloatArray:
        """Of the nearest face."""
        return (self.low + self.high) * self._factors / 2

    @cached_property
    def half(self) -> FloatArray:
        """Half the widths of the nearest face."""
        return (self.high - self.low) * self._factors / 2

    @cached_property
    def _factors(self) -> FloatArray:
        return np.asarray(np.where(self.scaled, self.near[:, None], 1).prod(axis=0))

    def at_middle(self, functions: FloatArray) -> FloatArray:
        return np.asarray(
            (functions[..., :-1, :] * self.middle).sum(axis=-2) + functions[..., -1, :]
        )

    def points(self, coordinates: FloatArray) -> FloatArray:
        """The variables at one point of each box."""
        points: FloatArray = np.einsum("ijb,jb->ib", self.inverse, coordinates)
        return points

    def in_coordinates(self, columns: FloatArray, owners: Indices | slice) -> FloatArray:
        """Functions of the variables, as functions of the coordinates of the boxes `owners`."""
        slopes, inverse = columns[: len(self.inverse)], self.inverse
        if (inverse == inverse[..., :1]).all():
            slopes = inverse[..., 0].T @ slopes
        else:
            slopes = np.einsum("ib,ijb->jb", slopes, inverse[..., owners])
        return np.concatenate([slopes, columns[-1:]])

    def least(self, functions: FloatArray) -> FloatArray:
        """The minimum of each function over its box, or about -FAR if it has none."""
        total, rates = self._by_radius(functions)
        for rate, near, far in zip(rates, self.near, self.far, strict=True):
            total += np.minimum(rate * near, rate * far)
        return total

    def trends_below(self, functions: FloatArray) -> FloatArray:
        """The highest trend that is at most each function throughout its box."""
        total, rates = self._by_radius(functions)
        for rate, near, far in zip(rates, self.near, self.far, strict=True):
            total += np.minimum(rate * near, rate * np.where(far < FAR, far, near))
            rate *= far >= FAR
        return np.stack([total, *rates], axis=-2)

    def function_of(self, trend: FloatArray) -> FloatArray:
        slopes = np.einsum("gb,gjb->jb", trend[1:], self.radial)
        return np.vstack([slopes, trend[0] - (trend[1:] * self.near).sum(axis=0)])

    def _by_radius(self, functions: FloatArray) -> tuple[FloatArray, list[FloatArray]]:
        """The minimum at any given radii, as a constant and a rate for each radius."""
        slopes, constants = functions[..., :-1, :], functions[..., -1, :]
        parts, rates = np.minimum(slopes * self.low, slopes * self.high), []
        for scaled in self.scaled:
            rates.append(rate := np.zeros(constants.shape))
            if scaled.any():
                parts -= (outward := parts * scaled)
                # Far out, a slope that rounding could have turned is taken to be downhill.
                rate += outward.sum(axis=-2) - ROUNDING * np.abs(outward).sum(axis=-2)
        return parts.sum(axis=-2) + constants, rates


def rounded_up(values: FloatArray) -> FloatArray:
    """To a few binary digits, so that the proof's numbers are short."""
    mantissas, exponents = np.frexp(values)
    return np.asarray(np.ldexp(np.ceil(mantissas * 2**_OFFSET_BITS), exponents - _OFFSET_BITS))
