"""Numbers and containers of every kind are read exactly, or refused by name."""

import math
import random
import struct
import tracemalloc
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from scipy import sparse

import dpexact as dp
from dpexact.errors import InputWarning
from dpexact.model.input.points import as_point
from dpexact.rationals import rational

x, y = dp.variables("x y")
from_arrays = dp.Problem.from_arrays
TENTH = Fraction(1, 10)
BIG = 2**53 + 1


def constant(expression):
    return dp.Problem(expression).value([])


@pytest.mark.parametrize(
    "point",
    [
        pd.DataFrame([[5, 7]]),
        pd.DataFrame([5, 7]),
        pd.DataFrame({"y": [7], "x": [5]}),
        pd.DataFrame({"y": [7], "x": [5]}, index=["run"]),
        pd.DataFrame({"value": [7, 5]}, index=["y", "x"]),
        pd.Series([5, 7]),
        pd.Series({"y": 7, "x": 5}),
        pd.Series([7, 5], index=pd.Index([y, x], dtype=object)),
        pd.Series([7, 5], index=sympy.symbols("y x")),
        pd.Series([5, 7], dtype="Int64"),
        pd.Series([5, 7], dtype="category"),
        pd.Series([5, 7], dtype="Sparse[int]"),
        pd.Index([5, 7]),
        pd.array([5, 7]),
        np.ma.array([5, 7], mask=[0, 0]),
        np.array([[[5], [7]]]),
        sparse.csr_array([[5, 7]]),
        sparse.dok_matrix([[5], [7]]),
        sparse.coo_array(np.array([5, 7])),
        sympy.Matrix([5, 7]),
        sympy.Array([5, 7]),
    ],
    ids=lambda point: type(point).__name__,
)
def test_a_point_is_read_by_value_or_by_label(point):
    assert dp.certify(dp.Problem(abs(x - 5) + abs(y - 7)), point).point == (5, 7)


def test_either_label_of_a_single_cell_may_be_the_name():
    cell = pd.DataFrame({"value": [3]}, index=["x"])
    assert as_point(["x"], cell) == as_point(["x"], cell.T) == (3,)


def test_positions_out_of_order_give_a_warning():
    with pytest.warns(InputWarning, match="out of order"):
        assert as_point("xy", pd.Series([7, 5]).sort_values()) == (5, 7)


def test_a_frame_gives_its_values_and_not_its_labels():
    frame = pd.DataFrame([[5, 7]])
    assert (constant(dp.maximum(frame)), constant(dp.minimum(frame))) == (7, 5)
    curve = dp.piecewise(x, pd.DataFrame({"ab": [0, 2], "cd": [1, 7]}))
    assert dp.Problem(curve).value([1]) == 4


def test_an_integer_column_beside_floats_is_not_rounded():
    frame = pd.DataFrame({"x": [BIG], "y": [0.5]})
    assert as_point(["x", "y"], frame) == (BIG, Fraction(1, 2))
    assert from_arrays(frame, [0]).value([1, 0]) == BIG
    assert from_arrays([np.array([BIG]), np.array([0.5])], [0, 0]).value([1]) == BIG
    assert from_arrays([[BIG, 0.5]], [0]).value([1, 0]) == BIG
    assert constant(dp.maximum(frame)) == BIG
    assert dp.Problem(dp.maximum(x * frame)).value([1]) == BIG
    bounded = from_arrays([[1]], [0], bounds=pd.DataFrame({"low": [BIG], "high": [np.inf]}))
    assert not bounded.is_feasible([BIG - 1]) and bounded.is_feasible([BIG])


@pytest.mark.parametrize("dtype", ["float16", "float32", "float64", "longdouble", ">f4"])
@pytest.mark.parametrize("floats", ["exact", "decimal"])
def test_every_width_on_every_route(dtype, floats):
    column = np.array([["0.1"]]).astype(dtype)
    tenth = column[0, 0]
    expected = TENTH if floats == "decimal" else Fraction(*tenth.as_integer_ratio())
    containers = [column, [[tenth]], [column[0]], np.ma.array(column)]
    if dtype != ">f4":
        containers.append(pd.DataFrame(column))
    if dtype not in (">f4", "float16"):
        containers.append(sparse.csc_array(column))
    for each in containers:
        assert from_arrays(each, [0], floats=floats).value([1]) == expected
        assert from_arrays([[0]], each, floats=floats).value([1]) == -expected
    for point in (column, [tenth], {"x": tenth}, pd.Series(column[0]), column.reshape(())):
        assert as_point(["x"], point, floats) == (expected,)
    box = from_arrays([[1]], [0], bounds=np.hstack([column, column]), floats=floats)
    assert box.is_feasible([expected])


def test_a_float32_column_keeps_its_decimal_beside_others():
    frame = pd.DataFrame({"x": np.float32([0.1]), "y": [0.1], "z": pd.array([0.1], "Float32")})
    assert as_point("xyz", frame, "decimal") == (TENTH,) * 3


def test_print_options_do_not_change_a_decimal():
    with np.printoptions(legacy="1.13"):
        assert rational(np.float64(1.0000000000000002), "decimal") == Fraction("1.0000000000000002")
        assert rational(np.float32(1.0000001), "decimal") == Fraction("1.0000001")


@pytest.mark.parametrize("kind", [sympy.Float, mpmath.mpf])
def test_multiprecision_floats_at_53_bits_are_read_as_pythons_are(kind):
    draw = random.Random(1)
    values = [0.0, 0.1, -1.0000000000000002, 1e23, 5e22, *(2.0**k for k in range(-70, 90))]
    values += struct.unpack("300d", draw.randbytes(2400))
    for value in (each for each in values if each == 0 or 1e-300 < abs(each) < math.inf):
        assert rational(kind(value)) == Fraction(value)
        assert rational(kind(value), "decimal") == Fraction(repr(value))


def test_a_long_sympy_float_keeps_its_digits():
    text = "0.1234567890123456789012345678"
    assert rational(sympy.Float(text, 40), "decimal") == Fraction(text)
    assert 0 < abs(rational(sympy.Float(text, 40)) - Fraction(text)) < Fraction(1, 10**40)
    problem = dp.Problem(x, [x >= sympy.Float(1.0000000000000002), x <= 1], floats="decimal")
    assert dp.solve(problem).status == "infeasible"


def test_floats_of_every_size_in_a_matrix_are_exact():
    row = [5e-324, -1.7e308, 0.0, -0.0, 3.0, 2.0**60, -0.1]
    problem = from_arrays(np.array([row]), [0.3])
    assert problem == from_arrays([list(map(Fraction, row))], [Fraction(0.3)])


MASKED = np.ma.array([1.0, 2.0], mask=[0, 1])


@pytest.mark.parametrize(
    "build, cause",
    [
        (lambda: x <= MASKED, r"\[1\] is masked"),
        (lambda: MASKED * x, "masked"),
        (lambda: MASKED - x, "masked"),
        (lambda: x + np.ma.masked, "masked"),
        (lambda: x * np.ma.array(3, mask=True), "masked"),
        (lambda: dp.maximum(MASKED), "masked"),
        (lambda: from_arrays([MASKED], [0]), r"A1\[0\]\[1\] is masked"),
        (lambda: from_arrays([[1], [1]], MASKED), r"b1\[1\] is masked"),
        (lambda: from_arrays([[1]], [0], bounds=MASKED), r"bounds\[1\] is masked"),
        (lambda: from_arrays([[1]], [0], bounds=[(0, pd.NA)]), r"bounds\[0\].*NA"),
        (lambda: from_arrays(pd.DataFrame({"a": pd.array([None], "Int64")}), [0]), r"A1\[0\]\[0\]"),
        (lambda: from_arrays(np.array([[1]], "datetime64[ns]"), [0]), "datetime64"),
        (lambda: from_arrays(sparse.csr_array([[1j]]), [0]), "complex"),
        (lambda: from_arrays(sparse.csr_array([[0, 0], [0, np.inf]]), [0, 0]), r"A1\[1\]\[1\]"),
        (lambda: from_arrays([[1, 2], [3]], [0, 0]), r"A1\[1\] has 1 columns"),
        (lambda: from_arrays([{1, 2}], [0]), "no order"),
        (lambda: from_arrays([[1]], [np.inf]), r"b1\[0\]: infinity"),
        (lambda: from_arrays([[1]], [0], A_ub=[[1]], b_ub=[-np.inf]), r"b_ub\[0\]: infinity"),
        (lambda: from_arrays([[1]], [0], A_eq=[[1]], b_eq=[np.inf]), r"b_eq\[0\]: infinity"),
        (lambda: x + np.timedelta64(5, "ns"), "timedelta64"),
        (lambda: x + mpmath.mpf("inf"), "infinity"),
        (lambda: x + mpmath.mpf("nan"), "NaN"),
        (lambda: x + sympy.Float("1e100000"), "exponent"),
        (lambda: x + sympy.pi, "Pi"),
        (lambda: as_point("wxyz", np.eye(2)), "one row or one column"),
        (lambda: as_point("xy", pd.DataFrame({"x": [1], "z": [2]})), "unknown variable 'z'"),
    ],
)
def test_what_has_no_exact_value_is_refused_by_name(build, cause):
    with pytest.raises(dp.InputError, match=cause):
        build()


@pytest.mark.parametrize("infinity", [np.inf, np.float32("inf"), Decimal("inf"), sympy.oo])
def test_an_infinite_b_ub_limits_nothing_and_keeps_its_position(infinity):
    problem = from_arrays([[-1]], [0], A_ub=[[5], [1]], b_ub=[infinity, 3])
    assert dp.solve(problem).point == (3,)
    assert dp.certify(problem, [4]).certificate.claims[0].constraint == 1


@pytest.mark.parametrize("side", [[[1], [2]], [1, [2]], [[1, 2]], np.float32([[1], [2]])])
def test_a_right_side_may_be_a_row_or_a_column(side):
    assert from_arrays([[1], [3]], side) == from_arrays([[1], [3]], [1, 2])


def test_an_empty_block_is_no_constraint():
    problem = from_arrays(np.ones((1, 9000)), [0], A_eq=np.empty((0, 9000)), b_eq=np.empty(0))
    assert problem.constraints == ()


def test_labels_that_pandas_would_align_give_a_warning():
    A = pd.DataFrame({"a": [1, 2], "b": [3, 4]}, index=["r", "s"])
    with pytest.warns(InputWarning, match="rows of A1 and b1"):
        from_arrays(A, pd.Series({"s": 0, "r": 1}))
    with pytest.warns(InputWarning, match="columns of A1 and the columns of A_ub"):
        from_arrays(A, [0, 0], A_ub=A[["b", "a"]], b_ub=[0, 0])


@pytest.mark.parametrize("layout", ["coo", "csr", "csc", "lil", "dok", "dia", "bsr"])
def test_every_sparse_layout_means_its_dense_matrix(layout):
    repeated = sparse.coo_array(([1, 0.5, 0, -2, 2], ([0, 0, 1, 2, 2], [1, 1, 0, 2, 2])))
    dense = [[0, Fraction(3, 2), 0], [0, 0, 0], [0, 0, 0]]
    assert from_arrays(repeated.asformat(layout), [1, 2, 3]) == from_arrays(dense, [1, 2, 3])


def test_a_sparse_matrix_is_never_made_dense():
    size = 10_000
    tracemalloc.start()
    problem = from_arrays(np.ones((1, size)), [0], A_ub=sparse.identity(size), b_ub=np.ones(size))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2000 * size
    assert problem.is_feasible([1] * size) and not problem.is_feasible([1] * (size - 1) + [2])
