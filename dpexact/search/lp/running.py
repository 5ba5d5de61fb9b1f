"""Running HiGHS under the clock, without disturbing the user's own use of it.

A run starts a scheduler for its thread, and later runs there fail if they ask for another number
of threads. So ours use the scheduler that they find, and leave none where they found none.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from ..clock import Clock
from ..floats import FloatArray, Indices
from ..statistics import LOG

Status = highspy.HighsModelStatus

# Nothing can interrupt a run in the caller's thread, so it moves out after this much work: about
# 0.2 s. A count, unlike a time, leads to the same pivots on every run.
_BRIEF = 200_000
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
_PLACES = [getattr(highspy.HighsBasisStatus, k) for k in ("kBasic", "kLower", "kUpper", "kZero")]
_NEAR = 1e-7
_MOSTLY = 0.999  # of the rows that a vertex needs; free columns may be left at 0
_LARGE = 400  # rows, from which presolve pays
_MANY_ENTRIES, _TALL = 20_000, 4  # where the interior-point method is the quicker, and the surer


def new_highs(lows: Any, tops: Any) -> Any:
    """A silent HiGHS that has columns with these bounds, and no rows yet."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    highs.addVars(len(lows), lows, tops)
    return highs


def add_rows(
    highs: Any, sides: tuple[Any, Any], starts: Indices, columns: Indices, entries: FloatArray
) -> None:
    """Rows between their two sides. `starts` has where each begins, and where the last ends."""
    highs.addRows(len(starts) - 1, *sides, len(entries), starts[:-1], columns, entries)


def run(highs: Any, clock: Clock, is_long: bool = False, most_pivots: int | None = None) -> Any:
    """The model's status after a run, which the clock or Ctrl-C may end by raising."""
    clock.tick()
    rows, columns = highs.getNumRow(), highs.getNumCol()
    most = most_pivots or _PATIENCE * (rows + columns) + 1000
    per_pivot = 6 + (rows + columns) // 25 + highs.getNumNz() // 200
    clock.tally.lp_solves += 1

    def within(pivots: int, runner: Callable[[], Any]) -> Any:
        highs.setOptionValue("simplex_iteration_limit", pivots)
        status = runner()
        # After a run that failed, the count is whatever was in the memory.
        answer, done = highs.getInfoValue("simplex_iteration_count")
        is_counted = answer == highspy.HighsStatus.kOk
        clock.tally.work += 50 + per_pivot * (8 + (max(0, done) if is_counted else 0))
        return status

    # Before highspy 1.16.1 there is no telling whether this thread has a scheduler.
    if not is_long and hasattr(highs, "getThreadSchedulerNumThreads"):
        brief = min(most, _BRIEF // per_pivot)
        status = within(brief, lambda: _run_here(highs))
        if status != Status.kIterationLimit or brief == most:
            return status
        clock.tick()
    return within(most, lambda: run_aside(highs, clock))


def is_large(row_count: int) -> bool:
    return row_count >= _LARGE


def run_cold(highs: Any, clock: Clock) -> Any:
    """A run with no basis to start from. Presolve pays on large LPs, but explains no failure."""
    if not is_large(highs.getNumRow()):
        return run(highs, clock)
    highs.setOptionValue("presolve", "on")
    if highs.getNumNz() >= _MANY_ENTRIES or highs.getNumRow() >= _TALL * highs.getNumCol():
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


def start_at(highs: Any, point: FloatArray) -> bool:
    """Have the LP begin at the point, if that is nearly a vertex; and say whether it is."""
    given = highspy.HighsSolution()
    given.col_value = point
    highs.setSolution(given)
    model, activities = highs.getLp(), np.array(highs.getSolution().row_value)
    if len(activities) != model.num_row_:
        return False
    values = np.append(point, activities)
    room = np.array(
        [
            values - [*model.col_lower_, *model.row_lower_],
            [*model.col_upper_, *model.row_upper_] - values,
        ]
    )
    is_tight = np.abs(room) <= _NEAR * (1 + np.abs(values))
    if (room[~is_tight] < 0).any() or is_tight.any(0).sum() < len(point) * _MOSTLY:
        highs.clearSolver()
        return False
    codes = np.where(is_tight[0], 1, np.where(is_tight[1], 2, 0)).tolist()
    highs.setBasis(basis_of(codes[len(point) :], codes[: len(point)]))
    return True


def basis_of(rows: list[int], columns: list[int]) -> Any:
    """From codes: 0 is basic, 1 at the lower bound, 2 at the upper, and 3 free but held at 0.

    HiGHS completes it, or thins it out, if it is no basis.
    """
    basis = highspy.HighsBasis()
    basis.row_status = [*map(_PLACES.__getitem__, rows)]
    basis.col_status = [*map(_PLACES.__getitem__, columns)]
    return basis


def nonbasic(highs: Any, row_count: int, size: int) -> tuple[list[int], list[int], set[int]] | None:
    """The rows and the columns that are held at a bound, and the columns held at their upper."""
    # Not getBasicVariables: it crashes the process on an LP whose matrix is all zeros.
    basis = highs.getBasis()
    rows, columns = [*map(int, basis.row_status)], [*map(int, basis.col_status)]
    if not basis.valid or (len(rows), len(columns)) != (row_count, size):
        return None
    held = [column for column, status in enumerate(columns) if status != _BASIC]
    at_upper = {column for column in held if columns[column] == _AT_UPPER}
    return [row for row, status in enumerate(rows) if status != _BASIC], held, at_upper


def _status_after_run(highs: Any) -> Any:
    try:
        highs.run()
        return highs.getModelStatus()
    except Exception as error:  # whatever goes wrong in HiGHS, exact pivots can take over
        LOG.debug("HiGHS failed: %s", error)
        return Status.kSolveError


def _run_here(highs: Any) -> Any:
    is_ours = not highs.getThreadSchedulerNumThreads()
    highs.setOptionValue("threads", int(is_ours))  # 0 takes whatever there is
    try:
        return _status_after_run(highs)
    finally:
        if is_ours:
            highs.resetGlobalScheduler(False)


def run_aside(highs: Any, clock: Clock) -> Any:
    """In a thread of its own, while this one reads the clock and receives signals."""
    cancelled, finished, statuses = threading.Event(), threading.Event(), [Status.kSolveError]
    has_own_hooks = bool(highs.cbMipInterrupt.callbacks)

    def heed(event: Any) -> None:
        if cancelled.is_set() or not has_own_hooks:
            event.interrupt(cancelled.is_set())

    def work() -> None:
        statuses.append(_status_after_run(highs))
        highs.resetGlobalScheduler(False)
        finished.set()

    highs.setOptionValue("threads", 1)
    # Presolve calls nothing back, but it does watch the time limit.
    highs.setOptionValue("time_limit", highs.getRunTime() + clock.remaining() + 2 * _LOOK_EVERY)
    hooks = highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt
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
        highs.setOptionValue("time_limit", math.inf)
    return statuses[-1]
