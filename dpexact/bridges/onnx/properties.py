"""A VNN-LIB property of a network as a problem, and its answer in a network's words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from fractions import Fraction

from ...certificates.proofs import Proof
from ...certificates.results import Status
from ...errors import InputError
from ...formats.sources import Doubts
from ...formats.vnnlib import Comparison, Formula, Junction, Property
from ...model.answers import NamedPoint
from ...model.expression import Constraint, Expression, Variable, all_of, any_of, total
from ...model.problem import Problem
from ...model.tables import named_point_text
from ...search.clock import Clock

# For (name, 1) an upper bound on that input, and for (name, -1) one on its negative.
Box = dict[tuple[str, int], Fraction]


@dataclass(frozen=True, repr=False, kw_only=True)
class NetworkProof(Proof):
    """`vacuous` says that the assertions on the inputs alone leave no input."""

    outputs: NamedPoint | None = None

    def _sentences(self) -> list[str]:
        if self.vacuous:
            return ["The property holds, but only because its assertions on the inputs conflict."]
        if self.holds:
            return ["The property holds: in real arithmetic, no input meets its assertions."]
        if self.counterexample is None or self.outputs is None:
            return ["Undecided: the search stopped with neither a proof nor a counterexample."]
        inputs, outputs = (
            named_point_text(tuple(each), tuple(each.values()))
            for each in (self.counterexample, self.outputs)
        )
        return [
            "The property does not hold: in real arithmetic, this input meets its assertions.",
            f"  input:  {inputs}",
            f"  output: {outputs}",
        ]


class Question:
    """Whether any input meets the assertions: `problem` is infeasible if none does.

    Strict comparisons must instead all hold by one margin, which `problem` then maximises.
    """

    def __init__(
        self, stated: Property, inputs: Sequence[Variable], outputs: Sequence[Expression]
    ) -> None:
        _check_fit(stated, len(inputs), len(outputs))
        self._assertions = stated.assertions
        self._inputs = {each.name: each for each in inputs}
        self._outputs = {f"Y_{k}": each for k, each in enumerate(outputs)}
        self._margin = Variable("margin")
        self.problem = self._problem(stated.assertions)

    def answer(self, clock: Clock, executor: Executor | None) -> NetworkProof:
        proof = _decided(self.problem, clock, executor)
        if proof.holds is None:  # a bound on the objective says nothing of the network
            return NetworkProof(**vars(replace(proof, vacuous=None, certificate=None)))
        if proof.counterexample is None:
            return NetworkProof(**vars(replace(proof, vacuous=self._is_vacuous(clock))))
        point = tuple(proof.counterexample[name] for name in self._inputs)
        inputs = NamedPoint(tuple(self._inputs), point)
        values = inputs[list(self._outputs.values())]
        outputs = NamedPoint(tuple(self._outputs), tuple(values))
        return NetworkProof(**vars(replace(proof, counterexample=inputs)), outputs=outputs)

    def _is_vacuous(self, clock: Clock) -> bool | None:
        on_inputs = [each for each in self._assertions if not _mentions_outputs(each)]
        box = _box(Junction("and", self._assertions))
        # The corner of a box settles it with no search.
        corner = [-box.get((name, -1), -box.get((name, 1), Fraction(0))) for name in self._inputs]
        region = self._problem([*on_inputs, *_sides(box)])
        if not region.maximize and region.is_feasible(corner):
            return False
        return _decided(region, Clock(clock.remaining()), None).holds

    def _problem(self, assertions: Sequence[Formula]) -> Problem:
        stated = _box(Junction("and", tuple(filter(_is_closed_comparison, assertions))))
        implied = _box(Junction("and", tuple(assertions)))
        hull = {side: bound for side, bound in implied.items() if stated.get(side) != bound}
        constraints = [self._constraint(each) for each in (*assertions, *_sides(hull))]
        if not any(each.is_strict for formula in assertions for each in _comparisons(formula)):
            return Problem(0, constraints, variables=self._inputs.values())
        constraints += [self._margin >= 0, self._margin <= 1]
        variables = [*self._inputs.values(), self._margin]
        return Problem(self._margin, constraints, maximize=True, variables=variables)

    def _constraint(self, formula: Formula) -> Constraint:
        if isinstance(formula, Junction):
            join = all_of if formula.word == "and" else any_of
            return join([self._constraint(part) for part in formula.parts])
        side = total(
            (self._inputs if name in self._inputs else self._outputs)[name] * weight
            for name, weight in formula.terms.items()
        )
        if formula.is_strict:
            return side + self._margin <= formula.bound
        is_negated = all(weight < 0 for weight in formula.terms.values())
        return -side >= -formula.bound if is_negated else side <= formula.bound


def _decided(problem: Problem, clock: Clock, executor: Executor | None) -> Proof:
    from ...queries.proving import prove_bound
    from ...queries.solving import solve_from

    if problem.maximize:
        return prove_bound(problem, Fraction(0), clock, executor)
    solution = solve_from(problem, [], clock, executor)
    point = None if solution.point is None else NamedPoint(problem.variables, solution.point)
    return Proof(
        problem=problem,
        level=Fraction(1),  # the objective is 0, so every feasible point beats it
        holds=True if solution.status is Status.INFEASIBLE else None if point is None else False,
        vacuous=None if point is None else False,
        counterexample=point,
        certificate=solution.certificate,
    )


def _check_fit(stated: Property, inputs: int, outputs: int) -> None:
    if stated.inputs != inputs or stated.outputs > outputs:
        raise InputError(
            f"it declares {stated.inputs:,} inputs and {stated.outputs:,} outputs, but the network "
            f"has {inputs:,} and {outputs:,}"
        )
    doubts = Doubts()
    if not any(map(_mentions_outputs, stated.assertions)):
        doubts.add("outputs", None, "no assertion speaks of an output: is the file cut short?")
    elif stated.outputs < outputs:
        reason = f"it declares only {stated.outputs:,} of the network's {outputs:,} outputs"
        doubts.add("outputs", None, reason)
    doubts.warn()


def _comparisons(formula: Formula) -> Iterator[Comparison]:
    if isinstance(formula, Comparison):
        yield formula
    else:
        for part in formula.parts:
            yield from _comparisons(part)


def _mentions_outputs(formula: Formula) -> bool:
    return any(name.startswith("Y") for each in _comparisons(formula) for name in each.terms)


def _is_closed_comparison(formula: Formula) -> bool:
    return isinstance(formula, Comparison) and not formula.is_strict


def _box(formula: Formula) -> Box:
    """Bounds on single inputs that the formula implies. An `or` gives the hull of its parts'."""
    if isinstance(formula, Comparison):
        if len(formula.terms) != 1 or _mentions_outputs(formula):
            return {}
        ((name, weight),) = formula.terms.items()
        return {(name, 1 if weight > 0 else -1): formula.bound / abs(weight)}
    bounds: dict[tuple[str, int], list[Fraction]] = {}
    for part in formula.parts:
        for side, bound in _box(part).items():
            bounds.setdefault(side, []).append(bound)
    if formula.word == "and":
        return {side: min(each) for side, each in bounds.items()}
    return {side: max(each) for side, each in bounds.items() if len(each) == len(formula.parts)}


def _sides(box: Box) -> list[Comparison]:
    return [Comparison({name: Fraction(sign)}, bound) for (name, sign), bound in box.items()]
