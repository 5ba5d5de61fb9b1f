"""By how much a constraint may fail: the tolerance, relative to the size of its terms.

A solver that is right to eight digits misses a limit of 17,000 by 1e-4, and a limit of 1 by 1e-8.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from operator import mul

from ..model.graph import Affine, Graph, Max, Point, Rank, operands
from ..model.graph.reductions import with_integers_fixed
from ..model.graph.trimmed_sums import folded
from ..queries.tolerances import allowance, integrality_tolerance
from ..rationals import common_denominator
from .variants import violation

# A constraint with no constant borrows this share of its variable's scale: see `_Sizes._scales`.
# At the default tolerance it may then fail by 5e-8 of that, where Clarabel works to 1e-8 of a norm.
_BORROWED = Fraction(1, 20)


def largest_term(form: Affine, values: Sequence[Fraction]) -> Fraction:
    """The largest absolute value among the form's terms at the point, and its constant."""
    scaled, scale = common_denominator(map(values.__getitem__, form.nodes))
    terms = map(abs, map(mul, form.weights, scaled))
    return Fraction(max([abs(form.constant) * scale, *terms]), scale * form.denominator)


class Residuals:
    """A point's objective value, and the amount by which each constraint fails there."""

    def __init__(self, graph: Graph, point: Point, tolerance: Fraction) -> None:
        self.graph, self.point, self.tolerance = graph, point, tolerance
        self.values = values = graph.values(point)
        self.value = values[graph.objective]
        self.violations = [abs(violation(values[node], each)) for node, each in graph.constraints]

    def allowed(self, position: int) -> Fraction:
        """How large a violation of that constraint is tolerated at this point."""
        if self.graph.constraints[position][1] == "integer":
            return integrality_tolerance(self.tolerance)
        return allowance(self.tolerance, self._sizes.of_constraint(position))

    def are_tolerated(self, violations: Sequence[Fraction] | None = None) -> bool:
        """Whether the point's violations, or what is left of them, are all within the tolerance."""
        amounts = self.violations if violations is None else violations
        return not any(self.exceeds(position, amount) for position, amount in enumerate(amounts))

    def exceeds(self, position: int, amount: Fraction) -> bool:
        return amount > self.tolerance and amount > self.allowed(position)

    def worst(self, violations: Sequence[Fraction]) -> int:
        """The violated constraint whose amount is largest, of those past the tolerance if any."""
        violated = (position for position, amount in enumerate(self.violations) if amount)
        return max(violated, key=lambda k: (self.exceeds(k, violations[k]), violations[k]))

    def beats(self, level: Fraction, margin: Fraction = Fraction(0)) -> bool:
        """Whether the value is better than the level by more than rounding errors could make it."""
        graph = folded(self.graph)  # a trimmed sum is one term, however large its hinges are
        values = self.values if graph is self.graph else graph.values(self.point)
        size = max(abs(level), largest_term(graph.form(graph.objective), values))
        return self.graph.sign * (level - self.value) - margin > allowance(self.tolerance, size)

    @cached_property
    def _sizes(self) -> _Sizes:
        # An integer has no error, so its terms join the constant: M and -M z cancel at z = 1.
        graph = folded(with_integers_fixed(self.graph, self.point))
        values = self.values if graph is self.graph else graph.values(self.point)
        return _Sizes(graph, values, self.tolerance)


class _Sizes:
    """The size of each constraint at a point, to which its tolerance is relative."""

    def __init__(self, graph: Graph, values: Sequence[Fraction], tolerance: Fraction) -> None:
        self.graph, self.values, self.tolerance = graph, values, tolerance
        self._of_maxima: dict[tuple[int, bool], Fraction] = {}
        for index, node in enumerate(graph.nodes):
            if isinstance(node, Max | Rank):
                for falls in (True, False):
                    self._of_maxima[index, falls] = self._of_maximum(index, node, falls)

    def of_constraint(self, position: int) -> Fraction:
        node, relation = self.graph.constraints[position]
        form = self.graph.form(node)
        size = self._of_form(form, self.values[node] > 0 if relation == "==" else relation == "<=")
        if form.constant:
            return size
        # The smallest term decides, so that the big M in x - M y <= 0 excuses no error in x.
        scales = (abs(weight) * self._scales.get(each, 0) for each, weight in form.terms.items())
        return max(size, _BORROWED * min(scales, default=Fraction(0)))

    def _of_form(self, form: Affine, falls: bool) -> Fraction:
        """The form's largest term, also inside its maxima.

        `falls` says whether the form must fall to meet its constraint, or else rise.
        """
        size, count = largest_term(form, self.values), len(self.graph.variables)
        for node, weight in zip(form.nodes, form.weights, strict=True):
            if node >= count:
                inside = self._of_maxima[node, falls == (weight > 0)]
                size = max(size, inside * abs(weight) / form.denominator)
        return size

    def _of_maximum(self, index: int, node: Max | Rank, falls: bool) -> Fraction:
        """How far it moves, in tolerances, if each argument moves by its own size.

        So in max(u, v) <= 0, the large terms of u do not excuse a violation by v.
        """
        step = -self.tolerance if falls else self.tolerance
        moved = (
            self.values[each] + step * self._of_form(self.graph.form(each), falls)
            for each in node.arguments
        )
        value = node.among(moved) if isinstance(node, Rank) else max(moved)
        return (value - self.values[index]) / step if step else Fraction(0)

    @cached_property
    def _scales(self) -> dict[int, Fraction]:
        """The scale of each variable, for the constraints that have no constant, such as x >= 0.

        Where those bind their terms vanish, yet an interior-point method misses them in proportion
        to its other unknowns. So a variable's scale is the largest unknown in any row that holds it
        and has a constant. It is capped where the variable would be a constraint's largest term.
        """
        offers: dict[int, Fraction] = {}
        limits: dict[int, Fraction] = {}
        for form, maximum, is_constraint in self._rows():
            size, unknown = largest_term(form, self.values), Fraction(0)
            if form.constant:
                unknowns = form.nodes if maximum is None else (*form.nodes, maximum)
                unknown = max((abs(self.values[each]) for each in unknowns), default=Fraction(0))
            elif maximum in limits:  # as the 1 in |x| <= 1 limits x
                size = limits[maximum]
            elif size <= 1:  # its terms have vanished, so it is one of those that borrow
                continue
            for node, weight in form.terms.items():
                limit = size / abs(weight)
                offers[node] = max(offers.get(node, Fraction(0)), min(unknown, limit))
                if is_constraint:
                    limits[node] = min(limits.get(node, limit), limit)
        return {node: min(offer, limits.get(node, offer)) for node, offer in offers.items()}

    def _rows(self) -> Iterator[tuple[Affine, int | None, bool]]:
        """From the outside in: each row, its maximum, and whether a constraint depends on it.

        To a solver a maximum t is one more unknown, with a row t >= u for each argument.
        """
        graph, constrained = self.graph, {node for node, _ in self.graph.constraints}
        yield from [(graph.form(node), None, True) for node in constrained]
        for index, node in reversed(list(enumerate(graph.nodes))):
            if index in constrained:
                constrained.update(operands(node))
            for each in node.arguments if isinstance(node, Max | Rank) else ():
                yield graph.form(each), index, index in constrained
