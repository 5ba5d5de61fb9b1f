"""Pyomo's expression trees as ours. Parameters and fixed variables are their values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from ...errors import InputError
from ...model.expressions.classes import Constant, Expression, Sum, Variable, largest, smallest
from ...model.input.catalogue import Definitions, Variables
from ...rationals import Floats, is_float, rational
from ..common import bottom_up, inside, kinds_of, shown

Value = Fraction | Expression


class Walk:
    """Translates expressions without recursion, each shared part once, and notes the variables."""

    def __init__(self, floats: Floats, catalogue: Variables | None = None) -> None:
        """With the catalogue of an earlier reading, data are what they were then."""
        self.floats, self._catalogue = floats, catalogue
        self.variables: dict[int, tuple[Variable, Any]] = {}
        self.data: dict[int, Any] = {}  # the parameters and fixed variables that were met
        self._named: dict[str, Value] = {}
        # By id, each node's value and the node, which is held so that its id is not reused.
        # An error is a value too, since a factor of 0 may yet cancel the part that it is about.
        self._done: dict[int, tuple[Value | InputError, Any]] = {}

    def expression(self, root: Any) -> Expression:
        return _as_expression(self._value(root))

    def definitions(self) -> Definitions:
        """What each objective and Expression that was met stood for."""
        total = Sum(tuple((1, _as_expression(value)) for value in self._named.values()))
        return Definitions({name: position for position, name in enumerate(self._named)}, total)

    def side(self, root: Any) -> Value | float | None:
        """One side of a comparison, which may be infinite or absent."""
        if root is None:
            return None
        try:
            return self._value(root)
        except InputError:
            with suppress(InputError):
                if is_float(number := self._computed(root)) and math.isinf(number):
                    return float(number)
            raise

    def _value(self, root: Any) -> Value:
        done = self._done
        for node, below in bottom_up([root], self._operands, done):
            if not _is_branch(node):
                done[id(node)] = self._leaf(node), node
                continue
            operands = [done[id(each)][0] for each in below]
            values = [each for each in operands if not isinstance(each, InputError)]
            if len(values) == len(operands):
                done[id(node)] = self._branch(node, values), node
            elif "ProductExpression" in kinds_of(node) and any(map(_is_zero, values)):
                done[id(node)] = Fraction(0), node
            else:
                done[id(node)] = next(e for e in operands if isinstance(e, InputError)), node
        if isinstance(found := done[id(root)][0], InputError):
            raise found
        return found

    def _leaf(self, node: Any) -> Value:
        if self._is_free(node):
            self.variables[id(node)] = (own := Variable(node.name)), node
            return own
        if type(node) is int:
            return Fraction(node)
        number = self._number(node)
        with inside(shown(node)):
            return rational(number, self.floats)

    def _branch(self, node: Any, values: list[Value]) -> Value | InputError:
        kinds = kinds_of(node)
        numbers = [each for each in values if isinstance(each, Fraction)]
        is_constant = len(numbers) == len(values)
        if node.is_named_expression_type():
            if (earlier := self._as_defined(node)) is not None:
                return earlier
            if name := _component_name(node):
                self._named[name] = values[0]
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
            return InputError(f"{shown(node)} is not piecewise linear")
        with inside(shown(node)):
            return rational(self._computed(node), self.floats)

    def _as_defined(self, node: Any) -> Value | None:
        """What a named expression stood for in the earlier reading, if that met it."""
        if self._catalogue is None or self._catalogue.definitions is None:
            return None
        found: Expression | None = self._catalogue.definitions.get(_component_name(node))
        return rational(found.value) if isinstance(found, Constant) else found

    def _operands(self, node: Any) -> Sequence[Any]:
        if not _is_branch(node):
            return ()
        if node.is_named_expression_type() and self._as_defined(node) is not None:
            return ()
        if "Expr_ifExpression" not in kinds_of(node):
            return list(node.args)
        condition, then, otherwise = node.args
        if any(self._is_free(each) for each, _ in bottom_up([condition], _arguments, {})):
            raise InputError(
                f"{shown(node)} may jump: write it with abs, or with data as its condition"
            )
        return [then if self._computed(condition) else otherwise]

    def _is_free(self, node: Any) -> bool:
        if not hasattr(node, "is_variable_type") or not node.is_variable_type():
            return False
        return not node.fixed if self._catalogue is None else node.name not in self._catalogue.fixed

    def _number(self, leaf: Any) -> Any:
        if leaf is None:
            raise InputError("an expression in it has not been set")
        if not hasattr(leaf, "is_variable_type"):
            return leaf
        if self._is_free(leaf):
            raise InputError(f"{leaf.name} is not fixed")
        is_variable = leaf.is_variable_type()
        if is_variable or leaf.is_parameter_type():
            self.data[id(leaf)] = leaf
            if self._catalogue is not None:
                then = self._catalogue.fixed if is_variable else self._catalogue.parameters or {}
                if leaf.name in then:
                    return then[leaf.name]
        if (number := present_value(leaf)) is None:
            kind = "fixed variable" if is_variable else "parameter"
            raise InputError(f"the {kind} {leaf.name} has no value")
        return number

    def _computed(self, root: Any) -> Any:
        """A function of data, at the float that Pyomo computes from our values of them."""
        found: dict[int, Any] = {}
        for node, below in bottom_up([root], _arguments, found):
            if not _is_branch(node):
                found[id(node)] = self._number(node), node
                continue
            try:
                found[id(node)] = node._apply_operation([found[id(e)][0] for e in below]), node
            except (ValueError, ArithmeticError, TypeError) as error:
                raise InputError(f"it has no value ({shown(error)})") from None
        return found[id(root)][0]


def present_value(leaf: Any) -> Any:
    number = leaf(exception=False)
    return None if isinstance(number, type) else number  # the class Param.NoValue


def _component_name(node: Any) -> str | None:
    is_in_a_model = hasattr(node, "parent_block") and node.parent_block() is not None
    return str(node.name) if is_in_a_model else None


def _arguments(node: Any) -> Sequence[Any]:
    return list(node.args) if _is_branch(node) else ()


def _is_branch(node: Any) -> bool:
    return hasattr(node, "is_expression_type") and bool(node.is_expression_type())


def _is_zero(value: Value) -> bool:
    return isinstance(value, Fraction) and not value


def _scaled(value: Value, factor: Fraction) -> Value:
    if isinstance(value, Fraction):
        return value * factor
    return Sum(((factor, value),))


def _as_expression(value: Value) -> Expression:
    return value if isinstance(value, Expression) else Constant(value)
