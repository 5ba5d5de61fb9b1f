"""A rank among the system's columns, and the partings of its arguments that a proof builds."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ..certificates.claims import Step
from ..model.blocks import affine_block
from ..model.graph import Affine, combine, unit
from ..rationals import ratio_text
from .facts import Combination, Fact, Scope
from .selections import Source

WHOLE = 1024  # the format states shares out of this


class Cap(NamedTuple):
    """(on_level * L - on_argument * u) / WHOLE + offset, for a level L and an argument u."""

    on_level: int = 0
    on_argument: int = 0
    offset: Fraction | float = 0


LOW_CAP = Cap(WHOLE, WHOLE)  # for an argument that is among the smallest


@dataclass
class RankTerm:
    """The k-th smallest of the arguments, or with `is_sum` the sum of the k smallest.

    The LP gets rows for it only as its arguments are placed. The rank inside a convex sum of the
    largest needs none: the problem gains nothing by moving it.
    """

    column: int
    k: int
    arguments: list[Affine]
    source: Source
    is_sum: bool

    def trim_step(self, level: Affine, caps: Mapping[int, Cap], name: str) -> Step:
        """The step that bounds a sum from below. An argument with no cap listed gets 0."""
        source = self.source
        stated = [Cap()] * len(source.hinges)
        for position in source.low:
            stated[position] = LOW_CAP
        for index, cap in caps.items():
            stated[source.positions[index]] = cap
        rows = [
            [hinge, p, q, ratio_text(*offset.as_integer_ratio()) if offset else "0"]
            for hinge, (p, q, offset) in zip(source.hinges, stated, strict=True)
        ]
        head = {"trim": source.node, "low": self.k + len(source.low)}
        return {**head, "level": affine_block(level), "rows": rows, "name": name}


@dataclass
class Parting:
    """The choice of `low` arguments to be the smallest, which holds a rank from one side.

    A rank that the problem would lower (`sign` is 1) is held by its low arguments, and one that
    it would raise by its high ones. Those are *binding*, and the others *spare*.
    """

    number: int
    term: RankTerm
    sign: int
    _facts: dict[tuple[int, bool], Fact] = field(default_factory=dict)

    def __post_init__(self) -> None:
        size, source = len(self.term.arguments), self.term.source
        self.low = self.term.k - (self.sign < 0)
        self.needed = self.low if self.sign > 0 else size - self.low
        self.spare = size - self.needed
        self.stated_low = self.low + len(source.low)
        self.bits = math.log2(math.comb(size, self.low))

    def step(self, index: int) -> Step:
        """The `place` of an argument."""
        source = self.term.source
        position, name = source.positions[index], self._name(index)
        return {"place": source.node, "low": self.stated_low, "position": position, "name": name}

    def fact(self, index: int, is_binding: bool) -> Fact:
        """What placing an argument gives. A sum's rank has no column, so there it is 0 >= 0."""
        if (key := (index, is_binding)) not in self._facts:
            sign, term = self.sign if is_binding else -self.sign, self.term
            parts = [(sign, unit(term.column)), (-sign, term.arguments[index])]
            form = combine([] if term.is_sum else parts)
            self._facts[key] = Fact(self._name(index), form, placed=(self.number, *key))
        return self._facts[key]

    def cases(self, index: int) -> tuple[Fact, Fact]:
        """Low, and then high."""
        return self.fact(index, self.sign > 0), self.fact(index, self.sign < 0)

    def placed(self, scope: Scope) -> tuple[list[int], list[int]]:
        """The spare arguments and the binding ones."""
        sides: tuple[list[int], list[int]] = [], []
        for placed in (fact.placed for fact in scope if fact.placed):
            if placed[0] == self.number and placed[1] >= 0:
                sides[placed[2]].append(placed[1])
        return sides

    def by_cases(self, proofs: Sequence[tuple[int, Combination]]) -> list[Step]:
        """A proof at the root, from one for each of more arguments than can be spare.

        One of them binds, and that fact completes its proof.
        """
        closed = [proof.plus(self._name(index)).steps() for index, proof in proofs]
        placings = [self.step(index) for index, _ in proofs]
        if self.sign < 0:  # the spare case comes first
            return [*placings, *(step for steps in reversed(closed) for step in steps)]
        return [step for pair in zip(placings, closed, strict=True) for step in (pair[0], *pair[1])]

    def _name(self, index: int) -> str:
        source = self.term.source
        return f"q{source.node}.{self.stated_low}.{source.positions[index]}"
