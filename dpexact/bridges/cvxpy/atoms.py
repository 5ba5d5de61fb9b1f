"""What each affine or piecewise-linear atom of CVXPY means, by the name of its class.

A rule takes the atom and its arguments' arrays. It gives None where the atom is not linear.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ...errors import InputError
from ...model.arrays.entries import (
    Objects,
    accumulate,
    as_expressions,
    elementwise,
    extreme,
    reduce,
)
from ...model.arrays.products import matmul
from ...model.expressions.classes import (
    Constant,
    Expression,
    Sum,
    add,
    divide,
    largest,
    multiply,
    smallest,
    total,
)
from ...model.input.containers import as_array, flat_entries, is_sparse, object_array
from ...rationals import Floats, rational
from .leaves import is_data
from .order_statistics import LargestTotal, total_with_ranks

Rule = Callable[..., Any]

# These only copy entries, and fill in zeros.
MOVES = frozenset(
    {
        *("index", "special_index", "reshape", "transpose", "Promote", "broadcast_to"),
        *("Hstack", "Vstack", "Concatenate", "diag_vec", "diag_mat", "upper_tri", "real", "conj"),
        *("nonneg_wrap", "nonpos_wrap", "psd_wrap", "nsd_wrap"),
        *("symmetric_wrap", "hermitian_wrap", "skew_symmetric_wrap"),
    }
)


def moved(atom: Any, arguments: Sequence[Any]) -> Any:
    """CVXPY itself says where each entry goes: it is given their positions, counted from 1."""
    is_constant = all(map(is_data, arguments))
    if is_constant and len(arguments) == 1 and is_sparse(arguments[0]) and _transposes(atom):
        return arguments[0].T
    if type(atom).__name__ == "index" and not is_sparse(arguments[0]):
        # Without numbering every entry, which would make a loop over x[i] quadratic.
        picked = atom.numeric(arguments)
        return picked if isinstance(picked, np.ndarray) else object_array([picked], ())
    arrays = [as_array(each) if is_constant else as_expressions(each) for each in arguments]
    starts = np.cumsum([1, *(each.size for each in arrays)])
    positions = [
        np.arange(start, start + each.size, dtype=float).reshape(each.shape)
        for start, each in zip(starts, arrays, strict=False)
    ]
    picks = shaped(np.asarray(atom.numeric(positions)), atom).astype(int).ravel()
    if len({each.dtype for each in arrays}) > 1:
        arrays = [object_array(flat_entries(each), each.shape) for each in arrays]
    pool = arrays[0].ravel() if len(arrays) == 1 else np.concatenate([e.ravel() for e in arrays])
    result = pool[picks - 1]
    result[picks == 0] = 0 if is_constant else Constant(0)
    return result.reshape(atom.shape)


def shaped(array: Any, atom: Any) -> Any:
    """Old versions of CVXPY declare wrong shapes for some atoms with more than two axes."""
    if array.size and array.squeeze().shape != tuple(n for n in atom.shape if n != 1):
        raise InputError(
            f"CVXPY gives {type(atom).__name__} the shape {tuple(map(int, atom.shape))}, but its "
            f"value has the shape {array.shape}: upgrade CVXPY"
        )
    return array.reshape(atom.shape)


def _transposes(atom: Any) -> bool:
    return type(atom).__name__ == "transpose" and atom.axes is None


def _entrywise(function: Callable[..., Expression]) -> Rule:
    def rule(atom: Any, *arguments: Any, floats: Floats) -> Objects:
        return elementwise(function, [as_expressions(each) for each in arguments])

    return rule


def _addition(atom: Any, *arguments: Any, floats: Floats) -> Objects:
    arrays = [as_expressions(each) for each in arguments]
    return elementwise(lambda *terms: total_with_ranks(terms, floats), arrays)


def _along_axes(collect: Callable[[list[Expression]], Expression]) -> Rule:
    def rule(atom: Any, argument: Any, floats: Floats) -> Objects:
        return reduce(collect, as_expressions(argument), atom.axis)

    return rule


def _running(step: Callable[[Expression, Expression], Expression]) -> Rule:
    def rule(atom: Any, argument: Any, floats: Floats) -> Objects:
        array = as_expressions(argument)
        if atom.axis is None or not array.ndim:
            return accumulate(step, array.ravel(), 0)
        return accumulate(step, array, atom.axis)

    return rule


def _bilinear(function: Callable[[Any, Any], Any]) -> Rule:
    def rule(atom: Any, left: Any, right: Any, floats: Floats) -> Any:
        return function(left, right) if is_data(left) or is_data(right) else None

    return rule


def _times(left: Any, right: Any) -> Objects:
    return elementwise(multiply, [as_expressions(left), as_expressions(right)])


def _matrix_product(left: Any, right: Any) -> Objects:
    return matmul(left, right) if left.ndim and right.ndim else _times(left, right)


def _kronecker(left: Any, right: Any) -> Objects:
    left, right = np.atleast_2d(as_expressions(left), as_expressions(right))
    blocks = _times(left[:, None, :, None], right[None, :, None, :])
    return blocks.reshape(len(left) * len(right), -1)


def _convolution(left: Any, right: Any) -> Objects:
    products = _times(as_expressions(left).reshape(-1, 1), as_expressions(right).ravel())[::-1]
    height, width = products.shape
    sums = [total(products.diagonal(offset)) for offset in range(1 - height, width)]
    return object_array(sums, (len(sums),))


def _quotient(atom: Any, above: Any, below: Any, floats: Floats) -> Objects | None:
    if not is_data(below):
        return None
    return elementwise(divide, [as_expressions(above), as_expressions(below)])


def _trace(atom: Any, matrix: Any, floats: Floats) -> Objects:
    return reduce(total, as_expressions(matrix).diagonal(0, -2, -1), -1)


def _extreme(pick: Any, atom: Any, *arguments: Any, floats: Floats) -> Objects:
    return extreme(pick, arguments)


def _power(atom: Any, base: Any, floats: Floats) -> Objects | None:
    exponent = getattr(atom.p, "value", atom.p)
    if exponent == 0:
        return elementwise(lambda _: Constant(1), [as_expressions(base)])
    return as_expressions(base) if exponent == 1 else None


def _parity(first: Expression, *others: Expression) -> Expression:
    for each in others:
        first = abs(first - each)
    return first


def _sum_of_sizes(entries: list[Expression]) -> Expression:
    return total(map(abs, entries))


def _largest_size(entries: list[Expression]) -> Expression:
    return largest(signed for each in entries for signed in (each, -each))


def _p_norm(atom: Any, argument: Any, floats: Floats) -> Objects | None:
    is_single = argument.size == atom.size and atom.p >= 1
    if atom.p != 1 and not is_single:
        return None
    return reduce(_sum_of_sizes, as_expressions(argument), atom.axis)


def _sum_largest(atom: Any, argument: Any, floats: Floats) -> Objects:
    """Between whole numbers of entries, the sum is interpolated."""
    count = rational(atom.k, floats)

    def collect(entries: list[Expression]) -> Expression:
        sums, whole = partial(LargestTotal, entries), math.floor(count)
        if whole == count or whole >= len(entries):
            return sums(min(whole, len(entries)))
        return Sum(((whole + 1 - count, sums(whole)), (count - whole, sums(whole + 1))))

    return reduce(collect, as_expressions(argument), getattr(atom, "axis", None))


def _dot_sort(atom: Any, argument: Any, weights: Any, floats: Floats) -> Objects | None:
    """The k largest entries all take the step from the k-th largest weight down to the next."""
    if not is_data(weights):
        return None
    entries = as_expressions(argument).ravel().tolist()
    given = [rational(each, floats) for each in flat_entries(as_array(weights))]
    falling = sorted(given + [Fraction(0)] * (len(entries) - len(given)), reverse=True)
    steps = [a - b for a, b in pairwise([*falling, Fraction(0)])]
    terms = tuple((step, LargestTotal(entries, k)) for k, step in enumerate(steps, 1) if step)
    return object_array([Sum(terms)], ())


RULES: dict[str, Rule] = {
    "AddExpression": _addition,
    "NegExpression": _entrywise(Expression.__neg__),
    "imag": _entrywise(lambda _: Constant(0)),
    "multiply": _bilinear(_times),
    "MulExpression": _bilinear(_matrix_product),
    "kron": _bilinear(_kronecker),
    **dict.fromkeys(("conv", "convolve"), _bilinear(_convolution)),
    "DivExpression": _quotient,
    "Sum": _along_axes(total),
    "cumsum": _running(add),
    **dict.fromkeys(("trace", "Trace"), _trace),
    **dict.fromkeys(("power", "Power", "PowerApprox"), _power),
    "abs": _entrywise(abs),
    "maximum": partial(_extreme, largest),
    "minimum": partial(_extreme, smallest),
    "max": _along_axes(largest),
    "min": _along_axes(smallest),
    "cummax": _running(lambda *pair: largest(pair)),
    "norm1": _along_axes(_sum_of_sizes),
    "norm_inf": _along_axes(_largest_size),
    **dict.fromkeys(("Pnorm", "PnormApprox"), _p_norm),
    "sum_largest": _sum_largest,
    "dotsort": _dot_sort,
    # Those of `cvxpy.logic`, whose arguments are 0 or 1.
    "Not": _entrywise(lambda entry: 1 - entry),
    "And": _entrywise(lambda *entries: smallest(entries)),
    "Or": _entrywise(lambda *entries: largest(entries)),
    "Xor": _entrywise(_parity),
}
