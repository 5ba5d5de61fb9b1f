"""CVXPY: the model as it was written, its variables, and what a solver left in it.

The expression tree is read, not the canonical form, so the model need not be DCP.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from ...errors import InputError
from ...model.arrays.entries import as_expressions, elementwise
from ...model.expressions.classes import Variable
from ...model.graph import Relation
from ...model.input.catalogue import ConstraintNames, Rows, Variables
from ...model.input.containers import as_array, flat_entries, object_array
from ...model.input.names import Directory, element_name
from ...model.problem import Problem
from ...rationals import Floats
from ..common import (
    Named,
    appended,
    assembled,
    from_library,
    in_order,
    inside,
    kinds_of,
    limited,
    not_a_model,
    shown,
)
from .leaves import declarations, is_data, kind_of
from .results import is_result, is_summary, report
from .walking import Walk, stems_of, unshared_name

__all__ = ["from_cvxpy", "is_result", "is_summary", "report"]

# Each kind of constraint compares its first argument with its second, or else with 0.
_RELATIONS: dict[str, Relation] = {"Inequality": "<=", "NonPos": "<=", "NonNeg": ">="}
_RELATIONS |= {"Equality": "==", "Zero": "=="}


def from_cvxpy(model: Any, *, floats: Floats = "exact") -> Problem:
    """The Problem of a CVXPY `Problem`, which need not be DCP.

    Parameters count at their present values. The variables' integrality and bounds come after the
    constraints. With floats="decimal", 0.1 is read as 1/10 and not as its binary value. An atom
    that is not piecewise linear is an InputError that names it.

    >>> import cvxpy as cp, dpexact as dp
    >>> x = cp.Variable(name="x", bounds=[-1, 2])
    >>> dp.solve(dp.from_cvxpy(cp.Problem(cp.Maximize(cp.abs(x)))))
    (x = 2) is a global maximum, with value 2.
    """
    return from_library("cvxpy", "a CVXPY Problem", model, floats)


def is_model(value: object) -> bool:
    kinds = type(value).__mro__
    return any(kind.__name__ == "Problem" and kind.__module__[:6] == "cvxpy." for kind in kinds)


def translated(model: Any, floats: Floats) -> Problem:
    stems = stems_of(model)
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
        with inside(f"the attributes of {stem}"):
            constraints += declarations(variable, entries, walk.value)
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
        unshared = unshared_name(variable)
        # An element past the end is "unused" just if the problem has an array of this name.
        absent = element_name(unshared, variable.shape)
        is_shared = unshared in variables.positions or variables.is_unused_element(absent)
        return unshared if is_shared else str(variable.name())

    return as_expressions(Walk(stem, floats, variables.catalogue.parameters).value(item))[()]
