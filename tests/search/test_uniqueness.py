import numpy as np
import pytest
import z3
from hypothesis import strategies as st

import dpexact as dp
from tests.support.properties import reaching
from tests.support.z3_oracle import Oracle, real, satisfiable

x, y = dp.variables("x y")


@reaching(True, False, examples=120, at_least=10)
def test_z3_agrees_on_whether_there_is_another_optimum(data):
    problem = data.draw(st.one_of(dp.strategies.problems(), dp.strategies.bounded_functions()))
    s = dp.solve(problem if isinstance(problem, dp.Problem) else dp.Problem(problem))
    if s.status != "optimal":
        return None
    proof, oracle = dp.unique(s), Oracle(s.problem)
    differs = z3.Or([each != real(at) for each, at in zip(oracle.x, s.point, strict=True)])
    is_optimal = oracle.f <= real(oracle.sign * s.value)
    assert proof.holds == (not satisfiable(oracle.feasible, is_optimal, differs))
    assert dp.check(proof)
    if not proof.holds:
        other = tuple(proof.counterexample.values())
        assert other != s.point and oracle.attains(other, s.value)
    return proof.holds


@pytest.mark.parametrize(
    "problem, holds",
    [
        (dp.Problem(abs(x) + abs(y)), True),
        (dp.Problem(3), True),
        (dp.Problem(abs(x + y)), False),
        (dp.Problem(abs(x), variables=[y, x]), False),
        (dp.Problem(x, [x >= 0, y <= 0]), False),
        (dp.Problem(abs(x), [x >= -1, x <= 1], maximize=True), False),
        (dp.Problem(x + y, [x <= 1, y <= 1, x + y <= 2], maximize=True), True),
    ],
)
def test_lines_rays_twins_and_degenerate_corners(problem, holds):
    proof = dp.unique(dp.solve(problem))
    assert proof.holds is holds and type(proof) is dp.Proof and not proof.vacuous


def test_a_median_is_unique_for_an_odd_count():
    for count in (8, 9):
        s = dp.solve(dp.Problem(abs(x - np.arange(count)).sum()))
        proof = dp.unique(s)
        assert proof.holds == (count == 9) and str(proof).startswith("Uniqueness")
        assert proof.holds or (
            3 <= proof.counterexample[x] <= 4 and proof.counterexample[x] != s[x]
        )


def test_it_needs_an_optimum_and_time():
    with pytest.raises(dp.InputError, match="the status is unbounded"):
        dp.unique(dp.solve(dp.Problem(x)))
    with pytest.raises(dp.InputError, match="result of dp.solve"):
        dp.unique(dp.Problem(x))
    assert dp.unique(dp.solve(dp.Problem(abs(x))), time_limit=0).holds is None
