"""What a solver returned for a Pyomo model, as opposed to what its variables happen to hold."""

from __future__ import annotations

import math
from decimal import Decimal
from importlib import import_module
from numbers import Real
from typing import Any

from ...errors import InputError, warn
from ...formats.solutions import cbc
from ...formats.solutions.report import (
    EITHER_STATUS,
    UNFINISHED,
    WITHOUT_A_POINT,
    Report,
    claim_in,
    no_solution,
)
from ...model.problem import Problem
from ...rationals import Floats
from ..common import as_cbc_prints, kinds_of, nearest_to_zero, only_bounded, point_left
from .components import Reading, bounds_of

_OPTIMAL = "convergenceCriteriaSatisfied"  # in the newer solver interfaces
_PASS_THE_RESULT = "pass what solve returned, as in dp.audit(model, result)"

ByName = dict[str, Any]


def is_result(value: object) -> bool:
    return not kinds_of(value).isdisjoint({"SolverResults", "Results"})


def report(model: Any, problem: Problem, floats: Floats, result: Any) -> Report:
    """A Pyomo model keeps no status, so without the solver's result its values are the claim."""
    status = "optimal" if result is None else _claim(result)
    if status in WITHOUT_A_POINT:
        return Report(None, None, status)
    variables = {own.name: each for own, each in Reading(model, floats).walk.variables.values()}
    bounds = {name: bounds_of(each) for name, each in variables.items()}
    values = None if result is None else _in_result(result, variables)
    is_from_a_file = values is not None or bool(_last_loaded(model))
    if values is None:
        if result is not None and status == UNFINISHED and _has_no_point(model, result):
            raise no_solution(_condition(result))
        values, is_vouched_for = _in_model(model, problem, variables, result, floats)
        status = status if is_vouched_for else UNFINISHED
    point = point_left(problem, values, bounds, floats)
    is_rounded = is_from_a_file and _has_the_digits_of_cbc(values)
    return Report(point, None, status, as_cbc_prints(problem, values) if is_rounded else None)


def _condition(result: Any) -> str:
    holder = result.solver if "SolverResults" in kinds_of(result) else result
    return str(getattr(holder.termination_condition, "name", holder.termination_condition))


def _claim(result: Any) -> str:
    if (condition := _condition(result)) == "other" and _is_from_glpk(result):
        return EITHER_STATUS  # GLPK's simplex method ended with no optimum, and Pyomo lost why
    return "optimal" if condition == _OPTIMAL else claim_in(condition)


def _is_from_glpk(result: Any) -> bool:
    """A run with no error and no point. The result names no solver, but only GLPK's are so."""
    if "SolverResults" not in kinds_of(result) or len(result.solution):
        return False
    solver, problem = result.solver, result.problem
    marks = str(solver.status), getattr(solver, "error_rc", None), problem.name, problem.upper_bound
    return not isinstance(solver.name, str) and marks == ("ok", 0, "unknown", math.inf)


def _in_result(result: Any, variables: ByName) -> ByName | None:
    """The values that the result still holds, as it does with load_solutions=False."""
    found = _in_solution(result) if "SolverResults" in kinds_of(result) else _in_loader(result)
    if found is None:
        return None
    if variables and found.keys().isdisjoint(variables):
        raise InputError("the result is of another model: it has none of this one's variables")
    return {name: found.get(name) for name in variables}


def _in_solution(result: Any) -> ByName | None:
    if not len(result.solution):
        return None
    entries = {str(label): each["Value"] for label, each in result.solution(0).variable.items()}
    if (symbols := vars(result).get("_smap")) is None:
        # Loading drops the map from its labels to the variables. `store_to` labels by name.
        return entries if vars(result).get("_smap_id") is None else None
    objects = {**symbols.aliases, **symbols.bySymbol}
    return {objects[label].name: entries[label] for label in entries.keys() & objects.keys()}


def _in_loader(result: Any) -> ByName | None:
    loader = getattr(result, "solution_loader", None)
    fetch = getattr(loader, "get_vars", None) or getattr(loader, "get_primals", None)
    try:
        return {each.name: value for each, value in fetch().items()} if fetch else None
    except Exception as error:
        if isinstance(error, RuntimeError) or "PyomoException" in kinds_of(error):
            return None  # it has no point, or its solver has moved on to another run
        raise


def _incumbent(result: Any) -> float | None:
    """The objective at the solver's point, if the result gives it."""
    if "SolverResults" in kinds_of(result):
        is_maximum = str(result.problem.sense) in ("maximize", "-1")
        value = result.problem.lower_bound if is_maximum else result.problem.upper_bound
    else:
        value = getattr(result, "incumbent_objective", None)
        value = getattr(result, "best_feasible_objective", value)
    return float(value) if isinstance(value, Real) and math.isfinite(value) else None


def _has_no_point(model: Any, result: Any) -> bool:
    if vars(result).get("_smap") is not None:  # it was not loaded, and holds nothing to load
        return True
    return _incumbent(result) is None and not _last_loaded(model)


def _last_loaded(model: Any) -> dict[int, Any]:
    """By id, the values that were last loaded from a solver's file. The model keeps those."""
    solutions = getattr(model, "solutions", None)
    if solutions is None or not len(solutions):
        return {}
    entries = solutions[solutions.index or 0]._entry["variable"]
    return {id(variable): entry.get("Value") for variable, entry in entries.values()}


def _in_model(
    model: Any, problem: Problem, variables: ByName, result: Any, floats: Floats
) -> tuple[ByName, bool]:
    """The variables' values, and whether they can be taken for a solver's.

    Pyomo calls a value stale unless the latest solve set it. But that solve may have been of
    another model, so the model's own record and the result's objective are heard too.
    """
    values = {name: each.value for name, each in variables.items()}
    if all(value is None for value in values.values()) and variables:
        advice = "" if result is not None else f". If the solver found none, {_PASS_THE_RESULT}"
        raise InputError(f"the model's variables have no values: solve it first{advice}")
    loaded, idle = _last_loaded(model), only_bounded(problem)
    doubted = [
        name
        for name, each in variables.items()
        if each.stale and each.value is not None and loaded.get(id(each)) != each.value
    ]
    for name in idle.intersection(doubted):  # no solver saw it, and it may start out of bounds
        low, high = bounds = bounds_of(variables[name])
        if (low is not None and values[name] < low) or (high is not None and values[name] > high):
            values[name] = nearest_to_zero(bounds, floats)
    doubted = [name for name in doubted if name not in idle]
    if not doubted or None in (values[name] for name in values.keys() - idle):
        return values, True
    is_partly_set = any(not each.stale for each in variables.values())
    if is_partly_set and _is_untouched_since_loading():
        raise InputError(
            f"the solver returned no value for {doubted[0]}, which is stale: solve the model as "
            "it now is, or give a point"
        )
    if result is not None and (stated := _incumbent(result)) is not None and not is_partly_set:
        point = [values[name] or 0 for name in problem.variables]
        if math.isclose(problem.value(point), stated, rel_tol=1e-6, abs_tol=1e-9):
            return values, True
        raise InputError("the result no longer holds its point, and the model holds another one")
    advice = "" if result is not None else f". To grade a solver, {_PASS_THE_RESULT}"
    warn(
        f"{doubted[0]} is stale, so the model's values may not be a solver's: they are graded as "
        f"a point that claims nothing{advice}"
    )
    return values, False


def _is_untouched_since_loading() -> bool:
    """Setting one value by hand also makes all the others stale, and this tells the two apart."""
    flags = import_module("pyomo.core.staleflag").StaleFlagManager
    return bool(flags.get_flag.__name__ == "_get_flag_delayed")


def _has_the_digits_of_cbc(values: ByName) -> bool:
    """Neither the model nor the result says that CBC ran, but no other solver prints so few."""
    numbers = (Decimal(repr(float(each))).normalize() for each in values.values() if each)
    most = max((len(each.as_tuple().digits) for each in numbers), default=0)
    return cbc.PRECISION.digits - 1 <= most <= cbc.PRECISION.digits
