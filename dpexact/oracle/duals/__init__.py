"""A solver's duals, graded by the bound that they give: its gap is 0 for every optimal dual.

The constraints that have a dual go into the Lagrangian. The others, such as bounds, stay
constraints. So duals pass if they are part of some optimal dual, however degenerate the problem.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from operator import add

from ...certificates.results import Status
from ...errors import InputError
from ...model.expressions.integers import require_continuous
from ...model.graph import Affine, Graph, Point, combine, operands, unit, without_unused
from ...model.graph.reductions import Draft
from ...queries.tolerances import allowance
from ...search.clock import Stop
from ..findings import Audit, Finding
from ..grading import Grader
from ..variants import is_convex, loosened_to_admit
from .matching import Multipliers

_SIGNS = {"<=": 1, ">=": -1, "==": 0}  # of a constraint's factor in the Lagrangian
_FINE = 2**80  # the largest denominator of a rounded optimum


def require_duality(graph: Graph) -> None:
    require_continuous(graph, "duals need", "leave them out, or fix each integer with ==")
    if not is_convex(graph):
        raise InputError("duals cannot be graded: the problem is not convex as written")


def with_duals(grader: Grader, result: Audit, duals: Multipliers) -> Audit:
    """The audit with its `dual_gap`. A fault in the point comes before one in the duals."""
    best = result.loosened or result.solution
    optimum = best.point if best.status is Status.OPTIMAL else None
    if optimum is None and result.verdict is not None and result.verdict.is_local:
        optimum = result.verdict.point
    is_right = result.finding is Finding.OPTIMAL
    try:
        if optimum is None and is_right:  # as where the objective is flat, to within the tolerance
            optimum = grader.solved(grader.graph).point or result.snapped
        if optimum is None:
            return result
        lagrangian = _Lagrangian(grader, duals, optimum)
        gap, passes = (math.inf, False) if lagrangian.wrong_signs else lagrangian.graded()
    except Stop:
        return replace(result, finding=Finding.UNDECIDED) if is_right else result
    if passes or not is_right:
        return replace(result, dual_gap=gap)
    blamed = next(iter(lagrangian.wrong_signs), None)
    return replace(result, finding=Finding.WRONG_DUALS, dual_gap=gap, constraint=blamed)


class _Lagrangian:
    """The objective less each dual times its constraint, turned so that it is to be minimised."""

    def __init__(self, grader: Grader, duals: Multipliers, optimum: Point) -> None:
        self.grader, self.optimum, graph = grader, optimum, grader.graph
        self.level = graph.sign * grader.at(optimum).value
        forms = {k: graph.form(graph.constraints[k][0]) for k in duals}
        goal = [(Fraction(graph.sign), graph.form(graph.objective))]
        parts = {k: (-graph.sign * dual.value, forms[k]) for k, dual in duals.items()}
        # How far each cost may be off: the tolerance, as for a row, and the file's rounding.
        sizes = _slopes(graph, [*goal, *parts.values()], max)
        radii = _slopes(graph, [(dual.radius, forms[k]) for k, dual in duals.items()], add)
        self.leeway = [
            allowance(grader.tolerance, size) + radius * bool(grader.tolerance)
            for size, radius in zip(sizes, radii, strict=True)
        ]
        # A dual of the wrong sign gives no bound. One too small to matter counts as 0.
        turned = [k for k in parts if parts[k][0] * _SIGNS[graph.constraints[k][1]] < 0]
        self.wrong_signs = [k for k in turned if not self._is_negligible(*parts[k])]
        dropped = set(turned)
        self.form = combine([*goal, *(part for k, part in parts.items() if k not in dropped)])
        self.kept = [each for k, each in enumerate(graph.constraints) if k not in duals]

    def _is_negligible(self, factor: Fraction, form: Affine) -> bool:
        terms = form.terms.items()
        is_lost = bool(terms) and all(abs(factor * w) <= self.leeway[node] for node, w in terms)
        return is_lost or abs(factor) <= self.grader.tolerance

    def graded(self) -> tuple[Fraction | float, bool]:
        """The gap, and whether it passes. If the exact gap fails, the costs get their leeway.

        The gap with leeway is the one returned if it passes, or if the exact gap is infinite.
        """
        allowed = allowance(self.grader.tolerance, self.level)
        exact = self._gap(with_leeway=False)
        if exact <= allowed or not self.grader.tolerance:
            return exact, exact <= allowed
        eased = self._gap(with_leeway=True)
        return eased if eased <= allowed or exact == math.inf else exact, eased <= allowed

    def _gap(self, with_leeway: bool) -> Fraction | float:
        """From the Lagrangian's minimum to the optimum.

        In floats a reduced cost of 0 can be -1e-17, and the minimum is then minus infinity. Adding
        leeway * |x - optimum| for each variable is the same as moving each cost, within its
        leeway, to where the gap is least.
        """
        draft, parts = Draft(self.grader.graph), [(Fraction(1), self.form)]
        for index, middle in enumerate(self.optimum) if with_leeway else ():
            # Any centre near the optimum would do, and its own digits can run to thousands.
            offset = Affine.of({index: 1}, -_nearby(middle))
            parts.append((self.leeway[index], unit(draft.largest([offset, offset.negated()]))))
        objective = draft.add(combine(parts))
        graph = replace(draft.finished(self.kept), objective=objective, maximize=False)
        bound = self.grader.solved(without_unused(loosened_to_admit(graph, self.optimum))).value
        return math.inf if bound is None else max(self.level - bound, Fraction(0))


def _nearby(number: Fraction) -> Fraction:
    return number if number.denominator <= _FINE else Fraction(round(number * _FINE), _FINE)


def _slopes(
    graph: Graph,
    parts: list[tuple[Fraction, Affine]],
    join: Callable[[Fraction, Fraction], Fraction],
) -> list[Fraction]:
    """For each node, the largest or the sum of its terms in factor * form, inside maxima too."""
    slopes = [Fraction(0)] * len(graph.nodes)

    def spread(factor: Fraction, form: Affine) -> None:
        for node, weight in form.terms.items() if factor else ():
            slopes[node] = join(slopes[node], abs(factor * weight))

    for part in parts:
        spread(*part)
    for index, node in reversed(list(enumerate(graph.nodes))):
        for each in () if isinstance(node, Affine) else operands(node):
            spread(slopes[index], graph.form(each))
    return slopes
