"""How near a floating-point answer must be to count as the exact one. No proof uses this."""

from __future__ import annotations

from fractions import Fraction

from ..errors import InputError
from ..model.graph import Graph, Point
from ..rationals import brief, rational

# An integer may be off by this many tolerances. GLPK, Gurobi and CPLEX accept 1e-5.
_INTEGRALITY = 20


def checked_tolerance(tolerance: object) -> Fraction:
    if not 0 <= (allowed := rational(tolerance, "decimal")) < 1:
        raise InputError(f"tolerance must be at least 0 and below 1, not {brief(tolerance)}")
    return allowed


def allowance(tolerance: Fraction, size: Fraction) -> Fraction:
    return tolerance * max(Fraction(1), abs(size))


def integrality_tolerance(tolerance: Fraction) -> Fraction:
    """How far from a whole number an integer may be, whatever its size."""
    return min(_INTEGRALITY * tolerance, Fraction(1, 4))


def rounded(graph: Graph, point: Point, tolerance: Fraction) -> Point:
    """The point with those of its integers rounded that are nearly whole."""
    entries, reach = list(point), integrality_tolerance(tolerance)
    for index in graph.integers:
        if abs(point[index] - round(point[index])) <= reach:
            entries[index] = Fraction(round(point[index]))
    return tuple(entries)
