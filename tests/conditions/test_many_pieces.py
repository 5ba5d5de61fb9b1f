"""The conditions where the pieces cannot be listed. Expected values are derived by hand."""

import pickle
import random
from fractions import Fraction

import pytest

import dpexact as dp
from dpexact import conditions, gallery
from dpexact.conditions import clarke
from dpexact.exact.hulls import dot
from tests.support.flat_route import mixture

X, ZERO = dp.variables("x", 40), (0,) * 40
NORM = sum(map(abs, X))
CONDITIONS = [
    conditions.condition_4_1,
    conditions.condition_4_2,
    conditions.condition_5_1,
    conditions.proposition_5_5,
    conditions.condition_5_4,
    conditions.condition_5_6,
    conditions.cone_condition,
]


def test_slopes_of_a_sum_of_absolute_values():
    point = (0,) * 39 + (2,)
    assert conditions.directional_derivative(NORM, point, [-1] * 40) == 38
    descent = conditions.steepest_descent(NORM, point)
    assert (descent.direction, descent.step, descent.searched) == ((0,) * 39 + (-1,), 2, False)
    assert conditions.active_sets(NORM, [1] * 38 + [-1, 0]) == ((2, 3), (0,))
    assert conditions.subdifferentials(NORM, [1] * 39 + [0])[0].points[1] == (1,) * 39 + (-1,)


def test_witnesses_name_only_the_generators_that_they_use():
    tilted = NORM - (X[0] + X[1]) / 2 - abs(X[2] - 1) / 3
    (witness,) = conditions.condition_4_1(tilted, ZERO).witnesses
    assert witness.holds and not witness.is_complete and len(witness.points) <= 41
    assert {abs(entry) for each in witness.points for entry in each[2:]} == {1}
    assert mixture(witness.membership.weights, witness.points) == witness.w

    (failure,) = conditions.condition_4_1(NORM - 2 * abs(X[0] + 1), ZERO).failures
    normal, offset = failure.membership.normal, failure.membership.offset
    assert sum(map(abs, normal)) == offset < dot(normal, failure.w)


@pytest.mark.parametrize("condition", CONDITIONS)
def test_the_search_decides_for_a_wide_f2(condition):
    holding = condition(gallery.get("P4(40)").problem, ZERO)
    assert holding and holding.witnesses == () and "too many to list" in holding.note
    assert dp.check(holding.certificate)[0].kind.endswith("_optimum")
    failing = condition(39 * dp.maximum(map(abs, X)) - NORM, ZERO)
    (witness,) = failing.witnesses
    assert failing.holds is False and not witness.holds and set(map(abs, witness.w)) == {1}
    assert pickle.loads(pickle.dumps(failing)) == failing


def test_5_1_can_fail_at_a_global_minimum_with_a_wide_f2():
    """A sum of copies of Example 5.3."""
    total = sum(dp.maximum(-2 * each, 0) - dp.maximum(-each, -1) for each in X[:16])
    assert conditions.proposition_5_5(total, ZERO[:16])
    (failure,) = conditions.condition_5_1(total, ZERO[:16]).failures
    assert failure.theta < 0


def test_definition_6_10_with_many_active_pieces():
    """Every gradient has length 2/5."""
    shallow = -sum(map(abs, X[:16])) / 10
    assert conditions.definition_6_10(shallow, ZERO[:16], 2)
    (failure,) = conditions.definition_6_10(shallow, ZERO[:16], "0.4").failures
    assert failure.nearest.squared_distance == Fraction(4, 25)
    assert conditions.definition_6_10(shallow, ZERO[:16], "0.41").holds is not False


def test_witnesses_are_listed_when_they_are_read():
    found = pickle.loads(
        pickle.dumps(conditions.condition_4_1(gallery.get("P4(6)").problem, ZERO[:6]))
    )
    assert [each.piece for each in found.witnesses] == list(range(64))
    assert found.witnesses is found.witnesses


@pytest.mark.parametrize(
    "first, expected",
    [
        (abs(X[0]), (True, True, False)),
        (dp.maximum(2 * X[0], 0) - abs(X[0]), (True, False, False)),
        (X[0], (False, False, False)),
    ],
)
def test_stationarity_among_many_cells(first, expected):
    saddle = first + sum(map(abs, X[1:20])) - sum(map(abs, X[20:]))
    found = conditions.stationarity(saddle, ZERO)
    assert (found.critical, found.clarke, found.local) == expected


def test_clarke_stationarity_may_be_left_open(monkeypatch):
    monkeypatch.setattr(clarke, "_MOST_WORK", 10**5)
    draw, x = random.Random(0), X[:10]
    kinks = [abs(sum(draw.randint(-3, 3) * each for each in x)) for _ in range(60)]
    found = conditions.stationarity(sum(kinks[:30]) - sum(kinks[30:]) + 60 * x[0], ZERO[:10])
    assert (found.critical, found.clarke, found.local) == (True, None, False)
    assert "Clarke stationary is undecided: too many cells" in str(found)
    assert dp.check(found.certificate)[0].kind == "not_local"


def test_no_time_gives_no_verdict():
    problem = gallery.get("P4(40)").problem
    found = conditions.stationarity(problem, ZERO, time_limit=0)
    assert (found.critical, found.clarke, found.local) == (None, None, None) and found.note
    condition = conditions.proposition_5_5(problem, ZERO, time_limit=0)
    with pytest.raises(dp.InputError, match="no verdict here: it stopped"):
        bool(condition)


def test_the_minimizers_of_a_long_sum():
    x = X[:2]
    (part,) = conditions.minimizers(sum(abs(each - k) for each in x for k in range(20)))
    assert part.vertices == ((9, 9), (9, 10), (10, 9), (10, 10))


@pytest.mark.parametrize(
    "listing", [conditions.active_sets, conditions.subdifferentials, conditions.codifferentials]
)
def test_a_list_past_the_limit_is_refused(listing):
    with pytest.raises(dp.LimitError, match="more than 20,000 pieces.*need no list"):
        listing(NORM, ZERO)
