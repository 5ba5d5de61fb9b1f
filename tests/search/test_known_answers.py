"""Every expected value here is published, or derived by hand in a comment."""

from fractions import Fraction

import pytest
from scipy.optimize import linprog

import dpexact as dp
from dpexact import gallery
from tests.bench import families, peers
from tests.support.places import EXAMPLE

LITERATURE = {
    "example-5.3": 0,
    "example-5.12": -3,
    "example-5.13": 1,
    "example-8.1": 0,
    "example-8.3": 1,
    "P2": 0,
    "P3": 0,
    "P4(8)": 0,
    "P4(100)": 0,
    "P5(10)": 0,
    "P11": Fraction(349, 3),
    "P13": 0,
    "P14(10)": 0,
    "Chebyshev-Rosenbrock(10)": 0,
    "Chebyshev-Rosenbrock(100)": 0,
    "Goffin": 0,
    "MXHILB": 0,
    "L1HILB": 0,
}

# Released solvers have got each of these wrong.
TRAPS = {
    "min 5 s.t. s + t = 1, s + 2t = 0, 0 <= s <= 1, 0 <= t <= 1": "infeasible",
    """max 9a - 2b - 2c s.t. 3a - 8d <= -67, -70 <= -5c <= -39, 67 <= -10a + 6c <= 86
       -2c + 9d <= 60, -91 <= a <= 50
       -62 <= b <= 104, -49 <= c <= 96, -53 <= d <= 100""": "1113/10",
    "min x1 - x3 s.t. x1 + x2 - x3 = -1, x1 >= 0, x2 >= 0, x3 >= 0": "unbounded",
    """min x + y/4 s.t. 0.8x >= 50, 0.4x + 0.3y >= 105, 0.5x + 2y >= 85
       x + y/4 <= 130, x >= 0, y >= 0""": "775/6",
    "min x1+x2+x3+x4+x5+x6 s.t. " + ", ".join(f"x{k} >= 1/6" for k in range(1, 7)): "1",
    """max -392.62555556x + 1260.73744444y
       s.t. x + 0.1y <= 10, x + 0.1y >= 10, x + y <= 10, x >= 0, y >= 0""": "-3926.2555556",
}


@pytest.mark.parametrize("name", LITERATURE)
def test_the_literature(name):
    example = gallery.get(name)
    assert dp.solve(example.problem).value == example.minimum == LITERATURE[name]
    assert dp.certify(example.problem, example.minimizer).is_global


@pytest.mark.parametrize("text", TRAPS)
def test_traps(text):
    solution, expected = dp.solve(dp.parse(text)), TRAPS[text]
    if expected.isalpha():
        assert solution.status == expected
    else:
        assert solution.value == Fraction(expected)


@pytest.mark.parametrize(
    "point, local, is_global, kinds",
    [
        ((1, 1), True, True, ["global_optimum"]),
        ((3, 3), True, False, ["local_optimum", "not_global"]),
        ((4, 1), False, False, ["not_local", "not_global"]),
    ],
)
def test_example_5_13(point, local, is_global, kinds):
    verdict = dp.certify(dp.read(EXAMPLE), point)
    assert (verdict.feasible, verdict.is_local, verdict.is_global) == (True, local, is_global)
    assert [claim.kind for claim in dp.check(verdict.certificate)] == kinds


def test_a_local_minimum_of_an_unbounded_function():
    problem = gallery.get("example-8.2").problem
    assert dp.solve(problem).status == "unbounded"
    verdict = dp.certify(problem, [1])
    assert (verdict.is_local, verdict.is_global) == (True, False)
    assert problem.value(verdict.better_point) < -1
    assert dp.certify(problem, [1], scope="local").is_global is None


def test_a_maximum_written_flat_is_bounded_by_lemmas():
    # Without |xi| <= max, this would take 2^60 cases.
    x = dp.variables("x", 60)
    problem = dp.Problem(60 * dp.maximum(*x, *(-each for each in x)) - sum(map(abs, x)))
    assert dp.solve(problem).value == 0


def test_maxima_on_one_kink_bound_each_other():
    # 3 max(0, 1 - 2x) + 3x - |3x - 1| is 2 up to 1/3, then 4 - 6x, and 1 from 1/2 on.
    x = dp.variables("x", 40)
    terms = [3 * dp.maximum(0, 1 - 2 * each) + 3 * each - abs(3 * each - 1) for each in x]
    assert dp.solve(dp.Problem(sum(terms))).value == 40


@pytest.mark.parametrize("size", [Fraction(10**400), Fraction(1, 10**400), Fraction(1, 10**30)])
def test_scales_that_floats_cannot_hold(size):
    x, y = dp.variables("x y")
    valleys = dp.minimum(abs(x - 1) + abs(y), abs(x + 1) + abs(y) - min(size, 1))
    assert dp.solve(dp.Problem(valleys)).point == (-1, 0)
    assert dp.solve(dp.Problem(size * abs(x - 3) + abs(y - size))).point == (3, size)
    assert dp.solve(dp.Problem(x, [size * x >= 1, x <= 2 / size], maximize=True)).value == 2 / size
    assert dp.solve(dp.Problem(x, [x >= size, x <= 0])).status == "infeasible"
    assert dp.solve(dp.Problem(abs(x) - (1 + size) * x)).status == "unbounded"
    verdict = dp.certify(dp.Problem(valleys), (1, 0))
    assert (verdict.is_local, verdict.is_global) == (True, False)


def test_many_terms_at_a_scale_that_floats_cannot_hold():
    # Each -|x - k| is lowest at the end of [0, 20] that is farther from k; x = 20 gives 155.
    x = dp.variable("x")
    problem = dp.Problem(-(10**400) * sum(abs(x - k) for k in range(10)), [x >= 0, x <= 20])
    assert dp.solve(problem).value == -155 * 10**400


def test_a_hilbert_system():
    x = dp.variables("x", 25)
    rows = [sum((v - j) / (i + j + 1) for j, v in enumerate(x)) for i in range(25)]
    assert dp.solve(dp.Problem(sum(map(abs, rows)))).point == tuple(range(25))


def test_problems_without_variables():
    assert dp.solve(dp.Problem(dp.maximum(1, 2))).value == 2
    assert dp.solve(dp.parse("min 1 s.t. 1 <= 0")).status == "infeasible"
    assert dp.certify(dp.Problem(3), []).is_global


@pytest.mark.parametrize("bounds", [None, (0, None), (-0.0625, 0.0625)])
def test_the_flat_family_against_other_solvers(bounds):
    A1, b1, A2, b2 = families.flat_data(9, 90, 30, seed=5, bits=10)
    value = dp.solve(dp.Problem.from_arrays(A1, b1, A2, b2, bounds=bounds)).value
    if bounds is None:
        assert value == peers.ppl_flat(A1, b1, A2, b2)
        return
    rows, box = [[*row, -1] for row in A1], [bounds] * 9 + [(None, None)]
    values = [linprog([*-a, 1], rows, b1, bounds=box).fun + b for a, b in zip(A2, b2, strict=True)]
    assert float(value) == pytest.approx(min(values))


@pytest.mark.parametrize(
    "build", [lambda: families.absolute(6, 16, 9, 4), lambda: families.network(4, [8, 8], 4)]
)
def test_larger_families_against_a_milp(build):
    problem = build()
    assert float(dp.solve(problem).value) == pytest.approx(peers.highs_milp(problem), abs=1e-5)
