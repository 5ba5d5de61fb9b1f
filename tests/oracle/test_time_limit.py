"""An audit against a clock that moves only when the checker reads a problem, by a second."""

import time
from dataclasses import replace

import pytest

import dpexact as dp
from dpexact import checker

PLAN = "max x + y s.t. x + 2y <= 1, 3x + y <= 1"  # the optimum is at (1/5, 2/5)
CASES = [
    (PLAN, [0.2, 0.4], "optimal"),
    (PLAN, [0.1, 0.4], "not_optimal"),
    ("min min(|x - 1/3|, |x - 5| + 1)", [5.000000001], "local_only"),
    ("min min(|x - 1/3|, |x - 5| + 1)", [4], "not_optimal"),
    ("min x s.t. x >= 1e-9, x <= 0", [0], "optimal"),
    ("max 1e-9x - y s.t. y >= 0", [7, 0], "optimal"),
]


@pytest.fixture
def readings(monkeypatch):
    documents, check = [], checker.check

    def slow(document, tick):
        result = check(document, tick)
        documents.append(document)
        return result

    monkeypatch.setattr(checker, "check", slow)
    monkeypatch.setattr(time, "monotonic", lambda: float(len(documents)))
    return documents


@pytest.mark.parametrize("scope", ["global", "local"])
@pytest.mark.parametrize("text, point, finding", CASES)
def test_no_step_is_begun_without_the_time_for_it(text, point, finding, scope, readings):
    problem = dp.parse(text)
    unhurried = dp.audit(problem, point, scope=scope).finding
    assert unhurried == finding or scope == "local"
    needed = len(readings)
    for limit in [*range(needed), 2 * needed + 1]:
        readings.clear()
        result = dp.audit(problem, point, scope=scope, time_limit=limit)
        assert len(readings) <= max(limit, 1)
        assert result.finding in (unhurried, "undecided")
        assert result.value == problem.value(point) and dp.check(result, problem)
    assert result.finding == unhurried


@pytest.mark.parametrize("point, count", [([0.2, 0.4], 2), ([0.1, 0.4], 3), ([1, 1], 3)])
def test_an_lp_is_read_for_the_point_the_optimum_and_at_most_one_verdict(point, count, readings):
    dp.audit(dp.parse(PLAN), point)
    assert len(readings) <= count


def test_checking_a_stored_solution_counts_too():
    problem = dp.parse(PLAN)
    solution = dp.solve(problem)
    stored = replace(solution, certificate=dp.Certificate.from_json(solution.certificate.to_json()))
    assert dp.audit(problem, [0.2, 0.4], solution=solution, time_limit=0).finding == "optimal"
    assert dp.audit(problem, [0.2, 0.4], solution=stored, time_limit=0).finding == "undecided"
