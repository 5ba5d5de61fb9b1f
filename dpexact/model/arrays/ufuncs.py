"""What each of NumPy's universal functions means for expressions and constraints."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ..expressions.classes import (
    COUNTING,
    Constraint,
    Expression,
    add,
    all_of,
    any_of,
    as_expression,
    divide,
    largest,
    multiply,
    smallest,
    subtract,
)
from ..expressions.rank_sums import total_of_ranks
from ..graph import Relation
from ..input.containers import as_array
from .entries import Objects, accumulate, as_expressions, elementwise, extreme, holds, reduce
from .products import matmul

ARITHMETIC: dict[str, Callable[..., Any]] = {
    "add": add,
    "subtract": subtract,
    "multiply": multiply,
    "divide": divide,
    "negative": operator.neg,
    "positive": operator.pos,
    "conjugate": operator.pos,
    "absolute": abs,
    "fabs": abs,
    # These only raise, each with its own advice.
    "less": operator.lt,
    "greater": operator.gt,
    "not_equal": operator.ne,
    "power": operator.pow,
    "floor_divide": operator.floordiv,
    "remainder": operator.mod,
}
_EXTREMES = {"maximum": largest, "fmax": largest, "minimum": smallest, "fmin": smallest}
_LOGIC = {"bitwise_or": any_of, "logical_or": any_of, "bitwise_and": all_of, "logical_and": all_of}
# Each with the relation that holds once the sides are swapped.
_RELATIONS: dict[str, tuple[Relation, Relation]] = {
    "less_equal": ("<=", ">="),
    "greater_equal": (">=", "<="),
    "equal": ("==", "=="),
}


def not_piecewise_linear(name: str) -> InputError:
    return InputError(
        f"np.{name} cannot be used on expressions: a model must be piecewise linear, built from "
        "sums, multiples by numbers, abs, maximum, minimum, and ranks such as np.sort or np.median"
    )


def evaluate(name: str, method: str, inputs: Sequence[Any], options: dict[str, Any]) -> Objects:
    if method == "reduce":
        return _reduce(name, *inputs, **options)
    if method == "accumulate" and name in (*_EXTREMES, "add", "subtract", "multiply"):
        step = ARITHMETIC.get(name) or (lambda *pair: _EXTREMES[name](pair))
        return accumulate(step, as_expressions(*inputs), options.get("axis", 0))
    if options:
        raise InputError(f"np.{name} does not take {min(options)}= for expressions")
    if method == "outer":
        left, right = map(as_array, inputs)
        return _call(name, [left.reshape(left.shape + (1,) * right.ndim), right])
    if method != "__call__":
        raise not_piecewise_linear(f"{name}.{method}")
    return _call(name, inputs)


def _call(name: str, inputs: Sequence[Any]) -> Objects:
    if name == "matmul":
        return matmul(*inputs)
    if name == "multiply" and any(hasattr(each, "getH") for each in inputs):
        raise InputError(
            "* is ambiguous beside np.matrix or a SciPy sparse matrix: use @ for the matrix "
            "product, or an array to multiply entry by entry"
        )
    if name in ARITHMETIC:
        return elementwise(ARITHMETIC[name], [as_expressions(each) for each in inputs])
    if name in _EXTREMES:
        return extreme(_EXTREMES[name], inputs)
    if name == "clip":
        value, lower, upper = inputs
        return extreme(smallest, [extreme(largest, [value, lower]), upper])
    if name in _RELATIONS:
        return _compare(name, *inputs)
    if name in _LOGIC:
        return elementwise(lambda *pair: _LOGIC[name](pair), [as_array(each) for each in inputs])
    if name in ("invert", "logical_not") and holds(Constraint, inputs[0]):
        return elementwise(operator.invert, [as_array(inputs[0])])
    raise not_piecewise_linear(name)


def _compare(name: str, left: Any, right: Any) -> Objects:
    """Data go to the right, as Python puts them in `1 <= x`; the sign of a dual depends on it."""
    relation, swapped = _RELATIONS[name]
    if not holds(Expression, left):
        left, right, relation = right, left, swapped
    sides = [as_expressions(left), as_expressions(right)]
    return elementwise(lambda a, b: Constraint(subtract(a, b), relation), sides)


def _reduce(
    name: str,
    operand: Any,
    axis: Any = 0,
    keepdims: bool = False,
    initial: Any = None,
    where: Any = True,
) -> Objects:
    collect: Any = {"add": total_of_ranks, "multiply": _product, **_EXTREMES, **_LOGIC}.get(name)
    if collect is None:
        raise not_piecewise_linear(f"{name}.reduce")
    if name == "add" and holds(Constraint, operand):
        raise InputError(f"a sum takes expressions, and not a constraint: {COUNTING}")
    array = as_array(operand) if name in _LOGIC else as_expressions(operand)
    if where is not True:
        is_counted = np.broadcast_to(as_array(where, "where"), array.shape)
        array = np.where(is_counted, array, np.array(None))
    first = [] if initial is None else [as_expression(initial)]

    def collected(line: list[Any]) -> Any:
        return collect(first + [entry for entry in line if entry is not None])

    return reduce(collected, array, axis, keepdims)


def _product(factors: list[Expression]) -> Expression:
    return functools.reduce(multiply, factors, as_expression(1))
