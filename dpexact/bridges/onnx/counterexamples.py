"""The problem whose feasible points are a property's counterexamples.

A property can have many thousands of cases. So they go straight into the graph, in linear time and
under the clock, and only the network is lowered from expressions.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from ...formats.vnnlib import Comparison, Formula, Junction
from ...model.expressions.classes import Constant, Constraint, Expression
from ...model.expressions.lowering import lower
from ...model.graph import ONE, Affine, GraphBuilder, Max, Relation, combine, unit, without_unused
from ...model.problem import Problem, problem_of

# For (name, 1) an upper bound on that input, and for (name, -1) one on its negative.
Box = dict[tuple[str, int], Fraction]

_NOTHING = Affine((), (), 0, 1)


class Counterexamples:
    """`computed` gives the other variables in terms of the inputs. `step` may raise Stop."""

    def __init__(
        self, inputs: Sequence[str], computed: Mapping[str, Expression], step: Callable[[], object]
    ) -> None:
        self._inputs, self._computed, self._step = inputs, computed, step

    def problem(self, assertions: Sequence[Formula], implied: Box) -> Problem:
        """The assertions, and those sides of their box that they do not state outright.

        Strict comparisons must all hold by one margin, which the problem then maximises.
        """
        closed = [a for a in assertions if isinstance(a, Comparison) and not a.is_strict]
        stated = self.box(Junction("and", tuple(closed)))
        hull = {side: bound for side, bound in implied.items() if stated.get(side) != bound}
        used: dict[str, None] = {}
        has_margin = False
        for comparison in Junction("and", tuple(assertions)).comparisons():
            self._step()
            used.update((name, None) for name in comparison.terms if name in self._computed)
            has_margin |= comparison.is_strict
        margin = "margin"
        while margin in self._inputs:
            margin += "_"
        self._start([*self._inputs, margin] if has_margin else self._inputs, list(used))
        rows = [self._row(each) for each in (*assertions, *sides(hull))]
        if has_margin:
            objective = len(self._inputs)
            rows += [
                (objective, ">="),
                (self._builder.affine(unit(objective).shifted(-1, 1)), "<="),
            ]
        else:
            objective = self._builder.affine(_NOTHING)
        return problem_of(without_unused(self._builder.build(objective, rows, has_margin)))

    def box(self, formula: Formula) -> Box:
        """Bounds on single inputs that the formula implies. An `or` gives its parts' hull."""
        self._step()
        if isinstance(formula, Comparison):
            if len(formula.terms) != 1:
                return {}
            ((name, weight),) = formula.terms.items()
            if name in self._computed:
                return {}
            bound = formula.bound if weight in (1, -1) else formula.bound / abs(weight)
            return {(name, 1 if weight.numerator > 0 else -1): bound}
        boxes = map(self.box, formula.parts)
        result = next(boxes, {})
        for box in boxes:
            if formula.word == "or":
                result = {side: max(result[side], box[side]) for side in result if side in box}
            else:
                for side, bound in box.items():
                    result[side] = min(result[side], bound) if side in result else bound
        return result

    def _start(self, variables: Sequence[str], used: Sequence[str]) -> None:
        """A builder with the part of the network that is used, and a form for each variable."""
        roots = [Constraint(self._computed[name], "==") for name in used]
        network = lower(Constant(0), roots, variables=variables, step=self._step)
        self._builder = GraphBuilder(variables)
        # The network's nodes are distinct, so added in order they keep their numbers. Those after
        # the last maximum are only the computed variables, which the assertions take as forms.
        maxima = [index for index, node in enumerate(network.nodes) if isinstance(node, Max)]
        for node in network.nodes[len(variables) : max(maxima, default=-1) + 1]:
            self._step()
            if isinstance(node, Max):
                self._builder.maximum(node.arguments)
            elif isinstance(node, Affine):
                self._builder.affine(node)
        self._forms = {name: unit(index) for index, name in enumerate(self._inputs)}
        self._forms.update(
            zip(used, (network.form(n) for n, _ in network.constraints), strict=True)
        )

    def _row(self, formula: Formula) -> tuple[int, Relation]:
        excess = self._excess(formula)
        if _is_lower_bound(formula):
            return self._builder.affine(excess.negated()), ">="
        return self._builder.affine(excess), "<="

    def _excess(self, formula: Formula) -> Affine:
        """What is at most 0 exactly where the formula holds."""
        self._step()
        if isinstance(formula, Comparison):
            parts = [(weight, self._forms[name]) for name, weight in formula.terms.items()]
            margin = [(Fraction(1), unit(len(self._inputs)))] if formula.is_strict else []
            return combine([*parts, *margin], -formula.bound)
        if not formula.parts:
            return _NOTHING if formula.word == "and" else ONE
        excesses, builder = map(self._excess, formula.parts), self._builder
        if formula.word == "and":
            return unit(builder.maximum(map(builder.affine, excesses)))
        return unit(builder.maximum(builder.affine(each.negated()) for each in excesses)).negated()


def _is_lower_bound(formula: Formula) -> bool:
    """Whether it reads better with >=."""
    if not isinstance(formula, Comparison) or formula.is_strict:
        return False
    return all(weight < 0 for weight in formula.terms.values())


def sides(box: Box) -> list[Comparison]:
    return [Comparison({name: Fraction(sign)}, bound) for (name, sign), bound in box.items()]
