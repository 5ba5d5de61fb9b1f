"""Disjunctive cuts (Balas): inequalities that hold in every case of a maximum, and so of `|`.

A cut-generating LP over the rows near the maximum proposes the coefficients. The constant is then
proved case by case, by the whole LP.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ....certificates.claims import Step
from ....model.graph import Affine, combine
from ...clock import Clock
from ...facts import Combination, Fact, Lemma, Scope
from ...floats import FloatArray, FloatRows
from ...lp.interface import LPSolution
from ...lp.running import add_rows, new_highs, run, verdict
from ...lp.safe_bounds import rounded_up
from ...parameters import CUTS_PER_ROUND
from ...system import System, Term
from ..solver import Separator
from .rounding import Vertex

_MOST_ROWS = 60  # in the cut-generating LP, for each case
_MOST_ENTRIES = 400
_MOST_CASES = 8
_MOST_TERMS = 16  # in a maximum's arguments; with more, the rows near it say too little
_BITS = 16


class DisjunctiveCuts(Separator):
    name = "disjunctive cuts"
    patience = 1

    def applies(self) -> bool:
        return bool(self.system.nonconvex) and self.system.has_discrete_constraints

    def apply(self, lp: LPSolution) -> list[Lemma]:
        candidates, vertex = self.solver.candidates, Vertex(self.solver, lp.point)
        violated, distances = candidates.violated(lp.point, (), vertex.limits)
        nearest = np.minimum.reduceat(distances, candidates.starts[:-1])
        violated = violated[violated >= candidates.first_maximum]
        users: dict[int, list[int]] = defaultdict(list)
        slacks = vertex.floats.values(lp.point)
        for row in np.argsort(slacks, kind="stable").tolist():
            for column in vertex.rows[row].form.nodes:
                users[column].append(row)
        order = violated[np.argsort(-nearest[violated], kind="stable")] - candidates.first_maximum
        cuts, covered = [], set[int]()
        for term in sorted(
            (self.system.nonconvex[k] for k in order[:CUTS_PER_ROUND]), key=lambda t: -t.column
        ):
            if term.column in covered or sum(len(u.nodes) for u in term.arguments) > _MOST_TERMS:
                continue
            outline = list(_outline(self.system, term, (), _MOST_CASES))
            cases = [each for each in outline if isinstance(each, tuple)]
            covered.update(fact.limits for case in cases for fact in case)
            if form := self._deepest(vertex, cases, _near(vertex, users, term)):
                cuts.append(self._proved(outline, form))
        return [*filter(None, cuts)]

    def _deepest(self, vertex: Vertex, cases: list[Scope], rows: list[Fact]) -> Affine | None:
        """In each case the cut is a sum of multiples of facts, and the multiples add up to 1."""
        own = list(dict.fromkeys(fact for case in cases for fact in case))
        columns = sorted({z for fact in (*rows, *own) for z in fact.form.nodes})
        sides = (vertex.box.side(z, sign) for z in columns for sign in (1, -1))
        forms = [fact.form for fact in (*rows, *filter(None, sides))]
        forms += [fact.form.negated() for fact in rows if fact.equality]
        floats = FloatRows([*forms, *(fact.form for fact in own)], self.system.size)
        dense = np.zeros((floats.count, len(columns) + 1))
        dense[floats.rows, np.searchsorted(columns, floats.columns)] = floats.weights
        dense[:, -1] = floats.values(vertex.point)  # so the point is the origin
        dense /= np.abs(dense[:, :-1]).max(axis=1, keepdims=True)
        if not np.isfinite(dense).all():
            return None
        count, width = len(forms), len(columns) + 1
        blocks = [dense[[*range(count), *(count + own.index(f) for f in case)]].T for case in cases]
        normal = _generate(blocks, self.clock)
        if normal is None or normal[-1] > -1e-6 * np.abs(normal[:-1]).max():
            return None
        scaled = np.rint(normal[: width - 1] / np.abs(normal[:-1]).max() * 2**_BITS).astype(int)
        return Affine.of(
            {z: Fraction(w, 2**_BITS) for z, w in zip(columns, scaled.tolist(), strict=True)}
        )

    def _proved(self, outline: list[Step | Scope], form: Affine) -> Lemma | None:
        entries: list[Step | Combination] = []
        for entry in outline:
            if isinstance(entry, tuple):
                self.relaxation.enter(entry)
            entries.append(self.relaxation.lower_bound(form) if isinstance(entry, tuple) else entry)
        lowest = min(entry.bound for entry in entries if isinstance(entry, Combination))
        if not isinstance(lowest, Fraction):
            return None

        def steps() -> list[Step]:
            return [each.steps()[0] if isinstance(each, Combination) else each for each in entries]

        cut = combine([(1, form)], rounded_up(-lowest))
        return self.system.lemma(Fact(self.system.fresh("u"), cut, role="cut"), steps)


def _outline(system: System, term: Term, scope: Scope, most: int) -> Iterator[Step | Scope]:
    """A split with a scope for each case. An argument that is itself a nonconvex maximum is split
    in turn, so that `a | b | c` has three cases."""
    yield term.split_step()
    for argument, case in zip(term.arguments, term.cases, strict=True):
        is_alone = len(argument.nodes) == 1 and argument.weights[0] > 0
        is_maximum = is_alone and system.is_maximum(argument.nodes[0])
        inner = system.term_at(argument.nodes[0]) if is_maximum else None
        spare = most - len(term.cases) + 1
        if inner and 1 < len(inner.arguments) <= spare:
            yield from _outline(system, inner, (*scope, case), spare)
            most -= len(inner.arguments) - 1
        else:
            yield (*scope, case)


def _near(vertex: Vertex, users: dict[int, list[int]], term: Term) -> list[Fact]:
    """Rows in the order of their distance from the maximum, and the tightest first."""
    columns, rows, entries = {term.column: None}, dict[int, None](), 0
    queue = [term.column]
    for column in queue:
        for row in users[column]:
            nodes = vertex.rows[row].form.nodes
            if row not in rows and len(rows) < _MOST_ROWS and entries + len(nodes) <= _MOST_ENTRIES:
                rows[row], entries = None, entries + len(nodes)
                queue += sorted((z for z in nodes if z not in columns), reverse=True)
                columns.update(dict.fromkeys(nodes))
    return [vertex.rows[row] for row in rows]


def _generate(blocks: list[FloatArray], clock: Clock) -> FloatArray | None:
    """The normal and, last, the value at the point of the most violated cut."""
    width, ends = len(blocks[0]), np.cumsum([len(blocks[0]), *(block.shape[1] for block in blocks)])
    matrix = np.zeros((width * len(blocks) + 1, ends[-1]))
    for case, block in enumerate(blocks):
        own = slice(case * width, (case + 1) * width)
        matrix[own, :width], matrix[own, ends[case] : ends[case + 1]] = np.eye(width), -block
    matrix[-1, width:] = 1
    lows = np.append(np.full(width, -math.inf), np.zeros(ends[-1] - width))
    highs, sides = new_highs(lows, np.full(len(lows), math.inf)), np.zeros((2, len(matrix)))
    sides[1, width - 1 :: width], sides[:, -1] = math.inf, 1
    rows, columns = np.nonzero(matrix)
    starts = np.searchsorted(rows, np.arange(len(matrix) + 1))
    add_rows(highs, (sides[0], sides[1]), starts, columns, matrix[rows, columns])
    highs.changeColCost(width - 1, 1)
    if verdict(run(highs, clock)) != "optimal":
        return None
    normal = np.array(highs.getSolution().col_value[:width], np.float64)
    is_usable = len(normal) == width and np.isfinite(normal).all() and normal[:-1].any()
    return normal if is_usable else None
