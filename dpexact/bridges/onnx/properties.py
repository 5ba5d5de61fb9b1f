"""A VNN-LIB property of a network as a problem, and its answer in a network's words."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from fractions import Fraction

from ...certificates.proofs import Proof
from ...certificates.results import Status
from ...certificates.statistics import cause
from ...collector import collector_paused
from ...files import PathLike
from ...formats.sources import Doubts, reading
from ...formats.vnnlib import Comparison, Formula, Junction, Query, read_property
from ...model.answers import NamedPoint
from ...model.display.tables import named_point_text
from ...model.input.names import listing
from ...model.problem import Problem
from ...rationals import brief
from ...search.clock import Clock, SideClock, Stop
from .binding import bind, doubt_about
from .counterexamples import Counterexamples, sides
from .nodes import Program, pacer


@dataclass(frozen=True, repr=False, kw_only=True)
class NetworkProof(Proof):
    """The result of `Network.prove`.

    holds: True if no input meets the property's assertions, False if one does, None if undecided.
    counterexample, outputs: such an input, and the network's exact outputs there, by name.
    vacuous: whether it holds only because the assertions on the inputs contradict each other.
    tensors: any tensors that were taken in place of the network's own outputs.
    caveats: sentences on what the verdict does not cover.
    problem, certificate: the Problem that was searched, and the proof. `problem` is None if time
        ran out while it was built.
    """

    outputs: NamedPoint | None = None
    tensors: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()

    def _sentences(self) -> list[str]:
        if self.holds is None:
            stage = "while the files were read" if self.problem is None else "in the search"
            stopped = f"it stopped {cause(self.statistics)}, {stage}"
            return [f"Undecided: {stopped}, with neither a proof nor a counterexample."]
        return [*self._verdict(), *self.caveats]

    def _verdict(self) -> list[str]:
        subject = "The property"
        if self.tensors:
            named = listing([brief(each) for each in self.tensors])
            subject = f"For the tensor{'s' * (len(self.tensors) > 1)} {named}, the property"
        if self.vacuous:
            return [f"{subject} holds, but only because its assertions on the inputs conflict."]
        if self.counterexample is None or self.outputs is None:
            return [f"{subject} holds: in real arithmetic, no input meets its assertions."]
        inputs, outputs = (
            named_point_text(tuple(each), tuple(each.values()))
            for each in (self.counterexample, self.outputs)
        )
        return [
            f"{subject} does not hold: in real arithmetic, this input meets its assertions.",
            f"  input:  {inputs}",
            f"  output: {outputs}",
        ]


def answer(
    program: Program, path: PathLike, clock: Clock, executor: Executor | None
) -> NetworkProof:
    with collector_paused():  # until half-built work is freed, which the collector would walk
        try:
            question = Question(program, path, clock)
        except Stop:
            return unstated(clock)
    return question.answer(clock, executor)


def unstated(clock: Clock) -> NetworkProof:
    """The answer when time runs out before there is a problem to search."""
    return NetworkProof(
        problem=None,  # type: ignore[arg-type]
        level=Fraction(0),
        holds=None,
        vacuous=None,
        counterexample=None,
        certificate=None,
        statistics=clock.statistics(None, clock.reason),
    )


class Question:
    """Whether any input meets the assertions: `problem` is infeasible if none does.

    With strict comparisons, it is instead that the margin by which they hold cannot exceed 0.
    """

    def __init__(self, program: Program, path: PathLike, clock: Clock | None = None) -> None:
        self._step, doubts = pacer(clock), Doubts()
        stated = read_property(path, self._step)
        self._whole = Junction("and", stated.assertions)
        with reading(path), collector_paused():
            self._inputs, self._computed, outputs = bind(program, stated, clock, doubts)
            on_outputs = list(self._on_outputs(self._whole))
            if not on_outputs:
                doubts = Doubts()
                doubts.add(
                    "outputs", None, "no assertion speaks of an output: is the file cut short?"
                )
            cuts = zip(program.cuts, outputs, strict=False)
            reasons = [r for cut, output in cuts if (r := doubt_about(cut, *output, on_outputs))]
            for reason in reasons:
                doubts.add(reason, None, reason)
            self._stating = Counterexamples(self._inputs, self._computed, self._step)
            self._box = self._stating.box(self._whole)
            self.problem = self._stating.problem(stated.assertions, self._box)
            doubts.warn()
        self._tensors = tuple(cut.tensor for cut in program.cuts)
        self._caveats = tuple(f"{each[0].upper()}{each[1:]}." for each in reasons)
        self._caveats += program.caveats()
        self._caveats += _on_rounding(stated) if isinstance(stated, Query) else ()

    def answer(self, clock: Clock, executor: Executor | None) -> NetworkProof:
        proof, outputs = _decided(self.problem, clock, executor), None
        if proof.holds is None:  # a bound on the objective says nothing of the network
            proof = replace(proof, vacuous=None, certificate=None)
        elif proof.counterexample is None:
            proof = replace(proof, vacuous=self._is_vacuous(clock))
        else:
            point = tuple(proof.counterexample[name] for name in self._inputs)
            inputs = NamedPoint(self._inputs, point)
            values = inputs[list(self._computed.values())]
            outputs = NamedPoint(tuple(self._computed), tuple(values))
            proof = replace(proof, counterexample=inputs)
        return NetworkProof(
            **vars(proof), outputs=outputs, tensors=self._tensors, caveats=self._caveats
        )

    def _on_outputs(self, formula: Formula) -> Iterator[Comparison]:
        for comparison in formula.comparisons():
            self._step()
            if any(name in self._computed for name in comparison.terms):
                yield comparison

    def _is_vacuous(self, clock: Clock) -> bool | None:
        box = self._box
        try:
            on_inputs = [each for each in self._whole.parts if not any(self._on_outputs(each))]
            region = self._stating.problem([*on_inputs, *sides(box)], box)
        except Stop:
            return None
        # The corner of a box settles it with no search.
        corner = [-box.get((name, -1), -box.get((name, 1), Fraction(0))) for name in self._inputs]
        if not region.maximize and region.is_feasible(corner):
            return False
        return _decided(region, SideClock(clock), None).holds


def _on_rounding(query: Query) -> tuple[str, ...]:
    types = {each.type for each in (*query.inputs, *query.hidden, *query.outputs)} - {"real"}
    declared = " and ".join(sorted(types))
    said = f"The property declares {declared}, but the verdict is in real arithmetic, unrounded."
    return (said,) if types else ()


def _decided(problem: Problem, clock: Clock, executor: Executor | None) -> Proof:
    from ...queries.proving import prove_bound  # these load HiGHS, which reading does not need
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
        statistics=solution.statistics,
    )
