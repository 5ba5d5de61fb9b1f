"""The nodes of the tree, the disjunctions that make them, and their proof in order."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...certificates.claims import Step
from ..facts import Bound, Combination, Fact, Lemma, Scope, size_of

_LEMMA_BYTES = 100  # a guess for each, since few are written and those not until the end


class Disjunction(NamedTuple):
    """A proof step, and the fact that it gives to each of its cases."""

    step: Step
    cases: Sequence[Fact]
    order: Sequence[int]  # in which to search them
    origins: Sequence[Origin] = ()  # by case, for a rule that learns from the outcome


class Origin(NamedTuple):
    """A case's number among those of all candidates, and how it stood at the parent's solution."""

    case: int
    distance: float
    value: float


@dataclass(eq=False)
class Node:
    """The goal under a scope. `proof` is the best that is known without branching.

    `lemmas` come first, and their facts are in the scope. `entries` is the rest of the proof:
    steps, with a child in the place of each case.
    """

    scope: Scope
    proof: Combination
    lemmas: list[Lemma] = field(default_factory=list)
    entries: list[Step | Node] = field(default_factory=list)
    depth: int = 0
    origin: Origin | None = None
    drift: int = 0  # how many branchings above it were on integers with a wide range

    @property
    def bound(self) -> Bound:
        return self.proof.bound

    @property
    def rank(self) -> tuple[int]:
        return (-self.depth,)

    @property
    def children(self) -> list[Node]:
        return [entry for entry in self.entries if isinstance(entry, Node)]

    @property
    def is_expanded(self) -> bool:
        return bool(self.entries)

    def size(self, as_leaf: bool) -> int:
        steps = (entry for entry in self.entries if not isinstance(entry, Node))
        return _LEMMA_BYTES * len(self.lemmas) + (self.proof.size if as_leaf else size_of(steps))

    def improve(self, proof: Combination) -> None:
        if proof.bound > self.proof.bound:
            self.proof = proof

    def learn(self, lemmas: Sequence[Lemma]) -> None:
        self.lemmas += lemmas
        self.scope += tuple(lemma.fact for lemma in lemmas)

    def branch(self, disjunction: Disjunction, is_wide: bool) -> list[Node]:
        """The children, in the order of the cases."""
        drift, origins = self.drift + is_wide, disjunction.origins
        children = [
            Node((*self.scope, case), self.proof, [], [], self.depth + 1, None, drift)
            for case in disjunction.cases
        ]
        for child, origin in zip(children, origins, strict=False):
            child.origin = origin
        self.entries = [disjunction.step, *children]
        return children


def in_order(
    root: Node, level: Bound, is_left_out: Container[Node] = ()
) -> Iterator[Step | Lemma | Node]:
    """A proof that the objective is at least the level, with some nodes left as they are."""
    stack: list[Step | Node] = [root]
    while stack:
        entry = stack.pop()
        if not isinstance(entry, Node):
            yield entry
            continue
        yield from entry.lemmas
        if entry in is_left_out:
            yield entry
        elif entry.entries and entry.bound < level:
            stack += reversed(entry.entries)
        else:
            yield from entry.proof.steps()
