"""`dpexact audit FOLDER`: every model in it, against a solver or its files."""

from __future__ import annotations

import os
import signal
import sys
from argparse import Namespace
from collections.abc import Generator, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from ...errors import FileError, InputError
from ...oracle.programs import Command
from ...queries.tolerances import checked_tolerance
from ...search.clock import seconds_allowed
from .. import inputs
from ..output import NO, UNDECIDED, YES, print_json
from ..running import Monitor, ending_signals, monitoring
from .matching import models_in, solutions_of
from .rows import Row, Settings, failure, rows_of
from .summary import as_csv, as_json, as_table, outcome, printable

_stop: Any = None  # in a worker, the shared flag by which the parent passes on Ctrl-C

Work = dict[Path, list[Path]]  # each model's solution files


def audit_folder(options: Namespace) -> int:
    jobs, models = inputs.jobs(options), models_in(Path(options.file))
    if options.solver is None:
        work = solutions_of(models, Path(options.solutions or options.file))
    else:
        work = {model: [] for model in models}
    if options.solver is None and options.solutions is None and not any(work.values()):
        raise InputError(f"{options.file} holds no solution files: give --solutions or --solver")
    settings, done = _settings(options), {}
    with monitoring(options, ending_signals()) as monitor:
        monitor.show(f"0 of {len(work):,}")
        for model, found in _audited(work, settings, jobs, monitor):
            done[model] = found
            _tell(found, f"{len(done):,} of {len(work):,}", monitor, options.verbose)
    rows = [row for model in models for row in done[model]]
    if options.json:
        print_json(as_json(rows))
    else:
        print(as_csv(rows) if options.csv else as_table(rows) + "\n", end="")
    findings = {row.finding for row in rows} - {"optimal"}
    return YES if not findings else UNDECIDED if findings == {"undecided"} else NO


def _settings(options: Namespace) -> Settings:
    settings = Settings(
        command=None if options.solver is None else Command(options.solver),
        optima=None if options.optima is None else Path(options.optima),
        seconds=seconds_allowed(inputs.number(options.time_limit, "--time-limit")),
        tolerance=checked_tolerance(inputs.number(options.tolerance, "--tolerance")),
        scope="local" if options.local else "global",
        duals=options.duals,
    )
    if settings.optima is not None:
        try:
            settings.optima.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise FileError(f"cannot make the folder {options.optima}: {error.strerror}") from None
    return settings


def _tell(rows: list[Row], count: str, monitor: Monitor, is_verbose: bool) -> None:
    for row in rows:
        for warning in row.warnings:
            monitor.clear()
            source = "" if row.file in warning else f"{row.file}: "
            print(printable(f"dpexact: warning: {source}{warning}"), file=sys.stderr)
        line = printable(f"{count}: {row.file}, {outcome(row)}")
        if is_verbose:
            print(line, file=sys.stderr)
        monitor.show(line)


def _audited(
    work: Work, settings: Settings, jobs: int, monitor: Monitor
) -> Iterator[tuple[Path, list[Row]]]:
    """Each model with its rows, as they are finished."""
    waiting = list(work)
    if jobs > 1:
        waiting = list((yield from _in_processes(work, settings, jobs, monitor)))
    for model in waiting:
        if jobs == 1 or monitor.interrupted:
            yield model, rows_of(model, work[model], settings, lambda: monitor.interrupted)
            continue
        # A worker that dies, as for lack of memory, takes its pool along. So each model that was
        # lost gets a pool of its own.
        lost = yield from _in_processes({model: work[model]}, settings, 1, monitor)
        if lost:
            yield model, [Row(model.name, None, *failure(lost[model]))]


def _in_processes(
    work: Work, settings: Settings, jobs: int, monitor: Monitor
) -> Generator[tuple[Path, list[Row]], None, dict[Path, BaseException]]:
    """As `_audited`. It returns the models that were lost, each with its error."""
    context, lost = get_context("spawn"), {}  # forking would copy HiGHS's threads' locks
    flag = context.RawValue("b", 0)  # an Event has a lock, which a dead worker could be holding
    monitor.on_interrupt = stop = partial(setattr, flag, "value", 1)
    with ProcessPoolExecutor(min(jobs, len(work)), context, _start_worker, (flag,)) as pool:
        try:
            if monitor.interrupted:
                stop()
            futures = {pool.submit(_in_worker, *each, settings): each[0] for each in work.items()}
            for future in as_completed(futures):
                if (error := future.exception()) is None:
                    yield futures[future], future.result()
                else:
                    lost[futures[future]] = error
        finally:
            monitor.on_interrupt = None
            stop()
    return lost


def _start_worker(stop: Any) -> None:
    global _stop
    _stop = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _in_worker(model: Path, solutions: list[Path], settings: Settings) -> list[Row]:
    """`rows_of`, in a worker process.

    A broken pool ends its workers by a signal. That is turned into an exception here, so that the
    solver's command is ended before the worker exits.
    """
    endings = set(ending_signals()) - {signal.SIGINT}
    try:
        for each in endings:
            signal.signal(each, signal.default_int_handler)
        return rows_of(model, solutions, settings, lambda: bool(_stop.value))
    except KeyboardInterrupt:
        os._exit(1)  # the pool would catch SystemExit, and keep the worker
    finally:
        for each in endings:
            signal.signal(each, signal.SIG_DFL)
