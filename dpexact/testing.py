"""Test a floating-point solver against proved answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Literal

from .errors import InputError, SolverFailure
from .extras import require
from .model.problem import Problem
from .oracle.auditing import audit
from .oracle.findings import Audit, Finding
from .oracle.near_miss import is_global_scope
from .oracle.planting import Planted, planted_problem
from .rationals import brief

__all__ = ["Planted", "SolverFailure", "assert_optimal", "check_solver", "planted_problem"]

Scope = Literal["global", "local"]


def assert_optimal(
    problem: Problem,
    x: object,
    *,
    value: object = None,
    tolerance: object = 1e-6,
    scope: Scope = "global",
    time_limit: float | None = None,
) -> Audit:
    """Raise SolverFailure, an AssertionError, unless `audit` finds the answer optimal.

    `x` is anything that `audit` takes. With scope="local", a local optimum passes too:
    with integers, that is one for their values, whatever those are.
    """
    __tracebackhide__ = True
    accepted = (
        {Finding.OPTIMAL} if is_global_scope(scope) else {Finding.OPTIMAL, Finding.LOCAL_ONLY}
    )
    result = audit(problem, x, value, tolerance=tolerance, time_limit=time_limit)
    if result.finding not in accepted or not result.value_is_right:
        raise SolverFailure(f"{result}\nThe problem:\n{problem}", problem, result)
    return result


def check_solver(
    solver: Callable[[Problem], object],
    problems: Any = None,
    *,
    tolerance: object = 1e-6,
    scope: Scope = "global",
    max_examples: int = 500,
    seed: int | None = 0,
) -> None:
    """Hunt for a problem that the solver gets wrong, and raise SolverFailure on the smallest.

    `solver` takes a Problem and returns a point, a SciPy result, "infeasible" or "unbounded".
    `problems` is a Hypothesis strategy, by default `bounded_functions()`, or a list of problems.
    """
    __tracebackhide__ = True
    is_global_scope(scope)
    if not callable(solver):
        raise InputError(f"the solver must be a function of a Problem, not {brief(solver)}")

    def attempt(problem: Problem) -> None:
        try:
            assert_optimal(problem, solver(problem), tolerance=tolerance, scope=scope)
        except SolverFailure:
            raise
        except Exception as error:
            message = f"the solver gave no usable answer: {error!r}\nThe problem:\n{problem}"
            raise SolverFailure(message, problem) from error

    if isinstance(problems, Iterable | Problem):
        listed = [problems] if isinstance(problems, Problem) else list(problems)
        if not listed:
            raise InputError("there are no problems to test on")
        for problem in listed:
            attempt(problem)
    else:
        _hunt(attempt, problems, max_examples, seed)


def _hunt(attempt: Callable[[Problem], None], problems: Any, count: int, seed: int | None) -> None:
    __tracebackhide__ = True
    require("hypothesis", "hypothesis")
    import hypothesis

    from .strategies import bounded_functions

    if not isinstance(problems, hypothesis.strategies.SearchStrategy | None):
        raise InputError(
            f"problems must be a strategy or a list of problems, not {brief(problems)}"
        )

    @hypothesis.settings(
        max_examples=count,
        deadline=None,
        database=None,
        derandomize=False,
        report_multiple_bugs=False,
        verbosity=hypothesis.Verbosity.quiet,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(bounded_functions() if problems is None else problems)
    def hunt(problem: Problem) -> None:
        attempt(problem)

    (hunt if seed is None else hypothesis.seed(seed)(hunt))()
