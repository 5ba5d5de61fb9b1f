"""The file that is being read, for errors and warnings about its content."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..errors import InputError, ParseError, placed, warn
from ..files import PathLike

_SOURCE: ContextVar[str | None] = ContextVar("source", default=None)


@contextmanager
def reading(path: PathLike) -> Iterator[None]:
    """Name the file in any error or warning about its content."""
    before = _SOURCE.set(str(path))
    try:
        yield
    except ParseError as error:
        raise type(error)(error.reason, error.line, error.column, str(path)) from None
    except InputError as error:
        raise ParseError(str(error), source=str(path)) from None
    finally:
        _SOURCE.reset(before)


def with_place(error: InputError, line: int | None, column: int | None = None) -> ParseError:
    """The error at this place, unless it already has one. A LimitError stays a LimitError."""
    if not isinstance(error, ParseError):
        return ParseError(str(error), line, column)
    return error if error.line is not None else type(error)(error.reason, line, column)


def warn_at(line: int | None, reason: str) -> None:
    """Warn at once about a line of the file that is being read."""
    warn(placed(reason, line, source=_SOURCE.get()))


class Doubts:
    """Warnings that wait until a reading has succeeded, so that each kind is given once."""

    def __init__(self) -> None:
        self._kinds: dict[str, tuple[str, list[int | None]]] = {}

    def add(self, kind: str, line: int | None, reason: str) -> None:
        self._kinds.setdefault(kind, (reason, []))[1].append(line)

    def warn(self) -> None:
        for reason, (line, *others) in self._kinds.values():
            more = f" (and {len(others):,} more of this kind)" if others else ""
            warn_at(line, reason + more)
