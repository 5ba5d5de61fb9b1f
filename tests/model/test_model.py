import copy
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, sparse

import dpexact as dp
from dpexact.model.problem import graph_of
from tests.support.places import python

x, y = dp.variables("x y")


@given(st.lists(st.fractions(-9, 9, max_denominator=5), min_size=2, max_size=2))
def test_an_expression_means_what_python_computes(point):
    def formula(a, b, largest, smallest):
        shared = abs(a - 2 * b) / 3
        return 1 - smallest(shared, -b, 2) * Fraction(5, 2) + largest([shared - a, +b]) - (4 - a)

    problem = dp.Problem(formula(x, y, dp.maximum, dp.minimum))
    assert problem.value(point) == formula(*point, max, min)


@pytest.mark.parametrize(
    "build, cause",
    [
        (lambda: x * y, "product of variables"),
        (lambda: 1 / x, "division by a variable"),
        (lambda: x / 0, "division by zero"),
        (lambda: x**2, "power"),
        (lambda: x < 1, "strict inequality"),
        (lambda: max(x, y), "dp.maximum"),
        (lambda: x != 1, "!="),
        (lambda: 0 <= x <= 1, "two constraints"),
        (lambda: x + math.nan, "NaN"),
        (lambda: x <= math.inf, "infinity"),
        (lambda: x * 1j, "complex"),
        (lambda: x + "y", "not a number"),
        (lambda: x + None, "NoneType"),
        (lambda: abs(x) + dp.variables("z"), "dp.variable"),
        (lambda: dp.maximum([]), "at least one"),
        (lambda: dp.variables("x x"), "twice"),
        (lambda: dp.variables("x y", 2), "one name"),
        (lambda: dp.Problem(x <= 1), "not a constraint"),
        (lambda: dp.Problem(x, [x >= 0, True]), "constraint 2"),
        (lambda: dp.Problem(x, maximize="no"), "True or False"),
        (lambda: dp.Problem(x + y, variables=[x]), "unknown name 'y'"),
        (lambda: dp.Problem("x"), "dp.parse"),
        (lambda: dp.solve(x), "expected a Problem"),
        (lambda: dp.certify(dp.Problem(x + y), [1]), "wrong length"),
        (lambda: dp.certify(dp.Problem(x + y), {1, 2}), "no order"),
        (lambda: dp.certify(dp.Problem(x + y), {"x": 1}), "missing a value for y"),
        (lambda: dp.certify(dp.Problem(x), {"x": 1, "z": 2}), "unknown variable 'z'"),
        (lambda: dp.certify(dp.Problem(x + y), [1, math.nan]), "value of y: NaN"),
        (lambda: dp.certify(dp.Problem(x), [1], scope="near"), "scope"),
        (lambda: dp.certify(dp.Problem(x), np.ma.array([1], mask=[1])), "Masked"),
        (lambda: dp.certify(dp.Problem(x + y), "1,2"), "list or a mapping"),
        (lambda: dp.Problem.from_arrays([[1, 1]], [0], bounds=(np.zeros(2), np.ones(2))), "zip"),
        (lambda: dp.piecewise(x, [(0, 0)]), "two breakpoints"),
        (lambda: dp.piecewise(x, [(0, 0), (1, 1), (1, 2)]), "breakpoint 3"),
        (lambda: dp.Problem.from_arrays([[1, 2]], [1, 2]), "A1 has 1 rows, but b1 has 2"),
        (lambda: dp.Problem.from_arrays([[1, 2]], [1], [[1]], [0]), r"A2\[0\] has 1 columns"),
        (lambda: dp.Problem.from_arrays([1, 2], [1, 2]), "shape"),
        (lambda: dp.Problem.from_arrays([[1, math.nan]], [1]), r"A1\[0\]\[1\]: NaN"),
        (lambda: dp.Problem.from_arrays([[1]], [1], A_ub=[[1]]), "b_ub"),
        (lambda: dp.Problem.from_arrays([[1]], [1], bounds=[(math.inf, None)]), "infinity"),
        (lambda: dp.Problem.from_arrays([[1]], [1], bounds=[(0, 1)] * 3), "3 pairs"),
    ],
)
def test_bad_input_names_its_cause(build, cause):
    with pytest.raises(dp.InputError, match=cause):
        build()


@pytest.mark.parametrize(
    "half",
    [0.5, "1/2", Decimal("0.5"), np.float32(0.5), np.array(0.5), flint.fmpq(1, 2), sympy.S.Half],
)
def test_numbers_of_every_kind(half):
    assert dp.Problem(x * half + half).value([half]) == Fraction(3, 4)


def test_numpy_integers_do_not_overflow():
    big = np.int64(2**62)
    assert dp.Problem(big * (big * x)).value(np.array([big])) == 2**186


def test_floats_are_binary_unless_asked():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dpexact.model.expressions.float_warning._is_given", True)
        objective = 0.1 * x + y / 0.2 - np.float32(0.3)
    assert dp.Problem(objective, floats="decimal").value([1, 1]) == Fraction(48, 10)
    assert dp.Problem(objective).value([1, 0]) == Fraction(0.1) - Fraction(float(np.float32(0.3)))
    assert dp.Problem.from_arrays([[0.1]], [0]).value([1]) == Fraction(0.1)
    assert dp.Problem.from_arrays([[0.1]], [0], floats="decimal").value([10]) == 1
    assert dp.certify(dp.parse("min |x - 0.1|"), [0.1], floats="decimal").is_global


def test_a_typed_float_warns_once_and_names_both_remedies():
    script = "import dpexact as dp\nx = dp.variable('x')\n0.5*x + x*(1/3)\n0.1*x\n0.7*x"
    warning = python("-W", "always", "-c", script).stderr
    assert warning.count("FloatWarning") == 1 and "<string>:4" in warning
    assert 'Fraction("0.1")' in warning and 'floats="decimal"' in warning


def test_order_and_forms_of_a_point():
    problem = dp.Problem(sum(k * v for k, v in enumerate(dp.variables("x10 x2 b"), 1)))
    assert problem.variables == ("b", "x2", "x10")
    by_name = {"x10": 1, dp.variable("x2"): 0, "b": 0}
    for point in (by_name, (0, 0, 1), np.array([[0], [0], [1]]), iter("001")):
        assert problem.value(point) == 1


def test_numpy_arrays_of_expressions():
    v = np.array(dp.variables("x", 2))
    problem = dp.Problem(
        dp.maximum(np.array([[1, 2], [3, -4]]) @ v - v[0]), np.array([1, 2]) >= v[1]
    )
    assert problem == dp.parse("min max(2x2, 2x1 - 4x2) s.t. x2 <= 1, x2 <= 2")
    assert isinstance(np.float64(1) <= x, dp.Constraint)


def test_from_arrays_uses_the_papers_signs():
    expected = dp.parse("min max(x1 - 3, 2x2) - max(-x1 + 1) s.t. x1 + x2 <= 4, x1 = 5, x2 >= 0")
    data = (
        [[1, 0], [0, 2]],
        [3, 0],
        [[-1, 0]],
        [-1],
        sparse.csr_matrix([[1, 1]]),
        [4],
        [[1, 0]],
        [5],
    )
    for bounds in ([(None, np.inf), (0, None)], optimize.Bounds([-np.inf, 0], np.inf)):
        assert dp.Problem.from_arrays(*data, bounds=bounds) == expected


def test_a_cost_curve_passes_through_its_breakpoints_and_goes_on():
    problem = dp.Problem(dp.piecewise(x, [(0, 0), (2, 6), (4, 8), (5, 9), (6, 14)]))
    assert [problem.value(k) for k in range(-1, 8)] == [-3, 0, 3, 6, 7, 8, 9, 14, 19]


def test_shared_and_equal_parts_are_one_node():
    doubled = abs(x - y)
    for _ in range(200):
        doubled = dp.maximum(doubled + doubled, doubled - 1)
    problem = dp.Problem(doubled + abs(y - x))
    assert len(graph_of(problem).nodes) == 2 + 3 + 3 * 200 + 1
    assert problem.value([1, 0]) == 2**200 + 1 and dp.parse(str(problem)) == problem


def long_sum():
    return sum(abs(x - k) for k in range(25_000)) + sum(dp.variables("v", 25_000))


def deep_chain():
    chain = x
    for level in range(500):
        chain = dp.minimum(abs(chain - level), y + level) if level % 2 else abs(chain) - 1
    return chain


@pytest.mark.parametrize("build", [long_sum, deep_chain])
def test_large_models_need_no_recursion(build, tmp_path):
    expression = pickle.loads(pickle.dumps(build()))
    problem = dp.Problem(expression)
    assert len(repr(expression)) > 5000
    assert pickle.loads(pickle.dumps(problem)) == problem == copy.deepcopy(problem)
    for name in ("p.dp", "p.json"):
        dp.write(problem, tmp_path / name)
        assert dp.read(tmp_path / name) == problem


def test_latex_is_typeset_and_escapes_names():
    odd = dp.variable("a_$}\\")
    latex = dp.Problem(abs(dp.variable("x2")) / 2, [odd <= 1])._repr_latex_()
    assert r"\frac{1}{2}\,\left|x_{2}\right|" in latex
    assert r"\text{a}\_\$\}\backslash  \le 1" in latex
    assert r"\tfrac{1}{3}" in dp.solve(dp.parse("min |3x - 1|"))._repr_latex_()
