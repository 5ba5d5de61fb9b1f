"""Running HiGHS as a guest in the user's process, and under the clock.

A run starts a scheduler for its thread, and later runs there fail if they ask for another number
of threads. So ours use the scheduler that they find, and leave none where they found none.
"""

from __future__ import annotations

import contextlib
import threading
from typing import Any

import highspy
import numpy as np

from ..clock import Clock
from ..floats import Flags

Status = highspy.HighsModelStatus

_BRIEF = 0.2  # seconds; nothing can interrupt a run in the caller's thread
_PATIENCE = 5  # pivots for each row and column; with more, HiGHS is going round in circles
_LOOK_EVERY = 0.05
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "small_matrix_value": 1e-12,
}
_VERDICTS = {
    Status.kOptimal: "optimal",
    Status.kObjectiveBound: "optimal",
    Status.kInfeasible: "infeasible",
    Status.kUnbounded: "unbounded",
    Status.kUnboundedOrInfeasible: "unbounded",
}
_BASIC, _AT_UPPER = int(highspy.HighsBasisStatus.kBasic), int(highspy.HighsBasisStatus.kUpper)
_LARGE = 400  # rows, from which presolve and the interior-point method give the quicker start


def new_highs() -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    return highs


def run(highs: Any, clock: Clock, is_long: bool = False) -> Any:
    """The model's status after a run, which the clock or Ctrl-C may end by raising."""
    clock.tick()
    most = _PATIENCE * (highs.getNumRow() + highs.getNumCol()) + 1000
    highs.setOptionValue("simplex_iteration_limit", most)
    # Before highspy 1.16.1 there is no telling whether this thread has a scheduler.
    if not is_long and hasattr(highs, "getThreadSchedulerNumThreads"):
        if (status := _run_here(highs, _BRIEF)) != Status.kTimeLimit:
            return status
        clock.tick()
    return _run_aside(highs, clock)


def run_cold(highs: Any, clock: Clock) -> Any:
    """A run with no basis to start from. Presolve pays on large LPs, but explains no failure."""
    if highs.getNumRow() < _LARGE:
        return run(highs, clock)
    highs.setOptionValue("presolve", "on")
    highs.setOptionValue("solver", "ipm")
    try:
        status = run(highs, clock, is_long=True)
    finally:
        for option in ("presolve", "solver"):
            highs.setOptionValue(option, _OPTIONS[option])
    is_final = status in (Status.kOptimal, Status.kInfeasible, Status.kIterationLimit)
    return status if is_final else run(highs, clock, is_long=True)


def verdict(status: Any) -> str:
    return _VERDICTS.get(status, "unknown")


def nonbasic(highs: Any, row_count: int, size: int) -> tuple[Flags, Flags, Flags] | None:
    """The rows and the columns that are held at a bound, and the columns held at their upper."""
    # Not getBasicVariables: it crashes the process on an LP whose matrix is all zeros.
    basis = highs.getBasis()
    rows, columns = (np.fromiter(map(int, s), int) for s in (basis.row_status, basis.col_status))
    if not basis.valid or (len(rows), len(columns)) != (row_count, size):
        return None
    return rows != _BASIC, columns != _BASIC, columns == _AT_UPPER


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
