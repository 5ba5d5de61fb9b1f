"""Integers, semi-continuous variables, SOS and indicators in LP and MPS, a case at a time.

Where solvers differ, the readings are those of CPLEX 22, Gurobi 14, SCIP 10, HiGHS 1.16, GLPK 5.0,
CBC 2.10 and lp_solve 5.5.2 on the same records.
"""

from fractions import Fraction
from itertools import product

import pytest

import dpexact as dp
from dpexact.formats.problems.lp import parse_lp
from dpexact.formats.problems.mps import parse_mps

pytestmark = pytest.mark.filterwarnings("error::dpexact.InputWarning")

CPLEX, GUROBI = "* ENCODING=ISO-8859-1\n", "* Signature: 0x1\n"
GLPK, LP_SOLVE = "* Format: Free MPS\n", "*<meta creator='lp_solve v5.5'>\n"
TRIED = (-99, -2, -1, 0, Fraction(1, 2), 1, 2, Fraction(5, 2), 3, 99)


def allowed(problem):
    return " ".join(str(value) for value in TRIED if problem.is_feasible([value]))


def column(records, header=""):
    """One column, between markers if the records begin with `marked`."""
    entry, records = " x goal 1\n", records.split(", ")
    if records[0] == "marked":
        entry, records = f" m 'MARKER' 'INTORG'\n{entry} m 'MARKER' 'INTEND'\n", records[1:]
    bounds = "".join(f" {each[:2]} b x {each[3:]}\n" for each in records)
    return parse_mps(f"{header}NAME\nROWS\n N goal\nCOLUMNS\n{entry}BOUNDS\n{bounds}ENDATA\n")


def variable(bounds, sections):
    listed = "".join(f"{each}\n x\n" for each in sections.split())
    return parse_lp(f"Minimize\n x\nSubject To\nBounds\n {bounds}\n{listed}End\n")


@pytest.mark.parametrize(
    ("records", "header", "values"),
    [
        ("marked, UP 2", "", "0 1 2"),
        ("marked, PL", "", "0 1 2 3 99"),
        ("marked, FR", "", "-99 -2 -1 0 1 2 3 99"),
        ("marked, LI 2", "", "2 3 99"),
        ("marked, BV", "", "0 1"),
        ("marked", CPLEX, "0 1"),
        ("marked", LP_SOLVE, "0 1 2 3 99"),
        ("marked, LO 0", "*SENSE:Minimize\n", "0 1 2 3 99"),
        ("marked, LO -1", GLPK, "-1 0 1"),
        ("LI 0.5, UI 2.5", "", "1 2"),
        ("UI -1", CPLEX, "-99 -2 -1"),
        ("BV 1.", "", "0 1"),
        ("marked, FX 1, BV", GUROBI, "1"),
        ("LO 2, SC 3", "", "0 2 5/2 3"),
        ("LO 2, SC 1e30", "", "0 2 5/2 3 99"),
        ("LO 2, SC", LP_SOLVE, "0 2 5/2 3 99"),
        ("LO -2, SC -1", GUROBI, "-2 -1 0"),
        ("SC 2", CPLEX, "0 1 2"),
        ("LO 3, SC 2", "", "0"),
        ("LO 2, SI 3", "", "0 2 3"),
        ("marked, SC 3, LO 2", "", "0 2 3"),
    ],
)
def test_a_column_in_mps(records, header, values):
    assert allowed(column(records, header)) == values


@pytest.mark.parametrize(
    ("bounds", "sections", "values"),
    [
        ("", "Generals", "0 1 2 3 99"),
        ("x free", "gen", "-99 -2 -1 0 1 2 3 99"),
        ("x <= 2", "Integers", "0 1 2"),
        ("", "Binaries", "0 1"),
        ("x = 1", "bin", "1"),
        ("2 <= x <= 3", "Semi-Continuous", "0 2 5/2 3"),
        ("x >= 2", "Generals Semi-continuous", "0 2 3 99"),
        ("x >= 2", "Semi-integer", "0 2 3 99"),
    ],
)
def test_a_variable_in_lp(bounds, sections, values):
    assert allowed(variable(bounds, sections)) == values


@pytest.mark.parametrize(
    ("read", "message", "values"),
    [
        (lambda: column("marked"), "line 6: .* has no bounds, so it is 0 or 1", "0 1"),
        (lambda: column("marked, LO 2"), "in GLPK it is at most 1", "2 3 99"),
        (lambda: column("UP 5, BV"), "binary and has other bounds", "0 1"),
        (lambda: column("SC -2, FR", CPLEX), "CPLEX does not support that", "-99 -2 0"),
        (lambda: variable("-2 <= x <= -1", "semis"), "line 5: .*negative lower", "-2 -1 0"),
        (lambda: column("SC 1"), "in CPLEX it is 1", "0 1/2 1"),
        (lambda: column("LO 2, SC 0"), "CBC takes that for no bound", "0"),
        (lambda: variable("-1 <= x <= 5", "Binary"), "line 5: .* HiGHS and GLPK keep", "0 1"),
        (lambda: variable("x free", "Binary"), "line 5: .* HiGHS and GLPK keep", "0 1"),
        (lambda: variable("", "Integers"), "CPLEX makes it binary", "0 1 2 3 99"),
    ],
)
def test_what_solvers_dispute_gives_a_warning(read, message, values):
    with pytest.warns(dp.InputWarning, match=message) as caught:
        assert allowed(read()) == values
    assert len(caught) == 1


def lp(more="", rows="", header=""):
    bounds = "Bounds\n x free\n y free\n z free\n"
    return f"{header}Minimize\n x + y + z\nSubject To\n {rows}\n{bounds}{more}\nEnd\n"


def mps(more="", bounds=" FR b x\n"):
    columns = "COLUMNS\n x goal 1\n y goal 1 r 1\n z goal 1 r 2\nRHS\n rhs r 1\n"
    rest = f"BOUNDS\n{bounds} FR b y\n FR b z\n{more}\nENDATA\n"
    return f"NAME\nROWS\n N goal\n {'L' if 'IF' in more else 'N'} r\n{columns}{rest}"


def parsed(text):
    return parse_mps(text) if "ENDATA" in text else parse_lp(text)


def agrees(problem, definition):
    points = product((-1, 0, 1), repeat=3)
    return all(problem.is_feasible(point) == bool(definition(*point)) for point in points)


@pytest.mark.parametrize(
    "text",
    [
        lp("SOS\n s: S2:: x:1 y:3 z:2"),
        lp("SOS\n s: S2:: x:1,y:3, z:2"),
        lp("SOS\n -1: S2 :: y : 2.5 x : -1\n z : 1e0"),
        lp("SOS\nS2:: \n x: 1\n z: 2\n y: 3"),
        lp("SOS\nset0:S2:: x:1 z:2 y:3\nset1:S1:: x:1"),
        mps("SOS\n S2 s\n    x 1\n    y 3\n    z 2"),
        mps("SOS\n S2\n   x\n   z\n   y"),
        mps("SOS\n S2 SOS s 1.0\n    SOS x 5\n    SOS y 12\n    SOS z 9"),
        mps("SOS\n S2 SOS s 1\n    x:1\n    y:3\n    z:2"),
        mps("SETS\n S2 S1\n S1 other\n    S1 x 1\n    S1 y 3\n    S1 z 2\n    other x 1"),
    ],
)
def test_an_sos2_goes_by_its_weights(text):
    assert agrees(parsed(text), lambda x, y, z: not (x and y))


def test_an_sos1():
    for text in (lp("SOS\n s: S1:: x:1 z:1"), mps("SOS\n S1 s\n x 1\n z 1")):
        assert agrees(problem := parsed(text), lambda x, y, z: not (x and z))
        assert problem.constraint_names == ("s",)


@pytest.mark.parametrize(
    ("kind", "definition"),
    [("", lambda *point: point.count(0) >= 2), ("S2", lambda x, y, z: not (x and z))],
)
def test_a_set_between_markers(kind, definition):
    text = mps().replace("COLUMNS\n", f"COLUMNS\n {kind} s 'MARKER' 'SOSORG'\n")
    assert agrees(parse_mps(text.replace("RHS\n", " e 'MARKER' 'SOSEND'\nRHS\n")), definition)
    with pytest.raises(dp.ParseError, match="line 6: this SOSORG has no SOSEND"):
        parse_mps(text)


@pytest.mark.parametrize("value", [0, 1])
def test_an_indicator(value):
    typed = lp("Binaries\n x", f"r: x = {value} -> y + 2 z <= 1").replace(" x free\n", "")
    from_gurobi = lp("", f"r: x = {value} -> y + 2 z <= 1", "\\ LP format - for model browsing\n")
    for text in (typed, from_gurobi, mps(f"INDICATORS\n IF r x {value}", " BV b x\n")):
        problem = parsed(text)
        assert agrees(problem, lambda x, y, z: x >= 0 and (x != value or y + 2 * z <= 1))
        assert problem.constraint_names[0] == "r" and problem.integers == ("x",)


def test_an_indicator_on_a_ranged_row():
    problem = parse_mps(mps("RANGES\n rng r 1\nINDICATORS\n IF r x 1", " BV b x\n"))
    assert agrees(problem, lambda x, y, z: x == 0 or (x == 1 and 0 <= y + 2 * z <= 1))


@pytest.mark.parametrize(("kind", "truth"), [("AND", all), ("OR", any)])
def test_gurobi_s_logical_constraints(kind, truth):
    text = f"min x + y + z\nst\nBinaries\n x y z\nGeneral Constraints\n x = {kind} ( y , z )\nEnd"
    assert agrees(parse_lp(text), lambda x, y, z: min(y, z) >= 0 and x == truth([y, z]))


def test_a_listed_variable_may_be_named_like_a_heading():
    model = "min\n x + gen + bin + end\nst\n"
    for lists in ("general\n gen\n x\nbinary\n bin\n end\n", "generals gen x\nbinary\n  end bin\n"):
        problem = parse_lp(f"{model}{lists}end\n")
        assert problem.integers == problem.variables
        assert problem.is_feasible([2, 2, 1, 1]) and not problem.is_feasible([2, 2, 2, 1])
    with pytest.warns(dp.InputWarning, match="line 6: 'gen' is read as a heading"):
        assert parse_lp(f"{model}Generals\nx\ngen\nEnd\n").integers == ("x",)


def test_what_would_leave_a_variable_unrestricted_gives_a_warning():
    with pytest.warns(dp.InputWarning, match="line 10: 'X' is in no row or bound"):
        parse_lp(lp("Generals\n X"))
    with pytest.warns(dp.InputWarning, match="line 9: 'integer' begins a section"):
        assert parse_lp(lp(" x <= 3 integer")).integers == ()
    with pytest.warns(dp.InputWarning, match="'x1' is not in COLUMNS"):
        assert parse_mps(mps(" UI b x1 4")).integers == ("x1",)
    comment = "\\ [bounddisjunction] <semicont_x>: bounddisjunction(<x> <= 0, <x> >= 2);"
    with pytest.warns(dp.InputWarning, match="semicont_x is in a comment"):
        parse_lp(lp(rows=comment, header="\\ SCIP STATISTICS\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lp("Generals\n x, y"), "line 10, column 2: .*spaces alone"),
        (lp("Generals\n x >= 1"), "expected a variable"),
        (lp("Partial Integers\n x >= 1"), "partial integers"),
        (lp("SOS\n x:1"), "line 10: expected S1:: or S2::"),
        (lp("SOS\n s: S3:: x:1"), "expected S1:: or S2::"),
        (lp("SOS\n S1:: x:1\n y"), "line 11: expected a member and its weight"),
        (lp("SOS\n S1:: x:1 x:2"), "in this SOS twice"),
        (lp("SOS\n S2:: x:1 y:1 z:2"), "both have the weight 1"),
        (lp("", "x = 1 -> y <= 1"), "line 4: 'x' switches .* must be declared binary"),
        (lp("", "x = 2 -> y <= 1"), "a binary variable = 0 or = 1"),
        (lp("", "x >= 1 -> y <= 1"), "a binary variable = 0 or = 1"),
        (lp("", "x = 1 <-> y <= 1"), "<-> is not supported"),
        (lp("", "x = 1 <- y <= 1"), "a right side is one number"),
        (lp("General Constraints\n x = OR ( y , z )"), "must be declared binary"),
        (mps("SOS\n x 1"), "expected S1 or S2"),
        (mps("SOS\n S1 s\n w 1"), "unknown column 'w'"),
        (mps("SOS\n S1 s\n t x 1"), "unknown set 't'"),
        (mps("SOS\n S2 s\n x 1\n y"), "every member"),
        (mps("INDICATORS\n IF r x 1"), "must be declared binary"),
        (mps("INDICATORS\n IF r x 2"), "must be 0 or 1"),
        (mps("INDICATORS\n IF goal x 1"), "not a row of type L, G or E"),
        (mps("INDICATORS\n IF r x 1\n IF r y 1"), "two indicators"),
        (mps(bounds=" SC b x\n"), "for no upper bound, write 1e30"),
        (mps(bounds=" UI b x -1\n"), "negative UP bound"),
        (mps().replace(" y goal", " m 'MARKER' 'INTORG'\n x r 1\n y goal"), "inside and outside"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_what_is_refused_is_named(text, message):
    with pytest.raises(dp.ParseError, match=message):
        parsed(text)
