"""A floor and a ceiling for a rank over each of many boxes, and the steps that state them.

A rank lies between the k-th smallest of its arguments' lower bounds and of their upper bounds.
The sum of the k smallest is at least k*L - sum(max(L - u, 0)) for any level L, and a chord over
each of those hinges makes that linear.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...certificates.claims import Step
from ...rationals import ratio_text
from ..facts import Combination
from ..floats import FloatArray
from ..ranks import Parting, RankTerm
from .boxes import FAR, NEARLY_FAR, ROUNDING, WHOLE, Boxes, rounded_up
from .forms import Forms

_ROW_BYTES = 20
_LEVELS = (0, 0.5, 1)  # tried for a sum: from the rank's floor to its value in the box's middle


class RankLayer:
    def __init__(self, term: RankTerm, depth: int, size: int) -> None:
        self.term, self.depth, self.column = term, depth, term.column
        self.arguments = Forms(term.arguments, size)

    @cached_property
    def _log_factorials(self) -> FloatArray:
        return np.cumsum(np.log2(np.arange(self.arguments.count + 1).clip(1)))

    def bits(self, bounds: RankBounds) -> FloatArray:
        """Of the ways in which the arguments that may tie with the rank can be parted."""
        below, logs = (bounds.high < bounds.floor).sum(axis=0), self._log_factorials
        size, low = bounds.is_open.sum(axis=0), self.term.k - below
        return np.asarray(logs[size] - logs[low] - logs[size - low])


class RankBounds(NamedTuple):
    """With the boxes on the last axis, or for one box. The column is at least

    shares . arguments + constant,   where the shares are 0 unless it is a sum.
    """

    low: FloatArray  # by argument
    high: FloatArray
    floor: FloatArray  # of the rank itself, and infinite where there is none
    ceiling: FloatArray
    shares: FloatArray
    constant: FloatArray
    level: FloatArray
    offsets: FloatArray  # of a sum's chords

    @property
    def is_open(self) -> Any:
        return (self.high >= self.floor) & (self.low <= self.ceiling)

    @property
    def size(self) -> int:
        """About how many bytes a leaf takes to state it."""
        return 80 + len(self.low) * (_ROW_BYTES if self.offsets.any() or self.shares.any() else 2)

    def of_box(self, k: int) -> RankBounds:
        return RankBounds(*(each[..., k].copy() for each in self))


def bound_rank(
    layer: RankLayer, boxes: Boxes, functions: FloatArray, sizes: FloatArray
) -> RankBounds:
    """From linear functions below and above each argument, and the sizes that went into them."""
    term, error = layer.term, ROUNDING * sizes
    low, high = boxes.least(functions[:, 0]) - error, error - boxes.least(-functions[:, 1])
    low[~(low > -NEARLY_FAR)], high[~(high < NEARLY_FAR)] = -FAR, FAR
    k = term.source.k - 1
    floor, ceiling = (np.partition(each, k, axis=0)[k] for each in (low, high))
    zeros = np.zeros_like(low)
    if not term.is_sum:
        return RankBounds(low, high, floor, ceiling, zeros, floor, floor, zeros)
    usual = np.partition(boxes.at_middle(functions[:, 0]).clip(low, high), k, axis=0)[k]
    usual = np.where(np.abs(usual) < NEARLY_FAR, usual, 0)
    start = np.where(floor > -FAR, floor, usual)
    # A chord pays for the gap between an argument's two functions, which a constant does not.
    is_linear = (functions[:, 0] == functions[:, 1]).all(axis=1) | (low == -FAR)
    found, best = [zeros, floor, floor, zeros], np.full(len(boxes), -np.inf)
    for part in _LEVELS:
        level = _short(start + part * (usual - start), usual - start)
        shares = np.round(WHOLE * ((level - low) / (high - low + 1e-300)).clip(0, 1)) / WHOLE
        shares = np.where(is_linear | (high <= level), shares, 0)
        offsets = np.maximum((1 - shares) * (level - low), shares * (high - level))
        offsets = np.where(offsets > 0, rounded_up(offsets + ROUNDING * np.abs(level)), 0)
        constant = (term.k - shares.sum(axis=0)) * level - offsets.sum(axis=0)
        least = boxes.least(np.einsum("ib,ijb->jb", shares, functions[:, 0])) + constant
        own = shares, constant, level, offsets
        found = [np.where(least > best, new, old) for new, old in zip(own, found, strict=True)]
        best = np.maximum(least, best)
    return RankBounds(low, high, floor, ceiling, *found)


def _short(values: FloatArray, spans: FloatArray) -> FloatArray:
    """With few digits, and within a small part of the spans."""
    grid = 2.0 ** (np.frexp(np.maximum(spans, 2.0**-30 * np.abs(values)))[1] - 10)
    return np.where(spans > 0, np.floor(values / grid) * grid, values)


def side_entry(term: RankTerm, bounds: RankBounds, is_floor: bool) -> Iterator[Step]:
    """The entry of `enclose` for the rank's floor or ceiling, if it has one."""
    side, value = ("floor", bounds.floor) if is_floor else ("ceiling", bounds.ceiling)
    if abs(value) < FAR:
        listed = np.flatnonzero(side_rests_on(term, bounds, is_floor)).tolist()
        yield {side: _constant(value), "of": term.source.node, "by": listed}


def side_rests_on(term: RankTerm, bounds: RankBounds, is_floor: bool) -> Any:
    """By argument: whether it is one of those that are just enough to show that side."""
    ranks = np.argsort(np.argsort(bounds.low if is_floor else bounds.high))
    return ranks >= term.source.k - 1 if is_floor else ranks < term.source.k


def trim_step(term: RankTerm, bounds: RankBounds, name: str) -> Step:
    shares = (WHOLE * bounds.shares).astype(int).tolist()
    rows = [
        [hinge, share, share, ratio_text(*offset.as_integer_ratio()) if offset else "0"]
        for hinge, share, offset in zip(
            term.source.hinges, shares, bounds.offsets.tolist(), strict=True
        )
    ]
    head = {"trim": term.source.node, "low": term.k, "level": _constant(bounds.level)}
    return {**head, "rows": rows, "name": name}


def settled(bounds: RankBounds) -> tuple[list[int], list[int]]:
    """The arguments that are below the rank throughout a box, and those that are above it."""
    below, above = bounds.high < bounds.floor, bounds.low > bounds.ceiling
    return np.flatnonzero(below).tolist(), np.flatnonzero(above).tolist()


def with_settled(parting: Parting, bounds: RankBounds, steps: list[Step]) -> list[Step]:
    """The steps, after a `place` of each settled argument, whose other case is empty."""
    (low, high), before, after = settled(bounds), list[Step](), list[Step]()

    def refutation(step: Step) -> list[Step]:
        return Combination(math.inf, {step["name"]: 1}, 1).steps()

    for step in map(parting.step, high):
        before += [step, *(refutation(step) if parting.low else ())]
    for step in map(parting.step, low):
        before.append(step)
        after += refutation(step) if len(high) + parting.low < len(bounds.low) else ()
    return [*before, *steps, *reversed(after)]


def _constant(value: Any) -> Step:
    return {"terms": [], "constant": ratio_text(*float(value).as_integer_ratio())}
