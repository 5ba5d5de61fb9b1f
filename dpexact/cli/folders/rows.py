"""One model of a folder, from its file to its rows. Whatever goes wrong there is a row too."""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, Literal

from ...certificates.certificate import Certificate
from ...certificates.results import Solution, Status, solution_from
from ...errors import Error, FileError, InputError, InvalidCertificate, warn
from ...formats.problems import read
from ...formats.solutions import read_solution
from ...formats.solutions.report import NoSolution
from ...model.graph.comparison import first_difference
from ...model.problem import Problem, graph_of
from ...oracle.auditing import audit
from ...oracle.findings import Audit
from ...oracle.programs import Command, Crash, NoAnswer, Timeout
from ...search.clock import Stop
from ..output import audit_fields
from .matching import PROOF_SUFFIX

_SETTLED = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
_FAILURES = (
    (Timeout, "timed_out"),
    (Crash, "crashed"),
    (NoAnswer, "missing"),
    (InputError, "unreadable"),
    (FileError, "unreadable"),
)


@dataclass(frozen=True)
class Settings:
    command: Command | None
    optima: Path | None
    seconds: float  # for the solver, and again for each audit
    tolerance: Fraction
    scope: Literal["global", "local"]
    duals: bool


@dataclass
class Row:
    """`finding` is an audit's, or says why there was none. `fields` are those of `audit --json`."""

    file: str
    solution: str | None
    finding: str
    note: str = ""
    fields: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def rows_of(
    model: Path, solutions: list[Path], settings: Settings, is_stopped: Callable[[], bool]
) -> list[Row]:
    """One for each solution file, or for the run of the solver."""
    if not solutions and settings.command is None:
        return [Row(model.name, None, "missing", "no solution file has its name")]
    job, rows = _Job(model, settings, is_stopped), []
    for path in solutions or (None,):
        row = Row(model.name, None if path is None else path.name, "undecided", "interrupted")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                job.fill(row, path)
            except Exception as error:
                if not (isinstance(error, Stop) and is_stopped()):
                    row.finding, row.note = failure(error)
        row.warnings = list(dict.fromkeys(str(each.message) for each in caught))
        rows.append(row)
    return rows


def failure(error: BaseException) -> tuple[str, str]:
    """The finding and the note for a file that could not be audited."""
    finding = next((name for kind, name in _FAILURES if isinstance(error, kind)), "undecided")
    return finding, str(error) if isinstance(error, Error) else f"dpexact failed: {error!r}"


class _Job:
    """The model is read once, and is solved once or has its stored proof checked once."""

    def __init__(self, model: Path, settings: Settings, is_stopped: Callable[[], bool]) -> None:
        self.model, self.settings, self.is_stopped = model, settings, is_stopped
        self.problem: Problem | None = None
        self.known: Solution | None = None
        self.store = settings.optima and settings.optima / (model.name + PROOF_SUFFIX)

    def fill(self, row: Row, path: Path | None) -> None:
        self._tick()
        if self.problem is None:
            self.problem = read(self.model)
        if path is not None:
            self._grade(row, self.problem, path)
            return
        assert self.settings.command is not None
        began = time.monotonic()
        with self.settings.command.answer(self.model, self.settings.seconds, self._tick) as written:
            row.fields["solver_seconds"] = round(time.monotonic() - began, 3)
            self._grade(row, self.problem, written)

    def _tick(self) -> None:
        if self.is_stopped():
            raise Stop

    def _grade(self, row: Row, problem: Problem, path: Path) -> None:
        try:
            report = read_solution(path, problem.variables, graph=graph_of(problem))
        except NoSolution as error:
            raise NoAnswer(error.reason) from None
        settings = self.settings
        audited = partial(
            audit,
            problem,
            report,
            tolerance=settings.tolerance,
            time_limit=settings.seconds,
            progress=lambda _: self.is_stopped(),
            scope=settings.scope,
            duals=path if settings.duals and not problem.integers else None,
        )
        result = self._against_the_store(problem, audited)
        if result is None:
            result = audited(solution=self.known)
            self._save(result.solution)
        if result.solution.status in _SETTLED:
            self.known = result.solution
        row.finding, row.note = str(result.finding), _note(result)
        row.fields |= audit_fields(result)

    def _against_the_store(self, problem: Problem, audited: Callable[..., Audit]) -> Audit | None:
        """The audit against the proof kept in --optima, if there is one and it is valid."""
        if self.known is not None or self.store is None or not os.path.exists(self.store):
            return None
        try:
            return audited(solution=_stored(problem, self.store))
        except InvalidCertificate as error:
            warn(f"{self.store.name} is not used, and the model is solved again: {error}")
            return None

    def _save(self, solution: Solution) -> None:
        is_new = self.known is None and solution.status in _SETTLED
        if is_new and self.store is not None and solution.certificate is not None:
            try:
                solution.certificate.save(self.store)
            except FileError as error:
                warn(str(error))


def _stored(problem: Problem, path: Path) -> Solution:
    try:
        certificate = Certificate.load(path)
        difference = first_difference(graph_of(problem), graph_of(certificate.problem))
    except (InputError, FileError) as error:
        raise InvalidCertificate(str(error)) from None
    if difference:
        raise InvalidCertificate(f"it is of another problem: they differ in {difference}")
    if (solution := solution_from(problem, certificate)).status not in _SETTLED:
        raise InvalidCertificate("it does not settle the problem")
    return solution


def _note(result: Audit) -> str:
    """What the finding alone does not say."""
    notes = []
    if result.finding == "undecided" and result.statistics is not None:
        notes.append(str(result.statistics.stopped))
    elif result.finding == "wrong_status":
        truth = result.solution.status
        said = {Status.OPTIMAL: "has an optimum", Status.UNDECIDED: "is not"}.get(truth)
        notes.append(f"said to be {result.status.replace('_', ' ')}; it {said or f'is {truth}'}")
    elif result.point is None:
        notes.append(f"{result.status.replace('_', ' ')}, as the solver says")
    if result.status == "unfinished":
        notes.append("the solver claims nothing")
    if result.within_gap:
        notes.append("within the solver's gap")
    if result.leak is not None:
        notes.append(f"leaks through {result.leak}")
    return "; ".join(notes + ["borderline"] * result.borderline)
