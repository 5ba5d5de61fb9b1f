"""A checked proof about a linear problem, as the rows of VIPR's DER section.

`combine` becomes `lin`, and `integer_branch` two `asm` and an `uns`. A lemma is the last row of its
own proof. What an enclosure's box takes off a form becomes more multipliers.

VIPR cannot branch on a continuous form F. A side of such a branch is a *hypothesis*, which is moved
into the rows that use it: a proof of G >= 0 from F >= 0 becomes one of G - aF >= 0. The other side
gives G + bF >= 0, and a sum of the two cancels F (Fourier-Motzkin elimination).
"""

from __future__ import annotations

from collections.abc import Generator, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from math import gcd
from typing import Any, Literal, NamedTuple

from ... import checker
from ...checker import ONE, Form

# The last two never reach a file. A proof that rests on an impossible row is given up.
Rule = Literal["given", "sol", "asm", "lin", "uns", "hypothesis", "impossible"]
ABSURD: Form = {ONE: -1}, 1  # the goal in a proof of infeasibility


@dataclass(eq=False, slots=True)
class Row:
    """form >= 0, or == 0. With the sign -1 it is written negated, as a <= row."""

    form: Form
    rule: Rule
    sign: int = 1
    is_equality: bool = False
    premises: list[Row] = field(default_factory=list)
    multipliers: list[Fraction] = field(default_factory=list)


Weights = dict[Row, Fraction]


class Fact(NamedTuple):
    """form >= 0, since the weighted rows sum to it, or to it less a positive constant."""

    form: Form
    weights: Weights

    @staticmethod
    def of(row: Row) -> Fact:
        return Fact(row.form, {row: Fraction(1)})

    @property
    def is_absurd(self) -> bool:
        return self.form[0].keys() == {ONE} and self.form[0][ONE] < 0

    @property
    def hypotheses(self) -> Weights:
        return {row: weight for row, weight in self.weights.items() if row.rule == "hypothesis"}

    @property
    def row(self) -> Row:
        """A proved fact rests on one row, which comes first, and on its hypotheses."""
        return next(iter(self.weights))


Box = list[tuple[int, Fact]]  # a variable, and the fact that cancels it
Sum = list[tuple[Fraction, Fact]]
_Proving = Generator[tuple[Form, Box], Fact, Fact]  # yields each subgoal, and is sent its proof


def linear(parts: Iterable[tuple[Fraction | int, Form]]) -> Form:
    return checker.total([(factor.as_integer_ratio(), form) for factor, form in parts])


def negated(form: Form) -> Form:
    return {variable: -weight for variable, weight in form[0].items()}, form[1]


class Translation:
    """`facts` are the given ones, by name. `fixed` cancels the variable that is fixed at 1.

    A cutoff among the facts may be weaker than the proof's. With none, it is a hypothesis.
    """

    def __init__(
        self, problem: checker.Problem, goal: Form, facts: dict[str, Fact], fixed: Box
    ) -> None:
        self.problem, self.goal, self.fixed = problem, goal, fixed
        self.cutoff = Row(negated(goal), "hypothesis")
        self.facts = {"cutoff": Fact.of(self.cutoff), **facts}

    def rows(self, steps: list[Any]) -> list[Row] | None:
        """The rows that the goal rests on, each after its premises. None if VIPR has no way."""
        self.steps = checker.read_steps(steps, self.problem)
        stack = [self._prove(self.goal, self.fixed)]  # a proof can be deeper than Python's stack
        proved: Any = None
        while stack:
            try:
                stack.append(self._prove(*stack[-1].send(proved)))
                proved = None
            except StopIteration as finished:
                stack.pop()
                proved = finished.value
        if proved.form is not self.goal and self.goal is not ABSURD:
            proved = _derived(self.goal, [(Fraction(1), proved)])
        rows = _in_order(proved.row)
        return None if any(row.rule == "impossible" for row in rows) else rows

    def _prove(self, goal: Form, box: Box) -> _Proving:
        """The next subtree's fact: its goal, or an absurdity. The checker has seen to scopes."""
        rule, name, data = next(self.steps)
        if rule == "combine":
            proved = self._combined(goal, box, *data)
        elif rule == "enclose":
            proved = yield goal, [(x, self.facts[each]) for x, each in data[0]] + self.fixed
        elif rule == "lemma":
            lemma = yield data, box
            self.facts[name] = Fact(data, lemma.weights)
            proved = yield goal, box
            proved = lemma if lemma.is_absurd else proved
        else:
            sides = self._sides(data, rule == "integer_branch")
            cases = []
            for side in sides:
                self.facts[name] = side
                cases.append((side.row, (yield goal, box)))
            proved = _unsplit(*cases) if sides[0].row.rule == "asm" else _eliminated(goal, *cases)
        if goal is self.goal and self.cutoff in proved.weights:
            # The cutoff is one side of a branch, and the other side is the goal itself.
            reached = Row(goal, "hypothesis")
            return _eliminated(goal, (reached, Fact.of(reached)), (self.cutoff, proved))
        return proved

    def _combined(
        self, goal: Form, box: Box, weights: list[tuple[str, checker.Ratio]], over: checker.Ratio
    ) -> Fact:
        named = [(weight, self.facts[name]) for name, weight in weights if weight[0]]
        parts = [(Fraction(a * over[1], b * over[0]), fact) for (a, b), fact in named]
        terms, scale = checker.total([(weight, fact.form) for weight, fact in named])
        total = linear([(Fraction(over[1], over[0]), (terms, scale))])
        rest, used = _substituted(negated(total), box)
        if (absurdity := Fact(negated(rest), {})).is_absurd:
            return _derived(absurdity.form, parts + used)
        (slack, _), used = _substituted(linear([(1, goal), (-1, total)]), box)
        proved = _derived(goal, parts + used)
        if slack.keys() - {ONE} or slack.get(ONE, 0) < 0:  # it needs the proof's own cutoff
            proved.row.rule = "impossible"
        return proved

    def _sides(self, form: Form, is_strict: bool) -> tuple[Fact, Fact]:
        """F >= 0, and then -F - 1 >= 0 if it is strict, or else -F >= 0."""
        other = linear([(-1, form), (-is_strict, checker.UNIT)])
        terms = {x: weight for x, weight in form[0].items() if x != ONE}
        if not terms.keys() <= self.problem.integers:
            return Fact.of(Row(form, "hypothesis")), Fact.of(Row(other, "hypothesis"))
        # A branch on integers alone is scaled to whole coefficients, and its constant rounded down.
        unit = form[1] if is_strict else gcd(*terms.values()) or 1
        whole = {x: weight // unit for x, weight in form[0].items() if weight // unit}, 1
        up = Row(whole, "asm")
        down = Row(linear([(-1, whole), (-1, checker.UNIT)]), "asm", sign=-1)
        factor = Fraction(unit, form[1])
        return Fact(form, {up: factor}), Fact(other, {down: factor})


def _substituted(form: Form, box: Box) -> tuple[Form, Sum]:
    """What the box leaves of a form, and the multiples of its facts that it takes off."""
    used: Sum = []
    for x, fact in box:
        (terms, scale), (bound, its_scale) = form, fact.form
        if terms.get(x, 0) * bound.get(x, 0) > 0:
            multiple = Fraction(terms[x] * its_scale, bound[x] * scale)
            form = linear([(1, form), (-multiple, fact.form)])
            used.append((multiple, fact))
    return form, used


def _derived(form: Form, parts: Sum, cancelled: tuple[Row, ...] = ()) -> Fact:
    """A `lin` row, for a sum of facts that shows form >= 0."""
    sums: Weights = {}
    for factor, fact in parts:
        for row, weight in fact.weights.items():
            product = factor if weight == 1 else factor * weight
            sums[row] = sums[row] + product if row in sums else product
    kept = {row: weight for row, weight in sums.items() if weight and row not in cancelled}
    hypotheses = Fact(form, kept).hypotheses
    moved = [(-weight, row.form) for row, weight in hypotheses.items()]
    row = Row(linear([(1, form), *moved]) if moved else form, "lin")
    row.premises = [each for each in kept if each not in hypotheses]
    row.multipliers = [kept[each] for each in row.premises]
    return Fact(form, {row: Fraction(1), **hypotheses})


def _unsplit(first: tuple[Row, Fact], second: tuple[Row, Fact]) -> Fact:
    """An `uns` row, from each side's assumption and what was proved under it.

    Both sides must end in the same row, hypotheses included, unless one is absurd without any.
    """
    (up, above), (down, below) = first, second
    telling = [fact for fact in (above, below) if fact.hypotheses or not fact.is_absurd] or [above]
    kept, other = telling[0], telling[-1]
    is_same = kept.form == other.form and kept.hypotheses == other.hypotheses
    row = Row(kept.row.form, "uns" if is_same else "impossible")
    row.premises = [above.row, up, below.row, down]
    return Fact(kept.form, {row: Fraction(1), **kept.hypotheses})


def _eliminated(goal: Form, first: tuple[Row, Fact], second: tuple[Row, Fact]) -> Fact:
    """What two facts show without their hypotheses, which are each other's negatives."""
    (up, above), (down, below) = first, second
    if up not in above.weights or down not in below.weights:
        return below if up in above.weights else above
    parts = [(below.weights[down], above), (above.weights[up], below)]
    if share := sum(weight for weight, fact in parts if fact.form is goal):
        return _derived(goal, [(weight / share, fact) for weight, fact in parts], (up, down))
    return _derived(linear((weight, fact.form) for weight, fact in parts), parts, (up, down))


def _in_order(last: Row) -> list[Row]:
    """The row and all that it rests on, but for the problem's constraints."""
    rows, seen, stack = [], {last}, [(last, iter(last.premises))]
    while stack:
        row = next((each for each in stack[-1][1] if each not in seen), None)
        if row is None:
            rows.append(stack.pop()[0])
        else:
            seen.add(row)
            stack.append((row, iter(row.premises)))
    return [row for row in rows if row.rule != "given"]
