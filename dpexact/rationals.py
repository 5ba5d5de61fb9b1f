"""The one place where numbers come in, and where they are written out."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import Any, Literal

from .errors import InputError, LimitError
from .limits import MAX_DIGITS, MAX_EXPONENT

Floats = Literal["exact", "decimal"]

# int() and str() refuse long numbers, and a process may lower their limit to 640 digits.
_SAFE_DIGITS = 600
_SAFE_BITS = 1990
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_NOT_FINITE = re.compile(r"[+-]?(s?nan|inf|infinity)", re.IGNORECASE)


def rational(value: object, floats: Floats = "exact") -> Fraction:
    """Convert a number, or text such as "0.1" or "2/3", to a Fraction.

    A float means its exact binary value, or with floats="decimal" its shortest decimal.
    """
    if type(value) is Fraction:
        return value
    return Fraction(*ratio(value, floats))


def ratio(value: Any, floats: Floats = "exact") -> tuple[int, int]:
    """The numerator and positive denominator of `rational(value, floats)`."""
    if type(value) is int:
        return value, 1
    if isinstance(value, str | Decimal):
        return parse_number(str(value)).as_integer_ratio()
    if isinstance(value, numbers.Rational):
        return int(value.numerator), int(value.denominator)
    if isinstance(value, numbers.Real) and hasattr(value, "as_integer_ratio"):
        if floats == "decimal" or value != value or abs(value) == math.inf:
            return parse_number(str(value)).as_integer_ratio()
        numerator, denominator = value.as_integer_ratio()
        return int(numerator), int(denominator)
    return _foreign_ratio(value, floats)


def _foreign_ratio(value: Any, floats: Floats) -> tuple[int, int]:
    library = type(value).__module__.partition(".")[0]
    if library == "numpy" and value.shape == () and value.dtype.kind in "biufO":
        scalar = int(value) if value.dtype.kind == "b" else value[()]
        if scalar is not value:  # a masked entry is its own scalar
            return ratio(scalar, floats)
    if library == "flint" and type(value).__name__ in ("fmpz", "fmpq"):
        return int(value.numerator), int(value.denominator)
    raise InputError(f"expected a real number, not the {type(value).__name__} {brief(value)}")


def check_floats(floats: object) -> None:
    if floats not in ("exact", "decimal"):
        raise InputError(f'floats must be "exact" or "decimal", not {brief(floats)}')


def parse_number(text: str) -> Fraction:
    """Read an integer, a decimal with an optional exponent, or a quotient of two of those."""
    above, slash, below = text.replace("\N{MINUS SIGN}", "-").partition("/")
    number = _parse_decimal(above.strip(), text)
    if not slash:
        return number
    divisor = _parse_decimal(below.strip(), text)
    if not divisor:
        raise InputError(f"{brief(text)} has a zero denominator")
    return number / divisor


def _parse_decimal(text: str, whole_text: str) -> Fraction:
    if len(text) > MAX_DIGITS + 20:
        raise LimitError(f"a number is longer than the limit of {MAX_DIGITS:,} digits")
    match = _DECIMAL.fullmatch(text)
    if not match:
        if _NOT_FINITE.fullmatch(text):
            name = "NaN" if "nan" in text.lower() else "infinity"
            raise InputError(f"{name} is not allowed here: numbers must be finite")
        raise InputError(f"{brief(whole_text)} is not a number")
    sign, whole, decimals, power = match.groups("")
    if len(whole) + len(decimals) > MAX_DIGITS:
        raise LimitError(f"a number is longer than the limit of {MAX_DIGITS:,} digits")
    size = power.lstrip("+-").lstrip("0") or "0"
    if len(size) > 9 or int(size) > MAX_EXPONENT:
        raise LimitError(f"the exponent of {brief(text)} is past the limit of {MAX_EXPONENT:,}")
    exponent = (-int(size) if power.startswith("-") else int(size)) - len(decimals)
    digits = parse_digits(whole + decimals) * (-1 if sign == "-" else 1)
    return Fraction(digits * 10**exponent) if exponent >= 0 else Fraction(digits, 10**-exponent)


def parse_digits(digits: str) -> int:
    """int() for a run of ASCII digits of any length."""
    if len(digits) <= _SAFE_DIGITS:
        return int(digits)
    from flint import fmpz

    return int(fmpz(digits))


def integer_text(number: int) -> str:
    """str() for an integer of any length."""
    if number.bit_length() <= _SAFE_BITS:
        return str(number)
    from flint import fmpz

    return str(fmpz(number))


def ratio_text(numerator: int, denominator: int) -> str:
    """A quotient in lowest terms, as "-12" or "3/4". The denominator must be positive."""
    common = math.gcd(numerator, denominator)
    above = integer_text(numerator // common)
    return above if common == denominator else f"{above}/{integer_text(denominator // common)}"


def exact_text(number: Fraction | int) -> str:
    above = integer_text(number.numerator)
    return above if number.denominator == 1 else f"{above}/{integer_text(number.denominator)}"


def decimal_text(number: Fraction | int, digits: int = 10) -> str:
    """The number rounded to significant digits, also where a float could not hold it."""
    context = Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN)
    rounded = context.divide(Decimal(number.numerator), Decimal(number.denominator))
    rounded = rounded.normalize(context)
    return format(rounded, "f" if -5 <= rounded.adjusted() < digits else "e")


def short_text(number: Fraction | int) -> str:
    """The exact value if it fits in a table, or else a decimal marked with ~."""
    exact = exact_text(number)
    return exact if len(exact) <= 24 else f"~{decimal_text(number, 8)}"


def readable(number: Fraction | int) -> str:
    """The exact value with a decimal beside it; only the decimal if it would fill lines."""
    exact = exact_text(number)
    if len(exact) > 200:
        return f"about {decimal_text(number)} ({len(exact):,} characters exactly)"
    if number.denominator == 1:
        return exact
    decimal = decimal_text(number)
    return f"{exact} ({decimal if Fraction(decimal) == number else 'about ' + decimal})"


def common_denominator(values: Iterable[Fraction | int]) -> tuple[list[int], int]:
    """Integers and one denominator whose quotients are the values."""
    return scale_ratios([value.as_integer_ratio() for value in values])


def scale_ratios(ratios: list[tuple[int, int]]) -> tuple[list[int], int]:
    denominator = math.lcm(*{below for _, below in ratios})
    return [above * (denominator // below) for above, below in ratios], denominator


def to_float(numerator: int, denominator: int = 1) -> float:
    """The nearest float to a quotient, or an infinity. Never used for a verdict."""
    try:
        return numerator / denominator
    except OverflowError:
        return math.inf if (numerator > 0) == (denominator > 0) else -math.inf


def brief(value: object) -> str:
    """A repr that is short enough for an error message."""
    try:
        text = repr(value[:60] if isinstance(value, str) else value)
    except (ValueError, RecursionError):
        text = "..."
    return text if len(text) <= 50 else text[:47] + "..."
