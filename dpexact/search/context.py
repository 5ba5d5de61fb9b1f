"""What every part of one search shares."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import NamedTuple

from .clock import Clock
from .incumbent import Incumbent
from .system import System


class Options(NamedTuple):
    """A cautious search leaves out the rules that allow for rounding where others compute it."""

    executor: Executor | None = None
    is_cautious: bool = False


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
