"""The `dpexact` command."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Sequence

from ..errors import Error, SearchError
from .arguments import parse_arguments
from .output import BAD_INPUT, UNDECIDED, warnings_as_lines


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, by default the one in `sys.argv`, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    options = parse_arguments(sys.argv[1:] if arguments is None else arguments)
    options.began = time.monotonic()
    try:
        from . import commands, inputs

        inputs.attach_standard_input(options)
        with warnings_as_lines():
            code: int = getattr(commands, f"run_{options.command}")(options)
        sys.stdout.flush()
    except Error as error:
        return _fail(str(error), UNDECIDED if isinstance(error, SearchError) else BAD_INPUT)
    except MemoryError:
        return _fail("out of memory", UNDECIDED)
    except KeyboardInterrupt:
        return _fail("interrupted", UNDECIDED)
    except BrokenPipeError:
        # The reader has gone; stop Python from complaining as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return code


def _fail(message: str, code: int) -> int:
    print(f"dpexact: {message}", file=sys.stderr)
    return code
