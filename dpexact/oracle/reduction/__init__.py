"""Delta debugging: the smallest problem on which a solver still makes the same mistake.

Each modifier is tried on all its items at once, then on halves, quarters and so on. A step is kept
only if an audit proves the same fault in what it leaves.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ...certificates.results import Sentences
from ...errors import InputError
from ...model.graph import Graph
from ...model.problem import Problem, graph_of, problem_of
from ...queries.answering import finished
from ...search.clock import Clock, SideClock, Stop
from ..findings import Audit, Finding
from ..programs import NoAnswer
from .modifiers import STAGES, Case, Modifier
from .rewriting import Size, size_of
from .trials import Outcome, Solver, outcome_of

# Dropping a constraint can make a problem far harder. So each audit may search only this many
# nodes, or this multiple of the first audit's if that is more.
_LEAST_NODES, _NODES_FACTOR = 300, 3
_LONGEST_SHOWN = 1500


@dataclass(frozen=True, repr=False, kw_only=True)
class Reduction(Sentences):
    """The result of `reduce`.

    problem, original: the smallest problem found, and the one that was given.
    audit: the Audit of the solver's answer to `problem`, or None if the fault is a crash.
    crash: how the solver crashed, or None.
    runs: how many times the solver was run.
    stopped: None if no step was left to try, and else why the reduction ended early.
    """

    problem: Problem
    audit: Audit | None
    crash: str | None
    original: Problem
    runs: int
    stopped: str | None

    def _sentences(self) -> list[str]:
        before, after = (size_text(size_of(graph_of(p))) for p in (self.original, self.problem))
        line = f"Reduced from {before} to {after}, in {self.runs:,} runs of the solver."
        lines = [line if before != after else f"It still has {after}, after {self.runs:,} runs."]
        if self.stopped is not None:
            lines.append(f"It may shrink further (stopped: {self.stopped}).")
        fault = f"On it, {self.crash}." if self.audit is None else str(self.audit)
        return [*lines, fault, shown_problem(self.problem)]


def size_text(size: Size) -> str:
    counts = {"variable": size.variables, "constraint": size.constraints}
    return " and ".join(f"{n:,} {name}{'s' * (n != 1)}" for name, n in counts.items())


def shown_problem(problem: Problem) -> str:
    """For a message, which must stay short."""
    graph = graph_of(problem)
    if len(graph.nodes) < _LONGEST_SHOWN and len(text := str(problem)) <= _LONGEST_SHOWN:
        return f"The problem:\n{text}"
    return f"The problem, with {size_text(size_of(graph))}, is too long to show."


def is_accepted(audit: Audit | None, is_global: bool) -> bool:
    accepted = (Finding.OPTIMAL,) if is_global else (Finding.OPTIMAL, Finding.LOCAL_ONLY)
    return audit is not None and audit.finding in accepted and audit.value_is_right


class Reducer:
    """Shrinks one problem. `first` is the solver's outcome on it as it was given."""

    def __init__(self, problem: Problem, solver: Solver, tolerance: Fraction, clock: Clock) -> None:
        self._solver, self._tolerance, self._clock = solver, tolerance, clock
        self.first = self._best = outcome_of(solver, problem, tolerance, clock)
        self._original, self._runs = problem, 1
        self._case = Case(graph_of(problem), self.first.audit)
        self._most_nodes = max(_LEAST_NODES, _NODES_FACTOR * clock.nodes)
        self._tried: set[int] = set()
        self._keep: Callable[[Problem], object] = lambda _: None

    @property
    def is_undecided(self) -> bool:
        return self.first.audit is not None and self.first.audit.finding is Finding.UNDECIDED

    def outcome_on(self, graph: Graph) -> Outcome:
        self._runs += 1
        clock = SideClock(self._clock, self._most_nodes)
        return outcome_of(self._solver, problem_of(graph), self._tolerance, clock)

    def reduced(self, keep: Callable[[Problem], object]) -> Reduction:
        """`keep` is called with the problem as it was given, and then with each smaller one."""
        self._keep, stopped = keep, None
        keep(self._original)
        try:
            for modifiers in STAGES:
                while self._shrinks(modifiers):
                    pass
        except Stop:
            stopped = self._clock.reason
        problem, audit, crash = self._best
        return Reduction(
            problem=problem,
            audit=None if audit is None else finished(audit, self._clock, True),
            crash=crash,
            original=self._original,
            runs=self._runs,
            stopped=stopped,
        )

    def _shrinks(self, modifiers: Sequence[Modifier]) -> bool:
        """One pass, in which every modifier has its large batches tried before any has small."""
        before, parts, waiting = self._case, 1, modifiers
        while waiting:
            waiting = [each for each in waiting if self._in_batches(each, parts) > 1]
            parts *= 2
        return self._case is not before

    def _in_batches(self, modifier: Modifier, parts: int) -> int:
        """Try the modifier on its items, cut into so many batches. Returns their length."""
        items, start = modifier.items(self._case), 0
        count = math.ceil(len(items) / parts)
        while batch := items[start : start + count]:
            self._clock.tick()
            if self._takes(modifier.apply(self._case, batch)):
                items = modifier.items(self._case)
            else:
                start += count
        return count

    def _takes(self, graph: Graph) -> bool:
        """Move on to this problem if it is new, is smaller, and shows the same fault."""
        key = hash((graph.variables, graph.nodes, graph.objective, graph.constraints))
        if key in self._tried or not graph.variables or size_of(graph) >= self._case.size:
            return False
        self._tried.add(key)
        try:
            outcome = self.outcome_on(graph)
        except (NoAnswer, InputError):  # no answer to grade, which is another fault
            return False
        if outcome.fault != self.first.fault:
            return False
        self._best, self._case = outcome, Case(graph, outcome.audit)
        self._keep(problem_of(graph))
        return True
