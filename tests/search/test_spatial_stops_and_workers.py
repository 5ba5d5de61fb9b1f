"""Stops, gaps, workers and explanations, where the search branches on linear forms."""

import json
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import pytest

import dpexact as dp
from dpexact.search import budget, workers
from dpexact.search.clock import Clock
from tests.bench import families, fits, peers
from tests.search.test_limits_and_workers import Inline, crashes
from tests.support.spatial import rules_in

# Two points of the 30 give the best line; see test_fitted_models.best_line.
OPTIMUM = Fraction(458, 115)


@pytest.fixture(scope="module")
def fit():
    return fits.capped_fit(fits.table("iris", [2, 3], 5), "3/10", 5)


@pytest.fixture
def often(monkeypatch):
    monkeypatch.setattr("dpexact.search.clock._REPORT_EVERY", 0)
    monkeypatch.setattr("dpexact.search.clock._GRACE", 100)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_stop_at_any_moment_brackets_the_optimum(fit, sign, often, monkeypatch):
    monkeypatch.setattr(Clock, "slack", 100)  # time to check each bound, on a busy machine too
    problem, bounds = dp.Problem(sign * fit.objective, fit.constraints, sign < 0), set()
    for nodes in (0, 10, 40, 60, 80, 100, 120, 10**6):
        solution = dp.solve(problem, progress=lambda now, most=nodes: now.nodes >= most)
        assert sign * solution.bound <= OPTIMUM <= sign * solution.value
        if "branch" in rules_in(solution):
            bounds.add(sign * solution.bound)
    assert len(bounds) > 2 and max(bounds) == OPTIMUM


def test_a_stop_proves_only_what_there_is_time_to_check(fit, often, monkeypatch):
    monkeypatch.setattr(budget, "_FIRST_PIECE", 0)

    def stopped():
        return dp.solve(fit, progress=lambda now: now.nodes >= 45)

    monkeypatch.setattr(budget.Budget, "_measurements", lambda *_: [budget.Pace(0, 1e-12, 10**9)])
    whole = stopped()
    monkeypatch.setattr(budget.Budget, "_measurements", lambda *_: [budget.Pace(0, 3e-5, 10**9)])
    part = stopped()
    assert part.bound < whole.bound < OPTIMUM
    assert len(part.certificate.to_json()) < len(whole.certificate.to_json())


@pytest.mark.parametrize("gap", [0.5, "1/10", 3])
@pytest.mark.parametrize("maximize", [False, True])
def test_a_gap_ends_either_search_sooner(fit, gap, maximize, often):
    medians, sign = families.medians(11, seed=3), -1 if maximize else 1
    for problem, optimum in (fit, OPTIMUM), (medians, round(peers.highs_milp(medians))):
        problem = dp.Problem(sign * problem.objective, problem.constraints, maximize)
        solution = dp.solve(problem, gap=gap)
        value, bound = sign * solution.value, sign * solution.bound
        assert solution.status == "within_gap" and "need not be optimal" in str(solution)
        assert value - Fraction(gap) * max(1, abs(value)) <= bound <= optimum <= value
        assert [claim.kind for claim in dp.check(solution, problem)] == ["feasible", "bound"]


def test_a_gap_changes_nothing_that_is_settled_anyway(fit):
    assert dp.solve(fit, gap=0).status == "optimal"
    assert dp.solve(dp.parse("min |x - 1| + x/2"), gap=0.5).status == "optimal"
    assert dp.solve(dp.parse("min -|x|"), gap=0.5).status == "unbounded"
    assert dp.solve(dp.parse("min x s.t. |x| <= -1"), gap=0.5).status == "infeasible"
    assert dp.solve(fit, gap=1e-9, time_limit=0).status == "undecided"


@pytest.mark.parametrize("gap", [-0.1, "wide", True, float("nan"), [1]])
def test_a_bad_gap(fit, gap):
    with pytest.raises(dp.InputError, match="gap must be"):
        dp.solve(fit, gap=gap)


def test_workers_halve_regions(fit, often, monkeypatch):
    monkeypatch.setattr(workers, "_NODES_PER_TASK", 6)
    executor = Inline()
    solution = dp.solve(fit, executor=executor)
    assert solution.value == OPTIMUM and "branch" in rules_in(solution) and executor.tasks > 8
    within = dp.solve(fit, executor=Inline(), gap=0.2)
    assert within.value * Fraction(4, 5) <= within.bound <= OPTIMUM


def claims_too_much(reply):
    for region in reply.proofs:
        region.children, region.bound, region.own_bound = [], 99.0, 99.0
    return reply


def loses_its_witnesses(reply):
    for region in (each for proof in reply.proofs for each in proof.tree()):
        region.witness = None
    return reply


def sends_steps(reply):
    reply.proofs = [[{"combine": {}, "over": "1"}] for _ in reply.proofs]
    return reply


@pytest.mark.parametrize(
    "tamper", [claims_too_much, loses_its_witnesses, sends_steps, crashes, repr]
)
def test_their_regions_are_not_trusted(fit, tamper):
    executor = Inline(tamper)
    with pytest.warns(dp.SearchWarning, match="worker") as seen:
        assert dp.solve(fit, executor=executor).value == OPTIMUM
    assert executor.tasks and len(seen) == 1


def test_threads_and_processes(fit, often):
    above = fit.objective >= OPTIMUM + Fraction(1, 10**9)
    for pool in ThreadPoolExecutor(2), ProcessPoolExecutor(2, get_context("spawn")):
        with pool:
            solution = dp.solve(fit, executor=pool)
            assert solution.value == OPTIMUM
            assert dp.certify(fit, solution.point, executor=pool).is_global
            assert dp.prove(above, fit.constraints, executor=pool).holds is False


def test_the_version_is_the_oldest_that_will_do(fit):
    def version(problem):
        return json.loads(dp.solve(problem).certificate.to_json())["version"]

    assert (version(fit), version(families.medians(8, seed=1))) == (2, 1)


def test_the_new_rules_are_explained(fit):
    certificate = dp.solve(fit).certificate
    short, whole = certificate.explain(), certificate.explain(None)
    for words in "Branch on the sign of", "Work in the box", "from the enclosures and the box":
        assert words in short
    assert "more; max_steps=None" in short and "max_steps=None" not in whole
