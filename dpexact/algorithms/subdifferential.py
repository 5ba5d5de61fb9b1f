"""Algorithm 6.3: minimise f1 minus one active piece of f2 at a time."""

from __future__ import annotations

from ..conditions.choosing import Chosen, farthest
from ..conditions.setting import Model
from ..queries.solving import solve_from
from ..search.clock import ProgressCallback, SideClock
from .runs import Run, RunStatus
from .walk import Walk

_MOST_VISITED = 1024  # with more pieces of f2, Proposition 6.8's bound on the steps is of no use
_PATIENCE = 50  # steps between two tries of a shortcut
_NODES_FOR_A_SHORTCUT = 200


def subdifferential_descent(
    problem: Model,
    start: object,
    *,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Run:
    """Algorithm 6.3. It ends at a local optimum or a ray, in at most a step per piece of f2.

    `problem` is a Problem or an Expression, and `start` a feasible point. The returned Run is
    undecided after `time_limit` seconds, or once `progress` returns a true value.

    >>> x = dp.variable("x")
    >>> run = dp.algorithms.subdifferential_descent(dp.minimum(abs(x), abs(x - 4) - 1), [1])
    >>> print(run.status, run.value)
    local 0
    """
    return Walk(problem, start, time_limit, progress).run("6.3", by_subdifferentials)


def by_subdifferentials(walk: Walk) -> RunStatus:
    count = 0
    while True:
        chosen = farthest(walk.view, walk.view.nearest_gradient)
        if chosen is None:
            return RunStatus.LOCAL
        if count and not count % _PATIENCE:
            chosen = _shortcut(walk) or chosen
        if not walk.jump("6.3", chosen):
            return RunStatus.UNBOUNDED
        count += 1


def _shortcut(walk: Walk) -> Chosen | None:
    """If f2 has very many pieces, one that is active at the best point of a brief search.

    The paper's rule can visit every piece: on Chebyshev-Rosenbrock(n) it takes 2^(n-1) steps.
    """
    view, setting = walk.view, walk.setting
    if setting.could_be_flat or view.pieces(False, _MOST_VISITED) is not None:
        return None
    solution = solve_from(walk.problem, [view.point], SideClock(walk.clock, _NODES_FOR_A_SHORTCUT))
    if solution.value is None or solution.point is None:
        return None
    if setting.sign * solution.value >= view.value:
        return None
    piece = setting.pieces2.highest((1, *solution.point))
    return Chosen(piece, view.nearest_gradient(piece), searched=True)
