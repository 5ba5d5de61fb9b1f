"""A checked certificate in readable form."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from .. import checker
from ..model.display.printing import name_text
from ..model.graph import Graph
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
    placed: checker.Placed
    is_enclosed: bool = False
    heading: str = ""
    name: str = ""  # of the fact that comes into scope with it
    fact: str = ""

    def given(self, name: str = "", fact: str = "") -> _Goal:
        return self._replace(heading="", name=name, fact=fact)

    def case(self, name: str, fact: str, remark: str = "") -> _Goal:
        heading = f"Case {fact}{remark}:"
        return self._replace(depth=self.depth + 1, heading=heading, name=name, fact=fact)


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


def _indented(line: str, depth: int) -> str:
    return "  " * min(depth, 30) + line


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
        self.defined = sorted([*problem.maxima, *problem.ranks])
        self.labels |= {node: f"{prefix}{k}" for k, node in enumerate(self.defined, 1)}

    def formula(self, form: checker.Form) -> str:
        return checker.formula(form, self.labels)

    def node(self, node: int) -> str:
        return self.formula(self.problem.forms[node])

    def heading(self) -> Iterator[str]:
        problem = self.problem
        yield f"{'Minimize' if problem.sense > 0 else 'Maximize'} {self.node(problem.objective)}"
        for node, relation in problem.constraints:
            yield f"  subject to {self.node(node)} {checker.RELATIONS[relation]}"
        for node in self.defined:
            k, arguments = problem.ranks.get(node) or (None, problem.maxima[node])
            listed = ", ".join(map(self.node, arguments))
            call = f"kth_smallest([{listed}], {k})" if k else f"max({listed})"
            yield f"  where {self.labels[node]} = {call}"

    def goal(self, claim: Claim) -> str:
        if claim.value is None:
            return "Proof that the constraints contradict each other:"
        place = "near the point" if claim.kind == "local_optimum" else "at every feasible point"
        return f"Proof that {self._comparison(claim.value, 1)} {place}:"

    def _comparison(self, value: Fraction, sign: int) -> str:
        relation = ">=" if sign * self.problem.sense > 0 else "<="
        return f"{self.node(self.problem.objective)} {relation} {short_text(value)}"

    def steps(self, steps: list[Any], claim: Claim) -> Iterator[list[str]]:
        problem, centre = self.problem, None
        named: dict[str, str] = {}
        if claim.kind == "local_optimum":
            centre = checker.evaluate(problem, claim.point, 1)
            named.update(self._held_integers(claim))
        if claim.value is not None:
            named["cutoff"] = f"{self._comparison(claim.value, -1)}, else nothing is to prove"
        cases = checker.active(problem, centre)
        pending = [_Goal(1, checker.placed_at(problem, centre))]
        for rule, name, data in checker.read_steps(steps, problem):
            goal = pending.pop()
            named[goal.name] = goal.fact
            if rule == "lemma":
                text = f"{self.formula(data)} >= 0"
                lines = [f"Lemma: {text}."]
                pending += [goal.given(name, text), goal.given()._replace(depth=goal.depth + 1)]
            elif rule == "split":
                label, which = self.labels[data], "active " if centre else ""
                lines = [f"{label} equals one of its {which}arguments."]
                pending += [
                    goal.case(name, f"{label} <= {self.node(u)}") for u in cases[data][::-1]
                ]
            elif rule == "branch":
                text = self.formula(data)
                lines = [f"Branch on the sign of {text}."]
                pending += [goal.case(name, f"{text} <= 0"), goal.case(name, f"{text} >= 0")]
            elif rule == "integer_branch":
                terms, constant = _without_constant(data)
                text = self.formula(terms)
                lines = [f"Branch on {text}, which is an integer."]
                pending.append(goal.case(name, f"{text} <= {short_text(-constant - 1)}"))
                pending.append(goal.case(name, f"{text} >= {short_text(-constant)}"))
            elif rule == "enclose":
                lines = list(self._enclosure(data[0], data[1], named))
                pending.append(goal.given()._replace(is_enclosed=True))
            elif rule == "place":
                lines = [self._placing(data)]
                pending += self._places(goal, name, data)
            elif rule == "trim":
                text = self._trimmed(data)
                lines = [self._trimming(data), f"  {text}"]
                pending.append(goal.given(name, text))
            else:
                lines = list(self._combination(data, goal.is_enclosed, named))
            heading = [_indented(goal.heading, goal.depth - 1)] if goal.heading else []
            yield heading + [_indented(line, goal.depth) for line in lines]

    def _combination(self, data: Any, is_enclosed: bool, named: dict[str, str]) -> Iterator[str]:
        weights, divisor = data
        yield _OPENINGS[bool(weights), is_enclosed]
        for fact, weight in weights:
            times = short_text(Fraction(*weight) / Fraction(*divisor))
            yield f"  {times} times  {self._fact(fact, named)}"

    def _placing(self, data: Any) -> str:
        t, c, position = data
        argument = self.node(self.problem.ranks[t][1][position])
        return f"Place {argument} among the {c} smallest arguments of {self.labels[t]}, or outside."

    def _places(self, goal: _Goal, name: str, data: Any) -> list[_Goal]:
        t, _, position = data
        argument = self.node(self.problem.ranks[t][1][position])
        cases = list(checker.placings(self.problem, data, goal.placed))
        remark = ", as the other place is ruled out" if len(cases) == 1 else ""
        goals = []
        for placed, (sign, _, _) in cases:
            fact = f"{argument} {'<=' if sign > 0 else '>='} {self.labels[t]}"
            goals.append(goal.case(name, fact, remark)._replace(placed=placed))
        return goals

    def _trimming(self, data: Any) -> str:
        t, c, level, _ = data
        summed = f"the {c} smallest arguments of {self.labels[t]}"
        return f"Bound the sum of {summed}, by capping how far each is below {self.formula(level)}:"

    def _trimmed(self, data: Any) -> str:
        t, c, level, rows = data
        forms, whole = self.problem.forms, checker.WHOLE
        summed, bound = [((c, 1), forms[t])], [((c, 1), level)]
        for u, (node, p, q, (above, below)) in zip(self.problem.ranks[t][1], rows, strict=True):
            summed.append(((-1, 1), checker.total(checker.hinge(self.problem, node, t, u))))
            bound += [((-p, whole), level), ((q, whole), forms[u]), ((-above, below), checker.UNIT)]
        return " >= ".join(self.formula(checker.total(parts)) for parts in (summed, bound))

    def _held_integers(self, claim: Claim) -> Iterator[tuple[str, str]]:
        values = dict(zip(self.problem.names, claim.point or (), strict=True))
        for position, (node, relation) in enumerate(self.problem.constraints):
            if relation == "integer":
                text = f"{self.labels[node]} == {short_text(values[node])}"
                yield f"c{position}", f"{text}, as no other integer is near"

    def _enclosure(self, box: Any, entries: Any, named: dict[str, str]) -> Iterator[str]:
        sides = "; ".join(self._fact(name, named) for _, name in box)
        yield f"Work in the box {sides}." if sides else "Work with no box."
        for entry in entries if self.in_full else entries[:_MOST_ENTRIES]:
            yield f"  {self._rank_side(entry) if type(entry) is tuple else self._sides(entry)}"
        if len(entries) > _MOST_ENTRIES and not self.in_full:
            yield f"  ... and {len(entries) - _MOST_ENTRIES:,} more; max_steps=None shows all."

    def _sides(self, entry: Any) -> str:
        t, u, v, share, *above = entry
        first, second = self.problem.forms[u], self.problem.forms[v]
        floor = checker.mixture(first, share, second, checker.WHOLE - share, (0, 1))
        line = f"{self.formula(floor)} <= {self.labels[t]}"
        if above:
            line += f" <= {self.formula(checker.mixture(first, above[0], second, *above[1:]))}"
        return line

    def _rank_side(self, entry: Any) -> str:
        t, is_floor, side, listed = entry
        bound = f"{'>=' if is_floor else '<='} {self.formula(side)}"
        return f"{self.labels[t]} {bound}, by {len(listed)} of its arguments"

    def _fact(self, name: str, named: dict[str, str]) -> str:
        if name in named:
            return named[name]
        if name.startswith("c"):
            node, relation = self.problem.constraints[int(name[1:])]
            return f"{self.node(node)} {relation} 0"
        node, argument = map(int, name[1:].split("."))
        return f"{self.labels[node]} >= {self.node(argument)}"
