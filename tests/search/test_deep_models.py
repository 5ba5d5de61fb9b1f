"""Networks typed in Python, asked whether an output can reach a level."""

from fractions import Fraction

import numpy as np
import pytest

import dpexact as dp
from tests.bench import peers
from tests.support.spatial import force_spatial, rules_in


def network(widths, radius, seed):
    rng, x = np.random.default_rng(seed), dp.vector("x", widths[0])
    layer, centre = x, rng.uniform(-1, 1, widths[0]).round(2)
    for inputs, outputs in zip(widths, [*widths[1:], 1], strict=True):
        weights = (rng.normal(size=(outputs, inputs)) / inputs**0.5).astype(np.float32)
        output = weights @ layer + rng.normal(size=outputs).astype(np.float32) / 4
        layer = dp.maximum(output, 0)
    return output[0], [x >= centre - radius, x <= centre + radius]


@pytest.mark.filterwarnings("ignore::dpexact.FloatWarning")
@pytest.mark.parametrize(
    "widths, radius, rule",
    [
        ([2, 10, 10, 10, 10], 1, "branch"),
        ([30, 25, 25, 25], 1 / 128, "enclose"),
        ([30, 8, 8], 1 / 4, "split"),
        ([3, 6, 6], 1, None),
    ],
)
def test_a_level_just_past_the_minimum(widths, radius, rule, monkeypatch):
    if rule is None:
        force_spatial(monkeypatch)
    output, box = network(widths, radius, seed=1)
    least = Fraction(peers.highs_milp(dp.Problem(output, box)))
    margin = Fraction(1, 10**4)
    below = dp.solve(dp.Problem(7, [box, output <= least - margin]))
    assert below.status == "infeasible" and (rule or "enclose") in rules_in(below)
    above = dp.solve(dp.Problem(7, [box, output <= least + margin]))
    assert (above.status, above.value) == ("optimal", 7)
    assert dp.prove(output >= least - margin, box).holds
    assert dp.prove(output >= least + margin, box).holds is False


def test_a_stopped_search_for_a_feasible_point_claims_no_more_than_its_constant():
    x = dp.variables("x", 12)
    problem = dp.Problem(3, [*(abs(each) == 1 for each in x), sum(x) == 1])
    stopped = dp.solve(problem, progress=lambda _: True)
    assert (stopped.status, stopped.point, stopped.bound) == ("undecided", None, 3)


def test_failures_that_fall_without_limit_do_not_make_a_constant_unbounded():
    x = dp.variables("x", 6)
    solution = dp.solve(dp.Problem(3, [abs(each - 1) >= 2 for each in x]))
    assert (solution.status, solution.value) == ("optimal", 3)
