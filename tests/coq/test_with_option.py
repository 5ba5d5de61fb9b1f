"""`dpexact check CERT --with PROGRAM`. Only the first test needs the verified checker."""

import gzip
import json

import pytest

from dpexact.cli import main
from tests.support.forgeries import REJECTED, best


@pytest.fixture
def check(capsys, tmp_path):
    def call(program, *options, document=None):
        path = tmp_path / "c.json.gz"
        path.write_bytes(gzip.compress(json.dumps(document or best()).encode()))
        status = main(["check", str(path), "--with", str(program), *options])
        return status, "".join(capsys.readouterr())

    return call


@pytest.fixture
def script(tmp_path):
    def write(body):
        path = tmp_path / "second checker"
        path.write_text(f"#!/bin/sh\n{body}\n")
        path.chmod(0o755)
        return path

    return write


def test_both_checkers_accept(check, program):
    status, output = check(program)
    assert status == 0 and output.endswith(f"{program} accepts it too.\n")


def test_the_program_gets_the_certificate_unpacked(check, script, tmp_path):
    status, output = check(script(f'echo noise; cp "$1" "{tmp_path}/seen"'), "--json")
    assert status == 0 and json.loads(output)["valid"]
    assert json.loads((tmp_path / "seen").read_text()) == best()


def test_the_program_cannot_overrule_a_rejection(check, script):
    status, output = check(script("exit 0"), document=REJECTED["a dropped case"])
    assert status == 1 and output.startswith("Rejected")


@pytest.mark.parametrize("code, words", [(1, "rejects it (no)"), (2, "finds it malformed (no)")])
def test_a_refusal_is_a_rejection(check, script, code, words):
    program = script(f"echo no >&2; exit {code}")
    assert check(program) == (1, f"Rejected: dpexact accepts it, but {program} {words}.\n")
    status, output = check(program, "--json")
    assert status == 1 and json.loads(output)["valid"] is False


@pytest.mark.parametrize("body, words", [("exit 7", "exit status 7"), ("kill $$", "signal 15")])
def test_a_crash_is_no_verdict(check, script, body, words):
    status, output = check(script(body))
    assert status == 2 and output.endswith(f"gave no verdict, and ended with {words}\n")


def test_a_program_that_cannot_be_run(check, tmp_path):
    for program, words in [(tmp_path / "absent", "No such"), (tmp_path, "denied"), ("", "name")]:
        status, output = check(program)
        assert status == 2 and words in output and "valid" not in output
