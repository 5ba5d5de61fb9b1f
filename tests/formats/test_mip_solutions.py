"""What solvers write for a MIP. The installed ones are run; the others' layouts are typed in."""

import json
from fractions import Fraction

import pytest

import dpexact as dp
from dpexact.formats.solutions import parse_solution, read_solution
from tests.support.solver_runs import COMMANDS, solution_file

pytestmark = pytest.mark.filterwarnings("error::dpexact.InputWarning")

# By hand: 2 n <= 7 gives n = 3, and then z = 0 leaves y = 1/3. Taking z = 1 costs a whole n.
MODEL = """Maximize
 gain: 5 n + 2 z_with_a_very_long_name + y - d
Subject To
 room: 2 n + 2 z_with_a_very_long_name + 3 y <= 7
Bounds
 -2 <= d <= 4
Binaries
 z_with_a_very_long_name
Generals
 n d
End
"""
BEST, VALUE = [3, 0, 1 / 3, -2], 17 + 1 / 3
ODD = "Minimize\n f: a\nSubject To\n r: 2 a + 4 b = 5\nGenerals\n a b\nEnd\n"
# HiGHS's styles are raw, pretty, GLPK's two, and sparse.
WRITERS = [*COMMANDS, "cbc p.lp printingOptions all solve solution answer", *range(5)]


def written(writer, text, folder, **options):
    (folder / "p.lp").write_text(text)
    return read_solution(
        solution_file(writer, folder, **options), dp.read(folder / "p.lp").variables
    )


@pytest.mark.parametrize("writer", WRITERS)
def test_an_optimum(writer, tmp_path):
    report = written(writer, MODEL, tmp_path)
    assert (report.status, report.value) == ("optimal", pytest.approx(VALUE, abs=1e-6))
    assert list(report.point) == pytest.approx(BEST, abs=1e-6)


@pytest.mark.parametrize("writer", WRITERS)
def test_a_problem_that_only_its_integers_make_infeasible(writer, tmp_path):
    report = written(writer, ODD, tmp_path)
    assert (report.status, report.point) == ("infeasible", None)


@pytest.mark.parametrize("style", [0, 1, 4])
def test_the_gap_that_highs_left(style, tmp_path):
    knapsack = "Maximize\n f: 1003 a + 2011 b + 4019 c\nSubject To\n"
    knapsack += " w: 1000 a + 2003 b + 4007 c <= 9500\nGenerals\n a b c\nEnd\n"
    report = written(style, knapsack, tmp_path, mip_rel_gap=0.5, presolve="off")
    if "bound" not in (tmp_path / "answer").read_text():
        pytest.skip("this version of HiGHS does not write its bound")
    # It stops at the root, whose bound fills the room with b.
    assert float(report.value * (1 + report.gap)) == pytest.approx(9500 * 2011 / 2003, abs=8)
    assert report.gap > 0.01


def highs(value, bound):
    return (
        f"Model status\nOptimal\n# Primal solution values\nFeasible\nObjective {value}\n"
        f"Objective_bound {bound}\n# Columns 2\nn 3\ny 0\n"
    )


def cplex(code, words, level=1, columns=(("n", 3), ("y", 0))):
    listed = "".join(f'<variable name="{name}" value="{x}"/>' for name, x in columns)
    header = f'solutionStatusValue="{code}" solutionStatusString="{words}" writeLevel="{level}"'
    return f"<CPLEXSolution><header {header}/><variables>{listed}</variables></CPLEXSolution>"


def gurobi(status, gap):
    summary = {"Status": status, "ObjVal": 15, "MIPGap": gap}
    return json.dumps({"SolutionInfo": summary, "Vars": [{"VarName": "n", "X": 3}]})


def lp_solve(*counts):
    block = "\nValue of objective function: {}\n\nActual values of the variables:\nn  {}\ny  0\n"
    return "".join(block.format(5 * n, n) for n in counts)


@pytest.mark.parametrize(
    "text, status, gap",
    [
        (highs(15, 15.3), "optimal", "0.02"),
        (highs(-15, -15.3), "optimal", "0.02"),
        (highs(0, 0), "optimal", "0"),
        (highs(0, 1), "optimal", None),
        (highs(15, "inf"), "optimal", None),
        (cplex(101, "integer optimal solution"), "optimal", "0"),
        (cplex(102, "integer optimal, tolerance"), "optimal", None),
        (cplex(107, "time limit exceeded", 3, [("n", 3)]), "unfinished", None),
        (gurobi(2, 5e-5), "optimal", "5e-5"),
        (gurobi(2, "5e-5"), "optimal", "5e-5"),
        (gurobi(9, 0.25), "unfinished", "0.25"),
        (gurobi(9, 1e100), "unfinished", None),
        ('{"x": [3, 0], "fun": 15, "success": true, "mip_gap": 1e-5}', "optimal", "1e-5"),
        ("Optimal (within gap tolerance) - objective value 15\n 0 n 3 5", "optimal", None),
        ("Stopped on time - objective value 15\n 0 n 3 5", "unfinished", None),
        ("c Status: INTEGER NON-OPTIMAL\ns mip 1 2 f 15\nj 1 3\nj 2 0", "unfinished", None),
        ("solution status: gap limit reached\nobjective value: 15\nn 3", "unfinished", None),
        (lp_solve(1, 2, 3), "optimal", None),
        ("Suboptimal solution\n" + lp_solve(3), "unfinished", None),
    ],
)
def test_claims_and_gaps(text, status, gap):
    report = parse_solution(text, ["n", "y"])
    assert (report.point, report.status, report.gap) == ((3, 0), status, gap and Fraction(gap))


def test_scip_gives_an_unbounded_problem_an_infinite_value():
    text = "objective value: -infinity\nn +infinity \t(obj:-1)\ny 5e+19 \t(obj:0)\n"
    assert parse_solution(text, ["n", "y"]).status == "unbounded"


@pytest.mark.parametrize("level", [2, 4])
def test_continuous_variables_that_cplex_left_out_are_not_taken_for_zeros(level):
    with pytest.raises(dp.ParseError, match=f"writeLevel {level}"):
        parse_solution(cplex(101, "integer optimal solution", level, [("n", 3)]), ["n", "y"])
