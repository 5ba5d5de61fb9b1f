"""Points go in by name and by array, and values come out the same way."""

import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import dpexact as dp

w, W, b = dp.vector("w", 3), dp.matrix("W", 2, 2), dp.variable("b")
TARGET = np.array([[4, 5], [6, 7]])
PROBLEM = dp.Problem(abs(3 * w - [1, 6, 9]).sum() + abs(W - TARGET).sum() + abs(b + 1))
THIRD = Fraction(1, 3)
SOLUTION = dp.solve(PROBLEM)


@pytest.mark.parametrize(
    "point",
    [
        {w: [THIRD, 2, 3], W: TARGET, b: -1},
        {"b": -1, "W": pd.DataFrame(TARGET), "w": (THIRD, 2, 3)},
        {w: [[THIRD, 2, 3]], W.T: TARGET.T, b: np.array([-1.0])},
        {w[0]: THIRD, w[1:]: [2, 3], W[0]: [4, 5], "W[1,0]": 6, (W[1, 1], b): (7, -1)},
        {w: pd.Series({"w[2]": 3, "w[0]": THIRD, "w[1]": 2}), W: TARGET, b: -1},
    ],
)
def test_a_point_is_given_by_arrays(point):
    assert dp.certify(PROBLEM, point).point == (4, 5, 6, 7, -1, THIRD, 2, 3)
    assert dp.audit(PROBLEM, point).finding == "optimal"


def test_one_number_fills_an_array():
    assert PROBLEM.value({w: 0, W: 4, b: 0}) == 16 + 6 + 1


@pytest.mark.parametrize(
    "point, cause",
    [
        ({w: [1, 2], W: 0, b: 0}, r"shape \(2,\), not \(3,\)"),
        ({w: 0, "W": [1, 2, 3, 4], b: 0}, r"W has the shape \(4,\), not \(2, 2\)"),
        ({w: 0, W: 0, b: [1, 2]}, "b has the shape"),
        ({w: 0, W: 0}, "missing a value for b"),
        ({w: 0, w[1]: 1, W: 0, b: 0}, r"'w\[1\]' is given twice"),
        ({2 * w: 0, W: 0, b: 0}, "not to the expression"),
        ({w: 0, W: 0, b: 0, dp.vector("v", 2): 0}, r"unknown variable 'v\[0\]'"),
        ({w: 0, W: 0, b: 0, "w[3]": 0}, r"unknown variable 'w\[3\]'"),
        ({w: np.ma.array([1, 2, 3], mask=[0, 0, 1]), W: 0, b: 0}, "masked"),
        ({w: [0, np.nan, 0], W: 0, b: 0}, r"w\[1\]: NaN"),
    ],
)
def test_a_point_that_does_not_fit(point, cause):
    with pytest.raises(dp.InputError, match=cause):
        PROBLEM.value(point)


def test_values_come_out_exactly_in_the_shape_that_was_asked():
    s = SOLUTION
    assert s[w].tolist() == s["w"].tolist() == [THIRD, 2, 3]
    assert s[W.T].tolist() == s["W"].T.tolist() == [[4, 6], [5, 7]]
    assert (s[b], s["b"], s["w[0]"], s[abs(b) + w.max()]) == (-1, -1, THIRD, 4)
    assert s[TARGET @ w[:2]].tolist() == [Fraction(34, 3), 16] and s[b, "w[1]"].tolist() == [-1, 2]
    assert type(s[w]) is np.ndarray and {type(each) for each in [*s[w], s[b]]} == {Fraction}
    assert pickle.loads(pickle.dumps(s)) == s


def test_an_expression_is_evaluated_with_the_problems_floats():
    cost = np.array([0.1, 0.2, 0.3]) @ w
    s = dp.solve(dp.Problem(cost, w >= 1, floats="decimal"))
    assert s[cost] == s.value == pickle.loads(pickle.dumps(s))[cost] == Fraction(3, 5)


def test_an_element_that_the_problem_never_mentions_is_zero():
    problem = dp.Problem(abs(W[0, 1] - 1) + abs(W[1, 0] - 2))
    s = dp.solve(problem)
    assert s[W].tolist() == s["W"].tolist() == [[0, 1], [2, 0]]
    assert problem.value({W: TARGET}) == problem.value({"W": TARGET}) == 4 + 4


def test_asking_for_what_is_not_there():
    for key, cause in [("z", "unknown variable 'z'"), (dp.vector("v", 1), "v"), (0, r"\.point")]:
        with pytest.raises(dp.InputError, match=cause):
            SOLUTION[key]
    with pytest.raises(dp.InputError, match="its status is infeasible"):
        dp.solve(dp.Problem(b, [b <= 0, b >= 1]))[b]
    with pytest.raises(dp.InputError, match="too few elements"):
        dp.solve(dp.Problem(abs(dp.variable("v[99999999999]"))))["v"]


def test_labels_out_of_order_are_not_read_by_position_where_an_element_is_unused():
    v = dp.vector("v", 3)
    problem = dp.Problem(v[0] + 10 * v[1])
    values = pd.Series([1, 2, 3], index=["v[0]", "v[1]", "v[2]"])
    assert problem.value({"v": values}) == 21
    with pytest.raises(dp.InputError, match="labels out of order"):
        problem.value({"v": values[::-1]})
