"""Stored certificates of version 3, how they are explained, and when that version is written."""

import json

import pytest

import dpexact as dp
from dpexact import checker
from dpexact.certificates.certificate import oldest_version
from dpexact.certificates.explanation import explain
from dpexact.cli import main
from dpexact.model.problem import graph_of
from tests.support.forgeries import TRUE, best
from tests.support.places import ROOT

STORED = sorted((ROOT / "tests" / "fixtures" / "version-3").glob("*-*.json"))


def explained(name):
    return dp.Certificate.from_json(json.dumps(TRUE[name])).explain().splitlines()


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_stored_certificates_open_whole(path):
    certificate = dp.Certificate.load(path)
    assert dp.check(certificate)[0].kind == path.stem.partition("-")[0]
    assert json.loads(certificate.to_json()) == json.loads(path.read_text())
    assert "Claim: " in certificate.explain()


@pytest.mark.parametrize(
    "name, version",
    [("global", 1), ("by halves", 2), ("feasible, and whole", 3), ("not local, at a tie", 3)],
)
def test_the_oldest_version(name, version):
    claims = best()["claims"] + TRUE[name]["claims"]
    assert oldest_version(TRUE[name]["problem"], claims) == version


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


def explained_rank(name):
    """The graph only gives the claim's sentence its names."""
    graph = graph_of(dp.parse("min x"))
    return explain(TRUE[name], dp.check(TRUE[name]), graph, None).splitlines()


def test_the_report_shows_a_rank_with_its_repeats():
    report = checker.report(*checker.check(TRUE["a repeated argument counts twice"]))
    assert "let #3 = kth_smallest([x, x, 1], 2)" in report.splitlines()


def test_placing_is_explained():
    lines = explained_rank("a least median")
    assert "  where t1 = kth_smallest([x, -x, 1], 2)" in lines
    assert "  Place 1 among the 2 smallest arguments of t1, or outside." in lines
    assert [line for line in lines if "Case" in line] == [
        "  Case 1 <= t1:",
        "  Case 1 >= t1:",
        "    Case x <= t1, as the other place is ruled out:",
        "      Case -x <= t1, as the other place is ruled out:",
    ]


@pytest.mark.parametrize(
    "name, line",
    [
        ("by a rank's floor", "    t1 >= 1, by 2 of its arguments"),
        ("by a rank's ceiling", "    t1 <= 1, by 2 of its arguments"),
        ("a trimmed sum, by chords", "    1 times  -t1 - t2 - t3 - t4 >= -1"),
    ],
)
def test_bounds_on_a_rank_are_explained(name, line):
    assert line in explained_rank(name)


def test_a_certificate_with_a_rank_gives_its_problem(capsys):
    path = STORED[0].with_name("global_optimum-rank.json")
    x = dp.variable("x")
    assert dp.Certificate.load(path).problem == dp.Problem(dp.kth_smallest([x, -x, 1], 2))
    assert main(["check", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["claims"][0]["value"] == "0"
