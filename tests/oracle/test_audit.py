from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas
import pytest
from hypothesis import strategies as st
from scipy import optimize

import dpexact as dp
from dpexact import strategies
from tests.bench import families
from tests.support.places import EXAMPLE
from tests.support.properties import reaching

E = 1e-9
LANDSCAPES = {
    "kinks": ("min min(|x - 1/3| + |y|, |x - 5| + |y - 2/7| + 1)", (1 / 3, 0), (5, 2 / 7), (1, 0)),
    "valleys": (EXAMPLE.read_text(), (0.2, 1.4), (2.9, 3.2), (4, 1)),
    "plateaus": ("min min(1, max(0, |x| + |y| - 1))", (0.3, 0.1), (7, 0.1), (1, 0.5)),
    "constraints": (
        "min -|x| + y s.t. -1 <= 3x <= 2, y >= x/10",
        (2 / 3, 1 / 15),
        (-1 / 3, -1 / 30),
        (0.5, 0.05),
    ),
    "equality": ("max |x| s.t. x + y = 1, -1 <= x <= 2", (2, -1), (-1, 2), (1, 0)),
}


@pytest.mark.parametrize("shift", [(E, E), (-E, E), (E, -E), (-E, 0)])
@pytest.mark.parametrize("name", LANDSCAPES)
def test_three_near_misses_give_three_findings(name, shift):
    text, *points = LANDSCAPES[name]
    results = [dp.audit(dp.parse(text), np.add(point, shift)) for point in points]
    assert [each.finding for each in results] == ["optimal", "local_only", "not_optimal"]
    verdicts = [(each.verdict.is_local, each.verdict.is_global) for each in results]
    assert verdicts == [(True, True), (True, False), (False, False)]
    for result, point in zip(results, points, strict=True):
        assert np.array(result.snapped, float) == pytest.approx(point, abs=1e-6)
        assert dp.check(result.certificate, dp.parse(text)) == result.certificate.claims


@reaching(True, False, examples=150, at_least=20)
def test_a_rounded_minimizer_snaps_to_one_of_its_kind(data):
    is_global = data.draw(st.booleans())
    if is_global:
        problem = data.draw(strategies.problems())
        solution = dp.solve(problem)
        if solution.status != "optimal":
            return None
        point = solution.point
    else:
        problem, point = data.draw(strategies.local_minimizers())
    noise = [data.draw(st.sampled_from([0, E, -E, 3 * E])) for _ in point]
    result = dp.audit(problem, np.array(point, float) + noise)
    assert result.finding == ("optimal" if is_global else "local_only")
    assert result.verdict.is_local and result.verdict.is_global == is_global
    return is_global


def test_measures_are_exact_and_the_threshold_is_too():
    problem, limit = dp.parse("min 100 + x s.t. x >= 0"), Fraction(1, 10**6)
    tiny = Fraction(1, 10**50)
    findings = [dp.audit(problem, [x]).finding for x in (100 * limit, -limit)]
    assert findings == ["optimal", "optimal"]
    assert dp.audit(problem, [100 * limit + tiny]).finding == "not_optimal"
    result = dp.audit(problem, [-limit - tiny], value=100)
    assert (result.finding, result.optimum) == ("infeasible_point", 100)
    assert result.violation == -result.gap == result.value_error == limit + tiny
    assert dp.audit(problem, [tiny], tolerance=0).finding == "not_optimal"


def test_the_nearest_kink_is_not_always_the_optimum():
    problem = dp.parse("min min(|x - 1e-9|/10 + |x - 1e-7|, |x - 5| - 1)")
    result = dp.audit(problem, [0.0])
    assert (result.finding, result.snapped) == ("local_only", (Fraction(1, 10**7),))


@pytest.mark.parametrize(
    "text, keywords, finding",
    [
        ("min |x|", {"point": [0], "value": 0.5}, "wrong_value"),
        ("min |x|", {"status": "unbounded"}, "wrong_status"),
        ("min |x|", {"status": "infeasible"}, "wrong_status"),
        ("min x", {"status": "unbounded"}, "optimal"),
        ("min x", {"point": [0]}, "wrong_status"),
        ("min min(|x|, 5 - x)", {"point": [E]}, "local_only"),
        ("min x s.t. x >= 1e-9, x <= 0", {"status": "infeasible"}, "optimal"),
        ("min x s.t. x >= 1e-9, x <= 0", {"point": [0], "tolerance": 0}, "wrong_status"),
        ("min |x|", {"status": "infeasible", "time_limit": 0}, "wrong_status"),
        ("min |x|", {"point": [0], "time_limit": 0}, "undecided"),
    ],
)
def test_findings(text, keywords, finding):
    result = dp.audit(dp.parse(text), **keywords)
    assert result.finding == finding and str(result).startswith(finding)


def test_a_local_minimum_of_an_unbounded_function_is_not_global():
    verdict = dp.audit(dp.parse("min min(|x|, 5 - x)"), [E]).verdict
    assert (verdict.point, verdict.is_local, verdict.is_global) == ((0,), True, False)


def test_a_better_point_settles_it_before_the_optimum_is_proved(monkeypatch):
    monkeypatch.setattr("dpexact.search.clock._REPORT_EVERY", 0)
    problem = families.medians(14, seed=0)
    result = dp.audit(problem, [50, 49.5, 49.25, 50], progress=lambda now: now.nodes > 30)
    assert (result.finding, result.optimum, result.gap) == ("not_optimal", None, None)


def test_scipy_results():
    problem = dp.parse("max x + y s.t. x + 2y <= 1, 3x + y <= 1")
    result = optimize.linprog([-1, -1], [[1, 2], [3, 1]], [1, 1], bounds=(None, None))
    assert dp.audit(problem, result).finding == "optimal"
    assert dp.audit(problem, result).snapped == (Fraction(1, 5), Fraction(2, 5))
    result.fun = -0.7
    assert dp.audit(problem, result).finding == "wrong_value"
    assert dp.audit(problem, optimize.linprog([-1, -1])).status == "unbounded"
    assert dp.audit(problem, optimize.linprog([1, 1], [[1, 1]], [-1])).status == "infeasible"
    stopped = optimize.minimize(
        lambda x: -x.sum(), [0, 0], method="Powell", options={"maxiter": 1, "maxfev": 3}
    )
    assert dp.audit(problem, stopped).status == "unfinished"
    assert dp.audit(dp.parse("min x + y s.t. |x| <= -1"), stopped).finding == "infeasible_point"


@pytest.mark.parametrize(
    "keywords, cause",
    [
        ({"point": [np.nan]}, "x: NaN"),
        ({"point": [0, 0]}, "wrong length"),
        ({"point": [0], "value": np.nan}, "reported value: NaN"),
        ({"point": [0], "tolerance": -1}, "tolerance"),
        ({"point": [0], "status": "success"}, "status"),
        ({}, "no point"),
    ],
)
def test_refusals(keywords, cause):
    with pytest.raises(dp.InputError, match=cause):
        dp.audit(dp.parse("min |x|"), **keywords)


def test_certify_points_to_the_optimum_that_was_just_missed():
    problem = dp.parse("min |x - 2| s.t. x <= 2")
    for point in (2.00000001, 1.99999999):
        verdict = dp.certify(problem, [point])
        assert verdict.is_global is False and verdict.nearby.point == (2,)
        assert "of (x = 2), which is a global minimum" in str(verdict) and "audit" in str(verdict)
    assert dp.certify(problem, [1.9]).nearby is None


@pytest.mark.parametrize("name", LANDSCAPES)
def test_the_local_scope_accepts_any_local_optimum(name):
    text, *points = LANDSCAPES[name]
    results = [dp.audit(dp.parse(text), np.add(point, E), scope="local") for point in points]
    assert [each.finding for each in results] == ["optimal", "optimal", "not_optimal"]
    kinds = {claim.kind for claim in dp.check(results[1].certificate, dp.parse(text))}
    assert "local_optimum" in kinds and not kinds & {"global_optimum", "not_global"}
    assert results[1].optimum is None and "undecided" not in str(results[1])


@pytest.mark.parametrize(
    "text, keywords, finding",
    [
        ("min min(|x|, 5 - x)", {"point": [E]}, "optimal"),
        ("min min(|x|, 5 - x)", {"point": [E], "value": 1}, "wrong_value"),
        ("min min(|x|, 5 - x)", {"point": [E], "tolerance": 0}, "not_optimal"),
        ("min min(|x|/1000, 5 - x)", {"point": [1e-4]}, "optimal"),
        ("min min(|x|/1000, 5 - x)", {"point": [1e-2]}, "not_optimal"),
        ("min 1e6|x|", {"point": [1e-7]}, "not_optimal"),
        ("min 1e6 + x/2", {"point": [0]}, "not_optimal"),
        ("min x s.t. x >= 1", {"point": [0]}, "infeasible_point"),
        ("min x", {"status": "unbounded"}, "optimal"),
        ("min |x|", {"point": [0], "time_limit": 0}, "undecided"),
    ],
)
def test_local_findings(text, keywords, finding):
    assert dp.audit(dp.parse(text), scope="local", **keywords).finding == finding


@pytest.mark.parametrize("name", LANDSCAPES)
def test_one_solution_serves_many_answers(name, monkeypatch):
    text, *points = LANDSCAPES[name]
    solution = dp.solve(dp.parse(text))
    monkeypatch.delattr("dpexact.oracle.auditing.solve_from")
    results = [dp.audit(dp.parse(text), point, solution=solution) for point in points]
    assert [each.finding for each in results] == ["optimal", "local_only", "not_optimal"]
    assert all(dp.check(each.certificate, dp.parse(text)) for each in results)
    assert dp.audit(dp.parse(text), status="unbounded", solution=solution).finding == "wrong_status"


def test_a_solution_is_believed_only_as_far_as_its_certificate():
    problem = dp.parse("min |x - 1|")
    forged = replace(dp.solve(problem), value=Fraction(1), bound=Fraction(1))
    assert dp.audit(problem, [0], solution=forged).finding == "not_optimal"
    empty = replace(forged, certificate=None)
    assert dp.audit(problem, [1], solution=empty).finding == "undecided"
    for other in (dp.solve(dp.parse("min |x|")), "optimal"):
        with pytest.raises(dp.InputError, match="another problem|result of solve"):
            dp.audit(problem, [0], solution=other)


def test_floats_are_read_as_asked_on_every_route(tmp_path):
    problem, point = dp.parse("min |x - 0.1|"), np.array([0.1], np.float32)
    np.save(tmp_path / "x.npy", point)
    result = optimize.OptimizeResult(x=point, success=True)
    for answer in (point, tmp_path / "x.npy", pandas.Series(point, ["x"]), result):
        assert dp.audit(problem, answer, floats="decimal").point == (Fraction(1, 10),)
        assert dp.audit(problem, answer).point == (Fraction(13421773, 2**27),)


def test_a_labelled_point_is_not_taken_for_a_result():
    problem = dp.parse("min |x - 1| + |fun - 2|")
    assert dp.audit(problem, pandas.Series({"x": 1, "fun": 2})).finding == "optimal"


def test_points_by_array(tmp_path):
    x, b = dp.matrix("x", 2, 2), dp.variable("b")
    problem = dp.Problem(abs(x - [[1, 2], [3, 4]]).sum() + abs(b - 5), {"cap": x <= 4})
    (tmp_path / "p.json").write_text('{"x": [[1, 2], [3, 4]], "b": 5}')
    for answer in ({x: np.array([[1.0, 2], [3, 4]]), b: 5}, tmp_path / "p.json"):
        assert dp.audit(problem, answer).finding == "optimal"
    assert "constraint cap[1,0], " in str(dp.audit(problem, {x: [[1, 2], [9, 4]], b: 5}))
