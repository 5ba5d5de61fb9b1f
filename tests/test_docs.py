"""Every example in the README, the manual and the docstrings runs, and the reference is true."""

import ast
import doctest
import json
import os
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import linprog
from sklearn.metrics import pairwise_distances

import dpexact as dp
from tests.support.forgeries import integers
from tests.support.places import ROOT, python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODELLING = ROOT / "docs" / "modelling.md"


def each_of(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(ROOT)))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)


def links(page):
    """The file and the anchor, if any, of each link within the project."""
    found = re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / (name or page.name)).resolve(), anchor) for name, anchor in found]


def anchors(page):
    """Those that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def run_doctest(text, title, names):
    """Run the examples in the text, and return the names that they leave."""
    test = doctest.DocTestParser().get_doctest(text, names, title, "", 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    assert runner.run(test, clear_globs=False).failed == 0
    return SimpleNamespace(**test.globs)


def run_examples(page):
    return run_doctest("".join(blocks(page, "pycon")), page.name, {})


@each_of([page for page in PAGES if blocks(page, "pycon") and page != MODELLING])
def test_python_examples(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(path)


def docstrings(path):
    kinds = ast.Module, ast.ClassDef, ast.FunctionDef
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, kinds) and (text := ast.get_docstring(node)):
            yield getattr(node, "name", path.stem), text


@each_of([path for path in sorted((ROOT / "dpexact").rglob("*.py")) if ">>> " in path.read_text()])
def test_docstring_examples(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parts = path.relative_to(ROOT).with_suffix("").parts
    try:
        module = import_module(".".join(parts).removesuffix(".__init__"))
    except dp.MissingDependency as error:
        pytest.skip(str(error))
    for name, text in docstrings(path):
        run_doctest(text, name, {**vars(module), "dp": dp, "np": np, "Fraction": Fraction})


@pytest.fixture(scope="module")
def models():
    return run_examples(MODELLING)


def test_the_quantile_regression_agrees_with_scikit_learn(models):
    assert np.allclose(dp.solve(models.quantile)["w"].astype(float), models.fit.coef_)


def test_the_support_vector_machine_agrees_with_linprog(models):
    """linprog needs the weights and the intercept split by sign, and a slack for each row."""
    label = models.label
    signed = label[:, None] * models.wines
    rows = np.c_[-signed, signed, -label, label, -np.eye(178)]
    theirs = linprog(np.r_[np.ones(26), 0, 0, np.ones(178)], rows, -np.ones(178))
    assert np.isclose(float(models.svm.value), theirs.fun)


def test_the_portfolio_agrees_with_linprog(models):
    """linprog gets Rockafellar and Uryasev's form."""
    cost = np.r_[np.zeros(8), 1, -1, np.full(200, 0.1)]
    rows = np.c_[-models.returns, -np.ones(200), np.ones(200), -np.eye(200)]
    theirs = linprog(cost, rows, np.zeros(200), [np.r_[np.ones(8), np.zeros(202)]], [1])
    assert np.allclose(models.portfolio["w"].astype(float), theirs.x[:8])
    assert np.allclose(float(models.portfolio.duals["budget"]), theirs.eqlin.marginals)


def test_the_centres_are_the_best_pair_on_the_grid(models):
    """Some optimum has its centres on the grid of the data's coordinates."""
    grid = np.stack(np.meshgrid(*models.petals.T), axis=-1).reshape(-1, 2)
    to_grid = pairwise_distances(grid, models.petals, metric="manhattan")
    assert models.centres.value == int(np.minimum(to_grid[:, None], to_grid).sum(axis=2).min())


def test_the_networks_peak_agrees_with_scikit_learn(models):
    net, peak = models.net, models.peak
    assert np.allclose(net.predict([peak["x"].astype(float)]), float(peak.value))
    assert peak.value >= float(net.predict(models.sample).max())


@each_of([page for page in PAGES if blocks(page, "console")])
def test_shell_examples(path, tmp_path):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    programs = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for session in re.split(r"^\$ ", "".join(blocks(path, "console")), flags=re.MULTILINE)[1:]:
        command, _, expected = session.partition("\n")
        if not command.startswith("python docs/examples/"):  # those have tests of their own
            options = {"cwd": tmp_path, "env": {**os.environ, "PATH": programs}, "text": True}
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


@each_of(PAGES)
def test_links_and_their_anchors_resolve(path):
    for target, anchor in links(path):
        assert target.exists()
        assert not anchor or anchor in anchors(target), f"{target.name}#{anchor}"


def test_the_front_page_links_to_every_page():
    front = ROOT / "docs" / "README.md"
    assert {*PAGES} - {front} <= {target for target, _ in links(front)}


@each_of(PAGES)
def test_named_tests_exist(path):
    proofs = "".join(each.read_text() for each in (ROOT / "proofs").glob("*.py"))
    assert all(f"def {name}(" in proofs for name in re.findall(r"`(test_\w+)`", path.read_text()))


def test_every_option_is_in_the_reference():
    source = (ROOT / "dpexact" / "cli" / "arguments.py").read_text()
    options = set(re.findall(r'"(--[a-z-]+)"', source)) - {"--version"}
    reference = (ROOT / "docs" / "command-line.md").read_text()
    assert options == set(re.findall(r"^\| `(--[a-z-]+)", reference, re.MULTILINE))
