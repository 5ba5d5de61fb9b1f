from fractions import Fraction

import pytest
import z3

import dpexact as dp
from dpexact import gallery


def answer(script):
    solver = z3.Solver()
    solver.from_string(script)
    return str(solver.check())


@pytest.mark.parametrize("number", ["5.3", "5.12", "5.13", "8.1", "8.3"])
def test_z3_confirms_the_papers_examples_and_refutes_a_falsified_one(number):
    example = gallery.get(f"example-{number}")
    problem = example.problem
    assert answer(dp.to_smtlib(dp.solve(problem).certificate)) == "unsat"
    assert answer(dp.to_smtlib(problem, bound=example.minimum)) == "unsat"
    assert answer(dp.to_smtlib(problem, bound=example.minimum + Fraction(1, 10**40))) == "sat"
    assert answer(dp.to_smtlib(problem, point=[99] * len(problem.variables))) == "sat"
    assert answer(dp.to_smtlib(problem, point=example.minimizer, bound=-99)) == "sat"


def test_infeasibility_and_maxima():
    assert answer(dp.to_smtlib(dp.solve(dp.parse("min x s.t. |x| <= -1")))) == "unsat"
    problem = dp.parse("max |x| s.t. -2 <= x <= 1")
    assert answer(dp.to_smtlib(problem)) == "sat"
    assert [answer(dp.to_smtlib(problem, point=[k])) for k in (-2, 1, 2)] == ["unsat", "sat", "sat"]
    with pytest.raises(dp.InputError, match="not unbounded"):
        dp.to_smtlib(dp.solve(dp.parse("min x")))


def test_names_stay_names():
    names = ["x| Real) (assert false) (declare-const |y", "and", "a\\b", "a%5c%b", "α", "3"]
    v = dp.variables(names)
    problem = dp.Problem(sum(abs(each - k) for k, each in enumerate(v)), variables=v)
    assert answer(dp.to_smtlib(problem, point=range(6))) == "unsat"
    assert answer(dp.to_smtlib(problem, bound=1)) == "sat"
