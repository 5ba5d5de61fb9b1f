"""A floor and a ceiling for a rank over each of many boxes.

A rank lies between the k-th smallest of its arguments' lower bounds and of their upper bounds.
The sum of the k smallest is at least k*L - sum(max(L - u, 0)) for any level L, and a chord over
each of those hinges makes that linear.

In a cone that runs out to infinity, constant bounds could neither offset a term that falls nor
tell the arguments apart. So the bounds here are trends (see `Boxes`), which grow with the radii.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..floats import Flags, FloatArray
from ..ranks import WHOLE, RankTerm
from .boxes import FAR, NEARLY_FAR, ROUNDING, Boxes, rounded_up
from .forms import Forms

_ROW_BYTES = 20
_LEVELS = (0, 0.5, 1)  # tried for a sum: from the rank's floor to its value in the box's middle


class Trim(NamedTuple):
    """A level L, and for each argument u a cap over max(L - u, 0), as in the format's `trim`:

    on_argument * (L0 - u) + offset + on_level * (L - L0),   where L0 is L on the nearest face.
    """

    level: FloatArray  # a trend
    on_level: FloatArray
    on_argument: FloatArray
    offsets: FloatArray

    def rest(self, k: int) -> FloatArray:
        """The trend by which the sum of the k smallest at least exceeds on_argument . u."""
        value = (k - self.on_argument.sum(axis=0)) * self.level[0] - self.offsets.sum(axis=0)
        return np.vstack([value, (k - self.on_level.sum(axis=0)) * self.level[1:]])


class RankBounds(NamedTuple):
    """With the boxes on the last axis, or for one box. The flags are by argument."""

    floor: FloatArray  # trends of the rank itself, with the value -FAR or FAR where there is none
    ceiling: FloatArray
    shows_floor: Flags  # just enough arguments that are at least the floor
    shows_ceiling: Flags
    is_below: Flags  # the rank, throughout the box
    is_above: Flags
    trim: Trim | None  # for a sum

    @property
    def is_open(self) -> Flags:
        return ~(self.is_below | self.is_above)

    @property
    def size(self) -> int:
        """About how many bytes a leaf takes to state it."""
        return 80 + len(self.is_below) * (_ROW_BYTES if self.trim else 2)

    def of_box(self, k: int) -> RankBounds:
        trim = self.trim and Trim._make(each[..., k].copy() for each in self.trim)
        return RankBounds._make([*(each[..., k].copy() for each in self[:-1]), trim])


class RankLayer:
    def __init__(self, term: RankTerm, depth: int, size: int) -> None:
        self.term, self.depth, self.column = term, depth, term.column
        self.arguments = Forms(term.arguments, size)

    def bound(self, boxes: Boxes, functions: FloatArray, sizes: FloatArray) -> RankBounds:
        """From a function below and one above each argument, and the sizes that went into them."""
        k, count = self.term.source.k, self.arguments.count
        low = _trends_below(boxes, functions[:, 0], sizes)
        high = -_trends_below(boxes, -functions[:, 1], sizes)
        floor, shows_floor = _shared_trend(low, count - k + 1)
        opposite, shows_ceiling = _shared_trend(-high, k)
        ceiling = -opposite
        sides = _stays_below(high, floor), _stays_below(ceiling, low)
        trim = self._trim(boxes, functions, low, high, floor) if self.term.is_sum else None
        return RankBounds(floor, ceiling, shows_floor, shows_ceiling, *sides, trim)

    def bits(self, bounds: RankBounds) -> FloatArray:
        """The logarithm of the number of ways to choose the low arguments among the open ones."""
        size, low = bounds.is_open.sum(axis=0), self.term.k - bounds.is_below.sum(axis=0)
        logs = self._log_factorials
        return np.asarray(logs[size] - logs[low] - logs[size - low])

    @cached_property
    def _log_factorials(self) -> FloatArray:
        return np.cumsum(np.log2(np.arange(self.arguments.count + 1).clip(1)))

    def _trim(
        self,
        boxes: Boxes,
        functions: FloatArray,
        below: FloatArray,
        above: FloatArray,
        floor: FloatArray,
    ) -> Trim:
        """The best of a few constant levels, which then rises or falls with the floor."""
        k, position = self.term.k, self.term.source.k - 1
        rates = np.where((floor[1:] < 0).any(axis=0), floor[1:].clip(None, 0), floor[1:])
        low, high = _lowest(below), -_lowest(-above)
        # An argument that falls no faster than the level needs only a constant cap.
        keeps_up = (low == -FAR) & (below[:, 1:] >= rates).all(axis=1)
        low, high = np.where(keeps_up, below[:, 0], low), np.where(keeps_up, FAR, high)
        usual = np.partition(boxes.at_middle(functions[:, 0]).clip(low, high), position, axis=0)
        usual = np.where(np.abs(usual[position]) < NEARLY_FAR, usual[position], 0)
        start = np.where(_lowest(floor) > -FAR, floor[0], usual)
        # A chord pays for the gap between an argument's two functions, which a constant does not.
        is_linear = (functions[:, 0] == functions[:, 1]).all(axis=1) | (low == -FAR)
        found, best = [start, np.zeros_like(low), np.zeros_like(low)], np.full(len(boxes), -np.inf)
        for part in _LEVELS:
            level = _short(start + part * (usual - start), usual - start)
            shares = np.round(WHOLE * ((level - low) / (high - low + 1e-300)).clip(0, 1)) / WHOLE
            shares = np.where(is_linear | (high <= level), shares, 0)
            offsets = np.maximum((1 - shares) * (level - low), shares * (high - level))
            offsets = np.where(offsets > 0, rounded_up(offsets + ROUNDING * np.abs(level)), 0)
            least = boxes.least(np.einsum("ib,ijb->jb", shares, functions[:, 0]))
            least += (k - shares.sum(axis=0)) * level - offsets.sum(axis=0)
            pairs = zip((level, shares, offsets), found, strict=True)
            found = [np.where(least > best, new, old) for new, old in pairs]
            best = np.maximum(least, best)
        level, shares, offsets = found
        on_level = _on_level(rates, shares, below[:, 1:], above[:, 1:])
        rates = np.where(on_level.sum(axis=0) < k, rates, rates.clip(None, 0))  # a rise must gain
        return Trim(np.vstack([level, rates]), on_level, shares, offsets)


def _on_level(
    rates: FloatArray, shares: FloatArray, low: FloatArray, high: FloatArray
) -> FloatArray:
    """Each cap's share of the level's rates, from the least and greatest rates of its argument.

    Where the level rises, a cap must make up for what its argument lacks of that rise. Where it
    falls, a cap may follow only as far as its argument's fall keeps it from going below 0.
    """
    scale, moves = (1 - ROUNDING) / np.where(rates, rates, 1), rates != 0
    least = np.where(moves, 1 - (1 - shares)[:, None] * low * scale, 0).max(axis=1, initial=0)
    most = np.where(moves, shares[:, None] * high * scale, 1).min(axis=1, initial=1)
    rising, falling = np.ceil(WHOLE * least.clip(shares, 1)), np.floor(WHOLE * most.clip(0, 1))
    return np.asarray(np.where((rates < 0).any(axis=0), falling, rising) / WHOLE)


def _trends_below(boxes: Boxes, functions: FloatArray, sizes: FloatArray) -> FloatArray:
    """With room for rounding. A function with no lower bound gets the constant -FAR."""
    trends = boxes.trends_below(functions)
    trends[:, 0] -= ROUNDING * sizes
    trends[:, 1:] = -rounded_up(-trends[:, 1:])
    has_bound = trends[:, :1] > -NEARLY_FAR
    trends = np.where(has_bound, trends, 0)
    trends[:, :1][~has_bound] = -FAR
    return trends


def _shared_trend(trends: FloatArray, count: int) -> tuple[FloatArray, Flags]:
    """A high trend that is below `count` of these, and which those are. Falling ones come last."""
    heights = trends[:, 0] + NEARLY_FAR * trends[:, 1:].clip(None, 0).sum(axis=1)
    is_chosen = np.zeros(heights.shape, bool)
    np.put_along_axis(is_chosen, np.argpartition(-heights, count - 1, axis=0)[:count], True, axis=0)
    return np.where(is_chosen[:, None], trends, np.inf).min(axis=0), is_chosen


def _stays_below(first: FloatArray, second: FloatArray) -> Flags:
    gaps = second - first
    return np.asarray((gaps[:, 0] > 0) & (gaps[:, 1:] >= 0).all(axis=1))


def _lowest(trends: FloatArray) -> FloatArray:
    return np.where((trends[..., 1:, :] < 0).any(axis=-2), -FAR, trends[..., 0, :])


def _short(values: FloatArray, spans: FloatArray) -> FloatArray:
    """With few digits, and within a small part of the spans."""
    grid = 2.0 ** (np.frexp(np.maximum(spans, 2.0**-30 * np.abs(values)))[1] - 10)
    return np.where(spans > 0, np.floor(values / grid) * grid, values)
