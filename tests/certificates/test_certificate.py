import dataclasses
import json
import os
import pickle
from fractions import Fraction

import pytest

import dpexact as dp
from dpexact.checker import FIELDS
from tests.support.forgeries import TRUE, best
from tests.support.places import ROOT

STORED = ROOT / "tests" / "fixtures" / "version-1"
TENT = dp.parse("min -|x| s.t. -1 <= x <= 2")


@pytest.mark.parametrize("kind", FIELDS)
def test_version_1_certificates_open_whole(kind):
    path = STORED / f"{kind}.json"
    certificate = dp.Certificate.load(path)
    assert kind in [claim.kind for claim in dp.check(certificate, dp.read(path))]
    assert json.loads(certificate.to_json()) == json.loads(path.read_text())
    assert "Claim: " in certificate.explain()


@pytest.mark.parametrize("name", ["problem.dp", "problem.json"])
def test_version_1_problems_open_whole(name):
    x, y, odd = dp.variables(["x", "y", "unit cost"])
    gap = abs(x - y)
    objective = dp.minimum(gap, Fraction(1, 10) * odd + 3) - dp.maximum(x, -2 * gap)
    constraints = [x >= 0, x <= 4, x + y == Fraction(2, 3), gap + odd <= 7]
    expected = dp.Problem(objective, constraints, maximize=True, variables=[y, x, odd])
    assert dp.read(STORED / name) == expected


@pytest.mark.parametrize(
    "name", ["global_optimum", "global_optimum-free", "local_optimum", "bound", "infeasible"]
)
def test_version_2_certificates_open_whole(name):
    path = STORED.with_name("version-2") / f"{name}.json"
    certificate = dp.Certificate.load(path)
    assert dp.check(certificate, dp.read(path))[-1].kind == name.partition("-")[0]
    assert json.loads(certificate.to_json()) == json.loads(path.read_text())
    assert "Work in the box" in certificate.explain(None)


def test_a_version_2_problem_opens_with_its_names():
    x, y = dp.variables("x y")
    problem = dp.read(STORED.with_name("version-2") / "problem.json")
    assert problem == dp.Problem(abs(x - y), [x + y <= 1, x >= 0, y >= 0])
    assert problem.constraint_names == ("unit budget", "floor[0]", "floor[1]")


def test_a_certificate_is_tied_to_its_problem():
    assert dp.check(best(), TENT)[0].value == -2
    for text, part in [
        ("min -|x| s.t. -1 <= x <= 3", "constraint 2"),
        ("min -|x| s.t. -1 <= x", "number of constraints"),
        ("max -|x| s.t. -1 <= x <= 2", "sense"),
        ("min -2|x| s.t. -1 <= x <= 2", "objective"),
        ("min -|y| s.t. -1 <= y <= 2", "variables"),
    ]:
        with pytest.raises(dp.InvalidCertificate, match=part):
            dp.check(best(), dp.parse(text))


def test_a_loaded_certificate_shows_no_claim_unchecked():
    forged = dp.Certificate.from_json(json.dumps(best(point="0", value="0")))
    for use in (lambda: forged.claims, forged.explain, lambda: dp.to_smtlib(forged)):
        with pytest.raises(dp.InvalidCertificate):
            use()
    assert "cannot be used" in repr(forged)


def test_explain_spells_out_cases_and_lemmas():
    text = dp.Certificate.from_json(json.dumps(TRUE["by a lemma"])).explain()
    for line in ["Lemma: -t1 + 2 >= 0.", "Case t1 <= -x:", "1 times  x - 2 <= 0"]:
        assert line in text
    assert "4 more steps" in dp.Certificate.from_json(json.dumps(TRUE["by a lemma"])).explain(1)


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    path, certificate = tmp_path / "c.json", dp.solve(TENT).certificate
    path.write_text("before")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(dp.FileError, match="No space"):
        certificate.save(path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["before"]


def test_gzip_and_links(tmp_path):
    certificate = dp.solve(TENT).certificate
    (tmp_path / "link.gz").symlink_to(tmp_path / "real")
    certificate.save(tmp_path / "link.gz")
    assert dp.Certificate.load(tmp_path / "real") == certificate


@pytest.mark.parametrize(
    "result",
    [
        dp.solve(TENT),
        dp.certify(TENT, [-1]),
        dp.audit(TENT, [1.9999999]),
        dp.algorithms.global_descent(TENT, [0]),
        dp.conditions.stationarity(TENT, [0]),
    ],
    ids=lambda result: type(result).__name__,
)
def test_results_are_frozen_picklable_and_printable(result):
    assert pickle.loads(pickle.dumps(result)) == result
    assert all(type(each) is Fraction for each in result.point)
    assert str(result).endswith(".") and result._repr_latex_().startswith("$$")
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.point = ()


@pytest.mark.parametrize("ask", [dp.certify, dp.audit, dp.conditions.stationarity])
def test_a_refusal_cannot_be_mistaken_for_true(ask):
    with pytest.raises(dp.InputError, match="no truth value"):
        bool(ask(TENT, [1]))
