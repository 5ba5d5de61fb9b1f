"""The pieces of a proof as the search handles them, and their final form as steps."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Literal, NamedTuple

from ..certificates.claims import Step
from ..exact.linear import Row
from ..model.graph import Affine
from ..rationals import integer_text, to_float

# A Fraction, or an infinity: +inf for an empty region, -inf where nothing is proved.
Bound = Fraction | float


def rough(bound: Bound) -> float:
    """As a float, which is infinite if none is large enough."""
    return bound if isinstance(bound, float) else to_float(*bound.as_integer_ratio())


class Fact(NamedTuple):
    """`form >= 0` over the system's columns, under the name that the checker knows it by."""

    name: str
    form: Affine
    equality: bool = False
    limits: int = -1  # the column of the maximum that this bounds from above, if any
    mirror: str = ""  # for a case t <= u, the name of t >= u
    # For a rank's case: its parting's number, the argument (-1 in a sum's bound), and if it binds.
    placed: tuple[int, int, bool] | None = None
    role: Literal["", "epigraph", "cut"] = ""  # t >= u for a maximum, or a separator's cut

    @property
    def row(self) -> Row:
        form = self.form
        return Row(form.nodes, form.weights, form.constant, self.equality)

    @property
    def is_bound(self) -> bool:
        """Whether it is z - low >= 0 or high - z >= 0, as a box keeps them."""
        nodes, weights, _, denominator = self.form
        return len(nodes) == 1 and abs(weights[0]) == denominator and not self.mirror


def bound_fact(name: str, column: int, sign: int, offset: Fraction | int) -> Fact:
    """sign * z + offset >= 0."""
    above, below = offset.as_integer_ratio()
    return Fact(name, Affine((column,), (sign * below,), above, below))


def opposite(fact: Fact) -> Fact:
    """The other side of an integer branch: -F - 1 >= 0, for a fact F >= 0 with whole values."""
    form = fact.form.negated()
    return Fact(fact.name, form._replace(constant=form.constant - 1))


Scope = tuple[Fact, ...]


class Combination(NamedTuple):
    """Multiples of facts that prove `objective >= bound`."""

    bound: Bound
    multipliers: dict[str, int]
    divisor: int

    def plus(self, name: str) -> Combination:
        """With one more fact, taken once."""
        return self._replace(multipliers={**self.multipliers, name: self.divisor})

    @property
    def size(self) -> int:
        """About how many bytes its step takes."""
        return 40 + len(self.multipliers) * (12 + self.divisor.bit_length() // 3)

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


def assemble(
    entries: Iterable[Step | Lemma], tick: Callable[[], None] = lambda: None
) -> list[Step]:
    """The steps in order, without the lemmas that nothing uses."""
    backwards: list[Step] = []
    used: set[str] = set()  # by later steps, which have not brought the fact in themselves
    stack = list(entries)
    while stack:
        entry = stack.pop()
        if not isinstance(entry, Lemma):
            used.discard(str(entry.get("name")))  # an earlier fact of this name is another one
            used.update(entry.get("combine", ()))
            if "box" in entry:
                used.update(name for _, name in entry["box"])
            backwards.append(entry)
        elif entry.fact.name in used:
            tick()
            used.remove(entry.fact.name)
            stack += entry.steps()
    return backwards[::-1]


def size_of(steps: Iterable[Step]) -> int:
    """About how many bytes some steps take."""
    return sum(
        40 + len(step.get("combine", ())) * (12 + len(step.get("over", ""))) for step in steps
    )
