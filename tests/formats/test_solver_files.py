"""Each solver's layout, on the answer x = 1000/3, y = 0 to: minimise x + y with 3x + y >= 1000."""

import json
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dpexact as dp
from dpexact.formats.solutions import parse_solution
from tests.support.places import OUTSIDE_DATA, needs_outside_data

pytestmark = pytest.mark.filterwarnings("error::dpexact.InputWarning")

NAMES = ["x", "y"]
PROBLEM = dp.parse("minimize x + y s.t. 3x + y >= 1000, x >= 0, y >= 0")
FILES = {
    "highs": "Model status\nOptimal\n\n# Primal solution values\nFeasible\n"
    "Objective 333.3333333333333\n# Columns 2\nx 333.3333333333333\ny 0\n# Rows 1\nr0 1000\n",
    "sparse": "Model status\nOptimal\n\n# Primal solution values\nFeasible\n"
    "Objective 333.3333333333333\n# Columns -1 sparse\nx 333.3333333333333 0\n",
    "pretty": """Columns
    Index Status        Lower        Upper       Primal         Dual  Name
        0     BS            0          inf      333.333            0  x
        1     LB            0         4000            0     0.666667  y
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0     LB         1000          inf         1000     0.333333  r0

Model status: Optimal

Objective value: 333.3333333333333
""",
    "scip": "solution status: optimal solution found\nobjective value: 333.333333333333\n"
    "x      333.333333333333 \t(obj:1)\n",
    "cbc": """Optimal - objective value 333.33333333
      0 x                             333.33333                       0
""",
    "cbc with rows": """Optimal - objective value 333.33333333
      0 y                                  1000              0.33333333
      0 x                             333.33333                       0
**       1 y                                  0              0.66666667
""",
    "glpk raw": "c Problem:\nc Rows: 1\nc Columns: 2\nc Status:     OPTIMAL\nc\n"
    "s bas 1 2 f f 333.333333333333\ni 1 l 1000 0.3\nj 1 b 333.333333333333 0\nj 2 l 0 0.6\ne o f",
    "glpk interior": "s ipt 1 2 o 333.3333335\ni 1 1000 0.3\nj 1 333.3333335 2e-10\nj 2 0 0.6\n",
    "glpk integer": "s mip 1 2 o 333.333333333333\ni 1 1000\nj 1 333.333333333333\nj 2 0\ne o f",
    "glpk printed": """Problem:
Rows:       1
Columns:    2
Status:     OPTIMAL
Objective:  obj = 333.3333333 (MINimum)

   No.   Row name   St   Activity     Lower bound   Upper bound    Marginal
------ ------------ -- ------------- ------------- ------------- -------------
     1 x            NL          1000          1000                    0.333333

   No. Column name  St   Activity     Lower bound   Upper bound    Marginal
------ ------------ -- ------------- ------------- ------------- -------------
     1 y
                    NL             0             0                       < eps
     2 x            B        333.333             0

End of output
""",
    "cplex": """<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header objectiveValue="333.33333333333331" writeLevel="1"
   solutionStatusValue="1" solutionStatusString="optimal"/>
 <variables>
  <variable name="y" index="0" status="LL" value="0" reducedCost="0.67"/>
  <variable name="x" index="1" status="BS" value="333.33333333333331" reducedCost="0"/>
 </variables>
</CPLEXSolution>
""",
    "gurobi": "# Solution for model m\n# Objective value = 3.3333333333333331e+02\n"
    "y 0\nx 3.3333333333333331e+02\n",
    "gurobi json": '{ "SolutionInfo": { "Status": 2, "ObjVal": 3.3333333333333331e+02}, '
    '"Vars": [ { "VarName": "x", "X": 3.3333333333333331e+02}]}',
    "lp_solve": "\nValue of objective function: 333.33333333\n\nActual values of the variables:\n"
    "x      333.333\ny            0\n\nActual values of the constraints:\nc1      1000\n",
    "scipy": '{"x": [333.333333333333, 0], "fun": 333.333333333333, "success": true, "status": 0}',
}
OPTIMAL = '"1" solutionStatusString="optimal"'


def edited(name, *pairs):
    text = FILES[name]
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


@pytest.mark.parametrize(
    "text",
    [
        *FILES.values(),
        edited("pretty", "BS", "  ", "LB", "  ", "     0  x", "        x", "0.666667", " " * 8),
        edited("pretty", "Dual  Name", "Dual  Type   Name", "0  x", "   Continuous  x"),
        edited("pretty", "  Name", "", "  x\n", "\n", "  y\n", "\n"),
        edited("pretty", "  x\n", "  c0\n", "  y\n", "  c1\n"),
        edited("sparse", "\nx ", "\nc0 "),
        edited("sparse", "\nx ", "\nNoName "),
        edited("cbc", " x   ", " C0000000"),
        edited("cplex", '"1"\n', '"3"\n', '<variable name="y"', '<other name="y"'),
        edited("cplex", 'name="y" index="0"', 'index="1"', 'name="x" index="1"', 'index="0"'),
        edited("gurobi", "y 0", "y 0\nMPS_Rgr0 4"),
        edited("gurobi json", "}]", '}, {"VarName": "MPS_Rgr0", "X": 4}]'),
        edited("gurobi json", '"x"', '"C0"', ": 2,", ': "2",'),
        edited("gurobi json", '"X": 3.3333333333333331e+02', f'"X": "{(1000 / 3).hex()}"'),
    ],
)
def test_every_layout_gives_the_point_the_value_and_the_claim(text):
    report = parse_solution(text, NAMES)
    assert (report.status, report.point[1]) == ("optimal", 0)
    assert abs(report.point[0] - Fraction(1000, 3)) < Fraction(1, 2000)
    assert abs(report.value - Fraction(1000, 3)) < Fraction(1, 10**6)
    assert dp.audit(PROBLEM, report).finding == "optimal"


@pytest.mark.parametrize(
    "edit, status",
    [
        (("highs", "Optimal", "Time limit reached"), "unfinished"),
        (("highs", "Optimal", "Unknown"), "unfinished"),
        (("highs", "Optimal", "Infeasible"), "infeasible"),
        (("highs", "Optimal", "Primal infeasible or unbounded"), "infeasible_or_unbounded"),
        (("pretty", "Optimal", "Iteration limit reached"), "unfinished"),
        (("pretty", "Optimal", "Not Set"), "unfinished"),
        (("pretty", "Optimal", "Unbounded"), "unbounded"),
        (("scip", "optimal solution found", "gap limit reached"), "unfinished"),
        (("scip", "optimal solution found", "user interrupt"), "unfinished"),
        (("scip", "optimal solution found", "unbounded"), "unbounded"),
        (("cbc", "Optimal", "Stopped on time"), "unfinished"),
        (("cbc", "Optimal", "Status unknown"), "unfinished"),
        (("cbc", "Optimal", "Infeasible"), "infeasible"),
        (("glpk raw", "OPTIMAL", "INFEASIBLE (INTERMEDIATE)", "f f", "i f"), "unfinished"),
        (("glpk raw", "OPTIMAL", "FEASIBLE", "f f", "f i"), "unfinished"),
        (("glpk raw", "OPTIMAL", "INFEASIBLE (FINAL)", "f f", "u u"), "infeasible"),
        (("glpk raw", "OPTIMAL", "UNBOUNDED", "f f", "f n"), "unbounded"),
        (("glpk integer", "2 o", "2 f"), "unfinished"),
        (("glpk interior", "2 o", "2 n"), "infeasible_or_unbounded"),
        (("glpk printed", "OPTIMAL", "INTEGER NON-OPTIMAL"), "unfinished"),
        (("glpk printed", "OPTIMAL", "INTEGER EMPTY"), "infeasible"),
        (("cplex", OPTIMAL, '"11" solutionStatusString="time limit exceeded"'), "unfinished"),
        (("cplex", OPTIMAL, '"15" solutionStatusString="optimal relaxed sum"'), "unfinished"),
        (("cplex", OPTIMAL, '"102" solutionStatusString="integer optimal, tolerance"'), "optimal"),
        (("cplex", OPTIMAL, '"3" solutionStatusString="infeasible"'), "infeasible"),
        (("gurobi json", ": 2,", ": 9,"), "unfinished"),
        (("gurobi json", ": 2,", ": 4,"), "infeasible_or_unbounded"),
        (("lp_solve", "\nValue", "The model is sub-optimal.\nValue"), "unfinished"),
        (("scipy", "true", "false"), "unfinished"),
        (("scipy", '"success": true, "status": 0', '"status": 1'), "unfinished"),
        (("scipy", '"success": true, "status": 0', '"status": "maxTimeLimit"'), "unfinished"),
        (("scipy", '"success": true, "status": 0', '"status": "Not Solved"'), "unfinished"),
        (("scipy", '"success": true, "status": 0', '"status": "undecided"'), "unfinished"),
        (("scipy", '"status": 0', '"status": "No optimum found"'), "unfinished"),
        (("scipy", '"status": 0', '"status": "Optimal solution not found"'), "unfinished"),
        (("scipy", '"status": 0', '"status": "local_optimum"'), "unfinished"),
        (("scipy", '"status": 0', '"status": "not proven infeasible"'), "unfinished"),
        (("scipy", '"status": 0', '"status": "Infeasible: no point exists"'), "infeasible"),
        (("scipy", '"status": 0', '"status": 2, "message": "It is infeasible."'), "infeasible"),
    ],
)
def test_only_a_finished_run_claims_anything(edit, status):
    report = parse_solution(edited(*edit), NAMES)
    assert report.status == status
    assert (report.point is not None) == (status in ("optimal", "unfinished"))
    assert (report.value is not None) == (status == "optimal")


def test_an_unfinished_run_is_graded_on_its_point_alone():
    report = parse_solution(json.dumps({"x": 0, "y": 1, "success": False}), NAMES)
    texts = ["min x + y", "min x s.t. y >= 2, y <= 1", "min |x| + |y - 1|"]
    findings = [dp.audit(dp.parse(text), report).finding for text in texts]
    assert findings == ["not_optimal", "infeasible_point", "optimal"]


@pytest.mark.parametrize(
    "text, cause",
    [
        (edited("highs", "x 333.3333333333333", "x 1,234"), "line 8.*ambiguous"),
        (edited("scip", "x      333.333333333333", "x 1,234", "333.333333333333", "2"), "or 1234"),
        ("objective value: 1,234\nx 2 (obj:1)", "or 1234"),
        ("x 1\ny 2\nobjective = 1,234", "or 1234"),
        (edited("highs", "\ny 0\n# Rows 1\nr0 1000\n", ""), "ends before"),
        ("Model status\nNot Set\n\n# Primal solution values\nNone\n", "no point.*Not Set"),
        (edited("pretty", "333.333            0", "", "0     0.666667", ""), "no point"),
        (edited("sparse", "\nx 333.3333333333333 0", "\nc2 1 2"), "no variable for this column"),
        ("solution status: time limit reached\n", "no point"),
        (
            edited("cbc", "Optimal", "Stopped on time (no integer solution - continuous used)"),
            "no p",
        ),
        (edited("cbc", " x ", " z "), "line 2.*'z' is unknown"),
        (edited("glpk raw", "j 2 l 0 0.6\n", ""), "missing a value for y"),
        (edited("glpk raw", "OPTIMAL", "UNDEFINED", "f f", "u u", "333.333333333333", "0"), "no p"),
        (edited("cplex", "</CPLEXSolution>", ""), "not valid XML"),
        (edited("cplex", "CPLEXSolution", "Other"), "not a CPLEXSolution"),
        (edited("cplex", 'value="0"', 'value="&a;"'), "line 6.*undefined entity"),
        (
            edited(
                "cplex", "<CPLEXS", '<!DOCTYPE s [<!ENTITY a "0">]>\n<CPLEXS', '"0" r', '"&a;" r'
            ),
            "line 2.*DOCTYPE",
        ),
        (edited("gurobi json", '"VarName": "x"', '"VTag": ["x"]'), "missing a value for y"),
        ('{"SolutionInfo": {"Status": 7, "ObjVal": 0}}', "no point"),
        ('{"x": null, "success": false, "status": 2, "message": "Model error"}', "no point"),
        ('{"x": [1, 2], "variables": ["y", "y"]}', "different names"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(dp.InputError, match=cause):
        parse_solution(text, NAMES)


def test_names_as_writers_spell_them():
    spaced = edited("highs", "\nx ", "\nCOL_A ")
    assert parse_solution(spaced, ["y", "COL A"]).point[0] == 0
    assert parse_solution(edited("cbc", " x ", " COLA "), ["y", "COL A"]).point[0] == 0
    both = edited("highs", "\nx ", "\nA_B ", "\ny ", "\nA_B ")
    assert parse_solution(both, ["A B", "A_B"]).point[1] == 0
    assert parse_solution(
        edited("pretty", "0  x", "   7", "  y\n", "  a b\n"), ["a b", "7"]
    ).point == (
        0,
        Fraction("333.333"),
    )


@pytest.mark.parametrize(
    "text, names, warning",
    [
        (edited("scip", "\nx ", "\nX "), NAMES, "line 3: the problem has no 'X'"),
        (edited("sparse", "\nx 333.3333333333333 0", "\nc1 5 1"), ["c1", "c2"], "column of 'c2'"),
        (
            "<CPLEXSolutions>" + FILES["cplex"].partition("\n")[2] * 2 + "</CPLEXSolutions>",
            NAMES,
            "first of 2 solutions",
        ),
    ],
)
def test_a_guess_is_never_silent(text, names, warning):
    with pytest.warns(dp.InputWarning, match=warning):
        assert parse_solution(text, names).point[0] > 0


@pytest.mark.parametrize(
    "edit, finding",
    [
        (("333.333 ", "333.333 "), "optimal"),
        (("333.333 ", "333.332 "), "infeasible_point"),
        (("333.333 ", "333.335 "), "not_optimal"),
        (("333.333 ", "333.33299 "), "infeasible_point"),
        (("333.3333333333333", "333.34"), "wrong_value"),
    ],
)
def test_rounding_excuses_only_what_it_can_explain(edit, finding):
    result = dp.audit(PROBLEM, parse_solution(edited("pretty", *edit), NAMES))
    assert result.finding == finding and "6 significant digits; its rounding" in str(result)


def test_rounding_is_not_excused_twice_or_for_typed_points():
    report = parse_solution(FILES["pretty"], NAMES)
    assert dp.audit(PROBLEM, report).snapped == (Fraction(1000, 3), 0)
    assert dp.audit(PROBLEM, report, tolerance=1e-7).finding == "optimal"
    assert dp.audit(PROBLEM, report, scope="local").finding == "optimal"
    assert dp.audit(PROBLEM, report, tolerance=0).finding == "infeasible_point"
    assert (
        dp.audit(PROBLEM, parse_solution("333.333, 0", NAMES), tolerance=1e-7).finding
        == "infeasible_point"
    )
    # Each constraint alone is met by some x that prints as 333.333, but no one x meets both.
    apart = dp.parse("min y s.t. y >= 0, x + y >= 333.3334, x - y <= 333.3326")
    assert dp.audit(apart, report, tolerance=1e-7).finding == "infeasible_point"


@needs_outside_data
@pytest.mark.parametrize(
    "name, model",
    [
        ("cbc.sol", "pulp"),
        ("glpk.sol", "pulp"),
        ("glpk.txt", "pulp"),
        ("cplex.sol", "gurobi"),
        ("gurobi.json", "gurobi"),
    ],
)
def test_files_that_tools_wrote(name, model):
    folder = OUTSIDE_DATA / "written"
    result = dp.audit(dp.read(folder / f"plan.{model}.mps"), folder / f"plan.{name}")
    assert (result.finding, result.status, result.snapped) == ("optimal", "optimal", (3, 1, 0))
    assert result.value_error < 1e-9


@settings(max_examples=600)
@given(
    st.sampled_from(list(FILES.values())),
    st.lists(
        st.tuples(
            st.integers(0, 999),
            st.integers(0, 60),
            st.sampled_from([*'\n :,"<0-', "", "null", "[]", "9" * 30]),
        ),
        max_size=3,
    ),
)
def test_any_damage_gives_a_report_a_warning_or_an_error(text, edits):
    for start, length, scrap in edits:
        start %= len(text) + 1
        text = text[:start] + scrap + text[start + length :]
    try:
        assert len(parse_solution(text, NAMES).point or NAMES) == 2
    except (dp.InputError, dp.InputWarning) as error:
        assert str(error)
