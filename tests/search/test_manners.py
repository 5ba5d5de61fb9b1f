"""The search as a guest: it leaves the user's HiGHS alone, and stops when it is told to."""

import _thread
import gc
import signal
import threading

import highspy
import numpy as np
import pytest

import dpexact as dp
from dpexact.search import clock, system
from dpexact.search.lp import running
from tests.support.places import python

USER = """
import warnings, highspy, dpexact as dp
from scipy.optimize import linprog, milp
from dpexact.search.lp import interface

warnings.simplefilter("ignore")
runs, genuine = [], interface.verdict
interface.verdict = lambda *given: runs.append(genuine(*given)) or runs[-1]

def model(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.setOptionValue("presolve", "off")
    x, y = highs.addIntegral(0, 9), highs.addIntegral(0, 9)
    highs.addConstr(2 * x + 3 * y >= 7.5)
    highs.changeColsCost(2, [0, 1], [3, 4])
    return highs

def theirs(threads, highs=None):
    highs = highs or model(threads)
    assert highs.run() == highspy.HighsStatus.kOk and highs.getObjectiveValue() == 11
    assert linprog([1], bounds=(2, 3), options={"threads": 3}).fun == 2
    assert milp([1], integrality=[1], bounds=(1.5, 3)).fun == 2

def ours(progress=None):
    runs.clear()
    assert dp.solve(dp.parse("min |x - 1| + |y| s.t. x + y >= 3"), progress=progress).value == 2
    assert runs and set(runs) == {"optimal"}

from dpexact.exact.linear import Factor, Row
Factor([Row.of([(i == j) * 999 + i * j % 7 for j in range(100)], 0)[0] for i in range(100)], 100)

for threads in (3, 1, 2, 0):
    ours()
    theirs(threads)
    ours()
    theirs(threads)
    highs, calls = model(threads), []
    highs.cbMipImprovingSolution.subscribe(lambda _: calls.append(ours()))
    theirs(threads, highs)
    assert calls
    highspy.Highs.resetGlobalScheduler(True)
    ours(lambda _: theirs(threads))
    highspy.Highs.resetGlobalScheduler(True)
"""


def test_the_users_highs_runs_before_after_around_and_inside_ours():
    finished = python("-c", USER)
    assert finished.returncode == 0, finished.stderr


def fit(count):
    rng = np.random.default_rng(0)
    X, y = rng.integers(-99, 99, (count, 3)), rng.integers(-99, 99, count)
    return dp.Problem(abs(X @ dp.vector("w", 3) - y).sum())


@pytest.fixture
def held(monkeypatch):
    """A HiGHS that is out of time at once in the caller's thread. Elsewhere it stays in its first
    iteration until it is interrupted."""
    seen = {"running": threading.Event(), "statuses": []}

    class Held(highspy.Highs):
        def run(self):
            if threading.current_thread() is threading.main_thread():
                return super().run()
            (heed,) = self.cbSimplexInterrupt.callbacks

            def stall(event):
                seen["running"].set()
                for _ in range(2000):
                    heed(event)
                    if event.data_in.user_interrupt:
                        return
                    threading.Event().wait(0.01)
                self.cbSimplexInterrupt.unsubscribe(stall)

            self.cbSimplexInterrupt.subscribe(stall)
            super().run()
            return seen["statuses"].append(self.getModelStatus())

    monkeypatch.setattr(highspy, "Highs", Held)
    monkeypatch.setattr(running, "_BRIEF", 0)
    monkeypatch.setattr(clock, "_REPORT_EVERY", 0)
    return seen


def test_progress_stops_a_run_of_highs(held):
    solution = dp.solve(fit(100), progress=lambda _: held["running"].is_set())
    assert solution.status == "undecided"
    assert held["statuses"] == [highspy.HighsModelStatus.kInterrupt]


def test_ctrl_c_stops_a_run_of_highs_and_leaves_no_thread(held, request):
    # A process started in the background inherits an ignored SIGINT.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    before = set(threading.enumerate())
    user = threading.Thread(target=lambda: held["running"].wait(20) and _thread.interrupt_main())
    user.start()
    with pytest.raises(KeyboardInterrupt):
        dp.solve(fit(100))
    user.join()
    assert held["statuses"] == [highspy.HighsModelStatus.kInterrupt]
    assert set(threading.enumerate()) <= before


def test_a_long_run_gives_the_same_answer(monkeypatch):
    expected = dp.solve(fit(100)).value
    monkeypatch.setattr(running, "_BRIEF", 0)
    assert dp.solve(fit(100)).value == expected


@pytest.mark.parametrize("question", ["solve", "certify"])
def test_no_time_cuts_a_large_set_up_short(question, monkeypatch):
    monkeypatch.setattr(clock, "_PACE", 50)
    built, genuine = [], system.System._term
    monkeypatch.setattr(system.System, "_term", lambda *given: built.append(1) or genuine(*given))
    result = getattr(dp, question)(fit(300), [0, 0, 0], time_limit=0)
    assert [claim.kind for claim in dp.check(result.certificate)] == ["feasible"]
    assert len(built) < 50


@pytest.mark.parametrize("is_enabled", [True, False])
def test_the_collector_is_left_as_it_was(is_enabled):
    (gc.enable if is_enabled else gc.disable)()
    try:
        dp.solve(fit(5))
        with pytest.raises(ZeroDivisionError):
            dp.solve(fit(5), progress=lambda _: 1 / 0)
        assert gc.isenabled() == is_enabled
    finally:
        gc.enable()


def test_a_failed_run_of_highs_adds_no_arbitrary_count_of_work(monkeypatch):
    """HiGHS then leaves its count of pivots unset, and choices would differ from run to run."""
    failed = highspy.HighsStatus.kWarning, 10**9
    monkeypatch.setattr(highspy.Highs, "getInfoValue", lambda *_: failed)
    watch = clock.Clock()
    running.run(running.new_highs([0.0], [1.0]), watch)
    assert 0 < watch.tally.work < 1000
