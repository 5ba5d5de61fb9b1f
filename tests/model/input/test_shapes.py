"""An answer knows the length of the arrays that its problem was made from."""

import pickle

import pytest

import dpexact as dp

w, W = dp.vector("w", 3), dp.matrix("W", 2, 3)
PROBLEM = dp.Problem(abs(w[0] - 1) + abs(w[1] - 2) + abs(W[0, 1] - 3))


def test_an_array_by_name_has_its_whole_shape():
    for s in (dp.solve(PROBLEM), pickle.loads(pickle.dumps(dp.solve(PROBLEM)))):
        assert s["w"].tolist() == s[w].tolist() == [1, 2, 0] and s["w[2]"] == 0
        assert s["W"].tolist() == s[W].tolist() == [[0, 3, 0], [0, 0, 0]]


@pytest.mark.parametrize("key", ["w[3]", "w[99]", "W[2,0]", "W[0,3]", "w[0,0]", dp.vector("w", 4)])
def test_there_is_nothing_past_the_end(key):
    with pytest.raises(dp.InputError, match="unknown variable"):
        dp.solve(PROBLEM)[key]


def test_a_point_may_give_the_whole_array_or_stop_at_the_last_element_in_use():
    assert PROBLEM.value({"w": [1, 2, 9], "W": [[9, 3, 9], [9, 9, 9]]}) == 0
    assert PROBLEM.value({"w": [1, 2], "W": [[9, 3]]}) == 0
    with pytest.raises(dp.InputError, match="shape"):
        PROBLEM.value({"w": [1, 2, 9, 9], "W": 3})


def test_arrays_with_one_name_overlap():
    s = dp.solve(dp.Problem(abs(w[0] - 1) + abs(dp.vector("w", 5)[1] - 2)))
    assert s["w"].tolist() == [1, 2, 0, 0, 0]
    s = dp.solve(dp.Problem(abs(w[0] - 1) + abs(dp.variable("w[3]") - 2)))
    assert s["w"].tolist() == [1, 0, 0, 2]


def test_constraints_with_gaps_in_their_indices_come_by_index():
    s = dp.solve(dp.Problem(2 * w[0] + 3 * w[1], {"c[1]": w[0] >= 1, "c[2]": w[1] >= 1}))
    assert s.duals["c"] == {1: 2, 2: 3} and "c" in s.binding


def test_a_counterexample_that_was_pickled_with_no_shapes_still_reads():
    found = dp.prove(w[0] >= 1, given=[w[0] == 0, w[1] == 2]).counterexample
    del found._directory.catalogue
    assert pickle.loads(pickle.dumps(found))["w"].tolist() == [0, 2]
