"""`from_milp` and `from_linprog(integrality=)`, against SciPy on the same arguments."""

from fractions import Fraction as F

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint

import dpexact as dp


def test_the_defaults_and_the_codes():
    assert dp.from_milp([1, 2]) == dp.parse("min x1 + 2 x2\nst\nx1 >= 0\nx2 >= 0")
    expected = [[2, 2.5, 3], [2, 3], [0, 2, 2.5, 3], [0, 2, 3]]
    for code, values in enumerate(expected):
        problems = (
            dp.from_milp(1, code, (2, 3)),
            dp.from_linprog([1], bounds=(2, 3), integrality=code),
        )
        for problem in problems:
            assert [k / 2 for k in range(-2, 9) if problem.is_feasible([k / 2])] == values
    assert dp.from_milp([1, 1, 1], [True, False, 3.0]).integers == ("x1", "x3")
    assert dp.from_linprog([1, 1], integrality=1).integers == ("x1", "x2")


ROWS = [[1, 2], [3, 4], [5, 6]], [-np.inf, 7, 8], [9, 7, 10]


@pytest.mark.parametrize(
    "constraints",
    [
        ROWS,
        list(ROWS),
        [ROWS],
        LinearConstraint(*ROWS),
        (sp.coo_matrix(ROWS[0]), *ROWS[1:]),
        list(zip(*ROWS, strict=True)),
        list(map(list, zip(*ROWS, strict=True))),
        [LinearConstraint(*each) for each in zip(*ROWS, strict=True)],
        [LinearConstraint(sp.csr_array([[1, 2]]), ub=9), (ROWS[0][1:], [7, 8], [7, 10], False)],
    ],
    ids=lambda _: "",
)
def test_each_way_to_give_the_rows(constraints):
    rows = "x1 + 2 x2 <= 9\n3 x1 + 4 x2 == 7\n5 x1 + 6 x2 >= 8\n5 x1 + 6 x2 <= 10"
    assert dp.from_milp([1, 1], None, Bounds(), constraints) == dp.parse(f"min x1 + x2\nst\n{rows}")


def test_a_tuple_of_bounds_is_the_lower_and_the_upper():
    expected = dp.parse("min x1 + x2\nst\nx1 >= 0\nx1 <= 2\nx2 >= 1\nx2 <= 3")
    assert dp.from_milp([1, 1], bounds=[(0, 1), (2, 3)]) == expected
    assert dp.from_milp([1, 1], bounds=Bounds([0, 1], [2, 3]), options={"disp": True}) == expected


def test_numbers_stay_exact():
    problem = dp.from_milp([0.1], None, (F(1, 3), np.inf), ([0.3], 0, 0.1), floats="decimal")
    assert dp.solve(problem).value == F(1, 30)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"integrality": [0, 4]}, "integrality must hold 0, 1, 2 or 3, not 4"),
        ({"integrality": 0.5}, "integrality must hold"),
        ({"integrality": "1"}, "integrality must hold"),
        ({"integrality": [1, 1, 1]}, "integrality has 3 entries, not 2"),
        ({"bounds": 5}, r"bounds: expected the limits \(lb, ub\)"),
        ({"bounds": (0, [1, 2, 3])}, "bounds: mismatched shapes: ub has 3 entries, not 2"),
        ({"bounds": (np.nan, 1)}, r"bounds\[0\]: NaN"),
        ({"constraints": ([1, 2, 3], 0, 1)}, r"constraints: .*A is \(1, 3\), but c has 2"),
        ({"constraints": [([1, 2], 0, 1), ([1, 2], [0, 0])]}, r"constraints\[1\]: .*lb has 2"),
        ({"constraints": ([1, 2], np.inf, np.inf)}, "infinity"),
        ({"constraints": ([1, np.nan], 0, 1)}, "NaN"),
        ({"constraints": {"type": "eq"}}, "expected a LinearConstraint"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(dp.InputError, match=message):
        dp.from_milp([1, 2], **arguments)
