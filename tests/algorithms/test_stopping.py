"""Limits and interrupts are heeded soon. Time here is a count of calls, so load cannot matter."""

import sys
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from types import SimpleNamespace

import pytest

import dpexact as dp
from dpexact import algorithms, conditions, gallery
from dpexact.search import clock

MOST_CALLS = 250_000  # a small part of a second
CASES = [
    (algorithms.subdifferential_descent, "MXHILB"),
    (algorithms.subdifferential_descent, "P14(10)"),
    (algorithms.combined_descent, "P14(30)"),
    (algorithms.global_descent, "Chebyshev-Rosenbrock(7)"),
    (
        partial(algorithms.global_descent, local=partial(algorithms.combined_descent)),
        "Chebyshev-Rosenbrock(8)",
    ),
    (conditions.condition_5_1, "P14(30)"),
]


@contextmanager
def counted_time(monkeypatch):
    """Each call takes a microsecond. Gives the counts at the start, each reading, and the end."""
    readings, calls = [0], 0

    def count(frame, event, argument):
        nonlocal calls
        calls += event in ("call", "c_call")

    def monotonic():
        readings.append(calls)
        return calls / 1e6

    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=monotonic))
    sys.setprofile(count)
    try:
        yield readings
    finally:
        sys.setprofile(None)
        readings.append(calls)


def prepared(function, name):
    example = gallery.get(name)
    return partial(function, example.problem, example.start)


@pytest.mark.parametrize("function, name", CASES)
def test_the_clock_is_read_often_and_obeyed(function, name, monkeypatch):
    call = prepared(function, name)
    with counted_time(monkeypatch) as readings:
        call()
    assert max(b - a for a, b in pairwise(readings)) < MOST_CALLS
    limit = readings[-1] // 4
    with counted_time(monkeypatch) as readings:
        result = call(time_limit=limit / 1e6)
    assert "undecided" in str(result).lower() and readings[-1] < limit + MOST_CALLS


@pytest.mark.parametrize("function, name", CASES)
def test_progress_can_stop_it(function, name):
    assert "undecided" in str(prepared(function, name)(progress=lambda _: True)).lower()


def test_progress_shows_the_runs_own_value(monkeypatch):
    """Not that of an LP inside it; and its answer and Ctrl-C reach out from inside one."""
    monkeypatch.setattr(clock, "_REPORT_EVERY", 0)
    call, seen = prepared(algorithms.subdifferential_descent, "MXHILB"), []
    run = call(progress=lambda each: seen.append(each) or len(seen) > 4)
    assert (run.status, run.steps, len(seen)) == ("undecided", (), 5)
    assert {each.value for each in seen} == {run.problem.value(run.point)}
    assert dp.check(run.certificate)[0].kind == "feasible"

    def interrupt(_):
        seen.pop()
        if not seen:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        call(progress=interrupt)
