"""Where a Pyomo variable may lie: its domain and its bounds."""

from __future__ import annotations

from typing import Any

from ...errors import InputError
from ..common import Bounds, kinds_of, rounded_inwards, shown

_ANY_NUMBER = frozenset({"_AnySet", "_AnyWithNoneSet"})


def is_integer(variable: Any) -> bool:
    if not kinds_of(variable.domain).isdisjoint(_ANY_NUMBER) or variable.is_continuous():
        return False
    if not variable.is_integer():
        raise InputError(
            f"its domain {shown(variable.domain)} is neither an interval nor a run of integers"
        )
    return True


def bounds_of(variable: Any) -> Bounds:
    """The tighter of its own and its domain's."""
    try:
        return variable.lb, variable.ub
    except ValueError as error:
        raise InputError(shown(error)) from None


def extremes_of(variable: Any) -> Bounds:
    """Its least and greatest values, which for an integer may lie inside its bounds."""
    bounds = bounds_of(variable)
    return rounded_inwards(bounds) if is_integer(variable) else bounds
