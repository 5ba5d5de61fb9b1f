"""How much of a proof there is time and room for.

A proof can take longer to write and check than to find. Under a time limit, the checker is timed
on pieces of the real proof, and the time that the whole would take is set aside. If the search
stops, it claims the best bound whose proof fits in what is left.
"""

from __future__ import annotations

import math
import os
import random
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from ..certificates.certificate import issue
from ..certificates.claims import Claim, Step
from ..certificates.statistics import SIZE_LIMIT
from ..collector import collector_paused
from ..limits import MAX_CERTIFICATE_BYTES
from ..model.graph import Affine, Graph, GraphBuilder, operands
from .clock import Clock, Stop
from .context import Context
from .facts import Bound, rough, size_of
from .trees import ProofNode, Tree

_MEMORY_PER_BYTE = 32  # a proof takes 15 times its size in memory, and its tree takes more
_MOST_AFTER_A_STOP = 80_000_000  # bytes; a mere bound is not worth gigabytes of memory

# Shares of the time limit.
_FIRST_LOOK = 1 / 16  # a call that ends sooner measures nothing
_RESERVED = 0.15  # kept from the search in any case, for the lemmas at the root
_MOST_FOR_DEAREST = 0.4  # kept for the dearer of two trees' proofs

# Ratios of a proof's estimated time to the time left.
_SAFE = 0.7  # for the bound of a stopped search, which is lost if its check runs late
_NEAR = 0.7  # from here on the estimate matters, and is renewed as the tree grows
_HOPELESS = 1.3  # up to this a finished proof is still tried, since the estimate may be high
_NEVER = 30  # no check takes so many times as long as its search

# The pieces on which the checker is timed.
_FIRST_PIECE = 20_000  # bytes
_SAMPLING = 1 / 100  # of the time so far, for one piece
_DIVES = 6  # places in the tree from which a piece is taken
_INSTANT = 1e-4  # seconds; a coarse clock may show that a piece took none at all
_FAR_BELOW = -(2**64)  # times the size of the incumbent's value: the bound that a piece claims
_TERMS_TIMED, _TERMS_PER_NODE = 2500, 8  # a node takes as long to read as so many terms

Writer = Callable[[Tree, Bound, Container[Any], Step], list[Step]]


class Pace(NamedTuple):
    """How long it takes to write and check a tree's proof, by its size."""

    fixed: float  # seconds for the problem and the lemmas at the root
    per_byte: float
    size: int  # of the tree on which it was measured

    def seconds(self, size: float) -> float:
        return self.fixed + self.per_byte * size


class _Timing(NamedTuple):
    size: int  # of a piece of a tree, in bytes
    written: int  # with the root's lemmas that it uses, which a larger tree would not repeat
    seconds: float


class Budget:
    def __init__(self, context: Context, write: Writer, keeps_time: bool) -> None:
        """With `keeps_time`, time is set aside so that a stopped search can prove a bound."""
        self.clock, self.system, self._write = context.clock, context.system, write
        self.keeps_time = keeps_time
        self._is_timed = keeps_time and self.clock.allowed < math.inf
        self._most_bytes = largest_proof()
        self._paces: dict[Tree, Pace] = {}

    def begin(self) -> None:
        if self._is_timed and self.system.is_discrete:
            self.clock.reserved = _RESERVED * self.clock.allowed

    def review(self, trees: Sequence[Tree]) -> None:
        """Raise Stop if the proof so far is too large, or needs all the time that is left."""
        clock = self.clock
        if min(tree.size for tree in trees) > self._most_bytes:
            clock.reason = SIZE_LIMIT
            raise Stop
        if self._is_timed and clock.elapsed() >= _FIRST_LOOK * clock.allowed:
            costs = [self._seconds(tree, clock.left_for_proof()) for tree in trees]
            # Any tree may be the one to finish, but the dearest may have the best bound.
            dearest = min(max(costs), _MOST_FOR_DEAREST * clock.allowed)
            if max(min(costs), dearest) > clock.left_for_proof():
                raise Stop

    def confirm(self, tree: Tree) -> None:
        """Raise Stop if the search has ended, but its proof is well past what there is time for."""
        most = _HOPELESS * (self.clock.left_for_proof() + self.clock.slack / 2)
        is_in_doubt = self._is_timed and most < _NEVER * self.clock.elapsed()
        if is_in_doubt and self._seconds(tree, most) > most:
            raise Stop

    def affordable(self, tree: Tree, extra: float) -> Bound:
        """The best bound that can be written and checked in the time left plus `extra` seconds.

        A higher bound needs the children of more nodes, so those are added from the lowest up.
        """
        if not self.keeps_time or not self._seconds(tree, self.clock.left_for_proof() + extra):
            return tree.bound
        pace, seconds = self._paces[tree], self.clock.left_for_proof() + extra
        room = min((_SAFE * seconds - pace.fixed) / pace.per_byte, _MOST_AFTER_A_STOP)
        size = sum(root.size(as_leaf=True) for root in tree.roots)
        for node in sorted(_expanded(tree.roots, tree.bound), key=lambda node: rough(node.bound)):
            size += node.size(as_leaf=False) - node.size(as_leaf=True)
            size += sum(child.size(as_leaf=True) for child in node.children)
            if size > room:
                return node.bound
        return tree.bound

    def _seconds(self, tree: Tree, left: float) -> float:
        """To write and check the tree's proof. As that nears `left`, it is measured again."""
        if tree.size < _FIRST_PIECE:
            return 0.0
        pace, clock = self._paces.get(tree), self.clock
        if pace is None or (pace.seconds(tree.size) > _NEAR * left and tree.size > 1.5 * pace.size):
            # If even one path takes too long, the check is taken to be as long as the search.
            pace = Pace(clock.kept / 2, clock.elapsed() / tree.size, tree.size)
            with suppress(Stop), clock.tally.during("check"), clock.within(0.4 * clock.slack):
                for better in self._measurements(tree):
                    pace = better
            self._paces[tree] = pace
        return pace.seconds(tree.size)

    def _measurements(self, tree: Tree) -> Iterator[Pace]:
        """Estimates, each better than the last, from timing one path and then larger pieces."""
        path = self._timed(tree, 0)
        enough = max(0.02, _SAMPLING * self.clock.elapsed(), path.seconds / 2)
        wanted = max(_FIRST_PIECE, 2 * path.size)
        while True:
            size, written, seconds = self._timed(tree, wanted)
            longer = max(seconds - path.seconds, _INSTANT)
            # A difference of less than an eighth is mostly noise.
            per_byte = max(longer, seconds / 8) / max(written - path.written, written / 8, 1)
            yield Pace(max(0.0, seconds - size * per_byte), per_byte, tree.size)
            if longer > enough or size < wanted:
                return
            wanted = int(size * min(8, max(2, 1.5 * enough / longer)))

    def _timed(self, tree: Tree, wanted: int) -> _Timing:
        """Write and check a piece of the tree's proof.

        The piece is about a copy of the problem with one impossible constraint, which closes the
        nodes that are left out. It is thrown away.
        """
        graph, clock = self.system.graph, self.clock
        # Lemmas may lean on the cutoff, so the claim must be below the incumbent's value.
        value = tree.incumbent.value
        level = Fraction(_FAR_BELOW * (1 + abs(int(value)) if value < math.inf else 1))
        size, left_out = _piece(tree.roots, wanted, level)
        impossible = replace(
            graph,
            nodes=(*graph.nodes, Affine.of({}, -1)),
            constraints=(*graph.constraints, (len(graph.nodes), ">=")),
        )
        waiver = {"combine": {f"c{len(graph.constraints)}": "1"}, "over": "1"}
        claim = Claim(kind="bound", value=graph.sign * level)
        with collector_paused():  # one walk over a large tree would take longer than the piece
            began = clock.elapsed()
            steps = self._write(tree, level, left_out, waiver)
            issue(impossible, [(claim, steps)], clock.tick)
            seconds = clock.elapsed() - began
        return _Timing(size, max(size, size_of(steps)), seconds)


def seconds_to_read(graph: Graph, clock: Clock) -> float:
    """For writing and checking the problem itself, timed on some of its forms if it is large."""
    if not clock.allowed < math.inf:
        return 0.0
    size = _terms_in(graph)
    if size < 20 * _TERMS_TIMED:
        return 0.0
    nodes = graph.nodes[:: size // _TERMS_TIMED]
    rows = [node.weights[:_TERMS_TIMED] if isinstance(node, Affine) else () for node in nodes]
    builder = GraphBuilder([*map(str, range(max(map(len, rows))))])
    forms = (Affine(tuple(range(len(row))), row, k, 1) for k, row in enumerate(rows, 1))
    piece = builder.build([*map(builder.affine, forms)][0])
    claim = Claim(kind="feasible", point=(Fraction(0),) * len(piece.variables), value=Fraction(1))
    began = clock.elapsed()
    issue(piece, [(claim, None)], clock.report)
    return (clock.elapsed() - began) * size / _terms_in(piece)


def _terms_in(graph: Graph) -> int:
    return sum(len(operands(node)) + _TERMS_PER_NODE for node in graph.nodes)


def largest_proof() -> int:
    """In bytes: what the format allows, or less where the memory could not hold that."""
    try:
        import resource

        limit = resource.getrlimit(resource.RLIMIT_AS)[0]
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (ImportError, ValueError):  # Windows has neither
        return MAX_CERTIFICATE_BYTES // 4
    memory = min(memory, limit) if limit > 0 else memory
    return min(MAX_CERTIFICATE_BYTES, memory // _MEMORY_PER_BYTE)


def _piece(roots: Sequence[ProofNode], wanted: int, level: Bound) -> tuple[int, set[ProofNode]]:
    """A sample of a few random paths and subtrees: its size, and the nodes where it is cut off."""
    draw, taken, size = random.Random(0), set[ProofNode](), 0
    for dive in range(1, _DIVES + 1 if wanted else 2):
        stack, has_leaf = draw.sample(roots, len(roots)), False
        while stack and (not has_leaf or size < wanted * dive / _DIVES):
            node = stack.pop()
            if node.is_expanded or node.bound > level:
                size += 0 if node in taken else node.size(as_leaf=not node.is_expanded)
                taken.add(node)
            children = node.children
            stack += draw.sample(children, len(children))
            has_leaf |= not children
    around = [*roots, *(child for node in taken for child in node.children)]
    return size, set(around) - taken


def _expanded(roots: Sequence[ProofNode], level: Bound) -> Iterator[ProofNode]:
    """The nodes whose children a proof of that level needs."""
    stack = list(roots)
    while stack:
        node = stack.pop()
        if node.is_expanded and node.bound < level:
            yield node
            stack += node.children
