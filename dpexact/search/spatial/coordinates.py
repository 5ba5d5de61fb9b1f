"""The first regions: one box around the data and, for free variables, cones out to infinity."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...certificates.claims import Step
from ...model.graph import ONE, Affine, Point, combine, unit
from ...rationals import to_float
from ..facts import Combination, Fact, combination
from ..floats import FloatArray
from ..lp.safe_bounds import Box, rounded_up
from ..parameters import LOOSE_BOX, MOST_FOR_SPATIAL, MOST_FREE_VARIABLES, REMOTE, SHEAR_BELOW
from ..system import System
from .boxes import FAR, Boxes, Chart
from .forms import Forms
from .layers import Layers
from .linear_bounds import OPEN, enclose
from .regions import Region

_SAMPLES = 4
ROOM = 32  # the inner box is this much wider than the kinks' usual distance from 0


class _Side(NamedTuple):
    """sign * x <= reach, which in a cone is a multiple of the radius."""

    fact: Fact
    reach: Fraction


@dataclass
class _Cone:
    sides: dict[tuple[int, int], _Side]  # by variable and sign
    scaled: frozenset[int] = frozenset()
    radius: Affine = ONE
    leader: tuple[int, int] | None = None
    beyond: Fact | None = None  # the radius is 1 or more


class Atlas:
    """Covers the space. The free variable that is farthest out, for its scale, leads its cone."""

    def __init__(self, system: System, layers: Layers, box: Box, centre: Point | None) -> None:
        self.system, self.layers, self.count = system, layers, system.variable_count
        stated = {
            (x, sign): _Side(side[x], side[x].form.offset)
            for sign, side in ((-1, box.lower), (1, box.upper))
            for x in range(self.count)
            if x in side
        }
        self.known: dict[tuple[int, int], _Side] = {}
        if self.count <= MOST_FREE_VARIABLES:
            usual = self._scales([*range(self.count)], None)
            stated = {k: side for k, side in stated.items() if side.reach < REMOTE * usual[k[0]]}
        self.known = stated
        free = [x for x in range(self.count) if (x, 1) not in stated or (x, -1) not in stated]
        self.scales = self._scales(free, centre) if free else {}
        self.overshoots = bool(free)  # whether the regions reach past the known bounds
        self._serial = 0

    def cover(self) -> list[Step | Region]:
        """A proof with a region in place of each case."""
        pending = [(x, sign) for x in self.scales for sign in (1, -1)]
        return list(self._cover(_Cone(dict(self.known)), pending))

    def _cover(self, cone: _Cone, pending: list[tuple[int, int]]) -> Iterator[Step | Region]:
        if not pending:
            yield from self._inner(cone) if cone.leader is None else [self._outer(cone)]
            return
        (x, sign), *rest = pending
        if cone.leader is None and (x, sign) in self.known:
            yield from self._cover(cone, rest)
            return
        scale = self.scales[x]
        inside = Fact(self._name(), combine([(scale, cone.radius), (-sign, unit(x))]))
        yield self.system.step("branch", inside)
        scaled = cone.scaled | ({x} if cone.leader else set())
        sides = {**cone.sides, (x, sign): _Side(inside, scale)}
        yield from self._cover(replace(cone, sides=sides, scaled=scaled), rest)
        steps: list[Step] = []
        outer = self._overtaken(cone, x, sign, inside.name, steps)
        yield from steps
        yield from self._cover(outer, [each for each in rest if each[0] != x])

    def _overtaken(self, cone: _Cone, x: int, sign: int, name: str, steps: list[Step]) -> _Cone:
        """The cone that x leads, given the fact `name` that it is past the old radius."""
        scale, sides = self.scales[x], dict(cone.sides)
        radius = combine([(sign / scale, unit(x))])

        def derived(form: Affine, old: Fact | None, factor: Fraction) -> Fact:
            fact = Fact(self._name(), form)
            multipliers = {name: factor / scale} | ({old.name: Fraction(1)} if old else {})
            steps.extend([self.system.step("lemma", fact), *combination(multipliers).steps()])
            return fact

        def widened(y: int, toward: int, old: Fact | None, reach: Fraction) -> _Side:
            form = combine([(reach, radius), (-toward, unit(y))])
            return _Side(derived(form, old, reach), reach)

        for (y, toward), (fact, reach) in cone.sides.items():
            if y in cone.scaled and y != x and reach:
                sides[y, toward] = widened(y, toward, fact, reach)
        scaled = cone.scaled - {x}
        if cone.leader is not None:
            y, toward = cone.leader
            sides[y, toward] = widened(y, toward, None, self.scales[y])
            same_sign = derived(cone.radius, cone.beyond, Fraction(0))
            sides[y, -toward] = _Side(same_sign, Fraction(0))
            scaled |= {y}
        beyond = derived(combine([(1, radius)], -1), cone.beyond, Fraction(1))
        return _Cone(sides, scaled, radius, (x, sign), beyond)

    def _outer(self, cone: _Cone) -> Region:
        assert cone.leader and cone.beyond
        (leader, sign), axes = cone.leader, range(self.count)
        edge = self.scales[leader]
        sides = cone.sides | {(leader, s): _Side(cone.beyond, s * sign * edge) for s in (1, -1)}
        scaled = np.array([x in cone.scaled or x == leader for x in axes])
        chart = Chart([*map(unit, axes), cone.radius], [*axes], np.eye(self.count), scaled, leader)
        return self._region(chart, sides, cone.beyond)

    def _inner(self, cone: _Cone) -> Iterator[Step | Region]:
        axes, box = range(self.count), Box()
        upright = Chart(
            [*map(unit, axes), ONE], [*axes], np.eye(self.count), np.zeros(len(axes), bool)
        )
        region = self._region(upright, cone.sides, None)
        chart = self._sheared(region) if self.count <= MOST_FOR_SPATIAL else upright
        sides = dict(cone.sides)
        self.overshoots |= chart is not upright
        for side in cone.sides.values():
            box.keep(side.fact)
        for x, sign in cone.sides:
            if len(chart.forms[x].nodes) > 1:
                proof: Combination = box.bound(form := combine([(-sign, chart.forms[x])]))
                reach = rounded_up(-Fraction(proof.bound))
                sides[x, sign] = _Side(Fact(self._name(), combine([(1, form)], reach)), reach)
                yield from [self.system.step("lemma", sides[x, sign].fact), *proof.steps()]
        yield self._region(chart, sides, None)

    def _sheared(self, region: Region) -> Chart:
        """Coordinates in which the kinks' normals are uncorrelated, as after centring data."""
        residual, shear = self._normals(region), np.eye(self.count)
        widths = np.diff(region.corners[:, :-1], axis=0)[0]
        lengths, order = np.linalg.norm(residual, axis=0), []
        remaining = list(range(self.count))
        while remaining:
            pivot = max(remaining, key=lambda x: np.linalg.norm(residual[:, x]) * widths[x])
            order.append(pivot)
            remaining.remove(pivot)
            column = residual[:, pivot]
            if column @ column > 1e-18 * lengths[pivot] ** 2:
                shear[pivot, remaining] = column @ residual[:, remaining] / (column @ column)
                residual[:, remaining] -= np.outer(column, shear[pivot, remaining])
        kept = (np.linalg.norm(residual, axis=0) + 1e-300) / (lengths + 1e-300)
        if kept.min() > SHEAR_BELOW:
            return region.chart
        mantissas, exponents = np.frexp(shear)
        bits = 12 - math.frexp(max(kept.min(), 1e-9))[1]  # enough to leave the small part alone
        shear = np.ldexp(np.round(mantissas * 2**bits), exponents - bits)
        shear[np.abs(shear) * widths < 2.0**-bits * widths[:, None]] = 0
        np.fill_diagonal(shear, 1)
        forms = [Affine.of(dict(enumerate(map(Fraction, row)))) for row in shear.tolist()]
        return replace(region.chart, forms=[*forms, ONE], order=order, inverse=np.linalg.inv(shear))

    def _normals(self, region: Region) -> FloatArray:
        """Of the kinks that cross the region, as they lie at a few points of it.

        There are none to go by if the box is so tight that its own sides should be kept.
        """
        low, high = region.corners
        points = np.random.default_rng(0).uniform(low, high, (_SAMPLES, len(low)))
        corners = [region.corners, *(np.array([point, point]) for point in points)]
        boxes = Boxes.of([region.chart] * len(corners), corners)
        found = enclose(self.layers, boxes, np.full((self.layers.width, len(corners)), OPEN))
        found.reach[[*found.ranks]] = 0
        is_first = np.array([*self.system.depths, 0]) == 1
        if (found.reach[is_first, 0] > 0).sum() < LOOSE_BOX * is_first.sum():
            return np.zeros((0, self.count))
        normals = found.slopes[found.reach[:, 0] > 0, :, 1:]
        return normals.transpose(0, 2, 1).reshape(-1, self.count).copy()

    def _region(
        self, chart: Chart, sides: dict[tuple[int, int], _Side], beyond: Fact | None
    ) -> Region:
        low, high = ([sides[x, sign] for x in range(self.count)] for sign in (-1, 1))
        corners = [
            [*(-_rough(side.reach) for side in low), 1],
            [*(_rough(side.reach) for side in high), FAR if beyond else 1],
        ]
        facts = (*(side.fact for side in low), beyond), (*(side.fact for side in high), None)
        return Region(chart, np.array(corners), facts, np.full(self.layers.width, OPEN, np.int32))

    def _scales(self, free: list[int], centre: Point | None) -> dict[int, Fraction]:
        """Far enough out that the kinks' constants and bounded variables count for little."""
        reaches = np.zeros(self.count)
        for (x, _), side in self.known.items():
            reaches[x] = max(reaches[x], abs(_rough(side.reach)))
        rows = Forms(self.system.kinks(), self.system.size).plain
        axes = np.zeros((self.layers.width, self.count + 1))
        axes[range(self.count), range(self.count)] = axes[-1, -1] = 1
        normals, constants = np.hsplit(rows @ axes, [self.count])
        offsets = np.abs(constants[:, 0]) + np.abs(normals) @ reaches / 8
        # The box around the ellipsoid on which the kinks' normals move as much as their offsets.
        lengths = np.linalg.norm(normals[:, free], axis=0) + 1e-300
        inverse = np.linalg.pinv(normals[:, free] / lengths, rcond=1e-10)
        extents = np.linalg.norm(inverse, axis=1) / lengths * np.linalg.norm(offsets)
        scales = {}
        for x, extent in zip(free, extents.tolist(), strict=True):
            sizes = [extent / 4 or 1.0, reaches[x], abs(_rough(centre[x])) / 8 if centre else 0]
            scales[x] = Fraction(2) ** math.frexp(ROOM * min(max(sizes), 1e12))[1]
        return scales

    def _name(self) -> str:
        self._serial += 1
        return f"a{self._serial}"


def _rough(value: Fraction) -> float:
    return to_float(*value.as_integer_ratio())
