import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import dpexact as dp
from dpexact import strategies
from tests.bench import families


@given(strategies.problems(), st.data())
def test_values_and_subgradients(problem, data):
    point = data.draw(strategies.kink_points(problem))
    other = data.draw(strategies.points(len(point)))
    x, y, functions = np.array(point, float), np.array(other, float), dp.to_numpy(problem)
    expected = pytest.approx(
        float(problem.value(point)) * (-1 if problem.maximize else 1), abs=1e-9
    )
    assert functions.f(x) == expected and functions.f1(x) - functions.f2(x) == expected
    for f, g in ((functions.f1, functions.subgradient1), (functions.f2, functions.subgradient2)):
        assert f(y) >= f(x) + g(x) @ (y - x) - 1e-9
    sides = [(each["type"], each["fun"](x)) for each in functions.constraints]
    holds = all(abs(side) < 1e-9 if kind == "eq" else side > -1e-9 for kind, side in sides)
    assert holds == problem.is_feasible(point)


def test_a_network_too_large_to_flatten():
    functions = dp.to_numpy(families.network(5, [20, 20], seed=0))
    x = np.random.default_rng(0).uniform(-1, 1, 5)
    gradient = functions.subgradient(x)
    assert gradient == pytest.approx(optimize.approx_fprime(x, functions.f), abs=1e-5)
    assert gradient == pytest.approx(functions.subgradient1(x) - functions.subgradient2(x))
    assert functions.bounds == [(-1, 1)] * 5


def test_scipy_takes_the_constraints():
    problem = dp.parse("max x + 2y s.t. x + y = 1, -2x <= 1")
    functions = dp.to_numpy(problem)
    result = optimize.minimize(
        functions.f, [0, 0], jac=functions.subgradient, constraints=functions.constraints
    )
    assert dp.audit(problem, result).finding == "optimal"
    assert functions.bounds == [(-0.5, np.inf), (-np.inf, np.inf)]


def test_labels_and_masks_are_heeded():
    f = dp.to_numpy(dp.parse("min x + 10y")).f
    assert f(pandas.Series({"y": 1.0, "x": 2.0})) == f({"y": 1, "x": 2}) == 12
    with pytest.raises(dp.InputError, match="mask"):
        f(np.ma.array([1.0, 2.0], mask=[False, True]))


def test_many_sparse_constraints_are_not_each_a_copy_of_the_problem(monkeypatch):
    import scipy.sparse

    from dpexact.oracle import callables

    rows, ones = -scipy.sparse.identity(500, format="csr"), np.ones(500)
    functions = dp.to_numpy(dp.Problem.from_arrays([ones], [0], A_ub=2 * rows, b_ub=-ones))
    monkeypatch.setattr(callables, "System", None)
    last = functions.constraints[-1]  # 2 x500 - 1 >= 0
    assert last["fun"](3 * ones) == 5 and last["jac"](ones).tolist() == [0] * 499 + [2]
