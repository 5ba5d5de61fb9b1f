"""The VNN-LIB reader, against hand derivation and Z3's reading of the same text."""

import gzip
import random
import re
from fractions import Fraction

import pytest
import z3

import dpexact as dp
from dpexact.formats.vnnlib import Comparison, Junction, read_property

HEAD = (
    "(declare-const X_0 Real)\n(declare-fun X_1 () Real) ; a comment (\n(declare-const Y_0 Real)\n"
)


@pytest.fixture
def read(tmp_path):
    def call(content):
        data = content if isinstance(content, bytes) else (HEAD + content).encode()
        (tmp_path / "p.vnnlib").write_bytes(data)
        return read_property(tmp_path / "p.vnnlib")

    return call


def test_decimals_are_exact_and_conjuncts_stand_alone(read):
    stated = read(
        '(set-info :source "a ; (b")(assert (and (<= X_0 0.1)(>= X_1 -1.5E-30)))\n'
        "(assert (or (and (<= Y_0 (- 2))) (or (< X_0 X_1) (>= Y_0 +.5))))(check-sat)(exit)"
    )
    cases = Comparison({"Y_0": 1}, -2), Comparison({"X_0": 1, "X_1": -1}, 0, True)
    assert stated[:2] == (2, 1)
    assert stated.assertions == (
        Comparison({"X_0": 1}, Fraction(1, 10)),
        Comparison({"X_1": -1}, Fraction(15, 10**31)),
        Junction("or", (*cases, Comparison({"Y_0": -1}, Fraction(-1, 2)))),
    )


def test_as_other_systems_save_it(read):
    text = HEAD + "(assert (<= X_0 0.1))\n"
    saved = [text.replace("\n", end).encode() for end in ("\r\n", "\r")]
    saved += [text.encode("utf-16"), text.encode("utf-8-sig"), gzip.compress(text.encode())]
    for data in saved:
        assert read(data) == (2, 1, (Comparison({"X_0": 1}, Fraction(1, 10)),))


def term(draw, depth):
    word = draw.choice("+-*/") if depth and draw.random() < 0.5 else None
    if word is None:
        return draw.choice(["X_0", "X_1", "Y_0", "0.0", "1.0", "0.5"])
    if word in "+-":
        return f"({word} {' '.join(term(draw, depth - 1) for _ in range(draw.randint(1, 3)))})"
    parts = [term(draw, depth - 1), draw.choice(["2.0", "(- 0.5)"])]
    return f"({word} {' '.join(draw.sample(parts, 2) if word == '*' else parts)})"


def condition(draw, depth):
    if draw.random() < 0.05:
        return draw.choice(["true", "false"])
    if not depth or draw.random() < 0.3:
        sides = [term(draw, 2) for _ in range(draw.randint(2, 3))]
        return f"({draw.choice(['<=', '>=', '<', '>', '='])} {' '.join(sides)})"
    word = draw.choice(["and", "or", "not", "=>"])
    count = 1 if word == "not" else draw.randint(2, 3)
    return f"({word} {' '.join(condition(draw, depth - 1) for _ in range(count))})"


def in_z3(formula):
    if isinstance(formula, Junction):
        return (z3.And if formula.word == "and" else z3.Or)(list(map(in_z3, formula.parts)))
    side = sum((z3.Real(n) * z3.RealVal(w) for n, w in formula.terms.items()), z3.RealVal(0))
    bound = z3.RealVal(formula.bound)
    return side < bound if formula.is_strict else side <= bound


def test_z3_reads_the_same(read):
    for seed in range(150):
        text = f"(assert {condition(random.Random(seed), 3)})"
        solver = z3.Solver()
        ours = in_z3(Junction("and", read(text).assertions))
        solver.add(ours != z3.And(list(z3.parse_smt2_string(HEAD + text))))
        assert solver.check() == z3.unsat, text


BAD = {
    "": "it has no assertion",
    "(assert (<= X_0 1)": "line 4, column 1: this bracket is never closed",
    "(assert (<= X_0 1)))": "line 4, column 20: this bracket closes nothing",
    "(assert\n (<= X_2 1))": "line 5, column 6: X_2 is not declared",
    "(assert (<= X_0 1,5))": "'1,5' is not a number",
    "(assert (<= X_0 inf))": "numbers must be finite",
    "(assert (<= X_0))": "<= takes 2 or more arguments, not 1",
    "(assert (<= X_0 1) (<= X_1 1))": "assert takes one argument, not 2",
    "(assert (or))": "or takes 1 or more",
    "(assert X_0)": "expected a condition",
    "(assert ((<= X_0 1)))": "expected a condition",
    "(assert (distinct X_0 1))": "found 'distinct'",
    "(assert (<= (abs X_0) 1))": "found 'abs'",
    "(assert (<= (* X_0 Y_0) 1))": "not piecewise linear",
    "(assert (<= (/ 1 X_0) 1))": "not piecewise linear",
    "(assert (<= (/ X_0 0) 1))": "division by zero",
    "assert": "expected a command",
    "(push 1)": "the command 'push' is not supported",
    "(check-sat)(assert (<= X_0 1))": "after check-sat",
    "(declare-const X_2 Int)": "expected a declaration",
    "(declare-fun X_2 (Real) Real)": "expected a declaration",
    "(declare-const Z Real)": "'Z' is neither an input",
    "(declare-const X_0 Real)": "X_0 is declared twice",
    "(declare-const X_3 Real)(assert true)": "X_2 is not declared, though a later one is",
    "(vnnlib-version <2.0>)": "this is VNN-LIB 2",
}


@pytest.mark.parametrize("text", BAD)
def test_a_bad_property(read, text):
    with pytest.raises(dp.ParseError, match=f"p.vnnlib.*{re.escape(BAD[text])}"):
        read(text)


@pytest.mark.parametrize(
    "text",
    ["(" * 10**5, "(assert (<= X_0 1e999999))", f"(assert (<= X_0 (* {'1e9999 ' * 999})))"],
    ids=["nesting", "exponent", "product"],
)
def test_an_oversized_property(read, text):
    with pytest.raises(dp.LimitError, match="p.vnnlib, line 4.*limit"):
        read(text)


VERSION = "(vnnlib-version <2.0>)\n"
NETWORK = "(declare-network n (declare-input X Real [2,3]) (declare-output Y float32 []))\n"


def test_version_2(read):
    stated = read(
        b"""; a comment
        (vnnlib-version <2.1>)
        (declare-network net
            (declare-input  X real[2, 3])
            (declare-input  e float64 [] initialized)
            (declare-hidden H real [4] "/a (b); c")
            (declare-output Y real [ 1 ]))
        (assert (== X[1,02] (* -1.5 H [ 3 ] 2)))
        (assert (!= Y[0] (- e 1 2)))"""
    )
    assert stated.inputs == (("X", "real", (2, 3), None, False), ("e", "float64", (), None, True))
    assert stated.hidden == (("H", "real", (4,), "/a (b); c", False),)
    assert list(stated.inputs[0].entries())[2:4] == ["X[0,2]", "X[1,0]"]
    either = Comparison({"e": 1, "Y[0]": -1}, 3, True), Comparison({"Y[0]": 1, "e": -1}, -3, True)
    assert stated.assertions == (
        Comparison({"X[1,2]": 1, "H[3]": 3}, 0),
        Comparison({"X[1,2]": -1, "H[3]": -3}, 0),
        Junction("or", either),
    )


BAD_QUERIES = {
    "must begin with (vnnlib-version": NETWORK,
    "such as <2.0>, not '<3.0>'": "(vnnlib-version <3.0>)",
    "it declares no network": VERSION,
    "it has no assertion": VERSION + NETWORK,
    "expected declare-network, but found 'assert'": f"{VERSION}(assert (<= Y 0))",
    "expected assert, but found 'declare-const'": f"{VERSION}{NETWORK}(declare-const Z Real)",
    "line 3, column 1: it declares a second network": VERSION + NETWORK * 2,
    "equal-to speaks of a second network": f"{VERSION}(declare-network g (equal-to f))",
    "needs a declare-input and a declare-output": f"{VERSION}(declare-network n)",
    "X is declared twice": VERSION + NETWORK.replace("Y", "X"),
    "the type 'int32' is not read": VERSION + NETWORK.replace("Real", "int32"),
    "such as (declare-input X real [1,5])": VERSION + NETWORK.replace("[2,3]", "[-1,3]"),
    "such as (declare-output Y": VERSION + NETWORK.replace("[]", ""),
    "such as (declare-hidden H": VERSION + NETWORK.replace("output", "hidden"),
    "'X[2,0]' is no entry of X, whose shape is [2, 3]": f"{VERSION}{NETWORK}(assert (< X[2,0] Y))",
    "'X[1]' is no entry": f"{VERSION}{NETWORK}(assert (< X[1] Y))",
    "'Y[0]' is no entry": f"{VERSION}{NETWORK}(assert (< Y[0] 1))",
    "expected an entry such as X[0,2]": f"{VERSION}{NETWORK}(assert (< X[0,-1] Y))",
    "'X_0' is not declared": f"{VERSION}{NETWORK}(assert (< X_0 Y))",
    "!= takes 2 arguments, not 3": f"{VERSION}{NETWORK}(assert (!= Y 1 2))",
}


@pytest.mark.parametrize("reason", BAD_QUERIES)
def test_a_bad_query(read, reason):
    with pytest.raises(dp.ParseError, match=f"p.vnnlib.*{re.escape(reason)}"):
        read(BAD_QUERIES[reason].encode())
