"""A problem in the paper's terms, (5.5): minimise f1 - f2 under linear inequalities."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property
from weakref import WeakKeyDictionary

from ..errors import InputError
from ..exact.hulls import Nearest, Vector, nearest, origin, plus
from ..exact.linear import Row
from ..exact.lp import LinearResult, minimize
from ..model.expression import Expression
from ..model.flat import Flattener, Piece, Pieces, as_graph
from ..model.graph import Affine, Graph, Point
from ..model.points import as_point
from ..model.printing import constraint_text
from ..model.problem import Problem

Model = Problem | Expression

_PIECES: WeakKeyDictionary[Graph, tuple[Pieces, Pieces]] = WeakKeyDictionary()


def inequalities(graph: Graph) -> Iterator[tuple[int, Affine]]:
    """Each constraint's position with a form that must be <= 0; an equality gives two."""
    for position, (node, relation) in enumerate(graph.constraints):
        if relation != ">=":
            yield position, graph.form(node)
        if relation != "<=":
            yield position, graph.form(node).negated()


def lowered(pieces: Pieces, by: Piece) -> Pieces:
    return tuple(Piece(plus(slope, by.slope, -1), offset - by.offset) for slope, offset in pieces)


def _under(piece: Piece, height: int) -> Row:
    """piece(x) <= height * t, where t is one more column."""
    return Row.of([*(-each for each in piece.slope), Fraction(height)], piece.offset)[0]


class Setting:
    """A maximisation becomes the minimisation of f2 - f1, so there the two change places."""

    def __init__(self, model: Model) -> None:
        self.graph = graph = as_graph(model)
        self.dimension = len(graph.variables)
        self.sign = graph.sign
        if graph not in _PIECES:
            _PIECES[graph] = self.flattener.objective()
        self.f1, self.f2 = _PIECES[graph][:: self.sign]

    @cached_property
    def flattener(self) -> Flattener:
        return Flattener(self.graph)

    @cached_property
    def constraints(self) -> Pieces:
        """Pieces that must be <= 0: the paper's g . x - p."""
        rows: list[Piece] = []
        for position, form in inequalities(self.graph):
            if not self.flattener.is_convex(form):
                raise InputError(
                    f"constraint {position + 1}, {constraint_text(self.graph, position, 200)}, is "
                    "nonconvex as written, and the paper's conditions and algorithms need linear "
                    "or convex constraints. Use solve or certify, which take any"
                )
            first, (second,) = self.flattener.difference(form)
            rows += lowered(first, second)
        return tuple(rows)

    def has_slater_point(self) -> bool:
        """Whether the largest g . x - p can be made negative."""
        rows = [_under(each, 1) for each in self.constraints]
        result = minimize(Row((self.dimension,), (1,), 0), rows, self.dimension + 1)
        return result.status == "unbounded" or result.value < 0

    def at(self, point: object) -> View:
        return View(self, as_point(self.graph.variables, point))

    def minimize_piece(self, piece: int, tick: Callable[[], None] = lambda: None) -> LinearResult:
        """Problem (6.7) over the feasible set. The last column is the value of g_j."""
        rows = [_under(each, 1) for each in lowered(self.f1, self.f2[piece])]
        rows += [_under(each, 0) for each in self.constraints]
        return minimize(Row((self.dimension,), (1,), 0), rows, self.dimension + 1, tick=tick)


class View:
    """The generators of the paper's sets at one point."""

    def __init__(self, setting: Setting, point: Point) -> None:
        self.setting, self.point = setting, point
        self.df1, self.df2 = _codifferential(setting.f1, point), _codifferential(setting.f2, point)
        self.active1 = [i for i, vector in enumerate(self.df1) if not vector[0]]
        self.active2 = [j for j, vector in enumerate(self.df2) if not vector[0]]
        self.gradients1 = [setting.f1[i].slope for i in self.active1]
        self.gradients2 = [setting.f2[j].slope for j in self.active2]
        self.zero = origin(setting.dimension + 1)
        self.down = (Fraction(-1), *self.zero[1:])

    @cached_property
    def cone(self) -> list[Vector]:
        """(alpha_k, g_k) for each constraint."""
        return [(row.at(self.point), *row.slope) for row in self.setting.constraints]

    @property
    def normals(self) -> list[Vector]:
        """The generators of the normal cone: g_k for each tight constraint."""
        return [vector[1:] for vector in self.cone if not vector[0]]

    @property
    def feasible(self) -> bool:
        return all(vector[0] <= 0 for vector in self.cone)

    def shifted(self, piece: int) -> list[Vector]:
        """The generators of L for a piece of f2."""
        return [plus(vector, self.df2[piece], -1) for vector in self.df1]

    def nearest_in_l(self, piece: int) -> Nearest:
        """z: the point of L + cone nearest the origin."""
        return nearest(self.zero, self.shifted(piece), self.cone)

    def farthest_gradient(self) -> tuple[int, Nearest]:
        """(6.1): the active piece of f2 whose gradient is farthest from those of f1."""
        found = [nearest(w, self.gradients1, self.normals) for w in self.gradients2]
        pairs = zip(self.active2, found, strict=True)
        return max(pairs, key=lambda pair: pair[1].squared_distance)


def _codifferential(pieces: Pieces, point: Point) -> list[Vector]:
    values = [piece.at(point) for piece in pieces]
    top = max(values)
    return [(value - top, *piece.slope) for value, piece in zip(values, pieces, strict=True)]
