"""Running HiGHS as a guest in the user's process, and under the clock.

A run starts a scheduler for its thread, and later runs there fail if they ask for another number
of threads. So ours use the scheduler that they find, and leave none where they found none.
"""

from __future__ import annotations

import contextlib
import threading
from typing import Any

import highspy

from ..clock import Clock

Status = highspy.HighsModelStatus

_BRIEF = 0.2  # seconds; nothing can interrupt a run in the caller's thread
_LOOK_EVERY = 0.05
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "small_matrix_value": 1e-12,
}


def new_highs() -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    return highs


def run(highs: Any, clock: Clock, is_long: bool = False) -> Any:
    """The model's status after a run, which the clock or Ctrl-C may end by raising."""
    clock.tick()
    # Before highspy 1.16.1 there is no telling whether this thread has a scheduler.
    if not is_long and hasattr(highs, "getThreadSchedulerNumThreads"):
        if (status := _run_here(highs, _BRIEF)) != Status.kTimeLimit:
            return status
        clock.tick()
    return _run_aside(highs, clock)


def _run_here(highs: Any, seconds: float) -> Any:
    is_ours = not highs.getThreadSchedulerNumThreads()
    highs.setOptionValue("threads", int(is_ours))  # 0 takes whatever there is
    highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
    try:
        highs.run()
        return highs.getModelStatus()
    except Exception:  # whatever goes wrong in HiGHS, exact pivots can take over
        return Status.kSolveError
    finally:
        if is_ours:
            highs.resetGlobalScheduler(False)


def _run_aside(highs: Any, clock: Clock) -> Any:
    """In a thread of its own, while this one reads the clock and receives signals."""
    cancelled, finished, statuses = threading.Event(), threading.Event(), [Status.kSolveError]

    def heed(event: Any) -> None:
        event.interrupt(cancelled.is_set())

    def work() -> None:
        with contextlib.suppress(Exception):  # as in `_run_here`
            highs.run()
            statuses.append(highs.getModelStatus())
        highs.resetGlobalScheduler(False)
        finished.set()

    highs.setOptionValue("threads", 1)
    # Presolve calls nothing back, but it does watch the time limit.
    highs.setOptionValue("time_limit", highs.getRunTime() + clock.remaining() + _BRIEF)
    hooks = highs.cbSimplexInterrupt, highs.cbIpmInterrupt
    for hook in hooks:
        hook.subscribe(heed)
    worker = threading.Thread(target=work, name="dpexact HiGHS")
    try:
        worker.start()
        while not finished.wait(_LOOK_EVERY):
            clock.tick()
    finally:
        cancelled.set()
        if worker.ident is not None:
            worker.join()
        for hook in hooks:
            hook.clear()
    return statuses[-1]
