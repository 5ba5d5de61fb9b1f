import random

import highspy
import pytest
from hypothesis import strategies as st

import dpexact as dp
from dpexact import strategies
from tests.bench import families
from tests.support import faulty_highs
from tests.support.properties import reaching
from tests.support.z3_oracle import assert_solution_agrees, assert_verdict_agrees

OUTCOMES = "optimal", "unbounded", "infeasible", "global", "local only", "not local", "not feasible"
FAULTY = [faulty_highs.Nonsense, faulty_highs.SlightlyOff]


def agrees_on_a_small_problem(data):
    if data.draw(st.integers(0, 7)):
        problem, candidates = data.draw(strategies.problems()), []
    else:
        problem, *candidates = data.draw(strategies.local_minimizers())
    solution = dp.solve(problem)
    assert_solution_agrees(problem, solution)
    candidates += [data.draw(strategies.kink_points(problem)), solution.point]
    verdicts = [dp.certify(problem, point) for point in candidates if point is not None]
    labels = {solution.status.value, *(assert_verdict_agrees(problem, each) for each in verdicts)}
    text = str(problem)
    if any(word in text.partition("subject to")[2] for word in ("abs", "max", "min")):
        labels.add("piecewise constraint")
    if "x" not in text.split("\n")[1].replace("max", ""):
        labels.add("constant")
    return labels


@reaching(*OUTCOMES, "piecewise constraint", "constant", examples=600, at_least=10)
def test_small_degenerate_problems(data):
    return agrees_on_a_small_problem(data)


@pytest.mark.parametrize("highs", FAULTY)
def test_small_degenerate_problems_when_highs_is_wrong(highs, monkeypatch):
    monkeypatch.setattr(highspy, "Highs", highs)
    reaching(*OUTCOMES, examples=500, at_least=10)(agrees_on_a_small_problem)()


def medium_problem(seed):
    """Enough maxima for the box, the cuts, sharpness and descent to take part."""
    rng, x = random.Random(seed), dp.variables("x", 3)

    def affine():
        return families.dot([rng.randint(-3, 3) for _ in x], x) + rng.randint(-3, 3)

    if seed % 6 == 0:
        return families.network(2, [4, 4], seed)
    if seed % 6 == 1:
        return families.medians(5, seed)
    if seed % 6 == 2:
        terms = [dp.maximum([affine() for _ in range(count)]) for count in (40, 20)]
        return dp.Problem(4 * terms[0] - terms[1], [affine() <= 2], maximize=seed % 24 == 2)
    objective = sum(abs(affine()) for _ in range(9)) - sum(abs(affine()) for _ in range(8)) / 3
    constraints = [
        families.box(x, 2),
        [abs(affine()) >= 1, dp.minimum(affine(), affine(), affine()) == 0],
        [sum(x) <= 3, *(3 * each >= -2 for each in x), dp.maximum(affine(), affine()) >= 4],
    ]
    return dp.Problem(objective, constraints[seed % 6 - 3])


@pytest.mark.parametrize("highs", [highspy.Highs, *FAULTY])
@pytest.mark.parametrize("seed", range(18))
def test_medium_problems(seed, highs, monkeypatch):
    monkeypatch.setattr(highspy, "Highs", highs)
    problem = medium_problem(seed)
    solution = dp.solve(problem)
    assert_solution_agrees(problem, solution)
    for point in filter(None, [solution.point, (0,) * len(problem.variables)]):
        assert_verdict_agrees(problem, dp.certify(problem, point))
