"""A convex piecewise-linear function as a circuit: maxima of affine forms, in order.

A piece of it is the vector (constant, *slope) that is left once every maximum has chosen an
argument. For a direction (level, *c), the piece with the largest level * constant + c . slope is
found in one pass; at level 1 that is the function's value at c.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from operator import getitem, mul
from typing import NamedTuple

from ...exact.hulls import Vector
from ...exact.linear import Row
from ...model.graph import ONE, Affine, Graph, GraphBuilder, Max, combine, operands, unit
from ...rationals import common_denominator
from .floats import FloatCircuit

Choice = tuple[int, ...]  # an argument's position for each maximum
Kept = Sequence[Sequence[int]]  # some arguments' positions for each maximum
Direction = Sequence[Fraction | int]
ZERO = Affine((), (), 0, 1)


class Scaled(NamedTuple):
    """The arguments of each maximum times its scale, as integers over the scaled columns."""

    rows: list[list[Row]]
    scales: list[int]


class Circuit:
    """The variables are the first columns, and each maximum is the next. The last is the value."""

    def __init__(self, variable_count: int, maxima: Sequence[Sequence[Affine]]) -> None:
        """Maxima that the last one does not depend on are dropped."""
        used = {variable_count + len(maxima) - 1}
        for column in reversed(range(variable_count, variable_count + len(maxima))):
            if column in used:
                used.update(n for form in maxima[column - variable_count] for n in form.nodes)
        kept = sorted(column for column in used if column >= variable_count)
        if len(kept) < len(maxima):
            moved = {old: new for new, old in enumerate([*range(variable_count), *kept])}
            maxima = [[_moved(f, moved) for f in maxima[c - variable_count]] for c in kept]
        self.variable_count, self.maxima = variable_count, maxima

    @staticmethod
    def of(graph: Graph, forms: Sequence[Affine]) -> Circuit:
        """The largest of some forms over the graph's nodes."""
        count = len(graph.variables)
        used, stack = set(range(count)), [node for form in forms for node in form.nodes]
        while stack:
            if (index := stack.pop()) not in used:
                used.add(index)
                stack += operands(graph.nodes[index])
        inner = [index for index in sorted(used) if isinstance(graph.nodes[index], Max)]
        moved = {old: new for new, old in enumerate([*range(count), *inner])}
        maxima = [[graph.form(each) for each in operands(graph.nodes[i])] for i in inner]
        return Circuit(count, [[_moved(f, moved) for f in each] for each in [*maxima, forms]])

    @cached_property
    def size(self) -> int:
        """How many numbers it holds."""
        return sum(len(form.nodes) + 1 for forms in self.maxima for form in forms)

    @property
    def is_affine(self) -> bool:
        return all(len(forms) == 1 for forms in self.maxima)

    @cached_property
    def scaled(self) -> Scaled:
        count = self.variable_count
        scales, rows = [1] * count, []
        for forms in self.maxima:
            forms = [
                Affine.of({n: w / scales[n] for n, w in form.terms.items()}, form.offset)
                if form.nodes and form.nodes[-1] >= count
                else form
                for form in forms
            ]
            scales.append(scale := math.lcm(*{form.denominator for form in forms}))
            rows.append([_row(form, scale // form.denominator) for form in forms])
        return Scaled(rows, scales[count:])

    @cached_property
    def floats(self) -> FloatCircuit:
        return FloatCircuit(self.variable_count, self.maxima)

    def value(self, point: Vector) -> Fraction:
        direction, denominator = common_denominator((1, *point))
        return Fraction(max(self._arguments(direction)[-1]), denominator * self.scaled.scales[-1])

    def highest(self, direction: Direction, among: Kept | None = None) -> Choice:
        """The first highest piece; with `among`, of those that choose only these arguments."""
        found = (own.index(max(own)) for own in self._arguments(_integers(direction), among))
        return tuple(found if among is None else map(getitem, among, found))

    def active(self, point: Vector) -> Kept:
        """The positions of the largest arguments of each maximum."""
        found = []
        for own in self._arguments(_integers((1, *point))):
            top = max(own)
            found.append([position for position, value in enumerate(own) if value == top])
        return found

    def piece(self, choice: Choice) -> Vector:
        return tuple(Fraction(each, self.scaled.scales[-1]) for each in self.scaled_piece(choice))

    def scaled_piece(self, choice: Choice) -> list[int]:
        count, rows = self.variable_count, self.scaled.rows
        shares, constant = [0] * (count + len(rows) - 1) + [1], 0
        for position in reversed(range(len(rows))):
            if share := shares[count + position]:
                row = rows[position][choice[position]]
                constant += share * row.constant
                for column, weight in zip(row.columns, row.weights, strict=True):
                    shares[column] += share * weight
        return [constant, *shares[:count]]

    def near(self, point: Vector) -> Circuit:
        """Only the pieces that are active at the point. What has no tie there becomes a sum."""
        count = self.variable_count
        images = [unit(column) for column in range(count)]
        maxima: dict[tuple[Affine, ...], int] = {}
        for forms, tied in zip(self.maxima, self.active(point), strict=True):
            own = tuple(dict.fromkeys(self._over(forms[k], images) for k in tied))
            if len(own) == 1:
                images.append(own[0])
            else:
                images.append(unit(count + maxima.setdefault(own, len(maxima))))
        return Circuit(count, [*maxima, [images[-1]]])

    def written(
        self, builder: GraphBuilder, level: Affine = ONE, variables: Iterable[Affine] | None = None
    ) -> list[Affine]:
        """Copy the circuit into a builder, and return the last maximum's arguments there.

        `variables` has a form for each variable, and `level` one that multiplies the constants.
        """
        is_plain = variables is None and level == ONE
        images = list(map(unit, range(self.variable_count)) if variables is None else variables)
        for position, forms in enumerate(self.maxima, 1):
            own = [self._over(f, images) if is_plain else image(f, images, level) for f in forms]
            if position < len(self.maxima):
                images.append(largest(builder, own))
        return own

    def _arguments(self, direction: Sequence[int], among: Kept | None = None) -> list[list[int]]:
        """The scaled value of each argument of each maximum."""
        level, *values = direction
        found, value_of = [], values.__getitem__
        for position, rows in enumerate(self.scaled.rows):
            if among is not None:
                rows = [rows[k] for k in among[position]]
            own = [sum(map(mul, ws, map(value_of, cs))) + k * level for cs, ws, k, _ in rows]
            found.append(own)
            values.append(max(own))
        return found

    def _over(self, form: Affine, images: Sequence[Affine]) -> Affine:
        """`image`, where the variables stay as they are."""
        is_unchanged = not form.nodes or form.nodes[-1] < self.variable_count
        return form if is_unchanged else image(form, images)


def image(form: Affine, images: Sequence[Affine], level: Affine = ONE) -> Affine:
    """The form with another for each of its columns, and its constant times `level`."""
    parts = zip(form.weights, map(images.__getitem__, form.nodes), strict=True)
    total = combine([*parts, (form.constant, level)])
    return total if form.denominator == 1 else combine([(Fraction(1, form.denominator), total)])


def largest(builder: GraphBuilder, forms: Sequence[Affine]) -> Affine:
    return forms[0] if len(forms) == 1 else unit(builder.maximum(map(builder.affine, forms)))


def linear(slope: Sequence[Fraction], constant: Fraction | int = 0) -> Affine:
    return Affine.of(dict(enumerate(slope)), constant)


def new_builder(variable_count: int) -> GraphBuilder:
    return GraphBuilder([f"x{k}" for k in range(1, variable_count + 1)])


def _integers(direction: Direction) -> list[int]:
    return common_denominator(direction)[0]


def _moved(form: Affine, columns: dict[int, int]) -> Affine:
    return form._replace(nodes=tuple(map(columns.__getitem__, form.nodes)))


def _row(form: Affine, factor: int) -> Row:
    weights = form.weights if factor == 1 else tuple(factor * each for each in form.weights)
    return Row(form.nodes, weights, factor * form.constant)
