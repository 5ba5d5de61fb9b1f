"""CVXPY: the model as it was written, its variables, and what a solver left in it.

The expression tree is read, not the canonical form, so the model need not be DCP.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np

from ...errors import InputError, warn
from ...extras import require
from ...formats.solutions.report import UNFINISHED, WITHOUT_A_POINT, Report, claim_in
from ...model.arrays.entries import as_expressions, elementwise
from ...model.catalogue import ConstraintNames, Rows, Variables
from ...model.containers import as_array, flat_entries, object_array
from ...model.expression import Variable
from ...model.graph import Relation
from ...model.names import Directory, element_name
from ...model.problem import Problem
from ...rationals import Floats, check_floats, rational
from ..common import (
    Named,
    appended,
    assembled,
    in_order,
    inside,
    kinds_of,
    limited,
    not_a_model,
    point_left,
    shown,
)
from .leaves import entries_of, is_data, kind_of, limits_of, value_of
from .walking import Walk, variables_under

# Each kind of constraint compares its first argument with its second, or else with 0.
_RELATIONS: dict[str, Relation] = {"Inequality": "<=", "NonPos": "<=", "NonNeg": ">="}
_RELATIONS |= {"Equality": "==", "Zero": "=="}


def from_cvxpy(model: Any, *, floats: Floats = "exact") -> Problem:
    """The Problem of a CVXPY `Problem`, DCP or not: its constraints, then its variables' bounds."""
    require("cvxpy", "cvxpy")
    check_floats(floats)
    if not is_model(model):
        raise not_a_model(model, "a CVXPY Problem")
    return translated(model, floats)


def is_model(value: object) -> bool:
    kinds = type(value).__mro__
    return any(kind.__name__ == "Problem" and kind.__module__[:6] == "cvxpy." for kind in kinds)


def is_result(value: object) -> bool:
    return False  # the model holds it all


def is_summary(value: object, model: Any) -> bool:
    """`solve` returns the model's value. Where one number could be a point, it must be that very
    object."""
    if not isinstance(value, float) or model.status is None or value != model.value:
        return False
    is_ambiguous = np.isfinite(value) and sum(each.size for each in model.variables()) == 1
    return value is model.value or not is_ambiguous


def translated(model: Any, floats: Floats) -> Problem:
    stems = _stems(model)
    walk = Walk(lambda variable: stems[variable.id][1], floats)
    with inside("the objective"):
        goal = as_expressions(walk.value(model.objective.args[0])).flat[0]
    constraints: list[Named] = []
    rows: dict[Hashable, Rows] = {}
    for position, each in enumerate(model.constraints):
        label = getattr(each, "label", None)
        with inside(f"constraint {label}" if label else f"constraints[{position}]"):
            compared = _compared(each, walk)
        added = appended(constraints, _named(label, compared), compared.shape)
        if earlier := rows.get(_key(each)):  # it is listed twice
            added = Rows([*earlier.positions, *added.positions], added.shape)
        rows[_key(each)] = added
    names: list[str] = []
    for variable, stem in stems.values():
        entries = walk.value(variable)
        names += dict.fromkeys(each.name for each in entries.flat if isinstance(each, Variable))
        with inside(f"the bounds of {stem}"):
            constraints += limits_of(variable, entries, walk.value)
    variables = in_order(names, walk.parameters)
    _note_arrays(variables, {stem: walk.value(each) for each, stem in stems.values() if each.shape})
    maximize = "Maximize" in kinds_of(model.objective)
    return assembled(goal, maximize, constraints, floats, variables, rows)


def _note_arrays(variables: Variables, arrays: dict[str, Any]) -> None:
    """Their shapes, and the entries that their structure repeats or holds at 0."""
    mirrored, fixed = {}, {}
    for stem, entries in arrays.items():
        for index, entry in np.ndenumerate(entries):
            name = element_name(stem, index)
            if not isinstance(entry, Variable):
                fixed[name] = 0
            elif entry.name != name:
                mirrored[name] = entry.name
    variables.shapes = frozenset((stem, entries.shape) for stem, entries in arrays.items())
    variables.mirrored, variables.fixed = mirrored, fixed


def _key(constraint: Any) -> Hashable:
    return constraint.id, kind_of(constraint), tuple(map(int, constraint.shape))


def constraint_key(item: Any, names: ConstraintNames) -> Any:
    return _key(item) if hasattr(item, "dual_value") else None


def _stems(model: Any) -> dict[int, tuple[Any, str]]:
    """By id, each variable and its name. CVXPY lets variables share a name, and we do not."""
    roots = [*model.objective.args, *(side for each in model.constraints for side in each.args)]
    variables = {each.id: each for each in variables_under(roots)}
    uses = Counter(each.name() for each in variables.values())
    return {
        key: (each, each.name() if uses[each.name()] == 1 else _unshared_name(each))
        for key, each in variables.items()
    }


def _unshared_name(variable: Any) -> str:
    return f"{variable.name()}#{variable.id}"


def _compared(constraint: Any, walk: Walk) -> Any:
    """An array of constraints. Data count as the right side."""
    if (relation := _RELATIONS.get(kind_of(constraint))) is None:
        raise InputError(
            f"{shown(constraint)} is of the kind {kind_of(constraint)}: "
            "only <=, >= and == are piecewise linear"
        )
    left, right, *_ = *map(walk.value, constraint.args), np.array(0)
    if is_data(left) and not is_data(right):
        left, right, relation = right, left, ">=" if relation == "<=" else relation
    limits = as_array(right)
    sides = [as_expressions(left), object_array(flat_entries(limits), limits.shape)]
    return elementwise(lambda body, limit: limited(body, relation, limit), sides)


def _named(label: str | None, constraints: Any) -> list[Named]:
    if not label or not constraints.ndim:
        return [(label, each) for each in constraints.flat]
    return [(element_name(label, index), each) for index, each in np.ndenumerate(constraints)]


def counterpart(item: Any, variables: Directory, floats: Floats) -> Any:
    if not hasattr(item, "is_affine") or not hasattr(item, "shape") or hasattr(item, "dual_value"):
        raise not_a_model(item, "a variable or an expression")

    def stem(variable: Any) -> str:
        unshared = _unshared_name(variable)
        absent = element_name(unshared, variable.shape)  # one past the end of its array
        is_shared = unshared in variables.positions or variables.is_unused_element(absent)
        return unshared if is_shared else str(variable.name())

    return as_expressions(Walk(stem, floats, variables.catalogue.parameters).value(item))[()]


def report(model: Any, problem: Problem, floats: Floats, result: Any) -> Report:
    status = claim_in(model.status or "")
    if status in WITHOUT_A_POINT:
        return Report(None, None, status)
    values: dict[str, Any] = {}
    stems = _stems(model).values()
    # A variable holds the answer of the last problem that used it, but each keeps its own.
    returned = getattr(model.solution, "primal_vars", None) or {}
    if changed := [stem for each, stem in stems if _has_changed(each, returned)]:
        warn(
            f"{changed[0]} has changed since this model was solved, and what its solver returned "
            "is graded. To grade the present values, pass {v: v.value for v in model.variables()}"
        )
    for variable, stem in stems:
        if (value := returned.get(variable.id, value_of(variable))) is not None:
            entries = entries_of(variable, stem).flat
            for entry, number in zip(entries, flat_entries(as_array(value)), strict=True):
                if isinstance(entry, Variable):
                    values.setdefault(entry.name, number)
    point = point_left(problem, values, {}, floats)
    if status == UNFINISHED or model.value is None:
        return Report(point, None, status)
    with inside("the model's value"):
        return Report(point, rational(model.value, floats), status)


def _has_changed(variable: Any, returned: dict[int, Any]) -> bool:
    if variable.id not in returned:
        return False
    then, now = (as_array(each).ravel() for each in (returned[variable.id], value_of(variable)))
    return not np.array_equal(then, now)
