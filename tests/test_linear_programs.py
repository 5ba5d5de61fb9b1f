"""The strategy for LPs and MIPs draws what it promises."""

import itertools
import warnings

import pytest
from hypothesis import find
from hypothesis import strategies as st

import dpexact as dp
from dpexact.model.problem import graph_of
from dpexact.strategies import conjecture_settings, linear_programs
from tests.support.properties import reaching
from tests.support.z3_oracle import assert_solution_agrees


def forms_of(problem):
    graph = graph_of(problem).relaxed()
    return [graph.form(node) for node in (graph.objective, *dict(graph.constraints))]


def are_parallel(a, b):
    pairs = zip(a.weights, b.weights, strict=True)
    return a.nodes == b.nodes and all(p * b.weights[0] == q * a.weights[0] for p, q in pairs)


@reaching("optimal", "infeasible", "degenerate", "parallel", "large", "wide", examples=120)
def test_the_problems_hurt_and_are_solved(data):
    integers = data.draw(st.booleans())
    # Integers get few digits, since branching across a wide box can take very long.
    problem = data.draw(linear_programs(integers, max_digits=3 if integers else 12))
    assert bool(problem.integers) == integers
    with warnings.catch_warnings(action="error"):
        solution = dp.solve(problem)
    assert_solution_agrees(problem, solution)
    rows = [form for form in forms_of(problem)[1:] if len(form.nodes) > 1]
    sizes = [[*map(abs, form.weights)] for form in rows]
    is_vertex = solution.status == "optimal" and not integers
    traits = {
        "degenerate": is_vertex and sum(solution.binding[:]) > len(problem.variables),
        "parallel": any(are_parallel(*pair) for pair in itertools.combinations(rows, 2)),
        "large": any(abs(form.constant) > 10**7 for form in rows),
        "wide": any(max(each) > 10**5 * min(each) for each in sizes),
    }
    return {solution.status.value, *(name for name, holds in traits.items() if holds)}


@reaching(2, 3, 15, examples=60)
def test_the_limits_hold(data):
    digits = data.draw(st.sampled_from([2, 3, 15]))
    problem = data.draw(linear_programs(True, 2, 3, 2, max_digits=digits, maximize=True))
    assert problem.maximize and 2 <= len(problem.variables) <= 3
    forms = forms_of(problem)
    assert sum(len(form.nodes) > 1 for form in forms[1:]) <= 2
    for form in forms:
        assert form.denominator == 1 and max(map(abs, [form.constant, *form.weights])) < 10**digits
    return digits


@pytest.mark.sweep
def test_an_unbounded_one_is_found_and_shrinks():
    def is_unbounded(problem):
        return dp.solve(problem).status == "unbounded"

    problem = find(linear_programs(), is_unbounded, settings=conjecture_settings(300))
    assert len(problem.variables) == 1 and len(problem.constraints) <= 1


@pytest.mark.parametrize(
    "arguments",
    [
        {"integers": 3},
        {"max_digits": 16},
        {"max_constraints": -1},
        {"max_dimension": 2.5},
        {"maximize": "no"},
    ],
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises(dp.InputError, match=next(iter(arguments))):
        linear_programs(**arguments)
