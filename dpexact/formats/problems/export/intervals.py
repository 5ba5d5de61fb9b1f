"""The constants of a big-M model, from the exact bounds that the search's tightening proves."""

from __future__ import annotations

from collections import deque
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, Context, Decimal
from fractions import Fraction
from itertools import chain

from ....errors import InputError
from ....model.graph import Affine
from ....rationals import brief
from ....search.clock import Clock
from ....search.lp.safe_bounds import Box
from ....search.system import System
from ....search.tightening import Tightening

DIGITS_OF_BIG_M = 4
_LEAST_BIG_M = Fraction(1, 1000)  # a larger one is always right, and solvers drop a tiny one


class Intervals:
    """Upper bounds on affine forms of the problem's nodes, over its feasible points."""

    def __init__(self, system: System) -> None:
        self._system, self._box = system, Box()
        self._columns = {node: column for column, node in enumerate(system.nodes)}
        tightening = Tightening(system, self._box, Clock())
        rows = system.constraints
        deque(chain(tightening.stated(rows), tightening.propagated(rows)), 0)  # it fills the box
        lower, upper = self._box.lower, self._box.upper
        self._is_empty = any(
            lower[z].form.offset + upper[z].form.offset < 0 for z in lower.keys() & upper.keys()
        )

    def highest(self, form: Affine) -> Fraction | None:
        bound = self._box.bound(self._over_columns(form).negated()).bound
        if isinstance(bound, Fraction):
            return -bound
        # Tightening ends at crossed limits. Then no point is feasible, and any number is a limit.
        return Fraction(0) if self._is_empty else None

    def limit(self, form: Affine) -> Fraction:
        """The highest value, which a big constant needs."""
        if (highest := self.highest(form)) is None:
            raise self.unlimited(form)
        return highest

    def unlimited(self, form: Affine) -> InputError:
        name = self._system.graph.variables[self._open_node(form)]
        return InputError(
            f"the problem is not convex, so it is written as a big-M model, which needs limits "
            f"on {brief(name)}: bound it on both sides, or write .dp text or JSON"
        )

    def _open_node(self, form: Affine) -> int:
        """A variable that lacks a bound, and so leaves the form unbounded above."""
        forms = [self._over_columns(form)]
        while True:
            terms = (pair for each in forms for pair in zip(each.nodes, each.weights, strict=True))
            column, weight = next((z, w) for z, w in terms if self._box.side(z, -w) is None)
            if column < self._system.variable_count:
                return column
            forms = [
                u if weight > 0 else u.negated() for u in self._system.term_at(column).arguments
            ]

    def _over_columns(self, form: Affine) -> Affine:
        return form._replace(nodes=tuple(map(self._columns.__getitem__, form.nodes)))


def big_m(widest: Fraction) -> Fraction:
    return rounded_up(max(widest, _LEAST_BIG_M), DIGITS_OF_BIG_M)


def rounded_up(number: Fraction, digits: int) -> Fraction:
    context = Context(digits, ROUND_CEILING, MIN_EMIN, MAX_EMAX)
    return Fraction(context.divide(*map(Decimal, number.as_integer_ratio())))
