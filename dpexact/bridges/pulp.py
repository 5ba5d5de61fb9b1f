"""PuLP 3 and 4: the model, its variables, and what a solver left in it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from hashlib import blake2b
from typing import Any

from ..errors import InputError, warn
from ..extras import require
from ..formats.solutions.report import UNFINISHED, WITHOUT_A_POINT, Report
from ..model.catalogue import ConstraintNames, Identities, Rows
from ..model.expression import Constant, Constraint, Expression, Sum, Variable, as_constant
from ..model.graph import Relation
from ..model.names import Directory
from ..model.problem import Problem
from ..rationals import Floats, check_floats, rational
from .common import (
    Named,
    appended,
    as_cbc_prints,
    assembled,
    in_order,
    inside,
    kinds_of,
    limited,
    not_a_model,
    not_continuous,
    point_left,
    within,
)

_RELATIONS: dict[int, Relation] = {-1: "<=", 0: "==", 1: ">="}
_CLAIMS = {1: "optimal", -1: "infeasible", -2: "unbounded"}
_ONLY_FEASIBLE = 2  # PuLP 3's status is "Optimal" even at a limit, and sol_status then says this
_PLACEHOLDER = "__dummy"  # PuLP adds this to an objective without variables, and fixes it at 0


def from_pulp(model: Any, *, floats: Floats = "exact") -> Problem:
    """The Problem of a PuLP `LpProblem`: its constraints by name, and then its bounds."""
    require("pulp", "pulp")
    check_floats(floats)
    if not is_model(model):
        raise not_a_model(model, "a PuLP LpProblem")
    return translated(model, floats)


def is_model(value: object) -> bool:
    return "LpProblem" in kinds_of(value)


def is_result(value: object) -> bool:
    return "LpSolveStats" in kinds_of(value)


def is_summary(value: object, model: Any) -> bool:
    """PuLP 3 returns its status, a small whole number."""
    if type(value) is not int or not value or value != getattr(model, "status", None):
        return False
    variables = _variables(model)
    if len(variables) == 1 and variables[0].varValue != value:
        warn(f"{value} is read as the status that solve returned: as a point, write [{value}]")
    return True


def translated(model: Any, floats: Floats) -> Problem:
    if model.has_sos() if hasattr(model, "has_sos") else model.sos1 or model.sos2:
        raise InputError(f"the model {model.name} has SOS constraints, which are not supported")
    variables = _variables(model)
    own = {each.name: Variable(each.name) for each in variables}
    with inside("the objective"):
        goal = Constant(0) if model.objective is None else _affine(model.objective, own, floats)
    constraints: list[Named] = []
    rows: dict[Hashable, Rows] = {}
    for name, row in _constraints(model):
        with inside(f"constraint {name}"):
            rows[name] = appended(constraints, [(name, _constraint(row, own, floats))])
    unnamed = [(row, name) for name, row in _constraints(model) if not row.name]
    digests = [(_digest(row), name) for row, name in unnamed]
    uses = Counter(digest for digest, _ in digests)
    rows |= {digest: rows[name] for digest, name in digests if uses[digest] == 1}
    for each in variables:
        if str(each.cat).lower() != "continuous":
            raise not_continuous(each.name, str(each.cat).lower())
        with inside(f"the bounds of {each.name}"):
            constraints += within(own[each.name], (each.lowBound, each.upBound))
    names, maximize = in_order(own, {}), model.sense == -1
    return assembled(goal, maximize, constraints, floats, names, rows, None, Identities(unnamed))


def _digest(row: Any) -> bytes:
    """What an unnamed constraint says, by which it is known again after pickling."""
    terms = [(variable.name, weight) for variable, weight in row.items()]
    return blake2b(repr((row.sense, row.constant, terms)).encode(), digest_size=16).digest()


def constraint_key(item: Any, names: ConstraintNames) -> Any:
    if "LpConstraint" not in kinds_of(item):
        return None
    return names.identities.key_of(item) or item.name or _digest(item)


def _variables(model: Any) -> list[Any]:
    variables = [each for each in model.variables() if each.name != _PLACEHOLDER]
    for name, count in Counter(each.name for each in variables).items():
        if count > 1:
            raise InputError(f"{count} different variables are named {name}")
    return variables


def _constraints(model: Any) -> Iterable[tuple[str, Any]]:
    # PuLP 3 keeps them in a dict, whose key is the only name of an unnamed one.
    for attribute in ("_constraints", "constraints"):
        if isinstance(found := vars(model).get(attribute), dict):
            return found.items()
    return [(each.name, each) for each in model.constraints()]


def _constraint(row: Any, own: dict[str, Variable], floats: Floats) -> Constraint:
    return limited(_linear(row, own, floats), _RELATIONS[row.sense], -row.constant)


def _affine(source: Any, own: dict[str, Variable], floats: Floats) -> Expression:
    return _linear(source, own, floats) + as_constant(source.constant)


def _linear(source: Any, own: dict[str, Variable], floats: Floats) -> Expression:
    terms = ((variable.name, rational(weight, floats)) for variable, weight in source.items())
    return Sum(
        tuple(
            (weight, own[name] if name in own else Variable(name))
            for name, weight in terms
            if name != _PLACEHOLDER
        )
    )


def counterpart(item: Any, variables: Directory, floats: Floats) -> Expression:
    if "LpVariable" in kinds_of(item):
        return Constant(0) if item.name == _PLACEHOLDER else Variable(item.name)
    if "LpAffineExpression" not in kinds_of(item):
        raise not_a_model(item, "a variable or an expression")
    return _affine(item, {}, floats)


def report(model: Any, problem: Problem, floats: Floats, result: Any) -> Report:
    status = _claim(model, result)
    if status in WITHOUT_A_POINT:
        return Report(None, None, status)
    variables = _variables(model)
    values = {each.name: each.varValue for each in variables}
    bounds = {each.name: (each.lowBound, each.upBound) for each in variables}
    point = point_left(problem, values, bounds, floats)
    stated = getattr(result, "objective", None) if status != UNFINISHED else None
    value = None if stated is None else rational(stated, floats)
    rounding = as_cbc_prints(problem, values) if "COIN_CMD" in kinds_of(model.solver) else None
    return Report(point, value, status, rounding)


def _claim(model: Any, result: Any) -> str:
    """PuLP 4 returns the status and keeps none, so there the values alone are the claim."""
    if result is None and getattr(model, "sol_status", None) == _ONLY_FEASIBLE:
        return UNFINISHED
    return _CLAIMS.get(getattr(model if result is None else result, "status", 1), UNFINISHED)
