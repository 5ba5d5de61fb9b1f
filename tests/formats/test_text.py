from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dpexact as dp
from dpexact import strategies

x, y, x1, x2 = dp.variables("x y x1 x2")
HALF = Fraction(1, 2)


@pytest.mark.parametrize(
    "text, expected",
    [
        ("3x + 3*y - 6", 3 * x + 3 * y - 6),
        ("−x · 2 + 3 × y – 1", -2 * x + 3 * y - 1),
        ("max{x, y} + MIN[x; 1]", dp.maximum(x, y) + dp.minimum(x, 1)),
        ("2|x| + Abs(y) + 2 (x + y)", 2 * abs(x) + abs(y) + 2 * (x + y)),
        ("||x| - |y||", abs(abs(x) - abs(y))),
        ("|x2 - 2|x1| + 1|", abs(x2 - 2 * abs(x1) + 1)),
        ("|x - 1|-|y - 2|", abs(x - 1) - abs(y - 2)),
        ("x[1] + x₂ + x_1 + x_{2}", 2 * x1 + 2 * x2),
        ("𝑥 + α", x + dp.variable("α")),
        (".5x + 2.5E-1 + 1e2y + 3.", x / 2 + Fraction(13, 4) + 100 * y),
        ("1/2x + 1/2 y + (1/2)x1 + y/4*2", (x + y + x1) / 2 + y / 2),
        ("- -x - -2*-y", x - 2 * y),
        ("x +\n  y\n  - 1  # more\n\n + max(x,\n 0)", x + y - 1 + dp.maximum(x, 0)),
        ("max{0,2x-1} + max(0,1,y)", dp.maximum(0, 2 * x - 1) + dp.maximum(0, 1, y)),
        ("f(x, y) = (x)+ y.", x + y),
        ("max(0,x) + max(x,1)", dp.maximum(0, x) + dp.maximum(x, 1)),
        ('"max" + "a b"', dp.variable("max") + dp.variable("a b")),
    ],
)
def test_formulas(text, expected):
    assert dp.parse(f"minimize {text}") == dp.Problem(expected)


@pytest.mark.parametrize(
    "text",
    [
        "minimize |x|\nsubject to\n  0 <= x <= 4\n  -x + y = 1\n",
        "Minimise: |x|\nS.T. 0 ≤ x ≤ 4\n−x + y == 1",
        "MIN |x| s.t. x >= 0, 4 ≥ x, y - x = 1",
        "min (|x|); subject to: x => 0; x =< 4; y = 1 + x",
        "minimize\n\t|x|\nSubject\u00a0To:\r\n0 <= x\n <= 4\r\n-x +\n y = 1",
        "min z = |x|,\ns.t. c1: x >= 0,\n c2: x <= 4, y - x = 1.",
        "variables: x,\n y\nLET size = abs(x)\nminimize size\nst\nx >= 0\nx <= 4\n-x + y = 1",
    ],
)
def test_statements(text):
    assert dp.parse(text) == dp.Problem(abs(x), [x >= 0, x <= 4, y - x == 1])


def test_one_relation_for_several_names():
    assert dp.parse("min x s.t. x, y >= 0, x <= 1") == dp.Problem(x, [x >= 0, y >= 0, x <= 1])


def test_a_constraint_may_start_with_max_or_min():
    problem = dp.parse("max min(x, y)\ns.t.\nmax(x, y) <= 1\nmin(x, 0) >= -1")
    constraints = [dp.maximum(x, y) <= 1, dp.minimum(x, 0) >= -1]
    assert problem == dp.Problem(dp.minimum(x, y), constraints, maximize=True)


@pytest.mark.parametrize(
    "text, cause, line, column",
    [
        ("minimize x*y", "product of variables", 1, 11),
        ("minimize x y", "product of variables", 1, 12),
        ("minimize 1/x", "division by a variable", 1, 11),
        ("minimize x/(1 - 1)", "division by zero", 1, 11),
        ("minimize x^2", "power", 1, 11),
        ("minimize x²", "power", 1, 11),
        ("minimize x\ns.t. x < 1", "strict inequality", 2, 8),
        ("minimize x + NaN", "NaN", 1, 14),
        ("minimize x\ns.t. x <= inf", "infinity", 2, 11),
        ("variables x\nminimize x + z", "unknown name 'z'", 2, 14),
        ("minimize sin(x)", "unknown function 'sin'", 1, 10),
        ("minimize __import__('os')", "unexpected character", 1, 21),
        ("minimize max(x, 1", "never closed", 1, 13),
        ("minimize (x]", "to close", 1, 12),
        ("minimize |x|y|x|", "nested bars", 1, 13),
        ("minimize 1,5*x", "decimal takes a point", 1, 11),
        ("minimize max(x, 1,5)", "ambiguous", 1, 18),
        ("minimize max(2,5x, 0)", "ambiguous", 1, 15),
        ("minimize x\ns.t. x >= 1,5", "ambiguous", 2, 12),
        ("minimize 1 000x", "operator", 1, 12),
        ("minimize 2x/3(4)", "operator", 1, 14),
        ("minimize x\nx >= 0", "subject to", 2, 1),
        ("minimize x\n-x <= 0", "subject to", 2, 4),
        ("minimize x = 5", "subject to", 1, 10),
        ("max(x, 1)", "minimize or maximize", 1, 1),
        ("minimize x\nmaximize y", "already an objective", 2, 1),
        ("minimize x\ns.t. x + 1", "expected <=", 2, 11),
        ("minimize x\ns.t. 2x, y >= 0", "expected <=", 2, 8),
        ("minimize x\ns.t. 0 <= x, y <= 1", "for a box", 2, 12),
        ("minimize x\ns.t. x <= 4   (2)", "equation's number", 2, 15),
        ("minimize (x - 1)+ - 2x", "positive part", 1, 17),
        ("minimize x s.t. x >= 1 or y >= 1", r"as min", 1, 24),
        ("minimize x1 + x2 s.t. x >= 0", "beside x1 and x2", 1, 23),
        ("minimize x_1 + x_2 s.t. x_i >= 0", "beside x1 and x2", 1, 25),
        ("minimize 2e1 s.t. e1 >= 0", "e1 is a name", 1, 10),
        ("minimize x + 1_000", "cannot hold _", 1, 15),
        ("minimize x s.t. x in [0, 1]", "interval", 1, 19),
        ("let a = a + 1\nminimize a", "already in use", 1, 5),
        ("# nothing", "no objective", 1, 1),
        ("minimize 1e999999999x", "limit of 20,000", 1, 10),
        ("minimize " + "9" * 100_001, "limit of 100,000", 1, 10),
        ("minimize " + "(" * 10**6, "limit of 10,000", 1, 10_010),
        ("minimize " + "|" * 10**6, "limit of 10,000", 1, 10_010),
    ],
    ids=lambda value: str(value)[:30],
)
def test_errors_name_the_cause_and_the_place(text, cause, line, column):
    with pytest.raises(dp.ParseError, match=cause) as caught:
        dp.parse(text)
    assert (caught.value.line, caught.value.column) == (line, column)


def test_numbers_cannot_be_squared_into_a_bomb():
    lines = [f"let a{k + 1} = a{k} * a{k}" for k in range(60)]
    for first in ("10", "max(10)"):
        with pytest.raises(dp.ParseError, match="limit|product"):
            dp.parse("\n".join([f"let a0 = {first}", *lines, "minimize a60"]))


def test_deep_nesting_within_the_limit():
    assert dp.parse("minimize " + "abs(1 - " * 5000 + "x" + ")" * 5000).value([0]) == 0


NAMES = st.sampled_from(["x", "x_1", "x1", "t1", "t_1", "max", "St", "e5", "ﬁ", "α", "s", "to"])
NAMES |= st.text(min_size=1, max_size=4).filter(str.isprintable)


@settings(max_examples=300)
@given(strategies.problems(), st.lists(NAMES, min_size=3, max_size=3, unique=True), st.data())
def test_writing_and_reading_back_keeps_a_problem(tmp_path_factory, problem, names, data):
    variables = dp.variables(names)
    extra = data.draw(strategies.expressions(variables, max_operations=8))
    for each in (problem, dp.Problem(extra, [extra == 1], variables=variables)):
        for name in ("p.dp", "p.json"):
            path = tmp_path_factory.getbasetemp() / name
            dp.write(each, path)
            assert dp.read(path) == each


WORDS = [*'xy12.e()|{}[],;:+-*/=<\n"#_ ', "max", "abs", "min ", "let ", "variables ", "s.t.", "<="]


@settings(max_examples=1000)
@given(st.sampled_from(["", "min ", "min x s.t. "]), st.lists(st.sampled_from(WORDS)) | st.text())
def test_any_text_gives_a_problem_or_an_error(start, words):
    try:
        problem = dp.parse(start + "".join(words))
    except dp.ParseError as error:
        assert error.line >= 1 and error.column >= 1
    else:
        assert dp.parse(str(problem)) == problem


@pytest.mark.parametrize(
    "constraints, names",
    [
        ("cap: x <= 1\ny <= 2", ("cap", None)),
        ("box: 0 <= x <= 1", ("box[0]", "box[1]")),
        ("a: x <= 1, y <= 2, b: y >= 0", ("a[0]", "a[1]", "b")),
        ('"min": x <= 1; "a b": y <= 2', ("min", "a b")),
        ("cap:\n  x <= 1\ny <= 2", ("cap", None)),
        ("c: x <= 1\nc1: y <= 1\nc2: y >= 0", ("c", "c1", "c2")),
    ],
)
def test_labels_become_names_and_are_written_back(constraints, names):
    problem = dp.parse(f"minimize x + y\nsubject to\n{constraints}")
    assert problem.constraint_names == dp.parse(str(problem)).constraint_names == names
