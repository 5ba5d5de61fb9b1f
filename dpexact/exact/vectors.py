"""Rational vectors as integers over one denominator."""

from __future__ import annotations

import numbers
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat

_LONG = 1500  # bits, past which FLINT cancels a fraction sooner than Python does


class Vector(NamedTuple):
    numerators: list[int]
    denominator: int

    @staticmethod
    def of(values: list[Any], divisor: int = 1) -> Vector:
        """Integers and FLINT's fractions, each over the divisor."""
        places = [place for place, value in enumerate(values) if type(value) is not int]
        parts = [values[place] for place in places]
        above, below = fmpq_mat(len(parts), 1, parts).numer_denom()
        common = int(below)
        numerators = [value * common if type(value) is int else 0 for value in values]
        for place, numerator in zip(places, above.entries(), strict=True):
            numerators[place] = int(numerator)
        return Vector(numerators, common * divisor)

    def fractions(self, count: int | None = None) -> tuple[Fraction, ...]:
        numerators, below = self.numerators[:count], self.denominator
        if below.bit_length() < _LONG:
            known = {each: Fraction(each, below) for each in set(numerators)}
        else:
            known = {each: to_fraction(fmpq(each, below)) for each in set(numerators)}
        return tuple(map(known.__getitem__, numerators))


class Rough(Vector):
    """A vector that is only close to the one that was asked for."""


@numbers.Rational.register
class _LowestTerms(NamedTuple):
    """A fraction known to be reduced. Fraction copies a Rational without computing a gcd."""

    numerator: int
    denominator: int


def to_fmpq(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: Any) -> Fraction:
    """One of FLINT's numbers."""
    reduced: Any = _LowestTerms(int(value.numerator), int(value.denominator))
    return Fraction(reduced)
