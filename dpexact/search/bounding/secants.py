"""The chord over a maximum of two arguments, as a cut."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from ...certificates.claims import Step
from ...model.graph import Affine, combine, unit
from ..facts import Combination, Fact, Lemma, combination
from ..lp.safe_bounds import rounded_up
from ..system import System, Term


def secant(system: System, term: Term, least: Callable[[Affine], Combination]) -> Lemma | None:
    """The chord over max(u, v), from the bounds on u - v that `least` proves."""
    u, v = term.arguments
    gap = term.lead()
    sides = {"low": gap, "high": gap.negated()}
    proofs = {side: least(form) for side, form in sides.items()}
    # low: u - v + reach >= 0, and high: v - u + reach >= 0
    reach = {s: rounded_up(-p.bound) for s, p in proofs.items() if isinstance(p.bound, Fraction)}
    if not reach:
        return None
    if "high" not in reach or reach.get("low", 1) <= 0:
        slope = Fraction(1)
    elif "low" not in reach or reach["high"] <= 0:
        slope = Fraction(0)
    else:
        slope = Fraction(round(4096 * reach["high"] / (reach["high"] + reach["low"])), 4096)
    shares = {side: share for side, share in (("high", 1 - slope), ("low", slope)) if share}
    offset = max(Fraction(0), *(share * reach[side] for side, share in shares.items()))
    form = combine([(slope, u), (1 - slope, v), (-1, unit(term.column))], offset)

    def proof() -> list[Step]:
        steps = []
        for side in shares:
            within = Fact(side, combine([(1, sides[side])], reach[side]))
            steps += system.lemma(within, proofs[side].steps).steps()
        return steps + term.by_cases(
            [combination({"high": 1 - slope}), combination({"low": slope})]
        )

    return system.lemma(Fact(f"k{term.node}", form, limits=term.column), proof)
