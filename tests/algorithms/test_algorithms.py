from fractions import Fraction
from functools import partial
from itertools import pairwise

import pytest
from hypothesis import strategies as st

import dpexact as dp
from dpexact import algorithms, gallery, strategies
from tests.bench import families
from tests.support.properties import reaching

LOCAL = [
    algorithms.subdifferential_descent,
    algorithms.codifferential_descent,
    algorithms.combined_descent,
]
KINDS = {"optimal": "global_optimum", "local": "local_optimum", "unbounded": "unbounded"}


@reaching("optimal", "unbounded", "constrained", "equality", "escaped", examples=650, at_least=10)
def test_the_algorithms_agree_with_solve(data):
    if data.draw(st.integers(0, 7)):
        problem = data.draw(strategies.problems(nonconvex_constraints=False))
        start = data.draw(strategies.kink_points(problem))
    else:
        problem, start = data.draw(strategies.local_minimizers())
    solution = dp.solve(problem)
    if solution.status == "infeasible":
        return "infeasible"
    if not problem.is_feasible(start):
        distance = sum(
            abs(x - s) for x, s in zip(dp.variables(problem.variables), start, strict=True)
        )
        start = dp.solve(dp.Problem(distance, problem.constraints)).point
    local, epsilon = data.draw(st.sampled_from(LOCAL)), data.draw(st.sampled_from([0, 1, "1/5"]))
    near, far = local(problem, start), algorithms.global_descent(problem, start, local, epsilon)
    assert (far.status, far.value) == (solution.status, solution.value)
    assert near.status == "local" or near.status == solution.status == "unbounded"
    for run in (near, far):
        assert dp.check(run.certificate, problem)[0].kind == KINDS[run.status]
        assert run.path[0] == start and all(map(problem.is_feasible, run.path))
        values = [problem.value(x) * (-1 if problem.maximize else 1) for x in run.path]
        assert all(after < before for before, after in pairwise(values))
    relations = {each.relation for each in problem.constraints}
    labels = {"constrained" * bool(relations), "equality" * ("==" in relations), far.status.value}
    return labels | {"escaped" * any(step.algorithm == "7.7" for step in far.steps)}


def test_an_epsilon_stop_is_reported_as_one():
    problem = dp.parse("min |x|/10")
    run = algorithms.codifferential_descent(problem, [1000], Fraction(1, 5))
    assert (run.status, run.point) == ("epsilon_stationary", (1000,))
    assert "is not a local minimum" in str(run) and dp.check(run.certificate)[0].kind == "not_local"
    assert algorithms.combined_descent(problem, [1000], Fraction(1, 5)).point == (0,)


def test_long_iterates_hand_over_to_algorithm_6_3():
    problem = dp.Problem.from_arrays(*families.flat_data(5, 30, 5, seed=2, bits=10))
    run = algorithms.codifferential_descent(problem, [3] * 5, max_bits=200)
    names = [step.algorithm for step in run.steps]
    assert run.status == "local" and names[0] == "6.12" and names[-1] == "6.3"
    assert max(each.denominator.bit_length() for point in run.path for each in point) <= 200
    capped = algorithms.global_descent(problem, [3] * 5, "6.12", max_bits=0)
    assert capped.value == dp.solve(problem).value


def test_a_local_method_of_ones_own():
    example = gallery.get("example-8.1")
    local = partial(algorithms.codifferential_descent, epsilon=1)
    assert algorithms.global_descent(example.problem, example.start, local).point == (0,)


def test_convex_constraints_are_taken():
    run = algorithms.global_descent(dp.parse("min -|x| - y/2 s.t. |x| + |y| <= 1"), [0, 0])
    assert run.value == -1


def test_no_time_leaves_a_feasible_point():
    run = algorithms.global_descent(dp.parse("min |x|"), [1], time_limit=0)
    assert (run.status, dp.check(run.certificate)[0].kind) == ("undecided", "feasible")


@pytest.mark.parametrize("algorithm", [*LOCAL, algorithms.global_descent])
def test_refusals_name_the_way_out(algorithm):
    with pytest.raises(dp.InputError, match="infeasible.*x >= 1.*use solve"):
        algorithm(dp.parse("min x s.t. x >= 1"), [0])
    with pytest.raises(dp.InputError, match="nonconvex.*Use solve"):
        algorithm(dp.parse("min x s.t. |x| = 1"), [1])
