"""`from_linprog`, against `linprog` on the same arguments."""

from collections import Counter
from fractions import Fraction as F

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linprog

import dpexact as dp

BOUNDS = [None, [], (None, None), (-1, 2), [(-1, 2)], [[-1], [2]], (np.nan, 1), (-np.inf, np.inf)]
BOUNDS += [[(0, 1), (None, 2), (-3, None)], np.array([[0, 1], [-np.inf, 2], [1, 1]]), "default"]


def test_linprog_finds_what_we_do():
    numbers, seen = np.random.default_rng(0), Counter()
    for trial in range(10 * len(BOUNDS)):
        c = numbers.integers(-3, 4, 3) / 2
        given = (
            {"bounds": bounds} if str(bounds := BOUNDS[trial % len(BOUNDS)]) != "default" else {}
        )
        for kind, rows in (("ub", trial % 4), ("eq", trial % 3 // 2)):
            if rows:
                A, b = numbers.integers(-3, 4, (rows, 3)), numbers.integers(-2, 5, rows)
                given[f"A_{kind}"] = [A, A.tolist(), sp.csr_array(A)][numbers.integers(3)]
                given[f"b_{kind}"] = [b, b[:, None], b.squeeze()][numbers.integers(3)]
        theirs = linprog(c, **given, options={"presolve": False})
        problem = dp.from_linprog([c, c[None], c[:, None]][trial % 3], **given)
        s = dp.solve(problem)
        assert s.status == {0: "optimal", 2: "infeasible", 3: "unbounded"}[theirs.status]
        assert dp.audit(problem, theirs, solution=s).finding == "optimal"
        seen[s.status] += 1
        point = numbers.normal(size=3)
        assert float(problem.value(point)) == pytest.approx(c @ point)
        if "A_ub" in given:
            ours = [
                dp.Problem(each.expression, variables=problem.variables).value(point)
                for each in problem.constraints[: trial % 4]
            ]
            misses = given["A_ub"] @ point - np.ravel(given["b_ub"])
            assert np.array(ours, float) == pytest.approx(misses)
    assert min(seen.values()) >= 5 and len(seen) == 3


def test_variables_are_0_or_more_by_default():
    problem = dp.from_linprog([0.1, 2], [[-1, -1]], [-3], floats="decimal")
    assert problem == dp.parse("min x1/10 + 2 x2\nst\n-x1 - x2 <= -3\nx1 >= 0\nx2 >= 0")
    assert dp.solve(problem).value == F(3, 10)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([[]], "c must have at least one entry"),
        ([np.eye(2)], "c must have the shape of a vector"),
        ([[1, np.nan]], r"c\[1\]: NaN"),
        ([[1, 2], [[1]], [1]], r"A_ub\[0\] has 1 columns, but c has 2"),
        ([[1, 2], [[1, 1]]], "A_ub and b_ub go together"),
        ([[1, 2, 3], None, None, None, None, [(0, 1)] * 2], "2 pairs for 3 variables"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(dp.InputError, match=message):
        dp.from_linprog(*arguments)
