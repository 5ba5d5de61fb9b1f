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
_SAMPLING = 1 / 100  # of the time so far, for one piece
_FIRST_PIECE = 20_000  # bytes
_DIVES = 6  # places in the tree from which a piece is taken
_MARGIN = 1.1  # on the measured time
_TERMS_TIMED, _TERMS_PER_NODE = 5000, 8  # a node takes as long to read as so many terms
_LOW = Fraction(-(2**64))  # the bound that a piece claims

Writer = Callable[[Tree, Bound, Container[Any], Step], list[Step]]


class Pace(NamedTuple):
    fixed: float  # seconds for the problem and the lemmas at the root
    per_byte: float

    def seconds(self, size: float) -> float:
        return _MARGIN * (self.fixed + self.per_byte * size)


class Budget:
    def __init__(self, context: Context, write: Writer, keeps_time: bool) -> None:
        """Time is kept only for a search whose partial bound would be of use."""
        self.clock, self.system, self._write = context.clock, context.system, write
        self._keeps_time = keeps_time
        self._most_bytes = largest_proof()
        self._paces: dict[Tree, Pace] = {}
        self._next_look = self.clock.allowed * _FIRST_LOOK

    def review(self, trees: Sequence[Tree]) -> None:
        """Set time aside for the proof so far, or stop the search if that is too large."""
        clock = self.clock
        if min(tree.size for tree in trees) > self._most_bytes:
            clock.reason = SIZE_LIMIT
            raise Stop
        if not self._keeps_time or not clock.allowed < math.inf:
            return
        large = [tree for tree in trees if tree.size >= _FIRST_PIECE]
        if large and clock.elapsed() >= self._next_look:
            self._next_look = 2 * clock.elapsed()
            for tree in large:
                self.measure(tree, unless_under=clock.remaining() / 4)
        costs = [
            self._paces[tree].seconds(tree.size) if tree in self._paces else 0 for tree in trees
        ]
        # Any tree may be the one to finish, but the dearest may have the best bound.
        clock.reserved = max(min(costs), min(max(costs), 0.4 * clock.allowed))

    def affordable(self, tree: Tree, seconds: float) -> tuple[Bound, float]:
        """The best bound that can be written and checked in that time, and the time it takes."""
        if tree.size < _FIRST_PIECE or not self._keeps_time:
            return tree.bound, 0
        pace = self._paces.get(tree) or self._paces.setdefault(tree, self._measure(tree))
        room = min((seconds / _MARGIN - pace.fixed) / pace.per_byte, _MOST_AFTER_A_STOP)
        size, level = sum(root.size(as_leaf=True) for root in tree.roots), tree.bound
        for node in sorted(_expanded(tree.roots, level), key=lambda node: _rough(node.bound)):
            growth = node.size(False) - node.size(True) + sum(c.size(True) for c in node.children)
            if size + growth > room:
                level = node.bound
                break
            size += growth
        return level, pace.seconds(size)

    def measure(self, tree: Tree, unless_under: float) -> None:
        """Again, where it matters: the load and the tree's depth may have changed since last time."""
        if tree not in self._paces or self._paces[tree].seconds(tree.size) > unless_under:
            self._paces[tree] = self._measure(tree)

    def _measure(self, tree: Tree) -> Pace:
        """From the difference between one path of the tree and a piece that takes a while."""
        enough = max(0.02, _SAMPLING * self.clock.elapsed())
        size, fixed = self._timed(tree, 0)
        wanted = _FIRST_PIECE
        while True:
            more, seconds = self._timed(tree, wanted)
            if seconds > fixed + max(enough, fixed / 2) or more < wanted:
                break
            wanted = int(
                more * min(8, max(2, 1.5 * max(enough, fixed / 2) / max(seconds - fixed, 1e-4)))
            )
        per_byte = max(seconds - fixed, seconds / 8) / max(more - size, more / 8, 1)
        return Pace(max(0.0, fixed - size * per_byte), per_byte)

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
        reserved, clock.reserved = clock.reserved, 0
        with clock.tally.during("check"), clock.overtime(0.3):
            steps = self._write(tree, _LOW, left_out, waiver)
            issue(
                replace(graph, nodes=false[0], constraints=false[1]), [(claim, steps)], clock.tick
            )
        clock.reserved = reserved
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
    issue(piece, [(claim, None)])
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
