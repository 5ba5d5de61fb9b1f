"""Whether a name that stands only among a file's bounds looks like a slip for another."""

from __future__ import annotations

import difflib
from collections.abc import Collection

_MOST_PAIRS = 200_000  # of names, that are compared for one file


def resembles_one_of(name: str, others: Collection[str], strangers: int) -> bool:
    """`strangers` counts the names that have been asked about."""
    compared = others if strangers * len(others) <= _MOST_PAIRS else ()
    return bool(difflib.get_close_matches(name.lower(), [*map(str.lower, compared)], 1, 0.85))
