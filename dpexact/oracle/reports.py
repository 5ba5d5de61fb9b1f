"""A solver's answer in any of the forms that `audit` takes."""

from __future__ import annotations

import os
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..bridges.scipy import is_scipy_result, scipy_report
from ..errors import InputError
from ..formats.solutions import read_solution
from ..formats.solutions.report import STATUSES, UNFINISHED, WITHOUT_A_POINT, Report
from ..model.input.foreign import bridge_for
from ..model.input.points import as_point
from ..model.problem import Problem, graph_of
from ..rationals import Floats, brief, rational


def as_report(
    problem: Problem, answer: Any, value: object, status: str, floats: Floats, model: Any = None
) -> Report:
    """What is passed as `value` or `status` takes the place of what the answer itself says.

    `model` is another library's, from which the problem was translated.
    """
    if status not in STATUSES:
        raise InputError(f"status must be one of {', '.join(STATUSES)}, not {brief(status)}")
    if status != "optimal":
        return Report(None, None, str(status))
    report = _from_model(problem, model, answer, floats) or _from_answer(problem, answer, floats)
    if value is None:
        return _with_its_sign(problem, report)
    rounding = report.rounding and report.rounding._replace(value_radius=Fraction(0))
    try:
        return replace(report, value=rational(value, floats), rounding=rounding)
    except InputError as error:
        raise InputError(f"the reported value: {error}") from None


def _from_model(problem: Problem, model: Any, answer: Any, floats: Floats) -> Report | None:
    """What a solver left in a model, unless the answer is something else."""
    if (own := bridge_for(model)) and own.is_summary(answer, model):
        answer = None
    bridge, result = bridge_for(model if answer is None else answer), None
    if bridge is None:
        return None
    if bridge.is_model(answer):
        model = answer
    elif bridge.is_result(answer):
        if not bridge.is_model(model):
            raise InputError("this result holds no point: give its model in place of the problem")
        result = answer
    elif answer is not None:
        return None
    report: Report = bridge.report(model, problem, floats, result)
    return report


def _from_answer(problem: Problem, answer: Any, floats: Floats) -> Report:
    if isinstance(answer, Report):
        return answer
    if isinstance(answer, str) and answer in WITHOUT_A_POINT:
        return Report(None, None, str(answer))
    if isinstance(answer, str | os.PathLike):
        return read_solution(answer, problem.variables, floats, graph_of(problem))
    if is_scipy_result(answer):
        return scipy_report(problem.variables, answer, floats)
    status = "optimal"
    if hasattr(answer, "certificate") and hasattr(answer, "status"):  # a Solution or a Run
        if answer.status in WITHOUT_A_POINT:
            return Report(None, None, str(answer.status))
        status = UNFINISHED if answer.status in ("undecided", "within_gap") else status
        answer = answer.point
    if answer is None:
        raise InputError(
            'there is no point to audit: give one, or status="infeasible" or "unbounded"'
        )
    return Report(as_point(problem.variables, answer, floats), None, status)


def _with_its_sign(problem: Problem, report: Report) -> Report:
    """SciPy only minimises, so for a maximisation its value is read with the sign that fits."""
    if report.value is None or not (report.may_be_negated and problem.maximize):
        return report
    true = problem.value(report.point)
    return replace(report, value=min(report.value, -report.value, key=lambda v: abs(v - true)))
