"""The paper's flat form, given as matrices, straight to a Graph."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from itertools import compress
from typing import Any

from ..errors import InputError
from ..rationals import Floats, brief, ratio, rational, scale_ratios
from .expression import is_collection
from .graph import Affine, Graph, GraphBuilder, Relation


def graph_from_arrays(
    blocks: Mapping[str, tuple[Any, Any]], bounds: Any, maximize: bool, floats: Floats
) -> Graph:
    """`blocks` maps each suffix ("1", "2", "_ub", "_eq") to its matrix and right-hand side."""
    tables = {suffix: _table(suffix, *pair) for suffix, pair in blocks.items()}
    if not tables["1"]:
        raise InputError("A1 needs at least one row")
    count = len(tables["1"][0]) - 1
    builder = GraphBuilder([f"x{number}" for number in range(1, count + 1)])
    rows = {
        suffix: [
            builder.affine(_form(row, count, suffix, i, floats)) for i, row in enumerate(table)
        ]
        for suffix, table in tables.items()
    }
    first = Affine.of({builder.maximum(rows["1"]): 1})
    second = Affine.of({builder.maximum(rows["2"]): 1} if rows["2"] else {})
    objective = builder.difference(first, second)
    constraints: list[tuple[int, Relation]] = [(node, "<=") for node in rows["_ub"]]
    constraints += [(node, "==") for node in rows["_eq"]]
    for index, relation, bound in _bounds(bounds, count, floats):
        constraints.append((builder.affine(Affine.of({index: 1}, -bound)), relation))
    return builder.build(objective, constraints, maximize)


def _entries(value: Any, name: str, expected: str) -> list[Any]:
    if hasattr(value, "toarray"):
        value = value.toarray()
    elif hasattr(value, "to_numpy"):
        value = value.to_numpy()
    # tolist() would widen a float32, and with it the decimal that it stands for.
    if hasattr(value, "tolist") and str(getattr(value, "dtype", "")) not in ("float32", "float16"):
        value = value.tolist()
    if not is_collection(value):
        raise InputError(f"{name} must have the shape of {expected}, but it is {brief(value)}")
    return list(value)


def _table(suffix: str, matrix: Any, side: Any) -> list[list[Any]]:
    """The matrix's rows, each with its right-hand side at the end."""
    left, right = f"A{suffix}", f"b{suffix}"
    if matrix is None and side is None:
        return []
    if matrix is None or side is None:
        raise InputError(f"{left} and {right} go together, but only one of them was given")
    rows = _entries(matrix, left, "a matrix")
    sides = _entries(side, right, "a vector")
    if len(rows) != len(sides):
        raise InputError(
            f"mismatched shapes: {left} has {len(rows)} rows, but {right} has {len(sides)} entries"
        )
    table = []
    for position, (row, entry) in enumerate(zip(rows, sides, strict=True)):
        last = entry[0] if isinstance(entry, list) and len(entry) == 1 else entry
        table.append([*_entries(row, f"{left}[{position}]", "a row of a matrix"), last])
    return table


def _form(row: list[Any], count: int, suffix: str, position: int, floats: Floats) -> Affine:
    if len(row) != count + 1:
        raise InputError(
            f"mismatched shapes: A{suffix}[{position}] has {len(row) - 1} columns, "
            f"but A1[0] has {count}"
        )
    ratios = []
    try:
        for entry in row:
            plain = type(entry) is float and floats == "exact" and math.isfinite(entry)
            ratios.append(entry.as_integer_ratio() if plain else ratio(entry, floats))
    except InputError as error:
        column = len(ratios)
        place = f"A{suffix}[{position}][{column}]" if column < count else f"b{suffix}[{position}]"
        raise type(error)(f"{place}: {error}") from None
    weights, denominator = scale_ratios(ratios)
    constant = -weights.pop()
    nodes = tuple(compress(range(count), weights))
    return Affine(nodes, tuple(filter(None, weights)), constant, denominator)


def _bounds(bounds: Any, count: int, floats: Floats) -> list[tuple[int, Relation, Fraction]]:
    if bounds is None:
        return []
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = list(zip(bounds.lb, bounds.ub, strict=True))
    elif isinstance(bounds, tuple) and [getattr(each, "ndim", 0) for each in bounds] == [1, 1]:
        raise InputError("bounds is two arrays: give a list of pairs, list(zip(lower, upper))")
    pairs = _entries(bounds, "bounds", "a (lower, upper) pair or a list of pairs")
    if len(pairs) == 2 and not any(map(is_collection, pairs)):
        pairs = [pairs]
    if len(pairs) == 1:
        pairs *= count
    if len(pairs) != count:
        raise InputError(f"mismatched shapes: bounds has {len(pairs)} pairs for {count} variables")
    found: list[tuple[int, Relation, Fraction]] = []
    for index, given in enumerate(pairs):
        pair = _entries(given, f"bounds[{index}]", "a (lower, upper) pair")
        if len(pair) != 2:
            raise InputError(f"bounds[{index}] must be a (lower, upper) pair, not {brief(given)}")
        try:
            if pair[0] is not None and pair[0] != -math.inf:
                found.append((index, ">=", rational(pair[0], floats)))
            if pair[1] is not None and pair[1] != math.inf:
                found.append((index, "<=", rational(pair[1], floats)))
        except InputError as error:
            raise type(error)(f"bounds[{index}]: {error}") from None
    return found
