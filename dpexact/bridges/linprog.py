"""The arguments of `scipy.optimize.linprog` and `milp`, with their defaults."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..model.expressions.classes import Constraint, Variable
from ..model.expressions.disjunctions import semi_continuous
from ..model.graph import operands, without_unused
from ..model.input.containers import as_array, flat_entries, is_collection, is_sparse, object_array
from ..model.problem import Problem, graph_of, problem_of
from ..rationals import Floats, brief, is_float
from .common import inside, limited, within

_INTEGER, _SEMI = 1, 2  # the bits of a code in `integrality`


def from_linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: Any = None,
    callback: Any = None,
    options: Any = None,
    x0: Any = None,
    integrality: Any = None,
    *,
    floats: Floats = "exact",
) -> Problem:
    """The Problem that SciPy's `linprog` would solve, in the variables x1 to xn.

    It minimises c x with A_ub x <= b_ub and A_eq x == b_eq. As in `linprog`, every variable is 0
    or more unless `bounds` says otherwise, even if it is None. `integrality` is as in `from_milp`.
    `method`, `callback`, `options` and `x0` only concern the solver, and are ignored. With
    floats="decimal", 0.1 is read as 1/10 and not as its binary value.

    >>> import dpexact as dp
    >>> dp.solve(dp.from_linprog([1, 2], A_ub=[[-1, -1]], b_ub=[-3]))
    (x1 = 3, x2 = 0) is a global minimum, with value 3.
    """
    costs = _costs(c)
    codes = _codes(integrality, costs.size)
    rows = A_ub, _side(A_ub, b_ub, "b_ub"), A_eq, _side(A_eq, b_eq, "b_eq")
    if not any(codes):
        return _linear(costs, (*rows, _pairs(bounds)), floats)
    free = _linear(costs, rows, floats)
    return _completed(free, list(free.constraints), codes, _pairs(bounds), floats)


def from_milp(
    c: Any,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Any = None,
    *,
    floats: Floats = "exact",
) -> Problem:
    """The Problem that SciPy's `milp` would solve: to minimise c x, in the variables x1 to xn.

    `integrality` has a code for each variable, or one for all: 0 is continuous, 1 integer,
    2 semi-continuous (0 or within its bounds) and 3 semi-integer. `bounds` is a `Bounds` or
    (lower, upper), and is 0 or more by default. `constraints` is a `LinearConstraint`, a tuple
    (A, lower, upper), or a list of these. `options` is ignored, and `floats` is as in
    `from_linprog`.

    >>> import dpexact as dp
    >>> dp.solve(dp.from_milp([-1], integrality=1, constraints=([[2]], 0, 7)))
    (x1 = 3) is a global minimum, with value -3.
    """
    costs = _costs(c)
    free = _linear(costs, (), floats)
    x = object_array(map(Variable, free.variables), (costs.size,))
    rows = [each for block in _blocks(constraints, x) for each in block]
    with inside("bounds"):
        lows, highs = _limits((0,) if bounds is None else bounds, costs.size)
    pairs = list(zip(lows, highs, strict=True))
    return _completed(free, rows, _codes(integrality, costs.size), pairs, floats)


def _linear(costs: Any, blocks: tuple[Any, ...], floats: Floats) -> Problem:
    try:
        flat = Problem.from_arrays(costs[None], [0], None, None, *blocks, floats=floats)
    except InputError as error:
        raise type(error)(str(error).replace("A1[0]", "c")) from None
    graph = graph_of(flat)
    (objective,) = operands(graph.nodes[graph.objective])  # of a maximum with one argument
    return problem_of(without_unused(replace(graph, objective=objective)))


def _completed(
    free: Problem, rows: list[Constraint], codes: list[int], bounds: Any, floats: Floats
) -> Problem:
    """The objective under the rows, and then each variable's integrality and bounds."""
    from ..model.input.matrix_form import listed_bounds  # it loads NumPy

    limits = {(k, sign): limit for k, sign, limit in listed_bounds(bounds, len(codes), floats)}
    constraints = list(rows)
    for k, (x, code) in enumerate(zip(map(Variable, free.variables), codes, strict=True)):
        low, high = limits.get((k, ">=")), limits.get((k, "<="))
        if code & _INTEGER:
            constraints.append(Constraint(x, "integer"))
        if code & _SEMI:
            constraints += semi_continuous(x, low, high)
        else:
            constraints += [each for _, each in within(x, (low, high))]
    return Problem(free.objective, constraints, variables=free.variables, floats=floats)


def _costs(c: Any) -> Any:
    if not (costs := _vector(c, "c")).size:
        raise InputError("c must have at least one entry")
    return costs


def _codes(integrality: Any, count: int) -> list[int]:
    if integrality is None or not _vector(integrality, "integrality").any():
        return [0] * count
    codes = _spread(integrality, "integrality", count)
    if wrong := [each for each in codes if each not in (0, 1, 2, 3)]:
        raise InputError(f"integrality must hold 0, 1, 2 or 3, not {brief(wrong[0])}")
    return list(map(int, codes))


def _spread(given: Any, name: str, count: int) -> list[Any]:
    """Its `count` entries, or its only one that often."""
    entries = flat_entries(_vector(given, name))
    if len(entries) not in (1, count):
        raise InputError(f"mismatched shapes: {name} has {len(entries)} entries, not {count}")
    return entries if len(entries) == count else entries * count


def _limits(given: Any, count: int) -> tuple[list[Any], list[Any]]:
    """The lower and the upper limits, from an object of SciPy's or from its arguments."""
    if hasattr(given, "lb"):
        given = given.lb, given.ub
    items = list(given) if is_collection(given) else None
    # SciPy takes a third argument, keep_feasible. Anything else there is a third pair of bounds.
    flags = flat_entries(as_array(items[2:])) if items else []
    if items is None or len(items) > 3 or any(each not in (0, 1) for each in flags):
        raise InputError(f"expected the limits (lb, ub), not {brief(given)}")
    low, high = [*items, None, None][:2]
    return _spread(low, "lb", count), _spread(high, "ub", count)


def _blocks(constraints: Any, x: Any) -> Iterator[list[Constraint]]:
    """As in `milp`, three items are first tried as the arguments of one LinearConstraint."""
    if constraints is None:
        return
    items = list(constraints) if is_collection(constraints) else [constraints]
    if len(items) == 3 and not any(hasattr(each, "lb") for each in items):
        try:
            with inside("constraints"):
                yield _rows(items, x)
            return
        except InputError:
            if not all(isinstance(each, tuple | list) for each in items):
                raise
    for position, each in enumerate(items):
        with inside(f"constraints[{position}]"):
            yield _rows(each, x)


def _rows(block: Any, x: Any) -> list[Constraint]:
    """One constraint for each row, or two where it has two different limits."""
    from ..model.arrays.products import matmul  # it loads NumPy

    if hasattr(block, "lb") and hasattr(block, "A"):
        block = block.A, block.lb, block.ub
    if not isinstance(block, tuple | list) or not block:
        raise InputError(f"expected a LinearConstraint or (A, lb, ub), not {brief(block)}")
    matrix = block[0] if is_sparse(block[0]) else as_array(block[0], "A")
    matrix = matrix.reshape((1, -1)) if matrix.ndim < 2 else matrix
    if matrix.ndim != 2 or matrix.shape[1] != x.size:
        raise InputError(f"mismatched shapes: A is {matrix.shape}, but c has {x.size} entries")
    rows: list[Constraint] = []
    for body, low, high in zip(
        matmul(matrix, x), *_limits(block[1:], matrix.shape[0]), strict=True
    ):
        if low is not None and low == high:
            rows.append(limited(body, "==", low))
        else:
            sides = [each for _, each in within(body, (low, high))]
            rows += sides or [limited(body, "<=", None)]
    return rows


def _vector(given: Any, name: str) -> Any:
    array = as_array(given, name)
    if sum(length > 1 for length in array.shape) > 1:
        raise InputError(f"{name} must have the shape of a vector, but its shape is {array.shape}")
    return array.ravel()


def _side(matrix: Any, side: Any, name: str) -> Any:
    """A pandas side keeps its labels, which are compared with those of the matrix."""
    if side is None or hasattr(side, "iloc"):
        return side
    vector = _vector(side, name)
    return None if matrix is None and not vector.size else vector


def _pairs(bounds: Any) -> Any:
    """None and [] are the default, and NaN is an open side."""
    if hasattr(bounds, "lb") or hasattr(bounds, "iloc") or is_sparse(bounds):
        return bounds
    if bounds is not None and not is_collection(bounds):
        return bounds
    array = as_array([] if bounds is None else bounds, "bounds")
    if not array.size:
        return 0, None
    entries = [None if is_float(e) and e != e else e for e in flat_entries(array)]
    return object_array(entries, (2,) if array.size == 2 else array.shape)
