"""Points as callers give them, and as results show them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Set
from fractions import Fraction
from typing import Any

from ..errors import InputError
from ..rationals import Floats, brief, check_floats, decimal_text, exact_text, rational
from .expression import Variable, is_collection
from .graph import Point

_SHOWN = 12


def as_point(variables: Sequence[str], point: Any, floats: Floats = "exact") -> Point:
    """Exact coordinates from a sequence, an array, a mapping by name, or one number."""
    check_floats(floats)
    if hasattr(point, "certificate") or (hasattr(point, "x") and hasattr(point, "success")):
        raise InputError(
            "expected a point, not a whole result: pass its .point or .x, or use audit"
        )
    if point is None or (isinstance(point, str) and len(variables) > 1):
        raise InputError(f"expected a point as a list or a mapping by name, not {brief(point)}")
    if hasattr(point, "keys") and hasattr(point, "items") and _is_labelled(point):
        entries = _by_name(variables, point)
    elif isinstance(point, Set):
        raise InputError("a set has no order: give the point as a list, or as a mapping by name")
    elif getattr(point, "ndim", 0) == 2 and 1 in point.shape and hasattr(point, "flat"):
        entries = list(point.flat)
    else:
        entries = list(point) if is_collection(point) else [point]
    if len(entries) != len(variables):
        raise InputError(
            f"the point has the wrong length: {len(entries)}, where the problem's "
            f"variables ({listing(variables)}) number {len(variables)}"
        )
    coordinates = []
    for name, entry in zip(variables, entries, strict=True):
        try:
            coordinates.append(rational(entry, floats))
        except InputError as error:
            raise type(error)(f"the value of {name}: {error}") from None
    return tuple(coordinates)


def _is_labelled(point: Any) -> bool:
    # A pandas Series is read by name only if its index holds names.
    return isinstance(point, Mapping) or any(isinstance(key, str) for key, _ in point.items())


def _by_name(variables: Sequence[str], point: Any) -> list[Any]:
    known = set(variables)
    given: dict[str, Any] = {}
    for key, entry in point.items():
        name = key.name if isinstance(key, Variable) else str(key)
        if name not in known:
            raise InputError(f"unknown variable {brief(name)}: there are {listing(variables)}")
        if name in given:
            raise InputError(f"the variable {brief(name)} is given twice")
        given[name] = entry
    if missing := [name for name in variables if name not in given]:
        raise InputError(f"the point is missing a value for {listing(missing)}")
    return [given[name] for name in variables]


def listing(items: Sequence[str]) -> str:
    """The items with commas; a long list is cut short."""
    if len(items) <= _SHOWN:
        return ", ".join(items)
    return f"{', '.join(items[:_SHOWN])}, and {len(items) - _SHOWN:,} more"


def point_text(point: Sequence[Fraction]) -> str:
    """Exact coordinates with decimals beside them; only decimals if they are very long."""
    shown, hidden = point[:_SHOWN], [""] * (len(point) - _SHOWN)
    exact = [exact_text(each) for each in shown]
    rounded = [decimal_text(each, 6) for each in shown]
    decimals = f"({listing(rounded + hidden)})"
    if any(len(text) > 45 for text in exact) or sum(map(len, exact)) > 160:
        return f"about {decimals}"
    text = f"({listing(exact + hidden)})"
    if all(each.denominator == 1 for each in shown):
        return text
    is_exact = all(Fraction(short) == each for short, each in zip(rounded, shown, strict=True))
    return f"{text} {'=' if is_exact else '~'} {decimals}"
