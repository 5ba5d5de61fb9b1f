"""The open nodes of a tree, spread over an Executor.

A worker is trusted no more than HiGHS is. Its points are evaluated again, its steps go to the
checker, and a node whose worker fails goes back to the frontier, to be searched in the
caller's process if the workers keep failing.
"""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..collector import collector_paused
from ..errors import SearchError
from ..model.graph import Point
from ..model.input.points import as_point
from .clock import Clock, Stop
from .context import Context, Options
from .facts import Bound
from .incumbent import Incumbent
from .parameters import FIRST_PLUNGE
from .statistics import Tally
from .trees import Tree, Work

# Tasks grow with the tree. Early ones are short, since better points and pseudocosts are shared
# only between tasks. Later ones are long, since each builds its own LP and writes extra lemmas.
_TASK_SHARE = 1 / 8  # of the effort so far
_NODES_PER_TASK = 2000  # at most
_SECONDS_PER_TASK = 2.0  # a worker starts no further plunge after this
_LARGEST_BATCH = 64  # open nodes in one task
_MOST_FAILURES = 3
_PATIENCE = 20.0  # seconds without any reply, after which the workers are given up


@dataclass
class Task:
    work: Work
    incumbent: Incumbent
    is_cautious: bool
    seconds: float  # until the time limit
    effort: float  # on the whole tree so far


@dataclass
class Reply:
    proofs: Any
    best: Point | None
    ray: tuple[Point, Point] | None
    weakest: Bound
    nodes: int
    tally: Tally


def run_task(task: Task) -> Reply:
    """What a worker runs."""
    clock, incumbent = Clock(task.seconds), task.incumbent

    def search(tree: Tree) -> None:
        until = clock.elapsed() + _SECONDS_PER_TASK
        tree.effort = task.effort  # so that its plunges are as long as the caller's
        end = task.effort + min(_NODES_PER_TASK, max(FIRST_PLUNGE, _TASK_SHARE * task.effort))
        try:
            while tree.frontier and tree.effort < end and clock.elapsed() < until:
                tree.advance(end - tree.effort)
        except Stop:
            tree.salvage()

    with np.errstate(all="ignore"), collector_paused():
        proofs = task.work(Context(incumbent, clock, Options(None, task.is_cautious)), search)
    return Reply(
        proofs, incumbent.point, incumbent.ray, incumbent.weakest, clock.nodes, clock.tally
    )


class Workers:
    """`is_broken` once they have failed too often to be worth asking again."""

    def __init__(self, executor: Executor, clock: Clock) -> None:
        self.executor, self.clock, self.count = executor, clock, _worker_count(executor)
        self._running: dict[Future[Reply], list[Any]] = {}
        self._failures = 0

    @property
    def is_broken(self) -> bool:
        return self._failures >= _MOST_FAILURES

    def work_on(self, tree: Tree, goes_on: Callable[[], bool]) -> None:
        """Hand out the frontier for as long as `goes_on` says, and take in the replies.

        While every worker is busy, this process searches too. Its nodes need no sending, and only
        it can run the root's heuristics and tighten the root's bounds.
        """
        while 0 < len(tree.frontier) < self.count and goes_on():
            tree.advance(2)
        try:
            self._dispatch(tree, goes_on)
        finally:
            for future, nodes in self._running.items():
                future.cancel()
                tree.frontier.replace(nodes, nodes)
            self._running = {}

    def _dispatch(self, tree: Tree, goes_on: Callable[[], bool]) -> None:
        clock, heard = self.clock, time.monotonic()
        while not self.is_broken and not tree.incumbent.is_final:
            has_room = len(self._running) <= self.count and clock.remaining()
            if has_room and tree.frontier and goes_on():
                self._submit(tree)
                continue
            with clock.grace(2 if self._running else 0):
                clock.tick()
            if not self._running:
                return
            is_waiting = not any(future.done() for future in self._running)
            # Near the limit it only listens, since a stop in its own plunge would lose the replies.
            if is_waiting and tree.frontier and clock.remaining() > _SECONDS_PER_TASK and goes_on():
                with collector_paused():
                    tree.advance(FIRST_PLUNGE)
                is_waiting = False
            for future in wait(self._running, 0.05 * is_waiting, FIRST_COMPLETED).done:
                heard = time.monotonic()
                self._collect(tree, future)
            if time.monotonic() - heard > _PATIENCE:
                self._fail(f"none answered for {_PATIENCE:g} s", _MOST_FAILURES)

    def _submit(self, tree: Tree) -> None:
        incumbent, is_cautious = tree.incumbent, tree.context.options.is_cautious
        size = min(_LARGEST_BATCH, math.ceil(len(tree.frontier) / (self.count + 1)))
        nodes = [tree.frontier.take() for _ in range(size)]
        part = incumbent.for_part(incumbent.system)
        task = Task(tree.share(nodes), part, is_cautious, self.clock.remaining(), tree.effort)
        try:
            self._running[self.executor.submit(run_task, task)] = nodes
        except Exception as error:  # a broken or closed executor
            tree.frontier.replace(nodes, nodes)
            self._fail(f"{type(error).__name__}: {error}", _MOST_FAILURES)

    def _collect(self, tree: Tree, future: Future[Reply]) -> None:
        nodes, incumbent = self._running.pop(future), tree.incumbent
        part, names = incumbent.for_part(incumbent.system), incumbent.system.graph.variables
        try:
            reply = future.result()
            part.point = None if reply.best is None else as_point(names, reply.best)
            part.ray = reply.ray and (as_point(names, reply.ray[0]), as_point(names, reply.ray[1]))
            weakest = reply.weakest
            part.weakest = float(weakest) if abs(weakest) == math.inf else Fraction(weakest)
            self.clock.nodes += int(reply.nodes)
            self.clock.tally.add(reply.tally)
            has_progress = tree.graft(nodes, reply.proofs)
        except Exception as error:  # a lost worker, or a reply that is not one
            tree.frontier.replace(nodes, nodes)
            self._fail(f"{type(error).__name__}: {error}")
            return
        incumbent.merge(part)
        if part.weakest < incumbent.goal:
            raise SearchError("a worker closed a node on a bound that is too weak")
        if not has_progress and self.clock.remaining():
            self._fail("its reply had nothing new")

    def _fail(self, cause: str, count: int = 1) -> None:
        self._failures += count
        self.clock.tally.report_failure(f"a worker failed, so its work is done again ({cause})")


def _worker_count(executor: Any) -> int:
    """Executor has no way to ask, so try what the standard pools and Dask offer."""
    with suppress(AttributeError):
        return max(2, int(executor._max_workers))
    with suppress(AttributeError, OSError):
        return max(2, int(sum(executor._client.nthreads().values())))
    return max(2, os.cpu_count() or 2)
