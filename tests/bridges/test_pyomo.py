"""Pyomo models: blocks, fixed variables, parameters and inactive parts."""

import random
from fractions import Fraction as F

import pyomo.environ as pyo
import pytest
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression
from pyomo.gdp import Disjunction

import dpexact as dp
from dpexact.model.input.points import as_point
from dpexact.model.problem import graph_of


def plan():
    """By hand: (2, 6), worth 36."""
    m = pyo.ConcreteModel()
    m.make = pyo.Var(["doors", "windows"], domain=pyo.NonNegativeReals)
    doors, windows = m.make.values()
    m.shifts = pyo.Var(domain=pyo.Integers)
    m.shifts.fix(2)
    m.limit = pyo.Param(initialize=18, mutable=True)
    m.profit = pyo.Objective(expr=3 * doors + 5 * windows, sense=pyo.maximize)
    m.plant = pyo.Block()
    m.plant.paint = pyo.Constraint(expr=m.shifts * windows <= 12)
    m.plant.hours = pyo.Constraint(expr=m.limit >= 3 * doors + 2 * windows)
    m.closed = pyo.Block()
    m.closed.never = pyo.Constraint(expr=doors**2 <= -1)
    m.closed.deactivate()
    return m


def drawn_model(draw):
    m = pyo.ConcreteModel()
    limits = [(None, None), (0, None), (None, 0.5), (-1.5, 1)]
    domains = [pyo.Reals, pyo.Reals, pyo.NonPositiveReals, pyo.UnitInterval]
    m.x = pyo.Var(range(3), bounds=lambda *_: draw.choice(limits))
    m.b = pyo.Block(["p", "q"])
    for block in m.b.values():
        block.y = pyo.Var(domain=draw.choice(domains))
    m.fixed = pyo.Var()
    m.fixed.fix(draw.uniform(1, 2))
    m.p = pyo.Param(initialize=draw.uniform(1, 2), mutable=True)
    free = [*m.x.values(), m.b["p"].y, m.b["q"].y]

    def data():
        options = [draw.uniform(1, 3), 2, m.p, m.fixed, m.p * m.fixed, pyo.exp(m.p), m.fixed**2]
        return draw.choice([*options, abs(-m.p) / 3])

    def term(depth):
        if not depth:
            return draw.choice(free)
        a, b = term(depth - 1), term(depth - 1)
        options = [a + b - data(), data() * a - b, a * data(), a / data(), -a, abs(a - b), a**1]
        options += [MaxExpression((a, b, data())), MinExpression((a, b))]
        return draw.choice([*options, pyo.Expr_if(m.p >= 1.5, a, b), sum(free) + a])

    m.shared = pyo.Expression(expr=term(2))
    m.goal = pyo.Objective(expr=term(3) + m.shared, sense=draw.choice([pyo.minimize, pyo.maximize]))
    m.spare = pyo.Objective(expr=m.x[0] ** 2)
    m.spare.deactivate()
    m.rows = pyo.ConstraintList()
    for _ in range(6):
        a, b = term(2), draw.choice([m.shared, term(1) + 1])
        ranges = [(-1, a, m.p), (None, a, 1), (0, a, None), (-float("inf"), a, 2)]
        m.rows.add(draw.choice([a <= b, a >= data(), a == b, m.p == a, m.p >= a, *ranges]))
    m.rows[draw.randint(1, 6)].deactivate()
    m.b["q"].row = pyo.Constraint(expr=term(1) <= 0.5)
    m.b["p"].row = pyo.Constraint(expr=term(1) <= 0.5)
    m.b["p"].deactivate()
    return m, free


@pytest.mark.parametrize("seed", range(40))
def test_pyomo_computes_what_we_do(seed):
    m, free = drawn_model(draw := random.Random(seed))
    graph = graph_of(problem := dp.from_pyomo(m))
    used = [x for x in free if x.name in problem.variables]
    assert problem.maximize == (m.goal.sense == pyo.maximize)
    for _ in range(5):
        for x in free:
            x.set_value(draw.uniform(-2, 2), skip_validation=True)
        point = pyo.ComponentMap((x, x.value) for x in used)
        assert float(problem.value(point)) == pytest.approx(pyo.value(m.goal))
        values, ours = graph.values(as_point(problem.variables, point)), {}
        for position in graph.violated(values):
            name, miss = graph.names[position], abs(values[graph.constraints[position][0]])
            ours[name and name.replace("][0]", "]").replace("][1]", "]")] = float(miss)
        rows = m.component_data_objects(pyo.Constraint, active=True)
        theirs = {row.name: -row.slack() for row in rows if row.slack() < 0}
        is_outside = any(not (x.lb or 0) <= x.value for x in used if x.has_lb())
        is_outside |= any(x.value > x.ub for x in used if x.has_ub())
        assert (ours.pop(None, None) is not None) == is_outside
        assert ours == pytest.approx(theirs)


def test_a_model_is_solved_as_it_is():
    m = plan()
    s = dp.solve(m)
    assert (s.value, s[m.make], s[m.make["doors"]]) == (36, {"doors": 2, "windows": 6}, 2)
    assert (s[m.shifts], s[m.profit], s[m.make["doors"] / m.limit]) == (2, 36, F(1, 9))
    assert (s.duals["plant.paint"], s.duals["plant.hours"]) == (F(3, 2), 1)
    assert s.problem.variables == ("make[doors]", "make[windows]")
    assert dp.certify(m, {m.make: {"doors": 2, "windows": 6}}).is_global
    assert not dp.certify(m, {m.make: [1, 6]}).is_local
    assert m.make["doors"].value is None


def test_an_answer_of_highs_is_audited_in_one_line():
    m = plan()
    with pytest.raises(dp.InputError, match="solve it first"):
        dp.audit(m)
    result = pyo.SolverFactory("appsi_highs").solve(m)
    assert dp.audit(m).finding == dp.audit(m, result).finding == "optimal"
    assert m.make.extract_values() == {"doors": 2, "windows": 6}
    m.make["doors"].value = 1
    assert (dp.audit(m).finding, dp.audit(m).gap) == ("not_optimal", 3)
    m.make["doors"].value = None
    with pytest.raises(dp.InputError, match=r"make\[doors\] has no value"):
        dp.audit(m)


def test_the_status_comes_from_the_solver_s_result():
    from pyomo.contrib.solver.common.factory import SolverFactory

    m, options = plan(), {"load_solutions": False}
    assert dp.audit(m, SolverFactory("highs").solve(m)).status == "optimal"
    m.limit = -1
    old = pyo.SolverFactory("appsi_highs").solve(m, **options)
    new = SolverFactory("highs").solve(m, raise_exception_on_nonoptimal_result=False, **options)
    for result in (old, new):
        audit = dp.audit(m, result)
        assert (audit.finding, audit.status) == ("optimal", "infeasible")
    with pytest.raises(dp.InputError, match="give its model"):
        dp.audit(dp.from_pyomo(m), old)


def test_variables_that_the_solver_never_sees():
    m = pyo.ConcreteModel()
    m.x, m.apart = pyo.Var(range(3), bounds=(1, 5)), pyo.Var(domain=pyo.Binary)
    m.free = pyo.Param(initialize=0, mutable=True)
    m.cost = pyo.Objective(expr=m.x[0] + m.free * m.x[1])
    m.x[0].value = 1
    assert dp.audit(m).finding == "optimal"
    assert dp.solve(m)[m.x[2]] == dp.solve(m)[m.x][2] == 1
    assert dp.certify(m, {m.x: [1, 2, 3]}).is_global
    with pytest.raises(dp.InputError, match="unknown variable 'apart'"):
        dp.solve(m)[m.apart]


def test_depth_is_no_limit():
    m = pyo.ConcreteModel()
    e = m.x = pyo.Var()
    for _ in range(3000):
        e = abs(e - 1)
    m.goal = pyo.Objective(expr=e)
    assert dp.from_pyomo(m).value([10_000]) == 7000


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda m, x: m.shifts.unfix(), r"constraint plant.paint: shifts\*make\[windows\] is not"),
        (lambda m, x: setattr(x, "domain", pyo.RangeSet(0, 4, 2)), r"make\[doors\]: its domain"),
        (lambda m, x: m.shifts.set_value(None), "the fixed variable shifts has no value"),
        (lambda m, x: m.closed.activate(), r"closed.never: make\[doors\]\*\*2 is not piecewise"),
        (lambda m, x: pyo.Constraint(expr=pyo.sin(x) <= 1), "constraint new: sin"),
        (lambda m, x: pyo.Constraint(expr=pyo.floor(x) <= 1), "constraint new: floor"),
        (lambda m, x: pyo.Constraint(expr=1 / x <= 1), "not piecewise linear"),
        (lambda m, x: pyo.Constraint(expr=x / (m.limit - 18) <= 1), "divides by zero"),
        (lambda m, x: pyo.Constraint(expr=pyo.Expr_if(x >= 1, 0, x) <= 1), "may jump"),
        (lambda m, x: pyo.Constraint(expr=m.unset * x <= 1), "the parameter unset has no value"),
        (lambda m, x: x.setub(m.unset), r"the bounds of make\[doors\]: .*unset"),
        (lambda m, x: pyo.Objective(expr=x), "the objectives profit and new are both active"),
        (lambda m, x: Disjunction(expr=[[x <= 1], [x >= 2]]), "of the kind Disjunct"),
    ],
)
def test_what_is_refused_is_named(make, message):
    m = plan()
    m.unset = pyo.Param(mutable=True)
    if (part := make(m, m.make["doors"])) is not None:
        m.new = part
    with pytest.raises(dp.InputError, match=message):
        dp.solve(m)


def test_what_is_no_model():
    with pytest.raises(dp.InputError, match="create_instance"):
        dp.solve(pyo.AbstractModel())
    with pytest.raises(dp.InputError, match="expected a Pyomo ConcreteModel"):
        dp.from_pyomo("model.py")
