"""What the paper's statements ask about one point."""

from __future__ import annotations

import random
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from ..certificates.certificate import issue
from ..certificates.claims import Claim
from ..certificates.results import Verdict, verdict_from
from ..exact.hulls import Vector, origin
from ..limits import MAX_PIECES
from ..model.graph import Point
from ..model.input.points import as_point
from ..queries.certifying import judge
from ..search.clock import Clock, SideClock, Stop
from .implicit.circuit import Circuit, linear
from .implicit.listing import Listing, Piece, Pieces
from .implicit.programs import Program
from .implicit.regions import Polytope, Region
from .setting import Model, Setting

_NODES_BEFORE_PROBES = 100
_PROBES = 8


class View:
    """The paper's sets at one point, all in n + 1 dimensions: a subgradient v is (0, v)."""

    def __init__(self, setting: Setting, point: Point) -> None:
        self.setting, self.point, self.clock = setting, point, setting.clock
        self.zero = origin(setting.dimension + 1)
        self.df1, self.df2 = (
            Polytope(f, point, (f.value(point), *self.zero[1:])) for f in (setting.f1, setting.f2)
        )
        self.verdicts: dict[bool, Verdict] = {}  # by whether the question was global
        self.known_subgradient: Vector | None = None  # of f1, from the LP that led to this point

    @staticmethod
    def of(model: Model, point: object, clock: Clock | None = None) -> View:
        setting = Setting(model, clock)
        return View(setting, as_point(setting.graph.variables, point))

    @property
    def value(self) -> Fraction:
        """f1 - f2."""
        return self.df1.shift[0] - self.df2.shift[0]

    @cached_property
    def gradients1(self) -> Polytope:
        """The subdifferential of f1."""
        return Polytope(self.setting.f1.near(self.point), self.point, self.df1.shift)

    @cached_property
    def gradients2(self) -> Polytope:
        return Polytope(self.setting.f2.near(self.point), self.point, self.df2.shift)

    @property
    def down(self) -> Polytope:
        """The one vector (-1, 0) of (5.4)."""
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
        """A list of active pieces of f2 that is often far shorter, yet has every vertex of their
        hull. Its ordinals are not those of f2.
        """
        return Listing(self.gradients2.circuit).pieces(self.setting.most_compared, self.clock.tick)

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
            glimpse = self.clock.glimpse  # a run's source of progress, which the search replaces
            found = None if self.setting.could_be_flat else self._early_verdict(is_global)
            if found is None:
                found = judge(self.setting.problem, self.point, is_global, self.clock)
            self.verdicts[is_global], self.clock.glimpse = found, glimpse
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

    def _early_verdict(self, is_global: bool) -> Verdict | None:
        """A verdict from cheaper work than the whole search, or None.

        Where many kinks meet, the search can take thousands of nodes to find a descent that the
        LP of a random active piece shows at once. So a short search is followed by a few such LPs.
        """
        if is_global:
            local = self.verdict(is_global=False)
            return None if local.is_local else local
        problem, draw = self.setting.problem, random.Random(0)
        brief = judge(problem, self.point, False, SideClock(self.clock, _NODES_BEFORE_PROBES))
        if brief.is_local is not None:
            return brief
        with suppress(Stop):
            for _ in range(_PROBES):
                piece = self.leader(tuple(Fraction(draw.randint(-99, 99)) for _ in self.point))
                if ray := self._tangent_program.lowest(piece.slope).ray:
                    claim = Claim(
                        kind="not_local", point=self.point, value=brief.value, direction=ray
                    )
                    return verdict_from(problem, issue(self.setting.graph, [(claim, None)]))
            return None
        return brief

    @cached_property
    def _tangent_program(self) -> Program:
        normals = self.normals[0].circuit if self.normals else None
        return Program(self.gradients1.circuit, normals, self.clock, is_cone=True)
