"""A checked certificate in readable form."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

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
_OPENINGS = {  # of a combination: by whether it has facts, and whether it is in an enclosure
    (True, False): "Add up",
    (False, False): "It holds as it stands.",
    (True, True): "Add up these, and bound what is left by the enclosures and the box:",
    (False, True): "It follows from the enclosures and the box.",
}
_MOST_ENTRIES = 6


class _Goal(NamedTuple):
    depth: int
    heading: str = ""
    name: str = ""  # of the fact that comes into scope with it
    fact: str = ""
    is_enclosed: bool = False


def explain(document: Any, claims: Sequence[Claim], graph: Graph, max_steps: int | None) -> str:
    # Proofs speak of the stored nodes, so those are read as the checker reads them.
    writer = _Writer(checker.read_problem(document["problem"]), max_steps is None)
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


def _without_constant(form: checker.Form) -> tuple[checker.Form, Fraction]:
    terms = dict(form[0])
    constant = Fraction(terms.pop(checker.ONE, 0), form[1])
    return (terms, form[1]), constant


class _Writer:
    def __init__(self, problem: checker.Problem, in_full: bool) -> None:
        self.problem, self.in_full = problem, in_full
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
            yield f"  subject to {self.node(node)} {checker.RELATIONS[relation]}"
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
        named: dict[str, str] = {}
        if claim.kind == "local_optimum":
            cases = checker.active(problem, checker.evaluate(problem, claim.point, cases, 1))
            named.update(self._held_integers(claim))
        if claim.value is not None:
            named["cutoff"] = f"{self._comparison(claim.value, -1)}, else nothing is to prove"
        pending = [_Goal(1)]
        for rule, name, data in checker.read_steps(steps, problem):
            depth, title, label, statement, is_enclosed = pending.pop()
            named[label] = statement
            lines = [f"{'  ' * min(depth - 1, 30)}{title}"] if title else []
            indent = "  " * min(depth, 30)
            if rule == "lemma":
                text = f"{self.formula(data)} >= 0"
                lines.append(f"{indent}Lemma: {text}.")
                pending.append(_Goal(depth, "", name, text, is_enclosed))
                pending.append(_Goal(depth + 1, is_enclosed=is_enclosed))
            elif rule == "split":
                which = "active " if claim.kind == "local_optimum" else ""
                lines.append(f"{indent}{self.labels[data]} equals one of its {which}arguments.")
                for argument in reversed(cases[data]):
                    text = f"{self.labels[data]} <= {self.node(argument)}"
                    pending.append(_Goal(depth + 1, f"Case {text}:", name, text, is_enclosed))
            elif rule == "branch":
                text = self.formula(data)
                lines.append(f"{indent}Branch on the sign of {text}.")
                for case in (f"{text} <= 0", f"{text} >= 0"):
                    pending.append(_Goal(depth + 1, f"Case {case}:", name, case, is_enclosed))
            elif rule == "integer_branch":
                terms, constant = _without_constant(data)
                text = self.formula(terms)
                lines.append(f"{indent}Branch on {text}, which is an integer.")
                for relation, bound in ("<=", -constant - 1), (">=", -constant):
                    case = f"{text} {relation} {short_text(bound)}"
                    pending.append(_Goal(depth + 1, f"Case {case}:", name, case, is_enclosed))
            elif rule == "enclose":
                lines += (indent + line for line in self._enclosure(data[0], data[1], named))
                pending.append(_Goal(depth, is_enclosed=True))
            else:
                weights, divisor = data
                opening = _OPENINGS[bool(weights), is_enclosed]
                lines.append(indent + opening)
                for fact, weight in weights:
                    times = short_text(Fraction(*weight) / Fraction(*divisor))
                    lines.append(f"{indent}  {times} times  {self._fact(fact, named)}")
            yield lines

    def _held_integers(self, claim: Claim) -> Iterator[tuple[str, str]]:
        values = dict(zip(self.problem.names, claim.point or (), strict=True))
        for position, (node, relation) in enumerate(self.problem.constraints):
            if relation == "integer":
                text = f"{self.labels[node]} == {short_text(values[node])}"
                yield f"c{position}", f"{text}, as no other integer is near"

    def _enclosure(self, box: Any, entries: Any, named: dict[str, str]) -> Iterator[str]:
        sides = "; ".join(self._fact(name, named) for _, name in box)
        yield f"Work in the box {sides}." if sides else "Work with no box."
        forms, whole = self.problem.forms, checker.WHOLE
        for t, u, v, share, *above in entries if self.in_full else entries[:_MOST_ENTRIES]:
            floor = [((share, whole), forms[u]), ((whole - share, whole), forms[v])]
            line = f"  {self.formula(checker.total(floor))} <= {self.labels[t]}"
            if above:
                parts = [((above[0], whole), forms[u]), ((above[1], whole), forms[v])]
                parts.append((above[2], ({checker.ONE: 1}, 1)))
                line += f" <= {self.formula(checker.total(parts))}"
            yield line
        if len(entries) > _MOST_ENTRIES and not self.in_full:
            yield f"  ... and {len(entries) - _MOST_ENTRIES:,} more; max_steps=None shows all."

    def _fact(self, name: str, named: dict[str, str]) -> str:
        if name in named:
            return named[name]
        if name.startswith("c"):
            node, relation = self.problem.constraints[int(name[1:])]
            return f"{self.node(node)} {relation} 0"
        node, argument = map(int, name[1:].split("."))
        return f"{self.labels[node]} >= {self.node(argument)}"
