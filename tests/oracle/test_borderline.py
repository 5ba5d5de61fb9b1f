"""Problems that rounding has made infeasible or unbounded, and the evidence for real blame."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

import dpexact as dp

TINY = Fraction(1, 10**9)


def transport_rows(sources, sinks):
    return np.vstack([np.kron(np.eye(sources), np.ones(sinks)), np.tile(np.eye(sinks), sources)])


def transport(random):
    supply, demand = (random.random(random.integers(2, 6)) + 0.1 for _ in range(2))
    sides = np.concatenate([supply / supply.sum(), demand / demand.sum()])
    rows = transport_rows(len(supply), len(demand))
    return random.uniform(1, 9, rows.shape[1]), {"A_eq": rows, "b_eq": sides, "bounds": (0, None)}


def flow(random):
    tails, heads = np.nonzero(1 - np.eye(count := random.integers(3, 6)))
    rows, supply = np.eye(count)[:, tails] - np.eye(count)[:, heads], random.normal(size=count)
    data = {"A_eq": rows, "b_eq": supply - supply.mean(), "bounds": (0, None)}
    return random.uniform(1, 9, len(tails)), data


def overdetermined(random):
    """More equations than variables, all met by one point."""
    rows = random.normal(size=(random.integers(4, 8), 3))
    data = {"A_eq": rows, "b_eq": rows @ random.normal(size=3), "bounds": (None, None)}
    return random.normal(size=3), data


def flat_lines(random):
    """Fewer rows than variables, and a cost made of the rows: constant along a whole line."""
    rows = random.normal(size=(random.integers(2, 5), 6))
    data = {"A_ub": rows, "b_ub": random.normal(size=len(rows)), "bounds": (None, None)}
    return -random.uniform(0.5, 2, len(rows)) @ rows, data


def potentials(random):
    """The dual of a balanced transport problem, which a shift of all prices leaves as it is."""
    cost, data = transport(random)
    return -data["b_eq"], {"A_ub": data["A_eq"].T, "b_ub": cost, "bounds": (None, None)}


def pinched(random):
    """A budget that the lower bounds use up."""
    weights, floors = random.uniform(1, 3, 5), random.random(5)
    data = {"A_ub": [weights], "b_ub": [weights @ floors], "bounds": [(k, None) for k in floors]}
    return random.normal(size=5), data


def stated(cost, data):
    return dp.Problem.from_arrays([cost], [0], **data)


@pytest.mark.parametrize(
    "family", [transport, flow, overdetermined, flat_lines, potentials, pinched]
)
@pytest.mark.parametrize("seeds", [range(15), pytest.param(range(15, 50), marks=pytest.mark.sweep)])
def test_linprog_is_blamed_only_once_its_answer_is_moved(family, seeds):
    borderline = costly = 0
    for seed in seeds:
        cost, data = family(np.random.default_rng(seed))
        problem, result = stated(cost, data), linprog(cost, **data)
        assert result.success
        solution = dp.solve(problem)
        right = dp.audit(problem, result, solution=solution)
        assert right.finding == "optimal", seed
        assert right.borderline == (solution.status != "optimal")
        assert float(right.optimum) == pytest.approx(result.fun, abs=1e-7)
        borderline += right.borderline
        uphill = 1e-3 * np.sign(cost)
        moved = dp.audit(problem, result.x + uphill, solution=solution)
        assert moved.finding in ("not_optimal", "infeasible_point"), seed
        # Now towards the dearest feasible point within a unit, which breaks no constraint.
        floors = np.nan_to_num(np.array(data["bounds"], float)[..., 0], nan=-np.inf)
        box = np.c_[np.maximum(floors, result.x - 1), result.x + 1]
        step = linprog(-cost, **{**data, "bounds": box}).x - result.x
        if cost @ step > 1e-6:
            step *= 1e-3 / abs(step).max()
            if cost @ step > 2e-6 * max(1, abs(result.fun)):
                dearer = dp.audit(problem, result.x + step, solution=solution)
                assert dearer.finding == "not_optimal", seed
                costly += 1
    assert borderline >= len(seeds) / 4
    assert costly >= len(seeds) * 3 / 4 or family in (overdetermined, pinched)  # one point each


def test_a_feasible_but_dearer_plan_is_not_optimal():
    data = {"A_eq": transport_rows(2, 2), "b_eq": [10.1, 20.2, 15.3, 15.0], "bounds": (0, None)}
    problem, result = stated([1, 2, 3, 1.5], data), linprog([1, 2, 3, 1.5], **data)
    right = dp.audit(problem, result)
    assert (right.finding, right.borderline) == ("optimal", True)
    # The four equations share the difference between supply and demand.
    assert right.margin == abs(Fraction(10.1) + Fraction(20.2) - Fraction(15.3) - 15) / 4
    assert "exactly, the problem is infeasible, by 4.4e-16" in str(right)
    assert {claim.kind for claim in dp.check(right.certificate, problem)} == {
        "infeasible",
        "not_feasible",
    }
    assert dp.check(right.loosened.certificate)[0].value == right.optimum
    assert dp.audit(problem, result, scope="local").finding == "optimal"
    strict = dp.audit(problem, result, tolerance=0)
    assert (strict.finding, strict.borderline) == ("wrong_status", False)
    dearer = result.x + 1e-3 * np.array([-1, 1, 1, -1])
    for scope in ("global", "local"):
        assert dp.audit(problem, dearer, scope=scope).finding == "not_optimal"


CONFLICT = "x >= 1e-9, x <= 0"


@pytest.mark.parametrize(
    "text, keywords, finding, margin",
    [
        (f"min x s.t. {CONFLICT}", {"point": [0]}, "optimal", TINY / 2),
        (f"min x s.t. {CONFLICT}", {"point": [0], "value": 1}, "wrong_value", TINY / 2),
        (f"min x s.t. {CONFLICT}", {"point": [1]}, "infeasible_point", TINY / 2),
        (f"min x s.t. {CONFLICT}", {"status": "infeasible"}, "optimal", TINY / 2),
        (f"min x s.t. {CONFLICT}", {"status": "unbounded"}, "wrong_status", TINY / 2),
        (f"min y s.t. {CONFLICT}", {"status": "unbounded"}, "optimal", TINY / 2),
        (f"min y s.t. {CONFLICT}", {"point": [0, 0]}, "wrong_status", TINY / 2),
        (f"min 1e-12y s.t. {CONFLICT}", {"point": [0, 0]}, "optimal", TINY / 2),
        (f"min 1e9y s.t. y >= 0, {CONFLICT}", {"point": [0, 0]}, "optimal", TINY / 2),
        (f"min 1e9x s.t. {CONFLICT}", {"point": [TINY]}, "optimal", TINY / 2),
        (f"min min(|y|, |y - 5| - 1) s.t. {CONFLICT}", {"point": [0, 0]}, "local_only", TINY / 2),
        ("min x s.t. |x - 1| <= -1e-9", {"point": [1]}, "optimal", TINY),
        ("min x s.t. x >= 2e-6, x <= 0", {"point": [1000 * TINY]}, "optimal", 1000 * TINY),
        ("min x s.t. x >= 3e-6, x <= 0", {"point": [0]}, "wrong_status", None),
        ("max 1e-9x - y s.t. y >= 0", {"point": [7, 0]}, "optimal", TINY),
        ("max 1e-9x - y s.t. y >= 0", {"point": [7, 1]}, "not_optimal", TINY),
        ("max 1e-9x - y s.t. y >= 0", {"point": [7, 0], "tolerance": 0}, "wrong_status", None),
        ("max 1e-9x - y s.t. y >= 0", {"status": "unbounded"}, "optimal", TINY),
        ("max 1e-9x - y s.t. y >= 0", {"status": "infeasible"}, "wrong_status", TINY),
        ("min |x| - 1.000000001|x - 1|", {"point": [0]}, "optimal", TINY),
        ("min min(1e-9x, 9 - x)", {"point": [0]}, "wrong_status", None),
        ("min 1e-9x + y s.t. min(|y|, 1) <= 0", {"point": [0, 0]}, "optimal", 1000 * TINY),
        ("min 1e-3x", {"point": [0]}, "wrong_status", None),
        ("min x s.t. x >= 0, x <= 0", {"status": "infeasible"}, "wrong_status", None),
    ],
)
def test_findings(text, keywords, finding, margin):
    result = dp.audit(dp.parse(text), **keywords)
    assert (result.finding, result.margin) == (finding, margin)
    assert result.borderline == ("Borderline" in str(result)) == (margin is not None)
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


@pytest.mark.parametrize(
    "text, keywords, evidence",
    [
        ("min x s.t. x >= -1, x >= 2", {"point": [-2]}, "constraint 2, x >= 2, by 4."),
        ("min x s.t. cap: x <= 1\nx >= 2", {"point": [3]}, "constraint cap, x <= 1, by 2."),
        ("min x s.t. x <= 1, x >= 2", {"status": "unbounded"}, "constraint 1, x <= 1, by 0.5."),
        ("min x", {"point": [0]}, "along the ray (x = -1)"),
        ("min |x - 3|", {"status": "infeasible"}, "is a global minimum"),
    ],
)
def test_blame_names_its_evidence(text, keywords, evidence):
    result = dp.audit(dp.parse(text), **keywords)
    assert result.finding in ("wrong_status", "infeasible_point") and evidence in str(result)


def test_no_one_is_blamed_while_the_margin_is_unknown():
    problem = dp.parse(f"min x s.t. {CONFLICT}")
    result = dp.audit(problem, [0], solution=dp.solve(problem), time_limit=0)
    assert result.finding == "undecided"


@pytest.mark.parametrize("seed", range(20))
def test_the_margin_is_the_least_violation_wherever_the_search_starts(seed):
    random = np.random.default_rng(seed)
    gaps = [Fraction(1, 10 ** int(k)) for k in random.integers(7, 45, 2)]
    x, y = dp.variables("x y")
    reach = dp.minimum(abs(x - 3) + gaps[0], abs(x + y) + gaps[1])
    problem = dp.Problem(x, [reach <= 0, y >= Fraction(1, 3), y <= 50])
    for answer in ("infeasible", [3, 1], [-1, 1], random.normal(size=2) * 1e6):
        assert dp.audit(problem, answer).margin == min(gaps)
