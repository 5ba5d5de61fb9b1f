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

_NEGATED = "The problem is a maximum. Its objective and range are negated here, as `sol` requires."
_CONSTANT = "The last variable is fixed at 1, and carries the objective's constant."


def to_vipr(result: Any) -> str:
    """The text of a VIPR file with the proof in a result or a Certificate, for `viprchk`.

    The problem must be linear, with or without integers, and the claim an optimum, a bound or
    infeasibility. Anything else is an InputError that says why. Some proofs of a maximum can only
    be written for the minimum of minus the objective, and the file then opens with a comment.

    >>> text = dp.to_vipr(dp.solve(dp.parse("min n s.t. 2n >= 3, n integer")))
    >>> "RTP range 2 2" in text
    True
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
    file = _File(problem, graph_of(certificate.problem).constraint_names, claim.value)
    points = [each for each in claims if each.kind == "feasible"]
    best = min(points, key=lambda each: problem.sense * (each.value or 0), default=None)
    solution = best if claim.point is None else claim
    file.derive(document["claims"][claims.index(claim)]["proof"]["steps"], solution)
    return "\n".join([*file.lines(solution), ""])


def _strongest(claims: tuple[Claim, ...], problem: checker.Problem) -> Claim:
    # With no maxima or integers, a local proof has the facts and rules of a global one.
    optima = ["global_optimum"] if problem.integers else ["global_optimum", "local_optimum"]
    for kind in ("infeasible", *optima, "bound"):
        if found := [claim for claim in claims if claim.kind == kind]:
            return max(found, key=lambda claim: problem.sense * (claim.value or 0))
    kinds = ", ".join(dict.fromkeys(claim.kind for claim in claims))
    raise InputError(f"VIPR states a global optimum, a bound or infeasibility, not {kinds}")


class _File:
    """The problem as VIPR's rows, and a proof that no point beats `bound`, or that none exists."""

    def __init__(
        self, problem: checker.Problem, names: tuple[str | None, ...], bound: Fraction | None
    ) -> None:
        self.problem, self.bound = problem, bound
        self.variables = dict(problem.names)
        self.constraints: dict[Row, str] = {}  # each with a name of our own
        self.names: dict[Row, str] = {}  # the user's
        self.facts: dict[str, Fact] = {}
        self.fixed: Box = []
        self.comments: list[str] = []
        self.sense = problem.sense  # the file's, which differs where a maximum is negated
        for position, (node, relation) in enumerate(problem.constraints):
            if relation != "integer":
                sign, form = checker.SIGNS[relation], problem.forms[node]
                row = Row(form if sign > 0 else negated(form), "given", sign, relation == "==")
                self.constraints[row] = f"c{position}"
                self.facts[f"c{position}"] = Fact.of(row)
                if name := names[position]:
                    self.names[row] = name
        self.objective = self._without_constant(
            linear([(problem.sense, problem.forms[problem.objective])])
        )
        self.goal = ABSURD if bound is None else self._no_better_than(bound)

    def _no_better_than(self, value: Fraction) -> Form:
        return linear([(1, self.objective), (-self.problem.sense * value, UNIT)])

    def _without_constant(self, objective: Form) -> Form:
        """VIPR's objective has no constant, so a variable that is fixed at 1 carries it."""
        terms, scale = objective
        if ONE not in terms:
            return objective
        one = len(self.problem.forms)
        row = Row(({one: 1, ONE: -1}, 1), "given", is_equality=True)
        self.variables[one] = self.constraints[row] = solver_names.ONE
        self.fixed = [(one, Fact.of(row)), (one, Fact(negated(row.form), {row: Fraction(-1)}))]
        self.comments.append(_CONSTANT)
        return {one if x == ONE else x: weight for x, weight in terms.items()}, scale

    def derive(self, steps: list[Any], solution: Claim | None) -> None:
        """The proof's cutoff is eliminated, or replaced by `sol`: no worse than the solution."""
        attempts = [self.facts]
        if solution is not None:
            sol = Row(negated(self._no_better_than(solution.value or Fraction(0))), "sol", -1)
            with_sol = {"cutoff": Fact.of(sol), **self.facts}
            # viprchk has `sol` for a minimum only, so for a maximum it is the last resort.
            attempts = [with_sol, self.facts] if self.sense > 0 else [self.facts, with_sol]
        for facts in attempts:
            if rows := Translation(self.problem, self.goal, facts, self.fixed).rows(steps):
                break
        else:
            raise InputError(
                "VIPR cannot state this proof, which branches on integers under a bound's cutoff "
                "or inside a branch on continuous variables: write it as SMT-LIB instead"
            )
        self.derived = rows
        if self.sense < 0 and any(row.rule == "sol" for row in rows):
            self.sense = 1
            self.comments.insert(0, _NEGATED)

    def lines(self, solution: Claim | None) -> Iterator[str]:
        self.columns = {node: column for column, node in enumerate(self.variables)}
        bounds = [row for row in self.constraints if len(row.form[0].keys() - {ONE}) == 1]
        given = [*dict.fromkeys([*bounds, *self.constraints])]
        self.numbers = {row: number for number, row in enumerate(given + self.derived)}
        names = self._row_names()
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
        yield from (f"{names[row]} {self._statement(row)}" for row in given)
        yield from self._claim_lines(solution)
        yield f"DER {len(self.derived)}"
        last_uses = {each: self.numbers[row] for row in self.derived for each in row.premises}
        for row in self.derived:
            reason, last_use = self._reason(row), last_uses.get(row, -1)
            yield f"{names[row]} {self._statement(row)} {{ {reason} }} {last_use}"

    def _row_names(self) -> dict[Row, str]:
        """The user's come first, so that where one clashes with ours it is ours that changes."""
        wanted = dict(self.names)
        for row, number in self.numbers.items():
            wanted.setdefault(row, self.constraints.get(row, f"d{number}"))
        return dict(zip(wanted, solver_names.written_names(wanted.values(), "vipr"), strict=True))

    def _claim_lines(self, solution: Claim | None) -> list[str]:
        if self.bound is None:
            return ["RTP infeas", "SOL 0"]
        sign = self.sense * self.problem.sense
        dual, primal = exact_text(sign * self.bound), "inf" if self.sense > 0 else "-inf"
        solutions = []
        if solution is not None:
            primal = exact_text(sign * (solution.value or 0))
            values = [*(solution.point or ()), *([Fraction(1)] if self.fixed else [])]
            pairs = [f"{column} {exact_text(each)}" for column, each in enumerate(values) if each]
            solutions = [f"best {_counted(pairs)}"]
        low, high = (dual, primal) if self.sense > 0 else (primal, dual)
        return [f"RTP range {low} {high}", f"SOL {len(solutions)}", *solutions]

    def _is_goal(self, row: Row) -> bool:
        return self.bound is not None and row.form is self.goal

    def _sign(self, row: Row) -> int:
        """-1 if it is written negated, as a <= row."""
        return self.sense if self._is_goal(row) else row.sign

    def _statement(self, row: Row) -> str:
        sign, (terms, scale) = self._sign(row), row.form
        relation = "E" if row.is_equality else "G" if sign > 0 else "L"
        left = "OBJ" if row.rule == "sol" or self._is_goal(row) else self._terms(row.form, sign)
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
