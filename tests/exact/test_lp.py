"""Each outcome is verified from its own witness, by the definitions of duality."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dpexact.exact.linear import Factor, Row, Singular
from dpexact.exact.lp import minimize
from tests.support.properties import reaching

SMALL = st.sampled_from([0, 0, 1, -1, 2, -2, 3])


def dense(row, size):
    weights = dict(zip(row.columns, row.weights, strict=True))
    return [weights.get(column, 0) for column in range(size)]


def verified(objective, rows, size, start=()):
    result = minimize(objective, rows, size, start)
    point, y = result.point.fractions(), result.multipliers
    sums = [sum(y[k] * dense(row, size)[c] for k, row in enumerate(rows)) for c in range(size)]
    constant = sum(y[k] * row.constant for k, row in enumerate(rows))
    assert all(y[k] >= 0 or row.equality for k, row in enumerate(rows))
    if result.status == "infeasible":
        assert not any(sums) and constant < 0
        return result
    slacks = [row.dot(point) + row.constant for row in rows]
    assert all(s == 0 if row.equality else s >= 0 for s, row in zip(slacks, rows, strict=True))
    if result.status == "optimal":
        assert sums == dense(objective, size)
        assert result.value == objective.dot(point) + objective.constant
        assert result.value == objective.constant - constant
    else:
        rates = [row.dot(result.ray.fractions()) for row in rows]
        assert all(r == 0 if row.equality else r >= 0 for r, row in zip(rates, rows, strict=True))
        assert objective.dot(result.ray.fractions()) < 0
    return result


@reaching("optimal", "infeasible", "unbounded", examples=500, at_least=40)
def test_degenerate_systems_from_any_start(data):
    size = data.draw(st.integers(0, 4))
    weights = st.lists(SMALL, min_size=size, max_size=size)
    row = st.builds(Row.of, weights, SMALL, st.sampled_from([False] * 5 + [True]))
    rows = [each for each, _ in data.draw(st.lists(row, max_size=9))]
    rows += rows[: data.draw(st.integers(0, 2))]
    start = data.draw(st.lists(st.integers(0, len(rows) - 1))) if rows else []
    return verified(data.draw(row)[0], rows, size, start).status


def test_beales_cycling_example():
    F = Fraction
    table = [([F(-1, 4), 8, 1, -9], 0), ([F(-1, 2), 12, F(1, 2), -3], 0), ([0, 0, -1, 0], 1)]
    table += [([int(i == j) for j in range(4)], 0) for i in range(4)]
    objective, scale = Row.of([F(-3, 4), 20, F(-1, 2), 6], 0)
    result = verified(objective, [Row.of(*each)[0] for each in table], 4, start=range(3, 7))
    assert result.value / scale == F(-5, 4)


def test_an_optimal_basis_needs_no_pivot():
    rows = [Row.of(*each)[0] for each in [([1, 0], 0), ([0, 1], 0), ([1, 2], -4), ([3, 1], -3)]]
    result = minimize(Row.of([1, 1], 0)[0], rows, 2, start=[2, 3], tick=pytest.fail)
    assert result.point.fractions() == (Fraction(2, 5), Fraction(9, 5))


@given(st.randoms(use_true_random=True), st.integers(13, 30), st.integers(1, 8))
def test_sparse_elimination_solves_on_both_sides(rng, size, density):
    rows = []
    for position in range(size):
        weights = [0] * size
        for column in [position, *rng.sample(range(size), density)]:
            weights[column] = rng.choice([1, -1, 2, -3])
        rows.append(Row.of(weights, 0)[0])
    sides, factor = [rng.randint(-5, 5) for _ in rows], Factor(rows, size)
    try:
        point = factor.solve(sides).fractions()
    except Singular:
        kept, missing = factor.independent()
        assert len(kept) + len(missing) == size and missing
        return
    assert [row.dot(point) for row in rows] == sides
    shares = factor.express(Row.of(sides, 0)[0]).fractions()
    columns = zip(*(dense(row, size) for row in rows), strict=True)
    assert [sum(map(Fraction.__mul__, shares, column)) for column in columns] == sides
