"""NumPy's sort, median and quantiles of expressions, against the same calls on numbers."""

from fractions import Fraction

import numpy as np
import pytest

import dpexact as dp
from dpexact.model.expressions.lowering import lower
from dpexact.model.graph import Rank

METHODS = [
    *("inverted_cdf", "averaged_inverted_cdf", "closest_observation", "interpolated_inverted_cdf"),
    *("hazen", "weibull", "linear", "median_unbiased", "normal_unbiased"),
    *("lower", "higher", "midpoint", "nearest"),
]
x = dp.variable("x")
w = dp.vector("w", 7)
CUBE = np.random.default_rng(0).integers(-9, 10, (2, 3, 4))


def agrees(function, numbers=CUBE):
    theirs, ours = function(numbers.astype(float)), function(numbers * x)
    assert np.shape(ours) == np.shape(theirs)
    assert isinstance(ours, dp.ExpressionArray if np.ndim(theirs) else dp.Expression)
    graph = lower(x, [each <= 0 for each in dp.array(ours).flat])
    values = graph.values([Fraction(1)])
    found = [float(values[node]) for node, _ in graph.constraints]
    assert found == pytest.approx(list(np.ravel(theirs)), abs=1e-9)


def ranks(f):
    return [node.k for node in lower(f).nodes if isinstance(node, Rank)]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_at_and_between_its_jumps(method):
    for size in 1, 2, 5, 10, 11:
        numbers = np.random.default_rng(size).permutation(size) ** 2
        agrees(lambda a: np.quantile(a, [*np.arange(21) / 20, 1 / 3], method=method), numbers)
        agrees(lambda a: np.percentile(a, [0, 10, 35.5, 70, 100], method=method), numbers)


@pytest.mark.parametrize("keepdims", [False, True])
@pytest.mark.parametrize("axis", [None, 0, 1, -1, (0, 2)])
def test_axes(axis, keepdims):
    agrees(lambda a: np.median(a, axis=axis, keepdims=keepdims))
    agrees(lambda a: np.nanquantile(a, 0.3, axis, keepdims=keepdims))
    agrees(lambda a: np.quantile(a, [[0.25], [1]], axis=axis, keepdims=keepdims))


@pytest.mark.parametrize("axis", [None, 0, 1, -1])
def test_sort_and_partition(axis):
    along = 0 if axis is None else axis
    agrees(lambda a: np.sort(a, axis=axis, kind="stable"))
    agrees(lambda a: np.partition(a, 1, axis=axis).take(1, along))
    agrees(lambda a: np.sort(a, axis).sum(axis=-1))
    agrees(lambda a: (a.sort(along), a)[1])


def test_the_sum_of_any_slice():
    for start, end in np.ndindex(7, 7):
        agrees(lambda a, part=slice(start, end): np.sort(a)[part].sum(), CUBE.ravel()[:6])
    agrees(lambda a: np.sort(a)[[0, 0, 2]].sum(), CUBE[0, 0])
    agrees(lambda a: np.sort(a, None)[::2].mean())


def test_a_slice_is_a_trimmed_sum():
    assert dp.Problem(np.sort(w)[:3].sum()) == dp.Problem(dp.sum_smallest(w, 3))
    assert dp.Problem(np.sort(w)[::-1][:3].mean()) == dp.Problem(dp.sum_largest(w, 3) / 3)
    assert len(ranks(np.sort(w)[2:6].sum())) == 2


def test_q_is_read_as_it_was_meant():
    assert ranks(np.quantile(w, 1 / 3)) == [3]
    assert ranks(np.quantile(dp.vector("v", 21), np.float32(0.95))) == [20]


@pytest.mark.parametrize(
    "build, message",
    [
        (lambda: np.quantile(w, 95), "q must be from 0 to 1, not 95"),
        (lambda: np.quantile(w, 0.5, method="middle"), "middle"),
        (lambda: np.quantile(w, x), "x"),
        (lambda: np.median(w[:0]), "at least one value"),
        (lambda: np.median(w, axis=1), "axis 1 is out of bounds"),
        (lambda: np.partition(w, 7), "an index into 7 entries"),
        (lambda: np.median([x, 1, -x]), "dp.array"),
        (lambda: sum(w <= 1) >= 3, "dp.at_least"),
        (lambda: (w <= 1).sum() >= 3, "dp.at_least"),
        (lambda: np.mean(w <= 1) >= 0.5, "dp.at_least"),
        (lambda: np.count_nonzero(w <= 1), "dp.at_least"),
        (lambda: (x <= 1) + (x >= 3), "dp.at_least"),
    ],
)
def test_slips(build, message):
    with pytest.raises(dp.InputError, match=message):
        build()
