"""The pieces of a proof as the search handles them, and their final form as steps."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..certificates.claims import Step
from ..exact.linear import Row
from ..model.graph import Affine
from ..rationals import integer_text

# A Fraction, or an infinity: +inf for an empty region, -inf where nothing is proved.
Bound = Fraction | float


class Fact(NamedTuple):
    """`form >= 0` over the system's columns, under the name that the checker knows it by."""

    name: str
    form: Affine
    equality: bool = False
    limits: int = -1  # the column of the maximum that this bounds from above, if any
    mirror: str = ""  # for a case t <= u, the name of t >= u

    @property
    def row(self) -> Row:
        form = self.form
        return Row(form.nodes, form.weights, form.constant, self.equality)


Scope = tuple[Fact, ...]


class Combination(NamedTuple):
    """Multiples of facts that prove `objective >= bound`."""

    bound: Bound
    multipliers: dict[str, int]
    divisor: int

    def plus(self, name: str) -> Combination:
        """With one more fact, taken once."""
        return self._replace(multipliers={**self.multipliers, name: self.divisor})

    def steps(self) -> list[Step]:
        texts = map(integer_text, self.multipliers.values())
        combined = dict(zip(self.multipliers, texts, strict=True))
        return [{"combine": combined, "over": integer_text(self.divisor)}]


NOTHING_PROVED = Combination(-math.inf, {}, 1)


def combination(multipliers: dict[str, Fraction]) -> Combination:
    divisor = math.lcm(*(each.denominator for each in multipliers.values()))
    scaled = {name: int(each * divisor) for name, each in multipliers.items() if each}
    return Combination(-math.inf, scaled, divisor)


class Lemma(NamedTuple):
    """Steps that bring a fact into scope. They are written only if the fact gets used."""

    fact: Fact
    steps: Callable[[], list[Step]]


@dataclass(eq=False)
class Subtree:
    """A goal under a scope. Until `entries` is filled in, `fallback` is all that is known."""

    scope: Scope
    fallback: Combination
    entries: list[Entry] | None = None

    @property
    def bound(self) -> Bound:
        return self.fallback.bound

    @property
    def rank(self) -> tuple[int]:
        return (-len(self.scope),)

    def improve(self, proof: Combination) -> None:
        if proof.bound > self.fallback.bound:
            self.fallback = proof


Entry = Step | Lemma | Subtree


def assemble(entries: Iterable[Entry]) -> list[Step]:
    """The steps in order, without the lemmas that nothing uses."""
    backwards: list[Step] = []
    used: set[str] = set()
    stack = list(entries)
    while stack:
        entry = stack.pop()
        if isinstance(entry, Subtree):
            stack += entry.fallback.steps() if entry.entries is None else entry.entries
        elif isinstance(entry, Lemma):
            if entry.fact.name in used:
                used.remove(entry.fact.name)
                stack += entry.steps()
        else:
            used.update(entry.get("combine", ()))
            backwards.append(entry)
    return backwards[::-1]
