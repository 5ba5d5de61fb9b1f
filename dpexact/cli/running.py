"""Around a search: the progress line or the log, Ctrl-C, and worker processes."""

from __future__ import annotations

import argparse
import logging
import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ..errors import InputError
from ..search.clock import Progress, progress_line, seconds_allowed
from ..search.statistics import LOG
from .inputs import number

_QUIET_SECONDS = 1.0


class _Monitor:
    """The progress callback. The first Ctrl-C asks the search to stop; a second one aborts."""

    def __init__(self, has_objective: bool, is_visible: bool) -> None:
        self.has_objective, self.is_visible = has_objective, is_visible
        self.interrupted = self.shown = False

    def __call__(self, progress: Progress) -> bool:
        if progress.seconds > _QUIET_SECONDS and self.is_visible:
            self._show(progress_line(progress, self.has_objective))
        return self.interrupted

    def interrupt(self, *_: object) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True

    def clear(self) -> None:
        if self.shown:
            self._show("")

    def _show(self, line: str) -> None:
        self.shown = True
        print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)


@contextmanager
def search_options(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """The keyword arguments time_limit, progress and, with --jobs, executor."""
    if options.jobs < 1:
        raise InputError("--jobs must be 1 or more")
    has_objective = getattr(options, "property", None) is None
    monitor = _Monitor(has_objective, sys.stderr.isatty() and not options.verbose)
    # The limit is on the whole command, so it includes the time that reading took.
    allowed = seconds_allowed(number(options.time_limit, "--time-limit"))
    left = max(0.0, allowed - (time.monotonic() - options.began))
    keywords = {"time_limit": left if left < math.inf else None, "progress": monitor}
    with ExitStack() as stack:
        stack.callback(monitor.clear)
        if options.verbose:
            LOG.addHandler(handler := logging.StreamHandler())
            stack.callback(LOG.removeHandler, handler)
            stack.callback(LOG.setLevel, LOG.level)
            LOG.setLevel(logging.INFO)
        if threading.current_thread() is threading.main_thread():
            stack.callback(
                signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, monitor.interrupt)
            )
        if options.jobs > 1:
            keywords["executor"] = pool = _processes(options.jobs)
            stack.callback(pool.shutdown, cancel_futures=True)
        yield keywords


def _processes(count: int) -> Any:
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    # Forking would copy HiGHS's threads' locks; and Ctrl-C is for the parent to handle.
    ignore = signal.SIGINT, signal.SIG_IGN
    return ProcessPoolExecutor(count, get_context("spawn"), signal.signal, ignore)
