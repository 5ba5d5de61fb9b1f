"""CVXPY models as they are: solved, audited and asked about by their own variables."""

import pickle
from fractions import Fraction as F

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp

import dpexact as dp


def plan():
    """By hand: (2, 6), worth 36, where the hours are worth 0, 3/2 and 1."""
    make = cp.Variable(2, name="make", nonneg=True)
    hours = np.array([[1, 0], [0, 2], [3, 2]]) @ make <= [4, 12, 18]
    return cp.Problem(cp.Maximize([3, 5] @ make), [hours.set_label("hours")]), make


def test_a_model_is_solved_as_it_is_and_left_alone():
    model, make = plan()
    s = dp.solve(model, start={make: [0, 0]})
    assert (s.value, list(s[make]), s[make[1]], s[cp.sum(make) / 3]) == (36, [2, 6], 6, F(8, 3))
    assert list(s.duals["hours"]) == [0, F(3, 2), 1]
    assert s.problem.variables == ("make[0]", "make[1]")
    assert list(pickle.loads(pickle.dumps(s))[make]) == [2, 6]
    assert dp.certify(model, {make: [2, 6]}).is_global
    assert not dp.certify(model, {make: [-1, 6]}).feasible
    assert (make.value, model.status, model.value) == (None, None, None)


def test_an_answer_of_highs_is_audited_in_one_line():
    model, make = plan()
    with pytest.raises(dp.InputError, match="have no values: solve it first"):
        dp.audit(model)
    model.solve(solver="HIGHS")
    audit = dp.audit(model)
    assert (audit.finding, audit.status, audit.value_error) == ("optimal", "optimal", 0)
    assert (list(make.value), model.value) == ([2, 6], 36)
    assert dp.audit(dp.from_cvxpy(model), model).finding == "optimal"
    assert dp.audit(model, value=35).finding == "wrong_value"
    assert dp.audit(model, {make: [0, 0]}).gap == 36
    make.value = np.array([1, 6])
    with pytest.warns(dp.InputWarning, match="make has changed since this model was solved"):
        audit = dp.audit(model)
    assert (audit.finding, audit.gap) == ("not_optimal", 3)


@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_a_status_is_audited(status):
    x, low = cp.Variable(), cp.Parameter(value=2 if status == "infeasible" else -1)
    model = cp.Problem(cp.Minimize(x), [x <= 1, low * x >= low * 2])
    model.solve(solver="HIGHS")
    assert (dp.audit(model).finding, dp.audit(model).status) == ("optimal", status)
    low.value = 2 if status == "unbounded" else 0
    assert dp.audit(model).finding == "wrong_status"


def test_values_that_no_solver_left_claim_nothing():
    model, make = plan()
    make.value = np.array([2, 6])
    assert (dp.audit(model).finding, dp.audit(model).status) == ("optimal", "unfinished")


def test_a_model_that_is_not_dcp():
    x = cp.Variable(2, bounds=[-1, np.array([2, 3])])
    model = cp.Problem(cp.Maximize(cp.norm1(x)), [cp.min(x) <= 0])
    assert not model.is_dcp()
    assert list(dp.solve(model)[x]) == [-1, 3]


@pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning")
def test_the_largest_sums_stay_convex():
    numbers = np.random.default_rng(0)
    A, b, x = numbers.normal(size=(30, 3)), numbers.normal(size=30), cp.Variable(3)
    residuals = cp.abs(A @ x - b)
    goal = cp.sum_largest(residuals, 4.5) + cp.dotsort(residuals, [3, 1, 1])
    model = cp.Problem(cp.Minimize(goal))
    s = dp.solve(model)
    assert float(s.value) == pytest.approx(model.solve(solver="HIGHS"))
    assert len(s.duals) == 0  # a proof with cases would have none to give


def test_neighbouring_sums_differ_by_one_rank():
    x, ours = cp.Variable(5, name="x"), dp.vector("x", 5)
    second = cp.sum_largest(cp.abs(x), 2) + x[0] - cp.sum_largest(cp.abs(x), 1)
    expected = dp.Problem(dp.kth_smallest(abs(ours), 4) + ours[0])
    assert dp.from_cvxpy(cp.Problem(cp.Minimize(second))) == expected
    x.value, top = np.array([3, -7, 0, 12, 5]), cp.sum_largest
    for goal in (
        cp.sum_smallest(x, 2) - cp.sum_smallest(x, 1),
        top(x, 3) - top(2 * x, 2),
        top(x, 3) + top(x, 2),
        top(x, 4) - top(x, 3) + top(x, 2) - top(x, 3) - top(x, 3),
        top(x, 2.5) - top(x, 2),
        top(x, 4) - top(x, 5),
    ):
        assert dp.from_cvxpy(cp.Problem(cp.Minimize(goal))).value(x.value) == goal.value


@pytest.mark.filterwarnings("ignore:.*sparse CVXPY")
@pytest.mark.parametrize("sense", [cp.Minimize, cp.Maximize])
@pytest.mark.parametrize(
    "attributes",
    [
        {"nonneg": True},
        {"nonpos": True},
        {"pos": True},
        {"neg": True},
        {"symmetric": True},
        {"diag": True},
        {"sparsity": ([0, 1], [1, 1])},
        {"sparsity": ([0, 1], [1, 1]), "bounds": [-1, 2]},
        {"nonneg": True, "bounds": [-1, 2]},
        {"bounds": [None, 2]},
        {"bounds": [np.array([[1, -np.inf], [-2, 0]]), np.array([[1, 2], [np.inf, 3]])]},
        {"bounds": [cp.Parameter(value=-1), 2 * cp.Parameter((2, 2), value=np.eye(2))]},
    ],
    ids=str,
)
def test_attributes_mean_what_they_do_to_cvxpy(attributes, sense):
    X = cp.Variable((2, 2), name="X", **attributes)
    goal = cp.sum(cp.multiply(np.array([[1, -2], [5, 3]]), X))
    model = cp.Problem(sense(goal), [X <= 7, X >= -4])
    s = dp.solve(model)
    assert float(s.value) == pytest.approx(model.solve(solver="HIGHS"))
    assert s[X].astype(float) == pytest.approx(sp.csr_array(X.value).toarray())
    assert dp.audit(model).finding == "optimal"


def test_a_point_must_keep_a_variable_s_structure():
    S, D = cp.Variable((2, 2), "S", symmetric=True), cp.Variable((2, 2), "D", diag=True)
    problem = dp.from_cvxpy(cp.Problem(cp.Minimize(cp.sum(S + D))))
    assert problem.value({S: np.ones((2, 2)), D: np.eye(2)}) == 6
    with pytest.raises(dp.InputError, match=r"gives S\[0,1\] two values"):
        problem.value({S: [[1, 2], [3, 4]], D: np.eye(2)})
    with pytest.raises(dp.InputError, match="where D is fixed at 0"):
        problem.value({S: np.eye(2), D: np.ones((2, 2))})


@pytest.mark.parametrize("shape", [(), (2,)])
def test_variables_that_share_a_name_stay_apart(shape):
    a, b = cp.Variable(shape, name="x"), cp.Variable(shape, name="x")
    s = dp.solve(cp.Problem(cp.Minimize(cp.sum(cp.abs(a - 1) + cp.abs(b - 2)))))
    assert (s.value, np.max(s[a]), np.max(s[b])) == (0, 1, 2)


def test_other_ways_to_write_a_constraint():
    x = cp.Variable(3, name="x")
    limits = [x <= np.array([np.inf, 5, np.inf]), cp.NonNeg(4 - x[0]), cp.Zero(x[2] - 1), x >= 0]
    s = dp.solve(cp.Problem(cp.Maximize(cp.sum(cp.maximum(x, -np.inf))), limits[:3]))
    assert list(s[x]) == [4, 5, 1]
    assert dp.solve(cp.Problem(cp.Minimize(2 * cp.sum(x)), limits[3:])).duals[0] == 2


def test_floats_and_division_are_exact():
    x = cp.Variable()
    model = cp.Problem(cp.Minimize(x / 3), [x >= 0.1])
    assert dp.solve(model).value == F(0.1) / 3
    assert dp.solve(dp.from_cvxpy(model, floats="decimal")).value == F(1, 30)


class Twisted(cp.abs):
    def numeric(self, values):
        return values[0] ** 2


x = cp.Variable(2, name="x")


@pytest.mark.parametrize(
    ("goal", "constraints", "message"),
    [
        (cp.Variable(2, name="b", boolean=[(2,)])[0], [], r"of b: boolean=.* does not index"),
        (cp.Variable((2, 2), name="P", PSD=True)[0, 0], [], "the variable P is PSD"),
        (cp.real(cp.Variable(name="z", complex=True)), [], "the variable z is complex"),
        (cp.sum(cp.abs(x * 1j)), [], "is complex"),
        (cp.sum_squares(x), [], r"the objective: quad_over_lin\(x.* not piecewise linear"),
        (cp.norm(x), [], "not piecewise linear"),
        (cp.sum(cp.huber(x)), [], "huber"),
        (x[0] * x[1], [], r"x\[0\] . x\[1\] is not piecewise linear"),
        (1 / x[0], [], "not piecewise linear"),
        (x[0] / cp.Parameter(value=0), [], "division by zero"),
        (Twisted(x[0]), [], "Twisted"),
        (0, [x >= 0, cp.ceil(x) <= 1], r"constraints\[1\]: ceil\(x\) has a jump"),
        (cp.transforms.indicator([x >= 0]), [], "has a jump"),
        (0, [(cp.exp(x) <= 1).set_label("growth")], r"constraint growth: exp\(x\)"),
        (0, [cp.SOC(x[0], x)], "of the kind SOC"),
        (0, [cp.FiniteSet(x, [1, 2])], "of the kind FiniteSet"),
        (cp.Parameter(2, name="price") @ x, [], "the parameter price has no value"),
        (cp.Variable(bounds=[cp.Parameter(name="low"), 1]), [], "the parameter low has no value"),
        (0, [x >= np.inf], "infinity"),
    ],
)
def test_what_is_refused_is_named(goal, constraints, message):
    with pytest.raises(dp.InputError, match=message):
        dp.solve(cp.Problem(cp.Minimize(goal), constraints))


def test_what_is_no_model():
    with pytest.raises(dp.InputError, match="expected a CVXPY Problem, not .* cvxpy.Variable"):
        dp.from_cvxpy(x)
    with pytest.raises(dp.InputError, match="dp.from_cvxpy converts a model"):
        dp.flatten(plan()[0])
    with pytest.raises(dp.InputError, match="unknown variable 'x"):
        dp.solve(plan()[0])[x]


@pytest.mark.parametrize("k", [1, 2, 3])
def test_a_certificate_that_spells_a_sum_out_in_maxima_still_fits_its_model(k):
    def model(count):
        x = cp.Variable(name="x")
        losses = cp.hstack([x, -x, 2 * x, 1 - x])
        return dp.from_cvxpy(cp.Problem(cp.Minimize(cp.sum_largest(losses, count))))

    x, top = dp.variable("x"), dp.maximum
    a, b, c, d = x, -x, 2 * x, 1 - x
    left, right = top(a, b), top(c, d)
    spelled = [top(left, right), top(a + b, left + right, c + d), top(a + b + right, left + c + d)]
    certificate = dp.solve(dp.Problem(spelled[k - 1])).certificate
    assert dp.check(certificate, model(k))
    with pytest.raises(dp.InvalidCertificate, match="another problem"):
        dp.check(certificate, model(k % 3 + 1))
