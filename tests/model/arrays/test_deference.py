"""Other libraries are patched only for `data @ w`, and only for a caller who makes an array."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import dpexact as dp
from tests.support.places import python

w = dp.vector("w", 2)


def run(script):
    done = python("-c", f"import sys\nimport dpexact as dp\n{script}")
    assert done.returncode == 0, done.stderr


def test_solving_a_cvxpy_model_patches_nothing():
    run("""
import cvxpy as cp, numpy.ma, scipy.sparse as sp
classes = [*sp.csr_matrix.__mro__, numpy.ma.MaskedArray]
state = lambda: ([dict(vars(each)) for each in classes], list(sys.meta_path))
x = cp.Variable(2)
model = cp.Problem(cp.Minimize(cp.norm1(sp.eye(2) @ x - 1)))
before = state()
s = dp.solve(model)
assert list(s[x]) == [1, 1] and s[cp.sum(x)] == 2 and state() == before
""")


def test_the_hook_sees_a_later_import_and_then_leaves():
    run("""
sys.modules["pandas"] = None  # as if it were not installed
finders = list(sys.meta_path)
w = dp.vector("w", 2)
assert len(sys.meta_path) == len(finders) + 1
import numpy.ma, scipy.sparse
assert repr(scipy.sparse.csr_array([[1, 2]]) @ w) == "[w[0] + 2*w[1]]"
assert sys.meta_path == finders
""")


@pytest.mark.parametrize("compare", [lambda A: A == 0, lambda A: A <= 1, lambda A: A >= -1])
def test_scipy_s_warnings_do_not_name_our_files(compare):
    with pytest.warns(sp.SparseEfficiencyWarning) as said:
        compare(sp.csr_array([[1, 0]]))
    assert [each.filename for each in said] == [__file__]


@pytest.mark.parametrize("kind", [np.ma.array, sp.csr_array, pd.DataFrame])
def test_dot_is_a_product_with_our_arrays_and_as_it_was_with_others(kind):
    data = kind([[1, 2]])
    assert repr(data.dot(w) <= 3) == repr(data @ w <= 3) == "[w[0] + 2*w[1] <= 3]"
    assert list(data.dot(np.array([3, 4]))) == [11]
