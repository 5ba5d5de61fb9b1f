"""HiGHS, kept warm across related LPs. It proposes bases and multipliers, and may be wrong."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...model.graph import Affine
from ...rationals import to_float
from ..clock import Clock
from ..facts import Fact, Scope
from ..floats import LARGEST, FloatArray, FloatRows, float_weights
from .running import new_highs, nonbasic, run, run_cold, start_at, verdict

_DUAL, _PRIMAL = 1, 4
_ROWS_AT_ONCE = 20_000  # between two looks at the clock
_MOST_FOR_PLAIN_PRICING = 300  # columns; on small LPs, edge weights cost more than they save


@dataclass
class LPSolution:
    """`point` is the optimum, a ray, or empty; `duals` are by row, and Farkas's if infeasible."""

    status: str
    value: float = -math.inf
    point: FloatArray = field(default_factory=lambda: np.zeros(0))
    duals: Any = None
    reduced_costs: Any = None


class LPInterface:
    def __init__(self, size: int, clock: Clock) -> None:
        self.size, self.clock = size, clock
        self.faithful = True
        self.status = ""  # of the last run
        self.start: FloatArray | None = None  # a vertex for the first run to begin at
        self.rows: list[Fact] = []
        self.row_limits: list[int] = []
        self.lower: dict[int, Fact] = {}
        self.upper: dict[int, Fact] = {}
        self._lows, self._tops = [-math.inf] * size, [math.inf] * size
        self._positions: dict[str, int] = {}
        self._tightened: dict[int, Fact] = {}
        self._slots: dict[int, int] = {}
        self._filled: dict[int, Fact] = {}
        self._objective: Affine | None = None
        self._scale = self._offset = 1.0
        self._prefer_primal = False
        self._highs = new_highs()
        if size <= _MOST_FOR_PLAIN_PRICING:
            self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 0)
        self._highs.addVars(size, self._lows, self._tops)

    def add(self, facts: Sequence[Fact]) -> None:
        """Facts that hold from now on."""
        rows, bounded = [], set()
        for fact in self.clock.paced(facts):
            # A floor t >= u stays a row even if u is constant, so that a case can tighten it.
            if len(fact.form.nodes) == 1 and not fact.name.startswith("m"):
                bounded.add(self._bound_column(fact))
            else:
                rows.append(fact)
        if columns := sorted(bounded):
            sides = ([side[each] for each in columns] for side in (self._lows, self._tops))
            self._highs.changeColsBounds(len(columns), columns, *sides)
        self._positions.update((fact.name, k) for k, fact in enumerate(rows, len(self.rows)))
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            if first:
                self.clock.tick()
            self._append(rows[first : first + _ROWS_AT_ONCE])

    def enter(self, scope: Scope) -> None:
        """Replace the passing facts. A case tightens its mirror row, or else fills a slot."""
        tightened, filled = {}, {}
        for fact in scope:
            if fact.mirror in self._positions:
                tightened[self._positions[fact.mirror]] = fact
                continue
            if fact.limits not in self._slots:
                self._slots[fact.limits] = len(self.rows)
                self._filled[len(self.rows)] = fact
                self._append([fact])
            filled[self._slots[fact.limits]] = fact
        for row in self._tightened.keys() ^ tightened.keys():
            floor = self._floor(self.rows[row])
            self._highs.changeRowBounds(row, floor, floor if row in tightened else math.inf)
        for row in self._filled.keys() - filled.keys():
            self._highs.changeRowBounds(row, -math.inf, math.inf)
        for row, fact in filled.items():
            if self._filled.get(row) is not fact:
                self._rewrite(row, fact)
        self._tightened, self._filled = tightened, filled

    def solve(self, objective: Affine, enough: float) -> LPSolution:
        """Once the value is safely past `enough`, a dual solution passes for optimal."""
        if objective is not self._objective:
            self._aim(objective)
        limit = (enough - self._offset) / (self._scale or 1.0)
        limit += 1e-3 * (1 + abs(limit))
        self._highs.setOptionValue("objective_bound", limit if math.isfinite(limit) else math.inf)
        self._highs.setOptionValue("simplex_strategy", _PRIMAL if self._prefer_primal else _DUAL)
        is_warm = self.status or (self.start is not None and start_at(self._highs, self.start))
        self.status = status = verdict((run if is_warm else run_cold)(self._highs, self.clock))
        self._prefer_primal = False
        try:
            return self._estimate(status)
        except Exception:  # whatever goes wrong in HiGHS, exact pivots can take over
            return LPSolution("unknown")

    def so_far(self) -> LPSolution:
        """Where HiGHS stands, even after a stop, as if that were optimal."""
        try:
            return self._estimate("optimal")
        except Exception:  # as in `solve`
            return LPSolution("unknown")

    def multipliers(self, estimate: LPSolution) -> list[tuple[Fact, float]]:
        """The facts that the estimate leans on, other than bounds on columns."""
        found = []
        scale = self._scale if estimate.status == "optimal" else 1.0
        for row, dual in enumerate(estimate.duals):
            if dual and self._is_kept(row):
                fact = self.rows[row]
                if dual > 0 or fact.equality:
                    found.append((fact, dual * scale))
                elif row in self._tightened:
                    found.append((self._tightened[row], -dual * scale))
        return found

    def column_multipliers(self, estimate: LPSolution) -> list[tuple[Fact, float]]:
        """The bounds on columns that the estimate leans on."""
        found = []
        for column, cost in enumerate(estimate.reduced_costs):
            if cost and (fact := (self.lower if cost > 0 else self.upper).get(column)):
                slope = to_float(fact.form.denominator, fact.form.weights[0])
                found.append((fact, cost * slope * self._scale))
        return found

    def prices(self, estimate: LPSolution) -> FloatArray:
        """For each column, what lowering its upper limits by one would add to the bound."""
        limits = np.array(self.row_limits, np.intp) + 1
        from_rows = np.bincount(limits, np.abs(estimate.duals), self.size + 1)[1:]
        prices: FloatArray = (from_rows - np.minimum(estimate.reduced_costs, 0)) * self._scale
        return prices

    def basis(self) -> list[Fact]:
        """The facts that meet at the last vertex."""
        try:
            return self._basis()
        except Exception:  # no basis is as good a start as a wrong one
            return []

    def _basis(self) -> list[Fact]:
        if (held := nonbasic(self._highs, len(self.rows), self.size)) is None:
            return []
        rows, columns, at_upper = held
        solution = self._highs.getSolution()
        duals = solution.row_dual if self._tightened else []
        facts = [
            self._tightened[row] if row in self._tightened and duals[row] < 0 else self.rows[row]
            for row in rows
            if self._is_kept(row)
        ]
        costs = solution.col_dual if self.lower or self.upper else []
        for column in columns if costs else ():
            is_fixed = self._lows[column] == self._tops[column]
            side = (
                self.upper
                if (costs[column] < 0 if is_fixed else column in at_upper)
                else self.lower
            )
            if fact := side.get(column):
                facts.append(fact)
        return facts

    def _is_kept(self, row: int) -> bool:
        return row in self._filled or self.rows[row].name in self._positions

    def _estimate(self, status: str) -> LPSolution:
        highs = self._highs
        if status == "optimal":
            solution = highs.getSolution()
            value = highs.getObjectiveValue() * self._scale + self._offset
            duals, costs = solution.row_dual, solution.col_dual
            fits = len(duals) == len(self.rows) and len(costs) == self.size
            if not fits or not math.isfinite(value + sum(duals) + sum(costs)):
                return LPSolution("unknown")
            return LPSolution(
                status, value, self._checked(solution.col_value, self.size), duals, costs
            )
        if status == "infeasible":
            ray = highs.getDualRay()[2] if highs.getDualRayExist()[1] else np.zeros(len(self.rows))
            return LPSolution(status, math.inf, duals=self._checked(ray, len(self.rows)).tolist())
        if status == "unbounded" and highs.getPrimalRayExist()[1]:
            return LPSolution(status, point=self._checked(highs.getPrimalRay()[2], self.size))
        return LPSolution(status)

    @staticmethod
    def _checked(entries: Any, length: int) -> FloatArray:
        vector = np.array(entries, np.float64)
        if vector.shape != (length,) or not np.abs(vector).max(initial=0) < 1e100:
            raise ValueError("HiGHS returned an unusable vector")
        return vector

    def _aim(self, objective: Affine) -> None:
        self._prefer_primal = self._objective is not None
        self._objective = objective
        largest = max(map(abs, objective.weights), default=objective.denominator)
        costs = np.zeros(self.size)
        costs[list(objective.nodes)] = [weight / largest for weight in objective.weights]
        self._scale = to_float(largest, objective.denominator)
        self._offset = to_float(objective.constant, objective.denominator)
        self._highs.changeColsCost(self.size, np.arange(self.size, dtype=np.int32), costs)

    def _floor(self, fact: Fact) -> float:
        return self._clipped(to_float(-fact.form.constant, fact.form.denominator))

    def _clipped(self, value: float) -> float:
        if abs(value) <= LARGEST:
            return value
        self.faithful = False
        return math.copysign(LARGEST, value)

    def _append(self, facts: Sequence[Fact]) -> None:
        if not facts:
            return
        rows = FloatRows([fact.form for fact in facts], self.size)
        self.faithful &= rows.faithful
        floors = -rows.constants
        ceilings = np.where([fact.equality for fact in facts], floors, math.inf)
        arrays = rows.starts[:-1], rows.columns, rows.weights
        self._highs.addRows(len(facts), floors, ceilings, len(rows.weights), *arrays)
        self.rows += facts
        self.row_limits += [fact.limits for fact in facts]

    def _rewrite(self, row: int, fact: Fact) -> None:
        old = self.rows[row]
        if old.form != fact.form:
            weights = dict.fromkeys(old.form.nodes, 0.0)
            weights.update(zip(fact.form.nodes, float_weights(fact.form), strict=True))
            for column, weight in weights.items():
                self._highs.changeCoeff(row, column, self._clipped(weight))
            self._prefer_primal = bool(fact.mirror)
        self.rows[row] = fact
        self._highs.changeRowBounds(row, self._floor(fact), math.inf)

    def _bound_column(self, fact: Fact) -> int:
        (column,), (weight,), constant, _ = fact.form
        value = self._clipped(to_float(-constant, weight))
        low, high = self._lows[column], self._tops[column]
        if (weight > 0 or fact.equality) and value > low:
            self.lower[column], low = fact, value
        if (weight < 0 or fact.equality) and value < high:
            self.upper[column], high = fact, value
        self._lows[column], self._tops[column] = low, high
        return column
