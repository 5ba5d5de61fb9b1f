"""A problem in the paper's terms, (5.5): minimise f1 - f2 under linear inequalities."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from weakref import WeakKeyDictionary

from ..certificates.results import Verdict
from ..errors import InputError
from ..exact.hulls import Vector, origin
from ..limits import MAX_PIECES
from ..model.decomposition import Decomposition
from ..model.expression import Expression
from ..model.flat import as_graph
from ..model.graph import Affine, Graph, Point, combine
from ..model.points import as_point
from ..model.printing import constraint_text
from ..model.problem import Problem, problem_of
from ..search.certifying import judge
from ..search.clock import Clock, Stop
from .implicit.circuit import Circuit, linear
from .implicit.listing import Listing, Piece, Pieces
from .implicit.programs import Program
from .implicit.regions import Polytope, Region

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
    """A maximisation becomes the minimisation of f2 - f1, so there the two change places."""

    def __init__(self, model: Model, clock: Clock | None = None) -> None:
        self.clock = clock or Clock()
        self.graph = graph = as_graph(model)
        self.problem, self.dimension, self.sign = (
            problem_of(graph),
            len(graph.variables),
            graph.sign,
        )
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
                f"constraint {position + 1}, {constraint_text(self.graph, position, 200)}, is "
                "nonconvex as written, and the paper's conditions and algorithms need linear "
                "or convex constraints. Use solve or certify, which take any"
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

    def at(self, point: object) -> View:
        return View(self, as_point(self.graph.variables, point))


class View:
    """The paper's sets at one point, all in n + 1 dimensions: a subgradient v is (0, v)."""

    def __init__(self, setting: Setting, point: Point) -> None:
        self.setting, self.point, self.clock = setting, point, setting.clock
        self.zero = origin(setting.dimension + 1)
        self.df1, self.df2 = (
            Polytope(f, point, (f.value(point), *self.zero[1:])) for f in (setting.f1, setting.f2)
        )
        self.verdicts: dict[bool, Verdict] = {}
        self.known_subgradient: Vector | None = None

    @property
    def value(self) -> Fraction:
        """f1 - f2."""
        return self.df1.shift[0] - self.df2.shift[0]

    @cached_property
    def gradients1(self) -> Polytope:
        return Polytope(self.setting.f1.near(self.point), self.point, self.df1.shift)

    @cached_property
    def gradients2(self) -> Polytope:
        return Polytope(self.setting.f2.near(self.point), self.point, self.df2.shift)

    @property
    def down(self) -> Polytope:
        """The one vector (-1, 0)."""
        return Polytope(Circuit(len(self.point), [[linear((), -1)]]), self.point, self.zero)

    @cached_property
    def cone(self) -> list[Polytope]:
        """(alpha_k, g_k) for each constraint; an empty list if there are none."""
        constraints = self.setting.constraints
        return [Polytope(constraints, self.point, self.zero)] if constraints else []

    @cached_property
    def normals(self) -> list[Polytope]:
        """The generators of the normal cone: (0, g_k) for each tight constraint."""
        tight = [each.circuit for each in self.cone if not each.circuit.value(self.point)]
        return [Polytope(each.near(self.point), self.point, self.zero) for each in tight]

    @cached_property
    def feasible(self) -> bool:
        return all(each.circuit.value(self.point) <= 0 for each in self.cone)

    def pieces(self, only_active: bool, limit: int) -> Pieces | None:
        """Those of f2, unless there are more than `limit`."""
        at = self.point if only_active else None
        return self.setting.pieces2.pieces(limit, self.clock.tick, at)

    def corners(self) -> Pieces | None:
        """Fewer active pieces, unranked, among which are all the vertices of their hull."""
        return Listing(self.gradients2.circuit).pieces(_MOST_COMPARED, self.clock.tick)

    def element(self, piece: Piece) -> Vector:
        """(theta, *w)."""
        return self.df2.placed(piece.vector)

    def leader(self, direction: Vector) -> Piece:
        """The active piece of f2 that rises fastest in a direction."""
        return self.setting.pieces2.highest((0, *direction), self.point)

    def has_subgradient(self, slope: Vector) -> bool:
        """Whether the slope is in the subdifferential of f1 plus the normal cone."""
        return slope == self.known_subgradient or self._tangent_program.lowest(slope).ray is None

    def nearest_gradient(self, piece: Piece) -> Vector:
        """(0, v - w) of (6.1), for the piece's gradient w."""
        region = Region([self.gradients1.minus((Fraction(0), *piece.slope))], self.normals)
        return region.nearest_point(self.clock)

    def nearest_in_l(self, piece: Piece) -> Vector:
        """z: the point of L + cone nearest the origin."""
        return Region([self.df1.minus(self.element(piece))], self.cone).nearest_point(self.clock)

    def verdict(self, is_global: bool) -> Verdict:
        """What the certified search proves about the point, in the time that there is."""
        if is_global not in self.verdicts:
            glimpse = self.clock.glimpse
            self.verdicts[is_global] = judge(
                self.setting.problem, self.point, is_global, self.clock
            )
            self.clock.glimpse = glimpse
        return self.verdicts[is_global]

    def refutation(self, is_global: bool) -> Piece | None:
        """A piece that fails the local or the global condition, or None with a proof of none."""
        verdict = self.verdict(is_global)
        if verdict.is_global if is_global else verdict.is_local:
            return None
        if verdict.direction is not None:
            return self.leader(verdict.direction)
        if verdict.better_point is None:
            raise Stop
        return self.setting.pieces2.highest((1, *verdict.better_point))

    def listed(
        self, polytope: Polytope, only_active: bool, limit: int = MAX_PIECES
    ) -> list[Vector] | None:
        """The generators, or those of its pieces that are active; None past the limit."""
        known = {self.setting.f1: self.setting.pieces1, self.setting.f2: self.setting.pieces2}
        listing = known.get(polytope.circuit) or Listing(polytope.circuit)
        pieces = listing.pieces(limit, self.clock.tick, self.point if only_active else None)
        if pieces is None:
            return None
        return [polytope.placed(piece.vector) for piece in pieces]

    @cached_property
    def _tangent_program(self) -> Program:
        normals = self.normals[0].circuit if self.normals else None
        return Program(self.gradients1.circuit, normals, self.clock, is_cone=True)
