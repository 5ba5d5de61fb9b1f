"""LPs that floats get wrong, through refinement and not the pivots that small LPs usually get."""

import random
from collections import Counter
from fractions import Fraction

import highspy
import pytest
import z3

import dpexact as dp
from dpexact.exact import lp
from dpexact.search.lp import refinement
from tests.bench import families
from tests.support import faulty_highs
from tests.support.z3_oracle import real

TINY = Fraction(1, 10**30)


def draw(rng, count, size, spread=4):
    return [[Fraction(rng.randint(-spread, spread)) for _ in range(size)] for _ in range(count)]


def mixture(rng, rows, least=0):
    shares = [rng.randint(least, 2) for _ in rows]
    return [families.dot(shares, column) for column in zip(*rows, strict=True)]


def through(rng, rows, blur):
    """Rows (a, relation, b) that all pass within `blur` of one point, on its feasible side."""
    point = [Fraction(rng.randint(-9, 9), 7) for _ in rows[0]]
    return [(row, ">=", families.dot(row, point) - blur * rng.randint(0, 3)) for row in rows]


def degenerate(rng, size):
    """Nearly every basis looks optimal: the sides and the costs differ only by 1e-30."""
    rows = draw(rng, 3 * size, size)
    costs = zip(mixture(rng, rows[:2]), mixture(rng, rows), strict=True)
    return [a + TINY * b for a, b in costs], through(rng, rows, TINY)


def rank_deficient(rng, size):
    base = draw(rng, size - 2, size)
    rows = [mixture(rng, base, -2) for _ in range(3 * size)]
    equal = through(rng, [*rows, *base[:2], mixture(rng, base[:2])], TINY)
    kept = [(a, "==", b) for a, _, b in equal[-3:]] if rng.random() < 0.5 else []
    return mixture(rng, rows), equal[:-3] + kept


def ill_conditioned(rng, size):
    shift = rng.choice([1, 100, 10**4])
    rows = [[Fraction(1, i + j + shift) for j in range(size)] for i in range(size + 3)]
    rows += [[-each for each in row] for row in rows]
    return mixture(rng, rows), through(rng, rows, Fraction(1, 10 ** rng.choice([3, 12, 30])))


def barely_infeasible(rng, size):
    """The last row is minus a sum of others, moved by 1e-30 one way or the other."""
    rows = through(rng, draw(rng, 2 * size, size), 0)
    *weights, side = mixture(rng, [[*a, b] for a, _, b in rows[:size]], 1)
    rows.append((weights, "<=", side + rng.choice([-TINY, -TINY, 0, TINY])))
    return mixture(rng, [a for a, _, _ in rows[:-1]]), rows


def barely_unbounded(rng, size):
    """No row blocks (1, ..., 1), along which the costs are level but for 1e-30."""
    rows = [[*row, -sum(row)] for row in draw(rng, 2 * size, size - 1)]
    costs = mixture(rng, rows)
    costs[0] += rng.choice([-TINY, -TINY, 0, TINY])
    return costs, through(rng, [*rows, [1] * size], 1)


def boxed(rng, size):
    """Bounds that repeat, fix a variable or cross by 1e-30, and columns of very unlike scales."""
    costs, rows = degenerate(rng, size)
    for column in rng.choices(range(size), k=size):
        unit = [rng.randint(1, 3) * (j == column) for j in range(size)]
        rows.append((unit, ">=", unit[column] * (-2 + TINY * rng.randint(0, 1))))
        rows.append(
            (unit, rng.choice(["<="] * 9 + ["=="]), unit[column] * rng.choice([2] * 9 + [-2]))
        )
    scales = [Fraction(10) ** rng.choice([0, 0, 20, -20]) for _ in costs]
    costs, *weights = ([*map(Fraction.__mul__, scales, a)] for a in [costs, *(r[0] for r in rows)])
    return costs, [(a, *row[1:]) for a, row in zip(weights, rows, strict=True)]


KINDS = {
    degenerate: {"optimal"},
    rank_deficient: {"optimal", "infeasible"},
    ill_conditioned: {"optimal"},
    barely_infeasible: {"optimal", "infeasible"},
    barely_unbounded: {"optimal", "unbounded"},
    boxed: {"optimal", "infeasible"},
}


def constraints(rows, x, number):
    for weights, relation, side in rows:
        left = families.dot(map(number, weights), x) - number(side)
        yield left >= 0 if relation == ">=" else left <= 0 if relation == "<=" else left == 0


def ours(costs, rows):
    x = dp.variables("x", len(costs))
    return dp.solve(dp.Problem(families.dot(costs, x), list(constraints(rows, x, Fraction))))


def assert_z3_agrees(costs, rows, solution):
    x = z3.RealVector("x", len(costs))
    objective = families.dot(map(real, costs), x)

    def possible(rows, *more):
        solver = z3.SolverFor("QF_LRA")
        solver.add(*constraints(rows, x, lambda each: real(Fraction(each))), *more)
        return {"sat": True, "unsat": False}[str(solver.check())]

    if solution.status == "optimal":
        assert possible(rows, objective == real(solution.value))
        assert not possible(rows, objective < real(solution.value))
    else:
        assert possible(rows) == (solution.status == "unbounded")
        cone = [(weights, relation, 0) for weights, relation, _ in rows]
        assert solution.status == "infeasible" or possible(cone, objective < 0)


@pytest.fixture
def work(monkeypatch):
    """Counts of exact pivots and of magnified LPs, with no pivots allowed for being cheap."""
    counts = Counter()
    for owner, name in ((lp.Simplex, "_pivot"), (refinement.CorrectionLP, "solve")):

        def counted(*given, name=name, genuine=getattr(owner, name), **named):  # noqa: B008
            counts[name] += 1
            return genuine(*given, **named)

        monkeypatch.setattr(owner, name, counted)
    monkeypatch.setattr(refinement, "cheap_pivots", lambda size: 0)
    monkeypatch.setattr(refinement, "_FEW", 0)
    return counts


@pytest.mark.parametrize("count", [12, pytest.param(150, marks=pytest.mark.sweep)])
@pytest.mark.parametrize("kind", KINDS)
def test_refinement_agrees_with_z3(kind, count, work):
    statuses = set()
    for seed in range(count):
        rng = random.Random(seed)
        costs, rows = kind(rng, rng.randint(4, 8))
        assert_z3_agrees(costs, rows, solution := ours(costs, rows))
        statuses.add(solution.status.value)
    assert statuses == KINDS[kind]
    assert work["solve"] >= count / 2 > work["_pivot"]


@pytest.mark.parametrize("highs", [faulty_highs.Nonsense, faulty_highs.SlightlyOff])
@pytest.mark.parametrize("kind", KINDS)
def test_refinement_when_highs_is_wrong(kind, highs, work, monkeypatch):
    monkeypatch.setattr(highspy, "Highs", highs)
    for seed in range(4):
        costs, rows = kind(random.Random(seed), 4)
        assert_z3_agrees(costs, rows, ours(costs, rows))
