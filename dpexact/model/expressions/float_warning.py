"""The warning that a float such as 0.1 is not the decimal that was typed. It is given once."""

from __future__ import annotations

from ...errors import FloatWarning, warn
from ...rationals import float_text, is_float, rational

_is_given = False


def warn_if_decimal(value: object) -> None:
    global _is_given
    if _is_given or not is_float(value):
        return
    typed = float_text(value)
    # With so many digits it was computed, not typed, and no decimal was meant.
    digits = typed.lower().partition("e")[0].replace(".", "").strip("-0")
    if len(digits) > 12 or rational(typed) == rational(value):
        return
    _is_given = True
    warn(
        f"the float {typed} means its exact binary value, which is not the decimal {typed}. "
        f'For the decimal, write Fraction("{typed}"), or pass floats="decimal" to Problem. '
        "If you already pass it, ignore this warning. This is said once.",
        FloatWarning,
    )
