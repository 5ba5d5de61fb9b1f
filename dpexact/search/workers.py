"""The open nodes of a tree, spread over an Executor.

A worker is trusted no more than HiGHS is. Its points are evaluated again, its steps go to the
checker, and a node whose worker fails goes back to the frontier, to be searched at home if the
workers keep failing.
"""

from __future__ import annotations

import contextlib
import math
import os
import time
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Generic, Protocol

from ..model.graph import Point
from ..model.points import as_point
from .clock import Clock
from .facts import Bound
from .frontier import Frontier, N
from .incumbent import Improved, Incumbent

_NODES_PER_TASK = 500
_SECONDS_PER_TASK = 1.0  # a worker starts no further node after this
_LARGEST_BATCH = 64
_PATIENCE = 20.0  # seconds without any reply, after which the workers are given up


class Work(Protocol):
    def __call__(self, clock: Clock, incumbent: Incumbent, nodes: int, until: float) -> list[Any]:
        """Search some nodes for a budget, and give what was proved about each."""


class Tree(Protocol[N]):
    frontier: Frontier[N]
    clock: Clock
    incumbent: Incumbent

    @property
    def effort(self) -> float:
        """Grows with the work on this tree, by about one for a node that takes an LP."""

    def advance(self, nodes: int) -> None: ...

    def share(self, nodes: list[N]) -> Work: ...

    def graft(self, nodes: list[N], proofs: list[Any]) -> bool:
        """Take in what the work gave, or raise before anything changes. True if it got on."""


@dataclass
class Task:
    work: Work
    incumbent: Incumbent
    seconds: float


@dataclass
class Reply:
    proofs: list[Any] | None  # None where a better point ended the work
    best: Point | None
    weakest: Bound
    nodes: int


def run_task(task: Task) -> Reply:
    """What a worker runs. An unbounded problem raises here, and is found again at home."""
    clock, incumbent, proofs = Clock(task.seconds), task.incumbent, None
    with contextlib.suppress(Improved):
        proofs = task.work(clock, incumbent, _NODES_PER_TASK, _SECONDS_PER_TASK)
    return Reply(proofs, incumbent.point, incumbent.weakest, clock.nodes)


def spread(tree: Tree[N], executor: Executor, until: float) -> bool:
    """Work on the frontier until the tree's effort is that much. False if the workers failed."""
    workers = _worker_count(executor)
    while 0 < len(tree.frontier) < workers and tree.effort < until:
        tree.advance(2)
    dispatch = _Dispatch(tree, executor, workers)
    try:
        return dispatch.run(until)
    finally:
        for future, nodes in dispatch.running.items():
            with contextlib.suppress(Exception):
                future.cancel()
            tree.frontier.replace(nodes, nodes)


class _Dispatch(Generic[N]):
    def __init__(self, tree: Tree[N], executor: Executor, workers: int) -> None:
        self.tree, self.frontier, self.executor = tree, tree.frontier, executor
        self.workers = workers
        self.running: dict[Future[Reply], list[N]] = {}
        self.failures = 0

    def run(self, until: float) -> bool:
        clock, heard = self.tree.clock, time.monotonic()

        def has_work() -> bool:
            return bool(self.frontier) and self.tree.effort < until

        while (has_work() or self.running) and self.failures < 3:
            while has_work() and len(self.running) <= self.workers and clock.remaining():
                if not self._submit():
                    return False
            with clock.grace(2 if self.running else 0):
                clock.tick()
            for future in wait(self.running, 0.05, FIRST_COMPLETED).done:
                heard = time.monotonic()
                self._collect(future)
            if time.monotonic() - heard > _PATIENCE:
                return False
        return self.failures < 3

    def _submit(self) -> bool:
        tree, incumbent = self.tree, self.tree.incumbent
        size = min(_LARGEST_BATCH, math.ceil(len(self.frontier) / self.workers))
        nodes = [self.frontier.take() for _ in range(size)]
        task = Task(tree.share(nodes), incumbent.for_part(incumbent.system), tree.clock.remaining())
        try:
            self.running[self.executor.submit(run_task, task)] = nodes
        except Exception:  # a broken or closed executor
            self.frontier.replace(nodes, nodes)
            return False
        return True

    def _collect(self, future: Future[Reply]) -> None:
        nodes, incumbent = self.running.pop(future), self.tree.incumbent
        best: Point | None = None
        weakest: Bound = math.inf
        try:
            reply = future.result()
            if reply.best is not None:
                best = as_point(incumbent.system.graph.variables, reply.best)
            weakest = exact_bound(reply.weakest)
            self.tree.clock.nodes += int(reply.nodes)
            if reply.proofs is None or len(reply.proofs) != len(nodes):
                raise ValueError("the reply has no proof for each node")
            self.failures += not self.tree.graft(nodes, reply.proofs)
        except Exception:  # a lost worker, or a reply that is not one
            self.failures += 1
            self.frontier.replace(nodes, nodes)
            weakest = math.inf
        incumbent.merge(best, weakest)


def exact_bound(bound: Any) -> Bound:
    return float(bound) if abs(bound) == math.inf else Fraction(bound)


def _worker_count(executor: Any) -> int:
    """Executor has no way to ask, so try what the standard pools and Dask offer."""
    with contextlib.suppress(Exception):
        return max(2, int(executor._max_workers))
    with contextlib.suppress(Exception):
        return max(2, int(sum(executor._client.nthreads().values())))
    return max(2, os.cpu_count() or 2)
