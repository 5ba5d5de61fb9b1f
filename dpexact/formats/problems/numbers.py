"""Numbers in MPS and LP files, and which of them stand for infinity."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from fractions import Fraction

from ...errors import InputError, LimitError
from ...rationals import brief, parse_number, plain_decimal
from ..spelling import DASHES
from .linear import Limit
from .writers import UNKNOWN, Writer

_FORTRAN_EXPONENT = re.compile(r"(?<=[0-9.])[dD](?=[-+]?[0-9])")
_NUMBER = re.compile(r"(?i)[-+]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[ed][-+]?[0-9]++)?|inf\w*)")
_PASTED_MINUS = str.maketrans(dict.fromkeys(DASHES, "-"))
_USUAL_INFINITIES = (10**30, 10**100)  # with the largest floats, what people write for no limit
_HUGE_COEFFICIENT = 10**10  # beside one of these, even 1e30 may be meant


class FieldError(InputError):
    """An error about one field, whose column the reader then looks up."""

    def __init__(self, reason: str, field: str) -> None:
        super().__init__(reason)
        self.field = field


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text.translate(_PASTED_MINUS)) is not None


class Numbers(dict[str, Fraction]):
    """`numbers[text]` is a finite number. A large model has few, so each is parsed only once."""

    def __init__(self, writer: Writer, doubt: Callable[[str, str], None]) -> None:
        self.writer, self.doubt = writer, doubt

    def __missing__(self, text: str) -> Fraction:
        number = plain_decimal(text)
        self[text] = number = self._unusual(text) if number is None else number
        return number

    def _unusual(self, text: str) -> Fraction:
        typed = text.translate(_PASTED_MINUS)
        decimal = _FORTRAN_EXPONENT.sub("e", typed)
        try:
            number = parse_number(decimal)
        except LimitError:
            raise
        except InputError as error:
            raise FieldError(str(error), text) from None
        if "/" in text or (decimal != typed and number != parse_number(re.split("[dD]", typed)[0])):
            stop = "/" if "/" in text else "D"
            self.doubt(stop, f"{brief(text)} is read whole: Gurobi and SCIP stop at the {stop}")
        return number

    def limit(self, text: str, coefficients: Iterable[Fraction] = ()) -> Limit:
        """A bound, or a side or range of the row that has these coefficients."""
        if text.lower().lstrip(f"+-{DASHES}") not in ("inf", "infinity"):
            number = self[text]
            if abs(number.numerator) < self.writer.infinity or abs(number) < self.writer.infinity:
                return number
            is_scaled_up = any(abs(each) > _HUGE_COEFFICIENT for each in coefficients)
            if is_scaled_up or not self._is_written_for_infinity(abs(number)):
                self.doubt(
                    "infinite",
                    f"the finite number {brief(text)} is taken as infinite, as in HiGHS and SCIP "
                    "from 1e20 on: GLPK keeps every number finite",
                )
        return -math.inf if text[0] in f"-{DASHES}" else math.inf

    def _is_written_for_infinity(self, size: Fraction) -> bool:
        is_writers_own = self.writer != UNKNOWN and size == self.writer.infinity
        return is_writers_own or size in _USUAL_INFINITIES or size >= 10**308
