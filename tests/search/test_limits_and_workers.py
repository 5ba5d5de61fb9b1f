import os
import pickle
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import pytest

import dpexact as dp
from dpexact.queries import solving
from dpexact.search import workers
from tests.bench import choices, families, peers


@pytest.fixture(scope="module")
def medians():
    problem = families.medians(11, seed=3)
    return problem, round(peers.highs_milp(problem))  # whole, since the data are


def stop_after(nodes):
    return lambda progress: progress.nodes >= nodes


def test_no_time_gives_undecided_with_what_is_proved(medians):
    problem, optimum = medians
    solution = dp.solve(problem, time_limit=0)
    assert solution.status == "undecided" and "Undecided" in str(solution)
    assert solution.value == problem.value(solution.point) > optimum
    assert "global_optimum" not in [claim.kind for claim in dp.check(solution.certificate)]


def test_nothing_proved_gives_no_certificate():
    solution = dp.solve(dp.parse("min x s.t. x >= 1"), time_limit=0)
    assert (solution.status, solution.point, solution.certificate) == ("undecided", None, None)


@pytest.mark.parametrize("maximize", [False, True])
def test_a_stop_in_the_tree_brackets_the_optimum(medians, maximize, monkeypatch):
    monkeypatch.setattr("dpexact.search.clock._REPORT_EVERY", 0)
    problem, optimum = medians
    sign = -1 if maximize else 1
    problem = dp.Problem(sign * problem.objective, problem.constraints, maximize)
    solution = dp.solve(problem, progress=stop_after(40))
    assert solution.status == "undecided"
    assert 0 <= sign * solution.bound < optimum <= sign * solution.value
    assert [claim.kind for claim in dp.check(solution.certificate)] == ["feasible", "bound"]


def test_a_stop_at_any_moment_is_sound(monkeypatch):
    monkeypatch.setattr("dpexact.search.clock._REPORT_EVERY", 0)
    monkeypatch.setattr("dpexact.search.parameters.NODES_PER_TURN", 5)
    problem = families.absolute(3, 9, 8, seed=1)
    optimum, statuses = peers.highs_milp(problem), set()
    for ticks in range(0, 400, 7):
        calls = iter(range(10**6))
        solution = dp.solve(problem, progress=lambda _, c=calls, t=ticks: next(c) >= t)
        statuses.add(solution.status)
        assert solution.bound is None or solution.bound <= optimum + 1e-6
        assert solution.value >= optimum - 1e-6
    assert statuses == {"undecided", "optimal"}


def test_certify_without_time_decides_nothing(medians):
    verdict = dp.certify(medians[0], dp.solve(medians[0]).point, time_limit=0)
    assert (verdict.feasible, verdict.is_global) == (True, None)
    assert "undecided" in str(verdict)


def test_an_error_in_the_callback_is_not_swallowed(medians):
    with pytest.raises(ZeroDivisionError):
        dp.solve(medians[0], progress=lambda _: 1 / 0)


@pytest.mark.parametrize(
    "keywords", [{"time_limit": -1}, {"time_limit": "soon"}, {"executor": 2}, {"progress": 1}]
)
def test_bad_options(keywords):
    with pytest.raises(dp.InputError, match=next(iter(keywords))):
        dp.solve(dp.parse("min |x|"), **keywords)


def test_a_wrong_answer_from_the_search_is_withheld(monkeypatch):
    genuine = solving.Search.steps
    monkeypatch.setattr(solving.Search, "steps", lambda search: genuine(search)[:-1])
    with pytest.raises(dp.SearchError, match="withheld"), pytest.warns(dp.SearchWarning):
        dp.solve(dp.parse("min -|x| s.t. -1 <= x <= 2"))


class Inline(Executor):
    """Runs each task at once, through pickle, and lets `tamper` change the reply."""

    def __init__(self, tamper=lambda reply: reply):
        self.tamper, self.tasks = tamper, 0

    def submit(self, function, task):
        self.tasks += 1
        future = Future()
        try:
            future.set_result(self.tamper(function(pickle.loads(pickle.dumps(task)))))
        except Exception as error:
            future.set_exception(error)
        return future


def closes_everything(reply):
    proofs, memories = reply.proofs
    reply.proofs = [[{"combine": {}, "over": "1"}] for _ in proofs], memories
    return reply


def invents_a_point(reply):
    reply.best = (Fraction(999),) * 4
    return reply


def crashes(reply):
    raise OSError("the worker is gone")


@pytest.mark.parametrize(
    "tamper, cause",
    [
        (closes_everything, "the checker refused.*again without the workers"),
        (crashes, "a worker failed.*OSError: the worker is gone"),
        (repr, "a worker failed.*AttributeError"),
        (id, "a worker failed.*AttributeError"),
    ],
)
def test_workers_are_not_trusted_and_their_failure_is_told_once(medians, tamper, cause):
    with pytest.warns(dp.SearchWarning, match=cause) as seen:
        assert dp.solve(medians[0], executor=Inline(tamper)).value == medians[1]
    assert len(seen) == 1


@pytest.mark.filterwarnings("ignore::dpexact.SearchWarning")
def test_a_workers_point_is_evaluated_again(medians):
    assert dp.solve(medians[0], executor=Inline(invents_a_point)).value == medians[1]


@pytest.mark.parametrize("kind", ["maxima", "integers"])
def test_workers_do_the_work(medians, kind, monkeypatch):
    monkeypatch.setattr(workers, "_NODES_PER_TASK", 20)
    problem, optimum = medians
    if kind == "integers":
        problem = choices.knapsacks(18, 3, seed=1)
        optimum = round(peers.highs_as_written(problem))
    theirs = []
    executor = Inline(lambda reply: theirs.append(reply.nodes) or reply)
    solution = dp.solve(problem, executor=executor)
    assert solution.value == optimum and executor.tasks > 4
    assert solution.statistics.nodes > sum(theirs) > 0.8 * solution.statistics.nodes


def test_the_pieces_of_a_flat_problem_are_spread():
    data, executor = families.flat_data(9, 90, 30, seed=5, bits=10), Inline()
    solution = dp.solve(dp.Problem.from_arrays(*data), executor=executor)
    assert solution.value == peers.ppl_flat(*data) and executor.tasks > 1


def test_a_silent_executor_is_given_up(medians, monkeypatch):
    monkeypatch.setattr(workers, "_PATIENCE", 0.1)
    executor = Inline()
    executor.submit = lambda *_: Future()
    with pytest.warns(dp.SearchWarning, match="none answered for 0.1 s"):
        assert dp.solve(medians[0], executor=executor).value == medians[1]


def test_threads_and_certify(medians):
    with ThreadPoolExecutor(2) as pool:
        solution = dp.solve(medians[0], executor=pool)
        assert solution.value == medians[1]
        assert dp.certify(medians[0], solution.point, executor=pool).is_global
        assert dp.solve(dp.parse("min |x| - 2|y - x|"), executor=pool).status == "unbounded"


def test_processes_even_after_one_dies(medians):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert dp.solve(medians[0], executor=pool).value == medians[1]
        pool.submit(os._exit, 1)
        with pytest.warns(dp.SearchWarning, match="BrokenProcessPool"):
            assert dp.solve(medians[0], executor=pool).value == medians[1]


def test_dask_even_when_a_worker_is_lost(medians, monkeypatch):
    from distributed import Client, LocalCluster

    monkeypatch.setattr("dpexact.search.clock._REPORT_EVERY", 0)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        assert dp.solve(medians[0], executor=client.get_executor()).value == medians[1]
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert sum(done.values()) > 1
        victims = list(client.run(os.getpid).values())[:1]

        def kill_a_worker(progress):
            if progress.nodes > 2 and victims:
                os.kill(victims.pop(), 9)

        solution = dp.solve(medians[0], executor=client.get_executor(), progress=kill_a_worker)
        assert solution.value == medians[1] and not victims
