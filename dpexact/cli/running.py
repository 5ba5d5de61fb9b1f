"""Around a search: the progress line, Ctrl-C, and worker processes."""

from __future__ import annotations

import argparse
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ..errors import InputError
from ..rationals import decimal_text
from ..search.clock import Progress
from .inputs import number

_QUIET_SECONDS = 1.0


class _Monitor:
    """The progress callback. The first Ctrl-C asks the search to stop; a second one aborts."""

    def __init__(self, has_objective: bool) -> None:
        self.has_objective = has_objective
        self.interrupted = self.shown = False

    def __call__(self, progress: Progress) -> bool:
        if progress.seconds > _QUIET_SECONDS and sys.stderr.isatty():
            value, bound = (
                "none" if each is None else decimal_text(each, 8)
                for each in (progress.value, progress.bound)
            )
            work = f"{progress.seconds:.0f} s, {progress.nodes:,} nodes"
            self._show(work + f", incumbent {value}, bound {bound}" * self.has_objective)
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
    monitor = _Monitor(has_objective=getattr(options, "property", None) is None)
    keywords = {"time_limit": number(options.time_limit, "--time-limit"), "progress": monitor}
    with ExitStack() as stack:
        stack.callback(monitor.clear)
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
