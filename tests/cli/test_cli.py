import gzip
import io
import json
import os
import select
import signal
import subprocess
import sys

import pytest

import dpexact as dp
from dpexact.cli import main
from tests.bench import families, peers
from tests.support.forgeries import best
from tests.support.places import EXAMPLE, python


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        code = main([str(each) for each in arguments])
        out, err = capsys.readouterr()
        return code, json.loads(out) if out and "--json" in arguments else out + err

    return call


@pytest.mark.parametrize(
    "options, code, local, is_global",
    [
        (["--at", "1,1"], 0, True, True),
        (["--at", "-1,2"], 0, True, True),
        (["--at", "x2=-2/3, x1=13/3"], 0, True, True),
        (["--at", "3,3"], 1, True, False),
        (["--at", "3,3", "--local"], 0, True, None),
        (["--at", "4,1", "--local"], 1, False, False),
        (["--at", "1,1", "--time-limit", "0"], 3, None, None),
    ],
)
def test_certify(run, options, code, local, is_global):
    status, fields = run("certify", EXAMPLE, "--json", *options)
    assert (status, fields["feasible"], fields["local"], fields["global"]) == (
        code,
        True,
        local,
        is_global,
    )
    assert (fields["better_point"] is not None) == (is_global is False)


def test_solve_then_check_and_export(run, tmp_path):
    status, fields = run("solve", "P11", "--json", "--certificate", "c.json")
    assert status == 0 and fields == {
        "status": "optimal",
        "variables": ["x1", "x2", "x3"],
        "point": ["-7/3", "0", "5/3"],
        "value": "349/3",
        "bound": "349/3",
        "ray": None,
    }
    assert "349/3 (about 116.3333333)" in run("check", "c.json")[1]
    (tmp_path / "p.dp").write_text(run("gallery", "P11")[1])
    claim = {"kind": "global_optimum", "point": fields["point"], "value": "349/3"}
    assert run("check", "c.json", "--problem", "p.dp", "--json") == (
        0,
        {"valid": True, "claims": [claim]},
    )
    assert run("check", "c.json", "--problem", "P2")[0] == 1
    assert "(check-sat)" in run("smtlib", "c.json")[1]


def test_other_outcomes(run):
    assert run("solve", "example-8.2", "--json")[1]["ray"] == ["-1"]
    assert run("solve", "P13", "--time-limit", "0")[0] == 3


def test_check_tells_rejected_from_malformed(run, tmp_path):
    for document, code in ((best(value="-3"), 1), (best(value="1/0"), 2)):
        (tmp_path / "c.json").write_text(json.dumps(document))
        status, fields = run("check", "c.json", "--json")
        assert (status, fields["valid"], fields["claims"]) == (code, False, [])


def test_methods(run):
    status, fields = run("solve", "example-8.3", "--method", "6.12", "--trace", "--json")
    assert (status, fields["status"]) == (0, "local")
    assert [step["length"] for step in fields["steps"]] == ["7/12", "101/180"]
    assert (
        run("solve", EXAMPLE, "--method", "global", "--start", "3,3", "--json")[1]["value"] == "1"
    )
    assert (
        run("solve", EXAMPLE, "--method", "codifferential", "--start", "-9,1", "--epsilon", "99")[0]
        == 3
    )


def test_audit(run, tmp_path):
    (tmp_path / "x.csv").write_text("x2;x1\n3,000000001;3\n")
    status, fields = run("audit", EXAMPLE, "--solution", "x.csv", "--json")
    assert (status, fields["finding"], fields["optimum"]) == (1, "local_only", "1")
    assert (fields["gap"], fields["violation"]) == ("11000000003/1000000000", "0")
    assert run("audit", EXAMPLE, "--at", "1,1.000000001")[0] == 0
    assert "wrong_value" in run("audit", EXAMPLE, "--at", "1,1", "--value", "-1e3")[1]
    assert run("audit", "example-8.2", "--status", "unbounded")[0] == 0


@pytest.mark.parametrize(
    "options", [["--at", "2", "--sets"], ["--method", "global"], ["--window", "-2,2"]]
)
def test_plot(run, tmp_path, options):
    assert run("plot", "example-8.1", "-o", "p.png", *options)[0] == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["solve", "bad.dp"], "bad.dp, line 2, column 12: a product of variables"),
        (["solve", "absent.dp"], "no such file"),
        (["solve", "."], "cannot read"),
        (["solve", "P2", "--time-limit", "soon"], "--time-limit"),
        (["solve", "P2", "--jobs", "0"], "--jobs"),
        (["solve", "P2", "--trace"], "needs --method"),
        (["solve", "P2", "--certificate", "no/c.json"], "cannot write"),
        (["solve", "bad.dp", "--certificate", "bad.dp"], "also an input"),
        (["solve", EXAMPLE, "--method", "global"], "--start"),
        (["certify", EXAMPLE, "--at", "1,2,3"], "wrong length"),
        (["certify", EXAMPLE, "--at", "1,nan"], "NaN"),
        (["audit", EXAMPLE], "--solution"),
        (["check", "bad.dp"], "JSON"),
        (["gallery", "P99"], "no 'P99'"),
    ],
)
def test_bad_input_exits_with_2(run, tmp_path, arguments, cause):
    (tmp_path / "bad.dp").write_text("# area\nminimize x * y")
    status, message = run(*arguments)
    assert status == 2 and cause in message


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", "P2", "--start", "x.png", "--certificate", "x.png"],
        ["certify", "P2", "--solution", "x.png", "--certificate", "x.png"],
        ["plot", "P2", "--at", "x.png", "-o", "x.png"],
        ["smtlib", "x.png", "-o", "x.png"],
    ],
)
def test_no_input_is_overwritten(run, tmp_path, arguments):
    (tmp_path / "x.png").write_text("1, 1")
    status, message = run(*arguments)
    assert status == 2 and "also an input" in message
    assert (tmp_path / "x.png").read_text() == "1, 1"


def test_jobs(tmp_path):
    problem = families.medians(10, seed=1)
    dp.write(problem, tmp_path / "p.dp")
    result = python("-m", "dpexact", "solve", tmp_path / "p.dp", "--jobs", "2", "--json")
    assert int(json.loads(result.stdout)["value"]) == round(peers.highs_milp(problem))
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_progress_on_a_terminal_and_ctrl_c(tmp_path, jobs):
    dp.write(families.medians(60, seed=0), tmp_path / "p.dp")
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "dpexact", "solve", "p.dp", "--certificate", "c.json"]
    command += ["--jobs", jobs, "--time-limit", "200"]
    options = {"cwd": tmp_path, "stdout": subprocess.PIPE, "start_new_session": True, "text": True}
    with subprocess.Popen(command, stderr=theirs, **options) as process:
        assert select.select([ours], [], [], 200)[0] and b"nodes, incumbent" in os.read(ours, 999)
        os.killpg(process.pid, signal.SIGINT)
        assert process.stdout.read().startswith("Undecided") and process.wait() == 3
    assert [claim.kind for claim in dp.check(tmp_path / "c.json")] == ["feasible", "bound"]


def test_a_warning_is_one_line_on_standard_error(tmp_path):
    (tmp_path / "p.mps").write_text(
        "NAME\nROWS\n N c\nCOLUMNS\n x c -1\nBOUNDS\n UP b x 4\n UP b x 9\nENDATA\n"
    )
    done = python("-m", "dpexact", "solve", tmp_path / "p.mps", "--json")
    assert (done.returncode, json.loads(done.stdout)["value"]) == (0, "-9")
    (line,) = done.stderr.splitlines()
    assert line.startswith(f"dpexact: warning: {tmp_path / 'p.mps'}, line 8: the upper bound")


@pytest.mark.parametrize(
    "arguments, given, code, said",
    [
        (["solve", "-"], b"min |x - 2| + 5", 0, "with value 5"),
        (
            ["solve", "-"],
            gzip.compress(b"NAME\nROWS\n N c\nCOLUMNS\n x c -1\nENDATA"),
            0,
            "unbounded",
        ),
        (["solve", "-"], b"min x y", 2, "standard input, line 1"),
        (["audit", EXAMPLE, "--solution", "-"], b"x1 1\nx2 1", 0, "optimal"),
        (["certify", EXAMPLE, "--at", "-"], b"3,3", 1, "not a global"),
        (["check", "-"], json.dumps(best()).encode(), 0, "valid"),
        (["audit", "-", "--at", "-"], b"", 2, "only once"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_dash_is_standard_input(run, monkeypatch, arguments, given, code, said):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(given)))
    status, text = run(*arguments)
    assert status == code and said in text


def test_audit_locally_and_on_the_borderline(run, tmp_path):
    assert run("audit", EXAMPLE, "--at", "3,3")[0] == 1
    assert run("audit", EXAMPLE, "--at", "3,3", "--local")[0] == 0
    (tmp_path / "p.dp").write_text("min x s.t. x >= 1e-9, x <= 0")
    code, fields = run("audit", "p.dp", "--at", "0", "--json")
    assert (code, fields["borderline"], fields["margin"]) == (0, True, "1/2000000000")
