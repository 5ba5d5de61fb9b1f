"""Algorithm 6.3: minimise f1 minus one active piece of f2 at a time."""

from __future__ import annotations

from fractions import Fraction

from ..conditions.setting import Model
from ..exact.hulls import plus
from ..search.clock import ProgressCallback
from .runs import Run, RunStatus
from .walk import Walk


def subdifferential_descent(
    problem: Model,
    start: object,
    *,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Run:
    """Algorithm 6.3. It ends at a local optimum or a ray, in at most a step per piece of f2."""
    return Walk(problem, start, time_limit, progress).run(by_subdifferentials)


def by_subdifferentials(walk: Walk) -> RunStatus:
    while True:
        walk.clock.tick()
        piece, found = walk.view.farthest_gradient()
        if not found.squared_distance:
            return RunStatus.LOCAL
        z = (Fraction(0), *plus(found.point, walk.setting.f2[piece].slope, -1))
        if not walk.jump("6.3", piece, z):
            return RunStatus.UNBOUNDED
