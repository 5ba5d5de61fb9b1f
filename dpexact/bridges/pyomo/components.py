"""The objective and constraints in the active parts of a Pyomo model."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from itertools import pairwise
from typing import Any

from ...errors import InputError
from ...model.expressions.classes import Constant, Constraint, Expression, as_constant
from ...model.graph import Relation
from ...model.input.catalogue import Rows
from ...rationals import Floats
from ..common import Named, appended, inside, is_open, kinds_of, limited, shown
from .expressions import Walk
from .ordered_sets import sets_in_suffixes, sos

CONSTRAINTS = ("Constraint", "SOSConstraint")
# Any other kind of component may restrict the model in a way that we would miss.
_PASSIVE = frozenset(
    {
        *("Block", "Var", "Param", "Expression", "Suffix", "Port"),
        *("Set", "SetOf", "RangeSet", "ContinuousSet", "BuildAction", "BuildCheck"),
        *("BooleanVar", "ExternalFunction"),
    }
)
_MATRIX_ROWS = frozenset({"_MatrixConstraintData", "_LinearMatrixConstraintData"})


class Reading:
    """One pass over a model. Its `walk` knows the variables and the data that were met."""

    def __init__(self, model: Any, floats: Floats) -> None:
        if not model.is_constructed():
            raise InputError(f"the model {model.name} is abstract: call its create_instance first")
        self.walk = Walk(floats)
        self.constraints: list[Named] = []
        self.rows: dict[Hashable, Rows] = {}
        objectives = []
        for kind, part in _active_parts(model):
            if kind == "Objective":
                objectives.append(part)
                continue
            with inside(f"constraint {(name := name_of(part))}"):
                read = _sides(part, self.walk) if kind == "Constraint" else [sos(part, self.walk)]
            earlier = self.rows.get(name, Rows(()))  # a Reference lists a constraint again
            added = appended(self.constraints, [(name, each) for each in read])
            self.rows[name] = Rows([*earlier.positions, *added.positions])
        self.constraints += sets_in_suffixes(model, self.walk)
        if len(objectives) > 1:
            first, second = (each.name for each in objectives[:2])
            raise InputError(f"the objectives {first} and {second} are both active: deactivate one")
        self.goal: Expression = Constant(0)
        self.maximize = bool(objectives) and not objectives[0].is_minimizing()
        if objectives:
            with inside(f"the objective {objectives[0].name}"):
                self.goal = self.walk.expression(objectives[0])


def name_of(constraint: Any) -> str:
    """Pyomo cannot name a row of a matrix constraint by itself."""
    if kinds_of(constraint).isdisjoint(_MATRIX_ROWS):
        return str(constraint.name)
    return f"{constraint.parent_component().name}[{constraint.index()}]"


def members_of(component: Any) -> Iterable[tuple[Any, Any]]:
    """Each index with its member. A matrix constraint has no working `items`."""
    if "MatrixConstraint" in kinds_of(component):
        return ((index, component[index]) for index in range(len(component)))
    return list(component.items())


def _active_parts(model: Any) -> Iterator[tuple[str, Any]]:
    if not model.active:
        raise InputError(f"the block {model.name} is not active")
    for component in model.component_objects(active=True, descend_into=True):
        if (kind := component.ctype.__name__) in _PASSIVE:
            continue
        for _, part in members_of(component):
            if not getattr(part, "active", True):
                continue
            if kind not in ("Objective", *CONSTRAINTS):
                raise InputError(f"{part.name} is of the kind {kind}, which is not supported")
            yield kind, part


def _compared(constraint: Any) -> tuple[bool, Any]:
    """Whether it is an equality, and its two or three parts from the least to the greatest."""
    if not kinds_of(constraint).isdisjoint(_MATRIX_ROWS):
        if constraint.equality:
            return True, (constraint.body, constraint.upper)
        return False, (constraint.lower, constraint.body, constraint.upper)
    kinds = kinds_of(relation := constraint.expr)
    if kinds.isdisjoint({"EqualityExpression", "InequalityExpression", "RangedExpression"}):
        raise InputError(f"{shown(relation)} is not a comparison with <=, >= or ==")
    return "EqualityExpression" in kinds, relation.args


def _sides(constraint: Any, walk: Walk) -> list[Constraint]:
    """One constraint, or two for a range. Data count as the right side."""
    is_equality, arguments = _compared(constraint)
    signs: tuple[Relation, Relation] = ("==", "==") if is_equality else ("<=", ">=")
    parts = [walk.side(each) for each in arguments]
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
