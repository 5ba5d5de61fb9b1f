"""Dense exact systems. FLINT's solver cannot be interrupted, so a large one uses Dixon's method."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import count
from typing import Any

from flint import fmpq_mat, fmpz_mat, nmod_mat

PRIME = 2**62 - 57

_ALWAYS_QUICK = 16  # rows
_MOST_WORK = 3 * 10**11  # in rows^3 * bits * (bits + 128): about half a second of FLINT's


def solve_dense(matrix: Any, sides: list[Any], tick: Callable[[], None]) -> list[Any]:
    """For a square fmpq_mat. Raises ZeroDivisionError if it is singular."""
    size, right = len(sides), fmpq_mat(len(sides), 1, sides)
    if size > _ALWAYS_QUICK:
        whole, scale = matrix.numer_denom()
        bits = max(each.bit_length() for each in whole.entries())
        if size**3 * bits * (bits + 128) > _MOST_WORK:
            column, divisor = right.numer_denom()
            return list((_dixon(whole, column, tick) * scale / divisor).entries())
    return list(matrix.solve(right).entries())


def _dixon(matrix: Any, sides: Any, tick: Callable[[], None]) -> Any:
    """Find the solution's digits to the base PRIME, until its fractions can be reconstructed."""
    inverse, size = nmod_mat(matrix, PRIME).inv(), matrix.nrows()
    residual, digits, modulus, next_look = sides, fmpz_mat(size, 1), 1, 1
    for steps in count(1):
        tick()
        digit = fmpz_mat(size, 1, [*map(int, (inverse * nmod_mat(residual, PRIME)).entries())])
        residual = fmpz_mat(size, 1, [e // PRIME for e in (residual - matrix * digit).entries()])
        digits, modulus = digits + digit * modulus, modulus * PRIME
        if steps >= next_look:
            next_look, denominator = steps * 5 // 4 + 1, _denominator(digits, modulus, tick)
            half = modulus // 2
            centred = [(each * denominator + half) % modulus - half for each in digits.entries()]
            found = fmpz_mat(size, 1, centred)
            if denominator and matrix * found == sides * denominator:
                break
    return fmpq_mat(found) / denominator


def _denominator(residues: Any, modulus: int, tick: Callable[[], None]) -> int:
    """Rational reconstruction: the residues' common denominator, or 0 if it is too long."""
    common, longest = 1, math.isqrt(modulus // 2)
    for residue in residues.entries():
        above, below, previous, current = modulus, int(residue * common % modulus), 0, 1
        while below > longest:
            quotient, remainder = divmod(above, below)
            above, below = below, remainder
            previous, current = current, previous + quotient * current
        if (common := common * current) > longest:
            return 0
        tick()
    return common
