"""One whole search: lemmas at the root, then the subtree with the lowest bound, in turn."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable
from concurrent.futures import Executor
from fractions import Fraction

from ..certificates.claims import Step
from ..model.graph import Point
from .bounding.root import RootBounding
from .clock import Clock, Stop
from .facts import NOTHING_PROVED, Bound, Lemma, Subtree, assemble
from .heuristics.incumbent import Improved, Incumbent, Unbounded
from .lp.relaxation import Relaxation
from .system import System
from .tree.frontier import Frontier
from .tree.splitting import Splitter

_NODES_PER_TURN = 1000


class Search:
    """After `run`: the incumbent, a ray if there is one, and a proof of `bound`."""

    def __init__(self, system: System, clock: Clock, starts: Iterable[Point]) -> None:
        self.system, self.clock = system, clock
        self.incumbent = Incumbent(system)
        for point in starts:
            self.incumbent.offer(point)
        self.unbounded: Unbounded | None = None
        self._lemmas: list[Lemma] = []
        self._root = Subtree((), NOTHING_PROVED)
        self._frontier = Frontier([self._root])

    @property
    def bound(self) -> Bound:
        """It equals the incumbent's value once that is optimal, +inf included."""
        return min(self._frontier.bound, self.incumbent.value)

    def steps(self) -> list[Step]:
        return assemble([*self._lemmas, self._root])

    def run(self, executor: Executor | None = None) -> Search:
        self.clock.glimpse = self._glimpse
        try:
            with contextlib.suppress(Stop, Improved):
                with self.clock.grace():
                    self.clock.tick()
                splitter = Splitter(Relaxation(self.system, self.clock), self.incumbent)
                RootBounding(splitter, self._root, self._lemmas).run()
                if executor is not None:
                    from .tree.workers import spread

                    spread(splitter, self._frontier, executor)
                while self._frontier:
                    self.clock.tick()
                    subtree = self._frontier.take()
                    self._frontier.replace([subtree], splitter.explore(subtree, _NODES_PER_TURN))
        except Unbounded as found:
            self.unbounded = found
        return self

    def _glimpse(self) -> tuple[Fraction | None, Fraction | None]:
        value, bound = (
            self.system.sign * each if isinstance(each, Fraction) else None
            for each in (self.incumbent.value, self.bound)
        )
        return value, bound
