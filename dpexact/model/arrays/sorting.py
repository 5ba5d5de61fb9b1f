"""NumPy's sort, median and quantiles, whose results are ranks of the entries."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from typing import Any

import numpy as np

from ...errors import InputError
from ...rationals import brief, is_float, rational, whole_number
from ..expressions.classes import Expression, KthSmallest
from ..expressions.rank_sums import at_position
from ..input.containers import as_array, flat_entries, object_array
from .entries import Objects, as_expressions, checked_axes, reduce

# Hyndman and Fan's continuous methods, by their alpha and beta.
_CONTINUOUS = {
    "linear": (Fraction(1), Fraction(1)),
    "interpolated_inverted_cdf": (Fraction(0), Fraction(1)),
    "hazen": (Fraction(1, 2), Fraction(1, 2)),
    "weibull": (Fraction(0), Fraction(0)),
    "median_unbiased": (Fraction(1, 3), Fraction(1, 3)),
    "normal_unbiased": (Fraction(3, 8), Fraction(3, 8)),
}
_LARGEST_DENOMINATOR = 1000


def sort(
    a: Any, axis: Any = -1, kind: Any = None, order: Any = None, *, stable: Any = None
) -> Objects:
    if order is not None:
        raise InputError("an array of expressions has no fields to order by")
    array = as_expressions(a)
    array, axis = (array.ravel(), 0) if axis is None else (array, axis)
    (axis,) = checked_axes((axis,), array.ndim)
    lines = reduce(tuple, array, axis)
    size = array.shape[axis]
    ranks = (KthSmallest(k + 1, line) for line in lines.flat for k in range(size))
    return np.moveaxis(object_array(ranks, (*lines.shape, size)), -1, axis)


def partition(a: Any, kth: Any, axis: Any = -1, kind: Any = None, order: Any = None) -> Objects:
    """A sorted array is partitioned at every place."""
    result = sort(a, axis, kind, order)
    size = result.shape[0 if axis is None else axis]
    for place in flat_entries(as_array(kth, "kth")):
        if (index := whole_number(place)) is None or not -size <= index < size:
            raise InputError(f"kth must be an index into {size} entries, not {brief(place)}")
    return result


def median(
    a: Any, axis: Any = None, out: Any = None, overwrite_input: bool = False, keepdims: bool = False
) -> Objects:
    return quantile(1, a, Fraction(1, 2), axis, out, keepdims=keepdims)


def quantile(
    whole: int,
    a: Any,
    q: Any,
    axis: Any = None,
    out: Any = None,
    overwrite_input: bool = False,
    method: str = "linear",
    keepdims: bool = False,
    *,
    weights: Any = None,
    interpolation: str | None = None,  # what older versions of NumPy also call the method
) -> Objects:
    """`q` runs from 0 to `whole`, which is 1, or 100 for percentiles."""
    if out is not None:
        raise InputError("a median or quantile of expressions does not take out=")
    if weights is not None:
        raise InputError(
            "a quantile of expressions takes no weights: for whole ones, use np.repeat"
        )
    array, levels = as_expressions(a), as_array(q, "q")

    def of_each_line(level: Any) -> Objects:
        position = cache(partial(_position, level, whole, interpolation or method))

        def collect(line: list[Expression]) -> Expression:
            if not line:
                raise InputError("a median or quantile needs at least one value")
            return at_position(line, position(len(line)))

        return reduce(collect, array, axis, keepdims)

    if not levels.size:
        raise InputError("q needs at least one entry")
    results = [of_each_line(level) for level in flat_entries(levels)]
    return np.stack(results).reshape(levels.shape + results[0].shape)


def _position(level: Any, whole: int, method: str, size: int) -> Fraction:
    """Where the quantile lies among the sorted entries, counting from 0."""
    share = _as_meant(level) / whole
    if not 0 <= share <= 1:
        raise InputError(f"q must be from 0 to {whole}, not {brief(level)}")
    if method in _CONTINUOUS:
        alpha, beta = _CONTINUOUS[method]
        position = share * (size + 1 - alpha - beta) + alpha - 1
        return min(max(position, Fraction(0)), Fraction(size - 1))
    # The other methods jump, and NumPy's own rounding decides on which side of a jump q lies.
    theirs: Any = np.quantile if whole == 1 else np.percentile
    given = level if is_float(level) else float(share * whole)
    return Fraction(float(theirs(np.arange(float(size)), given, method=method)))


def _as_meant(level: Any) -> Fraction:
    """The level as the fraction that its writer meant: 19/20 for 0.95, and a third for 1 / 3.

    Read exactly, it would fall just beside an entry, and give the next one a weight of 1e-16.
    """
    number = rational(level, "decimal")
    short = number.limit_denominator(_LARGEST_DENOMINATOR)
    return short if is_float(level) and type(level)(float(short)) == level else number


SORTING: dict[Callable[..., Any], Callable[..., Objects]] = {
    np.sort: sort,
    np.partition: partition,
    **dict.fromkeys([np.median, np.nanmedian], median),
    **dict.fromkeys([np.quantile, np.nanquantile], partial(quantile, 1)),
    **dict.fromkeys([np.percentile, np.nanpercentile], partial(quantile, 100)),
}
