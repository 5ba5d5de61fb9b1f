"""MPS files on which solvers disagree.

The optima are derived by hand. What each solver does was seen in HiGHS 1.16, Gurobi 14, CPLEX 22,
SCIP 10, GLPK 5.0, CBC 2.10 and lp_solve 5.5.2.
"""

import shutil
import subprocess

import pytest

import dpexact as dp
from tests.support.places import OUTSIDE_DATA, needs_outside_data

pytestmark = pytest.mark.filterwarnings("error::dpexact.InputWarning")

GLPK = "* Problem:\n* Class:      LP\n* Format:     Free MPS\n*\n"
LP_SOLVE = "*<meta creator='lp_solve v5.5'>\n*<meta rows=2>\n"
SCIP = "* SCIP STATISTICS\n*   Problem name     : t\n"
CPLEX = "* ENCODING=ISO-8859-1\n"
ROW = {"rows": " L r\n", "columns": " x r 1\n", "rhs": " rhs r 7\n"}


def mps(header="", head="", rows="", cost=-1, columns="", rhs="", bounds="", end=""):
    """Minimise cost * x over -100 <= x <= 100 and x >= 0, with more lines in each section."""
    return (
        f"{header}NAME t\n{head}ROWS\n N obj\n L up\n G lo\n{rows}"
        f"COLUMNS\n x obj {cost} up 1\n x lo 1\n{columns}"
        f"RHS\n rhs up 100 lo -100\n{rhs}BOUNDS\n{bounds}ENDATA\n{end}"
    )


def outcome(tmp_path, text):
    (tmp_path / "t.mps").write_text(text)
    solution = dp.solve(dp.read(tmp_path / "t.mps"))
    return solution.status if solution.value is None else solution.value


@pytest.mark.parametrize(
    "parts, expected",
    [
        ({"header": GLPK, "rhs": " rhs obj 10\n"}, -90),
        ({"header": LP_SOLVE, "rhs": " rhs obj 10\n"}, -90),
        ({"header": SCIP, "rhs": " rhs obj 10\n"}, -110),
        ({"header": CPLEX, "rhs": " rhs obj 10\n"}, -110),
        ({"rhs": " rhs obj 0\n"}, -100),
        ({"header": CPLEX, "cost": 1, "bounds": " UP b x -2\n"}, -100),
        ({"header": SCIP, "cost": 1, "bounds": " UP b x -2\n"}, "infeasible"),
        ({"header": GLPK, "columns": " y obj -1\n", "bounds": " UP b y 1e30\n"}, -100 - 10**30),
        ({"header": SCIP, "columns": " y obj -1\n", "bounds": " UP b y 1e+20\n"}, "unbounded"),
        ({"columns": " y obj -1\n", "bounds": " UP b y 1e30\n"}, "unbounded"),
        ({"columns": " * obj -2 up 1\n"}, -200),
        ({"columns": " * obj -2 up 1\n", "bounds": " UP b * 10\n"}, -110),
        ({"columns": " $y obj -2 up 1\n", "bounds": " UP b $y 10 $ a remark\n"}, -110),
        ({"bounds": " UP b x 4 $ at most four\n"}, -4),
        ({"bounds": " UP x 4 $ at most four\n"}, -4),
        ({"cost": 1, "bounds": " FR b x $free\n"}, -100),
        ({"cost": 1, "bounds": " MI x $ open below\n"}, -100),
        ({"bounds": " UP b x 4\n UP b x 4\n MI b x\n"}, -4),
        ({"bounds": " UP b y 4\n FR b z\n MI b w 0\n"}, -100),
        ({**ROW, "rows": "LAZYCONS\n L r\n"}, -7),
        ({"columns": " M 'MARKER' 'INTORG'\n M 'MARKER' 'INTEND'\n"}, -100),
    ],
)
def test_what_is_settled_is_read_in_silence(tmp_path, parts, expected):
    assert outcome(tmp_path, mps(**parts)) == expected


@pytest.mark.parametrize(
    "parts, expected, warning",
    [
        ({"rhs": " rhs obj 10\n"}, -110, "line 11: .*GLPK and lp_solve add it"),
        ({"rhs": " rhs obj 10\n", "end": GLPK}, -110, "GLPK and lp_solve add it"),
        (
            {"header": LP_SOLVE, "head": "OBJSENSE\n MAX\n", "cost": 1, "rhs": " rhs obj 10\n"},
            110,
            "check the sign",
        ),
        (
            {"rows": " L r\n", "columns": " y obj -1 r 5e19\n", "rhs": " rhs r 2e20\n"},
            "unbounded",
            "line 13: the finite number '2e20' is taken as infinite",
        ),
        (
            {"rows": " L r\n", "columns": " y obj -1 r 5e29\n", "rhs": " rhs r 1e30\n"},
            "unbounded",
            "finite number '1e30'",
        ),
        ({"bounds": " LO b x -1e25\n"}, -100, "finite number '-1e25'"),
        ({"bounds": " FR b x\n UP b x 4\n"}, -4, "line 13: the upper bound of 'x' is given twice"),
        ({"bounds": " UP b x 4\n UP b x 9\n"}, -9, "SCIP: HiGHS and Gurobi keep the first"),
        ({"cost": 1, "bounds": " LO b x 2\n FX b x 5\n"}, 5, "lower bound of 'x' is given twice"),
        ({**ROW, "columns": " y up 1\n x r 1\n"}, -7, "line 11: the column 'x' resumes"),
        ({"bounds": " LO b x 4\n UP c x 9\n"}, -100, "line 13: BOUNDS holds a second set, 'c'"),
        ({"rhs": " other up 7\n"}, -100, "RHS holds a second set"),
        ({"cost": 1, "rhs": "RANGES\n a up 7\n b up 3\n"}, 93, "RANGES holds a second set"),
        ({"bounds": " LO x 4\n UP b x 9\n"}, -9, "no set's name"),
        ({"bounds": " UP b X 4\n"}, -100, "'X' is not in COLUMNS"),
        ({"bounds": " UP b up 4\n"}, -100, "'up' is not in COLUMNS"),
        ({"bounds": " UP x b 4\n"}, -100, "'b' is not in COLUMNS"),
        ({"bounds": " LO x - 4\n"}, -100, "'-' is not in COLUMNS"),
        ({"bounds": " UP b 4\n"}, -100, "'b' is not in COLUMNS"),
        ({"bounds": " UP b y 4\n LO b y 5\n"}, "infeasible", "'y' is not in COLUMNS"),
        ({"columns": "  * a remark\n"}, -100, "line 9: this line is taken for a comment"),
        ({"rows": " L $r\n", "columns": " x $r 1\n"}, 0, "begin a comment"),
        ({"bounds": " UP b x 1D1\n"}, -10, "stop at the D"),
        ({"bounds": " UP b x 8/2\n"}, -4, "stop at the /"),
        ({"head": "OBJSENSE MAX\nOBJSENSE MIN\n"}, -100, "the sense is given twice"),
        ({"head": "OBJNAME\n o\n", "rows": " N o\n", "columns": " x o -3\n"}, -300, "first N row"),
        ({"end": "NAME t\nQUADOBJ\n x x 2\nENDATA\n"}, -100, "line 14: .*QUADOBJ comes after"),
    ],
)
def test_what_solvers_dispute_gets_one_warning(tmp_path, parts, expected, warning):
    with pytest.warns(dp.InputWarning, match=f"t.mps, .*{warning}") as caught:
        assert outcome(tmp_path, mps(**parts)) == expected
    assert [each.filename for each in caught] == [__file__]


def test_many_of_one_kind_are_counted(tmp_path):
    with pytest.warns(dp.InputWarning, match=r"line 13: .*\(and 2 more of this kind\)") as caught:
        assert outcome(tmp_path, mps(bounds="".join(f" UP b x {k}\n" for k in range(4)))) == -3
    assert len(caught) == 1


def test_a_column_first_named_in_bounds_is_a_variable(tmp_path):
    (tmp_path / "t.mps").write_text(mps(bounds=" UP b y 4\n"))
    expected = "variables x y\nmin -x s.t. x <= 100, x >= -100, x >= 0, 0 <= y <= 4"
    assert dp.read(tmp_path / "t.mps") == dp.parse(expected)


@pytest.mark.parametrize(
    "command, source",
    [
        ("lp_solve m -S1 -wfmps t.mps", "min: x + 10; c: x >= 2;"),
        ("lp_solve m -S1 -wmps t.mps", "min: x + 10; c: x >= 2;"),
        ("glpsol --freemps m --wmps t.mps", mps(cost=1, rhs=" rhs obj 10\n", bounds=" LO b x 2\n")),
    ],
)
def test_a_constant_as_the_tools_write_it(tmp_path, command, source):
    if not shutil.which(command.split()[0]):
        pytest.skip("the solver is not installed")
    (tmp_path / "m").write_text(source)
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True, timeout=60)
    assert dp.solve(dp.read(tmp_path / "t.mps")).value == 12


@needs_outside_data
@pytest.mark.parametrize(
    "name, value", [("constant.glpk", 12), ("plan.gurobi", 16), ("plan.pulp", 11)]
)
def test_files_that_tools_wrote(name, value):
    assert dp.solve(dp.read(OUTSIDE_DATA / "written" / f"{name}.mps")).value == value


def greenbea():
    with pytest.warns(dp.InputWarning, match="BOUNDS holds a second set"):
        return dp.read(OUTSIDE_DATA / "netlib" / "infeasible" / "greenbea.mps.gz")


@needs_outside_data
def test_greenbea_is_read():
    assert len(greenbea().variables) == 5405


@needs_outside_data
@pytest.mark.sweep
def test_greenbea_is_infeasible():
    assert dp.solve(greenbea()).status == "infeasible"
