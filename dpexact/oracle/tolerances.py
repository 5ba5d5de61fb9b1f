"""By how much a constraint may fail: the tolerance, relative to the size of its terms.

A solver that is right to eight digits misses a limit of 17,000 by 1e-4, and a limit of 1 by 1e-8.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from operator import mul

from ..model.graph import Affine, Graph, Max, Point, holds
from ..rationals import common_denominator

_BORROWED = Fraction(1, 20)  # by default 5e-8; Clarabel works to 1e-8 of a sum of norms


def allowance(tolerance: Fraction, size: Fraction) -> Fraction:
    return tolerance * max(Fraction(1), abs(size))


class Residuals:
    """A point's objective value, and the amount by which each constraint fails there."""

    def __init__(self, graph: Graph, point: Point, tolerance: Fraction) -> None:
        self.graph, self.tolerance = graph, tolerance
        self.values = values = graph.values(point)
        self.value = values[graph.objective]
        self.violations = [
            Fraction(0) if holds(values[node], relation) else abs(values[node])
            for node, relation in graph.constraints
        ]
        self._sizes: dict[tuple[int, bool], Fraction] | None = None

    def allowed(self, position: int) -> Fraction:
        """How large a violation of that constraint is tolerated at this point."""
        node, relation = self.graph.constraints[position]
        is_high = self.values[node] > 0 if relation == "==" else relation == "<="
        form = self.graph.form(node)
        size = self._size(form, is_high)
        if not form.constant:
            scales = (abs(w) * self._scales.get(k, 0) for k, w in form.terms.items())
            size = max(size, _BORROWED * max(scales, default=Fraction(0)))
        return allowance(self.tolerance, size)

    def are_tolerated(self, violations: Sequence[Fraction] | None = None) -> bool:
        """Whether the point's violations, or what is left of them, are all within the tolerance."""
        amounts = self.violations if violations is None else violations
        return all(
            amount <= self.tolerance or amount <= self.allowed(position)
            for position, amount in enumerate(amounts)
        )

    def worst(self, violations: Sequence[Fraction]) -> int:
        """The violated constraint whose amount is largest, of those past the tolerance if any."""
        violated = (position for position, amount in enumerate(self.violations) if amount)
        return max(violated, key=lambda k: (violations[k] > self.allowed(k), violations[k]))

    def _largest_term(self, form: Affine) -> Fraction:
        scaled, scale = common_denominator(map(self.values.__getitem__, form.nodes))
        terms = map(abs, map(mul, form.weights, scaled))
        return Fraction(max([abs(form.constant) * scale, *terms]), scale * form.denominator)

    @cached_property
    def _scales(self) -> dict[int, Fraction]:
        """The size of a variable as its other rows see it, for constraints such as x >= 0.

        Where those bind their terms vanish, yet an interior-point method misses them in proportion
        to the other variables. The size is that of the largest one beside it in a row with a
        constant, but no more than would outweigh any such row, or the objective.
        """
        graph, count = self.graph, len(self.graph.variables)
        wanted = {
            variable
            for (node, _), amount in zip(graph.constraints, self.violations, strict=True)
            if amount and not graph.form(node).constant
            for variable in graph.form(node).nodes
            if variable < count
        }
        beside: dict[int, Fraction] = {}
        limits: dict[int, Fraction] = {}
        for index in {graph.objective, *range(count, len(graph.nodes))}:
            form, is_objective = graph.form(index), index == graph.objective
            if not (form.constant or is_objective) or wanted.isdisjoint(form.nodes):
                continue
            size = (
                abs(self.value) if is_objective else self._largest_term(form)
            ) * form.denominator
            largest = max(abs(self.values[node]) for node in form.nodes)
            for node, weight in zip(form.nodes, form.weights, strict=True):
                if node in wanted:
                    limit = size / abs(weight)
                    limits[node] = min(limits.get(node, limit), limit)
                    if not is_objective:
                        beside[node] = max(beside.get(node, largest), largest)
        return {node: min(size, limits[node]) for node, size in beside.items()}

    def _size(self, form: Affine, falls: bool) -> Fraction:
        """The largest term of a form that has to fall, or else to rise; also inside its maxima."""
        size, count = self._largest_term(form), len(self.graph.variables)
        for node, weight in zip(form.nodes, form.weights, strict=True):
            if node >= count:
                inside = self._sizes_of_maxima()[node, falls == (weight > 0)]
                size = max(size, inside * abs(weight) / form.denominator)
        return size

    def _sizes_of_maxima(self) -> dict[tuple[int, bool], Fraction]:
        """How far each can fall and rise, in tolerances, if each argument moves by its own size.

        So in max(u, v) <= 0, the large terms of u do not excuse a violation by v.
        """
        if self._sizes is None:
            self._sizes = {}
            for index, node in enumerate(self.graph.nodes):
                for falls in (True, False) if isinstance(node, Max) else ():
                    self._sizes[index, falls] = self._reach(index, falls)
        return self._sizes

    def _reach(self, maximum: int, falls: bool) -> Fraction:
        node, step = self.graph.nodes[maximum], -self.tolerance if falls else self.tolerance
        assert isinstance(node, Max)
        moved = (
            self.values[each] + step * self._size(self.graph.form(each), falls)
            for each in node.arguments
        )
        return (max(moved) - self.values[maximum]) / step if step else Fraction(0)
