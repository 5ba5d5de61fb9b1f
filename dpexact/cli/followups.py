"""What `solve` shows on request: a table, binding constraints, duals, ranges and so on."""

from __future__ import annotations

import time
from argparse import Namespace
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ..certificates.results import Solution, Status, claim_sentences, constraints_in_proof
from ..errors import InputError, LimitError
from ..model.display.tables import constraint_lines
from ..model.input.names import Label, constraint_label
from ..model.problem import graph_of
from ..search.clock import Clock

QUESTIONS = ("table", "binding", "duals", "ranging", "conflict", "unique")


class Followups:
    """Made before the solve, since the searches that follow it share its time limit."""

    def __init__(self, options: Namespace, keywords: dict[str, Any]) -> None:
        self.options, self.keywords, self.started = options, keywords, time.monotonic()
        self.lines: list[str] = []
        self.fields: dict[str, object] = {}
        self.is_undecided = False

    def answer(self, solution: Solution) -> None:
        """A question that does not apply gets a sentence that says why, and null in JSON."""
        self.solution, self.graph = solution, graph_of(solution.problem)
        self.lines = [str(solution)]
        if solution.status is Status.INFEASIBLE:
            if self.options.conflict:  # which takes the place of the longer list
                self.lines = claim_sentences(solution.problem, solution.certificate)
            self.fields["uses"] = self._labels(constraints_in_proof(solution))
        for question in QUESTIONS:
            if getattr(self.options, question):
                self.fields[question] = None
                try:
                    getattr(self, f"_{question}")()
                except InputError as error:
                    self.lines.append(f"--{question}: {error}.")

    def _table(self) -> None:
        del self.fields["table"]  # JSON has the point in full as it is
        self.lines = [self.solution.table()]

    def _binding(self) -> None:
        positions = [place for place, binds in enumerate(self.solution.binding[:]) if binds]
        self.fields["binding"] = self._labels(positions)
        self.lines.append("Binding constraints:" if positions else "No constraint is binding.")
        self.lines += constraint_lines(self.graph, positions, most=len(positions))

    def _duals(self) -> None:
        self.fields["constraints"] = self._labels(list(range(len(self.graph.constraints))))
        self.fields["duals"] = duals = tuple(self.solution.duals[:])
        priced = [position for position, dual in enumerate(duals) if dual]
        heading = "Duals, as the change in the optimum for each unit that a right side rises"
        others = "; the others are 0" * (len(priced) < len(duals))
        self.lines.append(f"{heading}{others}:" if priced else "No constraint has a dual but 0.")
        self.lines += constraint_lines(self.graph, priced, duals, most=len(priced))

    def _ranging(self) -> None:
        from ..queries.ranging import ranging

        rest = self._remaining()
        found = ranging(self.solution, rest["time_limit"], progress=rest["progress"])
        self.lines += ["", found.table()]
        positions = list(range(len(self.graph.constraints)))
        sides = tuple(self._interval(found.right_sides, each) for each in positions)
        costs = tuple(self._interval(found.costs, each) for each in self.graph.variables)
        self.fields["constraints"] = self._labels(positions)
        self.fields["ranging"] = {"right_sides": sides, "costs": costs}

    def _interval(self, intervals: Mapping[Any, Any], key: Label) -> object:
        try:
            return intervals[key]
        except LimitError:
            self.is_undecided = True
            return None

    def _conflict(self) -> None:
        from ..certificates.conflicts import headline
        from ..queries.conflicts import narrowed

        self.fields["minimal"] = None
        rest = self._remaining()
        clock = Clock(rest["time_limit"], rest["progress"])
        found = narrowed(self.solution.problem, self.solution, clock, rest.get("executor"))
        self.fields |= {"conflict": found.constraints, "minimal": found.is_minimal}
        positions = found.positions or ()
        self.lines += [
            headline(found),
            *constraint_lines(self.graph, positions, most=len(positions)),
        ]
        self.is_undecided |= found.is_minimal is None

    def _unique(self) -> None:
        from ..queries.uniqueness import unique

        self.fields["other_point"] = None
        proof = unique(self.solution, **self._remaining())
        self.fields["unique"] = proof.holds
        if proof.counterexample is not None:
            self.fields["other_point"] = tuple(proof.counterexample.values())
        verdicts = {
            True: "It is the only optimum.",
            False: f"Another optimum is {proof.counterexample!r}.",
            None: "Whether it is the only optimum is undecided.",
        }
        self.lines.append(verdicts[proof.holds])
        self.is_undecided |= proof.holds is None

    def _labels(self, positions: list[int]) -> tuple[Label, ...]:
        return tuple(constraint_label(self.graph, position) for position in positions)

    def _remaining(self) -> dict[str, Any]:
        if (limit := self.keywords["time_limit"]) is None:
            return self.keywords
        spent = Fraction(time.monotonic() - self.started)
        return {**self.keywords, "time_limit": max(limit - spent, 0)}
