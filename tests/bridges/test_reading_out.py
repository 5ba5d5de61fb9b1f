"""An answer is fixed when it is made, and goes by the model's own names, indices and objects."""

import pickle
from fractions import Fraction as F

import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest

import dpexact as dp

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def with_its_pickle(s):
    return s, pickle.loads(pickle.dumps(s))


def least_sum(indices):
    m = pyo.ConcreteModel()
    m.v = pyo.Var(indices, bounds=(3, 9))
    m.o = pyo.Objective(expr=sum(m.v.values()))
    return m


def test_pyomo_s_fixed_variables_are_as_they_were():
    m = least_sum([0, 1, 2])
    m.v[1].fix(5)
    answers = with_its_pickle(dp.solve(m))
    m.v[1].unfix()
    m.v[0].fix(8)
    for s in answers:
        assert s["v"].tolist() == [3, 5, 3] and s[m.v] == {0: 3, 1: 5, 2: 3}
        assert (s["v[1]"], s[m.v[1]], s[m.o], s[m.v[1] * m.v[0]]) == (5, 5, 11, 15)
        assert dp.certify(s.problem, {"v": s["v"]}).is_global
        assert dp.certify(s.problem, {"v": {0: 3, 2: 3}}).is_global
        with pytest.raises(dp.InputError, match="where v is fixed at 5"):
            s.problem.value({"v": [3, 4, 3]})


def test_pyomo_s_parameters_and_bounds_are_as_they_were():
    m = pyo.ConcreteModel()
    m.x, m.p = pyo.Var([1, 2], bounds=(2, 5)), pyo.Param([1, 2], initialize=4, mutable=True)
    m.e = pyo.Expression(expr=pyo.Expr_if(m.p[1] >= 3, pyo.sqrt(m.p[1]) * m.x[1], -m.x[1]))
    m.o = pyo.Objective(expr=m.e)
    answers = with_its_pickle(dp.solve(m))
    m.p[1], m.p[2] = 1, 0
    m.x[2].setlb(3)
    for s in answers:
        assert (s[m.o], s[m.e], s[m.p[1]], s[m.p[2] * m.x[1]], s[m.x[2]]) == (4, 4, 4, 8, 2)


def test_pyomo_s_named_expressions_are_as_they_were():
    m = least_sum([1, 2])
    m.two, m.e = pyo.Expression(expr=2), pyo.Expression(expr=m.v[1] + 1)
    m.o.expr = m.two * m.e + m.v[2]
    answers = with_its_pickle(dp.solve(m))
    m.two.expr, m.e.expr, m.o.expr = 7, m.v[1] ** 2, 0
    for s in answers:
        assert (s[m.o], s[m.e], s[m.two * m.e - m.v[1]]) == (11, 4, 5)


def test_references_and_blocks():
    m = pyo.ConcreteModel()
    m.b, m.size = pyo.Block([1, 2]), pyo.Param([1, 2], initialize={1: 2, 2: 3})
    m.unset = pyo.Param()
    for k, block in m.b.items():
        block.x, block.low = pyo.Var(), pyo.Param(initialize=k, mutable=True)
        block.c = pyo.Constraint(expr=block.x >= block.low)
    m.x, m.low, m.c = (pyo.Reference(each) for each in (m.b[:].x, m.b[:].low, m.b[:].c))
    m.o = pyo.Objective(expr=sum(m.size[k] * m.x[k] for k in m.b))
    s = dp.solve(m)
    m.b[2].low = 9
    assert (s["x"], s[m.x], s[m.low[2]]) == ({1: 1, 2: 2}, {1: 1, 2: 2}, 2)
    assert s.duals["c"] == s.duals[m.c] == {1: 2, 2: 3}


def test_another_optimum_is_read_in_the_same_way():
    m = least_sum([1, 2])
    m.v[1].fix(5)
    m.o.expr = m.v[1] + 0.0 * m.v[2] + abs(m.v[2] - 3) + abs(m.v[2] - 9)
    s = dp.solve(m)
    m.v[1].fix(6)
    assert dp.unique(s).counterexample["v"][1] == 5


def test_cvxpy_s_parameters_are_as_they_were():
    x, price = cp.Variable(2), cp.Parameter(2, value=np.array([4.0, 9.0]))
    cost = price @ x + cp.sqrt(price[1]) * x[0]
    answers = with_its_pickle(dp.solve(cp.Problem(cp.Minimize(cost), [x >= 1])))
    price.value[0] = 7
    assert answers[0][cost] == 16
    price.value = np.array([1.0, 1.0])
    for s in answers:
        assert (s[cost], list(s[price]), s[cp.Parameter(value=3) * x[0]]) == (16, [4, 9], 3)


def test_cvxpy_s_matrices_keep_their_structure_by_name():
    S, D = cp.Variable((2, 2), "S", symmetric=True), cp.Variable((2, 2), "D", diag=True)
    P = cp.Variable((2, 2), "P", sparsity=([0], [0]))
    limits = [S - np.array([[1, 2], [2, 3]]) >= 0, cp.diag(D) >= 4, P[0, 0] >= 5]
    s = dp.solve(cp.Problem(cp.Minimize(cp.sum(S + D + P)), limits))
    assert (s["S"].tolist(), s["S[1,0]"]) == ([[1, 2], [2, 3]], 2)
    assert (s["D"].tolist(), s["P"].tolist()) == ([[4, 0], [0, 4]], [[5, 0], [0, 0]])
    assert s.problem.value({name: s[name] for name in "SDP"}) == 21
    with pytest.raises(dp.InputError, match="unknown variable"):
        s["S[2,0]"]


@pytest.mark.parametrize("indices", [[1, 2], ["a", "b c"], [(1, "a"), (0, "b")], [-1, 0.5]])
def test_pyomo_s_own_indices(indices):
    m, (first, second) = least_sum(indices), indices
    floors = {first: 4, second: 6}
    m.c = pyo.Constraint(indices, rule=lambda m, *k: 2 * m.v[k] >= 2 * floors[k if k[1:] else k[0]])
    m.far = pyo.Constraint(indices, rule=lambda m, *k: m.v[k] <= 8)
    for s in with_its_pickle(dp.solve(m)):
        assert s["v"] == s[m.v] == floors
        assert s.duals["c"] == s.duals[m.c] == {first: F(1, 2), second: F(1, 2)}
        assert list(s[m.v.values()]) == list(s[m.v[...]]) == [4, 6]
        assert s.binding["c"] == {first: True, second: True}
        assert [key in s.binding for key in ("c", m.c, m.c[first], "far", m.far)] == [1, 1, 1, 0, 0]
        assert s.problem.value({"v": s["v"]}) == s.problem.value({"v": [4, 6]}) == 10
        with pytest.raises(dp.InputError, match="unknown variable"):
            s["v[3]"]


def test_indices_that_cannot_be_pickled_leave_an_answer_that_can():
    class Site:
        def __init__(self, name):
            self.name = name

        def __repr__(self):
            return self.name

    m = least_sum(sites := [Site("north"), Site("south")])
    for s in with_its_pickle(dp.solve(m)):
        assert (s[m.v], s["v"]) == (dict.fromkeys(sites, 3), {"north": 3, "south": 3})


def test_a_problem_with_no_record_of_its_model_is_read_by_name():
    m = least_sum([0, 1, 2])
    m.v[1].fix(5)
    s = dp.solve(dp.parse(str(dp.from_pyomo(m))))
    assert (s[m.v], s[m.o]) == ({0: 3, 1: 5, 2: 3}, 11)


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_duals_by_pyomo_s_constraints_are_those_of_highs(sense):
    m, sign = pyo.ConcreteModel(), int(sense)
    m.x, m.level, m.dual = pyo.Var(range(6)), pyo.Var(), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.level.fix(2)
    costs = [2, -3, 5, 7, -11, 13]
    m.o = pyo.Objective(expr=sign * sum(c * m.x[k] for k, c in enumerate(costs)), sense=sense)
    m.low, m.high = pyo.Constraint(expr=m.x[0] >= 1), pyo.Constraint(expr=m.x[1] <= 1)
    m.equal, m.above = pyo.Constraint(expr=m.x[2] == 1), pyo.Constraint(expr=m.x[5] >= m.level)
    m.range = pyo.Constraint([3, 4], rule=lambda m, k: (1, m.x[k], 2))
    m.off = pyo.Constraint(expr=m.x[0] >= 9)
    m.off.deactivate()
    pyo.SolverFactory("appsi_highs").solve(m)
    for s in with_its_pickle(dp.solve(m)):
        for row in (m.low, m.high, m.equal, m.range[3], m.range[4]):
            assert s.duals[row] == m.dual[row] != 0 and s.binding[row] is True
        assert s.duals[m.above] == -m.dual[m.above] == sign * 13
        assert s.duals["range"] == {3: sign * 7, 4: sign * -11}
        assert s.duals["range[3]"].tolist() == [sign * 7, 0]
        for other in (m.off, m.x, m.o):
            assert other not in s.duals and other not in s.binding


@pytest.mark.parametrize(
    ("sense", "signs"), [(cp.Minimize, [-1, 1, -1]), (cp.Maximize, [1, -1, 1])]
)
def test_duals_by_cvxpy_s_constraints_are_its_own_up_to_the_documented_sign(sense, signs):
    X, y, z = cp.Variable((2, 3)), cp.Variable(2), cp.Variable()
    cost = -cp.sum(cp.multiply(np.arange(1, 7).reshape(2, 3), X)) + [7, 8] @ y + 9 * z
    rows = [X <= 1, y >= 1, z == 1]
    model = cp.Problem(sense(cost if sense is cp.Minimize else -cost), rows)
    model.solve(solver="HIGHS")
    for s in with_its_pickle(dp.solve(model)):
        for row, sign in zip(rows, signs, strict=True):
            assert np.array(s.duals[row], float) == pytest.approx(sign * row.dual_value)
            assert row in s.binding and np.shape(s.binding[row]) == row.shape
        with pytest.raises(dp.InputError, match="is known from the model that was solved"):
            s.duals[z == 1]


def test_a_cvxpy_constraint_that_is_listed_twice_has_its_whole_dual():
    x = cp.Variable(2)
    floor = x >= 1
    assert list(dp.solve(cp.Problem(cp.Minimize([2, 3] @ x), [floor] * 2)).duals[floor]) == [2, 3]


def test_duals_by_pulp_s_constraints():
    model = pulp.LpProblem("plan", pulp.LpMaximize)
    a, b = model.add_variable("a", 0), model.add_variable("b", 0)
    model += 3 * a + 5 * b
    model += a <= 4
    model += 2 * b <= 12, "paint"
    model += 3 * a + 2 * b <= 18
    rows = list(model.constraints())
    s, copy = with_its_pickle(dp.solve(model))
    for each in (s, copy):
        assert [each.duals[row] for row in rows] == [0, F(3, 2), 1]
        assert [row in each.binding for row in rows] == [False, True, True]
        assert (a <= 5) not in each.duals
    if hasattr(rows[2], "changeRHS"):
        rows[2].changeRHS(20)
        assert s.duals[rows[2]] == 1


def test_the_catalogues_do_not_reach_a_file(tmp_path):
    x = cp.Variable(2, name="x")
    dp.write(problem := dp.from_cvxpy(cp.Problem(cp.Minimize(x[0]), [x >= 1])), tmp_path / "p.json")
    assert "names" not in (tmp_path / "p.json").read_text()
    assert dp.read(tmp_path / "p.json") == problem
