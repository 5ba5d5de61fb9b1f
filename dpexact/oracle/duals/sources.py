"""Where duals come from, and how each source's sign becomes that of `s.duals`."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

from ...bridges.common import kinds_of
from ...bridges.pulp.parts import constraints_of
from ...bridges.scipy import is_scipy_result
from ...errors import InputError
from ...formats.solutions.duals import read_duals
from ...formats.sources import reading
from ...model.graph import Graph
from ...model.input.containers import as_array, flat_entries
from ...model.input.foreign import bridge_for, library_of
from ...rationals import Floats, rational
from .matching import Dual, Multipliers, Rows, Sides, from_file, from_mapping, placed


def as_multipliers(
    graph: Graph, duals: Any, answer: Any, model: Any, floats: Floats
) -> Multipliers:
    """With True they are the answer's own: in its file, its SciPy result, or the solved model."""
    source = duals
    if duals is True:
        holders = (each for each in (answer, model) if _holds_duals(each))
        if (source := next(holders, None)) is None:
            raise InputError("this answer holds no duals: give them as a mapping")
    if isinstance(source, str | os.PathLike):
        listed = read_duals(source)
        with reading(source):
            return from_file(graph, listed)
    if not _holds_duals(source):
        return from_mapping(graph, source, floats)
    pairs = list(_READERS[library_of(source)](graph, source))
    if (not pairs and library_of(source) == "pyomo") or any(value is None for _, value in pairs):
        advice = ": give it a Suffix named dual before the solve" * (library_of(source) == "pyomo")
        raise InputError(f"the solver left no duals in the model{advice}")
    return placed(graph, ((sides, Dual(rational(value, floats))) for sides, value in pairs))


def _holds_duals(source: object) -> bool:
    if bridge := bridge_for(source):
        return bridge.is_model(source)
    return isinstance(source, str | os.PathLike) or is_scipy_result(source)


def _of_linprog(graph: Graph, result: Any) -> Iterator[tuple[Sides, Any]]:
    """The problem is that of `from_linprog`, whose rows come first. SciPy only minimises."""
    start = 0
    for field, relation in (("ineqlin", "<="), ("eqlin", "==")):
        if (marginals := getattr(getattr(result, field, None), "marginals", None)) is None:
            raise InputError("this SciPy result holds no duals, as that of linprog does")
        stated = [each for _, each in graph.constraints[start : start + len(marginals)]]
        if stated != [relation] * len(marginals):
            raise InputError("the result's rows are not the problem's: make it with from_linprog")
        yield from ((frozenset([start + k]), graph.sign * y) for k, y in enumerate(marginals))
        start += len(marginals)


def _of_cvxpy(graph: Graph, model: Any) -> Iterator[tuple[Sides, Any]]:
    """A constraint that is listed twice has only one of its two duals kept, and is left out."""
    rows = Rows(graph)
    for constraint in model.constraints:
        found, value = rows[constraint], constraint.dual_value
        listed = [found] if isinstance(found, frozenset) else list(found.flat)
        values = [None] * len(listed) if value is None else flat_entries(as_array(value))
        for sides, y in zip(listed, values, strict=True):
            sign = graph.sign if graph.constraints[min(sides)][1] == ">=" else -graph.sign
            if len(sides) == 1:
                yield sides, None if y is None else sign * y


def _of_pulp(graph: Graph, model: Any) -> Iterator[tuple[Sides, Any]]:
    # PuLP has HiGHS minimise -f in place of maximising f, and leaves the duals of that.
    rows, sign = Rows(graph), graph.sign if "HiGHS" in kinds_of(model.solver) else 1
    for _, row in constraints_of(model):
        yield rows[row], None if row.pi is None else sign * row.pi


def _of_pyomo(graph: Graph, model: Any) -> Iterator[tuple[Sides, Any]]:
    """Pyomo's dual is that of its own form, body <= upper, which ours can be the negative of."""
    rows = Rows(graph)
    for row, value in getattr(model, "dual", {}).items():
        if getattr(row, "active", False) and hasattr(row, "has_ub"):
            sides = rows[row]
            relations = {graph.constraints[k][1] for k in sides}
            is_turned = relations == ({"<="} if row.has_lb() else {">="} if row.has_ub() else None)
            yield sides, -value if is_turned else value


_READERS = {None: _of_linprog, "cvxpy": _of_cvxpy, "pulp": _of_pulp, "pyomo": _of_pyomo}
