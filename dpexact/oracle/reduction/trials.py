"""One run of the solver under test on one problem, and what is wrong with its answer."""

from __future__ import annotations

import math
import tempfile
import time
import warnings
from collections.abc import Callable, Hashable
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from ...certificates.results import Status
from ...errors import InputWarning
from ...files import PathLike
from ...formats.problems import read, write
from ...formats.solutions import Report
from ...model.problem import Problem
from ...queries.solving import solve_from
from ...search.clock import Clock
from ..auditing import audit_report
from ..findings import Audit
from ..programs import Command, Crash, NoAnswer
from ..reports import as_report

_LEAST_PATIENCE = 10.0  # seconds before a run on a smaller problem is taken to hang
_PATIENCE = 10  # or so many times the first run

# The problem as the solver saw it, and its answer.
Solver = Callable[[Problem, Clock], tuple[Problem, Report]]


class Outcome(NamedTuple):
    problem: Problem
    audit: Audit | None
    crash: str | None = None

    @property
    def fault(self) -> Hashable:
        """What a smaller problem must have in common with this one."""
        if (audit := self.audit) is None:
            return self.crash
        truth = tuple(audit.solution.status is s for s in (Status.INFEASIBLE, Status.UNBOUNDED))
        kind = bool(audit.within_gap), audit.borderline, audit.leak is not None
        return audit.finding, audit.status, truth, audit.value_is_right, kind


def outcome_of(solver: Solver, problem: Problem, tolerance: Fraction, clock: Clock) -> Outcome:
    try:
        seen, report = solver(problem, clock)
    except Crash as crash:
        if crash.cause is None:  # a bare exit status is as likely to come from a mistyped command
            raise
        return Outcome(problem, None, crash.cause)
    return Outcome(seen, audit_report(seen, report, tolerance, clock))


def function_solver(function: Callable[[Problem], object]) -> Solver:
    def solver(problem: Problem, _: Clock) -> tuple[Problem, Report]:
        try:
            answer = function(problem)
        except Exception as error:
            raise Crash(repr(error), f"the solver raised {error!r}") from error
        return problem, as_report(problem, answer, None, "optimal", "exact")

    return solver


def screened(solver: Solver, listed: Problem, status: Status) -> Solver:
    """The solver, spared each smaller problem that is not proved to have the listed one's status.

    One that was written for bounded problems may never return from an unbounded one.
    """
    wanted = Status.OPTIMAL if status is Status.UNDECIDED else status

    def on_its_kind(problem: Problem, clock: Clock) -> tuple[Problem, Report]:
        if problem is not listed and solve_from(problem, [], clock).status is not wanted:
            raise NoAnswer("the problem is of another kind")
        return solver(problem, clock)

    return on_its_kind


class ProgramSolver:
    """A command as the solver. Each problem is written to a file with this suffix.

    `source` is the first problem and its own file, which the command gets as it is.
    """

    def __init__(self, command: Command, suffix: str, source: tuple[Problem, PathLike]) -> None:
        self._command, self._suffix, self._source = command, suffix, source
        self._seconds = math.inf

    def __call__(self, problem: Problem, clock: Clock) -> tuple[Problem, Report]:
        if problem is self._source[0]:
            return self._answered(problem, self._source[1], clock)
        with tempfile.TemporaryDirectory(prefix="dpexact-") as folder, warnings.catch_warnings():
            # The file is read back, so what it rounds is rounded for the audit too.
            warnings.simplefilter("ignore", InputWarning)
            write(problem, path := Path(folder, f"problem{self._suffix}"))
            return self._answered(read(path), path, clock)

    def _answered(self, problem: Problem, path: PathLike, clock: Clock) -> tuple[Problem, Report]:
        began = time.monotonic()
        try:
            with self._command.answer(path, self._seconds, clock.tick) as written:
                return problem, as_report(problem, written, None, "optimal", "exact")
        finally:
            if self._seconds == math.inf:
                self._seconds = max(_LEAST_PATIENCE, _PATIENCE * (time.monotonic() - began))
