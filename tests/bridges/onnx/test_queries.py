"""VNN-LIB 2 queries on networks. The answers are derived by hand."""

import re
from fractions import Fraction

import pytest
from onnx import TensorProto, helper

import dpexact as dp
from tests.bridges.onnx.test_properties import DISTANCE, run  # noqa: F401
from tests.support.onnx_graphs import floats, model, node, single

pytestmark = pytest.mark.filterwarnings("error")

PLAIN = "(declare-input X real [1,2]) (declare-output Y real [1,1])"
BOX = "(assert (<= 0 X[0,0] 0.3))(assert (<= 0.1 X[0, 1] 0.15))"  # the greatest distance is 0.2


@pytest.fixture
def write(tmp_path):
    def call(declarations, assertions):
        text = f"(vnnlib-version <2.0>)\n(declare-network n {declarations})\n{assertions}"
        (tmp_path / "q.vnnlib").write_text(text)
        return tmp_path / "q.vnnlib"

    return call


def test_a_verdict_goes_by_the_declared_names(write):
    network = dp.from_onnx(DISTANCE)
    proof = network.prove(write(PLAIN, f"{BOX}(assert (== Y[0,0] 0.2))"))
    assert proof.counterexample["X"].tolist() == [[Fraction(3, 10), Fraction(1, 10)]]
    assert dict(proof.outputs) == {"Y[0,0]": Fraction(1, 5)} and not proof.caveats
    path = write(PLAIN, f"{BOX}(assert (> Y[0,0] 0.2))")
    proof = network.prove(path)
    assert proof.holds and dp.check(proof.certificate, network.problem(path))


def test_not_equal(write):
    same = "(assert (== X[0,0] X[0,1]))"
    network = dp.from_onnx(DISTANCE)
    assert network.prove(write(PLAIN, f"{BOX}{same}(assert (!= Y[0,0] 0))")).holds is True
    assert network.prove(write(PLAIN, f"{BOX}(assert (!= 0 Y[0,0]))")).outputs["Y[0,0]"] > 0


def test_float32_is_answered_in_real_arithmetic_and_says_so(write, run):  # noqa: F811
    path = write(PLAIN.replace("real", "float32"), f"{BOX}(assert (>= Y[0,0] 0.21))")
    said = "declares float32, but the verdict is in real arithmetic"
    code, text = run("prove", DISTANCE, "--property", path)
    assert code == 0 and said in text
    assert said in run("prove", DISTANCE, "--property", path, "--json")[1]["caveats"][0]
    with pytest.warns(dp.InputWarning, match="declares X as float64, but it is float32"):
        dp.from_onnx(DISTANCE).problem(
            write(PLAIN.replace("real", "float64"), "(assert (< Y[0,0] 0))")
        )


def test_several_tensors_go_by_order_and_hidden_ones_by_name(write):
    nodes = [node("Sub", ["a", "b"], ["d"]), node("Relu", ["d"], ["r"])]
    nodes += [node("ReduceSum", ["r"], ["s"], keepdims=0)]
    network = dp.from_onnx(model(nodes, {"a": ["n", "m"], "b": []}, outputs=["s", "r"]))
    declared = """(declare-input b real [2,2]) (declare-input margin real [])
        (declare-hidden D real [2,2] "d")
        (declare-output S real []) (declare-output R real [2,2])"""
    assert network.prove(write(declared, "(assert (!= D[1,0] (- b[1,0] margin)))")).holds is True
    assert network.prove(write(declared, "(assert (< S R[0,1]))")).holds is True
    proof = network.prove(write(declared, "(assert (< D[1,0] (- R[1,0] 1)))"))
    assert proof.counterexample["b[1,0]"] - proof.counterexample["margin"] < -1


def test_an_input_with_a_stored_value_is_free_unless_it_is_initialized(write):
    graph = single("Add", [1], floats(5))
    graph.graph.input.append(helper.make_tensor_value_info("c1", TensorProto.FLOAT, [1]))
    network, other_than_5 = dp.from_onnx(graph), "(assert (!= Y[0] (+ X[0] 5)))"
    declared = "(declare-input X real [1]) {} (declare-output Y real [1])".format
    assert network.prove(write(declared(""), other_than_5)).holds is True
    path = write(declared("(declare-input C real [1] initialized)"), "(assert (!= C[0] 5))")
    assert network.prove(path).holds is True
    proof = network.prove(write(declared("(declare-input C real [1])"), other_than_5))
    assert proof.counterexample["C[0]"] != 5


def test_an_initialized_input_that_the_network_does_not_use(write):
    graph = model([node("Abs", ["x"], ["y"])], {"x": [1], "c": [1]}, {"c": floats(5)})
    declared = """(declare-input X real [1]) (declare-input C real [1] initialized)
        (declare-output Y real [1])"""
    assert dp.from_onnx(graph).prove(write(declared, "(assert (< Y[0] 0))")).holds is True
    with pytest.raises(dp.ParseError, match="asserts on C, a stored value that is not used"):
        dp.from_onnx(graph).prove(write(declared, "(assert (< Y[0] C[0]))"))


def test_a_batch_axis_that_is_left_out_is_warned_of(write):
    path = write("(declare-input X real [2]) (declare-output Y real [])", "(assert (< Y 0))")
    with pytest.warns(dp.InputWarning, match=r"X with the shape \[2\], but 'x' has"):
        assert dp.from_onnx(DISTANCE).prove(path).holds is True


MISFITS = {
    "X with the shape [2, 1], but 'x' has": PLAIN.replace("[1,2]", "[2,1]"),
    "Y with the shape [1, 2], but 'y' has [1, 1]": PLAIN.replace("[1,1]", "[1,2]"),
    "2 inputs, but the network has 1": f"(declare-input W real [1]) {PLAIN}",
    "2 outputs, but the network has 1": f"{PLAIN} (declare-output Z real [1])",
    "no tensor named 'none'": f'{PLAIN} (declare-hidden H real [1] "none")',
    "X is initialized, but 'x' stores no value": PLAIN.replace("[1,2]", "[1,2] initialized"),
}


@pytest.mark.parametrize("reason", MISFITS)
def test_a_query_that_does_not_fit(write, reason):
    with pytest.raises(dp.ParseError, match=f"q.vnnlib: .*{re.escape(reason)}"):
        dp.from_onnx(DISTANCE).prove(write(MISFITS[reason], "(assert (< Y[0,0] 0))"))
