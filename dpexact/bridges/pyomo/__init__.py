"""Pyomo: the active parts of a model, its variables, and the values that a solver left in it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from ...errors import InputError
from ...extras import require
from ...formats.solutions.report import WITHOUT_A_POINT, Report, claim_in
from ...model.expression import Constant, Constraint, Expression, Variable, as_constant
from ...model.foreign import Unused
from ...model.graph import Relation
from ...model.names import Directory
from ...model.problem import Problem
from ...rationals import Floats, check_floats
from ..common import (
    Named,
    assembled,
    inside,
    is_open,
    kinds_of,
    limited,
    nearest_to_zero,
    not_a_model,
    not_continuous,
    point_left,
    shown,
    within,
)
from .expressions import Walk

# Any other kind of component may restrict the model in a way that we would miss.
_UNDERSTOOD = frozenset(
    {
        *("Block", "Constraint", "Objective", "Var", "Param", "Expression", "Suffix", "Port"),
        *("Set", "SetOf", "RangeSet", "ContinuousSet", "BuildAction", "BuildCheck"),
        *("BooleanVar", "ExternalFunction"),
    }
)
_OPTIMAL = "convergenceCriteriaSatisfied"  # in the newer solver interfaces


def from_pyomo(model: Any, *, floats: Floats = "exact") -> Problem:
    """The Problem of a Pyomo model or block: its active constraints by name, then its bounds."""
    require("pyomo", "pyomo")
    check_floats(floats)
    if not is_model(model):
        raise not_a_model(model, "a Pyomo ConcreteModel or Block")
    return translated(model, floats)


def is_model(value: object) -> bool:
    return not kinds_of(value).isdisjoint({"BlockData", "_BlockData"})


def is_result(value: object) -> bool:
    return not kinds_of(value).isdisjoint({"SolverResults", "Results"})


def translated(model: Any, floats: Floats) -> Problem:
    walk = Walk(floats)
    goal, maximize, constraints = _read(model, walk)
    for own, variable in walk.variables.values():
        if not variable.is_continuous():
            raise not_continuous(own.name, f"in {variable.domain}")
        with inside(f"the bounds of {own.name}"):
            constraints += within(own, _bounds(variable))
    names = [own.name for own, _ in walk.variables.values()]
    return assembled(goal, maximize, constraints, names, floats)


def _read(model: Any, walk: Walk) -> tuple[Expression, bool, list[Named]]:
    if not model.is_constructed():
        raise InputError(f"the model {model.name} is abstract: call its create_instance first")
    objectives, constraints = [], list[Named]()
    for kind, part in _active_parts(model):
        if kind == "Objective":
            objectives.append(part)
            continue
        with inside(f"constraint {(name := part.name)}"):
            constraints += [(name, each) for each in _sides(part.expr, walk)]
    if len(objectives) > 1:
        first, second = (each.name for each in objectives[:2])
        raise InputError(f"the objectives {first} and {second} are both active: deactivate one")
    if not objectives:
        return Constant(0), False, constraints
    with inside(f"the objective {objectives[0].name}"):
        return walk.expression(objectives[0].expr), not objectives[0].is_minimizing(), constraints


def _active_parts(model: Any) -> Iterator[tuple[str, Any]]:
    if not model.active:
        raise InputError(f"the block {model.name} is not active")
    for component in model.component_objects(active=True, descend_into=True):
        kind = component.ctype.__name__
        if kind in ("Objective", "Constraint") or kind not in _UNDERSTOOD:
            for part in component.values():
                if not getattr(part, "active", True):
                    continue
                if kind not in _UNDERSTOOD:
                    raise InputError(f"{part.name} is of the kind {kind}, which is not supported")
                yield kind, part


def _sides(relation: Any, walk: Walk) -> list[Constraint]:
    """One constraint, or two for a range. Data count as the right side."""
    kinds = kinds_of(relation)
    if kinds.isdisjoint({"EqualityExpression", "InequalityExpression", "RangedExpression"}):
        raise InputError(f"{shown(relation)} is not a comparison with <=, >= or ==")
    signs: tuple[Relation, Relation] = ("<=", ">=")
    if "EqualityExpression" in kinds:
        signs = "==", "=="
    parts = [walk.side(each) for each in relation.args]
    sides: list[Constraint] = []
    for left, right in pairwise(parts):
        is_turned = not isinstance(left, Expression) and (
            isinstance(right, Expression) or is_open(left, signs[1])
        )
        body, sign, limit = (right, signs[1], left) if is_turned else (left, signs[0], right)
        if len(parts) == 2 or not is_open(limit, sign):
            body = body if isinstance(body, Expression) else as_constant(body)
            sides.append(limited(body, sign, limit))
    return sides


def _bounds(variable: Any) -> tuple[Any, Any]:
    try:
        return variable.lb, variable.ub
    except ValueError as error:
        raise InputError(shown(error)) from None


def counterpart(item: Any, variables: Directory, floats: Floats) -> Any:
    kinds = kinds_of(item)
    if "IndexedVar" in kinds:
        is_in_use = _is_in_use(item, variables)
        return {index: _entry(each, variables, is_in_use, floats) for index, each in item.items()}
    if "IndexedExpression" in kinds:
        return {index: counterpart(each, variables, floats) for index, each in item.items()}
    if "NumericValue" not in kinds:
        raise not_a_model(item, "a variable or an expression")
    if not item.is_variable_type():
        return Walk(floats).expression(item)
    is_in_use = item.name in variables.positions or _is_in_use(item.parent_component(), variables)
    return _entry(item, variables, is_in_use, floats)


def _is_in_use(family: Any, variables: Directory) -> bool:
    stem = f"{family.name}["
    return any(name.startswith(stem) for name in variables.positions)


def _entry(variable: Any, variables: Directory, is_in_use: bool, floats: Floats) -> Expression:
    if (name := variable.name) not in variables.positions:
        if variable.fixed and variable.value is not None:
            return as_constant(variable.value)
        if is_in_use:
            return Unused(nearest_to_zero(_bounds(variable), floats))
    return Variable(name)


def report(model: Any, problem: Problem, floats: Floats, result: Any) -> Report:
    """A Pyomo model keeps no status, so without the solver's result its values are the claim."""
    status = "optimal" if result is None else _claim(result)
    if status in WITHOUT_A_POINT:
        return Report(None, None, status)
    _read(model, walk := Walk(floats))
    values = {own.name: each.value for own, each in walk.variables.values()}
    bounds = {own.name: _bounds(each) for own, each in walk.variables.values()}
    return Report(point_left(problem, values, bounds, floats), None, status)


def _claim(result: Any) -> str:
    holder = result.solver if "SolverResults" in kinds_of(result) else result
    condition = getattr(holder.termination_condition, "name", str(holder.termination_condition))
    return "optimal" if condition == _OPTIMAL else claim_in(condition)
