"""Properties of networks, from Python and from the command line."""

import json
import random
from fractions import Fraction

import numpy as np
import onnx
import pytest
import z3

import dpexact as dp
from dpexact.cli import main
from tests.formats.test_vnnlib import HEAD, condition
from tests.support.onnx_graphs import confirms, floats, model, node, single
from tests.support.places import ROOT

DISTANCE = ROOT / "docs" / "examples" / "distance.onnx"  # |X_0 - X_1|
BOX = "(assert (<= 0 X_0 0.3))(assert (<= 0.1 X_1 0.15))"  # the greatest distance is 0.2


@pytest.fixture
def write(tmp_path):
    def call(assertions, head=HEAD):
        (tmp_path / "p.vnnlib").write_text(head + assertions)
        return tmp_path / "p.vnnlib"

    return call


@pytest.fixture
def prove(write):
    return lambda assertions, **options: dp.from_onnx(DISTANCE).prove(write(assertions), **options)


def test_holding_is_a_checked_claim_of_infeasibility(prove, write):
    assertions = f"{BOX}(assert (>= Y_0 0.2{'0' * 30}1))"
    proof = prove(assertions)
    assert isinstance(proof, dp.Proof)
    assert (proof.holds, proof.vacuous, proof.counterexample) == (True, False, None)
    (claim,) = dp.check(proof.certificate, dp.from_onnx(DISTANCE).problem(write(assertions)))
    assert claim.kind == "infeasible"


def test_a_single_point_that_just_meets_the_assertions_refutes(prove):
    proof = prove(f"{BOX}(assert (>= Y_0 0.2))")
    assert proof.holds is False and dict(proof.outputs) == {"Y_0": Fraction(1, 5)}
    assert dict(proof.counterexample) == {"X_0": Fraction(3, 10), "X_1": Fraction(1, 10)}
    assert dp.check(proof.certificate)[0].point == tuple(proof.counterexample.values())


def test_strict_comparisons_are_strict(prove):
    assert prove(f"{BOX}(assert (> Y_0 0.2))").holds is True
    assert prove(f"{BOX}(assert (< X_0 0.3))(assert (>= Y_0 0.2))").holds is True
    proof = prove(f"{BOX}(assert (not (<= Y_0 0.19999999999999999999)))")
    assert list(proof.counterexample) == ["X_0", "X_1"]
    assert proof.outputs["Y_0"] > Fraction("0.19999999999999999999")


def test_an_or_of_boxes_states_its_hull_and_keeps_its_gap(prove):
    boxes = "(assert (or (and (<= -3 X_0 -2) (<= 0 X_1 1)) (and (<= 2 X_0 4) (<= (* 2 X_1) 1))))"
    proof = prove(f"{boxes}(assert (<= Y_0 1))")
    assert proof.holds
    hull = set(map(repr, proof.problem.constraints[2:]))
    assert hull == {"X_0 >= -3", "X_0 <= 4", "X_1 <= 1"}


def test_the_problem_is_the_one_that_stored_certificates_speak_of(write):
    x, z, margin = dp.variables("X_0 X_1 margin")
    network = dp.from_onnx(DISTANCE)
    (y,) = network([x, z])
    path = write("(assert (>= X_0 1))(assert (or (< Y_0 X_1) (and (<= X_1 2) (>= Y_0 3))))")
    constraints = [x >= 1, (y + margin <= z) | ((z <= 2) & (y >= 3)), margin >= 0, margin <= 1]
    assert network.problem(path) == dp.Problem(margin, constraints, maximize=True)


def test_conflicting_inputs_are_pointed_out(prove):
    for conflict in ("(>= X_0 1)", "(>= (+ X_0 X_1) 1)", "(> X_0 0.3)"):
        proof = prove(f"{BOX}(assert {conflict})(assert (>= Y_0 0))")
        assert proof.holds and proof.vacuous and "only because" in repr(proof)
    assert prove(f"{BOX}(assert (>= (+ X_0 X_1) 0.4))(assert (>= Y_0 1))").vacuous is False


def test_out_of_time(prove):
    proof = prove(f"{BOX}(assert (>= Y_0 0.2))", time_limit=0)
    assert (proof.holds, proof.certificate) == (None, None) and "Undecided" in repr(proof)


def test_progress_can_stop_it(prove):
    seen = []
    proof = prove(f"{BOX}(assert (>= Y_0 0.21))", progress=lambda each: not seen.append(each))
    assert isinstance(seen[0], dp.Progress) and proof.holds is not False
    assert len(seen) == 1


def test_the_deepest_nesting_that_is_read(prove):
    nested = "(or (<= Y_0 -1) (and (>= Y_0 0) " * 99 + "(>= Y_0 0.2)" + "))" * 99
    assert prove(f"{BOX}(assert {nested})").outputs["Y_0"] == Fraction(1, 5)


def test_a_property_that_does_not_fit(write):
    path = write(f"{BOX}(assert (>= Y_0 0))")
    with pytest.raises(dp.ParseError, match="p.vnnlib: it declares 2 inputs.* has 3 and 3"):
        dp.from_onnx(single("Relu", [3])).prove(path)
    with pytest.warns(dp.InputWarning, match="only 1 of the network's 2 outputs"):
        dp.from_onnx(single("Relu", [2])).problem(path)
    with pytest.raises(dp.InputError, match="one input of a fixed size"):
        dp.from_onnx(single("Relu", [1, "width"])).prove(path)
    with pytest.warns(dp.InputWarning, match="p.vnnlib: no assertion speaks of an output"):
        dp.from_onnx(DISTANCE).problem(write(BOX))


def test_entries_are_numbered_in_row_major_order(write):
    head = "".join(f"(declare-const {letter}_{k} Real)" for letter in "XY" for k in range(6))
    network = dp.from_onnx(single("Transpose", [2, 3]))
    assert network.prove(write("(assert (>= Y_1 (+ X_3 1)))", head)).holds is True
    assert network.prove(write("(assert (>= Y_1 (+ X_1 1)))", head)).holds is False


@pytest.mark.filterwarnings("ignore::dpexact.InputWarning")
@pytest.mark.parametrize(
    "seeds", [range(40), pytest.param(range(40, 500), marks=pytest.mark.sweep)]
)
def test_against_z3(write, seeds):
    answers = set()
    for seed in seeds:
        draw, generator = random.Random(seed), np.random.default_rng(seed)
        W, b, v = (generator.integers(-2, 3, each).astype("f") for each in ((2, 3), 3, (3, 1)))
        nodes = [node("Gemm", ["x", "W", "b"], ["s"]), node("Relu", ["s"], ["h"])]
        graph = model([*nodes, node("MatMul", ["h", "v"], ["y"])], [1, 2], {"W": W, "b": b, "v": v})
        text = "".join(f"(assert {condition(draw, 2)})" for _ in range(2))
        proof = dp.from_onnx(graph).prove(write(text))
        solver = z3.Solver()
        solver.add(z3.parse_smt2_string(HEAD + text))
        x0, x1, y = z3.Reals("X_0 X_1 Y_0")
        sums = [int(W[0, k]) * x0 + int(W[1, k]) * x1 + int(b[k]) for k in range(3)]
        solver.add(y == sum(int(v[k, 0]) * z3.If(s > 0, s, 0) for k, s in enumerate(sums)))
        assert proof.holds is (solver.check() == z3.unsat), seed
        if not proof.holds:
            values = {**proof.counterexample, **proof.outputs}
            solver.add([z3.Real(name) == z3.RealVal(value) for name, value in values.items()])
            assert solver.check() == z3.sat, seed
        answers.add(proof.holds)
    assert answers == {True, False}


def test_the_benchmark_can_tell_a_false_counterexample(write):
    head = "(declare-const X_0 Real)(declare-const X_1 Real)(declare-const Y_0 Real)"
    path = write("(assert (<= X_0 1))(assert (or (<= Y_0 -1) (>= Y_0 0.2)))", head)
    points = [{"X_0": first, "X_1": 0.1} for first in (0.3, 0.299, 1.001)]
    assert [confirms(DISTANCE, path, each) for each in points] == [True, False, False]


@pytest.fixture
def run(capsys):
    def call(*arguments):
        code = main(list(map(str, arguments)))
        out, err = capsys.readouterr()
        return code, json.loads(out) if "--json" in arguments else out + err

    return call


def test_the_command(run, write):
    command = ["prove", DISTANCE, "--json", "--property"]
    fields = {"holds": False, "counterexample": {"X_0": "3/10", "X_1": "1/10"}, "vacuous": False}
    path = write(f"{BOX}(assert (>= Y_0 0.2))")
    assert run(*command, path) == (1, fields | {"outputs": {"Y_0": "1/5"}})
    assert run(*command, path, "--time-limit", 0) == (3, dict.fromkeys([*fields, "outputs"]))
    code, fields = run(*command, write(f"{BOX}(assert (>= Y_0 0.21))"), "--jobs", 2)
    assert (code, fields["holds"], fields["counterexample"]) == (0, True, None)


def test_a_certificate_is_checked_against_both_files(run, write, tmp_path):
    saved, other = tmp_path / "c.json", tmp_path / "other.onnx"
    onnx.save(single("MatMul", [1, 2], floats([1], [-1])), other)
    path = write(f"{BOX}(assert (>= Y_0 0.21))")
    assert run("prove", DISTANCE, "--property", path, "--certificate", saved)[0] == 0
    assert run("check", saved, "--problem", DISTANCE, "--property", path)[0] == 0
    assert run("check", saved, "--problem", other, "--property", path)[0] == 1
    path = write(f"{BOX}(assert (>= Y_0 0.2))")
    assert run("check", saved, "--problem", DISTANCE, "--property", path)[0] == 1


def test_a_tensor_in_place_of_the_output(run, write, tmp_path):
    graph = onnx.load(DISTANCE)
    graph.graph.node.append(node("Sigmoid", ["y"], ["chance"]))
    graph.graph.output[0].name = "chance"
    onnx.save(graph, tmp_path / "n.onnx")
    command = ["prove", tmp_path / "n.onnx", "--property", write(f"{BOX}(assert (>= Y_0 0.21))")]
    code, text = run(*command)
    assert code == 2 and "Sigmoid is not supported" in text and "--tensor" in text
    # The Sigmoid of a distance is at least 0.5, so the network itself violates this property.
    code, text = run(*command, "--tensor", "y")
    assert code == 0 and "For the tensor 'y', the property holds" in text
    assert "warning" in text and "may not carry over" in text and "The property holds" not in text
    fields = run(*command, "--tensor", "y", "--json")[1]
    assert fields["tensor"] == "y" and "may not carry over" in fields["caveats"][0]


def test_misuse_of_the_command(run, write):
    path = write(f"{BOX}(assert (>= Y_0 0.21))")
    misuses = {
        "needs a property": ["prove", DISTANCE, "--at-least", 0],
        "needs the network too": ["check", "c.json", "--property", path],
        "also an input": ["prove", DISTANCE, "--property", path, "--certificate", path],
        "not an ONNX file": ["prove", path, "--property", DISTANCE],
        "cannot read none": ["prove", DISTANCE, "--property", "none"],
    }
    for reason, arguments in misuses.items():
        code, text = run(*arguments)
        assert code == 2 and reason in text
