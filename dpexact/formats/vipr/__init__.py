"""A certificate for a linear problem in VIPR, the format of Cheung, Gleixner and Steffy."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ... import checker
from ...certificates.certificate import Certificate, checked_document
from ...certificates.claims import Claim
from ...checker import ONE, UNIT, Form
from ...errors import InputError
from ...model.problem import graph_of
from ...rationals import brief, exact_text, ratio_text
from .. import solver_names
from .derivations import ABSURD, Box, Fact, Row, Translation, linear, negated

_NEGATED = "The objective is negated, and so is the range: viprchk has `sol` for a minimum only."
_CUT_OFF = "The last constraint is added. It removes only points at which the bound holds anyway."


def to_vipr(result: Any) -> str:
    """The text of a VIPR file with the proof in a result or a Certificate, for `viprchk`.

    The problem must be linear, with or without integers, and the claim an optimum, a bound or
    infeasibility. Anything else is an InputError that says why.
    """
    certificate = getattr(result, "certificate", result)
    if certificate is None:
        raise InputError("there is no certificate to write as VIPR: nothing was proved")
    if not isinstance(certificate, Certificate):
        raise InputError(f"expected a Certificate or a result that has one, not {brief(result)}")
    document = checked_document(certificate)
    problem = checker.read_problem(document["problem"])
    if problem.maxima or problem.ranks:
        what = "a k-th smallest value" if problem.ranks else "a maximum, minimum or absolute value"
        raise InputError(
            f"VIPR is for linear problems, and this one has {what}: "
            "write it as SMT-LIB for a second opinion"
        )
    claims = certificate.claims
    claim = _strongest(claims, problem)
    file = _File(problem, graph_of(certificate.problem).constraint_names, claim)
    file.derive(document["claims"][claims.index(claim)]["proof"]["steps"])
    points = [each for each in claims if each.kind == "feasible"]
    best = min(points, key=lambda each: problem.sense * (each.value or 0), default=None)
    return "\n".join([*file.lines(best if claim.kind == "bound" else claim), ""])


def _strongest(claims: tuple[Claim, ...], problem: checker.Problem) -> Claim:
    # With no maxima or integers, a local proof has the facts and rules of a global one.
    optima = ["global_optimum"] if problem.integers else ["global_optimum", "local_optimum"]
    for kind in ("infeasible", *optima, "bound"):
        if found := [claim for claim in claims if claim.kind == kind]:
            return max(found, key=lambda claim: problem.sense * (claim.value or 0))
    kinds = ", ".join(dict.fromkeys(claim.kind for claim in claims))
    raise InputError(f"VIPR states a global optimum, a bound or infeasibility, not {kinds}")


class _File:
    """The problem as VIPR's rows, and the rows derived from them."""

    def __init__(
        self, problem: checker.Problem, names: tuple[str | None, ...], claim: Claim
    ) -> None:
        self.problem, self.claim = problem, claim
        self.variables = dict(problem.names)
        self.constraints: dict[Row, str] = {}
        self.facts: dict[str, Fact] = {}
        self.fixed: Box = []
        self.comments: list[str] = []
        self.sense = problem.sense  # as it is written
        for position, (node, relation) in enumerate(problem.constraints):
            if relation != "integer":
                sign, form = checker.SIGNS[relation], problem.forms[node]
                row = Row(form if sign > 0 else negated(form), "given", sign, relation == "==")
                self.constraints[row] = names[position] or f"c{position}"
                self.facts[f"c{position}"] = Fact.of(row)
        self.objective = self._without_constant(
            linear([(problem.sense, problem.forms[problem.objective])])
        )
        self.goal = ABSURD
        if claim.value is not None:
            self.goal = linear([(1, self.objective), (-problem.sense * claim.value, UNIT)])
        self.cutoff = Row(negated(self.goal), "given" if claim.kind == "bound" else "sol", -1)

    def _without_constant(self, objective: Form) -> Form:
        """VIPR's objective has no constant, so a variable that is fixed at 1 carries it."""
        terms, scale = objective
        if ONE not in terms:
            return objective
        one = len(self.problem.forms)
        row = Row(({one: 1, ONE: -1}, 1), "given", is_equality=True)
        self.variables[one] = self.constraints[row] = solver_names.ONE
        self.fixed = [(one, Fact.of(row)), (one, Fact(negated(row.form), {row: Fraction(-1)}))]
        return {one if x == ONE else x: weight for x, weight in terms.items()}, scale

    def derive(self, steps: list[Any]) -> None:
        """The cutoff is `sol` where a point attains it. A bound's is eliminated if it can be."""
        with_cutoff = {"cutoff": Fact.of(self.cutoff), **self.facts}
        for facts in [self.facts, with_cutoff] if self.claim.kind == "bound" else [with_cutoff]:
            if rows := Translation(self.problem, self.goal, facts, self.fixed).rows(steps):
                break
        else:
            raise InputError(
                "this proof branches on integers inside a branch on continuous variables, "
                "which VIPR cannot state: solve the problem again for a proof that it can"
            )
        self.derived = rows
        if not any(self.cutoff in row.premises for row in rows):
            return
        if self.cutoff.rule == "given":
            self.cutoff.sign = -self.sense
            self.constraints[self.cutoff] = "cutoff"
            self.comments.append(_CUT_OFF)
        elif self.sense < 0:
            self.sense = 1
            self.comments.append(_NEGATED)

    def lines(self, solution: Claim | None) -> Iterator[str]:
        self.columns = {node: column for column, node in enumerate(self.variables)}
        rows = [row for row in self.constraints if row is not self.cutoff]
        bounds = [row for row in rows if len(row.form[0]) - (ONE in row.form[0]) == 1]
        given = [*dict.fromkeys([*bounds, *self.constraints])]
        self.numbers = {row: number for number, row in enumerate(given + self.derived)}
        labels = [self.constraints.get(row) or f"d{k}" for row, k in self.numbers.items()]
        names = solver_names.written_names(labels, "vipr")
        integers = sorted(map(self.columns.__getitem__, self.problem.integers))

        yield from (f"% {comment}" for comment in self.comments)
        yield "VER 1.0"
        yield f"VAR {len(self.variables)}"
        yield from solver_names.written_names(self.variables.values(), "vipr")
        yield f"INT {len(integers)}"
        yield from map(str, integers)
        yield f"OBJ {'min' if self.sense > 0 else 'max'}"
        yield self._terms(self.objective, self.sense)
        yield f"CON {len(given)} {len(bounds)}"
        yield from (f"{names[self.numbers[row]]} {self._statement(row)}" for row in given)
        yield from self._claim_lines(None if self.cutoff in self.constraints else solution)
        yield f"DER {len(self.derived)}"
        last_uses = {each: self.numbers[row] for row in self.derived for each in row.premises}
        for row in self.derived:
            name, last_use = names[self.numbers[row]], last_uses.get(row, -1)
            yield f"{name} {self._statement(row)} {{ {self._reason(row)} }} {last_use}"

    def _claim_lines(self, solution: Claim | None) -> list[str]:
        if self.claim.value is None:
            return ["RTP infeas", "SOL 0"]
        sign = self.sense * self.problem.sense
        ends = [exact_text(sign * self.claim.value), "inf" if self.sense > 0 else "-inf"]
        solutions = []
        if solution is not None:
            ends[1] = exact_text(sign * (solution.value or 0))
            values = [*(solution.point or ()), Fraction(1)][: len(self.variables)]
            pairs = [f"{column} {exact_text(each)}" for column, each in enumerate(values) if each]
            solutions = [f"best {_counted(pairs)}"]
        return [f"RTP range {' '.join(ends[:: self.sense])}", f"SOL {len(solutions)}", *solutions]

    def _is_on_objective(self, row: Row) -> bool:
        return row.rule == "sol" or (row.form is self.goal and self.goal is not ABSURD)

    def _sign(self, row: Row) -> int:
        return self.sense if self._is_on_objective(row) and row.rule != "sol" else row.sign

    def _statement(self, row: Row) -> str:
        sign, (terms, scale) = self._sign(row), row.form
        relation = "E" if row.is_equality else "G" if sign > 0 else "L"
        left = "OBJ" if self._is_on_objective(row) else self._terms(row.form, sign)
        return f"{relation} {ratio_text(-sign * terms.get(ONE, 0), scale)} {left}"

    def _terms(self, form: Form, sign: int) -> str:
        terms, scale = form
        nodes = sorted(terms.keys() - {ONE})
        return _counted([f"{self.columns[x]} {ratio_text(sign * terms[x], scale)}" for x in nodes])

    def _reason(self, row: Row) -> str:
        if row.rule != "lin":
            return " ".join([row.rule, *(str(self.numbers[each]) for each in row.premises)])
        sign = self._sign(row)
        pairs = [
            f"{self.numbers[each]} {exact_text(weight if self._sign(each) == sign else -weight)}"
            for each, weight in zip(row.premises, row.multipliers, strict=True)
        ]
        return f"lin {_counted(pairs)}"


def _counted(pairs: list[str]) -> str:
    return " ".join([str(len(pairs)), *pairs])
