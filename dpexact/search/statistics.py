"""The counters of one call, kept while its searches run."""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from ..certificates.statistics import RuleStatistics
from ..errors import SearchWarning, warn

LOG = logging.getLogger("dpexact")
PHASES = "setup", "search", "write", "check"


class RuleTally:
    """A `with` block counts one call, and its time."""

    def __init__(self) -> None:
        self.calls = self.successes = 0
        self.seconds = self._began = 0.0

    def __enter__(self) -> RuleTally:
        self.calls += 1
        self._began = perf_counter()
        return self

    def __exit__(self, *_: object) -> None:
        self.seconds += perf_counter() - self._began


class Tally:
    """`work` counts LP iterations, weighted by the LP's size, in about a microsecond each.

    Choices go by such counts and never by seconds, so that a run can be repeated.
    """

    def __init__(self) -> None:
        self.lp_solves = self.work = 0
        self.rules: defaultdict[str, RuleTally] = defaultdict(RuleTally)
        self.phase, self._since = "setup", perf_counter()
        self._seconds = dict.fromkeys(PHASES, 0.0)
        self._has_warned = False

    @contextmanager
    def during(self, phase: str) -> Iterator[None]:
        before = self._switch(phase)
        try:
            yield
        finally:
            self._switch(before)

    def seconds(self) -> dict[str, float]:
        self._switch(self.phase)
        return dict(self._seconds)

    def by_rule(self) -> dict[str, RuleStatistics]:
        called = ((name, each) for name, each in self.rules.items() if each.calls)
        return {name: RuleStatistics(t.calls, t.successes, t.seconds) for name, t in called}

    def add(self, other: Tally) -> None:
        """Count in what a worker did. Its phases ran beside ours, so they are left out."""
        self.lp_solves += other.lp_solves
        self.work += other.work
        for name, theirs in other.rules.items():
            ours = self.rules[name]
            ours.calls += theirs.calls
            ours.successes += theirs.successes
            ours.seconds += theirs.seconds

    def report_failure(self, message: str) -> None:
        """Warn of the first failure in a call. Later ones are only logged."""
        LOG.info(message)
        if not self._has_warned:
            self._has_warned = True
            warn(message, SearchWarning)

    def _switch(self, phase: str) -> str:
        now, before = perf_counter(), self.phase
        self._seconds[before] += now - self._since
        self.phase, self._since = phase, now
        return before
