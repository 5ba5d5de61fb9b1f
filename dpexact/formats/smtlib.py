"""A claim as an SMT-LIB 2 script, which a solver for QF_LRA or QF_LIRA should answer `unsat`."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from ..certificates.certificate import Certificate
from ..certificates.claims import Claim
from ..errors import InputError
from ..model.graph import Affine, Graph, Input, Max, Point, Rank
from ..model.input.points import as_point
from ..model.problem import Problem, graph_of
from ..rationals import integer_text, rational

_EXPORTED = ("global_optimum", "bound", "infeasible")
_RELATIONS = {"<=": "<=", ">=": ">=", "==": "="}


def to_smtlib(subject: Any, *, point: object = None, bound: object = None) -> str:
    """The text of an SMT-LIB 2 script that is unsatisfiable exactly when a claim is true.

    From a certificate or a result, the claim is its global optimum, bound or infeasibility.
    From a Problem it is one of your own, true or not: that `point` is a global optimum (with
    value `bound`, if that is given too), that no point beats `bound`, or with neither, that the
    problem is infeasible. Give the script to Z3 or cvc5 for a second opinion.

    >>> script = dp.to_smtlib(dp.parse("min |x| + 1"), bound=1)
    >>> print(script.splitlines()[0])
    ; unsat means: no feasible point beats the value
    """
    if isinstance(subject, Problem):
        exact = None if point is None else as_point(subject.variables, point)
        value = None if bound is None else rational(bound)
        if exact is not None and value is None:
            value = subject.value(exact)
        return _script(graph_of(subject), exact, value)
    certificate = (
        subject if isinstance(subject, Certificate) else getattr(subject, "certificate", 0)
    )
    if not isinstance(certificate, Certificate) or point is not None or bound is not None:
        raise InputError("expected a certificate, a result that has one, or a Problem with a claim")
    claim = _exported(certificate.claims)
    return _script(graph_of(certificate.problem), claim.point, claim.value)


def _exported(claims: tuple[Claim, ...]) -> Claim:
    for kind in _EXPORTED:
        for claim in claims:
            if claim.kind == kind:
                return claim
    kinds = ", ".join(claim.kind for claim in claims)
    raise InputError(f"SMT-LIB states a global optimum, a bound or infeasibility, not {kinds}")


def _script(graph: Graph, point: Point | None, value: Fraction | None) -> str:
    claim = "the problem is infeasible" if value is None else "no feasible point beats the value"
    if point is not None:
        claim += ", and the given point is feasible and attains it"
    logic = "QF_LIRA" if graph.integers else "QF_LRA"
    lines = [f"; unsat means: {claim}", f"(set-logic {logic})"]
    free = _definitions(graph, "v", None, lines)
    refutation = [_feasible(graph, free)]
    if value is not None:
        refutation.append(
            f"({'>' if graph.maximize else '<'} {free[graph.objective]} {_number(value)})"
        )
    negation = _all(refutation)
    if point is not None and value is not None:
        fixed = _definitions(graph, "p", point, lines)
        attains = [_feasible(graph, fixed), f"(= {fixed[graph.objective]} {_number(value)})"]
        attains += [f"(is_int {fixed[node]})" for node in graph.integers]
        negation = f"(or {negation}\n  (not {_all(attains)}))"
    return "\n".join([*lines, f"(assert {negation})", "(check-sat)", ""])


def _definitions(graph: Graph, copy: str, point: Point | None, lines: list[str]) -> list[str]:
    """Declare one copy of the nodes, and return the symbol of each."""
    symbols: list[str] = []
    integers = set(graph.integers)
    for index, node in enumerate(graph.nodes):
        # The prefix keeps a variable called `and` apart from SMT-LIB's own symbols.
        is_input = isinstance(node, Input)
        symbol = f"|{copy}.{_escaped(graph.variables[index])}|" if is_input else f"{copy}{index}"
        if isinstance(node, Affine):
            terms = [f"(* {_number(weight)} {symbols[i]})" for i, weight in node.terms.items()]
            total = (
                f"(+ {' '.join(terms)} {_number(node.offset)})" if terms else _number(node.offset)
            )
            lines.append(f"(define-fun {symbol} () Real {total})")
        elif is_input and point is not None:
            lines.append(f"(define-fun {symbol} () Real {_number(point[index])})")
        elif index in integers:
            lines.append(f"(declare-fun {symbol} () Int)")
            symbol = f"(to_real {symbol})"
        else:
            lines.append(f"(declare-fun {symbol} () Real)")
        if isinstance(node, Rank):
            for relation, least in ("<=", node.k), (">=", len(node.arguments) - node.k + 1):
                ones = (f"(ite ({relation} {symbols[u]} {symbol}) 1.0 0.0)" for u in node.arguments)
                lines.append(f"(assert (>= (+ {' '.join(ones)} 0.0) {least}.0))")
        elif isinstance(node, Max):
            arguments = [symbols[each] for each in node.arguments]
            above = " ".join(f"(>= {symbol} {each})" for each in arguments)
            equal = " ".join(f"(<= {symbol} {each})" for each in arguments)
            lines.append(f"(assert (and {above} (or {equal} false)))")
        symbols.append(symbol)
    return symbols


def _feasible(graph: Graph, symbols: list[str]) -> str:
    """All but integrality, which a variable's sort states."""
    rows = graph.relaxed().constraints
    return _all([f"({_RELATIONS[sign]} {symbols[node]} 0.0)" for node, sign in rows])


def _all(formulas: list[str]) -> str:
    return f"(and {' '.join(formulas)})" if len(formulas) > 1 else "".join(formulas) or "true"


def _escaped(name: str) -> str:
    """A quoted symbol may hold printable ASCII other than | and a backslash."""
    return "".join(c if " " <= c <= "~" and c not in "|\\%" else f"%{ord(c):x}%" for c in name)


def _number(number: Fraction) -> str:
    above, below = integer_text(abs(number.numerator)), integer_text(number.denominator)
    size = f"{above}.0" if below == "1" else f"(/ {above}.0 {below}.0)"
    return f"(- {size})" if number < 0 else size
