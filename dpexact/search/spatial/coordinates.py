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
from ..floats import FloatRows
from ..lp.safe_bounds import Box, rounded_up
from ..parameters import MOST_FOR_SPATIAL, MOST_FREE_VARIABLES, REMOTE
from ..system import System
from .boxes import FAR, Chart
from .forms import Forms
from .layers import Layers
from .linear_bounds import OPEN
from .regions import Region
from .shearing import sheared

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
        axes = range(self.count)
        self._upright = self._chart = Chart(
            [*map(unit, axes), ONE], [*axes], np.eye(self.count), np.zeros(self.count, bool)
        )
        if self.count <= MOST_FOR_SPATIAL:
            inner = {
                (x, s): _Side(Fact("", ONE), r) for x, r in self.scales.items() for s in (1, -1)
            }
            self._chart = sheared(system, layers, self._region(self._upright, inner | stated, None))
        self._order_scales()

    def _order_scales(self) -> None:
        """A variable that others are sheared into comes after them, with a scale that dwarfs them.

        So the cones that it leads stay clear of the valley along which the kinks hardly move.
        """
        heights = dict.fromkeys(range(self.count), 0)
        for x in filter(self.scales.__contains__, reversed(self._chart.order)):
            terms = self._chart.forms[x].terms
            others = [y for y in terms if y != x and y in self.scales]
            heights[x] = max((heights[y] + 1 for y in others), default=0)
            while self.scales[x] < 2 * sum(abs(terms[y]) * self.scales[y] for y in others):
                self.scales[x] *= 2
        self.scales = dict(sorted(self.scales.items(), key=lambda item: heights[item[0]]))

    def cover(self) -> list[Step | Region]:
        """A proof with a region in place of each case."""
        pending = [(x, sign) for x in self.scales for sign in (1, -1)]
        return list(self._cover(_Cone(dict(self.known)), pending))

    def _cover(self, cone: _Cone, pending: list[tuple[int, int]]) -> Iterator[Step | Region]:
        if not pending:
            yield from self._inner(cone) if cone.leader is None else self._outer(cone)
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

    def _outer(self, cone: _Cone) -> Iterator[Step | Region]:
        """The checker cancels the leader last, so that alone cannot be sheared."""
        assert cone.leader and cone.beyond
        (leader, sign), axes = cone.leader, range(self.count)
        edge = self.scales[leader]
        sides = cone.sides | {(leader, s): _Side(cone.beyond, s * sign * edge) for s in (1, -1)}
        scaled = np.array([x in cone.scaled or x == leader for x in axes])
        forms = [*map(unit, axes)]
        for x, form in enumerate(self._chart.forms[:-1]):
            if len(form.nodes) > 1 and x != leader and scaled[x] == scaled[[*form.nodes]].any():
                forms[x] = form
                for toward in (1, -1):
                    sides[x, toward], proof = self._side(cone, combine([(toward, form)]), scaled[x])
                    yield from [self.system.step("lemma", sides[x, toward].fact), *proof.steps()]
        matrix = FloatRows(forms, self.count).slopes(np.eye(self.count))
        inverse = np.linalg.inv(matrix).astype(np.float64)
        chart = Chart([*forms, cone.radius], self._chart.order, inverse, scaled, leader)
        yield self._region(chart, sides, cone.beyond)

    def _side(self, cone: _Cone, form: Affine, is_scaled: bool) -> tuple[_Side, Combination]:
        """The most that a form can be in a cone, and the proof of that."""
        multipliers: dict[str, Fraction] = {}
        still = growing = Fraction(0)
        for x, weight in form.terms.items():
            if cone.leader and x == cone.leader[0]:
                growing += weight * cone.leader[1] * self.scales[x]
                continue
            fact, reach = cone.sides[x, 1 if weight > 0 else -1]
            multipliers[fact.name] = abs(weight / fact.form.terms[x])
            if x in cone.scaled:
                growing += abs(weight) * reach
            else:
                still += abs(weight) * reach
        reach = rounded_up(growing + max(still, Fraction(0)) if is_scaled else still)
        if is_scaled and cone.beyond:
            multipliers[cone.beyond.name] = reach - growing
        fact = Fact(self._name(), combine([(reach, cone.radius if is_scaled else ONE), (-1, form)]))
        return _Side(fact, reach), combination(multipliers)

    def _inner(self, cone: _Cone) -> Iterator[Step | Region]:
        sides, chart = dict(cone.sides), self._chart
        self.overshoots |= chart is not self._upright
        for x, sign in cone.sides:
            if len(chart.forms[x].nodes) > 1:
                sides[x, sign], proof = self._side(cone, combine([(sign, chart.forms[x])]), False)
                yield from [self.system.step("lemma", sides[x, sign].fact), *proof.steps()]
        yield self._region(chart, sides, None)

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
