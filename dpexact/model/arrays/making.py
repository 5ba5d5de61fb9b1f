"""Where arrays of expressions come from."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

from ...errors import InputError
from ...rationals import brief, whole_number
from ..expressions.classes import Variable
from ..input.containers import object_array
from ..input.names import checked_name, element_name
from .classes import ExpressionArray, wrapped
from .entries import Pick, as_expressions, elementwise, extreme


def vector(name: str, length: int) -> ExpressionArray:
    """A NumPy array of `length` variables, each named by `name` and its index.

    >>> w = dp.vector("w", 3)
    >>> np.array([2, 0, 1]) @ w
    2*w[0] + w[2]
    """
    return variable_array(name, (length,))


def matrix(name: str, rows: int, columns: int) -> ExpressionArray:
    """A NumPy array of variables with two axes, each named by `name` and its indices.

    >>> dp.matrix("W", 2, 2).sum(axis=1)
    [W[0,0] + W[0,1], W[1,0] + W[1,1]]
    """
    return variable_array(name, (rows, columns))


def array(entries: object) -> ExpressionArray:
    """An ExpressionArray of expressions and numbers, from nested lists or any kind of array.

    Unlike a list or the result of np.array, it can be compared, sorted and given to np.maximum.

    >>> x, y = dp.variables("x y")
    >>> dp.array([x, x + y]) <= 1
    [x <= 1, x + y <= 1]
    """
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
    if (length := whole_number(given)) is None or length < 0:
        raise InputError(f"a length must be a whole number, 0 or more, not {brief(given)}")
    return length
