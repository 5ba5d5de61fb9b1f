import copy
import pickle
import warnings
from collections import Counter
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dpexact as dp
from dpexact.model.expressions.lowering import _Lowering
from dpexact.model.expressions.syntax import dependency_order
from dpexact.model.problem import graph_of
from tests.support.places import python

w, W, b = dp.vector("w", 3), dp.matrix("W", 2, 3), dp.variable("b")
A = np.array([[1, 2, 0], [0, -1, 3]])
MASKED = np.ma.array([1, 2, 3], mask=[0, 1, 0])


def value(expression, point, **options):
    return dp.Problem(expression, **options).value(point)


@pytest.mark.parametrize(
    "build, cause",
    [
        (lambda: w * w, "product of variables"),
        (lambda: w @ w, "product of variables"),
        (lambda: w.prod(), "product of variables"),
        (lambda: w.std(), "product of variables"),
        (lambda: 1 / w, "division by a variable"),
        (lambda: w / np.array([1, 0, 2]), "division by zero"),
        (lambda: w**2, "piecewise linear"),
        (lambda: 2**w, "power"),
        (lambda: w // 2, "not continuous"),
        (lambda: w > 0, "strict"),
        (lambda: w != 0, "!="),
        (lambda: 0 <= w <= 1, "two constraints"),
        (lambda: np.exp(w), "np.exp.*piecewise linear"),
        (lambda: np.sign(b), "np.sign.*piecewise linear"),
        (lambda: np.argsort(w), "np.argsort"),
        (lambda: np.argmax(w), "np.argmax"),
        (lambda: np.linalg.inv(W[:, :2]), "np.inv"),
        (lambda: np.linalg.norm(w), "ord=1 or ord=np.inf"),
        (lambda: np.linalg.norm(W, "fro"), "not piecewise linear"),
        (lambda: np.where(w >= 0, w, 0), "no truth value"),
        (lambda: w.sum(dtype=int), "rounding"),
        (lambda: w[:0].max(), "at least one"),
        (lambda: w.sum(axis=1), "axis 1 is out of bounds"),
        (lambda: w + W.T, r"\(3,\) and \(3, 2\)"),
        (lambda: A.T @ w, r"\(3, 2\) @ \(3,\)"),
        (lambda: np.vstack([w, w[:2]]), "must match exactly"),
        (lambda: w @ 2, "an array on each side"),
        (lambda: w + [1, np.nan, 3], r"entry \[1\]: NaN"),
        (lambda: np.array([[0, 0, 0], [1, 1, np.inf]]) @ w, r"\[1\]\[2\]: infinity"),
        (lambda: pd.DataFrame([[1, 2, "three"]]) @ w, "not a number"),
        (lambda: w * 1j, "complex"),
        (lambda: w <= MASKED, "masked"),
        (lambda: MASKED * w, "masked"),
        (lambda: MASKED @ w, "masked"),
        (lambda: np.hstack([w, MASKED]), "masked"),
        (lambda: MASKED.__le__(w), "masked"),
        (lambda: sparse.csr_matrix(A) * w, "use @"),
        (lambda: np.zeros(3).__iadd__(w), r"a = a \+ w"),
        (lambda: (w >= 0).sum(), "not a constraint"),
        (lambda: ~(w >= 0), "strict"),
        (lambda: b <= 1 | b, "in brackets"),
        (lambda: (b <= 1) | True, "one side is True"),
        (lambda: dp.Problem(w), r"\.sum\(\)"),
        (lambda: dp.Problem(0, w), "constraint 1 is w"),
        (lambda: dp.vector("w", -1), "whole number"),
        (lambda: dp.vector("w", 2.0), "whole number"),
        (lambda: dp.vector("w", (2, 3)), "whole number"),
        (lambda: dp.matrix("", 2, 3), "printable"),
    ],
)
def test_what_is_not_a_model_gets_our_error(build, cause):
    with pytest.raises(dp.InputError, match=cause):
        build()


def test_elements_are_named_by_index_and_keep_their_order():
    arrays = dp.vector("x", 12), dp.vector("x1", 12), dp.matrix("x", 11, 11), dp.vector("x[1]", 2)
    names = dp.Problem(sum(each.sum() for each in arrays)).variables
    assert len(names) == 12 + 12 + 121 + 2
    for array in arrays:
        own = [each.name for each in array.flat]
        assert [name for name in names if name in own] == own
    assert dp.Problem(0, variables=[w[:2], b, W[1]]).variables[1:4] == ("w[1]", "b", "W[1,0]")


@pytest.mark.parametrize("suffix", [".dp", ".json"])
def test_names_survive_writing_and_reading(suffix, tmp_path):
    odd = dp.vector('a "b"', 2)
    named = {"rows": A @ w <= odd, "box": abs(W) <= 1, "max": dp.variable("w1") >= b}
    problem = dp.Problem(w.sum(), [named, b >= 0])
    dp.write(problem, tmp_path / f"p{suffix}")
    again = dp.read(tmp_path / f"p{suffix}")
    assert again == problem and again.constraint_names == problem.constraint_names


def test_a_product_is_one_term_for_each_row():
    x = dp.vector("x", 100)
    assert len(dependency_order(list(np.ones((50, 100)) @ x))) == 100 + 1 + 50


@pytest.mark.parametrize("density", [1, 0.02])
def test_a_product_of_products_is_the_product_of_the_matrices(density):
    random = np.random.default_rng(0)
    first, second = (
        random.integers(-9, 9, (60, 60)) * (random.random((60, 60)) < density) for _ in "12"
    )
    x, scales = dp.vector("x", 60), np.array([Fraction(1, k % 7 + 1) for k in range(60)])
    nested = second @ (scales * (first @ x[::-1]) + 1)
    direct = (second * scales @ first)[:, ::-1] @ x + second.sum(axis=1)
    assert dp.Problem(0, nested <= 0) == dp.Problem(0, direct <= 0)


def test_data_are_copied_when_they_are_used():
    dense, compressed = np.ones((1, 3)), sparse.csr_array(np.ones((1, 3)))
    total = dense @ w + compressed @ w + dense[0] * w
    dense[:], compressed.data[:] = 0, 0
    assert value(total.sum(), [1, 1, 1]) == 21


@pytest.mark.parametrize(
    "use",
    [
        lambda data: data @ w,
        lambda data: data.dot(w) if hasattr(data, "iloc") else np.dot(data, w),
        lambda data: data * w,
        lambda data: np.vstack([w, data])[1] * w,
    ],
)
def test_data_keep_their_widths(use):
    frame = pd.DataFrame({"a": [2**53 + 1], "b": np.float32([0.1]), "c": [0.1]})
    narrow = np.float32([[0, 0.1, 0.1]])
    for data, first in ((frame, 2**53 + 1), (narrow, 0)):
        assert value(use(data).sum(), [1, 1, 1], floats="decimal") == first + Fraction(1, 5)


def test_pandas_and_scipy_may_be_imported_later_and_still_work_alone():
    script = """if True:
        import dpexact as dp
        w = dp.vector("w", 2)
        import pandas, scipy.sparse
        frame, matrix = pandas.DataFrame([[1, 2]]), scipy.sparse.csr_array([[3, 4]])
        print(frame @ w <= 1, matrix @ w, frame.dot(other=[1, 1])[0], matrix @ [1, 1])"""
    assert python("-c", script).stdout == "[w[0] + 2*w[1] <= 1] [3*w[0] + 4*w[1]] 3 [7]\n"


def test_data_go_to_the_right_of_a_comparison():
    for data in (np.array([1, 2, 3]), pd.Series([1, 2, 3]), [1, 2, 3]):
        assert repr(data >= w) == "[w[0] <= 1, w[1] <= 2, w[2] <= 3]"
    assert repr(np.array([1, 2]) <= b) == "[b >= 1, b >= 2]"


def test_views_assignment_and_empty_arrays():
    shifted = w.copy()
    shifted[1:] += 1
    shifted[0] = 5
    assert repr(shifted) == "[5, w[1] + 1, w[2] + 1]" and repr(w) == "[w[0], w[1], w[2]]"
    assert repr(w[np.array([True, False, True])]) == "[w[0], w[2]]"
    assert repr(np.clip(w[:1], 0, np.inf)) == "[max(w[0], 0)]"
    assert value(w[:0].sum() + (np.ones((2, 0)) @ w[:0]).sum(), []) == 0
    assert dp.Problem(b, {"none": w[:0] >= 0}).constraints == ()


def test_maximum_broadcasts_over_several_arguments():
    point = {w: [1, 5, -2], b: 0}
    assert value(dp.maximum(w, b, [[3], [-3]]).sum(), point) == (3 + 5 + 3) + (1 + 5 + 0)
    assert value(dp.minimum(k * w + b for k in (1, -1)).sum(), point) == -8
    assert value(dp.maximum(w) + dp.minimum(np.vstack([w, w - 1])) + b, point) == 5 - 3


def test_a_curve_applies_to_each_entry():
    costs = dp.piecewise(w, [(0, 0), (1, 3), (2, 4)])
    assert value(costs @ [1, 10, 100], [-1, 1, 3]) == -3 + 30 + 500


def test_a_factor_worked_out_from_floats_is_read_as_the_problem_says():
    factors = dp.maximum(np.array([0.1, -0.1, 0.2]), 0)
    assert value(factors @ w, [1, 1, 1], floats="decimal") == Fraction(3, 10)
    assert value(factors @ w, [1, 1, 1]) == Fraction(0.1) + Fraction(0.2)
    assert value(pickle.loads(pickle.dumps(b / factors[0])), [1], floats="decimal") == 10


def test_a_sparse_vector_multiplies_from_both_sides():
    row = sparse.coo_array(np.array([0, 2, 0]))
    assert repr(row @ w) == repr(w @ row) == "2*w[1]"


def test_single_expressions_and_tuples_become_arrays():
    x, y = dp.variables("x y")
    for array in (np.hstack([x, y]), np.stack([x, y]), dp.array((x, y))):
        assert repr(array >= 0) == "[x >= 0, y >= 0]"


@pytest.mark.parametrize("x, y", [(x, y) for x in (-1, 0, 1, 2) for y in (1, 2, 3)])
def test_either_and_both(x, y):
    def holds(constraint):
        return dp.Problem(0, constraint, variables=[w[:2]]).is_feasible([x, y])

    assert holds((w[0] <= -1) | (w[0] >= 1) | (w[1] == 2)) == (x != 0 or y == 2)
    assert holds((w[0] >= 0) & (w[1] <= 2) | (w[0] == 2)) == ((x >= 0 and y <= 2) or x == 2)
    assert holds((w[:2] <= 0) | (w[:2] >= 2)) == (x != 1 and y != 1)
    assert holds((w[0] == 0) | (w[:2] >= 2)) == (x == 0 or min(x, y) >= 2)
    assert holds((w[:2] >= 2).any()) == (max(x, y) >= 2)
    assert holds(np.all(w[:2] <= 1)) == (max(x, y) <= 1)


def test_pickles_and_copies_keep_what_entries_share():
    layer = w
    for _ in range(30):
        layer = np.maximum(np.vstack([A, A[0]]) @ layer - 1, 0)
    assert len(pickle.dumps(layer)) < 1.5 * len(pickle.dumps(layer[0]))
    for clone in (copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))):
        problem = dp.Problem(clone(layer).sum(), clone(layer <= 1))
        assert graph_of(problem).nodes == graph_of(dp.Problem(layer.sum(), layer <= 1)).nodes


def test_long_arrays_and_models_are_shown_in_part():
    x = dp.vector("x", 500)
    assert repr(x) == "[x[0], x[1], ..., x[498], x[499]]"
    problem = dp.Problem(abs(x).sum(), {"floor": x >= 1})
    assert len(repr(problem)) < 1000 and "(and 492 more)" in repr(problem)
    assert dp.parse(str(problem)) == problem


def test_constraints_are_named_by_a_mapping():
    problem = dp.Problem(
        b, [b >= 0, {"a": b <= 1, "box": [w[:2] >= 0, b <= 2], "W": W[:, :1] == 0}]
    )
    names = (None, "a", "box[0]", "box[1]", "box[2]", "W[0,0]", "W[1,0]")
    assert problem.constraint_names == names
    assert dp.Problem(b, problem.constraints).constraint_names == names
    assert pickle.loads(pickle.dumps(problem)).constraint_names == names
    assert dp.Problem(b, problem.constraints[1:2] * 2).constraint_names == ("a[0]", "a[1]")
    assert r"\text{(a)}" in problem._repr_latex_()
    for named, cause in [
        ({"a": w >= 0, "a[1]": b >= 0}, r"two constraints are named 'a\[1\]'"),
        ({1: b >= 0}, "printable text"),
        ({"a": True}, "constraint a is True"),
    ]:
        with pytest.raises(dp.InputError, match=cause):
            dp.Problem(b, named)


def test_names_do_not_reach_the_certificate():
    named, plain = dp.Problem(b, {"floor": b >= 1}), dp.Problem(b, [b >= 1])
    assert named == plain
    assert dp.solve(named).certificate.to_json() == dp.solve(plain).certificate.to_json()


def test_a_tuple_of_variables_warns_where_it_is_taken_for_a_vector():
    u, v = dp.variables("u", 2), dp.variables("v", 2)
    for misuse in (
        lambda: 2 * u,
        lambda: u * -1,
        lambda: np.abs(u + v),
        lambda: W.T[:2].ravel() + (u + v),
    ):
        with pytest.warns(dp.InputWarning, match="dp.vector") as caught:
            misuse()
        assert caught[0].filename == __file__
    with pytest.warns(dp.InputWarning, match="dp.vector"), pytest.raises(TypeError):
        0.5 * u
    with warnings.catch_warnings(action="error"):
        assert isinstance(u, tuple) and len(u + v) == 4 and len((b,) + u) == 3
        assert dp.Problem(dp.maximum(u + v), variables=v + u).variables[0] == "v1"
        assert repr((np.array([1, 2]) @ u, (u * np.array([2, 3]))[1])) == "(u1 + 2*u2, 3*u2)"
        assert type(pickle.loads(pickle.dumps(u))) is tuple


@pytest.mark.parametrize(
    "first, second, shared",
    [
        (("k", 12), ("k1", 12), "k11"),
        (("k11", 12), ("k1", 12), "k111"),
        (("k", 21), ("k2", 1), "k21"),
        (("k", 10), ("k1", 12), None),
        (("k", 200), ("k0", 5), None),
    ],
)
def test_numbered_families_that_share_a_name_warn(first, second, shared):
    kept = dp.variables(*first)
    with warnings.catch_warnings(record=True, action="always") as caught:
        other = dp.variables(*second)
    assert bool({each.name for each in kept} & {each.name for each in other}) == bool(shared)
    assert [f"variable {shared}," in str(each.message) for each in caught] == [True] * bool(shared)


def test_one_family_may_be_asked_for_twice():
    with warnings.catch_warnings(action="error"):
        assert dp.variables("j", 12)[10].name == dp.variables("j", 20)[10].name


def test_a_column_of_data_against_a_vector_gives_a_warning():
    w, column = dp.vector("w", 3), np.array([[1], [3], [5]])
    with pytest.warns(dp.InputWarning, match="flatten the column"):
        assert (w - column).shape == (3, 3)
    with warnings.catch_warnings(action="error"):
        assert (w[None, :] - column).shape == (w - w[:, None]).shape == (3, 3)


def test_the_rows_of_a_cumulative_sum_are_not_each_summed_afresh(monkeypatch):
    opened = Counter()
    summands = _Lowering._summands

    def counted(lowering, term):
        opened[id(term)] += 1
        return summands(lowering, term)

    monkeypatch.setattr(_Lowering, "_summands", counted)
    stock = np.cumsum(dp.vector("x", 100))
    problem = dp.Problem(abs(2 * stock - 1).sum(), stock >= 1)
    assert max(opened.values()) <= 3 and problem.value([1] * 100) == 100**2
