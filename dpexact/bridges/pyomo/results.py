"""What a solver returned for a Pyomo model, as opposed to what its variables happen to hold."""

from __future__ import annotations

import math
from decimal import Decimal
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
from ..common import kinds_of
from ..solved import as_cbc_prints, point_left, relative_gap
from .components import Reading
from .domains import extremes_of
from .staleness import ByName, doubt_about, edits, last_loaded, values_in_model

_OPTIMAL = "convergenceCriteriaSatisfied"  # in the newer solver interfaces
_PASS_THE_RESULT = "pass what solve returned, as in dp.audit(model, result)"


def is_result(value: object) -> bool:
    return not kinds_of(value).isdisjoint({"SolverResults", "Results"})


def report(model: Any, problem: Problem, floats: Floats, result: Any) -> Report:
    """A Pyomo model keeps no status, so without the solver's result its values are the claim."""
    status = "optimal" if result is None else _claim(result)
    if status in WITHOUT_A_POINT:
        return Report(None, None, status)
    variables = {own.name: each for own, each in Reading(model, floats).walk.variables.values()}
    incumbent, bound = _incumbent_and_bound(result)
    returned = None if result is None else _in_result(result, variables)
    if returned is not None:
        values = returned | edits(variables, returned)
    else:
        _require_a_point(model, result, status, variables)
        values = values_in_model(problem, variables, floats)
        if doubt := doubt_about(model, problem, variables, incumbent):
            advice = "" if result is not None else f". To grade a solver, {_PASS_THE_RESULT}"
            warn(
                f"{doubt}, so the model's values may not be a solver's: they are graded as a "
                f"point that claims nothing{advice}"
            )
            status = UNFINISHED
    bounds = {name: extremes_of(each) for name, each in variables.items()}
    point = point_left(problem, values, bounds, floats)
    is_rounded = (returned or last_loaded(model)) and _has_the_digits_of_cbc(values)
    rounding = as_cbc_prints(problem, values) if is_rounded else None
    left = None if incumbent is None or bound is None else incumbent - bound
    return Report(point, None, status, rounding, gap=relative_gap(problem, point, left))


def _require_a_point(model: Any, result: Any, status: str, variables: ByName) -> None:
    if status == UNFINISHED:
        is_unloaded = vars(result).get("_smap") is not None  # and it holds nothing to load
        if is_unloaded or (_incumbent_and_bound(result)[0] is None and not last_loaded(model)):
            raise no_solution(_condition(result))
    if variables and all(each.value is None for each in variables.values()):
        advice = "" if result is not None else f". If the solver found none, {_PASS_THE_RESULT}"
        raise InputError(f"the model's variables have no values: solve it first{advice}")


def _condition(result: Any) -> str:
    holder = result.solver if "SolverResults" in kinds_of(result) else result
    return str(getattr(holder.termination_condition, "name", holder.termination_condition))


def _claim(result: Any) -> str:
    if (condition := _condition(result)) == "other" and _is_from_glpk(result):
        return EITHER_STATUS  # GLPK's simplex method ended with no optimum, and Pyomo lost why
    return "optimal" if condition == _OPTIMAL else claim_in(condition)


def _is_from_glpk(result: Any) -> bool:
    """The result names no solver, but only GLPK leaves these marks: no error, and no point."""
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


def _incumbent_and_bound(result: Any) -> list[float | None]:
    """The objective at the solver's point, and the solver's bound, where the result gives them."""
    if "SolverResults" in kinds_of(result):
        found = [result.problem.upper_bound, result.problem.lower_bound]
        if str(result.problem.sense) in ("maximize", "-1"):
            found.reverse()
    elif hasattr(result, "best_feasible_objective"):  # appsi's
        found = [result.best_feasible_objective, result.best_objective_bound]
    else:
        found = [getattr(result, name, None) for name in ("incumbent_objective", "objective_bound")]
    return [float(e) if isinstance(e, Real) and math.isfinite(e) else None for e in found]


def _has_the_digits_of_cbc(values: ByName) -> bool:
    """Neither the model nor the result says that CBC ran, but no other solver prints so few."""
    numbers = (Decimal(repr(float(each))).normalize() for each in values.values() if each)
    most = max((len(each.as_tuple().digits) for each in numbers), default=0)
    return cbc.PRECISION.digits - 1 <= most <= cbc.PRECISION.digits
