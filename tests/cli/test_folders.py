"""`audit FOLDER` and `reduce`, with small scripts and installed programs as the solvers."""

import csv
import io
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import dpexact as dp
from dpexact.cli import main

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the solvers here are shell scripts")

TWO = "min x s.t. x >= 2"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        code = main(list(arguments))
        out, call.errors = capsys.readouterr()
        return code, json.loads(out) if out and "--json" in arguments else out

    return call


def put(files):
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)


def findings(document):
    return {each["file"]: each["finding"] for each in document["results"]}


def test_solutions_are_matched_by_name_and_no_file_stops_the_rest(run):
    put({f"m/{name}.dp": TWO for name in ("a", "a.b", "none", "junk")})
    put({"m/empty.dp": "min x s.t. x >= 2, x <= 1", "m/bad.mps": "?", "m/optima.json": '{"a": 2}'})
    put({"s/a.sol": "2", "s/a.log": "?", "s/a.b.dp.txt": "3", "s/junk.sol": "?", "s/bad.sol": "2"})
    put({"s/empty.sol": '{"status": "infeasible"}'})
    code, document = run("audit", "m", "--solutions", "s", "--json")
    assert code == 1 and "optima.json" in run.errors
    assert findings(document) == {
        "a.dp": "optimal",
        "a.b.dp": "not_optimal",
        "bad.mps": "unreadable",
        "empty.dp": "optimal",
        "junk.dp": "unreadable",
        "none.dp": "missing",
    }
    assert document["counts"] == {"optimal": 2, "not_optimal": 1, "unreadable": 2, "missing": 1}
    table = run("audit", "m", "--solutions", "s", "--verbose")[1]
    assert "rightly infeasible" in table and "Right: 2 of 6" in table and "6 of 6" in run.errors


def test_a_solver_that_says_it_found_nothing_is_not_graded(run):
    stopped = "Stopped on time (no integer solution - continuous used) - objective value 1.5"
    put({"m/a.dp": "min x s.t. 2x >= 3, x integer", "m/a.sol": f"{stopped}\n 0 x 1.5 0\n"})
    for source in [], ["--solver", "sh -c 'cp m/a.sol \"$1\"' {problem} {solution}"]:
        (row,) = run("audit", "m", *source, "--json")[1]["results"]
        assert row["finding"] == "missing" and "no integer solution" in row["note"]


def test_exit_status_and_several_solutions_beside_the_model(run):
    put({"m/a.dp": TWO, "m/a.cbc.sol": "2", "m/a.glpk.sol": "2.00000001"})
    code, document = run("audit", "m", "--json")
    assert code == 0 and [e["solution"] for e in document["results"]] == ["a.cbc.sol", "a.glpk.sol"]
    assert run("audit", "m", "--time-limit", "0")[0] == 3


SCRIPT = """case "${1##*/}" in
*crash*) echo 2 > "$2"; kill -SEGV $$;;
*fail*) echo no licence; exit 4;;
*hang*) (sleep 600; :) & echo $! > child; wait;;
*leave*) sleep 600 & echo $! > child; kill -KILL $$;;
*silent*) ;;
*) echo 2 > "$2"; exit 1;;
esac"""


def has_ended(pid):
    stat = subprocess.run(["cat", f"/proc/{pid}/stat"], capture_output=True, text=True).stdout
    return not stat or ") Z" in stat or ") X" in stat


def the_child_ends():
    pid = Path("child").read_text().strip()
    return any(has_ended(pid) or time.sleep(0.05) for _ in range(600))


@pytest.mark.parametrize("jobs", ["1", pytest.param("2", marks=pytest.mark.sweep)])
def test_a_solver_that_fails_is_a_row_and_names_stay_text(run, jobs):
    odd = "=-a b;$(touch made) {solution}.dp"
    put({f"m/{name}": TWO for name in ("crash.dp", "fail.dp", "silent.dp", odd)} | {"s": SCRIPT})
    code, text = run("audit", "m", "--solver", "sh s {problem} {solution}", "--csv", "--jobs", jobs)
    rows = {row["file"]: row for row in csv.DictReader(io.StringIO(text))}
    assert {name: row["finding"] for name, row in rows.items()} == {
        f"'{odd}": "optimal",
        "crash.dp": "crashed",
        "fail.dp": "crashed",
        "silent.dp": "missing",
    }
    assert code == 1 and "no licence" in rows["fail.dp"]["note"] and not os.path.exists("made")


def test_a_solver_that_hangs_is_ended_with_its_children(run):
    put({"m/hang.dp": TWO, "s": SCRIPT})
    command = "sh s {problem} {solution}"
    _, document = run("audit", "m", "--solver", command, "--time-limit", "1", "--json")
    assert findings(document) == {"hang.dp": "timed_out"}
    assert not os.path.exists("child") or the_child_ends()


def test_a_solver_that_crashes_leaves_no_child(run):
    put({"m/leave.dp": TWO, "s": SCRIPT})
    _, document = run("audit", "m", "--solver", "sh s {problem} {solution}", "--json")
    assert findings(document) == {"leave.dp": "crashed"} and the_child_ends()


def test_a_name_does_not_become_code_in_a_script(run):
    put({"m/a.dp": TWO, "m/$(touch made).dp": TWO})
    _, document = run("audit", "m", "--solver", "sh -c 'test -f {problem}; echo 2'", "--json")
    assert findings(document) == {"a.dp": "optimal", "$(touch made).dp": "unreadable"}
    assert run("audit", "m", "--solver", """sh -c 'test -f "$0" && echo 2' {problem}""")[0] == 0
    assert not os.path.exists("made")


def test_links_that_lead_nowhere_stop_nothing(run):
    put({"m/a.dp": TWO, "m/a.sol": "2", "m/long.sol": "2"})
    os.symlink("x" * 300, "m/long.dp")
    os.symlink("loop", "loop")
    assert findings(run("audit", "m", "--json")[1]) == {"a.dp": "optimal", "long.dp": "unreadable"}
    assert run("audit", "m", "--solutions", "loop")[0] == 2


@pytest.mark.sweep
@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_gives_the_table_so_far_and_ends_the_solver(run, jobs, name):
    put({"m/hang.dp": TWO, "s": SCRIPT})
    words = ["audit", "m", "--solver", "sh s {problem} {solution}", "--jobs", jobs]
    process = subprocess.Popen(
        [sys.executable, "-m", "dpexact", *words], stdout=subprocess.PIPE, start_new_session=True
    )
    while process.poll() is None and not os.path.exists("child"):
        time.sleep(0.05)
    os.killpg(process.pid, getattr(signal, name))  # to the workers too, as a terminal does
    assert b"interrupted" in process.communicate(timeout=120)[0] and process.returncode == 3
    assert the_child_ends()


def test_stored_optima_are_checked_and_not_solved(run, monkeypatch):
    put({"m/a.dp": TWO, "m/a.sol": "2"})
    assert run("audit", "m", "--optima", "kept")[0] == 0
    with monkeypatch.context() as patch:
        patch.setattr("dpexact.oracle.answers.solve_from", None)
        assert run("audit", "m", "--optima", "kept")[0] == 0 and not run.errors
    put({"m/a.dp": "min x s.t. x >= 1"})
    assert run("audit", "m", "--optima", "kept")[0] == 1 and "solved again" in run.errors
    stored = Path("kept/a.dp.proof.json.gz")
    forged = json.loads(dp.Certificate.load(stored).to_json())
    forged["claims"][0] |= {"point": ["2"], "value": "2"}
    stored.write_text(json.dumps(forged))
    assert run("audit", "m", "--optima", "kept")[0] == 1 and "solved again" in run.errors


def test_a_stored_proof_is_loaded_once_for_all_of_a_model_s_solutions(run, monkeypatch):
    put({"m/a.dp": TWO, "m/a.one.sol": "2", "m/a.two.sol": "3"})
    run("audit", "m", "--optima", "kept")
    load, loaded = dp.Certificate.load, []
    monkeypatch.setattr(dp.Certificate, "load", lambda path: loaded.append(path) or load(path))
    counts = run("audit", "m", "--optima", "kept", "--json")[1]["counts"]
    assert counts == {"optimal": 1, "not_optimal": 1} and len(loaded) == 1


def test_duals(run):
    put({"m/a.dp": "min x s.t. r: x >= 2", "m/a.sol": "s bas 1 1 f f 2\ni 1 l 2 999\nj 1 b 2 0"})
    assert run("audit", "m")[0] == 0
    assert findings(run("audit", "m", "--duals", "--json")[1]) == {"a.dp": "wrong_duals"}
    code, document = run("audit", "m/a.dp", "--solution", "m/a.sol", "--duals", "--json")
    assert (code, document["finding"], document["dual_gap"]) == (1, "wrong_duals", "inf")


@pytest.mark.parametrize(
    "words, message",
    [
        (["audit", "m"], "give --solutions or --solver"),
        (["audit", "m", "--at", "1"], "for one file"),
        (["audit", "m/a.dp", "--csv"], "for a folder"),
        (["audit", "m", "--solutions", "nowhere"], "cannot read the folder"),
        (["audit", "m", "--solver", "sh"], "needs {problem}"),
        (["audit", "m", "--solver", "sh '{problem}"], "cannot be split"),
        (["audit", "m", "--solver", "./absent {problem}"], "no such program"),
        (["audit", "m/a.dp", "--at", "2", "--duals"], "give --solution"),
        (["reduce", "m/a.dp", "--solver", "false {problem}", "-o", "o.dp"], "exit status 1"),
        (["reduce", "m/a.dp", "--solver", "cat {problem}", "-o", "o.dp"], "the solver's file"),
        (["reduce", "m/a.dp", "--solver", "true {problem}", "-o", "m/a.dp"], "also an input"),
    ],
)
def test_bad_input(run, words, message):
    put({"m/a.dp": TWO})
    assert run(*words)[0] == 2 and message in run.errors


def test_reduce_a_command_that_prints_its_answer(run):
    put({"p.dp": "min x + y s.t. x + 2y >= 3; x >= 0; y >= 0", "e.dp": "min x s.t. |x| <= -1"})
    put({"s": """echo '{"status": "infeasible"}'"""})
    assert run("reduce", "e.dp", "--solver", "sh s {problem}", "-o", "o.dp")[0] == 1
    assert not os.path.exists("o.dp")
    code, text = run("reduce", "p.dp", "--solver", "sh s {problem}", "-o", "o.dp")
    assert code == 0 and "wrong_status" in text and len(dp.read("o.dp").variables) == 1


def test_reduce_keeps_its_limit_while_the_solver_hangs(run):
    put({"hang.dp": TWO, "s": SCRIPT})
    words = ["--solver", "sh s {problem} {solution}", "-o", "o.dp", "--time-limit", "0.3"]
    assert run("reduce", "hang.dp", *words)[0] == 3 and not os.path.exists("o.dp")


@pytest.mark.skipif(not shutil.which("glpsol"), reason="glpsol is not installed")
def test_reduce_keeps_glpk_s_leak(run):
    text = "min 900z + 2x + 30y + u s.t. x + y >= 40; x <= 1e8z; x >= 0; y >= 0; u >= 3; binary z"
    dp.write(dp.parse(text), "p.lp")
    command = "glpsol --lp {problem} -w {solution}"
    assert run("reduce", "p.lp", "--solver", command, "-o", "m.lp")[0] == 0
    assert len(dp.read("m.lp").variables) <= 2
    found = findings(run("audit", ".", "--solver", command, "--json")[1])
    assert found == {"m.lp": "infeasible_point", "p.lp": "infeasible_point"}
