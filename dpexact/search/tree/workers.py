"""Subtrees spread over an Executor.

A worker is trusted no more than HiGHS is. Its points are evaluated again, its steps go to the
checker, and a subtree whose worker fails goes back to the frontier, to be searched at home if
the workers keep failing.
"""

from __future__ import annotations

import contextlib
import math
import os
import time
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from ...certificates.claims import Step
from ...model.graph import Point
from ...model.points import as_point
from ..bounding.sharpness import Sharpness
from ..clock import Clock
from ..facts import Combination, Entry, Fact, Scope, Subtree
from ..heuristics.incumbent import Incumbent
from ..lp.relaxation import Relaxation
from ..lp.safe_bounds import Box
from ..system import System
from .frontier import Frontier
from .splitting import Splitter

_NODES_PER_TASK = 500
_SECONDS_PER_TASK = 1.0  # a worker starts no further node after this
_LARGEST_BATCH = 64
_PATIENCE = 20.0  # seconds without any reply, after which the workers are given up

Path = list[tuple[int, int]]  # each split as the maximum's column and the case taken


class Unfinished(NamedTuple):
    path: Path
    fallback: Combination


@dataclass
class Task:
    system: System
    cuts: list[Fact]
    box: Box
    sharpness: Sharpness | None
    best: Point | None
    subtrees: list[Unfinished]
    seconds: float


@dataclass
class Reply:
    proofs: list[list[Step | Unfinished]]
    best: Point | None
    nodes: int


def work(task: Task) -> Reply:
    """What a worker runs. An unbounded problem raises here, and is found again at home."""
    clock, system = Clock(task.seconds), task.system
    relaxation, incumbent = Relaxation(system, clock), Incumbent(system)
    relaxation.add(task.cuts)
    relaxation.box = task.box
    if task.best is not None:
        incumbent.offer(task.best)
    splitter = Splitter(relaxation, incumbent)
    splitter.sharpness = task.sharpness
    subtrees = [Subtree(_scope(system, path), fallback) for path, fallback in task.subtrees]
    until = clock.elapsed() + _SECONDS_PER_TASK
    for subtree in subtrees:
        splitter.explore(subtree, _NODES_PER_TASK - clock.nodes, until)
    return Reply([_flattened(system, each) for each in subtrees], incumbent.point, clock.nodes)


def spread(splitter: Splitter, frontier: Frontier, executor: Executor) -> None:
    """Work off the frontier with the executor. Whatever is left on return is the caller's."""
    workers = _worker_count(executor)
    while 0 < len(frontier) < workers:
        splitter.clock.tick()
        subtree = frontier.take()
        frontier.replace([subtree], splitter.explore(subtree, 2))
    dispatch = _Dispatch(splitter, frontier, executor, workers)
    try:
        dispatch.run()
    finally:
        for future, subtrees in dispatch.running.items():
            with contextlib.suppress(Exception):
                future.cancel()
            frontier.replace(subtrees, subtrees)


class _Dispatch:
    def __init__(
        self, splitter: Splitter, frontier: Frontier, executor: Executor, workers: int
    ) -> None:
        self.splitter, self.frontier, self.executor = splitter, frontier, executor
        self.workers = workers
        self.running: dict[Future[Reply], list[Subtree]] = {}
        self.failures = 0

    def run(self) -> None:
        clock, heard = self.splitter.clock, time.monotonic()
        while (self.frontier or self.running) and self.failures < 3:
            while self.frontier and len(self.running) <= self.workers and clock.remaining():
                if not self._submit():
                    return
            with clock.grace(2 if self.running else 0):
                clock.tick()
            for future in wait(self.running, 0.05, FIRST_COMPLETED).done:
                heard = time.monotonic()
                self._collect(future)
            if time.monotonic() - heard > _PATIENCE:
                return

    def _submit(self) -> bool:
        splitter, relaxation = self.splitter, self.splitter.relaxation
        size = min(_LARGEST_BATCH, math.ceil(len(self.frontier) / self.workers))
        subtrees = [self.frontier.take() for _ in range(size)]
        task = Task(
            splitter.system,
            relaxation.derived,
            relaxation.box,
            splitter.sharpness,
            splitter.incumbent.point,
            [Unfinished(_path(splitter.system, each.scope), each.fallback) for each in subtrees],
            splitter.clock.remaining(),
        )
        try:
            self.running[self.executor.submit(work, task)] = subtrees
        except Exception:  # a broken or closed executor
            self.frontier.replace(subtrees, subtrees)
            return False
        return True

    def _collect(self, future: Future[Reply]) -> None:
        subtrees, system = self.running.pop(future), self.splitter.system
        try:
            reply = future.result()
            pairs = zip(subtrees, reply.proofs, strict=True)
            proofs = [[_entry(system, entry) for entry in proof] for _, proof in pairs]
            best = None if reply.best is None else as_point(system.graph.variables, reply.best)
            self.splitter.clock.nodes += int(reply.nodes)
        except Exception:  # a lost worker, or a reply that is not one
            self.failures += 1
            self.frontier.replace(subtrees, subtrees)
            return
        self.failures += all(isinstance(entry, Subtree) for proof in proofs for entry in proof)
        for subtree, proof in zip(subtrees, proofs, strict=True):
            subtree.entries = proof
            self.frontier.replace([subtree], (each for each in proof if isinstance(each, Subtree)))
        if best is not None and best != self.splitter.incumbent.point:
            self.splitter.incumbent.offer(best)


def _worker_count(executor: Any) -> int:
    """Executor has no way to ask, so try what the standard pools and Dask offer."""
    with contextlib.suppress(Exception):
        return max(2, int(executor._max_workers))
    with contextlib.suppress(Exception):
        return max(2, int(sum(executor._client.nthreads().values())))
    return max(2, os.cpu_count() or 2)


def _path(system: System, scope: Scope) -> Path:
    return [(case.limits, system.term_at(case.limits).case_numbers[case.mirror]) for case in scope]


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
            flat.append(Unfinished(_path(system, entry.scope), entry.fallback))
    return flat


def _entry(system: System, entry: Any) -> Entry:
    """A worker's entry, in a shape that is safe to handle. Its truth is for the checker."""
    if isinstance(entry, dict) and isinstance(entry.get("combine", {}), dict):
        return entry
    path, (bound, multipliers, divisor) = entry
    splittable = {term.column for term in system.choices}
    if any(column not in splittable for column, _ in path):
        raise ValueError("the path splits what is not a choice")
    exact = {str(name): int(multiplier) for name, multiplier in multipliers.items()}
    bound = bound if abs(bound) == math.inf else Fraction(bound)
    return Subtree(_scope(system, path), Combination(bound, exact, int(divisor)))
