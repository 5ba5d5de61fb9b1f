"""PuLP 3 and 4: the model, its variables, and what a solver left in it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from hashlib import blake2b
from typing import Any

from ...errors import warn
from ...model.expressions.classes import (
    Constant,
    Constraint,
    Expression,
    Sum,
    Variable,
    as_constant,
)
from ...model.graph import Relation
from ...model.input.catalogue import ConstraintNames, Identities, Rows
from ...model.input.names import Directory
from ...model.problem import Problem
from ...rationals import Floats, rational
from ..common import (
    Member,
    Named,
    appended,
    assembled,
    declared,
    from_library,
    in_order,
    inside,
    kinds_of,
    limited,
    not_a_model,
    ordered_set,
)
from .parts import PLACEHOLDER, bounds_of, constraints_of, is_integer, sets_of, variables_of
from .results import is_result, is_summary, report

__all__ = ["from_pulp", "is_result", "is_summary", "report"]

_RELATIONS: dict[int, Relation] = {-1: "<=", 0: "==", 1: ">="}


def from_pulp(model: Any, *, floats: Floats = "exact") -> Problem:
    """The Problem of a PuLP `LpProblem`, with its names, integers and special ordered sets.

    The variables' integrality and bounds come after the constraints. With floats="decimal", 0.1 is
    read as 1/10 and not as its binary value.
    """
    return from_library("pulp", "a PuLP LpProblem", model, floats)


def is_model(value: object) -> bool:
    return "LpProblem" in kinds_of(value)


def translated(model: Any, floats: Floats) -> Problem:
    variables = variables_of(model)
    own = {each.name: Variable(each.name) for each in variables}
    with inside("the objective"):
        goal = Constant(0) if model.objective is None else _affine(model.objective, own, floats)
    constraints: list[Named] = []
    rows: dict[Hashable, Rows] = {}
    for name, row in constraints_of(model):
        with inside(f"constraint {name}"):
            rows[name] = appended(constraints, [(name, _constraint(row, own, floats))])
    # An unnamed constraint does not know its key, so it is found by identity or else by content.
    unnamed = [(row, name) for name, row in constraints_of(model) if not row.name]
    digests = [(_digest(row), name) for row, name in unnamed]
    uses = Counter(digest for digest, _ in digests)
    rows |= {digest: rows[name] for digest, name in digests if uses[digest] == 1}
    for name, width, weights in sets_of(model):
        with inside(f"constraint {name}"):
            members = [Member(v.name, w, own[v.name], v.lowBound) for v, w in weights.items()]
            constraints.append((name, ordered_set(members, width)))
    for each in variables:
        with inside(f"the variable {each.name}"):
            constraints += declared(own[each.name], bounds_of(each), is_integer(each))
    if odd := [each for each in variables if is_integer(each) and each.cat != "Integer"]:
        warn(
            f"{odd[0].name} has the category {odd[0].cat!r} and is read as an integer, but PuLP's "
            "solvers may take it for continuous: make it with cat='Integer' or cat='Binary'"
        )
    names, maximize = in_order(list(own), {}), model.sense == -1
    return assembled(goal, maximize, constraints, floats, names, rows, None, Identities(unnamed))


def _digest(row: Any) -> bytes:
    """What an unnamed constraint says, by which it is known again after pickling."""
    terms = [(variable.name, weight) for variable, weight in row.items()]
    return blake2b(repr((row.sense, row.constant, terms)).encode(), digest_size=16).digest()


def constraint_key(item: Any, names: ConstraintNames) -> Any:
    if "LpConstraint" not in kinds_of(item):
        return None
    return names.identities.key_of(item) or item.name or _digest(item)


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
            if name != PLACEHOLDER
        )
    )


def counterpart(item: Any, variables: Directory, floats: Floats) -> Expression:
    if "LpVariable" in kinds_of(item):
        return Constant(0) if item.name == PLACEHOLDER else Variable(item.name)
    if "LpAffineExpression" not in kinds_of(item):
        raise not_a_model(item, "a variable or an expression")
    return _affine(item, {}, floats)
