import json
from fractions import Fraction

import highspy
import pytest

import dpexact as dp
from dpexact.formats.problems.mps import parse_mps
from tests.support.places import OUTSIDE_DATA, needs_outside_data

pytestmark = pytest.mark.filterwarnings("ignore:.*RHS is subtracted")

EVERYTHING = """* every section, range and continuous bound type
NAME demo
OBJSENSE
    MAX
ROWS
 N profit
 L less
 G more
 E up
 E down
 N spare
COLUMNS
 a profit 0.1 less 1
 a spare 9
 b more 1 profit 1
 c up 1 profit -1
 d down 1 profit -2
 e profit -1
 f profit 1
 g profit -1
RHS
 rhs profit -7 less 4
 rhs more 1 up 2
 rhs down 3
RANGES
 rng less -2 more -3
 rng up 5 down -1.5
BOUNDS
 UP bnd a 1e30
 MI bnd b
 FR bnd c
 LO bnd d -1
 PL bnd d
 FX bnd e 2.5
 LO bnd f -9
 UP bnd f -2
ENDATA
"""
AS_TEXT = """maximize 0.1a + b - c - 2d - e + f - g + 7
s.t. 2 <= a <= 4, 1 <= b <= 4, 2 <= c <= 7, 1.5 <= d <= 3
a >= 0, d >= -1, e = 2.5, -9 <= f <= -2, g >= 0"""

FIXED = """NAME
ROWS
 N  COST
 G  ROW 1
COLUMNS
    MY X      COST                2.   ROW 1               1.
RHS
              ROW 1             1.D0
BOUNDS
 UP           MY X               20.   $ in tonnes, at most
ENDATA
"""


def test_every_feature_against_text_and_highs(tmp_path):
    assert parse_mps(EVERYTHING) == dp.parse(AS_TEXT)
    (tmp_path / "p.mps").write_text(EVERYTHING)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "p.mps"))
    highs.run()
    value = dp.solve(dp.read(tmp_path / "p.mps")).value
    assert value == Fraction(19, 10) and highs.getObjectiveValue() == pytest.approx(1.9)


def test_rows_keep_their_names_through_every_format(tmp_path):
    problem = parse_mps(EVERYTHING)
    rows = [f"{row}[{side}]" for row in ("less", "more", "up", "down") for side in (0, 1)]
    assert problem.constraint_names == (*rows, *[None] * 6)
    for name in ("p.dp", "p.json"):
        dp.write(problem, tmp_path / name)
        assert dp.read(tmp_path / name).constraint_names == problem.constraint_names


def test_other_spellings():
    for old, new in [
        ("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        ("\n ", "\n"),
        (" bnd", ""),
        ("NAME demo\nOBJSENSE\n    MAX", "*SENSE:Maximize\nNAME demo"),
        ("ROWS", "rows"),
    ]:
        assert parse_mps(EVERYTHING.replace(old, new)) == dp.parse(AS_TEXT)


def test_fixed_columns_with_spaces_in_names_and_blank_sets():
    assert parse_mps(FIXED) == dp.parse('min 2"MY X" s.t. "MY X" >= 1, 0 <= "MY X" <= 20')


@pytest.mark.filterwarnings("error::dpexact.InputWarning")
def test_a_blank_name_continues_the_last_column():
    continued = FIXED.replace("2.   ROW 1", "2.\n              ROW 1")
    assert parse_mps(continued) == parse_mps(FIXED)


@needs_outside_data
@pytest.mark.filterwarnings("error::dpexact.InputWarning")
def test_glpk_s_example_with_blank_names():
    problem = dp.read(OUTSIDE_DATA / "written" / "blank-names.glpk.mps")
    assert float(dp.solve(problem).value) == pytest.approx(296.2166, abs=1e-4)


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("ENDATA", "QUADOBJ\nENDATA", "QUADOBJ"),
        ("ENDATA", "", "cut short"),
        ("b more", "b moor", "line 15, column 4: unknown row 'moor'"),
        ("FX bnd e 2.5", "FX bnd e", "needs a column and a number"),
        ("spare 9", "less 9", "twice"),
        ("less 4", "less 4,5", "line 22, column 21: '4,5' is not a number"),
        ("less 4", "less NaN", "NaN"),
        (" LO bnd f -9\n", "", "line 35.*negative UP bound"),
        ("ROWS", "OBJNAME\n less\nROWS", "line 6: OBJNAME names 'less', a constraint of type L"),
        ("ROWS", "OBJNAME\n loss\nROWS", "line 6: OBJNAME names an unknown row"),
    ],
)
def test_refusals(old, new, cause):
    with pytest.raises(dp.ParseError, match=cause):
        parse_mps(EVERYTHING.replace(old, new))


@needs_outside_data
@pytest.mark.parametrize(
    "name", ["adlittle", "afiro", "blend", "galenet", "kb2", "recipe", "sc50a"]
)
def test_netlib(name):
    expected = json.loads((OUTSIDE_DATA / "netlib" / "optima.json").read_text())[name]
    problem = dp.read(OUTSIDE_DATA / "netlib" / f"{name}.mps")
    solution = dp.solve(problem)
    assert str(solution.status if solution.value is None else solution.value) == expected
    assert dp.parse(str(problem)) == problem


@needs_outside_data
@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_solution_files_audit_as_optimal(solver):
    problem = dp.read(OUTSIDE_DATA / "netlib" / "afiro.mps")
    result = dp.audit(problem, OUTSIDE_DATA / "solutions" / f"afiro.{solver}.sol")
    assert result.finding == "optimal" and result.verdict.is_global
    assert 0 < result.value_error < 1e-9
