"""Maxima whose kinks are parallel, or have their normals in one plane."""

import random

import pytest

import dpexact as dp
from dpexact.search import workers
from tests.bench import families, fits, peers
from tests.search.test_limits_and_workers import Inline
from tests.support.z3_oracle import assert_solution_agrees, assert_verdict_agrees


@pytest.mark.parametrize("columns", [[0, 2], [0, 3]])
def test_a_hinge_has_two_cases_for_each_point_and_not_two_to_their_number(columns, monkeypatch):
    monkeypatch.setattr("dpexact.search.clock._REPORT_EVERY", 0)
    problem = fits.hinge_fit(fits.table("iris", columns, 5), 5)
    solution = dp.solve(problem, progress=lambda now: now.nodes > 4 * 30)
    assert solution.status == "optimal"
    assert float(solution.value) == pytest.approx(peers.highs_milp(problem), abs=1e-5)
    monkeypatch.setattr(workers, "_NODES_PER_TASK", 5)
    assert dp.solve(problem, executor=Inline()).value == solution.value


@pytest.mark.parametrize("seed", range(12))
def test_drawn_kinks_in_a_plane_agree_with_z3(seed):
    rng, x = random.Random(seed), dp.variables("x", 3)
    u, v = x[0] - x[1] / 2, (x[1] + x[2] / 3) * (seed % 3 > 0)

    def kink():
        form = rng.randint(-3, 3) * u + rng.randint(-3, 3) * v / 2 + rng.randint(-2, 2) * (seed % 2)
        return rng.choice([abs(form), dp.maximum(form, 0)])

    pull = sum(abs(each - rng.randint(-2, 2)) for each in x)
    problem = dp.Problem(9 * pull - sum(kink() for _ in range(9)), families.box(x, 3))
    assert_solution_agrees(problem, dp.solve(problem))
    assert_verdict_agrees(problem, dp.certify(problem, (0, 0, 0)))
