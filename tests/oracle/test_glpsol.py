"""What glpsol writes where its columns or its words are not quite the problem's."""

import shutil
import subprocess
from fractions import Fraction

import pyomo.environ as pyomo
import pytest

import dpexact as dp
from dpexact.cli import main

pytestmark = pytest.mark.skipif(shutil.which("glpsol") is None, reason="glpsol is not installed")

RANGES = """var x >= 0; var y >= 0; var z >= 0, <= 3;
maximize gain: 2 * x - y;
s.t. a: 1 <= x + y <= 4; s.t. b: -1 <= x - z <= 0.5; s.t. c: y >= 0.25;
end;
"""


def glpsol(folder, words):
    subprocess.run(["glpsol", *words.split()], cwd=folder, capture_output=True, check=True)
    return folder / "answer"


@pytest.mark.parametrize("style", ["-w", "-o"])
@pytest.mark.parametrize(
    "row, options, status",
    [
        ("x - y <= 1", "--interior", "infeasible_or_unbounded"),
        ("x + y <= -1", "--interior", "infeasible_or_unbounded"),
        ("x - y <= 1", "--nopresol", "unbounded"),
        ("x + y <= -1", "--nopresol", "infeasible"),
    ],
)
def test_claims_without_a_point(tmp_path, style, row, options, status):
    (tmp_path / "p.lp").write_text(f"Maximize\n x + y\nSubject To\n {row}\nEnd\n")
    answer = glpsol(tmp_path, f"--lp p.lp {options} {style} answer")
    result = dp.audit(dp.read(tmp_path / "p.lp"), answer)
    assert (result.status, result.finding) == (status, "optimal")
    assert dp.audit(dp.parse("min |x| + |y|"), answer).finding == "wrong_status"


@pytest.mark.parametrize("options", ["-w", "--interior -w", "-o"])
def test_pyomos_column_for_the_constant(tmp_path, options):
    model = pyomo.ConcreteModel()
    model.x, model.y = pyomo.Var(bounds=(1, 1)), pyomo.Var(bounds=(0, 9))
    model.cost = pyomo.Objective(expr=2 * model.x + model.y + 5)
    model.demand = pyomo.Constraint(expr=model.x + model.y >= 4)
    model.write(str(tmp_path / "p.lp"), io_options={"symbolic_solver_labels": True})
    result = dp.audit(dp.read(tmp_path / "p.lp"), glpsol(tmp_path, f"--lp p.lp {options} answer"))
    assert (result.finding, result.optimum, result.snapped) == ("optimal", 10, (1, 3))


@pytest.mark.parametrize("source", ["--lp p.lp", "--lp p.lp --interior", "-m p.mod"])
def test_glpks_columns_for_ranges(tmp_path, source):
    (tmp_path / "p.mod").write_text(RANGES)
    glpsol(tmp_path, "-m p.mod --check --wlp p.lp")
    answer = glpsol(tmp_path, f"{source} -w answer")
    result = dp.audit(dp.read(tmp_path / "p.lp"), answer)
    assert (result.finding, result.snapped) == ("optimal", (Fraction(7, 2), Fraction(1, 4), 3))
    assert main(["audit", str(tmp_path / "p.lp"), "--solution", str(answer)]) == 0
    with pytest.raises(dp.ParseError, match="no variable for this column"):
        dp.audit(dp.parse("min x + y"), answer)


@pytest.mark.parametrize("source", ["--lp p.lp", "--freemps p.mps"])
@pytest.mark.parametrize(
    "objective, optimum",
    [("2x + y + 5", 10), ("|x - 3| + y", 1), ("y - |x - 2| + 5", 3)],
)
def test_the_columns_that_write_adds(tmp_path, source, objective, optimum):
    problem = dp.parse(f"min {objective} s.t. x + y >= 4, 1 <= x <= 4, 0 <= y <= 9")
    path = tmp_path / source.split()[1]
    dp.write(problem, path)
    answer = glpsol(tmp_path, f"{source} -w answer")
    for each in problem, dp.read(path):
        result = dp.audit(each, answer)
        assert (result.finding, result.optimum) == ("optimal", optimum)


@pytest.mark.parametrize(
    "other", ["min x + y s.t. x >= 1, y >= 2", "min x + y + z s.t. x = 1, y = 1, z = 1"]
)
def test_another_problems_columns_are_not_taken_for_helpers(tmp_path, other):
    dp.write(dp.parse(other), tmp_path / "p.lp")
    with pytest.raises(dp.ParseError, match="no variable for this column"):
        dp.audit(dp.parse("min x + 5 s.t. x >= 1"), glpsol(tmp_path, "--lp p.lp -w answer"))
