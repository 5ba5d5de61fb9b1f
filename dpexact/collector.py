"""Python's cycle collector, held off while many small objects without cycles are made."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """It would walk the whole heap again and again: a fifth of the time on a large LP.

    Only a caller that finds it on turns it off, and that caller turns it on again. So however
    threads interleave, the last change is one that turns it on.
    """
    if not gc.isenabled():
        yield
        return
    try:
        gc.disable()
        yield
    finally:
        gc.enable()
