"""`reduce`: the same fault, in a smaller problem."""

import os
import pickle

import highspy
import numpy as np
import pytest

import dpexact as dp
from dpexact import testing
from tests.support.places import OUTSIDE_DATA, needs_outside_data
from tests.support.z3_oracle import Oracle


def drawn():
    random = np.random.default_rng(0)
    A, b = random.integers(1, 99, (5, 8)), random.integers(100, 999, 5)
    return dp.from_linprog(-random.integers(1, 99, 8), A, b)


def at_the_origin(problem):
    return [0] * len(problem.variables)


def test_it_ends_at_one_variable_and_writes_each_step(tmp_path):
    path, written = tmp_path / "small.dp", []

    def solver(problem):
        written.append(path.exists() and dp.read(path))
        return at_the_origin(problem)

    small = testing.reduce(drawn(), solver, output=path)
    assert small.audit.finding == "not_optimal" and small.stopped is None
    assert len(small.problem.variables) == len(small.problem.constraints) == 1
    assert Oracle(small.problem).can_beat(small.problem.value([0]))
    assert dp.read(path) == small.problem and written[1] == drawn() and small.runs == len(written)


@pytest.mark.parametrize(
    "text, answer, variables",
    [
        ("min x + y + z s.t. x + y >= 3.25; y + z >= 7; x >= 0; z >= 0", "infeasible", 1),
        ("min min(|x| + 1, |x - 5.5|) + |y| + max(z, -z, -3)", None, 1),
        ("min max(2x, -x, y - 9) - |x - y| / 4 + |y|", "unbounded", 1),
        ("max 3a + 2b + y s.t. 2a + 2b <= 7; 0 <= y <= 2; a >= 0; b >= 0; integer a b", None, 1),
    ],
)
def test_the_fault_stays_the_same(text, answer, variables):
    def solver(problem):
        return answer or at_the_origin(problem)

    problem = dp.parse(text)
    small, first = testing.reduce(problem, solver), dp.audit(problem, solver(problem))
    again = dp.audit(small.problem, solver(small.problem))
    assert first.finding == small.audit.finding == again.finding != "optimal"
    assert first.solution.status == again.solution.status
    assert len(small.problem.variables) == variables


def test_ranks_and_a_written_split():
    x, y, z = dp.variables("x y z")
    median = dp.kth_smallest([abs(x - 3), abs(y - 2), abs(z - x - 5), abs(y + z - 4)], 2)
    for goal in (median, (abs(x - 1) + abs(y) + abs(z)) - (abs(y) / 2 + z / 4)):
        problem = dp.Problem(goal, [x + y + z <= 20])
        small = testing.reduce(problem, at_the_origin)
        assert small.audit.finding == dp.audit(problem, [0, 0, 0]).finding != "optimal"
        assert len(small.problem.variables) == 1


def test_a_crash_is_kept_apart_from_another():
    def solver(problem):
        raise KeyError("large") if len(problem.variables) >= 3 else KeyError("small")

    small = testing.reduce(drawn(), solver)
    assert small.audit is None and "large" in small.crash and len(small.problem.variables) == 3


def test_ctrl_c_and_the_time_limit_lose_nothing(tmp_path):
    seen = []

    def solver(problem):
        seen.append(problem)
        if len(seen) == 6:
            raise KeyboardInterrupt
        return at_the_origin(problem)

    with pytest.raises(KeyboardInterrupt):
        testing.reduce(drawn(), solver, output=tmp_path / "small.json")
    assert dp.read(tmp_path / "small.json") in seen[1:] and len(os.listdir(tmp_path)) == 1
    stopped = testing.reduce(drawn(), lambda _: [-1] * 8, time_limit=0)
    assert stopped.problem == drawn() and stopped.stopped


def test_a_solver_for_bounded_problems_is_given_no_other():
    seen = []
    problem = dp.parse("max x + y s.t. x + 2y <= 4; 0 <= x <= 3; y >= 0")
    with pytest.raises(testing.SolverFailure):
        testing.check_solver(lambda each: seen.append(each) or at_the_origin(each), [problem])
    assert len(seen) > 1 and {dp.solve(each).status for each in seen} == {"optimal"}


def test_a_fault_that_does_not_repeat_is_reported_as_it_was():
    answers = iter([[3], [1]])
    with pytest.raises(testing.SolverFailure, match="not_optimal") as caught:
        testing.check_solver(lambda _: next(answers), [dp.parse("min x s.t. x >= 2")])
    assert caught.value.reduction is None


def test_a_right_solver_leaves_nothing_to_reduce():
    with pytest.raises(dp.InputError, match="is right"):
        testing.reduce(drawn(), dp.solve)


def test_check_solver_reduces_a_listed_problem_and_messages_stay_short():
    with pytest.raises(testing.SolverFailure, match="Reduced from 8 variables") as caught:
        testing.check_solver(at_the_origin, [drawn()])
    failure = pickle.loads(pickle.dumps(caught.value))
    assert failure.problem == failure.audit.solution.problem == drawn()
    assert len(failure.reduction.problem.variables) == 1
    wide = dp.from_linprog([-1] * 150, bounds=(0, 1))
    with pytest.raises(testing.SolverFailure, match="150 variables") as caught:
        testing.assert_optimal(wide, at_the_origin(wide))
    assert len(str(caught.value)) < 1000


@pytest.mark.sweep
@needs_outside_data
@pytest.mark.filterwarnings("ignore::dpexact.InputWarning")
def test_highs_with_a_loose_tolerance(tmp_path):
    def solver(problem):
        dp.write(problem, tmp_path / "p.mps")
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("dual_feasibility_tolerance", 0.01)
        highs.setOptionValue("presolve", "off")
        highs.readModel(str(tmp_path / "p.mps"))
        highs.run()
        highs.writeSolution(str(tmp_path / "answer"), 0)
        return tmp_path / "answer"

    small = testing.reduce(dp.read(OUTSIDE_DATA / "netlib" / "kb2.mps"), solver)
    assert small.audit.finding == "not_optimal" and len(small.problem.variables) < 10
    assert Oracle(small.problem).can_beat(small.audit.value)
