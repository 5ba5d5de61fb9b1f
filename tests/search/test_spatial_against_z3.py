"""The comparison with Z3 again, with branching on linear forms forced on."""

from fractions import Fraction

import highspy
import pytest
from hypothesis import strategies as st

import dpexact as dp
from dpexact import strategies
from tests.bench import families
from tests.search.test_against_z3 import FAULTY, medium_problem
from tests.support.properties import reaching
from tests.support.spatial import force_spatial, rules_in
from tests.support.z3_oracle import Oracle, assert_solution_agrees, assert_verdict_agrees

LABELS = "optimal", "unbounded", "infeasible", "global", "holds", "fails", "vacuous"
LABELS += ("branch, free", "branch, boxed")


def assert_proof_agrees(problem, level):
    """Returns the kind of answer."""
    claim = problem.objective <= level if problem.maximize else problem.objective >= level
    proof, oracle = dp.prove(claim, problem.constraints), Oracle(problem)
    assert proof.holds == (not oracle.can_beat(level))
    assert proof.vacuous == oracle.is_infeasible()
    if proof.holds:
        return "vacuous" if proof.vacuous else "holds"
    point = tuple(proof.counterexample.get(name, Fraction(0)) for name in problem.variables)
    value = problem.value(point)
    assert oracle.attains(point, value) and oracle.sign * (value - level) < 0
    return "fails"


def agrees(problem, point, shift):
    solution = dp.solve(problem)
    assert_solution_agrees(problem, solution)
    verdicts = [dp.certify(problem, each) for each in (point, solution.point) if each is not None]
    labels = {solution.status.value, *(assert_verdict_agrees(problem, each) for each in verdicts)}
    return labels | {assert_proof_agrees(problem, (solution.value or 0) + shift)}, solution


def agrees_on_a_small_problem(data):
    problem, kind = data.draw(strategies.problems()), data.draw(st.sampled_from(["free", "boxed"]))
    if kind == "boxed":
        variables = [*map(dp.variable, problem.variables)]
        constraints = [*problem.constraints, *families.box(variables, 3)]
        problem = dp.Problem(problem.objective, constraints, problem.maximize, variables=variables)
    shift = data.draw(st.sampled_from([0, 1, -1, Fraction(1, 10**20), Fraction(-1, 10**20)]))
    labels, solution = agrees(problem, data.draw(strategies.kink_points(problem)), shift)
    return labels | {f"{rule}, {kind}" for rule in rules_in(solution)}


@pytest.mark.parametrize(
    "highs, examples",
    [
        (highspy.Highs, 100),
        *(pytest.param(each, 250, marks=pytest.mark.sweep) for each in [highspy.Highs, *FAULTY]),
    ],
)
def test_small_degenerate_problems(highs, examples, monkeypatch):
    force_spatial(monkeypatch)
    monkeypatch.setattr(highspy, "Highs", highs)
    reaching(*LABELS, examples=examples, at_least=examples // 100)(agrees_on_a_small_problem)()


@pytest.mark.parametrize("highs", [highspy.Highs, *FAULTY])
@pytest.mark.parametrize(
    "seed", [0, 1, 3, *(pytest.param(k, marks=pytest.mark.sweep) for k in (2, *range(4, 12)))]
)
def test_medium_problems(seed, highs, monkeypatch):
    force_spatial(monkeypatch, bits=3)
    monkeypatch.setattr(highspy, "Highs", highs)
    problem = medium_problem(seed)
    labels, _ = agrees(problem, (0,) * len(problem.variables), seed % 3 - 1)
    assert labels & {"holds", "fails", "vacuous"}
