"""A problem in the paper's terms, (5.5): minimise f1 - f2 under linear inequalities."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from weakref import WeakKeyDictionary

from ..errors import InputError
from ..limits import MAX_PIECES
from ..model.display.printing import constraint_text
from ..model.expressions.classes import Expression
from ..model.expressions.integers import require_continuous
from ..model.flat import as_graph
from ..model.graph import Affine, Graph, combine
from ..model.graph.decomposition import Decomposition
from ..model.input.names import constraint_title
from ..model.problem import Problem, problem_of
from ..search.clock import Clock
from .implicit.circuit import Circuit, linear
from .implicit.listing import Listing, Piece
from .implicit.programs import Program

Model = Problem | Expression

# Each piece costs an LP or a nearest point; past this many, the search chooses among them.
_MOST_COMPARED = 256


def inequalities(graph: Graph) -> Iterator[tuple[int, Affine]]:
    """Each constraint's position with a form that must be <= 0; an equality gives two."""
    for position, (node, relation) in enumerate(graph.constraints):
        if relation != ">=":
            yield position, graph.form(node)
        if relation != "<=":
            yield position, graph.form(node).negated()


class _Parts:
    """What is kept of a problem between calls. It holds no reference to the problem's graph."""

    def __init__(self, graph: Graph) -> None:
        decomposition = Decomposition(graph)
        graph = decomposition.graph
        self.convex = convex = decomposition.builder.build(0)
        self.objective = decomposition.objective()[:: graph.sign]
        self.f1, self.f2 = (Circuit.of(convex, [form]) for form in self.objective)
        self.listings = Listing(self.f1), Listing(self.f2)
        self.differences = [decomposition.parts(form) for _, form in inequalities(graph)]
        self.nonconvex: int | None = None
        forms = []
        for (position, _), (first, second) in zip(
            inequalities(graph), self.differences, strict=True
        ):
            if second.nodes:
                subtracted = Circuit.of(convex, [second])
                if not subtracted.is_affine:
                    self.nonconvex = position
                    break
                constant, *slope = subtracted.piece((0,) * len(subtracted.maxima))
                first = combine([(1, first), (-1, linear(slope, constant))])
            forms.append(first)
        self.constraints = Circuit.of(convex, forms) if forms else None


_PARTS: WeakKeyDictionary[Graph, _Parts] = WeakKeyDictionary()


class Setting:
    """f1, f2 and the constraints of one problem, as circuits.

    A maximisation becomes the minimisation of f2 - f1, so there the two change places.
    """

    def __init__(self, model: Model, clock: Clock | None = None) -> None:
        self.clock = clock or Clock()
        self.graph = graph = as_graph(model)
        require_continuous(
            graph, "the paper's sets, conditions and algorithms need", "use solve or certify"
        )
        self.problem = problem_of(graph)
        self.dimension, self.sign = len(graph.variables), graph.sign
        if graph not in _PARTS:
            _PARTS[graph] = _Parts(graph)
        self.parts = _PARTS[graph]
        self.f1, self.f2 = self.parts.f1, self.parts.f2
        self.pieces1, self.pieces2 = self.parts.listings

    @property
    def constraints(self) -> Circuit | None:
        """The largest of the paper's g . x - p, if there are any."""
        if (position := self.parts.nonconvex) is not None:
            raise InputError(
                f"{constraint_title(self.graph, position)}, "
                f"{constraint_text(self.graph, position, 200)}, is nonconvex as written, and the "
                "paper's conditions and algorithms need linear or convex constraints. Use solve "
                "or certify, which take any"
            )
        return self.parts.constraints

    @property
    def could_be_flat(self) -> bool:
        """Whether `flatten` would take it. Then the paper's rules are followed at any cost."""
        return self.pieces1.count + self.pieces2.count <= MAX_PIECES

    @property
    def most_compared(self) -> int:
        return MAX_PIECES if self.could_be_flat else _MOST_COMPARED

    @cached_property
    def program(self) -> Program:
        """Problem (6.7) over the feasible set."""
        return Program(self.f1, self.constraints, self.clock)

    def has_slater_point(self) -> bool:
        """Whether the largest g . x - p can be made negative."""
        if self.constraints is None:
            return True
        point = Program(self.constraints, None, self.clock).lowest().point
        return point is None or self.constraints.value(point) < 0

    def number(self, piece: Piece) -> int | None:
        return self.pieces2.number(piece, self.clock.tick)
