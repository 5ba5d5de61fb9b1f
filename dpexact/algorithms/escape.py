"""Algorithm 7.7: descend, then escape along a piece of f2 that fails the global condition."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from ..conditions.choosing import Chosen, first_failing
from ..conditions.sets import as_epsilon
from ..conditions.setting import Model
from ..errors import InputError
from ..rationals import brief
from ..search.clock import ProgressCallback
from .codifferential import by_both, by_codifferentials, codifferential_descent, combined_descent
from .runs import Run, RunStatus
from .subdifferential import by_subdifferentials, subdifferential_descent
from .walk import MAX_BITS, Walk

LocalMethod = Callable[..., Run]

_LOCAL_METHODS: dict[tuple[object, ...], Callable[[Walk, Fraction], RunStatus]] = {
    (subdifferential_descent, "subdifferential", "6.3"): lambda walk, _: by_subdifferentials(walk),
    (codifferential_descent, "codifferential", "6.12"): by_codifferentials,
    (combined_descent, "combined", "6.14"): by_both,
}


def global_descent(
    problem: Model,
    start: object,
    local: LocalMethod | str = subdifferential_descent,
    epsilon: object = 0,
    *,
    max_bits: int = MAX_BITS,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Run:
    """Algorithm 7.7. It ends at a global optimum or a ray.

    `local` is one of the other three algorithms, as the function, its name or its number, and
    `epsilon` goes to it. Any function from (problem, start) to a Run also serves; if it has
    a `progress` argument, it is stopped through that. The other arguments and the Run are as in
    `codifferential_descent`.

    >>> x = dp.variable("x")
    >>> run = dp.algorithms.global_descent(dp.minimum(abs(x), abs(x - 4) - 1), [1])
    >>> print(run.status, run.value)
    optimal -1
    """
    descend, radius = _local_method(local), as_epsilon(epsilon)
    walk = Walk(problem, start, time_limit, progress, max_bits)
    return walk.run("7.7", lambda walk: _rounds(walk, descend, radius))


def _local_method(local: LocalMethod | str) -> Callable[[Walk, Fraction], RunStatus]:
    name = local.removesuffix("_descent") if isinstance(local, str) else local
    for aliases, descend in _LOCAL_METHODS.items():
        if name in aliases:
            return descend
    if not callable(local):
        raise InputError(
            f"local must be subdifferential, codifferential or combined, not {brief(local)}"
        )
    return lambda walk, _: walk.follow(local)


def _rounds(
    walk: Walk, descend: Callable[[Walk, Fraction], RunStatus], epsilon: Fraction
) -> RunStatus:
    while True:
        status = by_subdifferentials(walk) if walk.capped else descend(walk, epsilon)
        if status is RunStatus.UNBOUNDED:
            return status
        failing = first_failing(walk.view)
        if failing is None:
            return RunStatus.OPTIMAL
        piece, searched = failing
        chosen = Chosen(piece, walk.view.nearest_in_l(piece), searched)
        # With mu >= 0 the function is unbounded, but -u need not be a ray; the LP finds one.
        if not (chosen.z[0] < 0 and walk.move("7.7", chosen)) and not walk.jump("7.7", chosen):
            return RunStatus.UNBOUNDED
