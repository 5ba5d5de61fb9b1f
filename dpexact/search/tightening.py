"""Bound tightening in exact arithmetic: lemmas that bound single columns, and so fill the box."""

from __future__ import annotations

import math
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial

from ..certificates.claims import Step
from ..model.graph import combine
from .clock import Clock
from .facts import NOTHING_PROVED, Bound, Combination, Fact, Lemma, bound_fact, combination
from .lp.safe_bounds import Box, rounded_up
from .ranks import Parting
from .system import System, Term

_MOST_CHANGES = 8  # of one bound in one run, since two rows can tighten each other without end
_LEAST_GAIN = 20  # a continuous bound moves only by one part in this many of its range


class Tightening:
    """Each lemma's fact is in the box by the time that it is yielded."""

    def __init__(self, system: System, box: Box, clock: Clock) -> None:
        self.system, self.box, self.clock = system, box, clock

    def stated(self, facts: Sequence[Fact]) -> Iterator[Lemma]:
        """The facts on one column, scaled to the form that the box keeps."""
        for fact in self.clock.paced(each for each in facts if len(each.form.nodes) == 1):
            if fact.is_bound and not fact.equality:
                self.box.keep(fact)
                continue
            size = Fraction(abs(fact.form.weights[0]), fact.form.denominator)
            for factor in (1 / size, -1 / size) if fact.equality else (1 / size,):
                name = f"{fact.name}{'+' if factor > 0 else '-'}"
                scaled = Fact(name, combine([(factor, fact.form)]))
                self.box.keep(scaled)
                yield self.system.lemma(scaled, combination({fact.name: factor}).steps)

    def propagated(self, rows: Sequence[Fact]) -> Iterator[Lemma]:
        """Interval arithmetic through the rows and the maxima, until little more is gained."""
        system = self.system
        rows = [row for row in rows if len(row.form.nodes) > 1 or system.is_integral(row.form)]
        items: list[Fact | Term | Parting] = [*rows, *system.terms]
        items += [parting for parting in system.partings if not parting.term.is_sum]
        users: dict[int, list[int]] = defaultdict(list)
        for position, item in enumerate(self.clock.paced(items)):
            owner = item.term if isinstance(item, Parting) else item
            forms = [owner.form] if isinstance(owner, Fact) else owner.arguments
            for column in set().union(*(form.nodes for form in forms)):
                users[column].append(position)
        capped: set[int] = set()

        def cap(column: int) -> None:
            """A constraint bounds this maximum from above, and so bounds its arguments."""
            if system.is_maximum(column) and column not in capped:
                capped.add(column)
                for row in system.term_at(column).epigraph:
                    users[column].append(len(items))
                    items.append(row)

        for fact in system.constraints:
            if len(fact.form.nodes) == 1 and (fact.form.weights[0] < 0 or fact.equality):
                cap(fact.form.nodes[0])
        queue, waiting = deque(range(len(items))), set(range(len(items)))
        changes: Counter[tuple[int, bool]] = Counter()
        while queue:
            self.clock.tick()
            waiting.remove(position := queue.popleft())
            item = items[position]
            for lemma in self._by_item(item):
                yield lemma
                (column,), (weight,), _, _ = lemma.fact.form
                if self._is_empty(column):
                    return
                changes[column, weight > 0] += 1
                if isinstance(item, Fact) and weight < 0:
                    cap(column)
                for each in users[column] if changes[column, weight > 0] <= _MOST_CHANGES else ():
                    if each not in waiting and each != position:
                        waiting.add(each)
                        queue.append(each)

    def bound(
        self, column: int, sign: int, bound: Bound, proof: Callable[[], list[Step]]
    ) -> Iterator[Lemma]:
        """The lemma sign * z >= bound, if it is worth having. An integer's bound is rounded."""
        if isinstance(bound, float) or not self._is_gain(column, sign, -bound):
            return
        system = self.system
        stem = f"{'lo' if sign > 0 else 'hi'}{system.nodes[column]}"
        offset = -bound if system.is_integer[column] else rounded_up(Fraction(-bound))
        fact = bound_fact(system.fresh(stem), column, sign, offset)
        lemma = system.lemma(fact._replace(limits=column if sign < 0 else -1), proof)
        if system.is_integer[column] and offset.denominator != 1:
            whole = bound_fact(system.fresh(stem), column, sign, math.floor(offset))
            yield lemma
            lemma = system.rounding(whole, Combination(0, {fact.name: 1, whole.name: 1}, 1).steps)
        self.box.keep(lemma.fact)
        yield lemma

    def _is_gain(self, column: int, sign: int, offset: Fraction | int) -> bool:
        if (old := self.box.side(column, sign)) is None:
            return True
        before = _offset(old)
        if self.system.is_integer[column]:
            return math.floor(offset) < before
        if offset >= before:
            return False
        other = self.box.side(column, -sign)
        span = before + _offset(other) if other else max(before, -before)
        return _LEAST_GAIN * (before - offset) > span

    def _is_empty(self, column: int) -> bool:
        low, high = self.box.lower.get(column), self.box.upper.get(column)
        return low is not None and high is not None and _offset(low) + _offset(high) < 0

    def _by_item(self, item: Fact | Term | Parting) -> Iterator[Lemma]:
        if isinstance(item, Parting):
            return self._by_rank(item)
        return self._by_row(item) if isinstance(item, Fact) else self._by_maximum(item)

    def _by_rank(self, parting: Parting) -> Iterator[Lemma]:
        """The k-th smallest is at least the k-th smallest lower bound, and likewise from above."""
        forms = (u if parting.sign > 0 else u.negated() for u in parting.term.arguments)
        proofs = sorted(enumerate(map(self.box.bound, forms)), key=lambda pair: pair[1].bound)
        highest = proofs[parting.needed - 1 :]
        steps = partial(parting.by_cases, highest)
        yield from self.bound(parting.term.column, parting.sign, highest[0][1].bound, steps)

    def _by_row(self, row: Fact) -> Iterator[Lemma]:
        """Each term of a row is bounded by the most that the others can add."""
        nodes, weights, constant, _ = row.form
        for sign in (1, -1) if row.equality else (1,):
            sides = [self.box.side(z, -sign * w) for z, w in zip(nodes, weights, strict=True)]
            if (missing := sides.count(None)) > 1:
                continue
            parts = [abs(w) * _offset(s) if s else 0 for w, s in zip(weights, sides, strict=True)]
            most = sign * constant + sum(parts)
            for k in [sides.index(None)] if missing else range(len(nodes)):
                column, weight = nodes[k], sign * weights[k]
                own = self.box.side(column, weight)
                if (
                    own is None
                    or most - parts[k] < abs(weight) * _offset(own)
                    or (self.system.is_integer[column] and own.form.denominator > 1)
                ):
                    proof = partial(_row_proof, row, sign, sides, k)
                    bound = Fraction(parts[k] - most, abs(weight))
                    yield from self.bound(column, 1 if weight > 0 else -1, bound, proof)

    def _by_maximum(self, term: Term) -> Iterator[Lemma]:
        some = zip(term.epigraph, term.arguments[:4], strict=False)
        proofs = [self.box.bound(argument).plus(row.name) for row, argument in some]
        best = max([*proofs, _by_opposite_slopes(term)], key=lambda proof: proof.bound)
        yield from self.bound(term.column, 1, best.bound, best.steps)
        tops = []
        for argument in self.clock.paced(term.arguments):
            tops.append(self.box.bound(argument.negated()))
            if tops[-1] is NOTHING_PROVED:
                return
        lowest = min(proof.bound for proof in tops)
        yield from self.bound(term.column, -1, lowest, partial(term.by_cases, tops))


def _offset(side: Fact) -> Fraction | int:
    """Whole numbers stay ints, whose arithmetic is many times faster."""
    _, _, constant, denominator = side.form
    return constant if denominator == 1 else Fraction(constant, denominator)


def _row_proof(row: Fact, sign: int, sides: list[Fact | None], k: int) -> list[Step]:
    weights = row.form.weights
    pairs = enumerate(zip(sides, weights, strict=True))
    multipliers = {side.name: abs(weight) for i, (side, weight) in pairs if side and i != k}
    multipliers[row.name] = sign * row.form.denominator
    return Combination(0, multipliers, abs(weights[k])).steps()


def _by_opposite_slopes(term: Term) -> Combination:
    """max(u, v) is at least a constant where u and v slope in opposite ways, as in abs."""
    if len(term.arguments) != 2 or not all(form.nodes for form in term.arguments):
        return NOTHING_PROVED
    u, v = term.arguments
    first, second = abs(v.weights[0]) * u.denominator, abs(u.weights[0]) * v.denominator
    mixed = combine([(first, u), (second, v)])
    if mixed.nodes:
        return NOTHING_PROVED
    multipliers = {term.epigraph[0].name: first, term.epigraph[1].name: second}
    return Combination(mixed.offset / (first + second), multipliers, first + second)
