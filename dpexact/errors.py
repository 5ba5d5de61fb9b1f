"""Every error and warning the package raises on purpose."""

from __future__ import annotations

import sys
import warnings
from typing import Any


class Error(Exception):
    """The base of every dpexact error."""


class InputError(Error, ValueError):
    """A model, point or argument that cannot be used."""


class ParseError(InputError):
    """Text or a file that cannot be read.

    `reason` says why, and `source`, `line` and `column` where, as far as is known. They count
    from 1.
    """

    def __init__(
        self,
        reason: str,
        line: int | None = None,
        column: int | None = None,
        source: str | None = None,
    ) -> None:
        super().__init__(reason, line, column, source)
        self.reason, self.line, self.column, self.source = reason, line, column, source

    def __str__(self) -> str:
        return placed(self.reason, self.line, self.column, self.source)


class LimitError(ParseError):
    """Input past one of the stated limits."""


class FileError(Error, OSError):
    """A file that cannot be opened or written."""


class InvalidCertificate(Error):
    """The checker does not accept a certificate."""


class MalformedCertificate(InvalidCertificate):
    """What was given is not a certificate in a known format."""


class MissingDependency(Error, ImportError):
    """An optional package is needed; the message gives the install command."""


class SearchError(Error):
    """The search failed to produce an answer that the checker accepts."""


class SolverFailure(Error, AssertionError):
    """A solver under test gave a wrong answer. `audit` is None if it gave none at all.

    Where `check_solver` shrank a listed `problem`, `reduction` holds the smaller one.
    """

    reduction: Any = None

    def __init__(self, message: str, problem: Any, audit: Any = None) -> None:
        super().__init__(message, problem, audit)
        self.problem, self.audit = problem, audit

    def __str__(self) -> str:
        return str(self.args[0])


class FloatWarning(UserWarning):
    """A float in an expression is not the decimal it looks like."""


class InputWarning(UserWarning):
    """An input was read, but its author or another tool may take it to mean something else."""


class SearchWarning(RuntimeWarning):
    """A worker failed, or the checker refused a proof, and the work was done again another way."""


def placed(
    reason: str, line: int | None = None, column: int | None = None, source: str | None = None
) -> str:
    """The reason, after as much of its place as is known."""
    place = [source] if source else []
    if line is not None:
        place.append(f"line {line}")
    if column is not None:
        place.append(f"column {column}")
    return f"{', '.join(place)}: {reason}" if place else reason


def warn(message: str, category: type[Warning] = InputWarning) -> None:
    """Warn at the nearest line outside this package, which is the one that the user can change."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
