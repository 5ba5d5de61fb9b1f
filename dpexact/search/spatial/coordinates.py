"""The first regions: one box around the data and, for free variables, cones out to infinity.

Outside its inner box, a group of free variables is in the cone of the one that is farthest out for
its scale: the cone's leader. A region is one choice of the box or a cone for each group. So one
regression line can be placed finely while another runs off.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...certificates.claims import Step
from ...model.graph import ONE, Affine, Point, combine, unit
from ..facts import Combination, Fact, combination, rough
from ..floats import FloatRows
from ..lp.safe_bounds import Box, rounded_up
from ..parameters import MOST_FOR_SPATIAL, MOST_FREE_VARIABLES, REMOTE
from ..system import System
from .boxes import FAR, Chart
from .free_variables import groups_of, scales_of, suited_to
from .layers import Layers
from .linear_bounds import OPEN
from .regions import Region
from .shearing import sheared


class _Side(NamedTuple):
    """sign * x <= reach, which in a cone is a multiple of the radius."""

    fact: Fact
    reach: Fraction


_Sides = dict[tuple[int, int], _Side]  # by variable and sign


@dataclass
class _Cone:
    """Where one group of free variables lies. Without a leader, that is its inner box."""

    sides: _Sides  # of every variable, as far as they are known
    scaled: frozenset[int] = frozenset()  # the variables, but for the leader, that widen with it
    radius: Affine = ONE
    leader: tuple[int, int] | None = None  # a variable and its sign
    beyond: Fact | None = None  # the radius is 1 or more


class Atlas:
    """Regions that cover the space, and the steps of a proof that they do."""

    def __init__(self, system: System, layers: Layers, box: Box, best: Point | None) -> None:
        self.system, self.layers, self.count = system, layers, system.variable_count
        stated = {
            (x, sign): _Side(side[x], side[x].form.offset)
            for sign, side in ((-1, box.lower), (1, box.upper))
            for x in range(self.count)
            if x in side
        }
        axes = [*range(self.count)]
        if self.count <= MOST_FREE_VARIABLES:  # a remote bound is treated as none
            usual = scales_of(system, axes, np.zeros(self.count), None)
            stated = {k: side for k, side in stated.items() if side.reach < REMOTE * usual[k[0]]}
        self.known, self._serial = stated, 0
        free = [x for x in axes if (x, 1) not in stated or (x, -1) not in stated]
        reaches = np.zeros(self.count)
        for (x, _), side in stated.items():
            reaches[x] = max(reaches[x], abs(rough(side.reach)))
        scales = scales_of(system, free, reaches, best) if free else {}
        unscaled = np.zeros((0, self.count), bool)
        self._chart = upright = Chart([*map(unit, axes)], axes, np.eye(self.count), [], unscaled)
        if self.count <= MOST_FOR_SPATIAL:
            inner = {(x, s): _Side(Fact("", ONE), r) for x, r in scales.items() for s in (1, -1)}
            self._chart = sheared(system, layers, self._region(upright, inner | stated, []))
        self.scales = suited_to(self._chart, scales)
        self._groups = groups_of(system, [*self.scales])
        # Whether the regions reach past the known bounds, which must then count as constraints.
        self.overshoots = bool(free) or self._chart is not upright

    def cover(self) -> list[Step | Region]:
        """A proof with a region in place of each case."""
        return list(self._products([], dict(self.known)))

    def _products(self, cones: list[_Cone], sides: _Sides) -> Iterator[Step | Region]:
        """Every choice of a cone for each group after those that have one."""
        if len(cones) == len(self._groups):
            yield from self._product(cones, sides)
            return
        pending = [(x, sign) for x in self._groups[len(cones)] for sign in (1, -1)]
        for each in self._cones(_Cone(sides), pending):
            if isinstance(each, _Cone):
                yield from self._products([*cones, each], each.sides)
            else:
                yield each

    def _cones(self, cone: _Cone, pending: list[tuple[int, int]]) -> Iterator[Step | _Cone]:
        """Branch on whether each pending variable, on that side, stays within the radius."""
        if not pending:
            yield cone
            return
        (x, sign), *rest = pending
        if cone.leader is None and (x, sign) in self.known:
            yield from self._cones(cone, rest)
            return
        scale = self.scales[x]
        inside = Fact(self._name(), combine([(scale, cone.radius), (-sign, unit(x))]))
        yield self.system.step("branch", inside)
        scaled = cone.scaled | ({x} if cone.leader else set())
        sides = {**cone.sides, (x, sign): _Side(inside, scale)}
        yield from self._cones(replace(cone, sides=sides, scaled=scaled), rest)
        steps: list[Step] = []
        outer = self._overtaken(cone, x, sign, inside.name, steps)
        yield from steps
        yield from self._cones(outer, [each for each in rest if each[0] != x])

    def _overtaken(self, cone: _Cone, x: int, sign: int, name: str, steps: list[Step]) -> _Cone:
        """The cone that x leads, given the fact `name` that it is past the old radius.

        The lemmas that restate the sides in the new radius are appended to `steps`.
        """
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

    def _product(self, cones: list[_Cone], upright: _Sides) -> Iterator[Step | Region]:
        """The region of one cone for each group, in coordinates that are sheared where they can be.

        A leader cannot be, since the checker cancels it last. Nor can a variable whose sheared form
        would hold one that grows with another radius than its own.
        """
        axes, sides = range(self.count), dict(upright)
        scaled = np.array(
            [[x in c.scaled or x in c.radius.nodes for x in axes] for c in cones], bool
        )
        scaled, forms = scaled.reshape(len(cones), self.count), [*map(unit, axes)]
        for x, form in enumerate(self._chart.forms):
            own = next((c for c, row in zip(cones, scaled, strict=True) if row[x]), _Cone(upright))
            if own.leader and own.beyond and x == own.leader[0]:
                edge = own.leader[1] * self.scales[x]
                sides |= {(x, sign): _Side(own.beyond, sign * edge) for sign in (1, -1)}
            elif len(form.nodes) > 1 and (scaled[:, form.nodes].any(axis=1) == scaled[:, x]).all():
                forms[x] = form
                for sign in (1, -1):
                    sides[x, sign], proof = self._side(own, upright, combine([(sign, form)]))
                    yield from [self.system.step("lemma", sides[x, sign].fact), *proof.steps()]
        inverse = self._chart.inverse
        if forms != self._chart.forms:
            matrix = FloatRows(forms, self.count).slopes(np.eye(self.count))
            inverse = np.linalg.inv(matrix).astype(np.float64)
        chart = Chart(forms, self._chart.order, inverse, [cone.radius for cone in cones], scaled)
        yield self._region(chart, sides, [cone.beyond for cone in cones])

    def _side(self, cone: _Cone, sides: _Sides, form: Affine) -> tuple[_Side, Combination]:
        """The most that a form can be, as a multiple of the cone's radius, and its proof."""
        multipliers: dict[str, Fraction] = {}
        still = growing = Fraction(0)
        for x, weight in form.terms.items():
            if cone.leader and x == cone.leader[0]:
                growing += weight * cone.leader[1] * self.scales[x]
                continue
            fact, reach = sides[x, 1 if weight > 0 else -1]
            multipliers[fact.name] = abs(weight / fact.form.terms[x])
            if x in cone.scaled:
                growing += abs(weight) * reach
            else:
                still += abs(weight) * reach
        reach = rounded_up(growing + max(still, Fraction(0)) if cone.beyond else still)
        if cone.beyond:
            multipliers[cone.beyond.name] = reach - growing
        fact = Fact(self._name(), combine([(reach, cone.radius), (-1, form)]))
        return _Side(fact, reach), combination(multipliers)

    def _region(self, chart: Chart, sides: _Sides, beyond: list[Fact | None]) -> Region:
        """`beyond` has for each radius the fact that it is 1 or more, or None if it is just 1."""
        low, high = ([sides[x, sign] for x in range(self.count)] for sign in (-1, 1))
        corners = [
            [*(-rough(side.reach) for side in low), *(1 for _ in beyond)],
            [*(rough(side.reach) for side in high), *(FAR if fact else 1 for fact in beyond)],
        ]
        low_facts = *(side.fact for side in low), *beyond
        high_facts = *(side.fact for side in high), *(None for _ in beyond)
        fixed = np.full(self.layers.width, OPEN, np.int32)
        return Region(chart, np.array(corners), (low_facts, high_facts), fixed)

    def _name(self) -> str:
        self._serial += 1
        return f"a{self._serial}"
