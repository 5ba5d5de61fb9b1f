"""One whole search: lemmas at the root, then the subtree with the lowest bound, in turn."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable
from concurrent.futures import Executor
from fractions import Fraction

from ..certificates.claims import Step
from ..model.graph import Point
from .clock import GRACE, Clock, Stop
from .facts import NOTHING_PROVED, Bound, Frontier, Lemma, Subtree, assemble
from .incumbent import Improved, Incumbent, Unbounded
from .lemmas import dominations, forced_cases, term_bounds, variable_bounds
from .relaxation import SMALL, Relaxation
from .system import System
from .tree import FEW_LEAVES, Explorer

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
                explorer = Explorer(Relaxation(self.system, self.clock), self.incumbent)
                self._prepare(explorer)
                if executor is not None:
                    from .parallel import spread

                    spread(explorer, self._frontier, executor)
                while self._frontier:
                    self.clock.tick()
                    subtree = self._frontier.take()
                    self._frontier.replace([subtree], explorer.explore(subtree, _NODES_PER_TURN))
        except Unbounded as found:
            self.unbounded = found
        return self

    def _glimpse(self) -> tuple[Fraction | None, Fraction | None]:
        value, bound = (
            self.system.sign * each if isinstance(each, Fraction) else None
            for each in (self.incumbent.value, self.bound)
        )
        return value, bound

    def _prepare(self, explorer: Explorer) -> None:
        system, relaxation = self.system, explorer.relaxation
        many = system.leaf_bits > FEW_LEAVES
        cuts_pay = many and len(system.choices) > 1
        self._adopt(relaxation, forced_cases(system))
        if many or (system.choices and (system.size > SMALL or self.clock.can_stop)):
            self._lemmas += variable_bounds(relaxation, by_lp=False)
            with contextlib.suppress(Stop), self.clock.shifted(GRACE):
                self._bound_terms(relaxation)
        if cuts_pay:
            self._adopt(relaxation, dominations(system))
        if not many:
            return
        floats = explorer.descent.floats
        explorer.descent.start_from(floats.of_point(self.incumbent.point or ()))
        if cuts_pay and not self._root_closes(explorer):
            self._adopt(relaxation, explorer.secants(()))

    def _bound_terms(self, relaxation: Relaxation) -> None:
        pushed_up = {term.column for term in self.system.choices}
        for lemma in term_bounds(relaxation):
            self._lemmas.append(lemma)
            if lemma.fact.limits in pushed_up:
                relaxation.add([lemma.fact])
            self.clock.tick()
        self._root.improve(relaxation.box.bound(self.system.objective))

    def _root_closes(self, explorer: Explorer) -> bool:
        relaxation = explorer.relaxation
        relaxation.enter(())
        estimate = relaxation.estimate(self.system.objective)
        if estimate.status == "optimal" and estimate.value < self.incumbent.target:
            explorer.descent.start_from(estimate.vector)
        return estimate.value >= self.incumbent.target

    def _adopt(self, relaxation: Relaxation, lemmas: Iterable[Lemma]) -> None:
        adopted = []
        for lemma in lemmas:
            self._lemmas.append(lemma)
            adopted.append(lemma.fact)
        relaxation.enter(())
        relaxation.add(adopted)
