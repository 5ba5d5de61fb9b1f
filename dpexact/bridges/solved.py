"""What the bridges share in reading a solved model: its point, its gap and its rounding."""

from __future__ import annotations

import gc
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ..errors import InputError
from ..formats.solutions import cbc
from ..formats.solutions.report import Rounding, stated_gap
from ..model.graph import Max, Point, Rank
from ..model.input.points import as_point
from ..model.problem import Problem, graph_of
from ..rationals import Floats, rational
from .common import Bounds, nearest_to_zero


def other_models(model: object, class_name: str) -> list[Any]:
    """The library's other models that still exist, which may have written to a shared variable.

    No library lists them, but each instance refers to its class. This walks the whole heap.
    """
    base: type = [each for each in type(model).__mro__ if each.__name__ == class_name][-1]
    found = gc.get_referrers(base, type(model), *base.__subclasses__())
    return [each for each in found if issubclass(type(each), base) and each is not model]


def point_left(
    problem: Problem, values: Mapping[str, Any], bounds: Mapping[str, Bounds], floats: Floats
) -> Point:
    """The point that a solver left in a model.

    A solver never sees a variable whose coefficients are all 0, so one with no value gets the
    value within its bounds that is nearest to 0.
    """
    missing = [name for name in problem.variables if values.get(name) is None]
    if missing and len(missing) == len(problem.variables):
        raise InputError(
            "the model's variables have no values: solve it first, or give a point or a status"
        )
    idle = only_bounded(problem) & bounds.keys() if missing else set()
    if needed := [name for name in missing if name not in idle]:
        raise InputError(f"the model's variable {needed[0]} has no value: solve the model first")
    filled = {**values, **{name: nearest_to_zero(bounds[name], floats) for name in missing}}
    return as_point(problem.variables, [filled[name] for name in problem.variables], floats)


def relative_gap(problem: Problem, point: Point, absolute: float | None) -> Fraction | None:
    """The gap that a MIP solver says is left, as a share of the objective at its point.

    The solver's own relative gap will not do: a library may not tell it the objective's constant.
    """
    if not problem.integers or absolute is None or (gap := stated_gap(abs(absolute))) is None:
        return None
    size = abs(problem.value(point))
    return gap / size if size else None if gap else gap


def gap_of_highs(info: Any) -> float | None:
    """HiGHS's absolute gap. A run that ignored integrality has none, though it reports 0."""
    gap = float(info.objective_function_value - info.mip_dual_bound)
    return gap if math.isfinite(info.mip_gap) else None


def as_cbc_prints(problem: Problem, values: Mapping[str, Any]) -> Rounding:
    """PuLP and Pyomo read CBC's answer from a file, with the digits that CBC prints there."""
    printed = (rational(values.get(name) or 0, "decimal") for name in problem.variables)
    return Rounding(cbc.PRECISION.digits, tuple(map(cbc.PRECISION.radius, printed)), Fraction(0))


def only_bounded(problem: Problem) -> set[str]:
    """The variables that are in no objective, maximum or row beside another."""
    graph = graph_of(problem)
    rows = [graph.form(node) for node, _ in graph.constraints]
    arguments = [
        each for node in graph.nodes if isinstance(node, Max | Rank) for each in node.arguments
    ]
    forms = [*map(graph.form, [graph.objective, *arguments])]
    forms += [row for row in rows if len(row.nodes) > 1]
    used = {node for form in forms for node in form.nodes}
    return {name for position, name in enumerate(graph.variables) if position not in used}
