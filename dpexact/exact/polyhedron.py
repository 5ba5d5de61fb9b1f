"""Convex polyhedra. PPL finds vertices and facets; membership and distance need no PPL."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple

from ..errors import InputError
from ..rationals import brief, common_denominator, exact_text, rational
from . import hulls
from .hulls import Membership, Nearest, Vector
from .ppl_loader import load_ppl


class Halfspace(NamedTuple):
    """normal . x <= offset, or == for one of a polyhedron's `equalities`."""

    normal: Vector
    offset: Fraction


def _as_vector(entries: Any, dimension: int | None = None) -> Vector:
    # A mapping would give its keys, and a set its own order.
    if isinstance(entries, Mapping | Set) or not _is_iterable(entries):
        raise InputError(f"expected a vector of numbers, not {brief(entries)}")
    vector = tuple(map(rational, entries))
    if dimension is not None and len(vector) != dimension:
        raise InputError(f"a vector has length {len(vector)}, but the dimension is {dimension}")
    return vector


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Polyhedron:
    """The convex set conv(points) + cone(rays), with the generators kept as they were given.

    Each is a list of numbers. `dimension` is needed only where there is no point. `in` tests a
    point, `<=` is inclusion, `==` equality of sets, `&` intersection and `+` the Minkowski sum.

    >>> triangle = dp.Polyhedron([(0, 0), (2, 0), (0, 2)])
    >>> (1, "1/2") in triangle
    True
    >>> triangle.nearest((2, 2)).point
    (Fraction(1, 1), Fraction(1, 1))
    """

    points: tuple[Vector, ...]
    rays: tuple[Vector, ...]
    dimension: int  # of the space around it

    def __init__(
        self, points: Iterable[Any], rays: Iterable[Any] = (), *, dimension: int | None = None
    ) -> None:
        if not _is_iterable(points) or not _is_iterable(rays):
            raise InputError("points and rays must be lists of vectors")
        points = list(map(_as_vector, points))
        if dimension is None and not points:
            raise InputError("a polyhedron without points is empty, and needs dimension=")
        dimension = len(points[0]) if dimension is None else _as_dimension(dimension)
        object.__setattr__(self, "points", tuple(_as_vector(each, dimension) for each in points))
        object.__setattr__(self, "rays", tuple(_as_vector(each, dimension) for each in rays))
        object.__setattr__(self, "dimension", dimension)

    @staticmethod
    def from_halfspaces(halfspaces: Iterable[tuple[Any, Any]], dimension: int) -> Polyhedron:
        """The points with normal . x <= offset for each pair (normal, offset) in `halfspaces`."""
        try:
            pairs = [(normal, offset) for normal, offset in halfspaces]
        except (TypeError, ValueError) as error:
            raise InputError(f"expected a list of pairs (normal, offset): {error}") from error
        ppl = load_ppl()
        shape = ppl.C_Polyhedron(_as_dimension(dimension), "universe")
        for normal, offset in pairs:
            (*weights, limit), _ = common_denominator(
                [*_as_vector(normal, dimension), rational(offset)]
            )
            shape.add_constraint(ppl.Linear_Expression(weights, -limit) <= 0)
        return _from_ppl(shape)

    @property
    def is_empty(self) -> bool:
        """Whether it has no point, whatever its rays."""
        return not self.points

    @property
    def is_bounded(self) -> bool:
        """Whether it is a polytope. The empty set is one."""
        return self.is_empty or not any(map(any, self.rays))

    @cached_property
    def vertices(self) -> tuple[Vector, ...]:
        """The extreme points, sorted. A polyhedron that holds a whole line has none."""
        has_line = any(each.is_line() for each in self._shape.minimized_generators())
        return () if has_line else self.reduced().points

    @property
    def facets(self) -> tuple[Halfspace, ...]:
        """The fewest inequalities that, with `equalities`, define it."""
        return self._constraints(equalities=False)

    @property
    def equalities(self) -> tuple[Halfspace, ...]:
        """The fewest equations that define its affine hull, each as a normal and an offset."""
        return self._constraints(equalities=True)

    def reduced(self) -> Polyhedron:
        """The same set, without redundant generators."""
        return _from_ppl(self._shape)

    def membership(self, point: Any) -> Membership:
        """A Membership: convex weights that make the point, or a hyperplane that separates it."""
        return hulls.membership(_as_vector(point, self.dimension), self.points, self.rays)

    def nearest(self, point: Any = None) -> Nearest:
        """The exact nearest point in the Euclidean norm; by default, to the origin."""
        if self.is_empty:
            raise InputError("an empty polyhedron has no nearest point")
        target = (
            hulls.origin(self.dimension) if point is None else _as_vector(point, self.dimension)
        )
        return hulls.nearest(target, self.points, self.rays)

    def translate(self, shift: Any) -> Polyhedron:
        """The set moved by the vector `shift`."""
        return self + Polyhedron([_as_vector(shift, self.dimension)])

    def hull(self, *others: Polyhedron) -> Polyhedron:
        """The closed convex hull of the union."""
        parts = [each for each in (self, *map(self._peer, others)) if not each.is_empty]
        points = dict.fromkeys(point for each in parts for point in each.points)
        rays = dict.fromkeys(ray for each in parts for ray in each.rays)
        return Polyhedron(points, rays, dimension=self.dimension)

    def intersection(self, other: Polyhedron) -> Polyhedron:
        """The points in both, as with `&`."""
        shape = load_ppl().C_Polyhedron(self._shape)
        shape.intersection_assign(self._peer(other)._shape)
        return _from_ppl(shape)

    __and__ = intersection

    def __add__(self, other: Polyhedron) -> Polyhedron:
        """The Minkowski sum."""
        other = self._peer(other)
        points = [hulls.plus(ours, theirs) for ours in self.points for theirs in other.points]
        return Polyhedron(points, self.rays + other.rays, dimension=self.dimension)

    def __contains__(self, point: Any) -> bool:
        return self.membership(point).inside

    def __le__(self, other: Polyhedron) -> bool:
        """Inclusion."""
        return bool(self._peer(other)._shape.contains(self._shape))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Polyhedron) or other.dimension != self.dimension:
            return False
        return self <= other and other <= self

    def __hash__(self) -> int:
        return hash((self.dimension, self.is_empty, self.is_bounded))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.points, self.rays, self.dimension)

    def __repr__(self) -> str:
        if self.is_empty:
            return f"Polyhedron([], dimension={self.dimension})"
        return f"Polyhedron({_listed(self.points)}{f', {_listed(self.rays)}' if self.rays else ''})"

    def _peer(self, other: object) -> Polyhedron:
        if not isinstance(other, Polyhedron) or other.dimension != self.dimension:
            raise InputError(f"expected a Polyhedron in dimension {self.dimension}")
        return other

    @cached_property
    def _shape(self) -> Any:
        ppl = load_ppl()
        shape = ppl.C_Polyhedron(self.dimension, "empty")
        for point in self.points:
            numerators, denominator = common_denominator(point)
            shape.add_generator(ppl.point(ppl.Linear_Expression(numerators, 0), denominator))
        for ray in filter(any, self.rays if self.points else ()):
            shape.add_generator(ppl.ray(ppl.Linear_Expression(common_denominator(ray)[0], 0)))
        return shape

    def _constraints(self, equalities: bool) -> tuple[Halfspace, ...]:
        found = [
            Halfspace(
                _coefficients(each, self.dimension, -1), Fraction(int(each.inhomogeneous_term()))
            )
            for each in self._shape.minimized_constraints()
            if each.is_equality() == equalities and not each.is_tautological()
        ]
        return tuple(sorted(found))


def _is_iterable(value: object) -> bool:
    """Text is not taken for a list, nor is a NumPy array without axes."""
    is_scalar = isinstance(value, str | bytes) or getattr(value, "shape", None) == ()
    return isinstance(value, Iterable) and not is_scalar


def _as_dimension(dimension: object) -> int:
    if not isinstance(dimension, Integral) or int(dimension) < 0:
        raise InputError(f"the dimension must be a whole number, 0 or more, not {brief(dimension)}")
    return int(dimension)


def _restore(points: tuple[Vector, ...], rays: tuple[Vector, ...], dimension: int) -> Polyhedron:
    return Polyhedron(points, rays, dimension=dimension)


def _coefficients(item: Any, dimension: int, divisor: int) -> Vector:
    entries = tuple(Fraction(int(each), divisor) for each in item.coefficients())
    return entries + hulls.origin(dimension - len(entries))


def _from_ppl(shape: Any) -> Polyhedron:
    dimension, points, rays = shape.space_dimension(), [], []
    for each in shape.minimized_generators():
        if each.is_point():
            points.append(_coefficients(each, dimension, int(each.divisor())))
        else:
            rays += [
                _coefficients(each, dimension, s) for s in ((1, -1) if each.is_line() else (1,))
            ]
    return Polyhedron(sorted(points), sorted(rays), dimension=dimension)


def _listed(vectors: Iterable[Vector]) -> str:
    """Vectors as Python text that the constructor takes back."""

    def entry(number: Fraction) -> str:
        return exact_text(number) if number.denominator == 1 else f'"{exact_text(number)}"'

    texts = (f"({', '.join(map(entry, each))}{',' * (len(each) == 1)})" for each in vectors)
    return f"[{', '.join(texts)}]"
