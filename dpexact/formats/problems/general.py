"""Gurobi's piecewise-linear extensions of the LP and MPS formats, as expressions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise

from ...errors import InputError, ParseError
from ...model.graph import Affine, GraphBuilder, combine, unit
from ...rationals import brief, exact_text

FUNCTIONS = ("ABS", "MAX", "MIN", "PWL", "NORM 1", "NORM INF", "AND", "OR")


@dataclass
class Function:
    """A function of columns. A general constraint makes it equal to the column `result`."""

    kind: str
    name: str
    line: int
    result: str = ""
    operands: list[str] = field(default_factory=list)
    constants: list[Fraction] = field(default_factory=list)
    points: list[tuple[Fraction, Fraction]] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.kind not in FUNCTIONS:
            raise InputError(
                f"the general constraint {brief(self.name)} is of the type {brief(self.kind)}: "
                f"only {', '.join(FUNCTIONS)} are piecewise linear"
            )

    @property
    def is_logical(self) -> bool:
        """Of binaries, AND is the minimum and OR the maximum."""
        return self.kind in ("AND", "OR")

    def form(self, builder: GraphBuilder, columns: dict[str, int]) -> Affine:
        try:
            return self._form(builder, [unit(columns[name]) for name in self.operands])
        except InputError as error:
            raise ParseError(f"{self.kind} {brief(self.name)}: {error}", self.line) from None

    def _form(self, builder: GraphBuilder, operands: list[Affine]) -> Affine:
        def largest(forms: Sequence[Affine]) -> Affine:
            return unit(builder.maximum(map(builder.affine, forms)))

        if self.kind in ("ABS", "PWL") and len(operands) != 1:
            raise InputError(f"it takes one variable, not {len(operands)}")
        if self.constants and self.kind not in ("MAX", "MIN"):
            raise InputError("it takes no constant")
        arguments = [*operands, *(Affine.of({}, each) for each in self.constants)]
        if not arguments:
            raise InputError("it has no arguments")
        if self.kind in ("MAX", "OR"):
            return largest(arguments)
        if self.kind in ("MIN", "AND"):
            return largest([each.negated() for each in arguments]).negated()
        if self.kind == "NORM INF":
            return largest([*arguments, *(each.negated() for each in arguments)])
        if self.kind != "PWL":
            return combine((1, largest([each, each.negated()])) for each in arguments)
        (x,), points = operands, _continuous(self.points)
        slopes = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(points)]
        bends = [
            (after - before, largest([combine([(1, x)], -kink), Affine.of({})]))
            for (kink, _), (before, after) in zip(points[1:-1], pairwise(slopes), strict=True)
            if after != before
        ]
        return combine([(slopes[0], x), *bends], points[0][1] - slopes[0] * points[0][0])


def _continuous(points: list[tuple[Fraction, Fraction]]) -> list[tuple[Fraction, Fraction]]:
    """The points without repeats. As in Gurobi, the first and last segments go on for ever."""
    for (x0, y0), (x1, y1) in pairwise(points):
        if x1 < x0:
            raise InputError(f"its points go back from x = {exact_text(x0)} to {exact_text(x1)}")
        if x1 == x0 and y1 != y0:
            raise InputError(f"it has a jump at x = {exact_text(x0)}, which is not supported")
    if len(points) < 2 or points[0] == points[1] or points[-1] == points[-2]:
        raise InputError("it needs two different points at each end, to give the slopes there")
    return list(dict.fromkeys(points))


def replaced_cost(name: str) -> str:
    return f"the curve for {brief(name)} replaces its linear cost, as in Gurobi"
