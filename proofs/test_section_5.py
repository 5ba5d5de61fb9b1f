"""Section 5: global optimality."""

from fractions import Fraction

import sympy
import z3
from hypothesis import strategies as st

import dpexact as dp
from dpexact import Polyhedron, conditions, strategies
from dpexact.exact.hulls import dot
from proofs.cases import Case, draw_case, example, over, support
from tests.support.properties import reaching
from tests.support.z3_oracle import Oracle, linear, real, satisfiable

CONSTRAINED = strategies.problems(nested=False, nonconvex_constraints=False, maximize=False)


def slopes(polytope):
    return Polyhedron([point[1:] for point in polytope.points], dimension=polytope.dimension - 1)


def upper_half(polytope):
    normal = (-1, *[0] * (polytope.dimension - 1))
    return polytope & Polyhedron.from_halfspaces([(normal, 0)], polytope.dimension)


def has_slater_point(problem):
    oracle = Oracle(problem)
    sides = [
        Oracle(dp.Problem(c.expression, variables=problem.variables)).f for c in problem.constraints
    ]
    strict = [
        {"<=": s < 0, ">=": s > 0, "==": False}[c.relation]
        for s, c in zip(sides, problem.constraints, strict=True)
    ]
    return satisfiable(oracle.feasible, *strict)


@reaching(True, False)
def test_the_epsilon_subdifferential_meets_its_definition(data):
    case = draw_case(data, strategies.convex_functions(min_pieces=3))
    epsilon = data.draw(strategies.rationals(0, 1))
    ours = conditions.epsilon_subdifferentials(case.problem, case.x, epsilon)[0]
    v = data.draw(st.sampled_from([piece.slope for piece in case.flat.f1] + [*ours.points]))
    tangent = linear(v, case.oracle.x)
    dips = satisfiable(case.oracle.f < tangent + real(case.value - dot(v, case.x) - epsilon))
    assert (v in ours) == (not dips)
    return dips


@reaching(True, False, at_least=15)
def test_theorem_5_1(data):
    """If the inclusion fails at all, it fails where epsilon is the gap of a piece of f2."""
    case = draw_case(data)
    gaps = {-theta for theta, _ in case.sets()} | {data.draw(strategies.rationals(0, 4))}
    pairs = (conditions.epsilon_subdifferentials(case.problem, case.x, gap) for gap in gaps)
    assert all(second <= first for first, second in pairs) == case.is_global
    return case.is_global


@reaching("holds", "global without it")
def test_proposition_5_2(data):
    case = draw_case(data)
    holds = conditions.condition_5_1(case.problem, case.x).holds
    assert case.is_global or not holds
    return "holds" if holds else "global without it" if case.is_global else "not global"


def test_example_5_3():
    problem = example("5.3")
    df1, df2 = conditions.codifferentials(problem, [0])
    assert (problem.value([0]), df1.points, df2.points) == (
        0,
        ((0, -2), (0, 0)),
        ((0, -1), (-1, 0)),
    )
    assert [L.nearest().point for _, L in Case(problem, (0,)).sets()] == [(0, 0), (1, 0)]
    assert conditions.L_theta_w(problem, [0], -1, [0]) == Polyhedron([(1, -2), (1, 0)])
    assert conditions.proposition_5_5(problem, [0]) and not conditions.condition_5_1(problem, [0])


@reaching(True, False, at_least=15)
def test_proposition_5_4(data):
    U = data.draw(strategies.polytopes(min_dimension=2))
    d = [z3.Real(f"d{k}") for k in range(U.dimension - 1)]
    rows = [real(p[0]) + linear(p[1:], d) for p in U.points]
    never_negative = not satisfiable(*(row < 0 for row in rows))
    axis = Polyhedron([[0] * U.dimension], [(1, *[0] * len(d))])
    assert never_negative == (not (U & axis).is_empty)
    return never_negative


def test_the_proof_of_proposition_5_4_leaves_a_term_out_of_dh():
    """U has the corners (0, 1) and (2, -1), and h* = 1 at d* = 1. It prints (-1, 1) and (1, -1)."""
    dh = conditions.codifferentials(dp.parse("minimize max(d, 2 - d)"), [1])[0]
    assert dh == Polyhedron([(0, 1), (0, -1)])


@reaching(True, False, at_least=15)
def test_proposition_5_5(data):
    case = draw_case(data)
    df2 = conditions.codifferentials(case.problem, case.x)[1]
    plus_sets = [conditions.L_plus(case.problem, case.x, theta, w) for theta, *w in df2.points]
    assert all((0,) * case.n in slopes(each) for each in plus_sets) == case.is_global
    assert conditions.proposition_5_5(case.problem, case.x).holds == case.is_global
    return case.is_global


def test_the_proof_of_proposition_5_5_must_maximise_over_l():
    """For |x| at 1 and y = -2, f changes by 1. L gives that, and L+ gives -3."""
    problem = dp.parse("minimize |x|")
    assert support(conditions.L_theta_w(problem, [1], 0, [0]), [-3]) == 1
    assert support(conditions.L_plus(problem, [1], 0, [0]), [-3]) == -3


@reaching(True, False, at_least=15)
def test_proposition_5_7(data):
    A = data.draw(strategies.polytopes(min_dimension=2))
    zero = (0,) * A.dimension
    left = zero[1:] in slopes(upper_half(A))
    assert left == (zero in A.hull(Polyhedron([(-1, *zero[1:])])))
    return left


def test_the_rescaling_in_proposition_5_7():
    """With beta = sum lambda_i alpha_i, the weights gamma turn (5.2) into (5.3), for any m."""
    i, m = sympy.symbols("i m", integer=True, positive=True)
    beta = sympy.Symbol("beta", nonnegative=True)
    weight, alpha, a = (sympy.IndexedBase(name)[i] for name in ("lambda", "alpha", "a"))

    def total(term):
        return sympy.factor_terms(sympy.Sum(term, (i, 1, m)))

    given = {total(weight): 1, total(weight * a): 0, total(weight * alpha): beta}
    gamma, last = weight / (beta + 1), beta / (beta + 1)
    for side, expected in (
        (total(gamma) + last, 1),
        (total(gamma * a), 0),
        (total(gamma * alpha) - last, 0),
    ):
        assert sympy.simplify(side.subs(given)) == expected
    assert last.is_nonnegative


@reaching(True, False, at_least=15)
def test_corollary_5_8(data):
    case = draw_case(data)
    assert conditions.condition_5_4(case.problem, case.x).holds == case.is_global
    return case.is_global


def test_proposition_5_9_is_false_of_the_slopes_alone():
    """The slopes 1 and -1 surround 0 however slack the constraint is. With alpha, m is -1/2."""
    case = Case(dp.parse("minimize x s.t. -x <= 0"), (1,))
    assert case.problem.is_feasible(case.x) and has_slater_point(case.problem)
    assert not case.is_global
    ((theta, *w),) = conditions.codifferentials(case.problem, case.x)[1].points
    alpha_and_g = Polyhedron([(-1, -1)])
    hull = conditions.L_plus(case.problem, case.x, theta, w).hull(alpha_and_g)
    assert hull == Polyhedron([(0, 1), (-1, -1)])
    assert (0,) in slopes(hull) and (0,) not in slopes(upper_half(hull))
    assert conditions.condition_5_6(case.problem, case.x).holds is False


def test_proposition_5_9_and_corollary_5_10_are_false_as_printed():
    for text, point, cause in [
        ("minimize x1 s.t. x2 <= 0, -x2 <= 0, -x1 <= 0", (1, 0), "strictly"),
        ("minimize x s.t. -x <= 0", (-1,), "not feasible"),
    ]:
        case = Case(dp.parse(text), tuple(map(Fraction, point)))
        printed = conditions.condition_5_6(case.problem, point)
        assert all(witness.holds for witness in printed.witnesses) and not case.is_global
        assert (0,) * case.n in slopes(upper_half(Polyhedron(printed.witnesses[0].points[:-1])))
        assert printed.holds is None and cause in printed.note
        assert not conditions.cone_condition(case.problem, point)


@reaching(True, False, None, examples=200, at_least=15)
def test_proposition_5_9_and_corollary_5_10_with_a_slater_point(data):
    """5.9 is read as in its proof: the hull of L and the constraints holds some (m, 0), m >= 0."""
    case = draw_case(data, CONSTRAINED)
    printed = conditions.condition_5_6(case.problem, case.x)
    if case.problem.is_feasible(case.x) and has_slater_point(case.problem):
        hulls = [Polyhedron(witness.points[:-1]) for witness in printed.witnesses]
        assert all((0,) * case.n in slopes(upper_half(each)) for each in hulls) == case.is_global
        assert printed.holds == case.is_global
    else:
        assert printed.holds is None
    return printed.holds


@reaching(True, False, "no Slater point", examples=200, at_least=15)
def test_corollary_5_10_corrected(data):
    case = draw_case(data, CONSTRAINED)
    assert conditions.cone_condition(case.problem, case.x).holds == case.is_global
    return {case.is_global, has_slater_point(case.problem) or "no Slater point"}


def test_example_5_11():
    """The elements of df2(0) are -(1 - a, a); the example prints them negated."""
    for a in over(4, 0, 1, 2, 3, 4):
        L = conditions.L_plus(example("5.3"), [0], a - 1, [-a])
        assert slopes(L) == Polyhedron([(a - 2,), (a,)])
        assert (1 - a, a) not in conditions.codifferentials(example("5.3"), [0])[1]


def test_example_5_12():
    problem = example("5.12")
    df1, df2 = conditions.codifferentials(problem, [0, 0])
    assert df1.points == ((0, 3, 3), (-6, -6, 3), (0, 3, -9), (0, -9, 3))
    assert df2.points == ((0, -1, -1), (0, -3, -3), (-2, -4, 3))
    assert all(L.nearest().point == (0, 0, 0) for _, L in Case(problem, (0, 0)).sets())
    assert problem.value([0, 0]) == -3 and conditions.condition_5_1(problem, [0, 0])


def test_example_5_13():
    problem, x = example("5.13"), (1, 1)
    df1, df2 = conditions.codifferentials(problem, x)
    assert df1.points == ((0, -3, -3), (-24, 5, 1), (0, 0, 3), (-24, 8, 7))
    assert df2.points == ((-17, -1, -2), (-17, 2, 4), (0, -2, -1), (-24, 6, 3))
    nearest = [L.nearest().point for _, L in Case(problem, x).sets()]
    assert nearest == [over(41, 55, 132, 66), over(21, 11, 44, -22), (0, 0, 0), (0, 0, 0)]
    assert conditions.proposition_5_5(problem, x) and not conditions.condition_5_1(problem, x)
    assert slopes(conditions.L_plus(problem, x, 0, (-2, -1))) == Polyhedron([(-1, -2), (2, 4)])
    corners = [(-9, -6), (-6, 0), (-1, -2), (2, 4)]
    assert slopes(conditions.L_plus(problem, x, -24, (6, 3))) == Polyhedron(corners)
    assert problem.value(x) == 1 and (-17, -2, -1) not in df2
    assert (17, -5, -7) in conditions.L_plus(problem, x, -17, (2, 4))  # (-3, -3) less (2, 4)
    assert conditions.minimizers(problem) == (Polyhedron([(3, 0)], [(2, -1), (-2, 1)]),)


def test_example_5_13_as_a_minimum_of_maxima_is_the_same_function():
    a, b = dp.variables("x1 x2")
    valleys = (
        dp.maximum(-a - 2 * b + 4, 2 * a + 4 * b - 5),
        dp.maximum(-2 * a - b + 21, 6 * a + 3 * b - 15),
    )
    nested, written = dp.flatten(dp.minimum(valleys)), dp.flatten(example("5.13"))
    assert (set(nested.f1), set(nested.f2)) == (set(written.f1), set(written.f2))


def test_example_5_13_x2_corrected():
    """On 2 x1 + x2 = 9, the local minimizers of value 12 have x1 < 19/6 or x1 > 26/3."""
    problem, ends, tiny = example("5.13"), (Fraction(19, 6), Fraction(26, 3)), Fraction(1, 10**9)
    assert problem.value([4, 1]) == 7 and problem.value([3, 3]) == 12
    for x1 in (3, 4, 7, 50, -50, *(end + shift for end in ends for shift in (-tiny, 0, tiny))):
        verdict = dp.certify(problem, (x1, 9 - 2 * x1))
        assert (verdict.is_local and verdict.value == 12) == (x1 < ends[0] or x1 > ends[1])
    assert not dp.certify(problem, (3, 3)).is_global
