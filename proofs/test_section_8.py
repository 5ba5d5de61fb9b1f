"""Section 8: the examples, in exact fractions. They print -df2 where df2 is meant."""

from fractions import Fraction

import dpexact as dp
from dpexact import algorithms, conditions
from dpexact.exact.hulls import plus
from proofs.cases import Case, example, over


def table(problem, x):
    """f, the generators of df1 and df2, and z for each piece of f2."""
    df1, df2 = conditions.codifferentials(problem, x)
    nearest = [L.nearest().point for _, L in Case(problem, x).sets()]
    return problem.value(x), set(df1.points), dict(zip(df2.points, nearest, strict=True))


def test_example_8_1():
    problem = example("8.1")
    z = {(-1, 0): over(5, -1, 2), (0, 1): (0, 0), (-4, -1): (0, 0)}
    assert table(problem, [2]) == (1, {(0, 1), (-4, -1)}, z)
    run = algorithms.global_descent(problem, [2])
    assert [(step.length, step.point) for step in run.steps] == [(5, (0,))]
    assert (run.status, run.value) == ("optimal", 0)


def test_example_8_1_local_minimizers_corrected():
    """They are 0 and |x| > 1; the example also counts 1 and -1."""
    for x in over(1000, -2000, -1001, -1000, -999, 0, 1, 999, 1000, 1001):
        assert conditions.condition_4_1(example("8.1"), [x]).holds == (x == 0 or abs(x) > 1)


def test_example_8_2():
    problem = example("8.2")
    assert table(problem, [2]) == (0, {(-2, 0), (0, 2)}, {(0, 1): over(2, -1, 1), (-4, -1): (2, 1)})
    assert table(problem, [1]) == (-1, {(0, 0), (0, 2)}, {(0, 1): (0, 0), (-2, -1): (2, 1)})
    assert algorithms.codifferential_descent(problem, [2]).status == "local"
    run = algorithms.global_descent(problem, [2], algorithms.codifferential_descent)
    assert [(step.length, step.point) for step in run.steps] == [(2, (1,))]
    assert (run.status, run.ray) == ("unbounded", (-1,))


def test_example_8_3():
    problem, middle = example("8.3"), (Fraction(7, 2), 2)
    value, df1, z = table(problem, (4, 4))
    assert (value, df1) == (19, {(-39, -3, -3), (-27, 5, 1), (-12, 0, 3), (0, 8, 7)})
    assert set(z) == {(-29, -1, -2), (-2, 2, 4), (-12, -2, -1), (0, 6, 3)}
    run = algorithms.global_descent(problem, (4, 4), algorithms.codifferential_descent)
    assert run.path == ((4, 4), middle, over(5, 13, 1))
    assert [(dp.flatten(problem).f2[s.piece].slope, s.z, s.length, s.value) for s in run.steps] == [
        ((6, 3), over(7, -12, 6, 24), Fraction(7, 12), 10),  # the example prints 12
        ((-2, -1), over(101, -180, 162, 324), Fraction(101, 180), 1),
    ]


def test_example_8_3_along_the_other_piece():
    """The example goes on to (5, -1), by the nearest point of smaller norm."""
    problem, middle = example("8.3"), (Fraction(7, 2), 2)
    mu, *u = z = table(problem, middle)[2][0, 6, 3]
    assert (z, -1 / mu) == (over(49, -36, -54, 108), Fraction(49, 36))
    assert plus(middle, u, 1 / mu) == (5, -1) and conditions.proposition_5_5(problem, (5, -1))
    for w in ((-1, -2), (2, 4)):
        assert (11, 0, 0) in conditions.L_theta_w(problem, (5, -1), -11, w)
