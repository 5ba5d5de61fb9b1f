"""The cycle collector is on again after pauses that overlap, as they do in threads."""

import gc
import itertools
from concurrent.futures import ThreadPoolExecutor

import dpexact as dp
from dpexact.collector import collector_paused


def test_a_pause_that_ends_while_another_begins(monkeypatch):
    first = collector_paused()
    first.__enter__()

    def look_and_be_overtaken():
        first.__exit__(None, None, None)
        return False

    with monkeypatch.context() as patch:
        patch.setattr(gc, "isenabled", look_and_be_overtaken)
        with collector_paused():
            pass
    assert gc.isenabled()


def test_pauses_that_end_in_any_order():
    for order in itertools.permutations(range(3)):
        pauses = [collector_paused() for _ in order]
        for each in pauses:
            each.__enter__()
        assert not gc.isenabled()
        for position in order:
            pauses[position].__exit__(None, None, None)
        assert gc.isenabled()


def test_solves_in_four_threads():
    x = dp.variable("x")
    with ThreadPoolExecutor(4) as pool:
        solved = pool.map(dp.solve, [dp.Problem(abs(x - k)) for k in range(12)])
        assert [s[x] for s in solved] == list(range(12))
    assert gc.isenabled()
