"""VNN-LIB properties: assertions in SMT-LIB's syntax on a network's inputs and outputs.

Version 1 calls them X_i and Y_j. Version 2 declares tensors, and is read for one network.
The `vnnlib` package will not do: 0.0.1 rounds numbers to floats, and 1.0 reads only VNN-LIB 2.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import chain, islice

from ...collector import collector_paused
from ...files import PathLike, read_text
from ..sources import reading
from .assertions import Comparison, Formula, Junction
from .syntax import Text
from .version1 import Property, read_version1
from .version2 import Declaration, Query, read_version2

__all__ = ["Comparison", "Declaration", "Formula", "Junction", "Property", "Query", "read_property"]

MAX_PROPERTY_BYTES = 32 * 2**20


def read_property(path: PathLike, step: Callable[[], object] = lambda: None) -> Property | Query:
    """A Property for version 1, or a Query for 2. `step` is called often, and may raise to stop."""
    text = Text(read_text(path, MAX_PROPERTY_BYTES), step)
    with reading(path), collector_paused():
        commands = text.items()
        first = list(islice(commands, 1))
        words = [part.text for command in first for part in command.parts[:1]]
        read = (
            read_version2 if words in (["vnnlib-version"], ["declare-network"]) else read_version1
        )
        return read(text, chain(first, commands))
