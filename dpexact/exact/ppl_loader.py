"""The only import of pplpy, made so that the process keeps its signal handlers and its rounding.

pplpy loads cysignals, which installs handlers in two ways: through `signal.signal`, which fails
off the main thread, and through the C library. The first is skipped and the second is undone.
pplpy 0.9 also leaves the processor rounding upwards, which would change every float computed
afterwards. The exact polyhedra used here do not need that mode.
"""

from __future__ import annotations

import ctypes
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from ..errors import MissingDependency

_TAKEN_OVER = ("HUP", "INT", "QUIT", "ILL", "ABRT", "FPE", "BUS", "SEGV", "ALRM", "TERM")
_SIGACTION_BYTES = 512  # more than struct sigaction takes on any platform
_lock = threading.Lock()


@cache
def load_ppl() -> Any:
    if sys.platform == "win32":
        raise MissingDependency("vertices and facets need pplpy, which does not run on Windows")
    try:
        with _lock, _handlers_kept(), _rounding_kept():
            import ppl
    except ImportError as error:
        raise MissingDependency("vertices and facets need pplpy: pip install pplpy") from error
    return ppl


@contextmanager
def _rounding_kept() -> Iterator[None]:
    library = ctypes.CDLL(None)
    mode = library.fegetround()
    try:
        yield
    finally:
        library.fesetround(mode)


@contextmanager
def _handlers_kept() -> Iterator[None]:
    sigaction = ctypes.CDLL(None).sigaction
    numbers = [int(getattr(signal, f"SIG{name}")) for name in _TAKEN_OVER]
    saved = {number: ctypes.create_string_buffer(_SIGACTION_BYTES) for number in numbers}
    for number, action in saved.items():
        sigaction(number, None, action)
    install, importer = signal.signal, threading.get_ident()

    def skip_for_the_importer(number: Any, handler: Any) -> Any:
        if threading.get_ident() == importer:
            return signal.getsignal(number)
        return install(number, handler)

    signal.signal = skip_for_the_importer  # type: ignore[assignment]
    try:
        yield
    finally:
        signal.signal = install
        for number, action in saved.items():
            sigaction(number, action, None)
