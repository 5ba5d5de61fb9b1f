from fractions import Fraction

import numpy as np
import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

import dpexact as dp
from dpexact import conditions, strategies, testing
from tests.support.properties import reaching
from tests.support.z3_oracle import Oracle

VALLEYS = dp.parse("min min(|x|, |x - 5| + 1)")


def test_assert_optimal():
    assert testing.assert_optimal(VALLEYS, [1e-9]).finding == "optimal"
    assert testing.assert_optimal(VALLEYS, [5.0], scope="local").finding == "local_only"
    for keywords in ({}, {"scope": "local", "value": 7}):
        with pytest.raises(AssertionError, match="(?s)local_only.*minimize min"):
            testing.assert_optimal(VALLEYS, [5.0], **keywords)


def test_check_solver_shrinks_to_text_that_reads_back():
    with pytest.raises(testing.SolverFailure) as caught:
        testing.check_solver(lambda problem: [0] * len(problem.variables))
    problem = dp.parse(str(caught.value).partition("The problem:\n")[2])
    flat = dp.flatten(problem)
    assert problem == caught.value.problem and len(flat.f1) + len(flat.f2) <= 4
    assert len(problem.variables) == 1 and dp.certify(problem, [0]).is_global is False


def test_check_solver_takes_every_outcome_a_list_and_a_crash():
    calls = []
    testing.check_solver(
        lambda p: calls.append(p) or dp.solve(p), strategies.problems(), max_examples=40
    )
    assert len(calls) == 40
    with pytest.raises(testing.SolverFailure, match="ZeroDivisionError"):
        testing.check_solver(lambda _: 1 / 0, [VALLEYS])


@pytest.mark.parametrize(
    "dimension, decoys, condition, pieces", [(1, 4, 1, 0), (2, 0, 10, 3), (3, 3, 1e12, 2)]
)
def test_planted_problems(dimension, decoys, condition, pieces):
    planted = testing.planted_problem(dimension, decoys, condition=condition, pieces=pieces, seed=5)
    again = testing.planted_problem(dimension, decoys, condition=condition, pieces=pieces, seed=5)
    problem, oracle = planted.problem, Oracle(planted.problem)
    assert planted == again and len(set(planted.decoys)) == decoys
    assert oracle.attains(planted.minimizer, planted.minimum) and not oracle.can_beat(
        planted.minimum
    )
    for decoy in planted.decoys:
        assert (
            oracle.is_local(decoy, problem.value(decoy)) and problem.value(decoy) > planted.minimum
        )


def test_planted_conditioning():
    planted = testing.planted_problem(4, 0, condition=1e6)
    slopes = np.array(dp.flatten(planted.problem).arrays()[0], float)
    assert 1e6 / 3 <= np.linalg.cond(slopes) <= 3e6


@given(strategies.local_minimizers())
def test_local_minimizers_are_local_and_not_global(case):
    problem, point = case
    oracle, value = Oracle(problem), problem.value(point)
    assert oracle.is_local(point, value) and oracle.can_beat(value) and not oracle.is_unbounded()


@given(strategies.bounded_functions(), strategies.rationals(Fraction(1, 4), Fraction(3, 4), 4))
def test_strategies_keep_their_bounds(problem, number):
    assert not Oracle(problem).is_unbounded() and 1 <= 4 * number <= 3


@reaching(True, examples=200, at_least=120)
def test_kink_points_are_mostly_ties(data):
    problem = data.draw(strategies.dp_functions(min_pieces=2))
    first, second = conditions.active_sets(problem, data.draw(strategies.kink_points(problem)))
    return len(first) + len(second) > 2


def test_a_shrunk_problem_can_be_pasted():
    problem = find(strategies.problems(), lambda each: dp.solve(each).status == "unbounded")
    assert len(str(problem)) < 60 and eval(repr(problem)) == problem


@pytest.mark.parametrize("problems", [[], strategies.problems])
def test_check_solver_needs_problems(problems):
    with pytest.raises(dp.InputError, match="problems"):
        testing.check_solver(dp.solve, problems)


def test_limits_out_of_order():
    with pytest.raises(dp.InputError, match="pieces"):
        strategies.dp_functions(min_pieces=3, max_pieces=2)
    assert isinstance(strategies.convex_functions(), st.SearchStrategy)


@pytest.mark.parametrize("explained", [False, pytest.param(True, marks=pytest.mark.sweep)])
def test_a_false_conjecture_is_shrunk_in_few_runs(explained):
    tried = []

    @settings(deadline=None) if explained else strategies.conjecture_settings()
    @given(strategies.dp_functions(), st.data())
    def clarke_implies_local(problem, data):
        found = dp.conditions.stationarity(problem, data.draw(strategies.kink_points(problem)))
        tried.append(problem)
        assert found.local or not found.clarke

    with pytest.raises(AssertionError):
        clarke_implies_local()
    flat = dp.flatten(tried[-1])
    assert len(tried) < 400 and (len(flat.variables), len(flat.f1), len(flat.f2)) == (1, 1, 2)


@pytest.mark.parametrize("mistake", [{"tolerance": 5}, {"max_examples": 0}])
def test_a_bad_argument_is_not_blamed_on_the_solver(mistake):
    with pytest.raises(dp.InputError, match=next(iter(mistake))):
        testing.check_solver(dp.solve, **mistake)
