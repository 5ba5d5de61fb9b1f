"""A solver's answer in any of the forms that `audit` takes."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..formats.solutions import STATUSES, Report, read_solution
from ..model.points import as_point
from ..model.problem import Problem
from ..rationals import Floats, brief, rational

_LINPROG_STATUSES = {2: "infeasible", 3: "unbounded"}


def as_report(problem: Problem, answer: Any, value: object, status: str, floats: Floats) -> Report:
    """What is passed as `value` or `status` takes the place of what the answer itself says."""
    if status not in STATUSES:
        raise InputError(f"status must be one of {', '.join(STATUSES)}, not {brief(status)}")
    if status != "optimal":
        return Report(None, None, str(status))
    report = _from_answer(problem, answer, floats)
    try:
        return report if value is None else replace(report, value=rational(value, floats))
    except InputError as error:
        raise InputError(f"the reported value: {error}") from None


def _from_answer(problem: Problem, answer: Any, floats: Floats) -> Report:
    if isinstance(answer, Report):
        return answer
    if isinstance(answer, str) and answer in STATUSES[1:]:
        return Report(None, None, str(answer))
    if isinstance(answer, str | os.PathLike):
        return read_solution(answer, problem.variables)
    if hasattr(answer, "x") and (hasattr(answer, "success") or hasattr(answer, "fun")):
        return _from_scipy(problem, answer, floats)
    if hasattr(answer, "certificate") and hasattr(answer, "status"):  # a Solution or a Run
        if answer.status in STATUSES[1:]:
            return Report(None, None, str(answer.status))
        answer = answer.point
    if answer is None:
        raise InputError(
            'there is no point to audit: give one, or status="infeasible" or "unbounded"'
        )
    return Report(as_point(problem.variables, answer, floats))


def _from_scipy(problem: Problem, result: Any, floats: Floats) -> Report:
    # Only linprog and milp make these claims; `minimize` uses the same codes for other things.
    status = _LINPROG_STATUSES.get(getattr(result, "status", 0), "")
    message = str(getattr(result, "message", ""))
    if status and (result.x is None or status in message.lower()):
        return Report(None, None, status)
    if result.x is None:
        raise InputError(f"the solver's result holds no point: {brief(message)}")
    point, reported = as_point(problem.variables, result.x, floats), getattr(result, "fun", None)
    status = "optimal" if getattr(result, "success", True) else "unfinished"
    if reported is None or getattr(reported, "size", 1) != 1:  # least_squares gives residuals
        return Report(point, None, status)
    (value,) = as_point(["the objective"], reported, floats)
    if problem.maximize:  # SciPy only minimises, so it may have been given -f
        true = problem.value(point)
        value = min(value, -value, key=lambda each: abs(each - true))
    return Report(point, value, status)
