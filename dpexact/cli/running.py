"""Around a search: the progress line or the log, Ctrl-C, and worker processes."""

from __future__ import annotations

import argparse
import logging
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ..search.clock import Progress, progress_line, seconds_allowed
from ..search.statistics import LOG
from .inputs import jobs, number

_QUIET_SECONDS = 1.0


class Monitor:
    """The progress line. The first Ctrl-C asks the work to stop; a second one aborts."""

    def __init__(self, is_visible: bool) -> None:
        self.is_visible, self.has_objective = is_visible, True
        self.interrupted = self.shown = False
        self.on_interrupt: Callable[[], object] | None = None

    def __call__(self, progress: Progress) -> bool:
        if progress.seconds > _QUIET_SECONDS:
            self.show(progress_line(progress, self.has_objective))
        return self.interrupted

    def interrupt(self, *_: object) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True
        if self.on_interrupt is not None:
            self.on_interrupt()

    def clear(self) -> None:
        if self.shown:
            self.show("")

    def show(self, line: str) -> None:
        if self.is_visible:
            self.shown = True
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)


def ending_signals() -> list[int]:
    """The signals on which a solver's command must be ended too. Under nohup, not a hangup."""
    hangup = getattr(signal, "SIGHUP", None)
    heeded = [hangup] if hangup and signal.getsignal(hangup) != signal.SIG_IGN else []
    return [signal.SIGINT, signal.SIGTERM, *heeded]


def seconds_left(options: argparse.Namespace) -> float | None:
    """The limit is on the whole command, so it includes the time that reading took."""
    allowed = seconds_allowed(number(options.time_limit, "--time-limit"))
    return max(0.0, allowed - (time.monotonic() - options.began)) if allowed < math.inf else None


@contextmanager
def monitoring(
    options: argparse.Namespace, signals: Iterable[int] = (signal.SIGINT,)
) -> Iterator[Monitor]:
    monitor = Monitor(sys.stderr.isatty() and not getattr(options, "verbose", False))
    with ExitStack() as stack:
        stack.callback(monitor.clear)
        for each in signals if threading.current_thread() is threading.main_thread() else ():
            stack.callback(signal.signal, each, signal.signal(each, monitor.interrupt))
        yield monitor


@contextmanager
def search_options(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """The keyword arguments time_limit, progress and, with --jobs, executor."""
    workers, left = jobs(options), seconds_left(options)
    with monitoring(options) as monitor, ExitStack() as stack:
        monitor.has_objective = getattr(options, "property", None) is None
        keywords = {"time_limit": left, "progress": monitor}
        if options.verbose:
            LOG.addHandler(handler := logging.StreamHandler())
            stack.callback(LOG.removeHandler, handler)
            stack.callback(LOG.setLevel, LOG.level)
            LOG.setLevel(logging.INFO)
        if workers > 1:
            keywords["executor"] = pool = _processes(workers)
            stack.callback(pool.shutdown, cancel_futures=True)
        yield keywords


def _processes(count: int) -> Any:
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    # Forking would copy HiGHS's threads' locks; and Ctrl-C is for the parent to handle.
    ignore = signal.SIGINT, signal.SIG_IGN
    return ProcessPoolExecutor(count, get_context("spawn"), signal.signal, ignore)
