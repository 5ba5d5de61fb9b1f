"""Section 6: local minimization."""

from fractions import Fraction
from itertools import pairwise

import sympy
from hypothesis import strategies as st

import dpexact as dp
from dpexact import Polyhedron, algorithms, conditions, strategies
from dpexact.exact.hulls import dot, plus
from proofs.cases import Case, draw_case
from tests.support.properties import reaching

RICH = strategies.bounded_functions(min_pieces=3, max_pieces=6) | strategies.dp_functions()


@reaching("finite", "infinite", "stationary")
def test_proposition_6_1(data):
    case = draw_case(data)
    descent = conditions.steepest_descent(case.problem, case.x)
    assert (descent is None) == case.is_local
    if descent is None:
        return "stationary"
    d, longest = descent.direction, descent.step

    def stays_within(step):
        here, there = (
            conditions.active_sets(case.problem, x) for x in (case.x, plus(case.x, d, step))
        )
        return all(set(new) <= set(old) for old, new in zip(here, there, strict=True))

    assert longest is None or (longest > 0 and not stays_within(longest))
    for share in (Fraction(1, 2), Fraction(999, 1000)):
        step = share * (longest or 10**6)
        assert stays_within(step) and case.change(d, step) <= -step * dot(d, d)
    other = data.draw(strategies.points(case.n))
    slope = min(0, conditions.directional_derivative(case.problem, case.x, other))
    assert slope**2 <= dot(d, d) * dot(other, other)  # no direction is steeper
    return "finite" if longest else "infinite"


def test_equation_6_6_must_allow_a_zero_gradient():
    """For |x| - 0 at 1, the only piece of f2 has gradient 0, and it is the one to take."""
    run = algorithms.subdifferential_descent(dp.parse("minimize |x|"), [1])
    assert dp.flatten(run.problem).f2 == (((0,), 0),) and run.path == ((1,), (0,))


def test_equation_6_7_and_remark_6_9_stall_as_printed():
    """With a1j in place of a2j, |x| at 1 gives |x| - x, which 1 already minimises."""
    assert dp.certify(dp.parse("minimize |x| - x"), [1]).is_global
    assert not dp.certify(dp.parse("minimize |x|"), [1]).is_local


@reaching()
def test_remark_6_9_corrected(data):
    case = draw_case(data)
    f1, f2 = case.flat.f1, case.flat.f2
    gaps = [[dot(plus(a, c, -1), case.x) - (b - d) for a, b in f1] for c, d in f2]
    assert min(map(max, gaps)) == case.value


@reaching(1, 2, examples=200)
def test_propositions_6_6_and_6_7(data):
    """Tangents of a wider parabola under those of a narrower one make for several steps."""
    touching = st.lists(strategies.rationals(-9, 9), min_size=4, max_size=8, unique=True)
    narrow, wide = [-9, 9, *data.draw(touching)], data.draw(touching)
    arrays = (
        [[2 * t] for t in narrow],
        [t * t for t in narrow],
        [[t] for t in wide],
        [t * t / 2 for t in wide],
    )
    case = Case(dp.Problem.from_arrays(*arrays), data.draw(strategies.points(1)))
    case = case if data.draw(st.integers(0, 2)) else draw_case(data, RICH)
    run = algorithms.subdifferential_descent(case.problem, case.x)
    assert all(after < before for before, after in pairwise(map(case.problem.value, run.path)))
    assert len({step.piece for step in run.steps}) == len(run.steps)
    return len(run.steps)


@reaching("local", "unbounded")
def test_proposition_6_8(data):
    case = draw_case(data, RICH)
    run = algorithms.subdifferential_descent(case.problem, case.x)
    assert len(run.steps) <= len(case.flat.f2)
    assert Case(case.problem, run.point).is_local if run.ray is None else case.oracle.is_unbounded()
    return run.status


@reaching(True, False)
def test_definition_6_10(data):
    """In one variable, against the distance to each edge of L as PPL lists its vertices."""
    case = draw_case(data, strategies.dp_functions(max_dimension=1))
    epsilon = data.draw(st.sampled_from([Fraction(1, 2), 1, 2]))

    def to_segment(a, b):
        edge = plus(b, a, -1)
        nearest = plus(a, edge, min(max(-dot(a, edge) / (dot(edge, edge) or 1), 0), 1))
        return dot(nearest, nearest)

    expected = all(
        Polyhedron([(0, 0)]) <= L
        or min(to_segment(a, b) for a in L.vertices for b in L.vertices) < epsilon**2
        for theta, L in case.sets()
        if theta == 0
    )
    assert conditions.definition_6_10(case.problem, case.x, epsilon).holds == expected
    return expected


def test_an_epsilon_stationary_point_can_be_far_from_optimal():
    assert conditions.definition_6_10(dp.parse("minimize |x|/10"), [1000], Fraction(1, 5))


@reaching("a step", "a ray")
def test_proposition_6_11(data):
    case, seen = draw_case(data), set()
    for theta, L in case.sets():
        found = L.nearest()
        eta, *v = found.point
        if theta == 0 and found.squared_distance:
            assert any(v) and eta <= 0
            if eta == 0:
                assert case.oracle.is_unbounded()
            else:
                change = case.change(v, 1 / eta)
                assert change <= eta and change**2 >= found.squared_distance
            seen.add("a step" if eta else "a ray")
    return seen


def test_the_step_bound_in_proposition_6_11():
    """From (6.10), a generator's term is at most eta (1 + alpha eta_bar) - alpha |z|^2."""
    eta, slack = sympy.Symbol("eta", real=True), sympy.Symbol("slack", nonnegative=True)
    depth, v, alpha = sympy.symbols("depth v alpha", positive=True)
    eta_bar, norm = -depth, sympy.sqrt(depth**2 + v**2)
    inner = v**2 - eta_bar * (eta - eta_bar) + slack  # <v_bar, v>, by (6.10)
    bound = eta * (1 + alpha * eta_bar) - alpha * norm**2
    assert sympy.expand(bound - (eta - alpha * inner)).is_nonnegative
    fall = -sympy.simplify(bound.subs(alpha, -1 / eta_bar))
    assert sympy.simplify(fall - norm**2 / depth) == 0
    assert sympy.factor(fall**2 - norm**2).is_positive  # (6.8)
    assert sympy.expand(fall + eta_bar).is_positive  # (6.9)


@reaching("local", "epsilon_stationary", examples=200)
def test_theorem_6_13(data):
    case = draw_case(data, strategies.bounded_functions(min_pieces=2, max_pieces=5))
    epsilon = data.draw(st.sampled_from([Fraction(1, 10), Fraction(1, 2), 2]))
    run = algorithms.codifferential_descent(case.problem, case.x, epsilon, max_bits=10**6)
    lowest = dp.solve(case.problem).value
    assert len(run.steps) + 1 <= (case.value - lowest) // epsilon + 1
    assert conditions.definition_6_10(case.problem, run.point, epsilon)
    return run.status


@reaching("6.3", "6.12")
def test_remark_6_14(data):
    case = draw_case(data, strategies.bounded_functions(min_pieces=2))
    run = algorithms.combined_descent(case.problem, case.x, 1)
    assert Case(case.problem, run.point).is_local
    return {step.algorithm for step in run.steps}
