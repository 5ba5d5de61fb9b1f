"""Claims reach a user only from an accepted document, and beside that document's problem."""

import json
import pickle
from dataclasses import replace
from fractions import Fraction

import pytest

import dpexact as dp
from dpexact.certificates import certificate as module
from dpexact.certificates.claims import Claim
from dpexact.model.problem import graph_of
from tests.support.forgeries import best

TENT = dp.parse("min -|x| s.t. -1 <= x <= 2")
WIDER = dp.parse("min -|x| s.t. -1 <= x <= 3")
# |x| - 2|x| on [-1, 2]: the minimum is -2 at 2, and -1 is a local one.
ARRAYS = dp.Problem.from_arrays([[1], [-1]], [0, 0], [[2], [-2]], [0, 0], bounds=(-1, 2))
SPLIT = dp.parse("min (max(x, -x) + max(x, 0)) - (2 max(x, -x) + max(x, 0)) s.t. -1 <= x <= 2")
FINDINGS = {2: "optimal", -1: "local_only", 1: "not_optimal", 5: "infeasible_point"}


def reloaded(certificate):
    return dp.Certificate.from_json(certificate.to_json())


def assert_valid(result, problem):
    for certificate in (result.certificate, result.verdict.certificate):
        assert dp.check(reloaded(certificate), problem) == certificate.claims


@pytest.mark.parametrize("problem", [ARRAYS, SPLIT, TENT])
@pytest.mark.parametrize("stored", [reloaded, lambda each: pickle.loads(pickle.dumps(each))])
def test_an_audit_builds_on_a_stored_certificate(problem, stored, monkeypatch):
    solution = dp.solve(problem)
    solution = replace(solution, certificate=stored(solution.certificate))
    monkeypatch.delattr("dpexact.oracle.auditing.solve_from")
    for given in (problem, reloaded(solution.certificate).problem):
        for x, finding in FINDINGS.items():
            result = dp.audit(given, [x], solution=solution)
            assert (result.finding, result.optimum) == (finding, -2)
            assert_valid(result, problem)


def test_an_audit_builds_on_a_certificate_whose_variables_are_not_first():
    nodes = [{"terms": [], "constant": "1"}, {"variable": "x"}]
    nodes.append({"terms": [[1, "1"], [0, "-1"]], "constant": "0"})
    rows = [{"node": 2, "relation": ">="}]
    proof = {"steps": [{"combine": {"c0": "1"}, "over": "1"}]}
    document = {
        "format": "dpexact-certificate",
        "version": 1,
        "problem": {"nodes": nodes, "sense": "minimize", "objective": 1, "constraints": rows},
        "claims": [{"kind": "global_optimum", "point": ["1"], "value": "1", "proof": proof}],
    }
    problem = dp.parse("min x s.t. x >= 1")
    foreign = replace(dp.solve(problem), certificate=dp.Certificate.from_json(json.dumps(document)))
    result = dp.audit(problem, [2], solution=foreign)
    assert (result.finding, result.gap) == ("not_optimal", 1)
    assert_valid(result, problem)


def test_a_claim_about_another_point_is_not_taken_for_the_optimum():
    problem = dp.parse("min x s.t. x >= 1")
    solution = dp.solve(problem)
    document = json.loads(solution.certificate.to_json())
    document["claims"].insert(0, {"kind": "feasible", "point": ["5"], "value": "5"})
    both = replace(solution, certificate=dp.Certificate.from_json(json.dumps(document)))
    verdict = dp.audit(problem, [1], solution=both).verdict
    assert (verdict.point, verdict.is_global, list(both.duals.values())) == ((1,), True, [1])


def test_merging_marks_nothing_as_checked_for_another_problem():
    with pytest.raises(dp.SearchError, match="checker refused"):
        module.merge(graph_of(WIDER), [dp.solve(WIDER).certificate, dp.solve(TENT).certificate])
    with pytest.raises(dp.InvalidCertificate):
        module.merge(graph_of(TENT), [dp.Certificate.from_json(json.dumps(best("0", "0")))])


def test_a_fault_in_writing_the_problem_is_found(monkeypatch):
    written = module.block_of(graph_of(TENT))
    monkeypatch.setattr(module, "block_of", lambda *_: written)
    claim = Claim(kind="feasible", point=(Fraction(2),), value=Fraction(-2))
    certificate = module.issue(graph_of(WIDER), [(claim, None)])
    with pytest.raises(dp.InvalidCertificate, match="constraint 2"):
        dp.check(certificate, WIDER)
    assert certificate.problem == TENT


def test_a_pickle_is_checked_afresh_and_its_document_decides():
    restore, (document, graph) = dp.solve(TENT).certificate.__reduce__()
    mismatched = restore(document, graph_of(WIDER))
    assert mismatched.problem == TENT
    with pytest.raises(dp.InvalidCertificate, match="another problem"):
        dp.check(mismatched, WIDER)
    with pytest.raises(dp.InputError, match="another problem"):
        dp.audit(WIDER, [2], solution=replace(dp.solve(WIDER), certificate=mismatched))
    assert "cannot be used" in repr(restore(best("0", "0"), graph))


def test_a_pickle_keeps_the_names_of_constraints():
    x = dp.Variable("x")
    certificate = dp.solve(dp.Problem(x, {"floor": x >= 1})).certificate
    assert pickle.loads(pickle.dumps(certificate)).problem.constraint_names == ("floor",)


def test_a_mapping_is_checked_as_it_stands_each_time():
    document = best()
    claims = dp.check(document, TENT)
    document["claims"][0]["value"] = "-3"
    assert claims[0].value == -2
    with pytest.raises(dp.InvalidCertificate):
        dp.check(document, TENT)


def test_a_result_shows_nothing_from_another_problems_certificate():
    ours, theirs = (dp.solve(dp.parse(f"min {k}x s.t. x >= 1")) for k in (1, 2))
    mixed = replace(ours, certificate=theirs.certificate)
    for use in (lambda: repr(mixed), mixed._repr_html_, lambda: mixed.duals):
        with pytest.raises(dp.InvalidCertificate, match="objective"):
            use()


def test_duals_come_only_from_a_checked_proof():
    solution = dp.solve(dp.parse("min x s.t. x >= 1"))
    document = json.loads(solution.certificate.to_json())
    document["claims"][0]["proof"]["steps"] = [{"combine": {"c0": "7"}, "over": "1"}]
    forged = replace(solution, certificate=dp.Certificate.from_json(json.dumps(document)))
    with pytest.raises(dp.InvalidCertificate):
        _ = forged.duals


def test_a_tick_can_end_the_check():
    def tick():
        raise TimeoutError

    claim = Claim(kind="feasible", point=(Fraction(2),), value=Fraction(-2))
    with pytest.raises(TimeoutError):
        module.issue(graph_of(TENT), [(claim, None)], tick=tick)
