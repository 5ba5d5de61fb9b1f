"""HiGHS's own MIP solver as a heuristic, on a big-M model where there are maxima.

Only its point is used, and that only as the start of a descent. So it does not matter that a big
constant is a guess where the box gives none.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np

from ....model.graph import Affine, combine, unit
from ...facts import Fact
from ...floats import LARGEST, FloatArray, FloatRows
from ...lp.interface import LPSolution
from ...lp.running import Status, add_rows, new_highs, run_aside
from ...parameters import MIP_PATIENCE, WORK_BEFORE_MIP
from ..nodes import Node
from ..solver import Heuristic, Solver

_GUESS = 100  # times the largest number at hand, for a column with no bound


class _Patience:
    """Ends a run that has long found nothing better, since its own proof is of no use to us.

    HiGHS calls it after each round of cuts and each node, so its calls are a count of work.
    """

    def __init__(self, calls: int) -> None:
        self._most, self._idle, self._best = calls, -calls // 2, math.inf

    def __call__(self, event: Any) -> None:
        best = event.data_out.mip_primal_bound
        self._idle = min(self._idle, 0) if best < self._best else self._idle + 1
        self._best = best
        if self._idle > self._most:
            event.interrupt()


class HighsMip(Heuristic):
    name = "HiGHS's MIP solver"

    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        self._began = self.clock.tally.work
        self._next: float = WORK_BEFORE_MIP * (1 if self.system.integers else 10)
        self._patience = MIP_PATIENCE

    def applies(self) -> bool:
        is_usable = self.solver.is_at_home and self.relaxation.lp.faithful
        return is_usable and not self.system.partings and self.system.has_discrete_constraints

    def is_due(self) -> bool:
        # With maxima alone the big-M model is weak, and descent does better once it has a point.
        is_wanted = bool(self.system.integers) or self.incumbent.point is None
        return is_wanted and self.clock.tally.work - self._began >= self._next

    def apply(self, node: Node, lp: LPSolution) -> bool:
        highs, size = self._model(), self.system.size
        highs.cbMipInterrupt.subscribe(_Patience(self._patience))
        status = run_aside(highs, self.clock)
        is_finished = status in (Status.kOptimal, Status.kInfeasible)
        self._next = math.inf if is_finished else 20 * self._next
        self._patience *= 15
        point = np.array(highs.getSolution().col_value[:size], np.float64)
        is_point = len(point) == size and np.abs(point).max(initial=0) < 1e15
        return bool(is_point) and self.solver.descent.start_from(point)

    def _model(self) -> Any:
        system, size = self.system, self.system.size
        self.relaxation.enter(())
        facts = [*system.constraints, *(row for term in system.terms for row in term.epigraph)]
        facts = [fact for fact in facts if len(fact.form.nodes) != 1]
        limits = self.solver.limits()
        picks = self._big_m(facts, limits)
        lows = np.append(-limits[0::2], np.zeros(picks))
        tops = np.append(limits[1::2], np.ones(picks))
        highs, rows = new_highs(lows, tops), FloatRows([fact.form for fact in facts], size + picks)
        row_tops = np.where([fact.equality for fact in facts], -rows.constants, math.inf)
        add_rows(highs, (-rows.constants, row_tops), rows.starts, rows.columns, rows.weights)
        whole = np.array([*system.integers, *range(size, size + picks)], np.int32)
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        objective = FloatRows([system.objective], size)
        highs.changeColsCost(len(objective.columns), objective.columns, objective.weights)
        options: dict[str, Any] = {"presolve": "choose", "solver": "choose"}
        options["objective_bound"] = self.incumbent.target - objective.constants[0]
        for option, value in options.items():
            highs.setOptionValue(option, value)
        return highs

    def _big_m(self, facts: list[Fact], limits: FloatArray) -> int:
        """Add the rows by which one binary for each case picks it. Returns their number."""
        largest_bound = np.abs(limits[np.abs(limits) <= LARGEST]).max(initial=1)
        largest_constant = max((abs(fact.form.offset) for fact in facts), default=1)
        reach = _GUESS * max(largest_bound, float(min(largest_constant, 10**9)))
        limits = limits.clip(-reach, reach)
        column = self.system.size
        for term in (term for term in self.system.terms if term.is_nonconvex):
            for case in term.cases:
                sides = ((2 * z + (w < 0), abs(w)) for z, w in case.form.terms.items())
                big = math.ceil(sum(w * limits[side] for side, w in sides) - case.form.offset)
                facts.append(Fact("", combine([(1, case.form), (-big, unit(column))], big)))
                column += 1
            ones = dict.fromkeys(range(column - len(term.cases), column), Fraction(1))
            facts.append(Fact("", Affine.of(ones, -1), equality=True))
        return column - self.system.size
