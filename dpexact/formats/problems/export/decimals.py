"""Numbers as solvers' files hold them: exact where a decimal can be, and else with a note."""

from __future__ import annotations

import math
from decimal import Context, Decimal, Inexact
from fractions import Fraction

from ....errors import InputError
from ....rationals import short_text, to_float
from ...sources import Doubts

# 80 digits hold any float from 1e-11 to 1e80. In MPS, CBC refuses a long number.
_MOST_DIGITS = {"lp": 80, "mps": 17}
_INFINITE = 10**20  # to most solvers
_NEGLIGIBLE = Fraction(1, 10**9)  # HiGHS drops a row's coefficient that is no larger


def _exact(number: Fraction, digits: int) -> Decimal | None:
    context = Context(digits)
    decimal = context.divide(*map(Decimal, number.as_integer_ratio())).normalize(context)
    return None if context.flags[Inexact] else decimal


def is_decimal(number: Fraction) -> bool:
    return _exact(number, _MOST_DIGITS["lp"]) is not None


class Decimals:
    """Writes numbers, and keeps what the user should be told about them."""

    def __init__(self, style: str) -> None:
        self._digits = _MOST_DIGITS[style]
        self._texts: dict[Fraction, str] = {}
        self.doubts = Doubts()

    def text(self, number: Fraction, place: str) -> str:
        if (text := self._texts.get(number)) is None:
            text = self._texts[number] = self._written(number, place)
        return text

    def coefficient(self, number: Fraction, row: str) -> str:
        if 0 < abs(number) <= _NEGLIGIBLE:
            self._note("small", f"{short_text(number)} in {row} is so small that HiGHS drops it")
        return self.text(number, row)

    def _written(self, number: Fraction, place: str) -> str:
        nearest = to_float(*number.as_integer_ratio())
        if math.isinf(nearest) or (number and not nearest):
            raise InputError(f"{short_text(number)} in {place} is beyond the range of floats")
        if abs(number) >= _INFINITE:
            note = f"{short_text(number)} in {place} is so large that solvers take it as infinite"
            self._note("large", note)
        if (decimal := _exact(number, self._digits)) is not None:
            return format(decimal, "f" if -6 < decimal.adjusted() < 16 else "e")
        if nearest == number:
            note = f"a float in {place} is rounded to {nearest}, which solvers read as that float"
        else:
            note = f"{short_text(number)} in {place} is rounded to {nearest}"
        self._note("float" if nearest == number else "rounded", note)
        return repr(nearest)

    def _note(self, kind: str, note: str) -> None:
        self.doubts.add(kind, None, note)
