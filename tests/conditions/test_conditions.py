from fractions import Fraction

import pytest
import z3
from hypothesis import strategies as st

import dpexact as dp
from dpexact import conditions, gallery, strategies
from tests.support.properties import reaching
from tests.support.z3_oracle import Oracle, linear, real, satisfiable

LINEAR = strategies.problems(nonconvex_constraints=False)


@reaching("global", "local", "neither", "infeasible", "constrained", examples=500, at_least=15)
def test_the_conditions_agree_with_certify(data):
    if data.draw(st.integers(0, 7)):
        problem = data.draw(LINEAR)
        point = data.draw(strategies.kink_points(problem))
        point = (data.draw(st.booleans()) and dp.solve(problem).point) or point
    else:
        problem, point = data.draw(strategies.local_minimizers())
    verdict = dp.certify(problem, point)
    for test in (conditions.condition_4_1, conditions.condition_4_2):
        assert test(problem, point).holds == verdict.is_local
    for test in (conditions.proposition_5_5, conditions.condition_5_4, conditions.cone_condition):
        assert test(problem, point).holds == verdict.is_global
    assert conditions.condition_5_6(problem, point).holds in (None, verdict.is_global)
    assert conditions.condition_5_1(problem, point).holds <= verdict.is_global
    assert conditions.stationarity(problem, point).local == verdict.is_local
    kind = "global" if verdict.is_global else "local" if verdict.is_local else "neither"
    return {kind if verdict.feasible else "infeasible", "constrained" * bool(problem.constraints)}


@pytest.mark.parametrize(
    "text, point, expected",
    [
        ("min |x|", [0], (True, True, True)),
        ("min -|x|", [0], (True, True, False)),
        ("min max(2x, 0) - |x|", [0], (True, False, False)),
        ("min |x|", [1], (False, False, False)),
        ("min x s.t. x >= 0", [0], (True, True, True)),
        ("max x s.t. x >= 0", [0], (False, False, False)),
        ("min 0 s.t. x >= 0", [-1], (False, False, False)),
        # Nesterov's function is Clarke stationary at (0, -1), which is no minimum.
        ("min |x1 - 1|/4 + |x2 - 2|x1| + 1|", [0, -1], (True, True, False)),
    ],
)
def test_three_kinds_of_stationarity(text, point, expected):
    found = conditions.stationarity(dp.parse(text), point)
    assert (found.critical, found.clarke, found.local) == expected


@reaching("none", "one part", "several", examples=200)
def test_minimizers_are_exactly_the_optimal_set(data):
    problem = data.draw(strategies.problems(max_dimension=2, max_constraints=2))
    parts, optimum, oracle = (
        conditions.minimizers(problem),
        dp.solve(problem).value,
        Oracle(problem),
    )
    if optimum is None:
        assert parts == ()
        return "none"

    def side(halfspace):
        return linear(halfspace.normal, oracle.x) - real(halfspace.offset)

    inside = [
        z3.And(True, *(side(h) <= 0 for h in part.facets), *(side(h) == 0 for h in part.equalities))
        for part in parts
    ]
    optimal = z3.And(oracle.feasible, oracle.f == real(oracle.sign * optimum))
    assert not satisfiable(z3.Or(inside) != optimal)
    return "several" if len(parts) > 1 else "one part"


def test_witnesses_are_weights_or_hyperplanes():
    problem = gallery.get("example-5.3").problem
    holding, failing = conditions.condition_5_1(problem, [0]).witnesses
    assert holding.points == ((0, -1), (0, 1))
    assert holding.membership.weights == (Fraction(1, 2), Fraction(1, 2))
    assert (failing.theta, failing.w, failing.holds) == (-1, (0,), False)
    (a, b), offset = failing.membership.normal, failing.membership.offset
    assert all(a * mu + b * u <= offset < 0 for mu, u in failing.points)


def test_slopes_and_the_steepest_step():
    problem = dp.parse("min |x| + 2|y - 1| s.t. x >= 1")
    assert conditions.directional_derivative(problem, [3, 1], [-1, -1]) == 1
    assert conditions.active_sets(problem, [3, 1]) == ((0, 1), (0,))
    descent = conditions.steepest_descent(problem, [3, 1])
    assert (descent.direction, descent.step) == ((-1, 0), 2)
    assert conditions.steepest_descent(problem, [1, 1]) is None
    assert conditions.steepest_descent(dp.parse("min -|x|"), [1]).step is None


def test_a_slope_may_be_given_by_name():
    problem = dp.parse("min |x| - max(y, 0)")
    shifted = conditions.L_0w(problem, [0, 0], {"y": 1, "x": 0})
    assert shifted.vertices == ((0, -1, -1), (0, 1, -1))


def test_refusals():
    with pytest.raises(dp.InputError, match="constraint 1.*nonconvex.*certify"):
        conditions.condition_4_1(dp.parse("min x s.t. |x| >= 1"), [1])
    with pytest.raises(dp.InputError, match="point of df2"):
        conditions.L_0w(dp.parse("min -|x|"), [1], [-1])
    with pytest.raises(dp.InputError, match="epsilon"):
        conditions.definition_6_10(dp.parse("min x"), [1], -1)


@pytest.mark.parametrize("text", ["min max(-2x, 0) - max(-x, -1) - |x|", "min x s.t. x = 0"])
def test_a_condition_pickled_without_the_newer_fields_reads_the_same(text):
    found = conditions.condition_5_6(dp.parse(text), [0])
    restored = object.__new__(conditions.Condition)
    restored.__setstate__({k: getattr(found, k) for k in ("name", "holds", "witnesses", "note")})
    assert str(restored) == str(found) and not found.holds
