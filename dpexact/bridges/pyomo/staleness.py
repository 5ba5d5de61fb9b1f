"""Whether the values in a Pyomo model are a solver's, were set by hand, or are left over.

Pyomo keeps one counter for the whole process. It advances when any model's solution is loaded, and
when a loaded value is first changed. A variable is stale unless it was set since the last advance.
"""

from __future__ import annotations

import math
from importlib import import_module
from numbers import Real
from typing import Any

from ...errors import InputError, warn
from ...model.problem import Problem
from ...rationals import Floats
from ..common import kinds_of, nearest_to_zero
from ..solved import only_bounded
from .domains import extremes_of

_FROM_DATA = frozenset({"ConstantInitializer", "ItemInitializer", "DefaultInitializer"})

ByName = dict[str, Any]


def last_loaded(model: Any) -> dict[int, Any]:
    """By id, the values that were last loaded from a solver's file. The model keeps those."""
    solutions = getattr(model, "solutions", None)
    if solutions is None or not len(solutions):
        return {}
    entries = solutions[solutions.index or 0]._entry["variable"]
    return {id(variable): entry.get("Value") for variable, entry in entries.values()}


def values_in_model(problem: Problem, variables: ByName, floats: Floats) -> ByName:
    """A variable that no solver sees may start out of bounds, and is then moved within them."""
    values = {name: each.value for name, each in variables.items()}
    integers = set(problem.integers)
    for name in only_bounded(problem) & values.keys():
        if variables[name].stale and (value := values[name]) is not None:
            low, high = bounds = extremes_of(variables[name])
            is_outside = (low is not None and value < low) or (high is not None and value > high)
            if is_outside or (name in integers and value % 1):
                values[name] = nearest_to_zero(bounds, floats)
    return values


def doubt_about(
    model: Any, problem: Problem, variables: ByName, stated: float | None
) -> str | None:
    """Why the model's values may be neither a solver's nor the user's own, if they may.

    `stated` is the objective that the solver's result gives.
    """
    loaded, idle = last_loaded(model), only_bounded(problem)
    needed = {name: each for name, each in variables.items() if name not in idle}
    if any(each.value is None for each in needed.values()):
        return None  # that is an error, which is raised when the point is made
    stale = [n for n, each in needed.items() if each.stale and loaded.get(id(each)) != each.value]
    if not stale:
        is_unsolved = stated is None and not loaded and needed
        return "each value is its initial one" if is_unsolved and _are_initial(needed) else None
    is_partly_fresh = any(not each.stale for each in variables.values())
    if is_partly_fresh and _was_edited():
        return None
    if left_out := [name for name in stale if loaded and id(needed[name]) not in loaded]:
        raise InputError(
            f"the solver returned no value for {left_out[0]}, which is stale: solve the model as "
            "it now is, or give a point"
        )
    if stated is None or is_partly_fresh:
        return f"{stale[0]} is stale"
    # Another model has been solved since, or this one's solution was never loaded.
    point = [variables[name].value or 0 for name in problem.variables]
    if not math.isclose(problem.value(point), stated, rel_tol=1e-6, abs_tol=1e-9):
        raise InputError("the result no longer holds its point, and the model holds another one")
    return None


def edits(variables: ByName, returned: ByName) -> ByName:
    """The values that were set by hand after the returned ones had been loaded."""
    values = {name: each.value for name, each in variables.items()}
    stale = [name for name, each in variables.items() if each.stale]
    changed = {name: value for name, value in values.items() if value != returned[name]}
    if not changed or not changed.keys().isdisjoint(stale):
        return {}
    if stale and _was_edited():
        return changed
    if stale or (_was_edited() and not _are_initial(variables)):
        warn(
            f"{next(iter(changed))} has another value in the model than in the result, whose own "
            "is graded: to grade the model's values, leave the result out"
        )
    return {}


def _are_initial(variables: ByName) -> bool:
    """Whether each has the value that `initialize` gave it. A user's rule is not called again."""
    for each in variables.values():
        rule = each.parent_component()._rule_init
        initial = None if kinds_of(rule).isdisjoint(_FROM_DATA) else rule(None, each.index())
        if not isinstance(initial, Real) or initial != each.value:
            return False
    return True


def _was_edited() -> bool:
    """False from the loading of a solution until one of its values is set, or a solve begins."""
    flags = import_module("pyomo.core.staleflag").StaleFlagManager
    return bool(flags.get_flag.__name__ != "_get_flag_delayed")
