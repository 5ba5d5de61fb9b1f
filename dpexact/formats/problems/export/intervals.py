"""Exact limits on every variable and maximum, from which the big constants are taken."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, Context, Decimal
from fractions import Fraction

from ....model.graph import Affine, Graph, Max, combine, unit


class Intervals:
    """`limits[1]` has the upper limits of nodes, and `limits[-1]` those of their negatives."""

    def __init__(self, graph: Graph) -> None:
        self.limits: dict[int, dict[int, Fraction]] = {1: {}, -1: {}}
        self.maxima = {
            index: [graph.form(each) for each in node.arguments]
            for index, node in enumerate(graph.nodes)
            if isinstance(node, Max)
        }
        at_most_0 = [graph.form(node) for node, sign in graph.constraints if sign != ">="]
        at_most_0 += [graph.form(node).negated() for node, s in graph.constraints if s != "<="]
        at_most_0.sort(key=lambda form: len(form.nodes))
        at_most_0 += [
            combine([(1, form), (-1, unit(index))])
            for index in reversed(self.maxima)
            for form in self.maxima[index]
        ]
        known = -1
        # A pass that makes no new limit finite is the last, since tightening need never end.
        while known < (known := len(self.limits[1]) + len(self.limits[-1])):
            for form in at_most_0:
                self._use(form)
            for index, arguments in self.maxima.items():
                self._enclose(index, arguments)

    def highest(self, form: Affine) -> Fraction | None:
        parts = self._highest_parts(form)
        return None if None in parts else sum(filter(None, parts), form.offset)

    def open_node(self, form: Affine) -> int:
        """A variable for want of whose limit the form has no highest value."""
        while True:
            position = self._highest_parts(form).index(None)
            node, sign = form.nodes[position], 1 if form.weights[position] > 0 else -1
            if node not in self.maxima:
                return node
            signed = (each if sign > 0 else each.negated() for each in self.maxima[node])
            form = next(each for each in signed if self.highest(each) is None)

    def _highest_parts(self, form: Affine) -> list[Fraction | None]:
        limits = ((self.limits[1 if w > 0 else -1].get(node), w) for node, w in form.terms.items())
        return [None if limit is None else limit * abs(weight) for limit, weight in limits]

    def _use(self, form: Affine) -> None:
        """form <= 0 limits each term by the least that the others can be."""
        parts = self._highest_parts(form.negated())
        if (unlimited := parts.count(None)) > 1:
            return
        room = sum(filter(None, parts), -form.offset)
        for (node, weight), part in zip(form.terms.items(), parts, strict=True):
            if part is None or not unlimited:
                self._limit(node, 1 if weight > 0 else -1, (room - (part or 0)) / abs(weight))

    def _enclose(self, index: int, arguments: list[Affine]) -> None:
        highs = [high for each in arguments if (high := self.highest(each)) is not None]
        if len(highs) == len(arguments):
            self._limit(index, 1, max(highs))
        mean = combine((Fraction(1, len(arguments)), each) for each in arguments)  # 0 for an abs
        for each in (*arguments, mean):
            if (high := self.highest(each.negated())) is not None:
                self._limit(index, -1, high)

    def _limit(self, node: int, sign: int, limit: Fraction) -> None:
        limits = self.limits[sign]
        if node not in limits or limit < limits[node]:
            limits[node] = rounded_up(limit, 12)  # or the digits would grow with each step


def rounded_up(number: Fraction, digits: int) -> Fraction:
    context = Context(digits, ROUND_CEILING, MIN_EMIN, MAX_EMAX)
    return Fraction(context.divide(*map(Decimal, number.as_integer_ratio())))
