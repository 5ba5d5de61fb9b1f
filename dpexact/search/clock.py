"""The time limit of one call, its progress reports, and its statistics."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from ..certificates.certificate import Certificate
from ..certificates.statistics import INTERRUPTED, TIME_LIMIT, Statistics
from ..errors import InputError
from ..rationals import brief, decimal_text, ratio, to_float
from .statistics import LOG, Tally

_GRACE = 0.15
_REPORT_EVERY = 0.2
_LOG_EVERY = 1.0
_PACE = 2000  # light steps between two looks at the clock

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Progress:
    """What a `progress` function is given while a call runs, about five times a second.

    It has the `seconds` and `nodes` so far, the best `value` and `bound` or None, and the `phase`:
    "setup", "search", "write" or "check". The checker has not yet accepted the value or the bound.
    """

    seconds: float
    nodes: int
    value: Fraction | None
    bound: Fraction | None
    phase: str = "search"


ProgressCallback = Callable[[Progress], object]


class Stop(Exception):
    """The work at hand must end. The clock's `reason` says why."""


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


def progress_line(seen: Progress, has_objective: bool = True) -> str:
    value, bound = ("none" if x is None else decimal_text(x, 8) for x in (seen.value, seen.bound))
    line = f"{seen.seconds:.0f} s, {seen.nodes:,} nodes"
    line += f", incumbent {value}, bound {bound}" * has_objective
    return line + {"write": ", writing the proof", "check": ", checking"}.get(seen.phase, "")


class Clock:
    """Long work calls `tick`, which reports progress and raises Stop when time is up."""

    def __init__(self, time_limit: object = None, progress: ProgressCallback | None = None) -> None:
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function, not {brief(progress)}")
        self.started = time.monotonic()
        self.allowed = seconds_allowed(time_limit)
        self.deadline = self.started + self.allowed
        self.reason = TIME_LIMIT
        self.reserved = 0.0  # seconds kept from the search, for its proof
        # Seconds for the checker to read the problem twice, for a proof and for the points alone.
        # The first reading is also a part of `reserved`.
        self.kept = 0.0
        self.nodes, self.tally = 0, Tally()
        self.glimpse: Callable[[], tuple[Fraction | None, Fraction | None]] = lambda: (None, None)
        self._progress = progress
        self._next_report = self.started if progress else math.inf
        self._next_log = self.started + (_LOG_EVERY if LOG.isEnabledFor(logging.INFO) else math.inf)
        self._shift = 0.0

    @property
    def is_watched(self) -> bool:
        """Whether a tick could ever stop or show anything."""
        return min(self.deadline, self._next_report, self._next_log) < math.inf

    @property
    def slack(self) -> float:
        """How long after the deadline the answer is due at the latest."""
        return max(1.0, self.allowed / 10 if self.reason == TIME_LIMIT else self.elapsed() / 50)

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def remaining(self) -> float:
        return max(0.0, self._end() - time.monotonic())

    def left_for_proof(self) -> float:
        """The time left, less what checking the points will take."""
        return max(0.0, self.deadline + self._shift - self.kept / 2 - time.monotonic())

    def grace(self, periods: int = 1) -> AbstractContextManager[None]:
        """A little time past the deadline, for turning work already done into a proved bound."""
        return self._shifted(periods * min(_GRACE, 10 * self.allowed))

    def overtime(self, share: float) -> AbstractContextManager[None]:
        """Go on for a share of the slack, which is for writing and checking the answer."""
        return self._shifted(share * self.slack)

    def within(self, seconds: float) -> AbstractContextManager[None]:
        """Stop after so many seconds from now, wherever the deadline is."""
        return self._shifted(time.monotonic() + seconds - self._end())

    def half(self) -> AbstractContextManager[None]:
        """Keep half of the remaining time for what follows."""
        return self._shifted(-self.remaining() / 2 if self.deadline < math.inf else 0)

    @contextmanager
    def keeping(self, seconds: float) -> Iterator[None]:
        """Inside, so many seconds are kept for the checker to read the problem."""
        before, self.kept = self.kept, max(0.0, seconds)
        try:
            yield
        finally:
            self.kept = before

    def paced(self, items: Iterable[T]) -> Iterator[T]:
        """The items, with a tick now and then. A short run of them has none."""
        for count, item in enumerate(items, 1):
            if not count % _PACE:
                self.tick()
            yield item

    def tick(self) -> None:
        if self.report() >= self._end():
            raise Stop

    def report(self) -> float:
        """Show progress if that is due, without stopping anything. Returns the time."""
        now = time.monotonic()
        if now >= self._next_log:
            self._next_log = now + _LOG_EVERY
            LOG.info(progress_line(self._seen(now)))
        if now >= self._next_report and self._progress is not None:
            self._next_report = now + _REPORT_EVERY
            if self._progress(self._seen(now)):
                self._next_report = math.inf
                if now < self.deadline:
                    self.deadline, self.reason = now, INTERRUPTED
        return now

    def statistics(self, certificate: Certificate | None, stopped: str | None) -> Statistics:
        return Statistics(
            nodes=self.nodes,
            lp_solves=self.tally.lp_solves,
            seconds=self.tally.seconds(),
            rules=self.tally.by_rule(),
            stopped=stopped,
            _certificate=certificate,
        )

    def _seen(self, now: float) -> Progress:
        (value, bound), seconds = self.glimpse(), now - self.started
        phase = self.tally.phase
        return Progress(seconds=seconds, nodes=self.nodes, value=value, bound=bound, phase=phase)

    def _end(self) -> float:
        return self.deadline - max(self.reserved + self.kept / 2, self.kept) + self._shift

    @contextmanager
    def _shifted(self, seconds: float) -> Iterator[None]:
        before = self._shift
        self._shift += seconds if math.isfinite(seconds) else 1.0  # in case of an interruption
        try:
            yield
        finally:
            self._shift = before


class SideClock(Clock):
    """For a side question: it ends with the caller's clock, or after so many nodes of its own.

    Progress goes on being reported, but of the caller's question.
    """

    def __init__(self, outer: Clock, most_nodes: float = math.inf) -> None:
        super().__init__()
        self._outer, self._most_nodes, self.allowed = outer, most_nodes, 0.0
        self.deadline = outer._end()

    @property
    def is_watched(self) -> bool:
        return self._outer.is_watched

    def report(self) -> float:
        now = self._outer.report()
        is_spent = self.nodes > self._most_nodes and self.tally.phase == "search"
        self.deadline = min(self._outer._end(), now if is_spent else math.inf)
        return now
