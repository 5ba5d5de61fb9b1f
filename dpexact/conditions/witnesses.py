"""The test that a condition puts to one piece of f2, and the evidence either way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from ..exact.hulls import Membership, Nearest, Vector, dot, membership, nearest, plus
from ..limits import MAX_PIECES
from .implicit.listing import Piece, Pieces
from .implicit.regions import Evidence, Polytope, Region
from .view import View


@dataclass(frozen=True, kw_only=True)
class Witness:
    """Whether the test `holds` for one numbered `piece` of f2, whose point of df2 is (theta, w).

    `points` and `rays` generate the set that was tested. The evidence is `membership`, or for
    Definition 6.10 `nearest`. Unless `is_complete`, only the generators that the evidence uses
    are listed; a separating hyperplane still holds for them all.
    """

    piece: int | None
    theta: Fraction
    w: Vector
    holds: bool
    points: tuple[Vector, ...]
    rays: tuple[Vector, ...]
    membership: Membership | None = None
    nearest: Nearest | None = None
    is_complete: bool = True


class Inclusion:
    """Whether 0 is in conv(L, more_points) + cone(rays), for the set L of a piece."""

    def __init__(
        self, view: View, more_points: Sequence[Polytope], rays: Sequence[Polytope]
    ) -> None:
        self.view, self.more_points, self.rays = view, more_points, rays

    def failure(self, piece: Piece) -> Witness | None:
        """The witness that the piece fails, or None if it passes. No generator is listed."""
        found = self.region(piece).separation(self.view.clock)
        return None if found is None else self.witness(piece, found, False, is_complete=False)

    def witnesses(self, pieces: Pieces) -> tuple[Witness, ...]:
        """One for each piece, on all the generators if the lists are within the limit."""
        copies = 1 if self.view.setting.could_be_flat else len(pieces)
        generators = self.generators(MAX_PIECES // copies)
        if generators is None:
            return tuple(self.failure(piece) or self.success(piece) for piece in pieces)
        return tuple(self.on_lists(piece, *generators) for piece in pieces)

    def success(self, piece: Piece) -> Witness:
        """The witness for a piece that passes, with only the generators that it uses."""
        points, rays, _, found = self.region(piece).nearest(self.view.clock)
        assert found is not None
        inside = Membership(inside=True, weights=found.weights, ray_weights=found.ray_weights)
        return self.witness(piece, Evidence(points, rays, inside), True, is_complete=False)

    def region(self, piece: Piece) -> Region:
        return Region([self.view.df1.minus(self.view.element(piece)), *self.more_points], self.rays)

    def generators(self, limit: int) -> tuple[list[Vector], ...] | None:
        """Those of df1, the other points and the rays."""
        groups = [self._listed([self.view.df1], False, limit)]
        groups += [self._listed(each, False) for each in (self.more_points, self.rays)]
        listed = tuple(group for group in groups if group is not None)
        return listed if len(listed) == len(groups) else None

    def on_lists(self, piece: Piece, *generators: list[Vector]) -> Witness:
        (df1, more, rays), element = generators, self.view.element(piece)
        points = (*(plus(vector, element, -1) for vector in df1), *more)
        found = membership(self.view.zero, points, rays)
        return self.witness(piece, Evidence(points, tuple(rays), found), found.inside)

    def witness(
        self, piece: Piece, evidence: Evidence, holds: bool, is_complete: bool = True
    ) -> Witness:
        return Witness(
            piece=self.view.setting.number(piece),
            theta=self.view.element(piece)[0],
            w=piece.slope,
            holds=holds,
            is_complete=is_complete,
            **evidence._asdict(),
        )

    def _listed(
        self, polytopes: Sequence[Polytope], only_active: bool, limit: int = MAX_PIECES
    ) -> list[Vector] | None:
        vectors: list[Vector] = []
        for polytope in polytopes:
            if (more := self.view.listed(polytope, only_active, limit)) is None:
                return None
            vectors += more
        return vectors


class GradientInclusion(Inclusion):
    """(4.1), which is in n dimensions and asks for w itself among the subgradients of f1."""

    def __init__(self, view: View) -> None:
        super().__init__(view, [], view.normals)

    def region(self, piece: Piece) -> Region:
        return Region([self.view.gradients1.minus(self.view.element(piece))], self.rays)

    def generators(self, limit: int) -> tuple[list[Vector], ...] | None:
        tight = self.view.cone if self.rays else []
        points, rays = self._listed([self.view.df1], True, limit), self._listed(tight, True)
        if points is None or rays is None:
            return None
        return [each[1:] for each in points], [each[1:] for each in rays]

    def on_lists(self, piece: Piece, *generators: list[Vector]) -> Witness:
        points, rays = map(tuple, generators)
        found = membership(piece.slope, points, rays)
        return self.witness(piece, Evidence(points, rays, found), found.inside)

    def witness(
        self, piece: Piece, evidence: Evidence, holds: bool, is_complete: bool = True
    ) -> Witness:
        if not is_complete:  # it comes from the region, where w is the origin
            points, rays, found, _ = evidence
            if found is not None and found.normal is not None and found.offset is not None:
                normal = found.normal[1:]
                found = replace(
                    found, normal=normal, offset=found.offset + dot(normal, piece.slope)
                )
            gradients = tuple(plus(each[1:], piece.slope) for each in points)
            evidence = Evidence(gradients, tuple(each[1:] for each in rays), found)
        return super().witness(piece, evidence, holds, is_complete)


class Closeness(Inclusion):
    """Definition 6.10: L + cone comes nearer to 0 than epsilon, or holds 0."""

    def __init__(self, view: View, epsilon: Fraction) -> None:
        super().__init__(view, [], view.cone)
        self.epsilon = epsilon

    def failure(self, piece: Piece) -> Witness | None:
        if self.view.has_subgradient(piece.slope):
            return None
        found = self.success(piece)
        return None if found.holds else found

    def success(self, piece: Piece) -> Witness:
        return self._measured(piece, self.region(piece).nearest(self.view.clock), False)

    def on_lists(self, piece: Piece, *generators: list[Vector]) -> Witness:
        (df1, _, rays), element = generators, self.view.element(piece)
        points = tuple(plus(vector, element, -1) for vector in df1)
        found = nearest(self.view.zero, points, rays)
        return self._measured(piece, Evidence(points, tuple(rays), nearest=found), True)

    def _measured(self, piece: Piece, evidence: Evidence, is_complete: bool) -> Witness:
        assert evidence.nearest is not None
        distance = evidence.nearest.squared_distance
        return self.witness(
            piece, evidence, not distance or distance < self.epsilon**2, is_complete
        )
