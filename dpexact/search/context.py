"""What every part of one search shares."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from .clock import Clock
from .incumbent import Incumbent
from .system import System


class Options(NamedTuple):
    """A cautious search, run after a refused proof, leaves out the rules with `trusts_floats`.

    A search that gives up on its proof calls `check_bound` on itself, to have the bound so far
    checked, and then spends the time that is left on better points.
    """

    executor: Executor | None = None
    is_cautious: bool = False
    check_bound: Callable[[Any], None] = lambda _: None


@dataclass(frozen=True)
class Context:
    incumbent: Incumbent
    clock: Clock
    options: Options = Options()

    @property
    def system(self) -> System:
        return self.incumbent.system

    def about(self, incumbent: Incumbent) -> Context:
        """For a search of another system, as a part of this one."""
        return replace(self, incumbent=incumbent)
