"""What the driver, the budget and the workers need of a tree."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from typing import Any, Protocol

from ..certificates.claims import Step
from .context import Context
from .facts import Bound
from .frontier import Frontier
from .incumbent import Incumbent


class ProofNode(Protocol):
    @property
    def bound(self) -> Bound:
        """What is proved of the node without its children."""

    @property
    def children(self) -> Sequence[ProofNode]: ...

    @property
    def is_expanded(self) -> bool:
        """Whether it has a proof of more than its bound."""

    def size(self, as_leaf: bool) -> int:
        """About how many bytes its own steps take."""


class Work(Protocol):
    def __call__(self, context: Context, search: Callable[[Any], None]) -> Any:
        """Build a tree of some nodes, have it searched, and give what was proved."""


class Tree(Protocol):
    context: Context
    incumbent: Incumbent
    frontier: Frontier[Any]
    roots: list[Any]
    effort: float  # grows with the work on this tree, by about one for a node that takes an LP
    size: int  # of its whole proof so far, in bytes

    @property
    def bound(self) -> Bound:
        """The best that `steps` can prove."""

    def advance(self, nodes: float) -> None:
        """Work on the frontier, for no more than about so many nodes."""

    def salvage(self) -> None:
        """After a stop: make what can be made of the work that it cut short."""

    def look_for_points(self) -> None:
        """One round of heuristics, for time that cannot go into a proof."""

    def steps(
        self, level: Bound, left_out: Container[Any] = (), waiver: Step | None = None
    ) -> list[Step]:
        """A proof that the objective is at least the level.

        To time the checker on a sample, some nodes are left out, each closed by the step `waiver`.
        """

    def share(self, nodes: list[Any]) -> Work: ...

    def graft(self, nodes: list[Any], reply: Any) -> bool:
        """Take in what the work gave, or raise before anything changes. True if it got on."""
