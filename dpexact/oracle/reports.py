"""A solver's answer in any of the forms that `audit` takes."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

from ..bridges.scipy import scipy_report
from ..errors import InputError
from ..formats.solutions import STATUSES, Report, read_solution
from ..model.points import as_point
from ..model.problem import Problem
from ..rationals import Floats, brief, rational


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
        return scipy_report(problem, answer, floats)
    if hasattr(answer, "certificate") and hasattr(answer, "status"):  # a Solution or a Run
        if answer.status in STATUSES[1:]:
            return Report(None, None, str(answer.status))
        answer = answer.point
    if answer is None:
        raise InputError(
            'there is no point to audit: give one, or status="infeasible" or "unbounded"'
        )
    return Report(as_point(problem.variables, answer, floats))
