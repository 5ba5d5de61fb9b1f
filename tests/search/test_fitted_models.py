"""Robust fits, clusterings and transport, against enumeration or a big-M model."""

from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

import dpexact as dp
from tests.bench import fits, peers
from tests.support.spatial import force_spatial, rules_in

sweep = pytest.mark.sweep


def best_line(rows, cap):
    """Some best line passes through two of the points. Floats shortlist them."""
    pairs = [(p, q) for p, q in combinations(sorted(set(map(tuple, rows))), 2) if p[0] != q[0]]
    lines = [((q[1] - p[1]) / (q[0] - p[0]), p) for p, q in pairs]
    lines = list({(slope, p[1] - slope * p[0]) for slope, p in lines})
    (w, b), (x, y) = np.array(lines, float).T[:, :, None], np.array(rows, float).T
    losses = np.minimum(abs(w * x + b - y), float(cap)).sum(axis=1)
    near = [lines[k] for k in np.flatnonzero(losses < losses.min() + 1e-6)]
    return min(sum(min(abs(w * x + b - y), cap) for x, y in rows) for w, b in near)


def best_two_centres(rows):
    """Some best centres have the data's coordinates, which are whole tenths."""
    points = np.array([[int(10 * each) for each in row] for row in rows])
    centres = np.array(list(product(*map(np.unique, points.T))))
    distances = abs(centres[:, None] - points).sum(axis=2)
    return Fraction(int(min(np.minimum(one, distances).sum(axis=1).min() for one in distances)), 10)


@pytest.mark.parametrize(
    "name, columns, every, cap, radius",
    [
        ("iris", [0, 2], 1, "1/2", 20),
        ("iris", [1, 3], 3, "1/5", 20),
        ("iris", [2, 0], 2, "3/10", None),
        ("wine", [5, 6], 2, "1/4", 10**9),
        ("wine", [6, 11], 4, "1/4", 10**20),
        pytest.param("wine", [0, 12], 1, "150", None, marks=sweep),
        pytest.param("diabetes", [8, fits.TARGET], 1, "40", 1000, marks=sweep),
    ],
)
def test_capped_lines_agree_with_enumeration(name, columns, every, cap, radius):
    rows = fits.table(name, columns, every)
    solution = dp.solve(fits.capped_fit(rows, cap, radius))
    assert solution.value == best_line(rows, Fraction(cap)) and "branch" in rules_in(solution)


@pytest.mark.parametrize(
    "columns, every, radius",
    [
        ([0, 3], 3, 8),
        pytest.param([1, 2], 1, 8, marks=sweep),
        pytest.param([0, 2], 3, None, marks=sweep),
    ],
)
def test_two_medians_agree_with_enumeration(columns, every, radius):
    rows = fits.table("iris", columns, every)
    assert dp.solve(fits.k_medians(rows, 2, radius)).value == best_two_centres(rows)


def test_the_cutoff_bounds_weights_that_have_no_box():
    rows = fits.table("wine", [6, fits.TARGET], 4)
    free, boxed = (fits.ramp_classifier(rows, radius) for radius in (None, 100))
    solution = dp.solve(free)
    assert float(solution.value) == pytest.approx(peers.highs_milp(boxed), abs=1e-5)
    assert "branch" in rules_in(solution)


@pytest.mark.parametrize("seed", range(3))
def test_transport_agrees_with_a_big_m_model(seed):
    problem = fits.transport(4, 7, seed)
    assert float(dp.solve(problem).value) == pytest.approx(peers.highs_milp(problem))


def test_a_chord_is_shortened_by_a_row():
    # On x + y >= 10 the cost is least at (10, 0): 30 - 2*6. Over [0, 40] chords give 12.
    x = dp.variables("x", 12)
    costs = [3 * each - 2 * dp.maximum(each - 4, 0) for each in x]
    rows = [a + b >= 10 for a, b in zip(x[::2], x[1::2], strict=True)]
    bounds = [side for each in x for side in (each >= 0, each <= 40)]
    solution = dp.solve(dp.Problem(sum(costs), rows + bounds))
    assert solution.value == 6 * 18
    names = {
        step.get("name", "")
        for step in solution.certificate._document["claims"][0]["proof"]["steps"]
    }
    assert any(".high" in name for name in names)


def test_ten_times_the_rows_take_under_thirty_times_the_proof():
    def entries(count):
        solution = dp.solve(fits.capped_fit(fits.noisy_line(count, seed=0), 1, 20))
        steps = solution.certificate._document["claims"][0]["proof"]["steps"]
        return sum(len(step.get("enclose", ())) for step in steps)

    assert 0 < entries(400) < 30 * entries(40)


def test_a_refused_proof_is_made_again_with_exact_rules(monkeypatch):
    monkeypatch.setattr("dpexact.search.spatial.linear_bounds.rounded_up", lambda sizes: sizes / 2)
    force_spatial(monkeypatch)
    rows = fits.table("iris", [2, 3], 14)
    with pytest.warns(dp.SearchWarning, match="checker refused.*step.*exact rules alone") as seen:
        solution = dp.solve(fits.capped_fit(rows, "3/10", 5))
    assert solution.value == best_line(rows, Fraction(3, 10)) and len(seen) == 1
    assert rules_in(solution) == {"split"}
