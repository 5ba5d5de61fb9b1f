"""Stored certificates of version 3, how they are explained, and when that version is written."""

import json

import pytest

import dpexact as dp
from dpexact import checker
from tests.support.forgeries import TRUE, best
from tests.support.places import ROOT

STORED = sorted((ROOT / "tests" / "fixtures" / "version-3").glob("*.json"))


def explained(name):
    return dp.Certificate.from_json(json.dumps(TRUE[name])).explain().splitlines()


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_stored_certificates_open_whole(path):
    certificate = dp.Certificate.load(path)
    assert dp.check(certificate)[0].kind == path.stem.partition("-")[0]
    assert json.loads(certificate.to_json()) == json.loads(path.read_text())
    assert "Claim: " in certificate.explain()


@pytest.mark.parametrize(
    "name, version", [("global", 1), ("feasible", 1), ("by halves", 2), ("feasible, and whole", 3)]
)
def test_the_oldest_version(name, version):
    claims = best()["claims"] + TRUE[name]["claims"]
    assert checker.oldest_version(TRUE[name]["problem"], claims) == version


def test_the_report_names_an_integer():
    report = checker.report(*checker.check(TRUE["feasible, and whole"]))
    assert "constraint 2: n is an integer" in report.splitlines()


def test_an_integer_branch_is_explained():
    lines = explained("infeasible by parity")
    assert "  subject to a is an integer" in lines
    assert "  Branch on a - 2*b, which is an integer." in lines
    assert [line for line in lines if "Case" in line] == [
        "  Case a - 2*b >= 1:",
        "  Case a - 2*b <= 0:",
    ]


def test_a_held_integer_is_explained():
    lines = explained("local, with the integer held")
    assert lines[-1] == "    -1 times  n == -2, as no other integer is near"
