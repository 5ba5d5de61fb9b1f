"""Every example in the README and the manual runs, and the reference matches the code."""

import doctest
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import dpexact as dp
from tests.support.forgeries import integers
from tests.support.places import ROOT, python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
by_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pages_with("pycon")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, page.name, "", 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed == 0


@pages_with("console")
def test_shell_examples(page, tmp_path):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for session in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, expected = session.partition("\n")
        if not command.startswith("python docs/examples/"):  # those have tests of their own
            options = {"cwd": tmp_path, "env": {**os.environ, "PATH": path}, "text": True}
            result = subprocess.run(command, shell=True, capture_output=True, **options)
            assert result.stdout == expected, result.stderr


def test_the_scipy_example():
    lines = python(ROOT / "docs" / "examples" / "audit_scipy.py", check=True).stdout.splitlines()
    claimed, true = (sum(int(line.split()[k]) for line in lines[1:]) for k in (1, 2))
    assert len(lines) == 5 and claimed > 40 and true < claimed / 3


def test_the_dca_example():
    output = python(ROOT / "docs" / "examples" / "shrink_dca.py", check=True).stdout
    assert output.startswith("dca fails.") and output.endswith("every_piece passes.\n")
    flat = dp.flatten(dp.parse(output.partition("The problem:\n")[2].partition("\n\n")[0]))
    assert len(flat.f1) + len(flat.f2) <= 6


def test_file_examples(tmp_path):
    (text,) = blocks(ROOT / "docs" / "formats.md", "dp")
    assert dp.parse(text).value([1, 0]) * 6 == -5
    (tmp_path / "p.json").write_text(*blocks(ROOT / "docs" / "formats.md", "json"))
    assert dp.read(tmp_path / "p.json").value([4, 0]) == 3
    certificate, parity, steps = map(json.loads, blocks(ROOT / "docs" / "certificates.md", "json"))
    assert dp.check(certificate)[0].value == -2
    certificate["version"], certificate["claims"][0]["proof"]["steps"] = 2, steps
    assert dp.check(certificate)[0].value == -2
    assert parity == integers.HALVES  # which the checker's tests accept


@by_page
def test_links_and_named_tests_exist(page):
    for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists()
    proofs = "".join(path.read_text() for path in (ROOT / "proofs").glob("*.py"))
    assert all(f"def {name}(" in proofs for name in re.findall(r"`(test_\w+)`", page.read_text()))


def test_every_option_is_in_the_reference():
    source = (ROOT / "dpexact" / "cli" / "arguments.py").read_text()
    options = set(re.findall(r'"(--[a-z-]+)"', source)) - {"--version"}
    reference = (ROOT / "docs" / "command-line.md").read_text()
    assert options == set(re.findall(r"^\| `(--[a-z-]+)", reference, re.MULTILINE))
