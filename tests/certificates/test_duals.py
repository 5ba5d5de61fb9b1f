"""Duals and binding constraints, against HiGHS, duality and re-solving."""

from fractions import Fraction

import highspy
import numpy as np
import pytest

import dpexact as dp
from dpexact.certificates.certificate import issue
from dpexact.certificates.claims import Claim
from dpexact.certificates.results import solution_from
from dpexact.model.graph import combine
from dpexact.model.problem import graph_of
from tests.support.places import OUTSIDE_DATA, needs_outside_data

x, y = dp.variables("x y")
NETLIB = OUTSIDE_DATA / "netlib"


def highs_duals(cost, A, lower, upper, maximize):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    count = len(cost)
    highs.addVars(count, np.full(count, -np.inf), np.full(count, np.inf))
    highs.changeColsCost(count, np.arange(count), cost)
    for row, low, high in zip(A, lower, upper, strict=True):
        highs.addRow(low, high, count, np.arange(count), row)
    highs.changeObjectiveSense(highspy.ObjSense(-1 if maximize else 1))
    highs.run()
    return np.array(highs.getSolution().row_dual)


@pytest.mark.parametrize("maximize", [False, True])
def test_duals_are_highs_own_on_nondegenerate_lps(maximize):
    priced = np.zeros(3)
    for seed in range(25):
        random, count = np.random.default_rng(seed), 4 + seed
        v, inside = dp.vector("v", count), random.normal(size=count)
        A = random.normal(size=(4 * count + 2, count))
        # Rows of each relation that one point satisfies, and a cost that they bound.
        kinds = np.repeat([0, 1, 2], [2 * count, 2 * count, 2])
        signs = np.array([1, -1, 0])[kinds]
        sides = A @ inside + signs * random.random(len(A))
        cost = (signs * random.random(len(A))) @ A * (1 if maximize else -1)
        rows = A @ v
        named = {
            "below": rows[kinds == 0] <= sides[kinds == 0],
            "above": rows[kinds == 1] >= sides[kinds == 1],
            "equal": rows[kinds == 2] == sides[kinds == 2],
        }
        s = dp.solve(dp.Problem(cost @ v, named, maximize))
        lower, upper = np.where(kinds == 0, -np.inf, sides), np.where(kinds == 1, np.inf, sides)
        theirs = highs_duals(cost, A, lower, upper, maximize)
        ours = np.concatenate([s.duals[name] for name in named])
        assert ours.astype(float) == pytest.approx(theirs, rel=1e-6, abs=1e-7)
        assert len(s.binding) == count and s.binding[:].tolist() == (theirs != 0).tolist()
        priced += [s.duals[name].any() for name in named]
    assert min(priced) >= 20


def assert_strong_duality(problem):
    """The Lagrangian is constant at the optimum's value, and each dual has its sign."""
    s, graph = dp.solve(problem), graph_of(problem)
    pairs = list(zip(s.duals[:], graph.constraints, strict=True))
    parts = [(-dual, graph.form(node)) for dual, (node, _) in pairs]
    lagrangian = combine([(1, graph.form(graph.objective)), *parts])
    assert not lagrangian.nodes and lagrangian.offset == s.value
    signs = {"<=": -1, ">=": 1, "==": 0}
    assert all(graph.sign * signs[relation] * dual >= 0 for dual, (_, relation) in pairs)


@needs_outside_data
@pytest.mark.parametrize("name", ["afiro", "sc50a", "kb2", "adlittle", "blend", "recipe"])
def test_strong_duality_holds_exactly_on_netlib(name):
    assert_strong_duality(dp.read(NETLIB / f"{name}.mps"))


@pytest.mark.sweep
@needs_outside_data
@pytest.mark.parametrize("name", ["ship04l", "scfxm3", "czprob", "25fv47", "bnl2", "degen3"])
def test_strong_duality_holds_exactly_on_larger_netlib(name):
    assert_strong_duality(dp.read(NETLIB / "large" / f"{name}.mps.gz"))


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("time_limit", [None, 1000])
def test_a_dual_is_the_rate_seen_by_solving_again(maximize, time_limit):
    step, priced = Fraction(1, 10**12), np.zeros(3)
    for seed in range(6):
        random, v = np.random.default_rng(seed), dp.vector("v", 4)
        X, target = random.normal(size=(40, 4)), 5 * random.normal(size=40)
        loss = abs(X @ v - target).sum()

        def solved(rise, loss=loss, v=v):
            limits = [abs(v).sum() <= 1 + rise[0], v.min() >= rise[1] - Fraction(1, 7)]
            limits.append(dp.maximum(v[0] + 2 * v[1]) == Fraction(1, 9) + rise[2])
            problem = dp.Problem(-loss if maximize else loss, limits, maximize)
            return dp.solve(problem, time_limit=time_limit)

        s = solved([0, 0, 0])
        rates = [(solved(step * rise).value - s.value) / step for rise in np.eye(3, dtype=object)]
        assert list(s.duals.values()) == rates
        priced += [rate != 0 for rate in rates]
    assert min(priced) >= 2


def test_lemmas_and_the_cutoff_are_expanded():
    problem = dp.Problem(3 * x, [2 * x >= 2, x <= 5])
    steps = [
        {"lemma": {"terms": [[0, "1"]], "constant": "-1"}, "name": "low"},
        {"combine": {"c0": "1"}, "over": "2"},
        {"combine": {"low": "6", "cutoff": "1"}, "over": "1"},
    ]
    claim = Claim(kind="global_optimum", point=(Fraction(1),), value=Fraction(3))
    s = solution_from(problem, issue(graph_of(problem), [(claim, steps)]))
    assert s.duals == {0: Fraction(3, 2), 1: 0}


def test_lookup_by_name_position_and_array():
    W = dp.matrix("W", 2, 2)
    costs = np.array([[1, 2], [3, 4]])
    named = {"floor": W >= 1, "cap": W.sum() <= 9, "roof": W[0] <= [1, 5], "far": W[1] <= 7}
    s = dp.solve(dp.Problem((costs * W).sum() + 5 * x, [named, x >= 2]))
    assert s.duals["floor"].tolist()[1] == [3, 4] and s.duals["floor[0,1]"] == s.duals[1] == 2
    assert (s.duals["cap"], s.duals[9], s.duals[-1]) == (0, 5, 5)
    assert list(s.binding) == [*(f"floor[{i},{j}]" for i in "01" for j in "01"), "roof[0]", 9]
    assert s.binding["roof"].tolist() == [True, False] and s.binding["cap"] is False
    assert [key in s.binding for key in ("roof", "far", "cap", 9, "no")] == [1, 0, 0, 1, 0]
    assert s.binding & {9, "cap"} == {9}
    for key in ("no", 10, 1.5):
        with pytest.raises(dp.InputError, match="no constraint"):
            s.duals[key]
        assert key not in s.duals


@pytest.mark.parametrize(
    "problem, reason",
    [
        (dp.Problem(-abs(x), [x >= -1, x <= 2]), "needed cases"),
        (dp.Problem(abs(x), (x <= -1) | (x >= 2)), "needed cases"),
        (dp.Problem(x, [x <= 0]), "status is unbounded"),
        (dp.Problem(x, [x <= 0, x >= 1]), "status is infeasible"),
    ],
)
def test_where_there_are_no_duals_asking_says_why(problem, reason):
    s = dp.solve(problem)
    with pytest.raises(dp.InputError, match=reason):
        _ = s.duals


def test_a_nonconvex_problem_still_has_binding_constraints():
    assert dp.solve(dp.Problem(-abs(x), {"low": x >= -1, "high": x <= 2})).binding == {"high"}
