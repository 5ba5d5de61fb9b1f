"""Test a floating-point solver against proved answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, Literal

from .errors import InputError, SearchError, SolverFailure
from .extras import require
from .files import PathLike
from .formats.problems import write
from .model.problem import Problem, as_problem
from .oracle.auditing import audit
from .oracle.findings import Audit
from .oracle.planting import Planted, planted_problem
from .oracle.reduction import Reducer, Reduction, is_accepted, shown_problem
from .oracle.reduction.trials import Outcome, function_solver, screened
from .queries.certifying import is_global_scope
from .queries.tolerances import checked_tolerance
from .rationals import brief
from .search.clock import Clock

__all__ = [
    "Planted",
    "Reduction",
    "SolverFailure",
    "assert_optimal",
    "check_solver",
    "planted_problem",
    "reduce",
]

Scope = Literal["global", "local"]

_SECONDS_TO_REDUCE = 60


def assert_optimal(
    problem: Problem,
    x: object,
    *,
    value: object = None,
    tolerance: object = 1e-6,
    scope: Scope = "global",
    time_limit: float | None = None,
) -> Audit:
    """Return the `Audit` of an answer if it is right, and else raise SolverFailure.

    That is an AssertionError, so this serves in a test. `x` is any answer that `audit` takes, and
    `value`, `tolerance` and `time_limit` are as there. With scope="local", a local optimum passes
    too: with integers, that is one for their values, whatever those are.

    >>> import dpexact as dp
    >>> dp.testing.assert_optimal(dp.parse("minimize |x - 2|"), [2.0]).gap
    Fraction(0, 1)
    """
    __tracebackhide__ = True
    is_global = is_global_scope(scope)
    result = audit(problem, x, value, tolerance=tolerance, time_limit=time_limit)
    if not is_accepted(result, is_global):
        raise SolverFailure(f"{result}\n{shown_problem(result.solution.problem)}", problem, result)
    return result


def reduce(
    problem: Problem | Any,
    solver: Callable[[Problem], object],
    time_limit: float | None = None,
    *,
    tolerance: object = 1e-6,
    scope: Scope = "global",
    output: PathLike | None = None,
) -> Reduction:
    """Shrink a problem that the solver gets wrong while the fault stays, and return a `Reduction`.

    `solver`, `tolerance` and `scope` are as in `check_solver`. It is an InputError if the solver
    is right on the problem. After `time_limit` seconds the result is the smallest problem so far;
    but a call of `solver` is never interrupted, so give it a limit of its own. Each smaller
    problem replaces the file `output` in one step, so that Ctrl-C loses nothing.

    >>> import dpexact as dp
    >>> problem = dp.parse("maximize 2x + y s.t. x + y <= 4, x <= 3, y >= 0")
    >>> small = dp.testing.reduce(problem, lambda each: [0] * len(each.variables))
    >>> print(small.audit.finding, len(small.problem.variables))
    not_optimal 1
    """
    clock, is_global = Clock(time_limit), is_global_scope(scope)
    _require_a_function(solver)
    allowed = checked_tolerance(tolerance)
    reducer = Reducer(as_problem(problem), function_solver(solver), allowed, clock)
    if is_accepted(reducer.first.audit, is_global):
        raise InputError("the solver is right on this problem: there is nothing to reduce")
    if reducer.is_undecided:
        raise InputError("time ran out before any fault was proved: there is nothing to reduce")
    return reducer.reduced(lambda smaller: None if output is None else write(smaller, output))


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

    solver: a function from a Problem to a point, a SciPy result, the path of a solution file,
        "infeasible" or "unbounded".
    problems: a Hypothesis strategy, by default `bounded_functions()`, or a list of problems.
        A listed problem that fails is the failure's `problem`. `reduce` then has a minute to
        shrink it, and its result is the failure's `reduction`.
    tolerance, scope: as in `assert_optimal`.
    max_examples, seed: how many problems a strategy gives, and their seed. With None, each run
        tries others.
    """
    __tracebackhide__ = True
    is_global_scope(scope)
    _require_a_function(solver)
    allowed = checked_tolerance(tolerance)

    def attempt(problem: Problem) -> None:
        try:
            assert_optimal(problem, solver(problem), tolerance=tolerance, scope=scope)
        except (SolverFailure, SearchError):  # the second is our fault, and not the solver's
            raise
        except Exception as error:
            message = (
                f"the solver gave no usable answer: {error!r}\n{shown_problem(as_problem(problem))}"
            )
            raise SolverFailure(message, problem) from error

    if isinstance(problems, Iterable | Problem):
        listed = [problems] if isinstance(problems, Problem) else list(problems)
        if not listed:
            raise InputError("there are no problems to test on")
        for problem in listed:
            try:
                attempt(problem)
            except SolverFailure as failure:
                raise _reduced(failure, solver, allowed) from failure.__cause__
    else:
        _hunt(attempt, problems, max_examples, seed)


def _require_a_function(solver: object) -> None:
    if not callable(solver):
        raise InputError(f"the solver must be a function of a Problem, not {brief(solver)}")


def _reduced(
    failure: SolverFailure, solver: Callable[[Problem], object], tolerance: Fraction
) -> SolverFailure:
    """Only a Problem is shrunk: a solver for another library's models could not take ours."""
    if failure.audit is None or not isinstance(failure.problem, Problem):
        return failure
    listed, first = failure.problem, failure.audit
    careful = screened(function_solver(solver), listed, first.solution.status)
    try:
        reducer = Reducer(listed, careful, tolerance, Clock(_SECONDS_TO_REDUCE))
    except InputError as error:
        failure.add_note(f"It was not reduced. On a second run, {error}.")
        return failure
    if reducer.first.fault != Outcome(listed, first).fault:
        failure.add_note("It was not reduced, since a second run did not prove the same fault.")
        return failure
    small = reducer.reduced(lambda _: None)
    shorter = SolverFailure(str(small), listed, first)
    shorter.reduction = small
    return shorter


def _hunt(attempt: Callable[[Problem], None], problems: Any, count: int, seed: int | None) -> None:
    __tracebackhide__ = True
    require("hypothesis", "hypothesis")
    import hypothesis

    from .strategies import bounded_functions, conjecture_settings

    if not isinstance(problems, hypothesis.strategies.SearchStrategy | None):
        raise InputError(
            f"problems must be a strategy or a list of problems, not {brief(problems)}"
        )

    @hypothesis.settings(
        conjecture_settings(count),
        database=None,
        derandomize=False,
        verbosity=hypothesis.Verbosity.quiet,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(bounded_functions() if problems is None else problems)
    def hunt(problem: Problem) -> None:
        attempt(problem)

    (hunt if seed is None else hypothesis.seed(seed)(hunt))()
