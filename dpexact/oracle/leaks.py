"""An answer with integers: round them, fix them, and solve the rest exactly.

A solver takes z = 1e-6 for 0. Under x <= 1e7 z, that lets x = 10 leak through a closed switch.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from ..certificates.results import Solution, Status
from ..formats.solutions.report import Rounding
from ..model.graph import Graph, Max, Point, Rank
from ..model.graph.reductions import with_integers_fixed
from ..queries.snapping import Neighbourhood
from ..queries.tolerances import allowance, integrality_tolerance, rounded
from ..search.clock import Stop
from .grading import Grader
from .residuals import largest_term
from .rounding import PrintedPoint
from .variants import is_convex, loosened


class IntegerCheck(NamedTuple):
    """Whether an answer holds up once its integers are rounded; None if time ran out."""

    holds_up: bool | None
    point: Point  # rounded, unless it holds up and only the unrounded one meets the constraints
    rest: Solution | None = None  # the solution with the integers fixed, if it was needed
    exact: Point | None = None  # if `point` is not rounded, a feasible point of the same value


def check_integers(grader: Grader, given: Point, rounding: Rounding | None) -> IntegerCheck:
    """An answer holds up if it meets the constraints to within the tolerance, before or after
    rounding, and some exact point with the same integers is as good."""
    graph = grader.graph
    point = rounded(graph, given, grader.tolerance)
    if not graph.integers or not any(grader.at(point).violations):
        return IntegerCheck(True, point)
    printed = PrintedPoint(grader, point, rounding)
    if printed.hides_an_integer:
        return IntegerCheck(not printed.is_outside(), point)
    if any(point[index].denominator != 1 for index in graph.integers):
        return IntegerCheck(False, point)
    subject = given if printed.is_outside() else point
    if PrintedPoint(grader, subject, rounding).is_outside():
        return IntegerCheck(False, point)
    try:
        return _against_exact_points(grader, subject, point, printed.value_radius)
    except Stop:
        return IntegerCheck(None, subject)


def drift(grader: Grader, given: Point, point: Point) -> Fraction:
    """How far rounding moved the value, up to the share by which an integer may be off."""
    value = grader.at(point).value
    moved = abs(value - grader.at(given).value)
    return min(moved, allowance(integrality_tolerance(grader.tolerance), value))


def _against_exact_points(
    grader: Grader, subject: Point, point: Point, margin: Fraction
) -> IntegerCheck:
    """Whether some exact point with the integers of `point` is as good as `subject`.

    `subject` is the answer, rounded or not, and `margin` is how uncertain its value is.
    """
    graph, residuals = grader.graph, grader.at(subject)
    others = with_integers_fixed(graph, point)
    margin += drift(grader, subject, point)

    def is_as_good(value: Fraction | None) -> bool:
        return value is not None and not residuals.beats(value, margin)

    def held_up(exact: Point, rest: Solution | None) -> IntegerCheck:
        level = grader.at(exact).value
        is_level = abs(residuals.value - level) - margin <= allowance(grader.tolerance, level)
        return IntegerCheck(True, subject, rest, exact if is_level and subject != point else None)

    if not is_convex(others):  # then solving may take long, so look nearby first
        snapped = Neighbourhood(graph, point, grader.tolerance).snapped(grader.clock)
        if is_as_good(graph.value_if_feasible(snapped)):
            return held_up(snapped, None)
    rest = grader.solved(others, point)
    if rest.status is Status.UNBOUNDED:
        return IntegerCheck(True, subject, rest)
    if rest.point is not None and is_as_good(rest.value):
        return held_up(rest.point, rest)
    if subject != point:
        return IntegerCheck(False, point, rest)
    loose = grader.solved(_with_slack(grader, others, point), point)
    return IntegerCheck(loose.status is Status.UNBOUNDED or is_as_good(loose.value), point, rest)


def _with_slack(grader: Grader, others: Graph, point: Point) -> Graph:
    """The fixed problem, loosened for rounded data: in floats, 0.1 a + 0.2 b <= 0.3 fails at 1, 1.

    The slack is relative even below 1, so that x / 1e7 <= z cannot hide a leak in small terms.
    """
    graph, residuals = grader.graph, grader.at(point)
    ranges = []
    for position, (node, relation) in enumerate(graph.constraints):
        size = 0 if relation == "integer" else largest_term(graph.form(node), residuals.values)
        slack = min(grader.tolerance * size, residuals.allowed(position))
        ranges.append((-slack, slack))
    return loosened(others, ranges)


def evidence(grader: Grader, given: Point, printed: PrintedPoint) -> tuple[int, str | None]:
    """The constraint to blame at the rounded point, and the integer that it leaks through."""
    graph, residuals, amounts = grader.graph, grader.at(printed.point), printed.unexplained()
    violated = [k for k, amount in enumerate(residuals.violations) if amount]
    if fractional := [k for k in violated if graph.constraints[k][1] == "integer"]:
        return max(fractional, key=amounts.__getitem__), None
    violated = [k for k in violated if residuals.exceeds(k, amounts[k])] or violated
    reach, weights_in = integrality_tolerance(grader.tolerance), _integer_weights(graph)

    def leaks(position: int) -> bool:
        weights = weights_in[graph.constraints[position][0]]
        return amounts[position] <= reach * sum(weights.values()) > 0

    position = max(violated, key=lambda k: (leaks(k), amounts[k]))
    if not leaks(position):
        return position, None
    weights = weights_in[graph.constraints[position][0]]
    # Some solvers round before they report, and then only the weights can tell.
    index = max(weights, key=lambda k: (weights[k] * abs(given[k] - printed.point[k]), weights[k]))
    return position, graph.variables[index]


def _integer_weights(graph: Graph) -> list[dict[int, Fraction]]:
    """For each node, a bound on how fast it changes with each integer."""
    weights: list[dict[int, Fraction]] = [{} for _ in graph.nodes]
    for index in graph.integers:
        weights[index][index] = Fraction(1)
    for index in range(len(graph.variables), len(graph.nodes)):
        node, own = graph.nodes[index], weights[index]
        if isinstance(node, Max | Rank):
            for k, weight in (pair for each in node.arguments for pair in weights[each].items()):
                own[k] = max(own.get(k, weight), weight)
        else:
            for each, factor in graph.form(index).terms.items():
                for k, weight in weights[each].items():
                    own[k] = own.get(k, 0) + abs(factor) * weight
    return weights
