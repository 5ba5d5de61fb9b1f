"""A masked entry has no value, so a model that would use one is refused."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import dpexact as dp

w, pair = dp.vector("w", 2), dp.variables("x y")
CALLS = {
    "dot": lambda m: np.dot(m, w),
    "dot from the right": lambda m: w.dot(m),
    "dot as a method": lambda m: m.dot(b=w, strict=True),
    "dot of a matrix": lambda m: np.dot(np.ma.vstack([m, m]), w),
    "dot with a tuple of variables": lambda m: np.dot(m, pair),
    "matmul": lambda m: np.matmul(m, w),
    "inner": lambda m: np.inner(m, w),
    "vdot": lambda m: np.vdot(m, w),
    "outer": lambda m: np.outer(m, w),
    "kron": lambda m: np.kron(m, w),
    "einsum": lambda m: np.einsum("i,i", m, w),
    "tensordot": lambda m: np.tensordot(m, w, 1),
    "convolve": lambda m: np.convolve(m, w),
    "sum": lambda m: np.sum(m * w),
    "sum where": lambda m: np.sum(w, where=m > 0),
    "average": lambda m: np.average(w, weights=m),
    "where": lambda m: np.where(m > 0, w, 0),
    "where as a branch": lambda m: np.where([False, True], m, w),
    "select": lambda m: np.select([m > 0], [w]),
    "stack": lambda m: np.stack([m, w]),
    "stack with a tuple of variables": lambda m: np.stack([m, pair]).tolist(),
    "concatenate": lambda m: np.concatenate([m, w]),
    "append": lambda m: np.append(m, w),
    "block": lambda m: np.block([[m], [w]]),
    "c_": lambda m: np.c_[m, w],
    "index": lambda m: w[m > 0],
    "index among others": lambda m: w[None, m > 0],
    "assignment": lambda m: w.copy().__setitem__(m > 0, 0),
    "take": lambda m: w.take(m - 1),
    "compress": lambda m: w.compress(m > 0),
    "repeat": lambda m: w.repeat(repeats=m),
    "put": lambda m: w.copy().put([0, 1], m),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_masked_entry_is_refused(call):
    with pytest.raises(dp.InputError, match=r"\[1\].* is masked"):
        call(np.ma.array([1, 2], mask=[0, 1]))


@pytest.mark.parametrize("name", [name for name in CALLS if name != "dot as a method"])
def test_a_masked_array_that_hides_nothing_is_plain_data(name):
    assert repr(CALLS[name](np.ma.array([1, 2]))) == repr(CALLS[name](np.array([1, 2])))


@pytest.mark.parametrize("function", [np.ma.dot, np.ma.inner])
def test_the_functions_of_np_ma_are_refused(function):
    with pytest.raises(dp.InputError, match="masked"):
        function(np.ma.array([1, 2], mask=[0, 1]), w)


def test_variables_can_be_masked():
    for masked in np.ma.array(w, mask=[0, 1]), np.ma.masked_where([0, 1], w):
        assert (repr(masked.sum()), repr(masked.filled(0))) == ("w[0]", "[w[0], 0]")


def test_masked_arrays_act_as_before_among_themselves():
    masked = np.ma.array([1, 2], mask=[0, 1])
    assert masked.dot(np.array([3, 4]), strict=True).mask
    assert "__array_function__" not in vars(np.ma.MaskedArray)


def test_the_stand_in_class_does_not_spread():
    for same in (w[:], w + 0, copy.copy(w), pickle.loads(pickle.dumps(w))):
        assert type(same) is dp.ExpressionArray
    assert repr(pd.Series(w).sum()) == "w[0] + w[1]"
    assert pd.DataFrame(dp.matrix("W", 2, 3)).shape == (2, 3)
