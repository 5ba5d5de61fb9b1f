"""A checked certificate in readable form."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any

from .. import checker
from ..model.graph import Graph
from ..model.printing import name_text
from ..rationals import short_text
from .claims import Claim, sentence

_REASONS = {
    "feasible": "Evaluating the constraints and the objective shows it.",
    "not_feasible": "Evaluating that constraint shows it.",
    "not_global": "Both points are feasible, and their values are compared exactly.",
    "not_local": "Near the point every node is affine along the direction; the slopes show it.",
    "unbounded": "Far out every node is affine along the ray; the slopes and offsets show it.",
}


def explain(document: Any, claims: Sequence[Claim], graph: Graph, max_steps: int | None) -> str:
    # Proofs speak of the stored nodes, so those are read as the checker reads them.
    writer = _Writer(checker.read_problem(document["problem"]))
    lines = list(writer.heading())
    for claim, block in zip(claims, document["claims"], strict=True):
        lines += ["", f"Claim: {sentence(claim, graph)}"]
        if "proof" not in block:
            lines.append(_REASONS[claim.kind])
            continue
        steps = block["proof"]["steps"]
        lines.append(writer.goal(claim))
        for shown in islice(writer.steps(steps, claim), max_steps):
            lines += shown
        if max_steps is not None and len(steps) > max_steps:
            lines.append(
                f"... and {len(steps) - max_steps:,} more steps; max_steps=None shows all."
            )
    return "\n".join(lines)


class _Writer:
    def __init__(self, problem: checker.Problem) -> None:
        self.problem = problem
        self.labels = {node: name_text(name) for node, name in problem.names.items()}
        prefix = "t"
        while any(name.startswith(prefix) for name in problem.names.values()):
            prefix += "'"
        self.labels |= {node: f"{prefix}{k}" for k, node in enumerate(problem.maxima, 1)}

    def formula(self, form: checker.Form) -> str:
        return checker.formula(form, self.labels)

    def node(self, node: int) -> str:
        return self.formula(self.problem.forms[node])

    def heading(self) -> Iterator[str]:
        problem = self.problem
        yield f"{'Minimize' if problem.sense > 0 else 'Maximize'} {self.node(problem.objective)}"
        for node, relation in problem.constraints:
            yield f"  subject to {self.node(node)} {relation} 0"
        for node, arguments in problem.maxima.items():
            yield f"  where {self.labels[node]} = max({', '.join(map(self.node, arguments))})"

    def goal(self, claim: Claim) -> str:
        if claim.value is None:
            return "Proof that the constraints contradict each other:"
        place = "near the point" if claim.kind == "local_optimum" else "at every feasible point"
        return f"Proof that {self._comparison(claim.value, 1)} {place}:"

    def _comparison(self, value: Fraction, sign: int) -> str:
        relation = ">=" if sign * self.problem.sense > 0 else "<="
        return f"{self.node(self.problem.objective)} {relation} {short_text(value)}"

    def steps(self, steps: list[Any], claim: Claim) -> Iterator[list[str]]:
        problem = self.problem
        cases = problem.maxima
        if claim.kind == "local_optimum":
            cases = checker.active(problem, checker.evaluate(problem, claim.point, cases, 1))
        named = {}
        if claim.value is not None:
            named["cutoff"] = f"{self._comparison(claim.value, -1)}, else nothing is to prove"
        pending = [(1, "", "", "")]  # depth, heading, and the name and text of a new fact
        for rule, name, data in checker.read_steps(steps, problem):
            depth, title, label, statement = pending.pop()
            named[label] = statement
            lines = [f"{'  ' * min(depth - 1, 30)}{title}"] if title else []
            indent = "  " * min(depth, 30)
            if rule == "lemma":
                text = f"{self.formula(data)} >= 0"
                lines.append(f"{indent}Lemma: {text}.")
                pending += [(depth, "", name, text), (depth + 1, "", "", "")]
            elif rule == "split":
                which = "active " if claim.kind == "local_optimum" else ""
                lines.append(f"{indent}{self.labels[data]} equals one of its {which}arguments.")
                for argument in reversed(cases[data]):
                    text = f"{self.labels[data]} <= {self.node(argument)}"
                    pending.append((depth + 1, f"Case {text}:", name, text))
            else:
                weights, divisor = data
                lines.append(f"{indent}{'Add up' if weights else 'It holds as it stands.'}")
                for fact, weight in weights:
                    times = short_text(Fraction(*weight) / Fraction(*divisor))
                    lines.append(f"{indent}  {times} times  {self._fact(fact, named)}")
            yield lines

    def _fact(self, name: str, named: dict[str, str]) -> str:
        if name in named:
            return named[name]
        if name.startswith("c"):
            node, relation = self.problem.constraints[int(name[1:])]
            return f"{self.node(node)} {relation} 0"
        node, argument = map(int, name[1:].split("."))
        return f"{self.labels[node]} >= {self.node(argument)}"
