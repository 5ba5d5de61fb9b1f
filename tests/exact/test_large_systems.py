"""Systems past the sizes at which other methods take over, checked by multiplying out."""

import random
from fractions import Fraction

import pytest

from dpexact.exact import dense, elimination
from dpexact.exact.linear import Factor, Row, Singular
from dpexact.exact.vectors import Rough
from dpexact.rationals import common_denominator


def sparse(seed, size, bits, spread=0):
    """Nine entries a row, with rows and columns scaled by up to 2^spread; and some easy rows."""
    rng = random.Random(seed)
    scales, rows = [rng.randint(0, spread) for _ in range(size)], []
    for position in range(size):
        columns = sorted({position, *rng.sample(range(5, size), 8 if position < size - 5 else 0)})
        own = rng.randint(0, spread)
        weights = [
            rng.choice([1, -1]) * rng.randint(1, 2**bits) << own + scales[c] for c in columns
        ]
        rows.append(Row(tuple(columns), tuple(weights), 0))
    return rows


def assert_solves(rows, factor, sides):
    numerators, denominator = factor.solve(sides)
    assert [row.dot(numerators) for row in rows] == [side * denominator for side in sides]
    shares, denominator = factor.express(Row.of(sides, 0)[0])
    totals = [0] * len(rows)
    for row, share in zip(rows, shares, strict=True):
        for column, weight in zip(row.columns, row.weights, strict=True):
            totals[column] += share * weight
    assert totals == [side * denominator for side in sides]


@pytest.mark.parametrize(
    "bits, spread, side_bits", [(1, 0, 3), (20, 0, 900), (70, 0, 9), (9, 30, 9)]
)
def test_lifting_needs_no_elimination(bits, spread, side_bits, monkeypatch):
    monkeypatch.setattr(elimination.Elimination, "__init__", None)
    rows, rng = sparse(bits, 130, bits, spread), random.Random(0)
    factor = Factor(rows, len(rows))
    assert_solves(rows, factor, [rng.randint(-(2**side_bits), 2**side_bits) for _ in rows])
    assert_solves(rows, factor, [0] * len(rows))
    whole = [rng.randint(-9, 9) for _ in rows]
    assert factor.solve([row.dot(whole) for row in rows]).fractions() == tuple(whole)


def test_a_rough_solution_is_marked_and_close():
    factor, sides = Factor(sparse(0, 130, 20), 130), [1] * 130
    rough, exact = factor.solve(sides, enough=300), factor.solve(sides)
    assert isinstance(rough, Rough) and not isinstance(exact, Rough)
    errors = [abs(a - b) for a, b in zip(rough.fractions(), exact.fractions(), strict=True)]
    assert 0 < max(errors) < Fraction(1, 2**250)


def nearly_dependent(nudge):
    rows = sparse(1, 120, 4)
    first, second = ({c: w << 80 for c, w in zip(*row[:2], strict=True)} for row in rows[10:12])
    weights = [first.get(c, 0) + second.get(c, 0) + nudge * (c == 12) for c in range(120)]
    return [*rows[:12], Row.of(weights, 0)[0], *rows[13:]]


@pytest.mark.parametrize("most_work", [0, 10**30])
def test_what_floats_take_for_singular(most_work, monkeypatch):
    monkeypatch.setattr(dense, "_MOST_WORK", most_work)
    rows = nearly_dependent(1)
    assert_solves(rows, Factor(rows, 120), list(range(120)))
    factor = Factor(nearly_dependent(0), 120)
    with pytest.raises(Singular):
        factor.solve([0] * 120)
    kept, missing = factor.independent()
    assert len(missing) == 1 and set(range(120)) - set(kept) < {10, 11, 12}


@pytest.mark.parametrize("size, bits", [(130, 30), (24, 400)])
def test_a_long_solve_reads_the_clock_as_the_digits_come(size, bits, monkeypatch):
    monkeypatch.setattr(dense, "_MOST_WORK", 10**9)
    monkeypatch.setattr(dense, "_ALWAYS_QUICK", 4)
    ticks = []
    factor = Factor(sparse(2, size, bits), size, lambda: ticks.append(1))
    assert len(ticks) < 10
    digits = factor.solve([1] * size).denominator.bit_length()
    assert len(ticks) > digits / 64 > 50


def test_long_fractions_go_over_their_least_common_denominator():
    long = 3**2000
    values = [Fraction(1, 2 * long), Fraction(0), Fraction(-5, 7 * long), Fraction(2, 3)]
    assert common_denominator(values) == ([7, 0, -10, 28 * long // 3], 14 * long)
