"""`maximum` and `minimum`, of whatever a caller has: expressions, numbers, lists or arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, cast

from ..input.containers import is_collection
from .classes import Expression, as_expression, largest, smallest


def maximum(*arguments: object) -> Expression:
    """The largest of several expressions and numbers, as an expression.

    One list or array gives the largest of its entries. Several arguments of which some are arrays
    are compared entry by entry, as in np.maximum, and give an array.

    >>> w = dp.vector("w", 2)
    >>> dp.maximum(w)
    max(w[0], w[1])
    >>> dp.maximum(w, 0)
    [max(w[0], 0), max(w[1], 0)]
    """
    return _extreme(largest, arguments)


def minimum(*arguments: object) -> Expression:
    """The smallest of several expressions and numbers. It takes lists and arrays as `maximum` does.

    >>> x, y = dp.variables("x y")
    >>> dp.minimum(x, y, 3)
    min(x, y, 3)
    """
    return _extreme(smallest, arguments)


def _extreme(pick: Callable[[Iterable[Expression]], Expression], arguments: Any) -> Expression:
    if len(arguments) == 1 and is_collection(given := arguments[0]):
        if hasattr(given, "shape"):
            from ..arrays import array  # it loads NumPy

            return pick(array(given).flat)
        arguments = tuple(given)
    if any(not isinstance(each, Expression) and is_collection(each) for each in arguments):
        from ..arrays import broadcast_extreme

        return cast(Expression, broadcast_extreme(pick, arguments))
    return pick(map(as_expression, arguments))
