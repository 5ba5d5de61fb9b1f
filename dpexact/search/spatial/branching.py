"""Bounding regions in floats, many at a time, and choosing where to bisect them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..floats import FloatArray
from ..parameters import LAGRANGIAN_STEPS
from ..ranks import WHOLE
from ..system import System
from .boxes import FAR, Boxes
from .free_variables import ROOM
from .lagrangian import Goals, Lagrangian
from .layers import Layers
from .linear_bounds import OPEN, Enclosures, enclose
from .regions import Region, Witness

_ENTRIES_PER_BATCH = 2**18  # arrays of about this size stay in the cache
_LARGEST_BATCH = 64
_TINY = 1e-100
# Convex maxima need no split. But in a wide box a rank stays wholly open, and only the fixing of
# the maxima under it shows that bisection is not stuck. So they count for this share of a bit.
_TRACE = 2.0**-16
_TIED = 8  # a bound that falls short by so many allowances for rounding may be exact in truth
_NEGLIGIBLE = 2.0**-32  # a ceiling this close, for the sizes in it, is off by rounding alone


class Bounder:
    """`batch` is the number of regions that it is best given at once."""

    def __init__(self, system: System, layers: Layers, goals: Goals) -> None:
        self.system, self.layers, self.goals = system, layers, goals
        self._depths = np.array([*system.depths, 0])
        rows = layers.width + sum(len(term.arguments) - 2 for term in system.terms)
        per_region = 2 * max(rows, layers.width) * (system.variable_count + 1)
        self.batch = min(_LARGEST_BATCH, 1 + _ENTRIES_PER_BATCH // per_region)
        self._bits = np.zeros(layers.width)
        for term in system.nonconvex:
            self._bits[term.column] = np.log2(len(term.arguments))
        self._is_term = np.zeros(layers.width, bool)
        self._is_term[[term.column for term in system.terms]] = True
        if system.ranks:
            self._bits[self._is_term] += _TRACE

    @np.errstate(all="ignore")
    def bound(self, regions: Sequence[Region], goal: float) -> tuple[FloatArray, FloatArray]:
        """Give each region its bound, witness and axis.

        Returns promising points, and for each how far its region reaches along each variable.
        """
        boxes = Boxes.of([each.chart for each in regions], [each.corners for each in regions])
        found = enclose(self.layers, boxes, np.stack([each.fixed for each in regions], axis=-1))
        bounds = Lagrangian(self.goals, found, goal).solve(LAGRANGIAN_STEPS)
        shares = [found.share, found.on_first, found.on_second, bounds.share]
        numbers = np.stack([found.first, found.second, *(WHOLE * each for each in shares)], axis=-1)
        bits, axes = self._open_bits(found, goal), self._axes(found, bounds.losses)
        for k, region in enumerate(regions):
            columns = np.flatnonzero((region.fixed == OPEN) & self._is_term).astype(np.int32)
            own = numbers[columns, k].astype(np.int32), found.offset[columns, k]
            ranks = {column: each.of_box(k) for column, each in found.ranks.items()}
            region.witness = Witness(columns, *own, bounds.mix[:, k].copy(), ranks)
            region.fixed, region.axis = found.fixed[:, k].copy(), axes[k]
            region.own_bound, region.score = float(bounds.bound[k]), float(bounds.score[k])
            region.needs_lps = bool(bounds.score[k] >= -_TIED * bounds.error[k])
            region.bound = max(region.bound, region.own_bound)
            region.stalls = region.stalls + 1 if bits[k] >= region.bits - 1e-9 else 0
            # A rank's arguments are settled afresh in each region, so its bits may rise again.
            region.bits = min(region.bits, float(bits[k])) if found.ranks else float(bits[k])
            depths, is_fixed = self._depths[columns], region.fixed[columns] != OPEN
            # An inner node states the maxima that it fixes, and the open ones under them.
            region.entries = int((is_fixed | (depths < depths[is_fixed].max(initial=0))).sum())
        spreads = np.einsum("ijb,jb->ib", np.abs(boxes.inverse), boxes.half)
        return np.hstack([bounds.point, boxes.points(boxes.middle)]), np.tile(spreads, 2)

    def _open_bits(self, found: Enclosures, goal: float) -> FloatArray:
        """By box: the logarithm of the number of cases that its open maxima and ranks have."""
        small = 1e-7 * abs(goal) or np.inf
        is_loose = np.abs(found.offset) > np.minimum(_NEGLIGIBLE * found.sizes, small)
        bits: FloatArray = self._bits @ (is_loose | (found.on_first + found.on_second == 0))
        for layer in self.layers.ranks:
            bits += layer.bits(found.ranks[layer.column])
        return bits

    def _axes(self, found: Enclosures, losses: FloatArray) -> list[int]:
        """For each box, the coordinate or radius whose range costs its bound most.

        A radius costs as much, beside the coordinates, as it moves the open kinks.
        """
        boxes = found.boxes
        costs = [losses + _TINY * (boxes.half > 0)]
        if boxes.scaled.any():
            slopes = found.slopes * (found.reach > 0)[:, None]
            for radius in range(len(boxes.scaled)):
                share = self._radial_share(boxes, slopes, radius)
                costs.append(share * (losses.sum(axis=0) + _TINY))
        return list(np.vstack(costs).argmax(axis=0).tolist())

    def _radial_share(self, boxes: Boxes, slopes: FloatArray, radius: int) -> FloatArray:
        scaled, near, far = boxes.scaled[radius], boxes.near[radius], boxes.far[radius]
        steepness = np.abs(slopes)
        across = steepness * boxes.half  # by kink and coordinate
        outward = np.abs((slopes * boxes.middle * scaled).sum(axis=1))  # by kink
        stretch = np.minimum(far / near - 1, 1) / 2
        finite = outward.sum(axis=0) * stretch / (across.sum(axis=(0, 1)) + _TINY)
        # An endless cone looks the same further out, but for two things. It leaves behind the flat
        # kinks that it moves away from at every angle, and the terms that do not grow count less.
        is_flat = self._is_term & (self._depths == 1)
        is_left = is_flat[:, None] & (outward > (across * scaled).sum(axis=1))
        steepness *= (steepness * scaled).any(axis=1, keepdims=True)
        extents = np.maximum(-boxes.low, boxes.high) / np.where(boxes.scaled.any(axis=0), ROOM, 4)
        gain = (outward * is_left).sum(axis=0) + (steepness * extents).sum(axis=(0, 1))
        # Every width counts as if it grew with this radius, so that none is passed over for ever.
        widths = (np.abs(slopes) * (boxes.high - boxes.low)).sum(axis=(0, 1)) / 2
        return np.asarray(np.where(far < FAR, finite, gain / near / (widths + _TINY)))
