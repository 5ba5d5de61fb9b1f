"""The NumPy functions whose own code would compare entries, round them or take too long."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError
from ..expressions.classes import largest, multiply, smallest, total
from ..input.containers import as_array, is_sparse
from .entries import Objects, as_expressions, elementwise, reduce
from .products import matmul
from .sorting import SORTING


def norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Objects:
    sizes = elementwise(abs, [as_expressions(x)])
    axes = tuple(range(sizes.ndim)) if axis is None else axis if type(axis) is tuple else (axis,)
    if len(axes) not in (1, 2):
        raise InputError(f"a norm is taken over one axis or two, not {len(axes)}")
    if ord not in (1, math.inf, -math.inf) and not (ord == -1 and len(axes) == 2):
        raise InputError(
            f"the norm with ord={ord!r} is not piecewise linear: use ord=1 or ord=np.inf"
        )
    pick = largest if ord > 0 else smallest
    if len(axes) == 1:
        return reduce(total if ord == 1 else pick, sizes, axes, keepdims)
    # Of a matrix, the 1-norm is the largest column sum, and the other the largest row sum.
    sums = reduce(total, sizes, axes[0] if abs(ord) == 1 else axes[1], keepdims=True)
    return reduce(pick, sums, axes, keepdims)


def dot(a: Any, b: Any) -> Objects:
    a, b = (each if is_sparse(each) else as_array(each) for each in (a, b))
    if not a.ndim or not b.ndim:
        return elementwise(multiply, [as_expressions(a), as_expressions(b)])
    if b.ndim <= 2:
        return matmul(a, b)
    columns = np.moveaxis(as_array(b), -2, 0)
    product = matmul(a, columns.reshape(len(columns), math.prod(columns.shape[1:])))
    return product.reshape(a.shape[:-1] + columns.shape[1:])


OWN_VERSIONS: dict[Callable[..., Any], Callable[..., Objects]] = {
    np.linalg.norm: norm,
    np.dot: dot,
    **SORTING,
}

# Their results depend on the order of the entries' values, or on squares of them.
REFUSED = frozenset(
    {
        *("argsort", "argpartition", "argmax", "argmin", "unique", "searchsorted"),
        *("std", "var", "round", "around", "interp"),
    }
)
