"""The nodes of the spatial tree."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ...certificates.claims import Step
from ...model.graph import Affine, combine
from ..facts import Bound, Fact, size_of
from ..floats import FloatArray, Indices
from .boxes import FAR, Chart
from .ranks import RankBounds

# An angle is cut a little off its middle. Kinks of round data often run along a round cut, and far
# out floats could not tell on which side of it they lie.
_OFF_CENTRE = 0.4921875
_ENTRY_BYTES = 25


class Witness(NamedTuple):
    """What a proof needs of a region: a row for each maximum that its parent left open."""

    columns: Indices
    # As in Enclosures: first, second, share, on_first, on_second, and the Lagrangian's share.
    numbers: Indices  # the shares are out of WHOLE
    offsets: FloatArray
    mix: FloatArray
    ranks: dict[int, RankBounds]  # by column


@dataclass(eq=False)
class Region:
    """A box in a chart. `corners` holds its low and high sides, and `sides` the same as facts."""

    chart: Chart
    corners: FloatArray
    sides: tuple[tuple[Fact | None, ...], tuple[Fact | None, ...]]
    fixed: Indices  # by column: the argument that a maximum equals throughout, or OPEN
    depth: int = 0
    own_bound: Bound = -math.inf  # what its witness proves
    bound: Bound = -math.inf  # the best of that and its ancestors' bounds
    score: float = -math.inf  # see Bounds; it orders regions that have no bound
    needs_lps: bool = False  # only rounding keeps it open, or bisecting it did not pay
    is_discarded: bool = False  # LPs finish an ancestor instead
    witness: Witness | None = None
    axis: int = 0  # the coordinate whose width costs the bound most
    bits: float = math.inf  # the logarithm of the number of cases of its open maxima and ranks
    stalls: int = 0  # bisections in a row that fixed no further maximum
    entries: int = 0  # in its `enclose` step, if it is not a leaf
    cut: Fact | None = None
    children: list[Region] = field(default_factory=list)
    steps: list[Step] | None = None  # if LPs have finished it

    @property
    def rank(self) -> tuple[float, ...]:
        return self.score, -self.depth

    @property
    def is_expanded(self) -> bool:
        return bool(self.children) or self.steps is not None

    def size(self, as_leaf: bool) -> int:
        entries = len(self.witness.columns) if as_leaf and self.witness else self.entries
        rest = 0 if as_leaf else size_of(self.steps or ())
        if self.witness and (as_leaf or self.steps is not None):
            rest += sum(each.size for each in self.witness.ranks.values())
        return _ENTRY_BYTES * (entries + 2 * len(self.chart.order)) + rest

    @property
    def is_endless(self) -> bool:
        return bool((self.corners[1] >= FAR).any())

    def level_ceilings(self) -> dict[int, float]:
        """An endless region's constant ceilings, by column. Its LPs have no box to derive them."""
        if not (self.is_endless and self.witness):
            return {}
        columns, numbers, offsets, *_ = self.witness
        is_level = ~numbers[:, 3:5].any(axis=1) & (offsets < FAR)
        return dict(zip(columns[is_level].tolist(), offsets[is_level].tolist(), strict=True))

    @property
    def is_narrow(self) -> bool:
        """Whether floats are running out of digits to bisect it with."""
        low, high = self.corners[:, self.axis]
        return bool(high - low <= 2.0**-36 * max(abs(low), abs(high)))

    def _middle(self) -> float:
        """A short number well inside the range of the coordinate."""
        axis = self.axis
        low, high = map(float, self.corners[:, axis])
        if axis >= len(self.chart.order):
            return 4 * low if high >= FAR else 2 * low if high > 2 * low else (low + high) / 2
        if self.chart.scaled[:, axis].any() and low < 0 < high:
            return 0.0  # far out, every kink in this variable alone lies here
        share = _OFF_CENTRE if self.chart.scaled[:, axis].any() else 0.5
        grid = 2.0 ** (math.frexp(high - low)[1] - 8)
        return float(round((low + share * (high - low)) / grid) * grid)

    def bisect(self) -> list[Region]:
        """Branch on a coordinate. The half where it is larger comes first, as in the proof."""
        chart, axis = self.chart, self.axis
        middle, form = self._middle(), [*chart.forms, *chart.radii][axis]
        level = -Fraction(middle), chart.unit_of(axis)
        self.cut = cut = Fact(f"b{self.depth}", combine([(1, form), level]))
        low, high = self.sides
        sides = [
            ((*low[:axis], cut, *low[axis + 1 :]), high),
            (low, (*high[:axis], cut._replace(form=cut.form.negated()), *high[axis + 1 :])),
        ]
        upper, lower = self.corners.copy(), self.corners.copy()
        upper[0, axis] = lower[1, axis] = middle
        self.children = [
            Region(chart, corners, own, self.fixed, self.depth + 1, bound=self.bound)
            for corners, own in zip((upper, lower), sides, strict=True)
        ]
        for half in self.children:
            half.bits, half.stalls = self.bits, self.stalls
        return self.children

    def discard_subtree(self) -> None:
        for region in self.tree():
            region.is_discarded = region is not self
        self.children, self.cut, self.needs_lps = [], None, True

    def box(self) -> list[tuple[int, Fact]]:
        """Each side with the variable that it cancels, in the order of cancelling."""
        chart = self.chart
        radii = enumerate(chart.radii, len(chart.forms))
        leaders = {x: axis for axis, radius in radii for x in radius.nodes}
        axes = [(x, x) for x in chart.order if x not in leaders]
        axes += [(axis, x) for x, axis in leaders.items()]
        return [(x, fact) for axis, x in axes for side in self.sides if (fact := side[axis])]

    def form_of(self, trend: FloatArray) -> Affine:
        """The trend exactly, in the variables."""
        value, *rates = map(Fraction, trend.tolist())
        nearest = map(Fraction, self.corners[0, len(self.chart.forms) :].tolist())
        value -= sum(rate * near for rate, near in zip(rates, nearest, strict=True))
        return combine(zip(rates, self.chart.radii, strict=True), value)

    def tree(self) -> Iterator[Region]:
        stack = [self]
        while stack:
            yield (region := stack.pop())
            stack += region.children
