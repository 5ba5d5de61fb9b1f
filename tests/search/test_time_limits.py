"""The time limit, on a clock that counts calls of functions in place of seconds."""

import logging
import sys
from fractions import Fraction
from types import SimpleNamespace

import pytest

import dpexact as dp
from dpexact.certificates.certificate import issue
from dpexact.cli import main
from dpexact.model.problem import graph_of
from dpexact.search import budget, clock
from tests.bench import choices, families, fits
from tests.support.places import EXAMPLE

PROBLEMS = {
    "spatial": lambda: fits.capped_fit(fits.noisy_line(60, 0), 1, 20),
    "maxima": lambda: families.absolute(7, 20, 14, 1),
    "integers": lambda: choices.knapsacks(18, 4, 1),
}
each_tree = pytest.mark.parametrize("kind", PROBLEMS)


@pytest.fixture(autouse=True)
def _small_problems_are_timed_too(monkeypatch):
    monkeypatch.setattr(budget, "_TERMS_TIMED", 80)
    monkeypatch.setattr(budget, "_FIRST_PIECE", 4000)


def timed(monkeypatch, step, call, *arguments, **keywords):
    """The result and its seconds, where each call of a function takes a step."""
    calls = 0

    def count(frame, event, argument):
        nonlocal calls
        calls += event == "call"

    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: calls * step))
    sys.setprofile(count)
    try:
        return call(*arguments, **keywords), calls * step
    finally:
        sys.setprofile(None)


@each_tree
def test_a_limit_is_kept_and_used(kind, monkeypatch):
    problem = PROBLEMS[kind]()
    whole, calls = timed(monkeypatch, 1, dp.solve, problem)
    step, bounds = 100 / calls, []  # so that the whole takes 100 seconds
    for limit in (50, 75):
        stopped, seconds = timed(monkeypatch, step, dp.solve, problem, time_limit=limit)
        assert stopped.status == "undecided" and "at the time limit" in str(stopped)
        assert 0.8 * limit <= seconds <= 1.1 * limit
        sign = -1 if problem.maximize else 1
        assert sign * stopped.bound <= sign * whole.value <= sign * stopped.value
        bounds.append(sign * stopped.bound)
    assert bounds[0] < bounds[-1] or kind != "spatial"  # a plunge may leave the bound as it is
    again, _ = timed(monkeypatch, step, dp.solve, problem, time_limit=201)
    assert again.status == "optimal" and again.certificate == whole.certificate


@each_tree
def test_the_certificate_does_not_depend_on_the_machines_speed(kind, monkeypatch):
    problem = PROBLEMS[kind]()
    fast, slow = (timed(monkeypatch, step, dp.solve, problem)[0] for step in (1e-9, 10))
    assert fast.certificate == slow.certificate


@pytest.mark.parametrize("question", ["certify", "prove", "unique"])
def test_every_question_keeps_the_limit(question, monkeypatch):
    problem = PROBLEMS["spatial"]()
    best = dp.solve(problem)
    arguments = {
        "certify": (problem, best.point),
        "prove": (problem.objective >= best.value, problem.constraints),
        "unique": (best,),
    }[question]
    _, calls = timed(monkeypatch, 1, getattr(dp, question), *arguments)
    result, seconds = timed(
        monkeypatch, 100 / calls, getattr(dp, question), *arguments, time_limit=50
    )
    assert result.statistics.stopped == "time limit" and "at the time limit" in str(result)
    assert 40 <= seconds <= 55


def test_a_check_that_runs_late_gives_way_to_a_smaller_claim(monkeypatch):
    problem = PROBLEMS["spatial"]()
    _, calls = timed(monkeypatch, 1, dp.solve, problem)
    monkeypatch.setattr(budget.Budget, "_measurements", lambda *_: [budget.Pace(0, 1e-15, 10**9)])
    stopped, seconds = timed(monkeypatch, 100 / calls, dp.solve, problem, time_limit=80)
    assert seconds <= 88 and dp.check(stopped)[0].kind == "feasible"


def test_time_that_no_proof_can_use_goes_into_the_point(monkeypatch):
    monkeypatch.setattr(budget.Budget, "_measurements", lambda *_: [budget.Pace(0, 1, 10**9)])
    problem = PROBLEMS["spatial"]()
    best, calls = timed(monkeypatch, 1, dp.solve, problem)
    stopped, seconds = timed(monkeypatch, 100 / calls, dp.solve, problem, time_limit=40)
    assert stopped.statistics.rules["restarts"].calls and seconds >= 32
    assert stopped.status == "undecided" and stopped.value == best.value


def test_the_reading_of_a_large_problem_is_timed_on_a_piece_of_it(monkeypatch):
    x = dp.vector("x", 6000)
    graph = graph_of(dp.Problem(x.sum(), [x >= 1]))
    claim = dp.Claim(kind="feasible", point=(Fraction(1),) * 6000, value=Fraction(6000))
    monkeypatch.setattr(budget, "_TERMS_TIMED", 2000)
    _, whole = timed(monkeypatch, 1, issue, graph, [(claim, None)])
    estimate, cost = timed(
        monkeypatch, 1, lambda: budget.seconds_to_read(graph, clock.Clock(10**9))
    )
    assert whole / 2 < estimate < 2 * whole and cost < whole / 3


def test_progress_goes_on_while_the_proof_is_checked_and_can_stop_that(monkeypatch):
    problem, seen = PROBLEMS["spatial"](), []
    timed(monkeypatch, 1e-4, dp.solve, problem, progress=lambda now: seen.append(now.phase))
    assert list(dict.fromkeys(seen))[-3:] == ["search", "write", "check"]
    stopped, _ = timed(
        monkeypatch, 0.01, dp.solve, problem, progress=lambda now: now.phase == "check"
    )
    assert (stopped.status, stopped.statistics.stopped) == ("undecided", "interrupted")


@each_tree
def test_a_proof_that_grows_too_large_stops_the_search(kind, monkeypatch):
    monkeypatch.setattr(budget, "MAX_CERTIFICATE_BYTES", 8_000)
    stopped = dp.solve(PROBLEMS[kind]())
    assert stopped.statistics.stopped == "size limit" and "size limit" in str(stopped)
    assert stopped.status == "undecided" and stopped.bound is not None


def test_every_result_has_its_statistics():
    problem = families.medians(8, 1)
    solution, x = dp.solve(problem), dp.variable("x")
    results = [solution, dp.certify(problem, solution.point), dp.unique(solution)]
    results += [dp.audit(problem, solution.point), dp.prove(abs(x) >= x)]
    results += [dp.conflict(dp.Problem(0, [abs(x) >= 2, x <= 1, x >= -1, x <= 7]))]
    for result in results:
        statistics = result.statistics
        assert statistics.nodes and statistics.lp_solves and statistics.stopped is None
        assert statistics.certificate_bytes == len(result.certificate.to_json())
        assert all(statistics.seconds[phase] > 0 for phase in ("setup", "search", "write", "check"))
    assert all(0 <= each.successes <= each.calls for each in solution.statistics.rules.values())
    assert dp.solve(problem, gap=0.9).statistics.stopped == "gap"


def test_the_log_is_silent_unless_it_is_asked_for(caplog, capsys):
    dp.solve(choices.knapsacks(12, 2, 0))
    assert not caplog.records
    with caplog.at_level(logging.INFO, "dpexact"):
        dp.solve(choices.knapsacks(12, 2, 0))
    assert "12 variables (12 integer)" in caplog.text and "the root LP has" in caplog.text
    assert main(["solve", str(EXAMPLE), "--verbose"]) == 0
    printed = capsys.readouterr()
    assert (
        "2 variables" in printed.err and "LP solves" in printed.err and "nodes" not in printed.out
    )
    assert not logging.getLogger("dpexact").handlers


@pytest.mark.parametrize("kind", ["convex", "integers", "feasibility"])
def test_a_stop_anywhere_in_the_set_up_gives_a_result(kind, monkeypatch):
    monkeypatch.setattr(clock, "_PACE", 2)
    monkeypatch.setattr(clock, "_REPORT_EVERY", 0)
    monkeypatch.setattr(clock, "_GRACE", 0)
    x = dp.vector("x", 4)
    extra = {"integers": [dp.integer(x)], "feasibility": [abs(x) >= 2]}.get(kind, [])
    objective = 0 if kind == "feasibility" else abs(x - 3).sum()
    problem, seen = dp.Problem(objective, [x >= 1, x <= 9, x.sum() <= 10, extra]), set()
    for last in range(60):
        calls = iter(range(10**6))
        seen.add(
            dp.solve(problem, progress=lambda _, c=calls, n=last: next(c) >= n).statistics.stopped
        )
    assert "interrupted" in seen
