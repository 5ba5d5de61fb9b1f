"""What is done once, before the first split: bounds, a first descent, and cuts."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from ..model.graph import Affine, combine
from .bounds import forced_cases, implied_bounds, stated_bounds, term_bounds
from .box import rounded_up
from .clock import Stop
from .cuts import Envelopes, dominations, secant
from .facts import Combination, Fact, Lemma, Subtree
from .floats import FloatRows
from .gauge import find_gauge, gauge_pays
from .guide import Estimate
from .relaxation import SMALL
from .tree import FEW_LEAVES, Explorer

_ENVELOPE_LEAVES = 7  # in bits: a smaller tree is searched sooner than its envelopes are found
_ENVELOPE_ROUNDS = 3
_MOST_FOR_LPS = 300  # with more maxima, two LPs for each would take quadratic time


class Groundwork:
    """Appends to `lemmas` as it goes, so that what is proved survives a stop."""

    def __init__(self, explorer: Explorer, root: Subtree, lemmas: list[Lemma]) -> None:
        self.explorer, self.root, self.lemmas = explorer, root, lemmas
        self.relaxation, self.incumbent = explorer.relaxation, explorer.incumbent
        self.system, self.clock = explorer.system, explorer.clock

    def lay(self) -> None:
        system, explorer = self.system, self.explorer
        many = system.leaf_bits > FEW_LEAVES
        self._adopt(forced_cases(system))
        if system.choices and (many or system.size > SMALL or self.clock.is_limited):
            self._bound_columns(by_lp=system.leaf_bits > math.log2(8 * system.size))
        if not many:
            return
        explorer.descent.start_from(explorer.descent.floats.of_point(self.incumbent.point or ()))
        if len(system.choices) > 1:
            self._cut()
        elif gauge_pays(system) and self.relaxation.guide.faithful:
            best = int(explorer.arguments_at_incumbent().argmax())
            explorer.gauge, lemmas = find_gauge(self.relaxation, system.choices[0].cases[best])
            self.lemmas += lemmas

    def _bound_columns(self, by_lp: bool) -> None:
        relaxation = self.relaxation
        self._keep(stated_bounds(relaxation))
        with contextlib.suppress(Stop):
            self._keep(implied_bounds(relaxation) if by_lp else ())
        with self.clock.grace():
            for term in self.system.terms:
                self.clock.tick()
                lemmas = self._keep(term_bounds(relaxation, term))
                if term.pushed_up:
                    relaxation.add([each.fact for each in lemmas if each.fact.limits >= 0])
        self.root.improve(relaxation.box.bound(self.system.objective))

    def _cut(self) -> None:
        self._adopt(dominations(self.system))
        if self._open_root() is None:
            return
        self._add_secants()
        is_worth_it = _ENVELOPE_LEAVES < self.system.leaf_bits <= _MOST_FOR_LPS
        if not is_worth_it or all(term.pushed_up for term in self.system.terms):
            return
        for round_number in range(_ENVELOPE_ROUNDS):
            estimate = self._open_root()
            if estimate is None or not self._add_envelopes(estimate, round_number):
                return

    def _add_secants(self) -> None:
        system, relaxation, best = self.system, self.relaxation, self.incumbent.value
        if len(system.choices) > _MOST_FOR_LPS:
            self._adopt(self._secants(relaxation.box.bound))
            return
        if isinstance(best, Fraction):
            cutoff = Fact("cutoff", combine([(-1, system.objective)], rounded_up(best)))
            relaxation.enter((cutoff,))
        for cut in self._secants(relaxation.lower_bound):
            self._adopt([cut])  # at once, so that it sharpens those after it

    def _secants(self, least: Callable[[Affine], Combination]) -> Iterator[Lemma]:
        for term in self.system.choices:
            self.clock.tick()
            if len(term.arguments) == 2 and (cut := secant(self.system, term, least)):
                yield cut

    def _open_root(self) -> Estimate | None:
        """The root's LP after a descent from its point, unless that leaves nothing to gain."""
        estimate = self.explorer.estimate(())
        if estimate.value < self.incumbent.target and estimate.status == "optimal":
            self.root.improve(self.relaxation.lower_bound(self.system.objective))
            self.explorer.descent.start_from(estimate.point)
            self.relaxation.enter(())
        return estimate if estimate.value < self.incumbent.target else None

    def _add_envelopes(self, estimate: Estimate, round_number: int) -> bool:
        """Keep the envelopes that cut off the root's point; any, while it has no point."""
        is_bounded = estimate.status == "optimal"
        if not is_bounded and round_number:
            return False
        floats = self.explorer.descent.floats
        point = estimate.point if is_bounded else floats.of_point(self.incumbent.point or ())
        envelopes, useful = Envelopes(self.relaxation, point), []
        for term in self.system.choices:
            cut = len(term.arguments) == 2 and envelopes.cut(term, f"e{term.node}.{round_number}")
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
