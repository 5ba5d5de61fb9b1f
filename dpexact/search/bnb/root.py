"""What is proved once for all nodes: bounds, presolve and cuts. Each stage is done only once."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property, partial

from ...model.graph import Affine, combine, unit
from ..facts import Bound, Combination, Fact, Lemma
from ..lp.interface import LPSolution
from ..lp.safe_bounds import Box
from ..parameters import FEW_BITS, MOST_FOR_LPS, SMALL
from ..statistics import LOG
from .cuts.pool import CutPool
from .nodes import Node
from .propagators.reduced_costs import fixings
from .rules import HEURISTICS, PRESOLVERS, SEPARATORS, enlisted
from .solver import Heuristic, Solver


class Root:
    def __init__(self, solver: Solver) -> None:
        self.solver, self.system, self.incumbent = solver, solver.system, solver.incumbent
        self._done: set[str] = set()  # the stages that have begun
        self._has_box = False
        self._duals: tuple[Combination, Box] | None = None  # the LP's proof, and the box it used
        self._tightened_at: Bound = math.inf  # the incumbent's value when `tighten` last ran

    @cached_property
    def pool(self) -> CutPool:
        return CutPool(self.solver, enlisted(SEPARATORS, self.solver))

    @cached_property
    def _heuristics(self) -> list[Heuristic]:
        return enlisted(HEURISTICS, self.solver)

    def bound_columns(self, is_wanted: bool = False) -> None:
        """A small or convex problem needs no box, unless a stopped search wants a bound from it."""
        system, solver = self.system, self.solver
        if self._is_first("forced"):
            solver.add_rows(self._forced_cases())
        is_large = system.integers or system.leaf_bits > FEW_BITS or system.size > SMALL
        if self._has_box or not (is_wanted or (system.is_discrete and is_large)):
            return
        box, rules = solver.stated_box(), solver.clock.tally.rules
        with rules["bound tightening"] as tally, solver.clock.grace():
            tally.successes += self._propagate(system.constraints)
        solver.root.improve(box.bound(system.objective))
        self._has_box = True
        is_worth_lps = system.leaf_bits > math.log2(8 * system.size)  # the tree may cost far more
        if not is_wanted and is_worth_lps and self._missing_sides():
            with rules["bound tightening by LP"] as tally:
                if solver.add_bounds(self._bounds_by_lp()):
                    tally.successes += 1
                    self._propagate(system.constraints)
            solver.root.improve(box.bound(system.objective))

    def find_point(self) -> None:
        """A first descent: from the user's point, and from the best one or else the origin."""
        self.bound_columns()
        if self.system.leaf_bits > FEW_BITS and self._is_first("descent"):
            descent = self.solver.descent
            with self.solver.clock.tally.rules["first descent"] as tally:
                for point in dict.fromkeys([self.system.start, self.incumbent.point or ()]):
                    if point is not None and not self.incumbent.is_final:
                        tally.successes |= descent.start_from(descent.floats.of_point(point))

    def strengthen(self) -> None:
        """Presolve, and then rounds of cuts."""
        solver, system = self.solver, self.system
        self.find_point()
        if not (system.integers or system.leaf_bits > FEW_BITS) or not self._is_first("cuts"):
            return
        for presolver in enlisted(PRESOLVERS, solver):
            if not self.incumbent.is_final and solver.root.bound < self.incumbent.goal:
                presolver()
        if self.pool.separators and solver.is_open(lp := solver.solve(())):
            LOG.info("the root LP has the value %.10g", system.sign * lp.value)
            self.look_for_points(solver.root, lp)
            self.tighten()
            self._add_cuts()

    def look_for_points(self, node: Node, lp: LPSolution) -> None:
        for heuristic in self._heuristics:
            if lp.value < self.incumbent.target:
                heuristic(node, lp)

    def tighten(self) -> None:
        """Bounds that follow from a new incumbent, by the cutoff and the root's reduced costs."""
        solver, system, incumbent = self.solver, self.system, self.incumbent
        cutoff = incumbent.cutoff
        if cutoff is None or incumbent.value is self._tightened_at or incumbent.is_final:
            return
        self._tightened_at = incumbent.value
        if not (solver.is_at_home and system.has_discrete_constraints and self._has_box):
            return
        with solver.clock.tally.rules["root fixing"] as tally:
            is_tighter = self._fix_by_reduced_costs(cutoff)
            # Propagation is slow, and a lower cutoff by itself seldom tightens a finite box.
            if is_tighter or self._missing_sides() or self._is_first("cutoff"):
                is_tighter |= self._propagate([*system.constraints, cutoff])
            tally.successes += is_tighter

    def least_under_cutoff(self, form: Affine) -> Combination:
        self.solver.enter_cutoff()
        return self.solver.relaxation.lower_bound(form)

    def _is_first(self, stage: str) -> bool:
        is_first = stage not in self._done
        self._done.add(stage)
        return is_first

    def _add_cuts(self) -> None:
        solver, lp = self.solver, self.pool.separate_at_root()
        LOG.info("with %d cuts it has %.10g", len(self.pool.in_lp), self.system.sign * lp.value)
        if solver.is_open(lp):
            proof = solver.relaxation.safe_bound(lp, self.system.objective, -math.inf)
            solver.root.improve(proof)
            self._duals = proof, solver.relaxation.box.copy()
            self._tightened_at = math.inf  # so that the incumbent in hand is tried with these

    def _fix_by_reduced_costs(self, cutoff: Fact) -> bool:
        if self._duals is None:
            return False
        solver, system, (proof, used) = self.solver, self.system, self._duals
        box, new_name = solver.relaxation.box, partial(system.fresh, "r")
        found = solver.keep(fixings(system, proof, cutoff, used, box, system.integers, new_name))
        bounds = [lemma.fact for lemma in found if lemma.fact.is_bound]
        solver.add_facts(bounds)
        return bool(bounds)

    def _propagate(self, rows: list[Fact]) -> bool:
        return self.solver.add_bounds(self.solver.tightening.propagated(rows))

    def _forced_cases(self) -> Iterator[Lemma]:
        """A maximum with one argument equals it: a split with a single case."""
        for term in self.system.terms:
            if term.is_nonconvex and len(term.arguments) == 1:
                yield Lemma(term.cases[0], partial(list, [term.split_step()]))

    def _missing_sides(self) -> list[tuple[int, int]]:
        """The sides of constrained variables that the box lacks, as columns and signs."""
        system, box = self.system, self.solver.relaxation.box
        constrained = {column for fact in system.constraints for column in fact.form.nodes}
        columns = sorted(constrained.intersection(range(system.variable_count)))
        return [(z, sign) for z in columns for sign in (1, -1) if box.side(z, sign) is None]

    def _bounds_by_lp(self) -> Iterator[Lemma]:
        """Optimisation-based bound tightening, for what only several constraints imply together."""
        solver, sides = self.solver, self._missing_sides()
        for column, sign in sides if len(sides) <= 2 * MOST_FOR_LPS else ():
            proof = solver.relaxation.lower_bound(combine([(sign, unit(column))]))
            yield from solver.tightening.bound(column, sign, proof.bound, proof.steps)
