"""Branching that ends even where integers have no bounds, as in 1 <= 3a - 3b <= 2.

A polyhedron runs off to infinity along its recession cone. The whole forms that are constant
along the cone are bounded on it, so branching on a basis of those comes to an end. Where all of
them are whole at a point, there are integer points far out in the cone. (Bromberger's reduction
from unbounded to bounded problems rests on the same two facts.)
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq_mat, fmpz_mat

from ....exact.linear import Row, Vector
from ....model.graph import Affine
from ....rationals import common_denominator
from ...clock import Clock
from ...facts import Fact
from ...lp.refinement import ExactSolver
from ...system import System


class Lattice:
    def __init__(self, system: System, facts: Sequence[Fact], clock: Clock) -> None:
        self._integers, size = system.integers, system.size
        self._rows = rows = [fact.row for fact in facts]
        self._inward = _inside_the_cone(rows, size, clock)
        flat = [dict(zip(*row[:2], strict=True)) for row in rows if not row.dot(self._inward)]
        entries = [row.get(column, 0) for row in flat for column in range(size)]
        self._span: Any = fmpz_mat(len(flat), size, entries).nullspace()[0]  # by column
        moves = [[self._span[j, k] for k in range(size)] for j in self._integers]
        # The rows of `change` are new integer coordinates, and the cone moves only the first few.
        self._moves, self._change = fmpz_mat(moves).hnf(True)
        self._rank = self._moves.rank()

    def fractional_form(self, point: Vector) -> Affine | None:
        """A bounded form with whole weights, whose value at the point is not whole."""
        bounded = self._change.tolist()[self._rank :]
        # The normal form makes the basis the same at every node, and reduction makes it short.
        for weights in fmpz_mat(bounded).hnf().lll().tolist() if bounded else ():
            form = Affine.of(dict(zip(self._integers, map(int, weights), strict=True)))
            if Fact("", form).row.dot(point.numerators) % point.denominator:
                return form
        return None

    def rounded(self, point: Vector) -> Vector:
        """An integer point of the polyhedron, from one at which no bounded form is fractional."""
        values, below = list(point.fractions(len(self._inward))), point.denominator
        if self._rank:
            moves = self._moves.tolist()[: self._rank]
            pivots = [next(k for k, entry in enumerate(row) if entry) for row in moves]
            now = self._change * fmpz_mat([[point.numerators[j]] for j in self._integers])
            wanted = fmpq_mat([[-now[k, 0] % below] for k in range(self._rank)]) / below
            amounts = fmpq_mat([[row[k] for k in pivots] for row in moves]).solve(wanted)
            for k, amount in zip(pivots, amounts.entries(), strict=True):
                step = Fraction(int(amount.p), int(amount.q))
                values = [x + step * int(self._span[j, k]) for j, x in enumerate(values)]
        above, below = common_denominator(values)
        rates = ((row, row.dot(self._inward) * below) for row in self._rows)
        needs = (-((row.dot(above) + row.constant * below) // rate) for row, rate in rates if rate)
        steps = max([0, *needs]) * below
        return Vector([x + steps * d for x, d in zip(above, self._inward, strict=True)], below)


def _inside_the_cone(rows: Sequence[Row], size: int, clock: Clock) -> Sequence[int]:
    """A whole direction that no row blocks, and that loosens every row that any such can."""
    cone, column = [], size
    for columns, weights, _, equality in rows:
        if equality:
            cone.append(Row(columns, weights, 0, True))
            continue
        cone += [Row((*columns, column), (*weights, -1), 0), Row((column,), (1,), 0)]
        cone.append(Row((column,), (-1,), 1))
        column += 1
    loosening = Row(tuple(range(size, column)), (-1,) * (column - size), 0)
    return (
        ExactSolver(column, clock).minimize(loosening, cone, (), "optimal").point.numerators[:size]
    )
