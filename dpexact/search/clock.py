"""Time limits and progress reports."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from ..errors import InputError
from ..rationals import brief, ratio, to_float

_GRACE = 0.25
_REPORT_EVERY = 0.2
_PACE = 2000  # light steps between two looks at the clock

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A glimpse of a running search. The checker has not yet seen `value` or `bound`."""

    seconds: float
    nodes: int
    value: Fraction | None
    bound: Fraction | None


ProgressCallback = Callable[[Progress], object]


class Stop(Exception):
    """Time is up, or the caller asked to stop."""


def seconds_allowed(time_limit: object) -> float:
    if time_limit is None or time_limit == math.inf:
        return math.inf
    try:
        seconds = to_float(*ratio(time_limit))
    except InputError:
        seconds = -1
    if seconds < 0:
        raise InputError(f"time_limit must be seconds, 0 or more, not {brief(time_limit)}")
    return seconds


class Clock:
    def __init__(self, time_limit: object = None, progress: ProgressCallback | None = None) -> None:
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function, not {brief(progress)}")
        self.started = time.monotonic()
        self._allowed = seconds_allowed(time_limit)
        self.deadline = self.started + self._allowed
        self.nodes = 0
        self.reserved = 0.0  # seconds kept for checking what the search has proved
        self.glimpse: Callable[[], tuple[Fraction | None, Fraction | None]] = lambda: (None, None)
        self._progress = progress
        self._next_report = self.started
        self._shift = 0.0
        self._turn_ends = math.inf

    @property
    def is_limited(self) -> bool:
        return self.deadline < math.inf

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def remaining(self) -> float:
        return max(0.0, self._end() - time.monotonic())

    def _end(self) -> float:
        return min(self.deadline - self.reserved, self._turn_ends) + self._shift

    @contextmanager
    def at_most(self, seconds: float) -> Iterator[None]:
        """Inside, ticks also raise Stop after so many seconds. The deadline stays as it is."""
        before, self._turn_ends = self._turn_ends, min(self._turn_ends, time.monotonic() + seconds)
        try:
            yield
        finally:
            self._turn_ends = before

    @contextmanager
    def _shifted(self, seconds: float) -> Iterator[None]:
        before, self._shift = self._shift, self._shift + seconds
        try:
            yield
        finally:
            self._shift = before

    def grace(self, periods: int = 1) -> AbstractContextManager[None]:
        """A little time past the deadline, for turning work already done into a proved bound."""
        return self._shifted(periods * min(_GRACE, 10 * self._allowed))

    def half(self) -> AbstractContextManager[None]:
        """Keep half of the remaining time for what follows."""
        return self._shifted(-self.remaining() / 2 if self.is_limited else 0)

    def paced(self, items: Iterable[T]) -> Iterator[T]:
        """The items, with a tick now and then. A short run of them has none."""
        for count, item in enumerate(items, 1):
            if not count % _PACE:
                self.tick()
            yield item

    def tick(self) -> None:
        now = time.monotonic()
        if self._progress is not None and self._next_report <= now < self.deadline:
            self._next_report = now + _REPORT_EVERY
            value, bound = self.glimpse()
            seen = Progress(seconds=now - self.started, nodes=self.nodes, value=value, bound=bound)
            if self._progress(seen):
                self.deadline = now
        if now >= self._end():
            raise Stop
