"""Solutions of a model in another translation. The optima are worked out by hand."""

import pickle
from fractions import Fraction
from pathlib import Path

import cvxpy as cp
import pytest

import dpexact as dp

x = cp.Variable(name="x")
DISTANCES = cp.hstack([cp.abs(x), cp.abs(x - 1), cp.abs(x - 3), cp.abs(x - 10)])
TWO_LARGEST = cp.sum_largest(DISTANCES, 2)

# Each has its model, its best point, its optimum and a point that is feasible but worse.
MODELS = {
    "largest": (cp.Minimize(TWO_LARGEST + cp.abs(x) / 2), [], 1.5, Fraction(43, 4), 4),
    "smallest": (cp.Minimize(cp.sum_smallest(DISTANCES, 3)), [], 1, 3, 2),
    "kth": (cp.Minimize(TWO_LARGEST - cp.sum_largest(DISTANCES, 1)), [], 1.5, Fraction(3, 2), 2),
    "dotsort": (cp.Minimize(cp.dotsort(DISTANCES, [2, 1])), [], 5, 15, 4),
    "constraint": (cp.Maximize(x), [cp.sum_smallest(DISTANCES, 2) <= 9], 11, 11, 10),
}


@pytest.fixture(scope="module")
def stored():
    """Release 0028928's solutions of these models, in which it spelled ranks out in maxima."""
    return pickle.loads(Path(__file__).with_name("cvxpy-ranks.pickle").read_bytes())


@pytest.mark.parametrize("name", MODELS)
def test_a_solution_of_the_second_release_serves_an_audit(stored, name):
    objective, constraints, best, optimum, worse = MODELS[name]
    model = cp.Problem(objective, constraints)
    right, wrong = (dp.audit(model, [each], solution=stored[name]) for each in (best, worse))
    assert (right.finding, right.optimum, wrong.finding) == ("optimal", optimum, "not_optimal")
    assert right.certificate.problem == dp.from_cvxpy(model) != stored[name].problem
    with pytest.raises(dp.InputError, match="another problem"):
        dp.audit(model, [best], solution=stored["infeasible"])


def test_so_does_a_proof_that_there_is_no_point(stored):
    model = cp.Problem(cp.Maximize(x), [TWO_LARGEST <= 9])  # the two ends are 10 apart
    assert dp.audit(model, status="infeasible", solution=stored["infeasible"]).finding == "optimal"


def test_a_pickled_call_of_certify(stored):
    assert stored["certify"](dp.parse("min |x|"), [0]).is_local


@pytest.mark.parametrize(
    "other, part",
    [
        ("min max(x, -x) s.t. x <= 6", "constraint 1"),
        ("min max(x, -x) s.t. x = 5", "constraint 1"),
        ("min max(x, -x, 2x - 50000) s.t. x <= 5", "the objective"),
        ("min max(x, -x) - max(0, 9 - 1e9|x - 3|) s.t. x <= 5", "the objective"),
    ],
)
def test_a_problem_that_differs_in_value_is_refused_even_if_only_at_an_optimum(other, part):
    problems = dp.parse("min |x| s.t. x <= 5"), dp.parse(other)
    for audited, solved in (problems, problems[::-1]):
        with pytest.raises(dp.InputError, match=f"another problem: they differ in {part}"):
            dp.audit(audited, [0], solution=dp.solve(solved))


def test_the_same_function_in_other_words_is_proved_afresh():
    problem = dp.parse("min |x - 1| s.t. 2 <= x")
    solution = dp.solve(dp.parse("min 2 max(x, 1) - x - 1 s.t. 2 - x <= 0"))
    result = dp.audit(problem, [2], solution=solution)
    assert result.finding == "optimal" and dp.check(result.certificate, problem)
