"""The one place where numbers come in, and where they are written out."""

from __future__ import annotations

import math
import numbers
import operator
import re
from bisect import bisect_left
from collections.abc import Iterable
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, ROUND_UP, Context, Decimal
from fractions import Fraction
from typing import Any, Literal

from .errors import InputError, LimitError
from .limits import MAX_DIGITS, MAX_EXPONENT

Floats = Literal["exact", "decimal"]

# int() and str() refuse long numbers, and a process may lower their limit to 640 digits.
_SAFE_DIGITS = 600
_SAFE_BITS = 1990
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_PLAIN = re.compile(r"(-?(?=\.?[0-9])[0-9]*)(?:\.([0-9]*))?")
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
    if type(value) is float and floats == "exact" and math.isfinite(value):
        return value.as_integer_ratio()
    if isinstance(value, str | Decimal):
        return parse_number(str(value)).as_integer_ratio()
    if is_float(value):
        return _float_ratio(value, floats)
    if _library(value) == "numpy":
        return _numpy_ratio(value, floats)
    is_flint = _library(value) == "flint" and type(value).__name__ in ("fmpz", "fmpq")
    if is_flint or isinstance(value, numbers.Rational):
        return int(value.numerator), int(value.denominator)
    if isinstance(value, numbers.Real) and hasattr(value, "as_integer_ratio"):
        numerator, denominator = value.as_integer_ratio()
        return int(numerator), int(denominator)
    raise _not_a_number(value)


def is_float(value: object) -> bool:
    """Whether it is a binary float of any width: Python's, NumPy's, SymPy's, mpmath's or MPFR's."""
    if isinstance(value, float):
        return True
    if _library(value) == "numpy":
        return isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)
    return type(value).__name__ in ("Float", "RealNumber", "mpf", "mpfr") and hasattr(
        value, "_mpf_"
    )


def float_text(value: Any) -> str:
    """The shortest decimal that rounds to a finite float, at the float's own width."""
    if isinstance(value, float):
        return float.__repr__(value)
    if _library(value) == "numpy":
        import numpy as np

        # Not str(), which heeds the user's print options.
        is_moderate = not value or 1e-4 <= abs(float(value)) < 1e16
        return (np.format_float_positional if is_moderate else np.format_float_scientific)(value)
    bits = getattr(value, "_prec", 0) or getattr(value, "precision", 0) or value.context.prec
    return str(_shortest_decimal(*_mantissa_and_exponent(value), bits))


def _library(value: object) -> str:
    return type(value).__module__.partition(".")[0]


def _float_ratio(value: Any, floats: Floats) -> tuple[int, int]:
    if value != value or abs(value) == math.inf:
        raise _not_finite("NaN" if value != value else "infinity")
    if floats == "decimal":
        return Decimal(float_text(value)).as_integer_ratio()
    if not hasattr(value, "_mpf_"):
        numerator, denominator = value.as_integer_ratio()
        return int(numerator), int(denominator)
    mantissa, exponent = _mantissa_and_exponent(value)
    return (mantissa * Fraction(2) ** exponent).as_integer_ratio()


def _mantissa_and_exponent(value: Any) -> tuple[int, int]:
    is_negative, mantissa, exponent, _ = map(int, value._mpf_)
    if mantissa and abs(exponent + mantissa.bit_length()) > MAX_EXPONENT * math.log2(10):
        raise LimitError(f"the exponent of a float is past the limit of {MAX_EXPONENT:,}")
    return -mantissa if is_negative else mantissa, exponent if mantissa else 0


def _shortest_decimal(mantissa: int, exponent: int, bits: int) -> Decimal:
    """The decimal of fewest digits that rounds to mantissa * 2^exponent at a precision."""
    spare = max(0, bits - mantissa.bit_length())
    size, step = abs(mantissa) << spare, Fraction(2) ** (exponent - spare)
    exact = size * step
    # Below a power of two the floats lie twice as close.
    low, high = exact - step / (4 if size.bit_count() == 1 else 2), exact + step / 2

    def candidates(digits: int) -> list[Decimal]:
        above, below = Decimal(exact.numerator), Decimal(exact.denominator)
        modes = ROUND_HALF_EVEN, ROUND_UP
        rounded = [Context(digits, mode, MIN_EMIN, MAX_EMAX).divide(above, below) for mode in modes]
        ties = () if size % 2 else (low, high)
        return [each for each in rounded if low < Fraction(each) < high or Fraction(each) in ties]

    most = size.bit_length() // 3 + 3
    found = candidates(bisect_left(range(most), True, 1, key=lambda n: bool(candidates(n))))[0]
    return found.copy_negate() if mantissa < 0 else found


def _numpy_ratio(value: Any, floats: Floats) -> tuple[int, int]:
    # By kind, since NumPy counts a span of time among the integers.
    if getattr(value, "shape", None) == () and getattr(value.dtype, "kind", "?") in "biufO":
        if getattr(value, "mask", False):
            raise InputError("a masked entry has no value: fill the MaskedArray first")
        return ratio(int(value) if value.dtype.kind in "biu" else value[()], floats)
    raise _not_a_number(value)


def _not_a_number(value: object) -> InputError:
    return InputError(f"expected a real number, not the {type(value).__name__} {brief(value)}")


def _not_finite(name: str) -> InputError:
    return InputError(f"{name} is not allowed here: numbers must be finite")


def whole_number(value: Any) -> int | None:
    """A count or an index as an int, from any library's integer; None for a bool or a float."""
    try:
        return None if isinstance(value, bool) else operator.index(value)
    except TypeError:
        return None


def check_floats(floats: object) -> None:
    if floats not in ("exact", "decimal"):
        raise InputError(f'floats must be "exact" or "decimal", not {brief(floats)}')


def parse_number(text: str) -> Fraction:
    """Read an integer, a decimal with an optional exponent, or a quotient of two of those."""
    if (plain := plain_decimal(text)) is not None:
        return plain
    above, slash, below = text.replace("\N{MINUS SIGN}", "-").partition("/")
    number = _parse_decimal(above.strip(), text)
    if not slash:
        return number
    divisor = _parse_decimal(below.strip(), text)
    if not divisor:
        raise InputError(f"{brief(text)} has a zero denominator")
    return number / divisor


def plain_decimal(text: str) -> Fraction | None:
    """The number, if it is as most are: short, and with no exponent."""
    if len(text) >= _SAFE_DIGITS or not (plain := _PLAIN.fullmatch(text)):
        return None
    whole, decimals = plain.groups("")
    return Fraction(int(whole + decimals), 10 ** len(decimals))


def _parse_decimal(text: str, whole_text: str) -> Fraction:
    if len(text) > MAX_DIGITS + 20:
        raise LimitError(f"a number is longer than the limit of {MAX_DIGITS:,} digits")
    match = _DECIMAL.fullmatch(text)
    if not match:
        if _NOT_FINITE.fullmatch(text):
            raise _not_finite("NaN" if "nan" in text.lower() else "infinity")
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
    above, below = numerator // common, denominator // common
    if (abs(above) | below).bit_length() > _SAFE_BITS:
        return integer_text(above) + ("" if below == 1 else f"/{integer_text(below)}")
    return str(above) if below == 1 else f"{above}/{below}"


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
    """The exact value with a decimal beside it; only the decimal if it would fill half a line."""
    exact = exact_text(number)
    if len(exact) > 40:
        return f"about {decimal_text(number)} ({len(exact):,} characters exactly)"
    if number.denominator == 1:
        return exact
    decimal = decimal_text(number)
    return f"{exact} ({decimal if Fraction(decimal) == number else 'about ' + decimal})"


def common_denominator(values: Iterable[Fraction | int]) -> tuple[list[int], int]:
    """Integers and one denominator whose quotients are the values."""
    return scale_ratios([value.as_integer_ratio() for value in values])


def scale_ratios(ratios: list[tuple[int, int]]) -> tuple[list[int], int]:
    belows = {below for _, below in ratios}
    if max(belows, default=1).bit_length() > _SAFE_BITS:
        return _scale_long_ratios(ratios, belows)
    denominator = math.lcm(*belows)
    if denominator == 1:
        return [above for above, _ in ratios], 1
    return [above * (denominator // below) for above, below in ratios], denominator


def _scale_long_ratios(ratios: list[tuple[int, int]], belows: set[int]) -> tuple[list[int], int]:
    """In FLINT, since Python divides in quadratic time."""
    from flint import fmpz

    common = fmpz(1)
    for below in sorted(belows, reverse=True):
        if common % below:
            common *= below // common.gcd(below)
    return [above and int(common // below * above) for above, below in ratios], int(common)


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
