"""The algorithms on problems whose flat form is far too long."""

import pickle
import re
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import linprog

import dpexact as dp
from dpexact import algorithms, gallery
from dpexact.model.flat import Flattener
from tests.support import data_models
from tests.support.places import ROOT, python

METHODS = [
    algorithms.subdifferential_descent,
    algorithms.combined_descent,
    algorithms.global_descent,
]
SLOW = ["L1HILB(50)", "P4(100)", "P14(50)", "Chebyshev-Rosenbrock(10)", "Chebyshev-Rosenbrock(20)"]
QUICK = [name for name in gallery.names() if name not in SLOW and not name.startswith("example")]
by_method = pytest.mark.parametrize("method", METHODS)


@pytest.fixture(autouse=True)
def never_flatten(monkeypatch):
    monkeypatch.delattr(Flattener, "_expanded")


def assert_certified(run, method):
    kind = "global_optimum" if method is algorithms.global_descent else "local_optimum"
    (claim,) = dp.check(run.certificate, run.problem)
    assert (claim.kind, claim.point) == (kind, run.point)
    assert all(after < before for before, after in pairwise(map(run.problem.value, run.path)))


@by_method
@pytest.mark.parametrize("name", QUICK + [pytest.param(n, marks=pytest.mark.sweep) for n in SLOW])
def test_the_gallery_from_its_usual_starts(name, method):
    example = gallery.get(name)
    run = method(example.problem, example.start)
    assert_certified(run, method)
    assert run.value == example.minimum


@by_method
def test_least_absolute_deviations(method):
    rows, targets = data_models.diabetes()
    run = method(data_models.least_deviations(rows, targets), [0] * 11)
    assert_certified(run, method)
    dual = linprog(targets, A_eq=np.array(rows, float).T, b_eq=[0] * 11, bounds=(-1, 1))
    assert float(run.value) == pytest.approx(-dual.fun, rel=1e-9)


@pytest.mark.parametrize(
    "columns, starts",
    [((2, 3), (0, 50, 100)), pytest.param((0, 1, 2, 3), (0, 1, 2), marks=pytest.mark.sweep)],
)
def test_three_medians(columns, starts):
    rows = data_models.iris(*columns)
    start = [each for k in starts for each in rows[k]]
    run = algorithms.subdifferential_descent(data_models.medians(rows, 3), start)
    assert_certified(run, algorithms.subdifferential_descent)
    # Each centre of a local minimum is a median of the rows that are nearest to it.
    data, centres = np.array(rows), np.array(run.point).reshape(3, -1)
    owners = abs(data[:, None] - centres).sum(axis=2).argmin(axis=1)
    for k, centre in enumerate(centres):
        own = data[owners == k]
        assert 2 * max(*(own < centre).sum(axis=0), *(own > centre).sum(axis=0)) <= len(own)


def test_the_papers_rule_visits_every_piece_of_nesterovs_function():
    example = gallery.get("Chebyshev-Rosenbrock", 7)
    run = algorithms.subdifferential_descent(example.problem, example.start)
    assert sorted(step.piece for step in run.steps) == list(range(2**6))
    assert not any(step.searched for step in run.steps) and "*" not in run.table()


def test_a_long_walk_among_many_pieces_takes_a_marked_shortcut():
    example = gallery.get("Chebyshev-Rosenbrock", 13)
    run = algorithms.subdifferential_descent(example.problem, example.start)
    assert [step.searched for step in run.steps] == [False] * 50 + [True]
    assert run.value == 0 and "6.3*" in run.table() and "* The search chose" in run.table()


@by_method
def test_the_search_chooses_among_many_active_pieces(method):
    x = dp.variables("x", 30)
    run = method(dp.Problem(-sum(map(abs, x)), [abs(each) <= 1 for each in x]), [0] * 30)
    assert run.value == -30 and run.steps[0].searched


def test_algorithm_7_7_escapes_with_a_wide_f2():
    x = dp.variables("x", 20)
    wells = sum(dp.minimum(abs(each), abs(each - 3) - 1) for each in x)
    assert algorithms.subdifferential_descent(wells, [0] * 20).steps == ()
    run = algorithms.global_descent(wells, [0] * 20)
    assert (run.status, run.point) == ("optimal", (3,) * 20)
    assert (run.steps[0].algorithm, run.steps[0].searched) == ("7.7", True)


def test_an_epsilon_stop_among_many_active_pieces():
    x = dp.variables("x", 16)
    problem = dp.Problem(-sum(map(abs, x)) / 10, [abs(each) <= 5 for each in x])
    run = algorithms.codifferential_descent(problem, [0] * 16, epsilon=2)
    assert (run.status, run.steps) == ("epsilon_stationary", ())


def test_a_convex_constraint_with_many_pieces():
    x = dp.variables("x", 40)
    problem = dp.Problem(sum(k * each for k, each in enumerate(x)), [sum(map(abs, x)) <= 1])
    assert algorithms.combined_descent(problem, [0] * 40).point == (0,) * 39 + (-1,)


def test_pieces_too_many_to_number():
    x = folded = dp.variable("x")
    for _ in range(20):  # each level uses the last twice, which squares the count
        folded = abs(folded - Fraction(1, 2)) - abs(folded) / 3 + abs(folded + 1)
    run = algorithms.subdifferential_descent(dp.Problem(folded, [abs(x) <= 9]), [9])
    assert run.status == "local" and run.steps[0].piece is None and "?" in run.table()


def test_a_trace_at_50_variables_fits_a_terminal():
    example = gallery.get("Goffin")
    run = algorithms.combined_descent(example.problem, example.start)
    head, start, *rows = run.table().split("\n")
    assert max(map(len, [head, *rows])) <= 80 and len(rows) == len(run.steps)
    assert start.split() == ["0", "start", "1225"] and rows[-1].split()[-1] == "0"
    assert run._repr_html_().count("<tr>") == len(run.steps) + 2


def test_names_stay_text_in_a_notebook():
    run = algorithms.subdifferential_descent(abs(dp.variable("<b>") - 1), [0])
    assert "<b>" not in run._repr_html_() and "&lt;b&gt;" in run._repr_html_()


def test_a_run_pickled_without_the_newer_fields_still_prints():
    run = algorithms.subdifferential_descent(dp.parse("min |x|"), [1])
    text = str(run)
    del vars(run)["method"], vars(run.steps[0])["searched"]
    assert str(pickle.loads(pickle.dumps(run))) == text


@pytest.mark.parametrize(
    "names", [["example-8.2", "P11"], pytest.param(QUICK, marks=pytest.mark.sweep)]
)
def test_the_manuals_table_is_what_its_example_prints(names):
    def without_counts_and_times(text):  # ties between LP solutions may change the counts
        return re.sub(r"(?<=\| )\d+(?=\*?, )|, [\d.]+ s", "", text).splitlines()

    printed = python(ROOT / "docs" / "examples" / "compare_methods.py", *names, check=True).stdout
    lines, manual = without_counts_and_times(printed), (ROOT / "docs" / "algorithms.md").read_text()
    assert len(lines) == 2 + len(names)
    assert set(lines) <= set(without_counts_and_times(manual))
