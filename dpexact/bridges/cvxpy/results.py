"""What a solver returned for a CVXPY model, and what has been set by hand since."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import warn
from ...formats.solutions.report import UNFINISHED, WITHOUT_A_POINT, Report, claim_in
from ...model.expressions.classes import Variable
from ...model.input.containers import as_array, flat_entries
from ...model.problem import Problem
from ...rationals import Floats, rational
from ..common import inside
from ..solved import gap_of_highs, other_models, point_left, relative_gap
from .leaves import entries_of, value_of
from .walking import stems_of


def is_result(value: object) -> bool:
    return False  # the model holds it all


def is_summary(value: object, model: Any) -> bool:
    """Whether it is the objective value that `model.solve()` returned.

    In a model of one variable that number could also be a point, so there it must be the very
    object that `solve` returned.
    """
    if not isinstance(value, float) or model.status is None or value != model.value:
        return False
    is_ambiguous = np.isfinite(value) and sum(each.size for each in model.variables()) == 1
    return value is model.value or not is_ambiguous


def report(model: Any, problem: Problem, floats: Floats, result: Any) -> Report:
    status = claim_in(model.status or "")
    if status in WITHOUT_A_POINT:
        return Report(None, None, status)
    stems = list(stems_of(model).values())
    values: dict[str, Any] = {}
    for (variable, stem), value in zip(stems, _values_to_grade(model, stems), strict=True):
        if value is not None:
            entries = entries_of(variable, stem).flat
            for entry, number in zip(entries, flat_entries(as_array(value)), strict=True):
                if isinstance(entry, Variable):
                    values.setdefault(entry.name, number)
    point = point_left(problem, values, {}, floats)
    gap = relative_gap(problem, point, _gap_left(model))
    if status == UNFINISHED or model.value is None:
        return Report(point, None, status, gap=gap)
    with inside("the model's value"):
        return Report(point, rational(model.value, floats), status, gap=gap)


def _gap_left(model: Any) -> float | None:
    """From the solver's point to its bound. HiGHS gives that, directly or through SciPy."""
    stats: Any = getattr(model.solver_stats, "extra_stats", None)
    if hasattr(stats, "mip_dual_bound"):
        return gap_of_highs(stats)
    if not isinstance(stats, dict) or stats.get("mip_gap") is None or not stats["mip_gap"] < 1:
        return None
    share, bound = float(stats["mip_gap"]), float(stats["mip_dual_bound"])
    return share * bound / (1 - share if bound > 0 else 1 + share)  # share * the point's value


def _values_to_grade(model: Any, stems: list[tuple[Any, str]]) -> list[Any]:
    """For each variable the model's own solution, unless a value has been set by hand.

    Any problem's solve overwrites the values of its variables, but each keeps its own solution.
    So a value that is in another's solution was written by that solve.
    """
    own, others, doubted, values = _solution(model), None, [], []
    for variable, stem in stems:
        returned, present = own.get(variable.id), value_of(variable)
        if returned is None or present is None or _are_equal(returned, present):
            values.append(present if returned is None else returned)
            continue
        if others is None:
            others = list(map(_solution, other_models(model, "Problem")))
        is_overwritten = any(_are_equal(each.get(variable.id), present) for each in others)
        values.append(returned if is_overwritten else present)
        if not is_overwritten and _could_be_a_solver_s(present, returned):
            doubted.append(stem)
    if doubted:
        warn(
            f"{doubted[0]} has changed since this model was solved, by hand or by the solve of a "
            "problem that no longer exists, and its present value is graded. To grade the "
            "solver's own, first call model.unpack(model.solution)"
        )
    return values


def _solution(model: Any) -> dict[int, Any]:
    """The solver's values, by the variables' ids."""
    return getattr(getattr(model, "solution", None), "primal_vars", None) or {}


def _are_equal(first: Any, second: Any) -> bool:
    return np.array_equal(as_array(first).ravel(), as_array(second).ravel())


def _could_be_a_solver_s(value: Any, returned: Any) -> bool:
    """Whether a changed value looks like another solve's, and not like one set by hand.

    A solver never leaves a Python number. If it left a view into its own vector before, it
    would have done so again.
    """
    if type(value) in (int, float, bool):
        return False
    return getattr(returned, "base", None) is None or getattr(value, "base", None) is not None
