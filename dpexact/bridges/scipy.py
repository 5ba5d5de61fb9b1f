"""What a SciPy `OptimizeResult` reports."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from ..formats.solutions.report import UNFINISHED, WITHOUT_A_POINT, Report, scipy_claim, stated_gap
from ..model.input.points import as_point
from ..rationals import Floats, brief

# Fields of least_squares, lsq_linear and root, whose `fun` holds residuals, be it only one.
_BESIDE_RESIDUALS = ("cost", "fjac", "cov_x", "method")


def is_scipy_result(answer: object) -> bool:
    is_result = hasattr(answer, "x") and (hasattr(answer, "success") or hasattr(answer, "fun"))
    return is_result and not hasattr(answer, "iloc")  # pandas shows its labels as attributes


def scipy_report(variables: Sequence[str], result: Any, floats: Floats) -> Report:
    code, message = getattr(result, "status", 0), str(getattr(result, "message", ""))
    if result.x is None and not message:  # built by hand, with linprog's codes
        message = {2: "infeasible", 3: "unbounded"}.get(code, "")
    status = scipy_claim(getattr(result, "success", True), code, message)
    if status in WITHOUT_A_POINT:
        return Report(None, None, status)
    if result.x is None:
        raise InputError(f"the solver's result holds no point, and no claim: {brief(message)}")
    point, reported = as_point(variables, result.x, floats), getattr(result, "fun", None)
    gap = stated_gap(getattr(result, "mip_gap", None))
    if status == UNFINISHED or reported is None or _holds_residuals(result):
        return Report(point, None, status, gap=gap)
    (value,) = as_point(["the objective"], reported, floats)
    return Report(point, value, status, may_be_negated=True, gap=gap)


def _holds_residuals(result: Any) -> bool:
    if not getattr(result.fun, "ndim", 0):
        return False
    return result.fun.size != 1 or any(hasattr(result, name) for name in _BESIDE_RESIDUALS)
