"""HiGHS, kept warm across related LPs. It proposes bases and multipliers, and may be wrong."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import is_
from typing import Any

import numpy as np

from ...model.graph import Affine
from ...rationals import to_float
from ..clock import Clock
from ..facts import Fact, Scope
from ..floats import LARGEST, FloatArray, FloatRows, float_weights
from ..statistics import LOG
from .running import Status, add_rows, new_highs, nonbasic, run, run_cold, start_at, verdict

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
    """The rows that hold everywhere, and those of one node's scope.

    `limits` has the bounds of the columns: -low at place 2j, and high at place 2j + 1.
    """

    def __init__(self, size: int, clock: Clock) -> None:
        self.size, self.clock = size, clock
        self.faithful = True  # whether floats can hold the data
        self.status = ""  # of the last run
        self.start: FloatArray | None = None  # a vertex for the first run to begin at
        self.rows: list[Fact] = []
        self.limits = np.full(2 * size, math.inf)
        self.scope: Scope = ()
        self._sides: list[Fact | None] = [None] * (2 * size)  # the facts behind `limits`
        self._positions: dict[str, int] = {}  # of the rows that hold everywhere
        self._tightened: dict[int, Fact] = {}  # by row t >= u, the case t <= u
        self._slots: dict[tuple[object, int], int] = {}  # rows that are kept for a scope's facts
        self._filled: dict[int, Fact] = {}
        self._trail: list[tuple[int, float, Fact | None] | int | None] = []  # undoes each fact
        self._objective: Affine | None = None
        self._scale = self._offset = 1.0
        self._prefer_primal = False
        self._highs = new_highs(-self.limits[:size], self.limits[:size])
        if size <= _MOST_FOR_PLAIN_PRICING:
            self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 0)

    def tighten_tolerances(self) -> None:
        """With integers many nodes tie, and a basis that is slightly off costs an exact solve."""
        for side in ("primal", "dual"):
            self._highs.setOptionValue(f"{side}_feasibility_tolerance", 1e-10)

    def add(self, facts: Sequence[Fact]) -> None:
        """Facts that hold from now on."""
        rows, bounds = list[Fact](), list[Fact]()
        for fact in self.clock.paced(facts):
            # t >= u stays a row even if u is constant, so that a case can tighten it.
            is_bound = len(fact.form.nodes) == 1 and fact.role != "epigraph"
            (bounds if is_bound else rows).append(fact)
        if bounds:
            scope = self.scope
            self.enter(())
            for fact in bounds:
                self._bound_column(fact)
            self._send_bounds({fact.form.nodes[0] for fact in bounds})
            self.enter(scope)
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            if first:
                self.clock.tick()
            batch = rows[first : first + _ROWS_AT_ONCE]
            self._positions.update((fact.name, k) for k, fact in enumerate(batch, len(self.rows)))
            self._append(batch)

    def remove(self, names: Collection[str]) -> None:
        """Drop some of the rows that hold everywhere, and leave the scope."""
        self.enter(())
        gone = sorted(self._positions.pop(name) for name in names if name in self._positions)
        self._highs.deleteRows(len(gone), gone)
        kept = sorted(set(range(len(self.rows))).difference(gone))
        moved = {old: new for new, old in enumerate(kept)}
        self.rows = [self.rows[row] for row in kept]
        self._positions = {name: moved[row] for name, row in self._positions.items()}
        self._slots = {key: moved[row] for key, row in self._slots.items()}

    def enter(self, scope: Scope) -> None:
        """Move to another node, by undoing and adding only the facts in which the two differ."""
        shared = [*map(is_, scope, self.scope), False].index(False)
        columns: set[int] = set()
        before: dict[int, Fact | None] = {}  # by row
        for undo in reversed(self._trail[shared:]):
            if isinstance(undo, int):
                before[undo] = self._tightened.pop(undo, None) or self._filled.pop(undo)
            elif undo is not None:
                place, self.limits[place], self._sides[place] = undo
                columns.add(place // 2)
        del self._trail[shared:]
        for fact in scope[shared:]:
            if fact.is_bound:
                place = 2 * fact.form.nodes[0] + (fact.form.weights[0] < 0)
                self._trail.append((place, self.limits[place], self._sides[place]))
                self._bound_column(fact)
                columns.add(place // 2)
            elif fact.form.nodes:
                self._trail.append(row := self._row_for(fact))
                before.setdefault(row, None)
            else:
                self._trail.append(None)
        self.scope = scope
        self._send_bounds(columns)
        for row, old in before.items():
            if old is not (self._tightened.get(row) or self._filled.get(row)):
                self._send_row(row)

    def solve(self, objective: Affine, enough: float) -> LPSolution:
        """Once the value is safely past `enough`, a dual solution passes for optimal."""
        self._run(objective, enough, None)
        return self.solution(self.status)

    def value(self, objective: Affine, enough: float, most_pivots: int) -> float:
        """Only the value, or how far the dual simplex method gets. It is NaN if HiGHS fails."""
        is_cut_short = self._run(objective, enough, most_pivots) == Status.kIterationLimit
        if is_cut_short or self.status == "optimal":
            return float(self._highs.getObjectiveValue() * self._scale + self._offset)
        return math.inf if self.status == "infeasible" else math.nan

    def solution(self, status: str) -> LPSolution:
        """Where HiGHS stands, read as if it had this status."""
        try:
            return self._solution(status)
        except Exception as error:  # whatever goes wrong in HiGHS, exact pivots can take over
            LOG.debug("HiGHS gave no usable solution: %s", error)
            return LPSolution("unknown")

    def multipliers(self, solution: LPSolution) -> list[tuple[Fact, float]]:
        """The facts that the solution leans on, other than bounds on columns."""
        found = []
        scale = self._scale if solution.status == "optimal" else 1.0
        for row, dual in enumerate(solution.duals):
            if dual and self._is_kept(row):
                fact = self.rows[row]
                if dual > 0 or fact.equality:
                    found.append((fact, dual * scale))
                elif row in self._tightened:
                    found.append((self._tightened[row], -dual * scale))
        return found

    def column_multipliers(self, solution: LPSolution) -> list[tuple[Fact, float]]:
        """The bounds on columns that the solution leans on."""
        found = []
        for column, cost in enumerate(solution.reduced_costs):
            if cost and (fact := self._sides[2 * column + (cost < 0)]):
                slope = to_float(fact.form.denominator, fact.form.weights[0])
                found.append((fact, cost * slope * self._scale))
        return found

    def reduced_costs(self, solution: LPSolution) -> FloatArray:
        return np.asarray(np.array(solution.reduced_costs) * self._scale)

    def upper_duals(self, solution: LPSolution) -> FloatArray:
        """For each column, what lowering its upper limits by one would add to the bound."""
        limits = np.array([fact.limits for fact in self.rows], np.intp) + 1
        from_rows = np.bincount(limits, np.abs(solution.duals), self.size + 1)[1:]
        duals: FloatArray = (from_rows - np.minimum(solution.reduced_costs, 0)) * self._scale
        return duals

    def is_global(self, row: int) -> bool:
        return self.rows[row].name in self._positions

    def tableau_rows(self, columns: Iterable[int]) -> Iterator[tuple[int, FloatArray]]:
        """For each of the columns that is basic, the multiples of the rows that isolate it."""
        if not self._highs.getNumNz():  # asking for the basis would crash the process
            return
        basic = {int(each): row for row, each in enumerate(self._highs.getBasicVariables()[1])}
        for column in columns:
            if column in basic:
                multiples = np.array(self._highs.getBasisInverseRow(basic[column])[1])
                if len(multiples) == len(self.rows) and np.isfinite(multiples).all():
                    yield column, multiples

    def basis(self) -> list[Fact]:
        """The facts that meet at the last vertex."""
        try:
            return self._basis()
        except Exception as error:  # no basis is as good a start as a wrong one
            LOG.debug("HiGHS gave no usable basis: %s", error)
            return []

    def _run(self, objective: Affine, enough: float, most_pivots: int | None) -> Any:
        highs = self._highs
        if objective is not self._objective:
            self._aim(objective)
        limit = (enough - self._offset) / (self._scale or 1.0)
        limit += 1e-3 * (1 + abs(limit))
        highs.setOptionValue("objective_bound", limit if math.isfinite(limit) else math.inf)
        highs.setOptionValue("simplex_strategy", _PRIMAL if self._prefer_primal else _DUAL)
        if self.status or (self.start is not None and start_at(highs, self.start)):
            status = run(highs, self.clock, most_pivots=most_pivots)
        else:
            status = run_cold(highs, self.clock)
        self.status, self._prefer_primal = verdict(status), False
        return status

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
        costs, limits = solution.col_dual, self.limits.tolist()
        for column in columns:
            is_fixed = limits[2 * column] == -limits[2 * column + 1]
            is_upper = costs[column] < 0 if is_fixed else column in at_upper
            if fact := self._sides[2 * column + is_upper]:
                facts.append(fact)
        return facts

    def _is_kept(self, row: int) -> bool:
        return row in self._filled or self.is_global(row)

    def _solution(self, status: str) -> LPSolution:
        highs = self._highs
        if status == "optimal":
            solution = highs.getSolution()
            value = highs.getObjectiveValue() * self._scale + self._offset
            duals, costs = solution.row_dual, solution.col_dual
            fits = len(duals) == len(self.rows) and len(costs) == self.size
            if not fits or not math.isfinite(value + sum(duals) + sum(costs)):
                return LPSolution("unknown")
            point = self._checked(solution.col_value, self.size)
            return LPSolution(status, value, point, duals, costs)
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

    def _clipped(self, value: float) -> float:
        if abs(value) <= LARGEST:
            return value
        self.faithful = False
        return math.copysign(LARGEST, value)

    def _append(self, facts: Sequence[Fact]) -> None:
        rows = FloatRows([fact.form for fact in facts], self.size)
        self.faithful &= rows.faithful
        lows = -rows.constants
        tops = np.where([fact.equality for fact in facts], lows, math.inf)
        add_rows(self._highs, (lows, tops), rows.starts, rows.columns, rows.weights)
        self.rows += facts

    def _row_for(self, fact: Fact) -> int:
        """A case tightens its mirror row. Any other fact of a scope fills a slot."""
        if fact.mirror in self._positions:
            self._tightened[row := self._positions[fact.mirror]] = fact
            return row
        key = fact.placed or fact.limits, 0
        while self._slots.get(key) in self._filled:
            key = key[0], key[1] + 1
        if key not in self._slots:
            self._slots[key] = len(self.rows)
            self._append([fact])
        self._filled[self._slots[key]] = fact
        return self._slots[key]

    def _send_row(self, row: int) -> None:
        old = self.rows[row]
        if not self._is_kept(row):
            self._highs.changeRowBounds(row, -math.inf, math.inf)
            return
        self.rows[row] = fact = self._filled.get(row, old)
        if old.form != fact.form:
            weights = dict.fromkeys(old.form.nodes, 0.0)
            weights.update(zip(fact.form.nodes, float_weights(fact.form), strict=True))
            for column, weight in weights.items():
                self._highs.changeCoeff(row, column, self._clipped(weight))
            self._prefer_primal = bool(fact.mirror)
        low = self._clipped(to_float(-fact.form.constant, fact.form.denominator))
        self._highs.changeRowBounds(row, low, low if row in self._tightened else math.inf)

    def _bound_column(self, fact: Fact) -> None:
        (column,), (weight,), constant, _ = fact.form
        limit, place = self._clipped(to_float(constant, abs(weight))), 2 * column + (weight < 0)
        if limit < self.limits[place]:
            self.limits[place], self._sides[place] = limit, fact
        if fact.equality and -limit < self.limits[place ^ 1]:
            self.limits[place ^ 1], self._sides[place ^ 1] = -limit, fact

    def _send_bounds(self, columns: set[int]) -> None:
        if len(columns) > 4:
            listed = np.array(sorted(columns), np.int32)
            sides = -self.limits[2 * listed], self.limits[2 * listed + 1]
            self._highs.changeColsBounds(len(listed), listed, *sides)
            return
        for j in columns:
            self._highs.changeColBounds(j, -self.limits[2 * j], self.limits[2 * j + 1])
