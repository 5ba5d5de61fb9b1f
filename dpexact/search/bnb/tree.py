"""The tree that splits one maximum at a time: lemmas at the root, then subtree after subtree."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ...certificates.claims import Step
from ..clock import Clock, Stop
from ..facts import NOTHING_PROVED, Combination, Entry, Fact, Lemma, Scope, Subtree, assemble
from ..frontier import Frontier
from ..incumbent import Incumbent
from ..lp.relaxation import Relaxation
from ..lp.safe_bounds import Box
from ..system import System
from ..workers import exact_bound
from .nodes import Splitter
from .propagation import term_bounds
from .root import RootBounding
from .sharpness import Sharpness

Path = list[tuple[int, int]]  # each split as the maximum's column and the case taken


class Unfinished(NamedTuple):
    path: Path
    fallback: Combination


class BranchAndCut:
    def __init__(self, clock: Clock, incumbent: Incumbent) -> None:
        self.system, self.clock, self.incumbent = incumbent.system, clock, incumbent
        self.lemmas: list[Lemma] = []
        self._root = Subtree((), NOTHING_PROVED)
        self.frontier = Frontier([self._root])

    @cached_property
    def splitter(self) -> Splitter:
        return Splitter(Relaxation(self.system, self.clock), self.incumbent)

    @cached_property
    def bounding(self) -> RootBounding:
        return RootBounding(self.splitter, self._root, self.lemmas)

    @property
    def effort(self) -> float:
        return self.clock.nodes

    def advance(self, nodes: int) -> None:
        """Search depth first, from the open subtree with the lowest bound."""
        self.clock.tick()
        subtree = self.frontier.take()
        self.frontier.replace([subtree], self.splitter.explore(subtree, nodes))
        if self.frontier and not self.system.nonconvex:
            self._salvage()

    def _salvage(self) -> None:
        """The one LP of a convex problem was stopped: keep the best of what it had seen."""
        relaxation, objective, clock = self.splitter.relaxation, self.system.objective, self.clock
        with suppress(Stop), clock.grace():
            for point in relaxation.points_passed():
                self.incumbent.offer(point)
                clock.tick()
        with suppress(Stop), clock.grace(2):
            box = self.bounding.stated_box()
            for term in self.system.terms:
                clock.tick()
                self.lemmas += term_bounds(relaxation, term)
            self._root.improve(box.bound(objective))
        with suppress(Stop), clock.grace(3):
            for proof in relaxation.bounds_passed(objective):
                self._root.improve(proof)
                clock.tick()

    def steps(self) -> list[Step]:
        return assemble([*self.lemmas, self._root])

    def share(self, nodes: list[Subtree]) -> _Subtrees:
        relaxation = self.splitter.relaxation
        subtrees = [_unfinished(self.system, each) for each in nodes]
        return _Subtrees(relaxation.derived, relaxation.box, self.splitter.sharpness, subtrees)

    def graft(self, nodes: list[Subtree], proofs: list[Any]) -> bool:
        checked = [[_entry(self.system, entry) for entry in proof] for proof in proofs]
        for subtree, proof in zip(nodes, checked, strict=True):
            subtree.entries = proof
            self.frontier.replace([subtree], (each for each in proof if isinstance(each, Subtree)))
        return not all(isinstance(entry, Subtree) for proof in checked for entry in proof)


@dataclass
class _Subtrees:
    """Work for another process."""

    cuts: list[Fact]
    box: Box
    sharpness: Sharpness | None
    subtrees: list[Unfinished]

    def __call__(self, clock: Clock, incumbent: Incumbent, nodes: int, until: float) -> list[Any]:
        system = incumbent.system
        relaxation = Relaxation(system, clock)
        relaxation.add(self.cuts)
        relaxation.box = self.box
        splitter = Splitter(relaxation, incumbent)
        splitter.sharpness = self.sharpness
        subtrees = [Subtree(_scope(system, path), fallback) for path, fallback in self.subtrees]
        until += clock.elapsed()
        for subtree in subtrees:
            splitter.explore(subtree, nodes - clock.nodes, until)
        return [_flattened(system, each) for each in subtrees]


def _unfinished(system: System, subtree: Subtree) -> Unfinished:
    path = [(c.limits, system.term_at(c.limits).case_numbers[c.mirror]) for c in subtree.scope]
    return Unfinished(path, subtree.fallback)


def _scope(system: System, path: Path) -> Scope:
    return tuple(system.term_at(column).cases[case] for column, case in path)


def _flattened(system: System, root: Subtree) -> list[Step | Unfinished]:
    flat: list[Step | Unfinished] = []
    stack: list[Entry] = [root]
    while stack:
        entry = stack.pop()
        if isinstance(entry, dict):
            flat.append(entry)
        elif isinstance(entry, Subtree) and entry.entries is not None:
            stack += reversed(entry.entries)
        elif isinstance(entry, Subtree):
            flat.append(_unfinished(system, entry))
    return flat


def _entry(system: System, entry: Any) -> Entry:
    """A worker's entry, in a shape that is safe to handle. Its truth is for the checker."""
    if isinstance(entry, dict) and isinstance(entry.get("combine", {}), dict):
        return entry
    path, (bound, multipliers, divisor) = entry
    splittable = {term.column for term in system.nonconvex}
    if any(column not in splittable for column, _ in path):
        raise ValueError("the path splits what is not a choice")
    exact = {str(name): int(multiplier) for name, multiplier in multipliers.items()}
    return Subtree(_scope(system, path), Combination(exact_bound(bound), exact, int(divisor)))
