"""The paper's flat form, given as matrices, straight to a Graph."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ...errors import InputError, warn
from ...rationals import Floats, brief, ratio, rational
from ..graph import Affine, Graph, GraphBuilder, Relation, unit
from .coefficients import Coefficients
from .containers import as_array, axis_labels, flat_entries, is_collection, is_sparse, items_of

# A row with no limit stays, so that the rows after it keep their positions.
_ALWAYS_SLACK = Affine((), (), -1, 1)


def graph_from_arrays(
    blocks: Mapping[str, tuple[Any, Any]], bounds: Any, maximize: bool, floats: Floats
) -> Graph:
    """`blocks` maps each suffix ("1", "2", "_ub", "_eq") to its matrix and right-hand side."""
    matrices = {suffix: _matrix(suffix, *pair) for suffix, pair in blocks.items()}
    height, count = matrices["1"].shape
    if not height:
        raise InputError("A1 needs at least one row")
    builder = GraphBuilder([f"x{number}" for number in range(1, count + 1)])
    rows: dict[str, list[int]] = {}
    for suffix, matrix in matrices.items():
        if matrix.shape[0] and matrix.shape[1] != count:
            raise InputError(
                f"mismatched shapes: A{suffix}[0] has {matrix.shape[1]} columns, "
                f"but A1[0] has {count}"
            )
        rows[suffix] = list(map(builder.affine, _forms(suffix, matrix, blocks[suffix][1], floats)))
    _warn_of_reordered_labels(blocks, bounds, builder.variables)
    first = Affine.of({builder.maximum(rows["1"]): 1})
    second = Affine.of({builder.maximum(rows["2"]): 1} if rows["2"] else {})
    objective = builder.difference(first, second)
    constraints: list[tuple[int, Relation]] = [(node, "<=") for node in rows["_ub"]]
    constraints += [(node, "==") for node in rows["_eq"]]
    for index, relation, bound in listed_bounds(bounds, count, floats):
        form = unit(index).shifted(-bound.numerator, bound.denominator)
        constraints.append((builder.affine(form), relation))
    return replace(builder.build(objective, constraints, maximize), floats=floats)


def _matrix(suffix: str, matrix: Any, side: Any) -> Coefficients:
    name = f"A{suffix}"
    if (matrix is None) != (side is None):
        raise InputError(f"{name} and b{suffix} go together, but only one of them was given")
    array = matrix if is_sparse(matrix) else as_array([] if matrix is None else matrix, name)
    if array.shape == (0,):
        array = array.reshape(0, 0)
    if array.ndim != 2:
        raise InputError(f"{name} must have the shape of a matrix, but it is {brief(matrix)}")
    return Coefficients(array, name)


def _forms(suffix: str, matrix: Coefficients, side: Any, floats: Floats) -> list[Affine]:
    """Each row minus its right-hand side."""
    name = f"b{suffix}"
    if isinstance(side, list) and len(side) == matrix.shape[0]:  # a column, wholly or in part
        side = [each[0] if isinstance(each, list) and len(each) == 1 else each for each in side]
    array = as_array([] if side is None else side, name)
    if array.ndim != 1 and not (array.ndim == 2 and min(array.shape) <= 1):
        raise InputError(f"{name} must have the shape of a vector, but it is {brief(side)}")
    if array.size != matrix.shape[0]:
        raise InputError(
            f"mismatched shapes: A{suffix} has {matrix.shape[0]} rows, "
            f"but {name} has {array.size} entries"
        )
    forms: list[Affine] = []
    for row, entry in zip(matrix.rows(floats), flat_entries(array), strict=True):
        try:
            is_open = suffix == "_ub" and _is_infinite(entry, 1)
            above, below = (0, 1) if is_open else ratio(entry, floats)
        except InputError as error:
            raise type(error)(f"{name}[{len(forms)}]: {error}") from None
        forms.append(_ALWAYS_SLACK if is_open else row.shifted(-above, below))
    return forms


def _is_infinite(entry: Any, sign: int) -> bool:
    # pandas' NA compares to NA, which has no truth value.
    return hasattr(entry, "__float__") and not is_collection(entry) and entry == sign * math.inf


def _warn_of_reordered_labels(
    blocks: Mapping[str, tuple[Any, Any]], bounds: Any, variables: tuple[str, ...]
) -> None:
    """pandas would align these by label, and linprog would not."""
    columns = {"the variables": list(variables)}
    for suffix, (matrix, side) in blocks.items():
        labels, side_labels = axis_labels(matrix), axis_labels(side)
        if labels:
            columns[f"the columns of A{suffix}"] = labels[1]
        if labels and side_labels:
            _compare_labels({f"the rows of A{suffix}": labels[0], f"b{suffix}": side_labels[0]})
    if labels := axis_labels(bounds):
        columns["bounds"] = labels[0]
    _compare_labels(columns)


def _compare_labels(axes: Mapping[str, list[Any]]) -> None:
    first: dict[frozenset[Any], str] = {}
    for name, labels in axes.items():
        other = first.setdefault(frozenset(labels), name)
        if axes[other] != labels:
            warn(
                f"{other} and {name} have the same labels in different orders, but are matched "
                "by position: reindex one of them"
            )


def listed_bounds(bounds: Any, count: int, floats: Floats) -> list[tuple[int, Relation, Fraction]]:
    """Each bound that is not open, after the position of its variable."""
    if bounds is None:
        return []
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = list(zip(items_of(bounds.lb, "lb"), items_of(bounds.ub, "ub"), strict=True))
    elif isinstance(bounds, tuple) and [getattr(each, "ndim", 0) for each in bounds] == [1, 1]:
        raise InputError("bounds is two arrays: give a list of pairs, list(zip(lower, upper))")
    pairs = _items(bounds, "bounds", "a (lower, upper) pair or a list of pairs")
    if len(pairs) == 2 and not any(map(is_collection, pairs)):
        pairs = [pairs]
    if len(pairs) == 1:
        pairs *= count
    if len(pairs) != count:
        raise InputError(f"mismatched shapes: bounds has {len(pairs)} pairs for {count} variables")
    found: list[tuple[int, Relation, Fraction]] = []
    for index, given in enumerate(pairs):
        pair = _items(given, f"bounds[{index}]", "a (lower, upper) pair")
        if len(pair) != 2:
            raise InputError(f"bounds[{index}] must be a (lower, upper) pair, not {brief(given)}")
        try:
            if pair[0] is not None and not _is_infinite(pair[0], -1):
                found.append((index, ">=", rational(pair[0], floats)))
            if pair[1] is not None and not _is_infinite(pair[1], 1):
                found.append((index, "<=", rational(pair[1], floats)))
        except InputError as error:
            raise type(error)(f"bounds[{index}]: {error}") from None
    return found


def _items(value: Any, name: str, expected: str) -> list[Any]:
    if not is_collection(value):
        raise InputError(f"{name} must have the shape of {expected}, but it is {brief(value)}")
    return items_of(value, name)
