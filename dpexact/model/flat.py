"""The paper's form: f = f1 - f2, each a maximum of affine pieces."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from ..errors import InputError, LimitError
from ..exact.hulls import dot, membership, origin, plus
from ..limits import MAX_PIECES
from ..rationals import brief, decimal_text, whole_number
from .display.printing import node_text
from .expressions.classes import Expression
from .expressions.integers import require_continuous
from .graph import Affine, Graph, GraphBuilder, Max, Point, operands
from .graph.decomposition import Decomposition
from .input.points import as_point
from .problem import Problem, graph_of

_COUNTED_UP_TO = 10**300


class Piece(NamedTuple):
    """slope . x - offset, with the signs of the paper's Section 3."""

    slope: Point
    offset: Fraction

    def at(self, point: Sequence[Fraction]) -> Fraction:
        return dot(self.slope, point) - self.offset


Pieces = tuple[Piece, ...]


@dataclass(frozen=True, repr=False, kw_only=True)
class FlatForm:
    """The result of `flatten`: the maximum of the pieces in `f1`, minus that of those in `f2`.

    A piece has a `slope`, in the order of `variables`, and an `offset`, which is subtracted.
    """

    variables: tuple[str, ...]
    f1: Pieces
    f2: Pieces

    def value(self, point: object) -> Fraction:
        """The exact value of f1 - f2 at a point."""
        x = as_point(self.variables, point)
        return max(piece.at(x) for piece in self.f1) - max(piece.at(x) for piece in self.f2)

    def reduced(self) -> FlatForm:
        """Without the pieces that never rise above all the others."""
        return replace(self, f1=_essential(self.f1), f2=_essential(self.f2))

    def arrays(self) -> tuple[list[Point], list[Fraction], list[Point], list[Fraction]]:
        """A1, b1, A2, b2, as `Problem.from_arrays` takes them."""
        (A1, b1), (A2, b2) = (zip(*pieces, strict=True) for pieces in (self.f1, self.f2))
        return list(A1), list(b1), list(A2), list(b2)

    def __repr__(self) -> str:
        lines = []
        for name, pieces in (("f1", self.f1), ("f2", self.f2)):
            builder = GraphBuilder(self.variables)
            forms = (Affine.of(dict(enumerate(slope)), -offset) for slope, offset in pieces)
            top = builder.maximum([builder.affine(form) for form in forms])
            lines.append(f"{name} = {node_text(builder.build(top), top)}")
        return "\n".join(lines)


def flatten(model: Problem | Expression, max_pieces: int = MAX_PIECES) -> FlatForm:
    """An expression, or a problem's objective, as f1 - f2, each a maximum of affine pieces.

    A difference of convex parts keeps those parts as written. The pieces can be exponentially many:
    past `max_pieces` in all, it raises LimitError.

    >>> x, y = dp.variables("x y")
    >>> dp.flatten(abs(x) + abs(y) - dp.maximum(x, 0))
    f1 = max(x + y, x - y, -x + y, -x - y)
    f2 = max(x, 0)
    """
    if whole_number(max_pieces) is None:
        raise InputError(f"max_pieces must be a whole number, not {brief(max_pieces)}")
    graph = as_graph(model)
    require_continuous(graph, "the flat form needs", "flatten problem.objective by itself")
    flattener = Flattener(graph, max_pieces)
    f1, f2 = flattener.objective()
    return FlatForm(variables=flattener.graph.variables, f1=f1, f2=f2)


def as_graph(model: Problem | Expression) -> Graph:
    return graph_of(Problem(model) if isinstance(model, Expression) else model)


class Flattener:
    """Lists the pieces of each convex part, after counting them to see that they fit the limit."""

    def __init__(self, graph: Graph, max_pieces: int = MAX_PIECES) -> None:
        self._decomposition = Decomposition(graph)
        self.graph, self.max_pieces = self._decomposition.graph, max_pieces
        self._count = len(graph.variables)
        self._convex = self._decomposition.builder.build(0)
        self._sizes: dict[int, int] = {}
        self._pieces: dict[int, Pieces] = {}
        for index, node in enumerate(self._convex.nodes):
            if isinstance(node, Max):
                self._sizes[index] = sum(self._size(self._convex.form(i)) for i in node.arguments)

    def objective(self) -> tuple[Pieces, Pieces]:
        return self._expanded(*self._decomposition.objective())

    def difference(self, form: Affine) -> tuple[Pieces, Pieces]:
        return self._expanded(*self._decomposition.parts(form))

    def _size(self, form: Affine) -> int:
        size = 1
        for node in form.nodes:
            size = min(size * self._sizes.get(node, 1), _COUNTED_UP_TO)
        return size

    def _expanded(self, first: Affine, second: Affine) -> tuple[Pieces, Pieces]:
        sizes = self._size(first), self._size(second)
        if sum(sizes) > self.max_pieces:
            raise LimitError(
                f"the flat form would have {_count_text(sizes[0])} pieces in f1 and "
                f"{_count_text(sizes[1])} in f2, past the limit of {self.max_pieces:,}. "
                "solve and certify work on the expression as it is written, with no flat form"
            )
        needed, stack = set(), [*first.nodes, *second.nodes]
        while stack:
            if (index := stack.pop()) not in needed and index not in self._pieces:
                needed.add(index)
                stack += operands(self._convex.nodes[index])
        for index in sorted(needed & self._sizes.keys()):
            forms = map(self._convex.form, operands(self._convex.nodes[index]))
            self._pieces[index] = tuple(dict.fromkeys(p for form in forms for p in self._sum(form)))
        return self._sum(first), self._sum(second)

    def _sum(self, form: Affine) -> Pieces:
        terms = form.terms
        slope = tuple(terms.pop(index, Fraction(0)) for index in range(self._count))
        pieces: Pieces = (Piece(slope, -form.offset),)
        for atom, weight in terms.items():
            sums = (
                Piece(plus(ours.slope, theirs.slope, weight), ours.offset + weight * theirs.offset)
                for ours in pieces
                for theirs in self._pieces[atom]
            )
            pieces = tuple(dict.fromkeys(sums))
        return pieces


def _count_text(count: int) -> str:
    if count >= _COUNTED_UP_TO:
        return f"over 1e+{round(math.log10(_COUNTED_UP_TO))}"
    return f"{count:,}" if count < 10**24 else f"about {decimal_text(count, 2)}"


def _essential(pieces: Pieces) -> Pieces:
    """A piece is redundant when a mixture of the others has its slope and lies no lower."""
    kept = {piece: (piece.offset, *piece.slope) for piece in pieces}
    lower = (Fraction(1), *origin(len(pieces[0].slope)))
    for piece in pieces:
        others = [vector for other, vector in kept.items() if other is not piece]
        if membership(kept[piece], others, [lower]):
            del kept[piece]
    return tuple(kept)
