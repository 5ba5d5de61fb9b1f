"""What is done once, before the first split: bounds, a first descent, and cuts."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from ...model.graph import Affine, combine
from ..clock import Stop
from ..facts import Combination, Fact, Lemma, Subtree
from ..floats import FloatArray, FloatRows
from ..lp.interface import LPSolution
from ..lp.safe_bounds import Box, rounded_up
from ..parameters import COVER_BITS, FEW_BITS, MOST_FOR_LPS, SMALL
from .cuts.dominations import dominations
from .cuts.majorants import Majorants
from .cuts.secants import row_secants, secant
from .nodes import Splitter
from .propagation import forced_cases, implied_bounds, stated_bounds, term_bounds
from .sharpness import find_sharpness, sharpness_pays

_COVER_ROUNDS = 3


class RootBounding:
    """Appends to `lemmas` as it goes, so that what is proved survives a stop."""

    def __init__(self, splitter: Splitter, root: Subtree, lemmas: list[Lemma]) -> None:
        self.splitter, self.root, self.lemmas = splitter, root, lemmas
        self.relaxation, self.incumbent = splitter.relaxation, splitter.incumbent
        self.system, self.clock = splitter.system, splitter.clock
        self._has_descended = self._is_propagated = self._is_stated = False

    def start(self) -> None:
        """Bounds on every column, and a first descent. A second call does nothing."""
        self.propagate()
        if not self._has_descended and self.system.leaf_bits > FEW_BITS:
            self._has_descended = True
            self.descend_from(self.splitter.descent.floats.of_point(self.incumbent.point or ()))

    def propagate(self) -> None:
        if self._is_propagated:
            return
        self._is_propagated, system = True, self.system
        is_large = system.leaf_bits > FEW_BITS or system.size > SMALL
        self._adopt(forced_cases(system))
        if system.nonconvex and (is_large or self.clock.is_limited):
            self._bound_columns(by_lp=system.leaf_bits > math.log2(8 * system.size))

    def stated_box(self) -> Box:
        if not self._is_stated:
            self._is_stated = True
            self._keep(stated_bounds(self.relaxation))
        return self.relaxation.box

    def descend_from(self, point: FloatArray) -> None:
        self.splitter.descent.start_from(point)

    def least_under_cutoff(self, form: Affine) -> Combination:
        self._enter_cutoff()
        return self.relaxation.lower_bound(form)

    def cut(self) -> None:
        system, splitter = self.system, self.splitter
        if system.leaf_bits <= FEW_BITS:
            return
        if len(system.nonconvex) > 1:
            self._cut()
        elif sharpness_pays(system) and self.relaxation.lp.faithful:
            best = int(splitter.arguments_at_incumbent().argmax())
            splitter.sharpness, lemmas = find_sharpness(
                self.relaxation, system.nonconvex[0].cases[best]
            )
            self.lemmas += lemmas

    def _bound_columns(self, by_lp: bool) -> None:
        relaxation = self.relaxation
        self.stated_box()
        with contextlib.suppress(Stop):
            self._keep(implied_bounds(relaxation) if by_lp else ())
        with self.clock.grace():
            for term in self.system.terms:
                self.clock.tick()
                lemmas = self._keep(term_bounds(relaxation, term))
                if term.is_nonconvex:
                    relaxation.add([each.fact for each in lemmas if each.fact.limits >= 0])
        self.root.improve(relaxation.box.bound(self.system.objective))

    def _cut(self) -> None:
        self._adopt(dominations(self.system))
        if self._open_root() is None:
            return
        self._add_secants()
        self._adopt(row_secants(self.system, self.relaxation.box))
        is_worth_it = COVER_BITS < self.system.leaf_bits <= MOST_FOR_LPS
        if not is_worth_it or all(term.is_nonconvex for term in self.system.terms):
            return
        for round_number in range(_COVER_ROUNDS):
            estimate = self._open_root()
            if estimate is None or not self._add_covers(estimate, round_number):
                return

    def _add_secants(self) -> None:
        system, relaxation = self.system, self.relaxation
        if len(system.nonconvex) > MOST_FOR_LPS:
            self._adopt(self._secants(relaxation.box.bound))
            return
        self._enter_cutoff()
        for cut in self._secants(relaxation.lower_bound):
            self._adopt([cut])  # at once, so that it sharpens those after it

    def _enter_cutoff(self) -> None:
        best, scope = self.incumbent.value, []
        if isinstance(best, Fraction):
            scope.append(Fact("cutoff", combine([(-1, self.system.objective)], rounded_up(best))))
        self.relaxation.enter(tuple(scope))

    def _secants(self, least: Callable[[Affine], Combination]) -> Iterator[Lemma]:
        for term in self.system.nonconvex:
            self.clock.tick()
            if len(term.arguments) == 2 and (cut := secant(self.system, term, least)):
                yield cut

    def _open_root(self) -> LPSolution | None:
        """The root's LP after a descent from its point, unless that leaves nothing to gain."""
        estimate = self.splitter.estimate(())
        if estimate.value < self.incumbent.target and estimate.status == "optimal":
            self.root.improve(self.relaxation.lower_bound(self.system.objective))
            self.splitter.descent.start_from(estimate.point)
            self.relaxation.enter(())
        return estimate if estimate.value < self.incumbent.target else None

    def _add_covers(self, estimate: LPSolution, round_number: int) -> bool:
        """Keep the covers that cut off the root's point; any, while it has no point."""
        is_bounded = estimate.status == "optimal"
        if not is_bounded and round_number:
            return False
        floats = self.splitter.descent.floats
        point = estimate.point if is_bounded else floats.of_point(self.incumbent.point or ())
        covers, useful = Majorants(self.relaxation, point), []
        for term in self.system.nonconvex:
            cut = len(term.arguments) == 2 and covers.cut(term, f"e{term.node}.{round_number}")
            if cut and (
                not is_bounded or FloatRows([cut.fact.form], len(point)).values(point) < -1e-6
            ):
                useful.append(cut)
        self._adopt(useful)
        return bool(useful)

    def _keep(self, lemmas: Iterable[Lemma]) -> list[Lemma]:
        count = len(self.lemmas)
        for lemma in lemmas:
            self.lemmas.append(lemma)
        return self.lemmas[count:]

    def _adopt(self, lemmas: Iterable[Lemma]) -> None:
        """Keep the lemmas, and add their facts to the LP for good."""
        self.relaxation.add([lemma.fact for lemma in self._keep(lemmas)])
