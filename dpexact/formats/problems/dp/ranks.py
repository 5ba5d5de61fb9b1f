"""The functions of .dp text that take a list. Their names are not reserved."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from ....errors import InputError
from ....model.expressions.classes import Expression, as_expression
from ....model.expressions.rank_sums import at_position
from ....model.expressions.ranks import kth_smallest, sum_largest, sum_smallest
from ....rationals import short_text

_COUNTING = {"kth_smallest": kth_smallest, "sum_smallest": sum_smallest, "sum_largest": sum_largest}
_WHOLES = {"quantile": 1, "percentile": 100}

USAGES = {
    **{name: f"{name}([x, y, z], 2)" for name in _COUNTING},
    "median": "median(x, y, z)",
    "quantile": "quantile([x, y, z], 0.9)",
    "percentile": "percentile([x, y, z], 90)",
}


def applied_to_list(
    function: str, listed: Sequence[Fraction | Expression], rest: Sequence[Fraction | Expression]
) -> Expression:
    """`listed` is what stood in the inner brackets, if there were any, and `rest` what followed."""
    if function == "median" and not (listed and rest):
        function, listed, rest = "quantile", listed or rest, [Fraction(1, 2)]
    number = rest[0] if listed and len(rest) == 1 and function != "median" else None
    if not isinstance(number, Fraction):
        raise InputError(f"{function} is written as in {USAGES[function]}")
    entries = list(map(as_expression, listed))
    if function in _COUNTING:
        if number.denominator != 1:
            raise InputError(f"in {function}, k must be a whole number, not {short_text(number)}")
        return _COUNTING[function](entries, number.numerator)
    if not 0 <= number <= (whole := _WHOLES[function]):
        raise InputError(f"in {function}, q must be from 0 to {whole}, not {short_text(number)}")
    return at_position(entries, number / whole * (len(entries) - 1))
