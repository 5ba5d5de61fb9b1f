"""A solver that is another program: a command, which is split into words and run with no shell."""

from __future__ import annotations

import math
import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from ..errors import Error, InputError, warn
from ..files import PathLike
from ..rationals import brief

_PLACEHOLDER = re.compile(r"\{(problem|solution)\}")
_SHELL_SYNTAX = re.compile(r"""[$`;&|<>'"\n]""")
_POLL = 0.05  # seconds between two looks at the clock
_LONGEST_REASON = 200


class NoAnswer(Error):
    """The solver ended without an answer."""


class Crash(NoAnswer):
    """It ended with an error. `cause` is the same each time that it fails in the same way."""

    def __init__(self, message: str, cause: str | None = None) -> None:
        super().__init__(message)
        self.cause = cause


class Timeout(NoAnswer):
    """It was still running when its time was up."""


class Command:
    """Such as "cbc {problem} solve solution {solution}". Without {solution}, what it prints."""

    def __init__(self, text: str) -> None:
        try:
            self.words = shlex.split(text, posix=os.name != "nt")
        except ValueError as error:
            raise InputError(f"the solver's command cannot be split into words: {error}") from None
        if not any("{problem}" in word for word in self.words[1:]):
            example = '"glpsol --lp {problem} -w {solution}"'
            raise InputError(f"the solver's command needs {{problem}}, as in {example}")
        if shutil.which(self.words[0]) is None:
            raise InputError(f"cannot run {brief(self.words[0])}: there is no such program")
        self._prints_its_answer = not any("{solution}" in word for word in self.words)

    @contextmanager
    def answer(
        self, model: PathLike, seconds: float = math.inf, tick: Callable[[], object] = lambda: None
    ) -> Iterator[Path]:
        """The file that the solver writes. `tick` is called while it runs, and may raise.

        An exit status alone is no failure, since some solvers use it to say "infeasible".
        """
        with tempfile.TemporaryDirectory(prefix="dpexact-") as folder:
            solution, log = Path(folder, "answer.sol"), Path(folder, "log")
            # A whole path, so that a name which starts with - is not taken for an option.
            paths = {"problem": os.path.abspath(model), "solution": str(solution)}
            words = [_filled(each, paths) for each in self.words]
            printed = solution if self._prints_its_answer else log
            with printed.open("ab") as output, log.open("ab") as errors:
                status = _run(words, output, errors, seconds, tick)
            if status < 0:
                name = signal.strsignal(-status) or "unknown"
                cause = f"the solver was ended by signal {-status} ({name})"
                raise Crash(cause + _last_words(log), cause)
            if not solution.is_file() or not solution.stat().st_size:
                if status:
                    raise Crash(f"the solver ended with exit status {status}{_last_words(log)}")
                raise NoAnswer(f"the solver wrote no solution{_last_words(log)}")
            if status:
                warn(f"the solver ended with exit status {status}; what it wrote is graded")
            try:
                yield solution
            except InputError as error:  # the temporary path would mean nothing to the user
                raise InputError(str(error).replace(str(solution), "the solver's file")) from None


def _filled(word: str, paths: dict[str, str]) -> str:
    """A word with spaces in it is a script, as after `sh -c`, where a name could become code."""

    def path_for(match: re.Match[str]) -> str:
        if " " in word and (found := _SHELL_SYNTAX.search(paths[match[1]])):
            raise InputError(
                f"a path with {found[0]!r} in it is not put into the script {brief(word)}: "
                f"make {match[0]} a word of its own"
            )
        return paths[match[1]]

    return _PLACEHOLDER.sub(path_for, word)


def _run(
    words: list[str],
    output: IO[bytes],
    errors: IO[bytes],
    seconds: float,
    tick: Callable[[], object],
) -> int:
    deadline = time.monotonic() + seconds
    try:
        process = subprocess.Popen(
            words, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, start_new_session=True
        )
    except OSError as error:
        raise Crash(f"cannot run {brief(words[0])}: {error.strerror}") from None
    try:
        while True:
            with suppress(subprocess.TimeoutExpired):
                return process.wait(_POLL)
            tick()
            if time.monotonic() >= deadline:
                raise Timeout(f"the solver was stopped after {seconds:.3g} s")
    finally:
        if hasattr(os, "killpg"):  # a script's children end with it, however it ends
            with suppress(ProcessLookupError, PermissionError):  # macOS raises the second
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()


def _last_words(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 10 * _LONGEST_REASON))
        lines = file.read().decode(errors="replace").strip().splitlines()
    return f", after {lines[-1].strip()[:_LONGEST_REASON]!r}" if lines else ""
