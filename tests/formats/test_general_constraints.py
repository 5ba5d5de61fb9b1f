"""Gurobi's piecewise-linear objectives and general constraints, laid out as Gurobi 14 does."""

from fractions import Fraction as F

import pytest

import dpexact as dp

pytestmark = pytest.mark.filterwarnings("error::dpexact.InputWarning")

LP = """\\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  __pwl(x[0,1]) + 2 u + 0 a + 0 hi + 0 lo + 0 p + 0 one + 0 top
Subject To
Bounds
 x[0,1] free
 u free
 lo free
 p free
PWLObj
 x[0,1]: (0, 0) (4, 12)
  (10, 15)
General Constraints
 size: a = ABS ( u )
 high: hi = MAX ( x[0,1] , u ,
   1.5 )
 low: lo = MIN ( x[0,1] , u )
 bent: p = PWL ( u ) : (-1, 1) (0, 0) (0, 0) (2, 4)
 n1: one = NORM ( 1 ) ( x[0,1] , u )
 n8: top = NORM ( Inf ) ( x[0,1] , u )
End
"""
MPS = """NAME
OBJSENSE MAX
ROWS
 N  OBJ
COLUMNS
    x[0,1]    OBJ       0
    u         OBJ       2
    a         OBJ       0
    hi        OBJ       0
    lo        OBJ       0
    p         OBJ       0
    one       OBJ       0
    top       OBJ       0
RHS
BOUNDS
 FR BND1      x[0,1]
 FR BND1      u
 FR BND1      lo
 FR BND1      p
PWLOBJ
    x[0,1]    0  0
    x[0,1]    4  12
    x[0,1]    10  15
GENCONS
 ABS size
    a
    u
 MAX high
    hi
    x[0,1]
    u
    1.5
 MIN low
    lo
    x[0,1]
    u
 PWL bent
    u  p
    -1  1
    0  0
    2  4
 NORM 1 n1
    one
    x[0,1]
    u
 NORM INF n8
    top
    x[0,1]
    u
ENDATA
"""
TEXTS = {"p.lp": LP, "p.mps": MPS}


def read(folder, name, old="", new=""):
    assert old in TEXTS[name]
    (folder / name).write_text(TEXTS[name].replace(old, new))
    return dp.read(folder / name)


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize(
    ("point", "value"),  # by hand; beyond its points, a curve keeps its last slope
    [
        ([-2, -3, 3, F(3, 2), -3, 3, 5, 3], -12),
        ([2, 1, 1, 2, 1, 2, 3, 2], 8),
        ([12, 20, 20, 20, 12, 40, 32, 20], 56),
    ],
)
def test_each_function(tmp_path, name, point, value):
    problem = read(tmp_path, name)
    assert problem.variables == ("x[0,1]", "u", "a", "hi", "lo", "p", "one", "top")
    assert problem.constraint_names[-6:] == ("size", "high", "low", "bent", "n1", "n8")
    assert problem.value(point) == value and problem.is_feasible(point)
    for position in range(2, 8):
        for step in (1, -1):
            moved = [each + step * (k == position) for k, each in enumerate(point)]
            assert not problem.is_feasible(moved)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("p.lp", "__pwl(x[0,1])", "9 x[0,1]"), ("p.mps", "1]    OBJ       0", "1] OBJ 9")],
)
def test_a_curve_replaces_the_linear_cost(tmp_path, name, old, new):
    with pytest.warns(dp.InputWarning, match="replaces its linear cost"):
        assert read(tmp_path, name, old, new) == read(tmp_path, name)


def test_arguments_without_spaces(tmp_path):
    tight = read(tmp_path, "p.lp", "lo = MIN ( x[0,1] , u )", "lo=min(x[0,1],u)")
    assert tight == read(tmp_path, "p.lp")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("p.lp", "(0, 0) (2, 4)", "(0, 1) (2, 4)", "line 18: PWL 'bent': it has a jump at x = 0"),
        ("p.lp", "(10, 15)", "(3, 15)", r"PWL 'x\[0,1\]': its points go back"),
        ("p.lp", "(10, 15)", "(4, 12)", "two different points at each end"),
        ("p.lp", "(10, 15)", "(10 15)", "line 11: expected a point"),
        ("p.lp", "(10, 15)", "\n x[0,1]: (0, 0) (1, 1)", "has two curves"),
        ("p.lp", "ABS ( u )", "EXP ( u )", "line 14: .* 'size' is of the type 'EXP'"),
        ("p.lp", "ABS ( u )", "ABS ( u , p )", "one variable, not 2"),
        ("p.lp", "ABS ( u )", "ABS ( u + 1 )", "expected a variable"),
        ("p.lp", "( 1 )", "( 2 )", "'n1' is of the type 'NORM 2'"),
        ("p.lp", "2 u", "__pwl(u)", "needs a curve"),
        ("p.mps", "10  15", "4  15", "line 21: .* a jump at x = 4"),
        ("p.mps", "MIN low", "EXP low", "line 33.* 'low' is of the type 'EXP'"),
        ("p.mps", "    hi\n", "    hj\n", "line 29, column 5: unknown column 'hj'"),
        ("p.mps", "    a\n    u\n", "", "'size'.* one variable, not 0"),
        ("p.mps", "    u  p\n", "    u\n", "the two columns"),
    ],
)
def test_what_is_refused_is_named(tmp_path, name, old, new, message):
    with pytest.raises(dp.ParseError, match=message):
        read(tmp_path, name, old, new)
