"""Section 7: global minimization. Throughout, t = |theta| and z = (mu, u)."""

from fractions import Fraction

import sympy
from hypothesis import strategies as st

import dpexact as dp
from dpexact import algorithms, conditions, strategies
from dpexact.exact.hulls import plus
from proofs.cases import Case, draw_case, example, support
from tests.support.properties import reaching

QUARTER = (Fraction(1, 4),)


def nearest_points(case):
    for theta, L in case.sets():
        found = L.nearest()
        yield -theta, found.point[0], found.point[1:], found.squared_distance


def test_equation_7_3_needs_minus_theta():
    """In Example 8.1 at 2, theta is -1 and L has the corners (-3, -1) and (1, 1)."""
    assert support(conditions.L_theta_w(example("8.1"), [2], -1, [0]), [0]) == 1


def test_proposition_7_1_part_1_is_not_strict():
    case = Case(example("8.1"), (2,))
    _, mu, u, norm = next(nearest_points(case))
    assert case.change(u, 1 / mu) == norm / mu == -1


def test_proposition_7_1_part_2_is_false_with_theta():
    """Here theta = -1, so as printed every positive step would descend."""
    case = Case(dp.parse("minimize max(0, x - 1) - max(0, 2x - 1)"), (0,))
    t, mu, u, _ = list(nearest_points(case))[1]
    assert (t, mu, u) == (1, 0, (-1,)) and case.change(u, Fraction(-1, 4)) == 0


@reaching("part 1", "part 2", "part 3", "past part 3", examples=600)
def test_proposition_7_1_corrected(data):
    """Part 3 is empty as printed, since theta <= 0. With t it holds, given only |z|^2 > t mu."""
    case, seen = draw_case(data, strategies.dp_functions(min_pieces=2)), set()
    for t, mu, u, norm in nearest_points(case):
        assert t >= 0
        if mu < 0:
            assert any(u) and case.change(u, 1 / mu) <= norm / mu
            seen.add("part 1")
        elif norm > t * mu:
            for excess in (Fraction(1, 1000), 1000):
                assert any(u) and case.change(u, -t / (norm - t * mu) - excess) < 0
            assert case.oracle.is_unbounded()
            seen.add("part 2" if not mu else "part 3" if t**2 < norm else "past part 3")
    return seen


def test_the_step_bounds_in_proposition_7_1():
    """f changes by at most m (1 + alpha mu) - alpha |z|^2, for some first coordinate m <= t."""
    t, mu, margin, excess, norm = sympy.symbols("t mu margin excess norm", positive=True)
    m = sympy.Symbol("m", real=True)

    def bound(first, mu, norm, alpha):
        return sympy.simplify(first * (1 + alpha * mu) - alpha * norm)

    assert bound(m, -mu, norm, 1 / mu) == -norm / mu
    assert bound(t, 0, norm, t / norm + excess) == -excess * norm
    assert bound(t, mu, t * mu + margin, t / margin + excess) == -excess * margin


def test_remark_7_2_is_false_as_printed():
    """0 is not global, yet no part of Proposition 7.1 applies to either piece. f1 is the zero
    function written with two pieces: the sets L depend on the pieces, even on redundant ones."""
    case = Case(dp.parse("minimize max(0, -1) - max(0, -x - 2)"), (Fraction(0),))
    assert list(nearest_points(case)) == [(0, 0, (0,), 0), (2, 1, (1,), 2)] and not case.is_global
    assert algorithms.global_descent(case.problem, case.x).ray == (-1,)


@reaching("a step", "unbounded", examples=200)
def test_remark_7_2_corrected(data):
    """For a piece that fails the global condition: x + u/mu is better, or f is unbounded."""
    case, seen = draw_case(data), set()
    witnesses = conditions.proposition_5_5(case.problem, case.x).witnesses
    for witness, (_, mu, u, _) in zip(witnesses, nearest_points(case), strict=True):
        if not witness.holds:
            assert case.change(u, 1 / mu) < 0 if mu < 0 else case.oracle.is_unbounded()
            seen.add("a step" if mu < 0 else "unbounded")
    return seen


@reaching(False, at_least=15)
def test_proposition_7_3(data):
    case = draw_case(data)
    if not case.is_global:
        h = plus(dp.certify(case.problem, case.x).better_point, case.x, -1)
        assert min(support(L, h) for _, L in case.sets()) == case.change(h) < 0
    return case.is_global


@reaching()
def test_corollary_7_5(data):
    case = Case(*data.draw(strategies.local_minimizers()))
    h = data.draw(strategies.points(case.n))
    assert min(support(L, h) for theta, L in case.sets() if theta == 0) >= 0


def test_remark_7_6_fails_after_an_epsilon_stop():
    """|x| at 1/4 is 1-stationary, and its only piece of f2 is active."""
    problem = dp.parse("minimize |x|")
    assert conditions.definition_6_10(problem, QUARTER, 1)
    assert [theta for theta, _ in Case(problem, QUARTER).sets()] == [0]
    assert algorithms.global_descent(problem, QUARTER, "6.12", 1).point == (0,)


def test_step_8_of_algorithm_7_7_may_halve_for_ever():
    """Every x/2^k is 1-stationary and not global, and x/2 always satisfies Step 8."""
    problem = example("5.3")
    for x in (Fraction(1, 2**k) for k in range(2, 40)):
        case = Case(problem, (x,))
        assert conditions.definition_6_10(problem, [x], 1) and case.value > 0
        assert min(support(L, [-x / 2]) for _, L in case.sets()) < 0
    assert algorithms.global_descent(problem, QUARTER, "6.12", 1).value == 0


def test_theorem_7_9_has_no_finite_n_for_example_8_1():
    x = dp.variable("x1")
    beyond = dp.Problem(example("8.1").objective, [x >= 1])
    assert conditions.minimizers(beyond) == (dp.Polyhedron([(1,)], [(1,)]),)


@reaching("optimal", "unbounded", "escaped", examples=200)
def test_theorem_7_9_corrected(data):
    """It ends rightly over either method, and over 6.3 in at most a round per piece of f2."""
    case = draw_case(data)
    local, epsilon = data.draw(st.sampled_from([("6.3", 0), ("6.12", 0), ("6.12", 1)]))
    run = algorithms.global_descent(case.problem, case.x, local, epsilon)
    escapes = sum(step.algorithm == "7.7" for step in run.steps)
    assert local != "6.3" or escapes + 1 <= len(case.flat.f2)
    assert (
        Case(case.problem, run.point).is_global if run.ray is None else case.oracle.is_unbounded()
    )
    return {run.status, "escaped" * bool(escapes)}
