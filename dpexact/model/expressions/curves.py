"""Cost curves given by their breakpoints."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any, cast

from ...errors import InputError
from ...rationals import Floats, brief, check_floats, exact_text, rational
from ..input.containers import is_collection, items_of
from .classes import Constant, Expression, Maximum, Sum, as_expression
from .float_warning import warn_if_decimal

_JUMP = (
    ". A curve cannot jump: make its value a variable, and join its stretches with |, "
    "as in ((x <= 0) & (cost == 0)) | ((x >= 0) & (cost == 5 + 2*x))"
)


def piecewise(x: object, breakpoints: Iterable[Any], *, floats: Floats = "exact") -> Expression:
    """The continuous function of x through the (x, y) breakpoints, given in increasing x.

    The first and last segments go on for ever; constrain x to keep it between them. `x` is an
    expression, or an array of them, which gives an array. `floats="decimal"` reads each float among
    the breakpoints as its shortest decimal.

    >>> dp.piecewise(dp.variable("x"), [(0, 0), (10, 50), (20, 80)])
    5*x - 2*max(x - 10, 0)
    """
    points = _breakpoints(breakpoints, floats)
    if not is_collection(x):
        return _curve(points, as_expression(x))
    from ..arrays import broadcast  # it loads NumPy

    return cast(Expression, broadcast(partial(_curve, points), x))


def _curve(points: list[tuple[Fraction, Fraction]], argument: Expression) -> Expression:
    slopes = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(points)]
    start, height = points[0]
    terms = [(slopes[0], argument), (Fraction(1), Constant(height - slopes[0] * start))]
    for (kink, _), (before, after) in zip(points[1:-1], pairwise(slopes), strict=True):
        if after != before:
            terms.append((after - before, Maximum((argument - kink, Constant(0)))))
    return Sum(tuple(terms))


def _breakpoints(given: Any, floats: Floats) -> list[tuple[Fraction, Fraction]]:
    check_floats(floats)
    if isinstance(given, Mapping):
        given = given.items()
    if not is_collection(given):
        raise InputError(f"breakpoints must be a list of (x, y) pairs, not {brief(given)}")
    points: list[tuple[Fraction, Fraction]] = []
    for number, item in enumerate(items_of(given, "breakpoints"), 1):
        pair = items_of(item) if is_collection(item) else []
        if len(pair) != 2:
            raise InputError(f"breakpoint {number} must be an (x, y) pair, not {brief(item)}")
        try:
            x, y = rational(pair[0], floats), rational(pair[1], floats)
        except InputError as error:
            raise type(error)(f"breakpoint {number}: {error}") from None
        if floats == "exact":
            warn_if_decimal(pair[0])
            warn_if_decimal(pair[1])
        if points and x <= points[-1][0]:
            advice = _JUMP if x == points[-1][0] and y != points[-1][1] else ""
            raise InputError(
                f"breakpoints must be strictly increasing in x, but breakpoint {number} has "
                f"x = {exact_text(x)} after x = {exact_text(points[-1][0])}{advice}"
            )
        points.append((x, y))
    if len(points) < 2:
        raise InputError("a curve needs at least two breakpoints")
    return points
