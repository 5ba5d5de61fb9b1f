import io
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dpexact as dp
from dpexact.formats.solutions import parse_solution, read_solution

NAMES = ["x1", "x2", "x3"]
POINT = (Fraction(3, 2), -2, Fraction(1, 4))
ARRAY = np.array(POINT, float)


def saved(array, **options):
    file = io.StringIO()
    np.savetxt(file, array, **options)
    return file.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-2,0.25",
        "3/2, −2, 2.5E-1",
        "1.5 -2 .25\n",
        "1.5\n-2\n0.25\n",
        "1.5,\n-2,\n0.25,\n",
        "(1.5, -2, 0.25)",
        "[[1.5], [-2], [0.25]]",
        "[1.5; -2; 0.25]",
        "(1.5, -2, 0.25)^T",
        "[1]  1.50 -2.00  0.25",
        "x = [1.5, -2, 0.25]",
        "1,5;-2;0,25",
        "1,5\t-2\t0,25",
        "1,5\n-2\n0,25",
        '"1,5","-2","0,25"',
        "value\n1.5\n-2\n0.25",
        "Best point, run 3\n\n1.5,-2,0.25",
        "x3,x1,x2\n0.25,1.5,-2",
        "My result,,\n,,\nX3,X1,X2\n0.25,1.5,-2\n,,\n",
        '"x_3";"x_1";"x_2"\n0,25;1,5;-2',
        "sep=;\nx3;x1;x2\n0,25;1,5;-2",
        "x3 x1 x2\n0.25 1.5 -2",
        ",x3,x1,x2\n0,0.25,1.5,-2",
        ",0\n0,1.5\n1,-2\n2,0.25",
        "name,value\nx3,0.25\nx1,1.5\nx2,-2",
        "Results 2026\nx3;0,25\nx1;1,5\nx2;-2",
        'x[3],"0,25"\nx[1],"1,5"\nx[2],-2',
        "x3 = 0.25  # small\nx1: 1.5\nx2 -2",
        "value,name\n0.25,x3\n1.5,x1\n-2,x2",
        ",name,value\n0,x3,0.25\n1,x1,1.5\n2,x2,-2",
        "name;low;value;note\nx3;0;0,25;ok\nx1;0;1,5;ok\nx2;-9;-2;ok",
        "x3,x1,x2,Notes\n0.25,1.5,-2,7 runs, all alike",
        "value;comment\n1,5;ok\n-2\n0,25;",
        "x3,x1,x2\nkg,m,s\n0.25,1.5,-2",
        "x3=0.25, x1=1.5,x2=-2",
        "{'x3': 0.25, 'x1': 1.5, 'x2': -2}",
        '{"x3": 0.25, "x1": "3/2", "x2": -2}',
        '{"x": [1.5, -2, 0.25], "success": true}',
        '{"variables": ["x3", "x1", "x2"], "point": ["1/4", "3/2", "-2"]}',
        str(ARRAY),
        repr(ARRAY.astype(np.float32)),
        str(ARRAY.reshape(3, 1)),
        repr(ARRAY.reshape(3, 1)),
        repr(list(ARRAY)),
        repr(POINT),
        np.array2string(ARRAY, max_line_width=14),
        np.array_repr(ARRAY, max_line_width=22),
        saved(ARRAY),
        saved(ARRAY[None, [2, 0, 1]], header="x3,x1,x2", delimiter=","),
    ],
)
def test_forms_of_a_point(text):
    assert parse_solution(text, NAMES).point == POINT


@pytest.mark.parametrize(
    "text, names, cause",
    [
        ("1,5", ["x"], "ambiguous"),
        ("1,234\n5", ["x", "y"], "1.234 or 1234"),
        ("1,5;2.5", ["x", "y"], "ambiguous"),
        ("1,5 2,5", ["a", "b", "c", "d"], "wrong length"),
        ("1 2\n3 4", ["a", "b", "c", "d"], "table"),
        ("1, 2", NAMES, "wrong length"),
        ("1, nan, 2", NAMES, "x2: NaN"),
        ("x1 1\nx2 NaN\nx3 2", NAMES, "line 2, column 4: the value of x2: NaN"),
        ("x1 1\nx3 2", NAMES, "missing a value for x2"),
        ("z 0\nx1 1\nx2 1\nx3 2", NAMES, "'z' is unknown"),
        ("x1,x2,z\n1,2,3", NAMES, "'z' is unknown"),
        ("a,b,c\n1,2,3", NAMES, "'a' is unknown"),
        ("a 1\nb 2\nc 3", NAMES, "unknown"),
        ("x1 1\nx1 2\nx2 1\nx3 1", NAMES, "twice"),
        ("x1,1,5\nx2,1\nx3,1", NAMES, "x1"),
        ("1\n2\nthree", NAMES, "'three' is not a number"),
        ("[1 2 ... 3]", NAMES, "cut short"),
        ("1, 2, 1/0", NAMES, "zero denominator"),
        ("1\n(2.5)\n3", NAMES, "negative number"),
        ("x1,1,2\nx2,1,2\nx3,1,2", NAMES, "which column"),
        ("0,z\n1,x1\n2,x2\n3,x3", NAMES, "one too many"),
        ("name,value\nx1,n/a\nx2,1\nx3,1", NAMES, "line 2.*n/a"),
        ("x =\n\n 1.0e-03 *\n\n 1.0\n 2.0\n 3.0", NAMES, "neither a number nor a title"),
        ("1\n#DIV/0!\n2\n3", NAMES, "spreadsheet's error"),
        ("x2 value,x1 value\n2,1", NAMES[:2], "'x2 value' is unknown"),
        ("1,000", NAMES[:2], "one number or two"),
        ("[1] 5", NAMES[:2], "wrong length"),
        pytest.param("1\n" + "2" * 10**6, NAMES, "line 2.*limit of 100,000", id="digits"),
        ("objective\n3", ["x"], "under 'objective' are not a point"),
        ("Objective value:\n3", ["x"], "not a point"),
        ("fun = [3]", ["x"], "not a point"),
        ("# upper_bound\n1\n2\n3", NAMES, "not a point"),
        ("name,dual\nx1,1\nx2,1\nx3,1", NAMES, "not a point"),
        ("name;lower;note\nx1;1;a\nx2;1;b\nx3;1;c", NAMES, "not a point"),
        ("1,,2,3", NAMES, "empty"),
        ("", NAMES, "empty"),
        ("objective value: 1\nq 2", NAMES, "'q' is unknown"),
        ("Model status\nOptimal\n# Columns 2\nx1 1\nx2 1\n", NAMES, "missing a value for x3"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(text, names, cause):
    with pytest.raises(dp.InputError, match=cause):
        parse_solution(text, names)


def test_two_variables_take_a_comma_as_a_separator():
    assert parse_solution("1,5", ["x", "y"]).point == (1, 5)
    assert parse_solution("y,x\n1,5", ["x", "y"]).point == (5, 1)
    assert parse_solution("1,5\n2,5", ["x", "y"]).point == (1.5, 2.5)


def test_a_variable_may_bear_the_name_of_another_quantity():
    for text in ("objective\n3", "objective = 3"):
        assert parse_solution(text, ["objective"]).point == (3,)


@pytest.mark.parametrize(
    "text", ["W[1,2]=3,w[0]=1,w0=2", "w[0] 1\nW[1,2] 3\nw0 2", 'w0,2\n"W[1,2]",3\nw[0],1']
)
def test_elements_of_arrays(text):
    assert parse_solution(text, ["w[0]", "w0", "W[1,2]"]).point == (1, 2, 3)


def test_names_that_are_numbers_or_hold_commas():
    assert parse_solution("2 7\n1 8", ["1", "2"]).point == (8, 7)
    assert parse_solution('J&,1 7\n"a b",8', ["a b", "J&,1"]).point == (8, 7)


@pytest.mark.parametrize("style", [0, 1, 4])
def test_files_that_highs_writes(tmp_path, style):
    import highspy

    highs = highspy.Highs()
    highs.silent()
    a, b = highs.addVariable(0, 4, name="a"), highs.addVariable(0, 4, name="b")
    highs.addConstr(a + 2 * b >= 3)
    highs.minimize(a + b)
    highs.writeSolution(str(tmp_path / "h.sol"), style)
    report = read_solution(tmp_path / "h.sol", ["b", "a"])
    assert (report.point, report.value) == ((1.5, 0), 1.5)


def test_scip_leaves_out_zeros_and_states_its_status():
    report = parse_solution("solution status: optimal\nobjective value: 3\nx2 1.5 \t(obj:2)", NAMES)
    assert (report.point, report.value) == ((0, 1.5, 0), 3)
    assert (
        parse_solution("solution status: infeasible\nno solution available", NAMES).status
        == "infeasible"
    )


def test_npy_is_binary_and_text_is_decimal(tmp_path):
    np.save(tmp_path / "x.npy", [0.1])
    assert read_solution(tmp_path / "x.npy", ["x"]).point == (Fraction(0.1),)
    assert parse_solution("0.1", ["x"]).point == (Fraction(1, 10),)


@settings(max_examples=1000)
@given(st.lists(st.sampled_from([*'12,.;-/e\n \t"[]():=#', "x1", "x2", "nan", "index"])))
def test_any_text_gives_a_point_or_an_error(words):
    try:
        assert len(parse_solution("".join(words), NAMES[:2]).point) == 2
    except dp.InputError as error:
        assert str(error)
