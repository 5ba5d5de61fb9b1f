"""Hypothesis's settings, and the ways to draw that the strategies share."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, TypeVar

from hypothesis import Phase, settings
from hypothesis import strategies as st

from ..errors import InputError

T = TypeVar("T")


def conjecture_settings(max_examples: int = 100) -> settings:
    """Settings for `@given` or `find`: seeded, with no deadline, and quick to shrink a failure."""
    if not isinstance(max_examples, int) or max_examples < 1:
        raise InputError(f"max_examples must be a whole number, 1 or more, not {max_examples!r}")
    # The explain phase traces every line that runs, and exact arithmetic runs a great many.
    phases = [phase for phase in Phase if phase is not Phase.explain]
    return settings(
        max_examples=max_examples,
        deadline=None,
        derandomize=True,
        report_multiple_bugs=False,
        phases=phases,
    )


def check_range(name: str, low: Any, high: Any, least: Any) -> None:
    if not all(isinstance(each, int | Fraction) for each in (low, high)):
        raise InputError(
            f"the limits on {name} must be integers or Fractions, not {low!r}, {high!r}"
        )
    if not least <= low <= high:
        raise InputError(f"min_{name} is {low} and max_{name} is {high}, but {least} <= min <= max")


@st.composite
def together(draw: st.DrawFn, *parts: st.SearchStrategy[Any]) -> Any:
    """As st.tuples, whose entries Hypothesis would each vary fifty times to explain a failure."""
    return tuple(map(draw, parts))


def dimensions(low: int, high: int) -> st.SearchStrategy[int]:
    check_range("dimension", low, high, 1)
    return st.integers(low, high)


def several(items: st.SearchStrategy[T], low: int, high: int) -> st.SearchStrategy[list[T]]:
    """Lists that are mostly long, where st.lists gives short ones, and still shrink by item."""
    check_range("pieces", low, high, 1)
    optional = together(st.integers(0, 4), items)
    parts = together(together(*[items] * low), together(*[optional] * (high - low)))
    return parts.map(lambda both: [*both[0], *(item for kept, item in both[1] if kept)])
