"""Problem files as `dp.write` stored them. Stored certificates are tested in certificates/."""

import pytest

import dpexact as dp
from tests.support.places import ROOT

STORED = ROOT / "tests" / "fixtures"
x, y = dp.variables("x y")


@pytest.mark.parametrize("suffix", ["dp", "lp", "mps"])
def test_a_linear_program_of_the_second_release(suffix):
    problem = dp.read(STORED / "version-2" / f"linear.{suffix}")
    rows = {"labour": x + y <= 4, "wood": x + 3 * y <= 6, "cap": x <= 3, "floor": y >= 0}
    assert problem == dp.Problem(3 * x + 2 * y + 1, {**rows, "least": x >= -1}, maximize=True)
    assert problem.constraint_names == (*rows, "least")


def test_a_nonconvex_problem_of_the_second_release():
    problem = dp.read(STORED / "version-2" / "either.dp")
    rows = {"low": y >= -1, "high": y <= 2, "near": abs(x) <= 5, "apart": (x <= 0) | (x >= 3)}
    assert problem == dp.Problem(abs(x - 1) - abs(y), rows)
    assert problem.constraint_names == tuple(rows)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_its_big_m_model_has_the_same_optimum(suffix):
    solution = dp.solve(dp.read(STORED / "version-2" / f"either.{suffix}"))
    assert (solution.value, solution["x"], solution["y"]) == (-1, 0, 2)
    assert len(solution.problem.integers) == 4


@pytest.mark.parametrize("suffix", ["dp", "json"])
def test_a_problem_with_integers_and_ranks(suffix):
    problem = dp.read(STORED / "version-3" / f"problem.{suffix}")
    assert problem.variables == ("n", "x", "z") and problem.integers == ("n", "z")
    assert {"whole", "cap"} <= set(problem.constraint_names)
    # The second smallest of x, n, z and x again, less the two largest of x, n and z.
    assert problem.value([3, -2, 1]) == -2 - 4 and problem.value([-1, 5, 0]) == 0 - 5
    points = [(3, 1, 1), (3, 2, 1), ("1/2", 0, 1), (0, 0, 2)]
    assert [problem.is_feasible(each) for each in points] == [True, False, False, False]
