"""Less common ways to write a plain model. Each is read as its library reads it, or refused."""

import math

import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
from pyomo.core.base.matrix_constraint import MatrixConstraint
from pyomo.repn.beta.matrix import compile_block_linear_constraints
from scipy.optimize import linprog

import dpexact as dp

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.mark.parametrize(("sense", "value"), [(cp.Maximize, 2), (cp.Minimize, -1)])
def test_a_subclass_of_an_objective_keeps_its_sense(sense, value):
    model = cp.Problem(type("Own", (sense,), {})(cp.Variable(bounds=[-1, 2])))
    assert dp.solve(model).value == value


def test_a_smooth_term_with_a_factor_of_zero():
    w, weight = cp.Variable(2, name="w"), cp.Parameter(nonneg=True, value=0)
    fit = cp.norm1(w - [1, 2]) + cp.abs(w[0] + 1)
    smooth = [0 * cp.sum_squares(w), weight * (cp.norm(w) + 1), np.zeros(2) @ cp.square(w)]
    for term in smooth:
        model = cp.Problem(cp.Minimize(fit + term))
        assert dp.solve(model).value == 2 == pytest.approx(model.solve())
    weight.value = 1
    # Where the atom has a domain, CVXPY keeps that even though the term is 0.
    for term in (smooth[1], [0, 1] @ cp.square(w), 0 * cp.inv_pos(-w[1]), 0 * cp.log(smooth[1])):
        with pytest.raises(dp.InputError, match="not piecewise linear"):
            dp.solve(cp.Problem(cp.Minimize(fit + term)))


def test_pulp_s_category_in_small_letters():
    model = pulp.LpProblem("least")
    model += model.add_variable("x", 0.5, cat="continuous")
    assert dp.solve(model).value == 0.5


def pair(**options):
    m = pyo.ConcreteModel()
    m.x = pyo.Var([0, 1], **options)
    m.o = pyo.Objective(expr=m.x[0] + 2 * m.x[1])
    return m


def test_a_pyomo_variable_in_any_domain():
    assert dp.solve(pair(domain=pyo.Any, bounds=(0.5, 3))).value == 1.5
    assert dp.solve(pair(domain=pyo.Any)).status == "unbounded"


def test_infinite_limits_that_are_worked_out_from_parameters():
    m = pair(bounds=(1, 2))
    m.p = pyo.Param(initialize=math.inf, mutable=True)
    m.rows = pyo.ConstraintList()
    for row in (m.x[0] >= -m.p, m.x[0] <= 2 * m.p + 1, (-m.p, m.x[1], m.p), (1.5, m.x[0], m.p / 2)):
        m.rows.add(row)
    assert dp.solve(m).value == 3.5
    m.rows.add(m.x[0] <= -m.p)
    with pytest.raises(dp.InputError, match=r"constraint rows\[5\]: .*infinity"):
        dp.solve(m)


def test_a_smooth_pyomo_term_with_a_factor_of_zero():
    m = pair(bounds=(1, 2))
    m.weight = pyo.Param(initialize=0, mutable=True)
    m.o.expr += m.weight * (m.x[0] ** 2 + m.x[0] * m.x[1])
    assert dp.solve(m).value == 3
    m.weight = 1
    with pytest.raises(dp.InputError, match=r"x\[0\]\*\*2 is not piecewise linear"):
        dp.solve(m)


def test_matrix_constraints():
    """By hand: x0 + x1 == 4 and -1 <= x0 - x1 <= 2 give (3, 1), at the rates 3/2 and -1/2."""
    m = pair()
    sides = [4, -1, None], [4, 2, 9]
    m.c = MatrixConstraint([1, 1, 1, -1, 1], [0, 1, 0, 1, 0], [0, 2, 4, 5], *sides, [*m.x.values()])
    s = dp.solve(m)
    assert (s[m.x], s.duals[m.c], s.duals[m.c[1]]) == ({0: 3, 1: 1}, {0: 1.5, 1: -0.5, 2: 0}, -0.5)
    m.c[2].deactivate()
    assert dp.solve(m).duals["c"].tolist() == [1.5, -0.5]
    m = pair()
    m.sum = pyo.Constraint(expr=m.x[0] + m.x[1] == 4)
    m.gap = pyo.Constraint(expr=(-1, m.x[0] - m.x[1], 2))
    compile_block_linear_constraints(m, "compiled")
    assert dp.solve(m)[m.x] == {0: 3, 1: 1}


def test_linprog_s_options_for_its_solver_are_ignored():
    data = [1, 2], [[-1, -1]], [-3]
    options = {"method": "highs", "options": {"presolve": False}, "integrality": [0, 0]}
    assert dp.solve(dp.from_linprog(*data, **options)).value == linprog(*data, **options).fun == 3
    plain = dp.from_linprog(*data)
    assert dp.from_linprog(*data, None, None, None, "simplex", print, {}, [3, 0]) == plain


def test_two_variables_with_one_name_are_not_merged():
    vector, scalar = cp.Variable(2, name="x"), cp.Variable(name="x[0]")
    with pytest.raises(dp.InputError, match=r"2 different variables are named x\[0\]"):
        dp.from_cvxpy(cp.Problem(cp.Minimize(vector[0] - scalar)))
    model, other = pyo.ConcreteModel(), pyo.ConcreteModel()
    model.x, other.x = pyo.Var(), pyo.Var()
    model.cost = pyo.Objective(expr=model.x - other.x)
    with pytest.raises(dp.InputError, match="2 different variables are named x"):
        dp.from_pyomo(model)
