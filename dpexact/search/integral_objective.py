"""An objective in integers alone takes its values in steps, so a bound on it can be rounded up."""

from __future__ import annotations

from fractions import Fraction

from ..certificates.claims import Step
from ..model.graph import combine
from .facts import Fact, combination
from .system import System


def rounded_proof(system: System, level: Fraction, steps: list[Step]) -> list[Step]:
    """From steps that prove the level, a proof of the next value that the objective can take.

    The objective is either that value or more, or at least a step less. The second case gives the
    steps the fact "better", which is their cutoff, and contradicts what they prove.
    """
    step = system.step_size
    excess = combine([(1, system.objective)], -system.next_value(level))
    whole = Fact("whole", combine([(1 / step, excess)]))
    better = Fact("better", combine([(-1, excess)], -step))
    proved = Fact("tree", combine([(1, system.objective)], -level))
    by_branch = combination({whole.name: step}).steps()
    return [
        *(system.step("integer_branch", whole), *by_branch),
        *(system.step("lemma", better), *by_branch),
        *(system.step("lemma", proved), *steps),
        *combination({better.name: Fraction(1), proved.name: Fraction(1)}).steps(),
    ]
