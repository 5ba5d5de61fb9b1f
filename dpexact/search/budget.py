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
from ..limits import MAX_CERTIFICATE_BYTES
from ..model.graph import Affine, Graph, GraphBuilder, operands
from ..rationals import to_float
from .clock import Clock, Stop
from .context import Context
from .facts import Bound
from .trees import ProofNode, Tree

_MEMORY_PER_BYTE = 32  # a proof takes 15 times its size in memory, and its tree takes more
_MOST_AFTER_A_STOP = 80_000_000  # bytes; a mere bound is not worth gigabytes of memory
_FIRST_LOOK = 1 / 16  # of the time limit; a call that ends sooner measures nothing
_RESERVED = 0.15  # of the time limit
_SAMPLING = 1 / 100  # of the time so far, for one piece
_FIRST_PIECE = 20_000  # bytes
_DIVES = 6  # places in the tree from which a piece is taken
_NEVER = 30  # no check takes so many times as long as its search
_SAFE = 0.7  # of the time left, for a bound: one that runs late is lost, and the rest is not wasted
_TERMS_TIMED, _TERMS_PER_NODE = 5000, 8  # a node takes as long to read as so many terms
_LOW = Fraction(-(2**64))  # the bound that a piece claims

Writer = Callable[[Tree, Bound, Container[Any], Step], list[Step]]


class Pace(NamedTuple):
    fixed: float  # seconds for the problem and the lemmas at the root
    per_byte: float
    size: int  # of the tree on which it was measured

    def seconds(self, size: float) -> float:
        return self.fixed + self.per_byte * size


class Budget:
    def __init__(self, context: Context, write: Writer, keeps_time: bool) -> None:
        """Time is kept only for a search whose partial bound would be of use."""
        self.clock, self.system, self._write = context.clock, context.system, write
        self.keeps_time = keeps_time
        self._is_timed = keeps_time and self.clock.allowed < math.inf
        self._most_bytes = largest_proof()
        self._paces: dict[Tree, Pace] = {}

    def begin(self) -> None:
        """A share of the limit is kept in any case, for the lemmas at the root."""
        if self._is_timed and self.system.is_discrete:
            self.clock.reserved = _RESERVED * self.clock.allowed

    def review(self, trees: Sequence[Tree]) -> None:
        """Raise Stop if the proof so far is too large, or needs all the time that is left."""
        clock = self.clock
        if min(tree.size for tree in trees) > self._most_bytes:
            clock.reason = SIZE_LIMIT
            raise Stop
        if self._is_timed and clock.elapsed() >= _FIRST_LOOK * clock.allowed:
            left = self.clock.left_for_proof()
            costs = [self._seconds(tree, left) for tree in trees]
            # Any tree may be the one to finish, but the dearest may have the best bound.
            if max(min(costs), min(max(costs), 0.4 * clock.allowed)) > self.clock.left_for_proof():
                raise Stop

    def confirm(self, tree: Tree) -> None:
        """Raise Stop if the search has ended, but its proof is well past what there is time for."""
        left = 1.3 * (self.clock.left_for_proof() + self.clock.slack / 2)
        if (
            self._is_timed
            and left < _NEVER * self.clock.elapsed()
            and self._seconds(tree, left) > left
        ):
            raise Stop

    def affordable(self, tree: Tree, extra: float) -> Bound:
        """The best bound that can be written and checked in the time left, and so much more."""
        if not self.keeps_time or not self._seconds(tree, self.clock.left_for_proof() + extra):
            return tree.bound
        pace, seconds = self._paces[tree], self.clock.left_for_proof() + extra
        room = min((_SAFE * seconds - pace.fixed) / pace.per_byte, _MOST_AFTER_A_STOP)
        size = sum(root.size(as_leaf=True) for root in tree.roots)
        for node in sorted(_expanded(tree.roots, tree.bound), key=lambda node: _rough(node.bound)):
            size += node.size(False) - node.size(True) + sum(c.size(True) for c in node.children)
            if size > room:
                return node.bound
        return tree.bound

    def _seconds(self, tree: Tree, left: float) -> float:
        """For its whole proof. Near the time left, it is measured again if the tree has grown."""
        if tree.size < _FIRST_PIECE:
            return 0.0
        pace, clock = self._paces.get(tree), self.clock
        if pace is None or (pace.seconds(tree.size) > 0.7 * left and tree.size > 1.5 * pace.size):
            # If even one path takes too long, the check is taken to be as long as the search.
            pace = Pace(clock.kept / 2, clock.elapsed() / tree.size, tree.size)
            with suppress(Stop), clock.tally.during("check"), clock.within(0.4 * clock.slack):
                for better in self._measurements(tree):
                    pace = better
            self._paces[tree] = pace
        return pace.seconds(tree.size)

    def _measurements(self, tree: Tree) -> Iterator[Pace]:
        """Ever better: from the difference between one path of the tree and a larger piece."""
        size, fixed = self._timed(tree, 0)
        enough = max(0.02, _SAMPLING * self.clock.elapsed(), fixed / 2)
        wanted = max(_FIRST_PIECE, 2 * size)
        while True:
            more, seconds = self._timed(tree, wanted)
            per_byte = max(seconds - fixed, seconds / 8) / max(more - size, more / 8, 1)
            yield Pace(max(0.0, fixed - size * per_byte), per_byte, tree.size)
            if seconds > fixed + enough or more < wanted:
                return
            wanted = int(more * min(8, max(2, 1.5 * enough / max(seconds - fixed, 1e-4))))

    def _timed(self, tree: Tree, wanted: int) -> tuple[int, float]:
        """The size of a piece, and the seconds to write and check it.

        The piece is about a copy of the problem with one impossible constraint, which closes the
        nodes that are left out. It is thrown away.
        """
        graph, clock = self.system.graph, self.clock
        size, left_out = _piece(tree.roots, wanted)
        false = (*graph.nodes, Affine.of({}, -1)), (*graph.constraints, (len(graph.nodes), ">="))
        waiver = {"combine": {f"c{len(graph.constraints)}": "1"}, "over": "1"}
        claim, began = Claim(kind="bound", value=graph.sign * _LOW), clock.elapsed()
        steps = self._write(tree, _LOW, left_out, waiver)
        issue(replace(graph, nodes=false[0], constraints=false[1]), [(claim, steps)], clock.tick)
        return size, clock.elapsed() - began


def seconds_to_read(graph: Graph, clock: Clock) -> float:
    """For writing and checking the problem itself, timed on some of its forms if it is large."""
    if not clock.allowed < math.inf:
        return 0.0
    size = sum(len(operands(node)) + _TERMS_PER_NODE for node in graph.nodes)
    if size < 10 * _TERMS_TIMED:
        return 0.0
    nodes = graph.nodes[:: size // _TERMS_TIMED]
    rows = [node.weights[:_TERMS_TIMED] if isinstance(node, Affine) else () for node in nodes]
    builder = GraphBuilder([*map(str, range(max(map(len, rows))))])
    forms = (Affine(tuple(range(len(row))), row, k, 1) for k, row in enumerate(rows, 1))
    piece = builder.build([*map(builder.affine, forms)][0])
    claim = Claim(kind="feasible", point=(Fraction(0),) * len(piece.variables), value=Fraction(1))
    began = clock.elapsed()
    issue(piece, [(claim, None)], clock.report)
    timed = sum(len(operands(node)) + _TERMS_PER_NODE for node in piece.nodes)
    return (clock.elapsed() - began) * size / timed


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


def _piece(roots: Sequence[ProofNode], wanted: int) -> tuple[int, set[ProofNode]]:
    """A few random paths, each with the subtrees at its end: their size, and the nodes around."""
    draw, taken, size = random.Random(0), set[ProofNode](), 0
    for dive in range(1, _DIVES + 1 if wanted else 2):
        stack, has_leaf = draw.sample(roots, len(roots)), False
        while stack and (not has_leaf or size < wanted * dive / _DIVES):
            node = stack.pop()
            if node.is_expanded or node.bound > _LOW:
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


def _rough(bound: Bound) -> float:
    return bound if isinstance(bound, float) else to_float(*bound.as_integer_ratio())
