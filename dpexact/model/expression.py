"""Piecewise-linear expressions as Python writes them. Each operation takes constant time."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NoReturn, TypeVar, cast

from ..errors import FloatWarning, InputError, warn
from ..rationals import brief, float_text, is_float, rational
from .containers import as_array
from .containers import is_collection as is_collection
from .graph import Relation

T = TypeVar("T")
_float_warning_given = False


class Expression:
    """A continuous piecewise-linear function of named variables.

    Build one with +, -, abs, `maximum`, `minimum`, and * or / by a number. Compare two with
    <=, >= or == to get a `Constraint`.
    """

    __slots__ = ()
    # Makes NumPy hand `number <= expression` to us, where it would coerce the result to bool.
    __array_priority__ = 1000

    def __add__(self, other: object) -> Expression:
        return _binary(lambda a, b: Sum(((1, a), (1, b))), self, other)

    def __radd__(self, other: object) -> Expression:
        return _binary(lambda a, b: Sum(((1, b), (1, a))), self, other)

    def __sub__(self, other: object) -> Expression:
        return _binary(lambda a, b: Sum(((1, a), (-1, b))), self, other)

    def __rsub__(self, other: object) -> Expression:
        return _binary(lambda a, b: Sum(((1, b), (-1, a))), self, other)

    def __mul__(self, other: object) -> Expression:
        return _binary(Product.of, self, other)

    __rmul__ = __mul__

    def __truediv__(self, other: object) -> Expression:
        return _binary(Product.quotient, self, other)

    def __rtruediv__(self, other: object) -> Expression:
        return _binary(lambda a, b: Product.quotient(b, a), self, other)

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

    __mod__ = __floordiv__

    def __le__(self, other: object) -> Constraint:
        return _binary(lambda a, b: Constraint(a - b, "<="), self, other)

    def __ge__(self, other: object) -> Constraint:
        return _binary(lambda a, b: Constraint(a - b, ">="), self, other)

    def __eq__(self, other: object) -> Constraint:  # type: ignore[override]
        return _binary(lambda a, b: Constraint(a - b, "=="), self, other)

    def __lt__(self, other: object) -> NoReturn:
        raise InputError(
            "a strict inequality (< or >) is not allowed, since an optimum need not exist: "
            "use <= or >=, and dp.maximum or dp.minimum in place of Python's max or min"
        )

    __gt__ = __lt__

    def __ne__(self, other: object) -> NoReturn:
        raise InputError("!= is not allowed as a constraint: use <=, >= or ==")

    def __bool__(self) -> NoReturn:
        raise InputError("an expression has no truth value")

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        from .lowering import lower
        from .printing import node_text

        graph = lower(self)
        return node_text(graph, graph.objective)

    def _repr_latex_(self) -> str | None:
        from .latex import problem_latex
        from .lowering import lower

        return problem_latex(lower(self), objective_only=True)

    def __reduce__(self) -> tuple[Any, ...]:
        # The default would recurse once for each level of nesting.
        from .lifting import rebuild, tape

        return rebuild, (tape(self),)


class Variable(Expression):
    """A real unknown. Variables with the same name are the same variable."""

    __slots__ = ("name",)

    def __init__(self, name: str) -> None:
        if not isinstance(name, str) or not name or not name.isprintable():
            raise InputError(f"a variable's name must be printable text, not {brief(name)}")
        self.name = str(name)


class Constant(Expression):
    """A number. A float stays one until a Problem says how floats are to be read."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value


class Sum(Expression):
    __slots__ = ("terms",)

    def __init__(self, terms: tuple[tuple[Fraction | int, Expression], ...]) -> None:
        self.terms = terms


class Product(Expression):
    """`operand` times, or divided by, the number `factor`, which is kept as a Constant's is."""

    __slots__ = ("divide", "factor", "operand")

    def __init__(self, operand: Expression, factor: Any, divide: bool) -> None:
        self.operand, self.factor, self.divide = operand, factor, divide

    @staticmethod
    def of(left: Expression, right: Expression) -> Expression:
        for operand, factor in ((left, right), (right, left)):
            if isinstance(factor, Constant):
                return Product(operand, factor.value, False)
        for operand, factor in ((left, right), (right, left)):
            if (value := _constant_value(factor)) is not None:
                return Product(operand, value, False)
        raise InputError("a product of variables is not piecewise linear")

    @staticmethod
    def quotient(left: Expression, right: Expression) -> Expression:
        value = right.value if isinstance(right, Constant) else _constant_value(right)
        if value is None:
            raise InputError("division by a variable is not piecewise linear")
        if not value:
            raise InputError("division by zero")
        return Product(left, value, True)


class Maximum(Expression):
    __slots__ = ("arguments",)

    def __init__(self, arguments: tuple[Expression, ...]) -> None:
        self.arguments = arguments


class Constraint:
    """`expression relation 0`, made by comparing expressions with <=, >= or ==."""

    __slots__ = ("expression", "relation")

    def __init__(self, expression: Expression, relation: Relation) -> None:
        self.expression, self.relation = expression, relation

    def __bool__(self) -> NoReturn:
        raise InputError(
            "a constraint has no truth value. Write a chain such as 0 <= x <= 1 as two "
            "constraints, [0 <= x, x <= 1]; for arrays, [a <= b for a, b in zip(left, right)]; "
            "and use dp.maximum in place of np.maximum"
        )

    def __repr__(self) -> str:
        from .lowering import lower
        from .printing import constraint_text

        return constraint_text(lower(Constant(0), [self]), 0)


def as_expression(value: object) -> Expression:
    if isinstance(value, Expression):
        return value
    if type(value) is int:
        return Constant(value)
    if isinstance(value, Constraint):
        raise InputError("expected an expression or a number, not a constraint")
    if isinstance(value, tuple) and value and isinstance(value[0], Variable):
        raise InputError(
            "expected an expression, not a tuple of variables: "
            'write x = dp.variable("x"), or unpack what dp.variables gives'
        )
    number = rational(value)
    if getattr(value, "shape", None) == ():
        value = as_array(value)[()]
    if not is_float(value):
        return Constant(number)
    _warn_once_if_decimal(value, number)
    return Constant(value)


def variable(name: str) -> Variable:
    """One variable."""
    return Variable(name)


def variables(names: str | Iterable[str], count: int | None = None) -> tuple[Variable, ...]:
    """A tuple of variables: variables("x y") gives x and y, variables("x", 3) gives x1, x2, x3."""
    if not isinstance(names, Iterable):
        raise InputError(f'expected names such as "x y", not {brief(names)}')
    listed = names.replace(",", " ").split() if isinstance(names, str) else list(names)
    if isinstance(names, str) and ":" in names:
        raise InputError('ranges of names are not read: dp.variables("x", 3) gives x1, x2, x3')
    if not listed:
        raise InputError("no variable name was given")
    if count is not None:
        if not hasattr(count, "__index__") or count < 0 or len(listed) != 1:
            raise InputError("a count must be a whole number, 0 or more, and goes with one name")
        listed = [f"{listed[0]}{number}" for number in range(1, count + 1)]
    made = tuple(Variable(name) for name in listed)
    check_distinct(listed)
    return made


def check_distinct(names: Iterable[str]) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError(f"the variable {brief(name)} is listed twice")
        seen.add(name)


def maximum(*arguments: object) -> Expression:
    """The largest of the arguments, or of the items of one iterable."""
    return Maximum(_operands(arguments, "maximum"))


def minimum(*arguments: object) -> Expression:
    """The smallest of the arguments, or of the items of one iterable."""
    return -Maximum(tuple(map(operator.neg, _operands(arguments, "minimum"))))


def _operands(arguments: tuple[Any, ...], function: str) -> tuple[Expression, ...]:
    if len(arguments) == 1 and is_collection(arguments[0]):
        (given,) = arguments
        arguments = tuple(as_array(given).flat if hasattr(given, "shape") else given)
    if not arguments:
        raise InputError(f"{function} needs at least one argument")
    return tuple(as_expression(argument) for argument in arguments)


def _binary(build: Callable[[Expression, Expression], T], left: Expression, right: Any) -> T:
    if getattr(right, "ndim", 0) == 0:
        return build(left, as_expression(right))
    import numpy as np

    right = as_array(right)
    results = np.empty(right.shape, dtype=object)
    for position, entry in np.ndenumerate(right):
        results[position] = build(left, as_expression(entry))
    return cast(T, results)


def _constant_value(expression: Expression) -> Fraction | None:
    from .lowering import lower

    if isinstance(expression, Variable):
        return None
    graph = lower(expression)
    return None if graph.variables else graph.values(())[graph.objective]


def _warn_once_if_decimal(value: object, exact: Fraction) -> None:
    global _float_warning_given
    if _float_warning_given:
        return
    typed = float_text(value)
    # With so many digits it was computed, not typed, and no decimal was meant.
    digits = typed.lower().partition("e")[0].replace(".", "").strip("-0")
    if len(digits) > 12 or rational(typed) == exact:
        return
    _float_warning_given = True
    warn(
        f"the float {typed} means its exact binary value, which is not the decimal {typed}. "
        f'For the decimal, write Fraction("{typed}"), or pass floats="decimal" to Problem. '
        "This is said once.",
        FloatWarning,
    )
