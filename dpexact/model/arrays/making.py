"""Where arrays of expressions come from."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

from ...errors import InputError
from ...rationals import brief
from ..expressions.classes import Variable
from ..input.containers import object_array
from ..input.names import checked_name, element_name
from .classes import ExpressionArray, wrapped
from .entries import Pick, as_expressions, elementwise, extreme


def vector(name: str, length: int) -> ExpressionArray:
    """An array of variables: vector("w", 3) holds w[0], w[1] and w[2]."""
    return variable_array(name, (length,))


def matrix(name: str, rows: int, columns: int) -> ExpressionArray:
    """An array of variables: matrix("W", 2, 3) holds W[0,0] to W[1,2]."""
    return variable_array(name, (rows, columns))


def array(entries: object) -> ExpressionArray:
    """An array from expressions and numbers, in nested lists or in any kind of array."""
    return as_expressions(entries).view(ExpressionArray)


def variable_array(name: str, shape: Iterable[int]) -> ExpressionArray:
    """Variables in any number of dimensions."""
    stem, lengths = checked_name(name, "an array"), tuple(map(_length, shape))
    names = (element_name(stem, index) for index in product(*map(range, lengths)))
    elements, whole = list(map(Variable, names)), (stem, lengths)
    for each in elements:
        each._array = whole
    return object_array(elements, lengths).view(ExpressionArray)


def broadcast(function: Callable[..., Any], *operands: object) -> Any:
    return wrapped(elementwise(function, [as_expressions(each) for each in operands]))


def broadcast_extreme(pick: Pick, operands: Iterable[object]) -> Any:
    return wrapped(extreme(pick, operands))


def _length(given: Any) -> int:
    is_whole = hasattr(given, "__index__") and not getattr(given, "shape", ())
    if not is_whole or isinstance(given, bool) or operator.index(given) < 0:
        raise InputError(f"a length must be a whole number, 0 or more, not {brief(given)}")
    return operator.index(given)
