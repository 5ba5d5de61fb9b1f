"""Piecewise-linear expressions as Python writes them. Each operation takes constant time."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, NoReturn, TypeVar, cast

from ...errors import InputError
from ...rationals import brief, is_float, rational
from ..display.latex import problem_latex
from ..display.printing import constraint_text, display_name, node_text
from ..graph import Domain, Relation
from ..input.containers import as_array, is_collection
from ..input.names import checked_name
from .families import Family
from .float_warning import warn_if_decimal
from .lowering import lower
from .syntax import (
    Comparison,
    ConstantTerm,
    MatrixProduct,
    MaximumTerm,
    ProductTerm,
    RankTerm,
    Readings,
    RowTerm,
    SumTerm,
    Tape,
    Term,
    VariableTerm,
    tape,
)

T = TypeVar("T")
DOMAINS = ("integer", "binary")
COUNTING = "to ask that k or more hold, as sum(r <= 1) >= k would, write dp.at_least(k, r <= 1)"


class _OnTheClassOnly:
    """A method when it is looked up on the class, and None on an instance.

    NumPy looks for `__array_ufunc__` on the class. np.ma looks on the instance, and leaves an
    operator to the other operand only if it finds None there.
    """

    def __init__(self, method: Callable[..., Any]) -> None:
        self.method = method

    def __get__(self, instance: object, owner: type) -> Any:
        return self.method if instance is None else None


class Expression(Term):
    """A continuous piecewise-linear function of named variables.

    Build one with +, -, abs, `maximum`, `minimum`, and * or / by a number. Compare two with
    <=, >= or == to get a `Constraint`. An expression never changes, and holds no value: ask a
    solution for that, as in `s[f]`.

    >>> x, y = dp.variables("x y")
    >>> abs(x - 1) - y / 2
    -1/2*y + abs(x - 1)
    """

    __slots__ = ()
    # An expression that meets an array becomes one. The arrays are built on this module and load
    # NumPy, so model/__init__.py supplies the function that loads them.
    _arrays: ClassVar[Callable[..., Any]]
    # These two make a masked array hand `array * expression` to us, with its mask.
    __array_priority__ = 1000

    @_OnTheClassOnly
    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return self._arrays().apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        return self._arrays().apply_function(function, arguments, options)

    def __add__(self, other: object) -> Expression:
        return _binary(add, self, other)

    def __radd__(self, other: object) -> Expression:
        return _binary(lambda a, b: add(b, a), self, other)

    def __sub__(self, other: object) -> Expression:
        return _binary(subtract, self, other)

    def __rsub__(self, other: object) -> Expression:
        return _binary(lambda a, b: subtract(b, a), self, other)

    def __mul__(self, other: object) -> Expression:
        return _binary(multiply, self, other)

    __rmul__ = __mul__

    def __truediv__(self, other: object) -> Expression:
        return _binary(divide, self, other)

    def __rtruediv__(self, other: object) -> Expression:
        return _binary(lambda a, b: divide(b, a), self, other)

    def __neg__(self) -> Expression:
        return Sum(((-1, self),))

    def __pos__(self) -> Expression:
        return self

    def __abs__(self) -> Expression:
        return Maximum((self, -self))

    def __pow__(self, other: object) -> NoReturn:
        raise InputError("a power of an expression is not piecewise linear")

    __rpow__ = __xor__ = __pow__

    def __floordiv__(self, other: object) -> NoReturn:
        raise InputError("// and % are not continuous: use / to divide")

    __mod__ = __rmod__ = __rfloordiv__ = __floordiv__

    def __or__(self, other: object) -> NoReturn:
        raise InputError("| and & join constraints, each in brackets: (x <= 1) | (x >= 2)")

    __ror__ = __and__ = __rand__ = __or__

    def __le__(self, other: object) -> Constraint:
        return _binary(lambda a, b: Constraint(subtract(a, b), "<="), self, other)

    def __ge__(self, other: object) -> Constraint:
        return _binary(lambda a, b: Constraint(subtract(a, b), ">="), self, other)

    def __eq__(self, other: object) -> Constraint:  # type: ignore[override]
        return _binary(lambda a, b: Constraint(subtract(a, b), "=="), self, other)

    def __lt__(self, other: object) -> NoReturn:
        raise InputError(
            "a strict inequality (< or >) is not allowed, since an optimum need not exist: "
            "use <= or >=, and dp.maximum or dp.minimum in place of Python's max or min. "
            "To sort a list or take its median, first convert it with dp.array"
        )

    __gt__ = __lt__

    def __ne__(self, other: object) -> NoReturn:
        raise InputError("!= is not allowed as a constraint: use <=, >= or ==")

    def __bool__(self) -> NoReturn:
        raise InputError("an expression has no truth value")

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        graph = lower(self)
        return node_text(graph, graph.objective)

    def _repr_latex_(self) -> str | None:
        return problem_latex(lower(self), objective_only=True)

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuild, (tape(self),)


class Variable(VariableTerm, Expression):
    """A real unknown, from `dp.variable`, `dp.variables` or an array such as `dp.vector`.

    It has no bounds unless constraints give it some. Variables with the same `name` are the same
    variable.
    """

    __slots__ = ("_family",)
    _family: Family

    def __init__(self, name: str) -> None:
        self.name = checked_name(name, "a variable")


class Constant(ConstantTerm, Expression):
    __slots__ = ()


class Sum(SumTerm, Expression):
    __slots__ = ()


class Product(ProductTerm, Expression):
    __slots__ = ()


class Maximum(MaximumTerm, Expression):
    __slots__ = ()


class KthSmallest(RankTerm, Expression):
    __slots__ = ()
    arguments: tuple[Expression, ...]


class Row(RowTerm, Expression):
    __slots__ = ()


class Constraint(Comparison):
    """`expression relation 0`, made by comparing expressions with <=, >= or ==.

    `a | b` holds where either does, and `a & b` where both do. Those from `dp.integer` and
    `dp.binary` have a variable as their expression, and that word as their relation.

    >>> x = dp.variable("x")
    >>> problem = dp.Problem(x, [(x <= 1) | (x >= 3)])
    >>> problem.is_feasible([2]), problem.is_feasible([3])
    (False, True)
    """

    __slots__ = ()
    expression: Expression

    def __init__(self, expression: Expression, relation: Relation | Domain) -> None:
        if relation in DOMAINS:
            if not isinstance(expression, Variable):
                raise InputError(f"only a variable can be {relation}, not {brief(expression)}")
        elif relation not in ("<=", ">=", "=="):
            raise InputError(f"the relation must be <=, >= or ==, not {brief(relation)}")
        self.expression, self.relation = expression, relation

    def __or__(self, other: Constraint) -> Constraint:
        return NotImplemented if is_collection(other) else any_of([self, other])

    def __and__(self, other: Constraint) -> Constraint:
        return NotImplemented if is_collection(other) else all_of([self, other])

    __ror__, __rand__ = __or__, __and__

    def __add__(self, other: object) -> Any:
        if is_collection(other):
            return NotImplemented
        raise InputError(f"constraints cannot be added up: {COUNTING}")

    __radd__ = __add__

    def __invert__(self) -> NoReturn:
        raise InputError("~ would make a strict inequality, which is not allowed: use <= or >=")

    def __bool__(self) -> NoReturn:
        raise InputError(
            "a constraint has no truth value. Write a chain such as 0 <= x <= 1 as two "
            "constraints, [0 <= x, x <= 1], and `a or b` as a | b. Plain arrays and lists cannot "
            "be compared or go to np.maximum: make them with dp.vector, or convert with dp.array"
        )

    def __repr__(self) -> str:
        if self.relation in DOMAINS:
            return f"{self.relation} {display_name(cast(Variable, self.expression).name)}"
        return constraint_text(lower(Constant(0), [self]), 0)


class NamedConstraint(Constraint):
    """One of a Problem's constraints, which takes its name along into another Problem."""

    __slots__ = ("name",)

    def __init__(self, expression: Expression, relation: Relation, name: str) -> None:
        super().__init__(expression, relation)
        self.name = name


def add(left: Expression, right: Expression) -> Expression:
    return Sum(((1, left), (1, right)))


def subtract(left: Expression, right: Expression) -> Expression:
    return Sum(((1, left), (-1, right)))


def multiply(left: Expression, right: Expression) -> Expression:
    if isinstance(right, Constant):
        return Product(left, right.value, False)
    if isinstance(left, Constant):
        return Product(right, left.value, False)
    for operand, factor in ((left, right), (right, left)):
        if (value := _constant_value(factor)) is not None:
            return Product(operand, value, False)
    raise InputError("a product of variables is not piecewise linear")


def divide(left: Expression, right: Expression) -> Expression:
    value = right.value if isinstance(right, Constant) else _constant_value(right)
    if value is None:
        raise InputError("division by a variable is not piecewise linear")
    if not (all(value) if isinstance(value, Readings) else value):
        raise InputError("division by zero")
    return Product(left, value, True)


def total(terms: Iterable[Expression]) -> Expression:
    return Sum(tuple((1, term) for term in terms))


def largest(arguments: Iterable[Expression]) -> Expression:
    return Maximum(_at_least_one(arguments, "maximum"))


def smallest(arguments: Iterable[Expression]) -> Expression:
    return -Maximum(_at_least_one(map(operator.neg, arguments), "minimum"))


def _at_least_one(arguments: Iterable[Expression], function: str) -> tuple[Expression, ...]:
    if not (listed := tuple(arguments)):
        raise InputError(f"{function} needs at least one argument")
    return listed


def any_of(constraints: Iterable[Constraint]) -> Constraint:
    excesses = list(map(excess, constraints))
    return Constraint(smallest(excesses) if excesses else Constant(1), "<=")


def all_of(constraints: Iterable[Constraint]) -> Constraint:
    excesses = list(map(excess, constraints))
    return Constraint(largest(excesses) if excesses else Constant(0), "<=")


def excess(constraint: object) -> Expression:
    """An expression that is at most 0 exactly where the constraint holds."""
    if not isinstance(constraint, Constraint):
        raise InputError(f"| and & join constraints, but one side is {brief(constraint)}")
    gap, relation = constraint.expression, constraint.relation
    if relation in DOMAINS:
        raise InputError(
            f"{constraint!r} is not a comparison, so it cannot stand inside |, &, any, all or "
            "at_least, or be a claim to prove: list it among the constraints by itself"
        )
    return gap if relation == "<=" else -gap if relation == ">=" else abs(gap)


def as_expression(value: object) -> Expression:
    """An expression as it is, or a number that the user wrote, with a warning if one is due."""
    if isinstance(value, Expression):
        return value
    constant = as_constant(value)
    warn_if_decimal(constant.value)
    return constant


def as_constant(value: object) -> Constant:
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return Constant(value)
    if isinstance(value, Constraint):
        raise InputError("expected an expression or a number, not a constraint")
    if _is_variable_tuple(value):
        raise InputError(
            "expected an expression, not a tuple of variables: write x = dp.variable("
            '"x") for one, unpack what dp.variables gives, or use dp.vector for an array'
        )
    number = rational(value)
    if getattr(value, "shape", None) == () and not is_float(value):
        value = as_array(value)[()]
    return Constant(value if is_float(value) else number)


def _is_variable_tuple(value: object) -> bool:
    return isinstance(value, tuple) and bool(value) and isinstance(value[0], Variable)


def _binary(build: Callable[[Expression, Expression], T], left: Expression, right: Any) -> T:
    if isinstance(right, Expression):
        return build(left, right)
    if type(right) is int or _is_variable_tuple(right) or not is_collection(right):
        return build(left, as_expression(right))
    return cast(T, left._arrays().broadcast(build, left, right))


def _constant_value(expression: Expression) -> Readings | None:
    """Its value if it has no variables, and otherwise None."""
    if isinstance(expression, Variable):
        return None
    exact = lower(expression)
    if exact.variables:
        return None
    graphs = exact, lower(expression, floats="decimal")
    return Readings(*(graph.values(())[graph.objective] for graph in graphs))


def rebuild(entries: Tape) -> Expression:
    """The expression that `tape` wrote out."""
    built: list[Any] = []
    for kind, label, positions in entries:
        below = tuple(built[position] for position in positions)
        if kind == "variable":
            built.append(Variable(label))
        elif kind == "constant":
            built.append(Constant(label))
        elif kind == "product":
            built.append(Product(below[0], *label))
        elif kind == "sum":
            built.append(Sum(tuple(zip(label, below, strict=True))))
        elif kind == "matrix":
            built.append(MatrixProduct(label, below))
        elif kind == "row":
            built.append(Row(below[0], label))
        elif kind == "rank":
            built.append(KthSmallest(label, below))
        else:
            built.append(Maximum(below))
    return cast(Expression, built[-1])
