"""What the bridges share in translating a model: limits, declarations and refusals."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import (
    Callable,
    Container,
    Hashable,
    Iterable,
    Iterator,
    Mapping,
    Sequence,
)
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from ..errors import InputError
from ..extras import require
from ..model.expressions.classes import Constant, Constraint, Expression, as_constant, subtract
from ..model.expressions.disjunctions import special_ordered_set
from ..model.expressions.lowering import natural_key
from ..model.graph import Relation
from ..model.input.catalogue import ConstraintNames, Identities, Rows, Shape, Variables
from ..model.input.foreign import library_of
from ..model.input.names import with_names
from ..model.problem import Problem, as_problem, graph_of, problem_of
from ..rationals import Floats, check_floats, is_float, rational

Named = tuple[str | None, Constraint]
Bounds = tuple[Any, Any]  # None or an infinity for an open side

_LONGEST_SHOWN = 100
_kinds: dict[type, frozenset[str]] = {}


def kinds_of(value: object) -> frozenset[str]:
    """The names of its class and that one's bases, which tell what it is without any import."""
    if (kind := type(value)) not in _kinds:
        _kinds[kind] = frozenset(each.__name__ for each in kind.__mro__)
    return _kinds[kind]


def from_library(library: str, expected: str, model: Any, floats: Floats) -> Problem:
    """The Problem of one of this library's models. `expected` says in words what those are."""
    require(library, library)
    check_floats(floats)
    if library_of(model) != library or (problem := as_problem(model, floats)) is model:
        raise not_a_model(model, expected)
    return problem


def bottom_up(
    roots: Sequence[Any], operands: Callable[[Any], Sequence[Any]], done: Container[int]
) -> Iterator[tuple[Any, Sequence[Any]]]:
    """Each node of another library's expressions, with its operands and after them.

    Nothing recurses. A node whose id is in `done` is skipped, so a caller that adds each node's id
    gets a shared part only once.
    """
    stack: list[tuple[Any, Sequence[Any] | None]] = [(root, None) for root in reversed(roots)]
    while stack:
        node, below = stack.pop()
        if id(node) in done:
            continue
        if below is None and (below := operands(node)):
            stack.append((node, below))
            stack += [(each, None) for each in reversed(below)]
        else:
            yield node, below


def assembled(
    objective: Expression,
    maximize: bool,
    constraints: Sequence[Named],
    floats: Floats,
    variables: Variables,
    rows: Mapping[Hashable, Rows],
    members: Mapping[str, Mapping[Hashable, str]] | None = None,
    identities: Identities | None = None,
) -> Problem:
    """The problem, with the catalogues by which its answers are read."""
    listed = [each for _, each in constraints]
    problem = Problem(objective, listed, maximize, variables=variables, floats=floats)
    graph = with_names(graph_of(problem), [name or None for name, _ in constraints])
    names = ConstraintNames(graph.constraint_names)
    names.rows, names.members, names.identities = rows, members or {}, identities or Identities()
    return problem_of(replace(graph, names=names))


def require_distinct(names: Iterable[str]) -> None:
    """We know a variable by its name, so two with one name would become one."""
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} different variables are named {name}")


def in_order(names: Sequence[str], parameters: Mapping[str, Any]) -> Variables:
    require_distinct(names)
    variables = Variables(sorted(names, key=natural_key))
    variables.parameters = parameters
    return variables


def appended(constraints: list[Named], new: Sequence[Named], shape: Shape = ()) -> Rows:
    """Add what one constraint of the model became, and say where it went."""
    constraints += new
    return Rows(range(len(constraints) - len(new), len(constraints)), shape)


def is_open(limit: Any, relation: Relation) -> bool:
    """Whether every value has that relation to the limit."""
    if relation == "==":
        return False
    infinity = math.inf if relation == "<=" else -math.inf
    return limit is None or (is_float(limit) and limit == infinity)


def limited(body: Expression, relation: Relation, limit: Any) -> Constraint:
    """The constraint `body relation limit`.

    With an open limit it is -1 <= 0, so that the other constraints keep their positions.
    """
    if is_open(limit, relation):
        return Constraint(Constant(-1), "<=")
    side = limit if isinstance(limit, Expression) else as_constant(limit)
    return Constraint(subtract(body, side), relation)


def within(body: Expression, bounds: Bounds) -> list[Named]:
    sides: list[tuple[Relation, Any]] = [(">=", bounds[0]), ("<=", bounds[1])]
    return [(None, limited(body, *side)) for side in sides if not is_open(side[1], side[0])]


def declared(variable: Expression, bounds: Bounds, is_integer: bool) -> list[Named]:
    """What a variable's declaration requires: its integrality, and then its bounds."""
    integrality: list[Named] = [(None, Constraint(variable, "integer"))] if is_integer else []
    return integrality + within(variable, bounds)


class Member(NamedTuple):
    """One of a special ordered set."""

    name: str
    weight: Any
    expression: Expression
    low: Any  # its lower bound


def ordered_set(members: Sequence[Member], width: int) -> Constraint:
    """An SOS1 or SOS2. The weights only put the members in order."""
    for name, count in Counter(each.name for each in members).items():
        if count > 1:
            raise InputError(f"{name} is in this SOS twice")
    ordered = sorted(members, key=lambda each: rational(each.weight))
    for first, second in pairwise(ordered) if width > 1 else ():
        if first.weight == second.weight:
            raise InputError(
                f"{first.name} and {second.name} both have the weight {first.weight}, so this "
                f"SOS{width} does not say which are neighbours"
            )
    nonnegative = all(each.low is not None and each.low >= 0 for each in members)
    return special_ordered_set([each.expression for each in ordered], width, nonnegative)


def rounded_inwards(bounds: Bounds) -> Bounds:
    """The least and the greatest integer within the bounds."""
    low, high = bounds
    return (
        None if is_open(low, ">=") else math.ceil(low),
        None if is_open(high, "<=") else math.floor(high),
    )


def nearest_to_zero(bounds: Bounds, floats: Floats) -> Fraction:
    value, (low, high) = Fraction(0), bounds
    value = value if is_open(low, ">=") else max(value, rational(low, floats))
    return value if is_open(high, "<=") else min(value, rational(high, floats))


@contextmanager
def inside(part: str) -> Iterator[None]:
    """Name the part of the model in any error."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{part}: {error}") from None


def shown(item: object) -> str:
    try:
        text = " ".join(str(item).split())
    except RecursionError:
        text = type(item).__name__
    return text if len(text) <= _LONGEST_SHOWN else text[: _LONGEST_SHOWN - 3] + "..."


def not_a_model(value: object, expected: str) -> InputError:
    kind = f"{str(type(value).__module__).partition('.')[0]}.{type(value).__name__}"
    return InputError(f"expected {expected}, not a value of type {kind.removeprefix('builtins.')}")
