"""Which points a model with integers or special ordered sets allows, in each library."""

from fractions import Fraction as F
from itertools import product

import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest

import dpexact as dp

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "error::dpexact.InputWarning")

HALVES = [F(k, 2) for k in range(-4, 7)]


def allowed(problem, values=HALVES):
    points = product(values, repeat=len(problem.variables))
    return [each if each[1:] else each[0] for each in points if problem.is_feasible(each)]


@pytest.mark.filterwarnings("ignore:.*sparse CVXPY")
@pytest.mark.parametrize(
    ("shape", "attributes"),
    [
        ((), {"integer": True}),
        ((), {"boolean": [(0,)]}),
        (3, {"integer": [(0, 2)]}),
        (3, {"integer": ([1],), "boolean": [(0,)]}),
        (3, {"integer": []}),
        ((2, 3), {"boolean": [(0, 1, 1), (2, 0, 1)]}),
        ((2, 2), {"integer": [(0, 1), (1, 0)]}),
        ((2, 2), {"integer": True, "symmetric": True}),
        ((2, 2), {"boolean": True, "diag": True}),
        ((2, 2), {"integer": True, "sparsity": ([0], [1])}),
        (2, {"boolean": True, "nonpos": True}),
        (2, {"boolean": True, "integer": True, "bounds": [-3, 5]}),
    ],
    ids=str,
)
def test_cvxpy_s_attributes_mark_the_entries_that_its_solver_rounds(shape, attributes):
    x = cp.Variable(shape, name="x", **attributes)
    for sense, limit in ((cp.Maximize, 2.5), (cp.Minimize, -1.5)):
        model = cp.Problem(sense(cp.sum(x)), [x <= 2.5, x >= -1.5])
        model.solve(solver="HIGHS")
        problem = dp.from_cvxpy(model)
        value = x.value.toarray() if attributes.get("diag") else np.array(x.value)
        assert problem.is_feasible({x: value})
        names = (
            ["x"] if shape == () else [f"x{list(k)}".replace(" ", "") for k in np.ndindex(shape)]
        )
        theirs = {name: F(e) for name, e in zip(names, value.flat, strict=True)}
        theirs = {name: theirs[name] for name in problem.variables}
        assert set(problem.integers) == {name for name, e in theirs.items() if e != limit}
        for name in problem.integers:
            assert not problem.is_feasible(theirs | {name: theirs[name] + int(np.sign(limit))})


def test_cvxpy_s_index_lists_where_its_manual_and_its_solvers_differ():
    def integers(shape, indices):
        x = cp.Variable(shape, name="x", integer=indices)
        return dp.from_cvxpy(cp.Problem(cp.Minimize(cp.sum(x)))).integers

    assert integers(3, [(0,), (2,)]) == ("x[0]", "x[2]")
    assert integers((2, 3), [(1, 2)]) == ("x[1,2]",)
    with pytest.warns(dp.InputWarning, match=r"x is integer at \[0,2\], \[1,2\], as it is to"):
        assert integers((3, 3), [(0, 1), (2, 2)]) == ("x[0,2]", "x[1,2]")


@pytest.mark.skipif(not hasattr(cp, "logic"), reason="this CVXPY has no logical atoms")
def test_cvxpy_s_logic():
    a, b, c = variables = [cp.Variable(name=name, boolean=True) for name in "abc"]
    logic = cp.logic
    for atom in (~a, a & b & c, logic.Or(a, b, c), logic.Xor(a, b, c), logic.iff(a, b | ~c)):
        problem = dp.from_cvxpy(cp.Problem(cp.Minimize(atom), [a + b + c >= 0]))
        for point in product([0, 1], repeat=3):
            for each, value in zip(variables, point, strict=True):
                each.value = value
            assert problem.value(point) == atom.value


def pulp_variable(*arguments, **options):
    model = pulp.LpProblem("one")
    model += model.add_variable("n", *arguments, **options)
    return model


def test_pulp_s_categories():
    assert allowed(dp.from_pulp(pulp_variable(cat="Binary"))) == [0, 1]
    assert allowed(dp.from_pulp(pulp_variable(cat="Integer"))) == [-2, -1, 0, 1, 2, 3]
    assert allowed(dp.from_pulp(pulp_variable(-0.5, 2.5, "Integer"))) == [0, 1, 2]
    fixed = pulp_variable(cat="Binary")
    fixed.variables()[0].lowBound = 1
    assert allowed(dp.from_pulp(fixed)) == [1]


@pytest.mark.skipif(not pulp.__version__.startswith("3"), reason="PuLP 4 checks its categories")
def test_a_category_that_pulp_does_not_know():
    with pytest.warns(dp.InputWarning, match="n has the category 'binary' .* for continuous"):
        assert allowed(dp.from_pulp(pulp_variable(cat="binary"))) == [0, 1]
    with pytest.raises(dp.InputError, match="the variable n: its category 'Int' is not"):
        dp.from_pulp(pulp_variable(cat="Int"))


@pytest.mark.parametrize(
    ("domain", "bounds", "values"),
    [
        (pyo.Binary, None, [0, 1]),
        (pyo.Binary, (0.5, 9), [1]),
        (pyo.Integers, (-1.5, 1), [-1, 0, 1]),
        (pyo.PositiveIntegers, None, [1, 2, 3]),
        (pyo.NonPositiveIntegers, None, [-2, -1, 0]),
        (pyo.NegativeIntegers, None, [-2, -1]),
        (pyo.RangeSet(1, 2), None, [1, 2]),
        ([2, 0, 1], None, [0, 1, 2]),
        (pyo.UnitInterval, None, [0, F(1, 2), 1]),
    ],
    ids=str,
)
def test_pyomo_s_domains(domain, bounds, values):
    m = pyo.ConcreteModel()
    m.n = pyo.Var(domain=domain, bounds=bounds)
    m.o = pyo.Objective(expr=m.n)
    assert allowed(dp.from_pyomo(m)) == values


def four(low=None):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(4), bounds=(low, None))
    m.o = pyo.Objective(expr=m.x[0])
    return m


def with_suffixes(m, number, weights):
    m.sosno, m.ref = (pyo.Suffix(direction=pyo.Suffix.EXPORT) for _ in range(2))
    for k, weight in enumerate(weights):
        m.sosno[m.x[k]], m.ref[m.x[k]] = number, weight
    return m


def in_pulp(width, weights, low=None):
    model = pulp.LpProblem("set")
    x = [model.add_variable(f"x{k}", low) for k in range(4)]
    model += x[0]
    if hasattr(model, "sos1"):
        getattr(model, f"sos{width}")["s"] = dict(zip(x, weights, strict=True))
    else:
        kind = getattr(pulp._rustcore.SosKind, f"Sos{width}")
        model.add_sos_group(kind, "s", dict(zip(x, weights, strict=True)))
    return model


@pytest.mark.parametrize("low", [None, 0])
@pytest.mark.parametrize("width", [1, 2])
def test_the_weights_of_an_sos_say_which_members_are_neighbours(width, low):
    weights, order = [5, 0.5, 20, 7], [1, 0, 3, 2]
    runs = [set(order[start : start + width]) for start in range(4)]
    expected = [
        point
        for point in product([-1, 0, 2], repeat=4)
        if any({k for k in range(4) if point[k]} <= run for run in runs)
        if low is None or min(point) >= 0
    ]
    m = four(low)
    m.s = pyo.SOSConstraint(var=m.x, weights=dict(enumerate(weights)), sos=width)
    suffixed = with_suffixes(four(low), 3 if width == 1 else -3, weights)
    problems = dp.from_pyomo(m), dp.from_pyomo(suffixed), dp.from_pulp(in_pulp(width, weights, low))
    names = "s", f"sosno[{3 if width == 1 else -3}]", f"sos{width}[s]"
    for problem, name in zip(problems, names, strict=True):
        assert allowed(problem, [-1, 0, 2]) == expected
        assert problem.constraint_names[0] == name


def test_a_fixed_member_keeps_its_place_in_an_sos():
    m = four(0)
    m.s = pyo.SOSConstraint(var=m.x, sos=2)
    m.x[1].fix(0)
    assert allowed(dp.from_pyomo(m), [0, 1]) == [
        (0, 0, 0),
        (0, 0, 1),
        (0, 1, 0),
        (0, 1, 1),
        (1, 0, 0),
    ]
    m.x[1].fix(-3)
    assert allowed(dp.from_pyomo(m), [0, 1]) == [(0, 0, 0), (0, 1, 0), (1, 0, 0)]
    m.s.deactivate()
    assert dp.from_pyomo(m).variables == ("x[0]",)


def test_suffixes_count_as_in_the_file_that_pyomo_writes():
    m = four(0)
    m.b = pyo.Block()
    m.sosno, m.b.sosno = (pyo.Suffix(direction=pyo.Suffix.EXPORT) for _ in range(2))
    m.b.sosno.set_value(m.x, 1, expand=False)
    m.b.sosno[m.x[1]] = 1
    m.sosno[m.x[1]] = m.sosno[m.x[2]] = 0
    assert allowed(dp.from_pyomo(m), [0, 1]) == [(0, 0), (0, 1), (1, 0)]
    m.b.sosno.direction = pyo.Suffix.LOCAL
    with pytest.warns(dp.InputWarning, match="b.sosno is not exported"):
        assert dp.from_pyomo(m).variables == ("x[0]",)


def test_an_sos_that_has_no_one_meaning_is_refused():
    with pytest.raises(
        dp.InputError, match=r"sosno\[-1\]: x\[1\] and x\[3\] both have the weight 2"
    ):
        dp.from_pyomo(with_suffixes(four(), -1, [1, 2, 3, 2]))
    with pytest.raises(dp.InputError, match=r"sos2\[s\]: x0 and x1 both have the weight 1"):
        dp.from_pulp(in_pulp(2, [1, 1, 2, 3]))
    m = four()
    m.s = pyo.SOSConstraint(rule=lambda m: [m.x[0], m.x[1], m.x[0]], sos=1)
    with pytest.raises(dp.InputError, match=r"constraint s: x\[0\] is in this SOS twice"):
        dp.from_pyomo(m)
