"""What a solver left in a PuLP model, and in the result that PuLP 4 returns."""

from __future__ import annotations

import math
from typing import Any

from ...errors import warn
from ...formats.solutions.report import UNFINISHED, WITHOUT_A_POINT, Report
from ...model.problem import Problem
from ...rationals import Floats, rational
from ..common import kinds_of, rounded_inwards
from ..solved import as_cbc_prints, gap_of_highs, other_models, point_left, relative_gap
from .parts import bounds_of, constraints_of, is_integer, variables_of

_CLAIMS = {1: "optimal", -1: "infeasible", -2: "unbounded"}
_ONLY_FEASIBLE = 2  # PuLP 3's status is "Optimal" even at a limit, and sol_status then says this


def is_result(value: object) -> bool:
    return "LpSolveStats" in kinds_of(value)


def is_summary(value: object, model: Any) -> bool:
    """PuLP 3 returns its status, a small whole number."""
    if type(value) is not int or not value or value != getattr(model, "status", None):
        return False
    variables = variables_of(model)
    if len(variables) == 1 and variables[0].varValue != value:
        warn(f"{value} is read as the status that solve returned: as a point, write [{value}]")
    return True


def report(model: Any, problem: Problem, floats: Floats, result: Any) -> Report:
    status = _claim(model, result)
    if status in WITHOUT_A_POINT:
        return Report(None, None, status)
    variables = variables_of(model)
    values = {each.name: each.varValue for each in variables}
    bounds = {each.name: bounds_of(each) for each in variables}
    bounds |= {
        each.name: rounded_inwards(bounds_of(each)) for each in filter(is_integer, variables)
    }
    _warn_if_overwritten(model, variables)
    point = point_left(problem, values, bounds, floats)
    stated = getattr(result, "objective", None) if status != UNFINISHED else None
    value = None if stated is None else rational(stated, floats)
    rounding = as_cbc_prints(problem, values) if "COIN_CMD" in kinds_of(model.solver) else None
    gap = relative_gap(problem, point, _gap_left(model))
    return Report(point, value, status, rounding, gap=gap)


def _gap_left(model: Any) -> float | None:
    """From the solver's point to its bound; if it gives no bound, the gap that it was allowed."""
    if "HiGHS" in kinds_of(model.solver) and hasattr(model.solverModel, "getInfo"):
        return gap_of_highs(model.solverModel.getInfo())
    options = getattr(model.solver, "optionsDict", {})
    share, amount = options.get("gapRel"), options.get("gapAbs")
    if model.objective is None or (share is None and amount is None):
        return None
    size = abs(math.fsum(_terms(model.objective)))  # the solver is not told the constant
    return max(float(share or 0) * size, float(amount or 0))


def _terms(source: Any) -> list[float]:
    return [weight * (each.varValue or 0) for each, weight in source.items()]


def _claim(model: Any, result: Any) -> str:
    """PuLP 4 returns the status and keeps none, so there the values alone are the claim."""
    if result is None and getattr(model, "sol_status", None) == _ONLY_FEASIBLE:
        return UNFINISHED
    return _CLAIMS.get(getattr(model if result is None else result, "status", 1), UNFINISHED)


def _warn_if_overwritten(model: Any, variables: list[Any]) -> None:
    """PuLP 3 lets problems share a variable, which keeps only the value from the last solve.

    Nothing records which that was, but the slacks that a solve leaves on its constraints can
    show that it was this model's.
    """
    if not getattr(model, "status", 0):
        return
    names = {id(each): each.name for each in variables}
    for other in other_models(model, "LpProblem"):
        solved = getattr(other, "_variables", []) if getattr(other, "status", 0) else []
        shared = [names[id(each)] for each in solved if id(each) in names]
        if shared and (_slacks_fit(other) or not _slacks_fit(model)):
            warn(
                f"{shared[0]} is also in the solved problem {other.name}, and PuLP keeps only its "
                "latest value, so the point that is graded may be that problem's: audit each "
                "problem before the next is solved"
            )
            return


def _slacks_fit(model: Any) -> bool:
    """Whether the present values give each recorded slack, but for its sign and CBC's rounding."""
    for _, row in constraints_of(model):
        if row.slack is not None:
            terms = _terms(row)
            error = abs(abs(math.fsum([*terms, row.constant])) - abs(row.slack))
            if error > 1e-6 * (1 + math.fsum(map(abs, terms))):
                return False
    return True
