"""Pyomo's expression trees as ours. Parameters and fixed variables are their values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ...errors import InputError
from ...model.expression import Constant, Expression, Sum, Variable, largest, smallest
from ...rationals import Floats, is_float, rational
from ..common import inside, kinds_of, shown

Value = Fraction | Expression


class Walk:
    """Translates expressions without recursion, each shared part once, and notes the variables."""

    def __init__(self, floats: Floats) -> None:
        self.floats = floats
        self.variables: dict[int, tuple[Variable, Any]] = {}
        self._done: dict[int, tuple[Value, Any]] = {}  # holds each node, so that its id stays its

    def expression(self, root: Any) -> Expression:
        return _as_expression(self._value(root))

    def side(self, root: Any) -> Value | float | None:
        """One side of a comparison, which may be infinite or absent."""
        if root is None:
            return None
        if not _is_branch(root) and not _is_free_variable(root):
            number = _number(root)
            if is_float(number) and math.isinf(number):
                return float(number)
        return self._value(root)

    def _value(self, root: Any) -> Value:
        done, stack = self._done, [root]
        while stack:
            if id(node := stack[-1]) in done:
                stack.pop()
                continue
            below = _operands(node) if _is_branch(node) else ()
            if waiting := [each for each in below if id(each) not in done]:
                stack += reversed(waiting)
            elif _is_branch(node):
                done[id(node)] = self._branch(node, [done[id(each)][0] for each in below]), node
            else:
                done[id(node)] = self._leaf(node), node
        return done[id(root)][0]

    def _leaf(self, node: Any) -> Value:
        if _is_free_variable(node):
            self.variables[id(node)] = (own := Variable(node.name)), node
            return own
        if type(node) is int:
            return Fraction(node)
        number = _number(node)
        with inside(shown(node)):
            return rational(number, self.floats)

    def _branch(self, node: Any, values: list[Value]) -> Value:
        kinds = kinds_of(node)
        numbers = [each for each in values if isinstance(each, Fraction)]
        is_constant = len(numbers) == len(values)
        if node.is_named_expression_type() or "Expr_ifExpression" in kinds:
            return values[0]
        if "SumExpression" in kinds:
            constant = sum(numbers, Fraction(0))
            terms = [(1, each) for each in values if isinstance(each, Expression)]
            return constant if is_constant else Sum((*terms, (1, Constant(constant))))
        if "NegationExpression" in kinds:
            return -values[0]
        if "AbsExpression" in kinds:
            return abs(numbers[0]) if is_constant else abs(_as_expression(values[0]))
        if "MaxExpression" in kinds:
            return max(numbers) if is_constant else largest(map(_as_expression, values))
        if "MinExpression" in kinds:
            return min(numbers) if is_constant else smallest(map(_as_expression, values))
        if "ProductExpression" in kinds and numbers:
            return _scaled(values[1] if values[0] is numbers[0] else values[0], numbers[0])
        if "DivisionExpression" in kinds and isinstance(values[1], Fraction):
            if not values[1]:
                raise InputError(f"{shown(node)} divides by zero")
            return _scaled(values[0], 1 / values[1])
        if "PowExpression" in kinds and isinstance(values[1], Fraction) and values[1] in (0, 1):
            return values[0] if values[1] else Fraction(1)
        if not is_constant:
            raise InputError(f"{shown(node)} is not piecewise linear")
        with inside(shown(node)):  # a smooth function of data, at the float that Pyomo computes
            return rational(_computed(node), self.floats)


def _is_branch(node: Any) -> bool:
    return hasattr(node, "is_expression_type") and bool(node.is_expression_type())


def _is_free_variable(node: Any) -> bool:
    return hasattr(node, "is_variable_type") and node.is_variable_type() and not node.fixed


def _operands(node: Any) -> Sequence[Any]:
    if "Expr_ifExpression" not in kinds_of(node):
        return list(node.args)
    condition, then, otherwise = node.args
    if hasattr(condition, "is_fixed") and not condition.is_fixed():
        raise InputError(
            f"{shown(node)} may jump: write it with abs, or with data as its condition"
        )
    return [then if _computed(condition) else otherwise]


def _number(leaf: Any) -> Any:
    if leaf is None:
        raise InputError("an expression in it has not been set")
    if not hasattr(leaf, "is_variable_type"):
        return leaf
    number = leaf(exception=False)
    if number is None or isinstance(number, type):  # the class Param.NoValue
        kind = "fixed variable" if leaf.is_variable_type() else "parameter"
        raise InputError(f"the {kind} {leaf.name} has no value")
    return number


def _computed(node: Any) -> Any:
    try:
        return node() if callable(node) else node
    except (ValueError, ArithmeticError, TypeError) as error:
        raise InputError(f"it has no value ({shown(error)})") from None


def _scaled(value: Value, factor: Fraction) -> Value:
    if isinstance(value, Fraction):
        return value * factor
    return Sum(((factor, value),))


def _as_expression(value: Value) -> Expression:
    return value if isinstance(value, Expression) else Constant(value)
