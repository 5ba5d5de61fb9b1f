"""Audits of answers with integers. Every optimum here is worked out by hand."""

import json
import pickle
import re
from dataclasses import replace
from fractions import Fraction

import pytest

import dpexact as dp
from dpexact.formats.solutions import Report

SCOPES = pytest.mark.parametrize("scope", ["global", "local"])


def parsed(text):
    """Each constraint gets a line, since a name would cover all those of its line."""
    return dp.parse("variables x z\n" + re.sub(r", (?!-1\))", "\n", text))


# Closed, the value is 0; open, it is 3 - 10.
CHARGE = parsed("min 3z - x s.t. link: x <= 1e7 z, 0 <= x <= 10, binary z")


def blamed(result):
    names = result.solution.problem.constraint_names
    return result.finding, names[result.constraint], result.leak


@SCOPES
@pytest.mark.parametrize("z", [1, 1 - 1e-9, 1 + 1e-5, 1 - 1e-5])
def test_an_answer_that_holds_up_is_right(z, scope):
    result = dp.audit(CHARGE, [10, z], 3 * z - 10, scope=scope)
    assert (result.finding, result.point, result.snapped) == ("optimal", (10, 1), (10, 1))
    assert (result.gap, result.violation, result.leak) == (0, 0, None)
    assert dp.check(result, CHARGE)


@SCOPES
@pytest.mark.parametrize(
    "text, point, excess, rest",
    [
        ("min 3z - x s.t. link: x <= 1e7 z, 0 <= x <= 10", [10, 1e-6], 10, 0),
        ("min 3z - x s.t. link: x <= 1e7 z, 0 <= x <= 10", [10, 1e-5], 10, 0),
        ("max 3z + x s.t. link: x <= 1e7(1 - z), 0 <= x <= 2", [2, 1 - 5e-7], 2, 3),
        ("min z s.t. link: |x| <= 1e7 z, x = 1", [1, 1e-7], 1, "infeasible"),
        ("min z s.t. link: max(x - 1e7 z, -1) <= 0, x = 1", [1, 1e-7], 1, "infeasible"),
        # The solver rounded before it reported.
        ("min z s.t. link: x <= 1e7 z, x = 1", [1, 0], 1, None),
        ("min 0 s.t. link: x <= 1e7(1 - z)", [2, 1], 2, None),
        # The row is scaled down until it fails by less than the tolerance.
        ("min z s.t. link: x / 1e7 <= z, x = 1", [1, 0], Fraction(1, 10**7), "infeasible"),
    ],
)
def test_a_leak_names_the_variable_and_the_row(text, point, excess, rest, scope):
    problem = parsed(f"{text}, binary z")
    result = dp.audit(problem, point, scope=scope)
    assert blamed(result) == ("infeasible_point", "link", "z") and result.excess == excess
    assert "constraint link" in str(result) and "through z" in str(result)
    assert result.fixed is None or rest in (result.fixed.value, result.fixed.status)
    assert (result.fixed is None) == (rest is None)
    refuted = [each for each in dp.check(result, problem) if each.kind == "not_feasible"]
    assert [each.point[1] for each in refuted] == [round(point[1])]


def test_the_leak_is_through_the_integer_that_was_not_whole():
    problem = dp.parse("min a + b s.t. link: x <= 1e7 a + 1e8 b, x = 1, binary a b")
    assert dp.audit(problem, {"x": 1, "a": 1e-7, "b": 0}).leak == "a"
    assert dp.audit(problem, {"x": 1, "a": 0, "b": 0}).leak == "b"


@SCOPES
def test_a_plain_violation_is_no_leak(scope):
    result = dp.audit(parsed("max x s.t. room: x + z <= 4, binary z"), [4, 1], scope=scope)
    assert blamed(result) == ("infeasible_point", "room", None)


@SCOPES
@pytest.mark.parametrize("z", [0.5, 1e-3, 10**7 + 0.25])
def test_a_fraction_is_measured_from_the_nearest_integer_whatever_its_size(z, scope):
    result = dp.audit(parsed("min 0 s.t. whole: integer z"), [0, z], scope=scope)
    assert blamed(result) == ("infeasible_point", "whole", None)
    assert result.excess == result.violation == Fraction(z) % 1


@SCOPES
@pytest.mark.parametrize("given", [[0.505, 2.999995], [0.495, 3.000005]])
def test_rounding_may_break_a_row_that_the_other_variables_mend(given, scope):
    problem = parsed("min 1e4 z + x s.t. x + 1000z = 3000.5, 0 <= x <= 1, integer z")
    result = dp.audit(problem, given, scope=scope)
    assert (result.finding, result.snapped) == ("optimal", (0.5, 3))


def test_a_trickle_that_costs_nothing_holds_up():
    problem = parsed("min 1000 + 5z - x s.t. link: x <= 1e5 z, 0 <= x <= 1, binary z")
    trickle, stream = dp.audit(problem, [1e-4, 1e-9]), dp.audit(problem, [1e-2, 1e-7])
    assert (trickle.finding, trickle.snapped, trickle.fixed.value) == ("optimal", (0, 0), 1000)
    assert blamed(stream) == ("infeasible_point", "link", "z")


def test_a_value_that_only_an_unrounded_integer_reaches_is_wrong():
    problem = parsed("min x - 1e7 z s.t. x >= 0, z <= 0.5, binary z")
    assert dp.audit(problem, [0, 1e-7], -1).finding == "wrong_value"


def test_a_leak_is_reported_where_the_search_would_not_end():
    # Even weights cannot add up to an odd total, which branching takes very long to find out.
    weights = [1001 + 37 * k * k for k in range(30)]
    row = " + ".join(f"{2 * w}b{k}" for k, w in enumerate(weights))
    names = " ".join(f"b{k}" for k in range(30))
    rules = f"link: x <= 1e7z; x <= 10; z <= 0; binary z {names}"
    problem = dp.parse(f"min |{row} - {sum(weights) | 1}| - x s.t. {rules}")
    result = dp.audit(problem, dict.fromkeys(problem.variables, 0) | {"x": 10, "z": 1e-6})
    assert blamed(result) == ("infeasible_point", "link", "z")
    assert result.optimum is None and result.solution.statistics.nodes < 300
    assert dp.audit(CHARGE, [10, 0], time_limit=0).finding == "infeasible_point"


def test_a_leak_in_an_infeasible_problem_is_still_a_leak():
    result = dp.audit(parsed("min 0 s.t. link: x <= 1e7 z, x = 1, z <= 0.5, binary z"), [1, 1e-7])
    assert blamed(result) == ("infeasible_point", "link", "z")
    assert result.solution.status == "infeasible"


def test_other_integers_may_be_better():
    closed = dp.audit(CHARGE, [0, 1e-9])
    assert (closed.finding, closed.gap, closed.within_gap) == ("local_only", 7, False)
    assert dp.audit(CHARGE, [0, 1e-9], scope="local").finding == "optimal"
    for scope in ("global", "local"):
        assert dp.audit(CHARGE, [9, 1], scope=scope).finding == "not_optimal"


def test_snapping_keeps_the_integers_even_where_its_radius_passes_1():
    problem = parsed("min 1e3 z s.t. x >= 1e7, x <= 1e7 + 1/3, 0 <= z <= 9, integer z")
    result = dp.audit(problem, [1e7, 2])
    assert (result.finding, result.snapped[1]) == ("local_only", 2)
    slope = parsed("min 1e3 z + 1e-9 x s.t. x >= 1e7, 0 <= z <= 9, integer z")
    assert dp.audit(slope, [1e7 + 100, 2], scope="local").finding == "optimal"


@pytest.mark.parametrize("sense", ["min x + z", "max -x - z"])
@pytest.mark.parametrize(
    "z, status, stated, within",
    [
        (100005, "optimal", None, True),
        (100011, "optimal", None, False),
        (100005, "optimal", "0", False),
        (100005, "optimal", "1e-5", False),
        (101000, "optimal", "0.01", True),
        (101000, "unfinished", "0.01", True),
        (100005, "unfinished", None, None),
    ],
)
def test_a_solver_that_stopped_at_its_gap(sense, z, status, stated, within):
    problem = parsed(f"{sense} s.t. x >= 0, z >= 99999.5, integer z")
    point, gap = (Fraction(0), Fraction(z)), stated and Fraction(stated)
    result = dp.audit(problem, Report(point, None, status, gap=gap))
    assert (result.finding, result.within_gap, result.solver_gap) == ("local_only", within, gap)
    assert ("stopped at its own gap" in str(result)) == bool(within)
    assert pickle.loads(pickle.dumps(result)).within_gap is within


@pytest.mark.parametrize("bound, within", [("99999", True), ("90000", None)])
def test_a_bound_can_settle_the_gap_where_the_optimum_is_out_of_reach(bound, within):
    """The point is optimal, but the certificate holds only a bound."""
    problem = dp.parse("min z s.t. z >= 99999.5, integer z")
    solution = dp.solve(problem)
    document = json.loads(solution.certificate.to_json())
    proof = {"steps": [{"combine": {"c0": "1"}, "over": "1"}]}
    document["claims"] = [{"kind": "bound", "value": bound, "proof": proof}]
    partial = replace(solution, certificate=dp.Certificate.from_json(json.dumps(document)))
    result = dp.audit(problem, [100000], solution=partial)
    assert (result.finding, result.within_gap) == ("undecided", within)


def test_a_gap_excuses_nothing_without_integers():
    assert dp.audit(dp.parse("min x s.t. x >= 1e5"), [100005]).within_gap is None


@pytest.mark.parametrize(
    "text, truth",
    [
        ("min 0 s.t. 2x - 4z = 1, integer x z", "infeasible"),
        ("min -x s.t. 2x = 3z, integer x z", "unbounded"),
        ("min -x s.t. 0.2 <= z <= 0.8, integer z", "infeasible"),
        ("min x s.t. x >= z, 2z >= 1, integer z", "optimal"),
    ],
)
@pytest.mark.parametrize("claim", ["infeasible", "unbounded"])
def test_claims_with_no_point(text, truth, claim):
    result = dp.audit(parsed(text), status=claim)
    assert result.finding == ("optimal" if claim == truth else "wrong_status")
    assert result.solution.status == truth and not result.borderline and str(result)


@SCOPES
@pytest.mark.filterwarnings("ignore::dpexact.FloatWarning")
def test_data_that_fit_only_in_decimal(scope):
    a, b = dp.variables("a b")
    loose = dp.Problem(a + b, [0.1 * a + 0.2 * b <= 0.3, dp.binary(a, b)], maximize=True)
    assert dp.audit(loose, [1, 1], scope=scope).finding == "optimal"
    tight = dp.Problem(a + b, [0.1 * a + 0.2 * b == 0.3, dp.binary(a, b)])
    result = dp.audit(tight, [1, 1 - 1e-9], scope=scope)
    assert result.finding == "optimal"
    assert result.margin == Fraction(0.1) + Fraction(0.2) - Fraction(0.3)
    assert dp.audit(tight, [1, 1], scope=scope, tolerance=0).finding == "infeasible_point"


def test_a_slope_that_is_only_rounding():
    result = dp.audit(parsed("min x - 1e-9 z s.t. x >= 0, z >= 0, integer z"), [0, 3])
    assert (result.finding, result.margin) == ("optimal", Fraction(1, 10**9))


def printed(folder, x, z):
    text = f"Value of objective function: {x}\nActual values of the variables:\nx {x}\nz {z}\n"
    (folder / "answer").write_text(text)
    return folder / "answer"


def test_six_digits_excuse_a_third_but_not_a_leak(tmp_path):
    thirds = parsed("max x s.t. link: 3x <= 2000 + 1e7(1 - z), z >= 1, binary z")
    assert dp.audit(thirds, printed(tmp_path, "666.667", 1)).finding == "optimal"
    result = dp.audit(thirds, printed(tmp_path, "667", 1))
    assert blamed(result) == ("infeasible_point", "link", "z")


def test_an_integer_with_more_digits_than_were_printed(tmp_path):
    problem = parsed("max x s.t. x = z - 1234560, 2z <= 2469135, integer z")
    assert dp.audit(problem, printed(tmp_path, 7, "1.23457e+06")).finding == "optimal"
    assert dp.audit(problem, printed(tmp_path, 7, "1.23459e+06")).finding == "infeasible_point"


def test_certify_points_to_the_optimum_beside_a_nearly_whole_answer():
    verdict = dp.certify(CHARGE, [10, 1 - 1e-7])
    assert not verdict.feasible and verdict.nearby.point == (10, 1) and verdict.nearby.is_global
    for far in ([10, 0.5], [10, 1e-6]):
        assert dp.certify(CHARGE, far).nearby is None


def test_check_solver_catches_a_solver_that_ignores_integrality():
    dp.testing.check_solver(lambda problem: [10, 1 - 1e-9], [CHARGE])
    dp.testing.check_solver(lambda problem: [0, 0], [CHARGE], scope="local")
    for scope in ("global", "local"):
        with pytest.raises(dp.testing.SolverFailure, match="through z"):
            dp.testing.check_solver(lambda problem: [10, 1e-6], [CHARGE], scope=scope)
    with pytest.raises(dp.testing.SolverFailure, match="local_only"):
        dp.testing.check_solver(lambda problem: [0, 0], [CHARGE])
