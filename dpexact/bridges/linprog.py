"""The arguments of `scipy.optimize.linprog`, with its defaults."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..model.containers import as_array, flat_entries, is_collection, is_sparse, object_array
from ..model.graph import operands, without_unused
from ..model.problem import Problem, graph_of, problem_of
from ..rationals import Floats, is_float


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
    """Minimise c x with A_ub x <= b_ub and A_eq x == b_eq, in x1..xn.

    As in `linprog`, every variable is 0 or more unless `bounds` says otherwise, even if it is None.
    `method`, `callback`, `options` and `x0` only concern the solver, and are ignored.
    """
    if integrality is not None and as_array(integrality, "integrality").any():
        raise InputError("integrality is not all 0: only continuous variables are supported")
    costs = _vector(c, "c")
    if not costs.size:
        raise InputError("c must have at least one entry")
    b_ub, b_eq = _side(A_ub, b_ub, "b_ub"), _side(A_eq, b_eq, "b_eq")
    rows = A_ub, b_ub, A_eq, b_eq
    try:
        flat = Problem.from_arrays(
            costs[None], [0], None, None, *rows, _pairs(bounds), floats=floats
        )
    except InputError as error:
        raise type(error)(str(error).replace("A1[0]", "c")) from None
    graph = graph_of(flat)
    (objective,) = operands(graph.nodes[graph.objective])  # of a maximum with one argument
    return problem_of(without_unused(replace(graph, objective=objective)))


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
