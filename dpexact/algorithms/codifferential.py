"""Algorithm 6.12, which steps by nearest points of the sets L, and Remark 6.14."""

from __future__ import annotations

from fractions import Fraction

from ..conditions.choosing import Chosen, farthest
from ..conditions.inclusions import beyond
from ..conditions.sets import as_epsilon
from ..conditions.setting import Model
from ..conditions.view import View
from ..errors import LimitError
from ..exact.hulls import squared
from ..search.clock import ProgressCallback
from .runs import Run, RunStatus
from .subdifferential import by_subdifferentials
from .walk import MAX_BITS, Walk


def codifferential_descent(
    problem: Model,
    start: object,
    epsilon: object = 0,
    *,
    max_bits: int = MAX_BITS,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Run:
    """Algorithm 6.12. With epsilon > 0 it may stop as "epsilon_stationary", short of an optimum.

    The iterates' digits can double at each step, so where one would have more than `max_bits`
    bits, Algorithm 6.3 takes over. The other arguments and the Run are as in
    `subdifferential_descent`.
    """
    radius, walk = as_epsilon(epsilon), Walk(problem, start, time_limit, progress, max_bits)
    return walk.run("6.12", lambda walk: by_codifferentials(walk, radius))


def combined_descent(
    problem: Model,
    start: object,
    epsilon: object = Fraction(1, 1000),
    *,
    max_bits: int = MAX_BITS,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Run:
    """Remark 6.14: Algorithm 6.12 to an epsilon-stationary point, then Algorithm 6.3.

    The arguments and the Run are as in `codifferential_descent`.
    """
    radius, walk = as_epsilon(epsilon), Walk(problem, start, time_limit, progress, max_bits)
    return walk.run("6.14", lambda walk: by_both(walk, radius))


def by_codifferentials(walk: Walk, epsilon: Fraction) -> RunStatus:
    while not walk.capped:
        chosen = farthest(walk.view, walk.view.nearest_in_l)
        if chosen is None:
            return RunStatus.LOCAL
        if chosen.z[0] and squared(chosen.z) < epsilon**2:
            chosen = _longer(walk.view, chosen, epsilon) if chosen.searched else None
            if chosen is None:
                return RunStatus.EPSILON_STATIONARY
        if not chosen.z[0]:
            walk.ray = tuple(-each for each in chosen.z[1:])
            return RunStatus.UNBOUNDED
        walk.move("6.12", chosen)
    return by_subdifferentials(walk)


def _longer(view: View, short: Chosen, epsilon: Fraction) -> Chosen | None:
    """A piece whose z is at least epsilon long, or None if none is. If unsettled, `short`."""
    try:
        piece = beyond(view, epsilon)
    except LimitError:
        return short
    return None if piece is None else Chosen(piece, view.nearest_in_l(piece), searched=True)


def by_both(walk: Walk, epsilon: Fraction) -> RunStatus:
    status = by_codifferentials(walk, epsilon)
    return by_subdifferentials(walk) if status is RunStatus.EPSILON_STATIONARY else status
