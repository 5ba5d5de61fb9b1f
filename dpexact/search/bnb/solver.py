"""What the rules of branch and cut work on, and the base that each is built from."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any, ClassVar, Generic, ParamSpec, TypeVar

import numpy as np

from ...rationals import to_float
from ..context import Context
from ..facts import NOTHING_PROVED, Combination, Fact, Lemma, Scope
from ..floats import FloatArray
from ..lp.interface import LPSolution
from ..lp.relaxation import Relaxation
from ..lp.safe_bounds import Box
from ..parameters import FEW_BITS
from ..tightening import Tightening
from .candidates import Candidates
from .descent import Descent
from .nodes import Disjunction, Node

P = ParamSpec("P")
R = TypeVar("R")
_LONGEST_REST = 6  # a rule that keeps failing is still called once in 2 to this power


class Solver:
    """The LP, the box, and the lemmas that hold in every node."""

    def __init__(self, context: Context) -> None:
        self.context, self.system = context, context.system
        self.clock, self.incumbent = context.clock, context.incumbent
        self.root = Node((), NOTHING_PROVED)
        self.lemmas: list[Lemma] = []
        self.is_at_home = True  # False in a worker, which cannot add to the root's lemmas
        self._is_stated = False
        self._limits: FloatArray | None = None

    @cached_property
    def relaxation(self) -> Relaxation:
        return Relaxation(self.system, self.clock)

    @cached_property
    def candidates(self) -> Candidates:
        return Candidates(self.system)

    @cached_property
    def descent(self) -> Descent:
        return Descent(self.relaxation, self.candidates, self.incumbent)

    @cached_property
    def tightening(self) -> Tightening:
        return Tightening(self.system, self.relaxation.box, self.clock)

    def solve(self, scope: Scope) -> LPSolution:
        self.relaxation.enter(scope)
        return self.relaxation.solve(self.system.objective, self.incumbent.target)

    def is_open(self, lp: LPSolution) -> bool:
        """Whether the LP has a solution that looks better than the incumbent."""
        return lp.status == "optimal" and lp.value < self.incumbent.target

    def enter_cutoff(self) -> None:
        cutoff = self.incumbent.cutoff
        self.relaxation.enter(() if cutoff is None else (cutoff,))

    def open_root(self) -> LPSolution | None:
        """The root's LP after a descent from its point, unless that leaves nothing to gain."""
        if self.is_open(lp := self.solve(())):
            self.root.improve(self.relaxation.lower_bound(self.system.objective))
            self.descent.start_from(lp.point)
            self.relaxation.enter(())
        return lp if lp.value < self.incumbent.target else None

    def arguments_at_incumbent(self) -> FloatArray:
        """The nonconvex maxima's arguments there, or at the origin if the tree is tiny."""
        rows, point = self.candidates.maxima.rows, self.incumbent.point
        if point is None or self.system.leaf_bits <= FEW_BITS:
            return rows.constants
        return rows.values(self.descent.floats.of_point(point))

    def stated_box(self) -> Box:
        """The box, once it has the constraints on single columns."""
        if self.is_at_home and not self._is_stated:
            self.keep(self.tightening.stated(self.system.constraints))
            self._is_stated = True
        return self.relaxation.box

    def limits(self) -> FloatArray:
        """The box and the scope's bounds together, laid out as the LP's own."""
        if self._limits is None:
            box = self.stated_box()
            self._limits = np.full(2 * self.system.size, math.inf)
            for is_upper, side in enumerate((box.lower, box.upper)):
                for column, (_, form, *_) in side.items():
                    self._limits[2 * column + is_upper] = to_float(form.constant, form.denominator)
        limits: FloatArray = np.minimum(self._limits, self.relaxation.lp.limits)
        return limits

    def keep(self, lemmas: Iterable[Lemma]) -> list[Lemma]:
        """Each is kept as it comes, so that what is proved survives a stop."""
        count = len(self.lemmas)
        for lemma in lemmas:
            self.lemmas.append(lemma)
            self._limits = None
        return self.lemmas[count:]

    def add_rows(self, lemmas: Iterable[Lemma]) -> bool:
        """Keep the lemmas, and add their facts to the LP. False if there are none."""
        facts = [lemma.fact for lemma in self.keep(lemmas)]
        self.add_facts(facts)
        return bool(facts)

    def add_facts(self, facts: list[Fact]) -> None:
        """Give the LP facts whose lemmas are kept. Those on one column go into the box too."""
        self.relaxation.add(facts)
        if any(len(fact.form.nodes) == 1 for fact in facts):
            self.keep(self.tightening.stated(facts))
            self._limits = None

    def add_bounds(self, lemmas: Iterable[Lemma]) -> bool:
        """Keep bounds that are in the box. The LP gets only those that its rows do not imply."""
        system, facts = self.system, [lemma.fact for lemma in self.keep(lemmas)]

        def is_news(column: int, weight: int) -> bool:
            """Only rounding, or a split of a maximum, proves what the LP cannot."""
            if column < system.variable_count:
                return system.is_integer[column]
            if not system.is_maximum(column):
                return True
            return weight < 0 and system.term_at(column).is_nonconvex

        box = self.relaxation.box
        sides = ((fact, fact.form.nodes[0], fact.form.weights[0]) for fact in facts)
        self.relaxation.add([f for f, z, w in sides if is_news(z, w) and box.side(z, w) is f])
        return bool(facts)


class Rule(Generic[P, R]):
    """Calling a rule runs its `apply`, and counts the call, its time, and whether it gave anything.

    One with `patience` rests after so many failures in a row, for twice as long each time.
    """

    name: ClassVar[str]
    patience: ClassVar[float] = math.inf
    trusts_floats: ClassVar[bool] = False  # if its lemmas rest on a margin for rounding errors
    memory: Any = None  # what it has learnt, for a copy of it in a worker to `recall`

    def __init__(self, solver: Solver) -> None:
        self.solver, self.system, self.incumbent = solver, solver.system, solver.incumbent
        self.relaxation, self.clock = solver.relaxation, solver.clock
        self._failures = self._rest = 0

    def applies(self) -> bool:
        """Whether this problem has any use for the rule. It is asked once."""
        return True

    def is_due(self) -> bool:
        """Whether to call it now. A call that is not due is not counted."""
        self._rest -= 1
        return self._rest < 0

    def has_paid(self, result: R) -> bool:
        """Whether a success was worth its cost, and so renews the rule's patience."""
        return True

    def recall(self, memory: Any) -> None:
        """Take in the memory of the same rule in another process."""

    def apply(self, *args: P.args, **kwargs: P.kwargs) -> R:
        raise NotImplementedError

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R | None:
        if not self.is_due():
            return None
        with self.clock.tally.rules[self.name] as tally:
            result = self.apply(*args, **kwargs)
        tally.successes += bool(result)
        self._failures = 0 if result and self.has_paid(result) else self._failures + 1
        if self._failures >= self.patience:
            self._rest = 2 ** int(min(self._failures - self.patience, _LONGEST_REST))
        return result


class Presolver(Rule[[], bool]):
    """Gives lemmas to the solver, and says whether there were any."""


class Separator(Rule[[LPSolution], list[Lemma]]):
    """Gives cuts that hold in every node, and that the solution may violate."""


class Propagator(Rule[[Node], list[Lemma] | Combination | None]):
    """Before a node's LP: gives facts that hold in the node, or a bound on it."""


class Fixer(Rule[[Node, LPSolution], list[Lemma]]):
    """After a node's LP: gives facts for its children, which its own solution satisfies."""


class Heuristic(Rule[[Node, LPSolution], bool]):
    """Offers points to the incumbent, and says whether one was better."""


class BranchingRule(Rule[[Node, LPSolution], Disjunction | None]):
    """Gives a disjunction for a node that is still open, or leaves it to the next rule."""

    def observe(self, node: Node, lp: LPSolution) -> None:
        """Learn from a node's first LP."""
