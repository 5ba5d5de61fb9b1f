from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import dpexact as dp
from dpexact import strategies

a, b = sympy.symbols("a b", real=True)


def test_from_sympy():
    objective = sympy.Max(a, b / 3) - 2 * sympy.Min(a, 1) + abs(a - b) + sympy.Float(0.5)
    problem = dp.from_sympy(objective, [(a >= 0) & (a <= 2), sympy.Eq(a, 2 * b), sympy.true])
    assert problem.value([3, 12]) == Fraction(23, 2)
    assert [problem.is_feasible(p) for p in [(2, 1), (4, 2), (1, 1)]] == [True, False, False]
    assert dp.from_sympy(0.1 * a, floats="decimal").value([1]) == Fraction(1, 10)
    decimal = dp.solve(dp.from_sympy(a, [a >= 1], floats="decimal"))
    assert decimal[0.1 * dp.variable("a")] == Fraction(1, 10)
    assert dp.from_sympy(0.1 * a).value([1]) == Fraction(0.1)


@pytest.mark.parametrize(
    "objective, constraints, cause",
    [
        (a * b, [], "product of variables"),
        (a**2, [], "power"),
        (sympy.sin(a), [], "sin"),
        (sympy.sqrt(2) * a, [], "not rational"),
        (sympy.nan, [], "NaN"),
        (a, [a < 1], "strict"),
        (a, [a == 1], "sympy.Eq"),
        ("print('run')", [], "dp.parse"),
        (a + sympy.Symbol("a"), [], "both named"),
        (sympy.Symbol("p", positive=True), [], "assumed"),
        (abs(sympy.Symbol("s", extended_nonnegative=True)), [], "assumed"),
        (sympy.Symbol("s", extended_negative=False), [], "assumed"),
        (sympy.Symbol("s", positive=False), [], "assumed"),
    ],
)
def test_from_sympy_refusals(objective, constraints, cause):
    with pytest.raises(dp.InputError, match=cause):
        dp.from_sympy(objective, constraints)


def test_an_assumption_is_seen_in_the_list_of_variables():
    with pytest.raises(dp.InputError, match="symbol s is assumed"):
        dp.from_sympy(a, variables=[a, sympy.Symbol("s", nonnegative=True)])


def test_a_set_of_variables_is_put_in_natural_order():
    symbols = sympy.symbols("x1:13")
    assert dp.from_sympy(0, variables=set(symbols)).variables == tuple(map(str, symbols))


def test_a_decimal_keeps_all_its_digits():
    problem = dp.from_sympy(a, [a >= 1.0000000000000002, a <= 1], floats="decimal")
    assert dp.solve(problem).status == "infeasible"
    assert problem == dp.parse("min a s.t. a >= 1.0000000000000002, a <= 1")


def test_matrices_are_equated_by_entry_and_false_is_reported():
    sides = sympy.Matrix([a - 1, b - 2])
    assert dp.solve(dp.from_sympy(a, sympy.Eq(sides, sympy.zeros(2, 1)))).point == (1, 2)
    with pytest.warns(dp.InputWarning, match="constraint 2 arrived as SymPy's false"):
        problem = dp.from_sympy(a, [a >= 0, sympy.Eq(sides, 0)])
    assert not problem.is_feasible([1])


@given(strategies.problems(), st.data())
def test_sympy_both_ways(problem, data):
    objective, constraints = dp.to_sympy(problem)
    back = dp.from_sympy(objective, constraints, problem.maximize, variables=problem.variables)
    point = data.draw(strategies.kink_points(problem))
    symbols = [sympy.Symbol(name, real=True) for name in problem.variables]
    by_sympy = objective.subs(dict(zip(symbols, map(sympy.Rational, point), strict=True))).doit()
    assert back.value(point) == problem.value(point) == Fraction(str(by_sympy))
    assert back.is_feasible(point) == problem.is_feasible(point)
