"""What a SciPy `OptimizeResult` reports."""

from __future__ import annotations

from typing import Any

from ..errors import InputError
from ..formats.solutions import Report
from ..model.points import as_point
from ..model.problem import Problem
from ..rationals import Floats, brief

_LINPROG_STATUSES = {2: "infeasible", 3: "unbounded"}


def scipy_report(problem: Problem, result: Any, floats: Floats) -> Report:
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
