"""Integrality in the model: it is kept, or refused in words, and never dropped."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
import z3

import dpexact as dp
from dpexact.certificates.multipliers import duals
from dpexact.model.answers import binding_at
from dpexact.model.problem import graph_of

x, n, z = dp.variables("x n z")
HALF = Fraction(1, 2)
MIXED = dp.Problem(
    abs(3 * n - 10) + z - x,
    [dp.integer(n), {"open": dp.binary(z)}, n <= 5 * z, (x == 0) | (2 * x == 1)],
)


def test_feasibility_sees_fractions_and_the_bounds_of_a_binary():
    assert MIXED.integers == ("n", "z")
    assert MIXED.is_feasible({n: -7, x: HALF, z: 1})
    graph = graph_of(MIXED)
    for point, broken in [((HALF, 0, 1), [0]), ((0, 0, HALF), [1]), ((0, 0, 2), [3])]:
        point = tuple(map(Fraction, point))
        assert graph.violated(graph.values(point)) == broken
        assert graph.value_if_feasible(point) is None
    assert graph.value_if_feasible((Fraction(3), HALF, Fraction(1))) == Fraction(3, 2)


def test_arrays_lists_and_mappings_of_variables():
    W = dp.matrix("W", 2, 2)
    problem = dp.Problem(W.sum(), {"pick": dp.binary(W), "whole": dp.integer([x, [n]])})
    assert problem.integers == problem.variables
    assert problem.constraint_names[3:6] == ("pick[0,1]", "pick.lower[0,1]", "pick.upper[0,1]")
    assert problem.constraint_names[-2:] == ("whole[0]", "whole[1]")
    for given in [(x, n), ((x, n),), ({"a": x, "b": n},), (np.array([x, n], object),)]:
        assert repr(dp.integer(*given)) == "[integer x, integer n]"
    assert dp.Problem(x, dp.integer([])).integers == ()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: dp.integer(x + 1), "takes variables, not x \\+ 1"),
        (lambda: dp.binary([x, 2]), "takes variables, not 2"),
        (lambda: dp.integer("x"), "dp.variable"),
        (lambda: dp.integer(2 * dp.vector("w", 2)), "takes variables"),
        (lambda: dp.integer(), "needs a variable"),
        (lambda: dp.Constraint(x + 1, "integer"), "only a variable"),
        (lambda: dp.Constraint(x, "int"), "the relation must be"),
        (lambda: dp.integer(x) | (x <= 0), "integer x is not a comparison"),
        (lambda: (x <= 0) & dp.binary(x), "binary x is not a comparison"),
        (lambda: dp.binary(dp.vector("w", 2)).any(), "not a comparison"),
        (lambda: dp.integer(dp.vector("w", 2)).all(), "not a comparison"),
        (lambda: dp.prove(dp.integer(x), [x == 1]), "not a comparison"),
        (lambda: dp.prove(dp.binary(x), [x == 1]), "not a comparison"),
        (lambda: dp.Problem(x, {"a": dp.binary(x), "a.lower": x >= 0}), "two constraints"),
    ],
)
def test_misuse_is_named(make, words):
    with pytest.raises(dp.InputError, match=words):
        make()


@pytest.mark.parametrize(
    "ask",
    [
        dp.flatten,
        dp.to_numpy,
        lambda p: duals(graph_of(p), []),
        lambda p: dp.plot.function(p),
        lambda p: dp.plot.sets(p, [0]),
        lambda p: dp.conditions.codifferentials(p, [0]),
        lambda p: dp.conditions.stationarity(p, [0]),
        lambda p: dp.conditions.minimizers(p),
        lambda p: dp.algorithms.global_descent(p, [0]),
    ],
)
def test_what_has_no_meaning_with_integers_is_refused(ask):
    with pytest.raises(dp.InputError, match="continuous variables, but n is an integer"):
        ask(dp.Problem(abs(2 * n - 1), dp.integer(n)))


def test_integrality_never_binds():
    point = (Fraction(0),) * 3
    assert binding_at(graph_of(MIXED), point) == {"open.lower", 4, 5}


def test_integrality_is_part_of_equality():
    whole = dp.Problem(x, dp.integer(x))
    assert all(whole != dp.Problem(x, other) for other in ([], x == 0, x >= 0, x <= 0))
    assert dp.Problem(x, dp.binary(x)) == dp.Problem(x, [dp.integer(x), x >= 0, x <= 1])


def test_every_way_out_and_back_keeps_it(tmp_path):
    copies = [
        pickle.loads(pickle.dumps(MIXED)),
        dp.parse(str(MIXED)),
        dp.Problem(MIXED.objective, MIXED.constraints),
    ]
    for name in ("p.dp", "p.json"):
        dp.write(MIXED, tmp_path / name)
        copies.append(dp.read(tmp_path / name))
    for copy in copies:
        assert copy == MIXED and copy.constraint_names == MIXED.constraint_names
    assert dp.from_sympy(*dp.to_sympy(MIXED)).integers == ("n", "z")
    assert sympy.Contains(sympy.Symbol("n", real=True), sympy.Integers) in dp.to_sympy(MIXED)[1]
    stated = [dp.binary(x), dp.binary(dp.vector("w", 2))]
    assert dp.Problem(x, pickle.loads(pickle.dumps(stated))) == dp.Problem(x, stated)


def test_printing():
    w = dp.variables("w", 2)
    problem = dp.Problem(x, [dp.binary(w), dp.integer(n, x), x >= 0, x <= 2])
    assert str(problem).endswith("  binary w1 w2\n  integer n x\n  x >= 0\n  x <= 2")
    assert r"w_{1},\ w_{2} \in \{0, 1\}" in problem._repr_latex_()
    assert r"n,\ x \in \mathbb{Z}" in problem._repr_latex_()


def test_json_is_version_3_only_with_integers(tmp_path):
    path = tmp_path / "p.json"
    for problem, version in [(dp.Problem(x), 1), (dp.Problem(x, {"a": x >= 0}), 2), (MIXED, 3)]:
        dp.write(problem, path)
        assert json.loads(path.read_text())["version"] == version
    document = json.loads(path.read_text())
    path.write_text(json.dumps(document | {"version": 2}))
    with pytest.raises(dp.ParseError, match="need version 3"):
        dp.read(path)
    document["problem"]["constraints"][0]["node"] = document["problem"]["objective"]
    path.write_text(json.dumps(document))
    with pytest.raises(dp.InputError, match=r"constraints\[0\]: only a variable can be integer"):
        dp.read(path)


@pytest.mark.parametrize(
    "text",
    [
        "min n + z\nst\n integer n\n binary z",
        "min n + z\nst n integer, z binary",
        "min n + z\nst Integer(n), binary: z",
        "min n + z\nintegers\n n\nbinaries\n z",
        "variables n z\ninteger n; binary z\nmin n + z",
    ],
)
def test_ways_to_write_it_in_text(text):
    assert dp.parse(text) == dp.Problem(n + z, [dp.integer(n), dp.binary(z)])


def test_labels_in_text():
    problem = dp.parse("min x + n\nst a: binary x, n\n x <= n\n b:\n x, n integer")
    assert problem.constraint_names[2:] == (
        *("a.upper[0]", "a[1]", "a.lower[1]", "a.upper[1]", None, "b[0]", "b[1]"),
    )


def test_the_two_words_still_name_variables_and_labels():
    a, b = dp.variables("integer binary")
    text = "min integer + binary\nst integer: integer >= 1\n integer, binary <= 4\n integer binary"
    assert dp.parse(text) == dp.Problem(a + b, [a >= 1, a <= 4, b <= 4, dp.integer(b)])
    assert dp.parse("let integer = 2\nmin x\nst integer x >= 1") == dp.Problem(x, 2 * x >= 1)
    problem = dp.Problem(a + b, [dp.integer(a, b), dp.binary(a)])
    assert dp.parse(str(problem)) == problem


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("min x1 + x2\nst integer x", "line 2.*'x' is in no formula"),
        ("min x1 + x2\nst x >= 0, x integer", "ambiguous beside x1 and x2"),
        ("min x + n\nst integer x, n >= 0", "expected only variables"),
        ("min x + n\nst integer(x + n)", "expected only variables"),
        ("min x\nst x >= 0, integer", "expected only variables"),
        ("min x\nst x >= 0 integer", "name the variables on a line"),
        ("let t = 2x\nmin t\nst integer t", "only a variable can be integer"),
        ("variables x\nmin x\nst binary y", "unknown name 'y'"),
        ("min x\nst x ∈ {0, 1}", "binary x"),
    ],
)
def test_slips_in_text(text, words):
    with pytest.raises(dp.ParseError, match=words):
        dp.parse(text)


@pytest.mark.parametrize(
    "text",
    [
        "min x\nst x >= 0 int",
        "min x\nst x >= 0 (integer)",
        "min x + n\nst x, n >= 0 integers",
        "min x\nst x = binary",
        "variables x integer\nmin x",
        "variables binary x\nmin x",
    ],
)
def test_a_word_that_only_looks_like_a_declaration_gives_a_warning(text):
    with pytest.warns(dp.InputWarning, match="is read as a variable, and makes no other one whole"):
        assert dp.parse(text).integers == ()


@pytest.mark.parametrize("line", ["integer n", "n integer", "integers\n n", "integer(n)"])
def test_a_sign_after_a_declaration_starts_a_constraint(line):
    assert dp.parse(f"min x\nst\n {line}\n -n + x >= 1") == dp.Problem(
        x, [dp.integer(n), x - n >= 1]
    )


@pytest.mark.filterwarnings("error::dpexact.InputWarning")
@pytest.mark.parametrize("name", ["c", "integer", "Binary", "binaries", "int", "bin"])
def test_printed_text_reads_back_whatever_the_names(name):
    v = dp.variable(name)
    for constraints in (
        [dp.integer(v), -v <= 3, dp.binary(v, n), -n + x <= 3],
        {name: dp.binary(z), "next": -x <= 1},
        {name: dp.integer(v)},
    ):
        problem = dp.Problem(x, constraints, variables=[v, n, x, z])
        again = dp.parse(str(problem))
        assert again == problem and again.constraint_names == problem.constraint_names


def answer(problem, **claim):
    solver = z3.Solver()
    solver.from_string(dp.to_smtlib(problem, **claim))
    return str(solver.check())


def test_smtlib_keeps_integrality():
    # By hand: n = 3 and x = 1/2 give 1 + 1 - 1/2. The relaxation has 1/6, at n = 10/3.
    assert answer(MIXED, point=[3, HALF, 1]) == "unsat"
    assert answer(MIXED, bound=Fraction(8, 5)) == "sat"
    assert answer(dp.Problem(0, [dp.integer(n, z), 2 * n - 4 * z == 1])) == "unsat"
    assert answer(dp.Problem(0, dp.integer(n)), point=[HALF]) == "sat"
