"""The steps of a proof that state what one region has found about a rank."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ...certificates.claims import Step
from ...model.blocks import affine_block
from ..facts import Combination
from ..ranks import WHOLE, Cap, Parting, RankTerm
from ..system import System
from .boxes import FAR
from .ranks import RankBounds, Trim
from .regions import Region


def side_entries(
    system: System, region: Region, term: RankTerm, bounds: RankBounds, wanted: list[bool]
) -> Iterator[Step]:
    """The entries of `enclose` for the rank's floor and ceiling, where it has the wanted ones."""
    floor = "floor", bounds.floor, bounds.shows_floor
    ceiling = "ceiling", bounds.ceiling, bounds.shows_ceiling
    for is_wanted, (side, trend, shown_by) in zip(wanted, (floor, ceiling), strict=True):
        if is_wanted and abs(trend[0]) < FAR:
            form = affine_block(system.stated(region.form_of(trend)))
            yield {side: form, "of": term.source.node, "by": np.flatnonzero(shown_by).tolist()}


def trim_step(system: System, region: Region, term: RankTerm, trim: Trim, name: str) -> Step:
    shares = (WHOLE * np.array([trim.on_level, trim.on_argument])).astype(int).tolist()
    caps = dict(enumerate(map(Cap, *shares, trim.offsets.tolist())))
    for i in np.flatnonzero(trim.on_level != trim.on_argument).tolist():
        p, q, offset = caps[i]
        caps[i] = Cap(p, q, Fraction(offset) - Fraction(p - q, WHOLE) * Fraction(trim.level[0]))
    return term.trim_step(system.stated(region.form_of(trim.level)), caps, name)


def with_settled(parting: Parting, bounds: RankBounds, steps: list[Step]) -> list[Step]:
    """The steps, after a `place` of each argument that stays on one side of the rank.

    The enclosure refutes the other case, unless the format leaves that out.
    """
    low, high = (np.flatnonzero(side).tolist() for side in (bounds.is_below, bounds.is_above))
    before, after = list[Step](), list[Step]()

    def refutation(step: Step) -> list[Step]:
        return Combination(math.inf, {step["name"]: 1}, 1).steps()

    for step in map(parting.step, high):
        before += [step, *(refutation(step) if parting.low else ())]
    for step in map(parting.step, low):
        before.append(step)
        after += refutation(step) if len(high) + parting.low < len(bounds.is_below) else ()
    return [*before, *steps, *reversed(after)]
