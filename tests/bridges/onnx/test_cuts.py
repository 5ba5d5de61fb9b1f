"""Stopping before a network's last step: when it is advised, and when it is warned of."""

import numpy as np
import pytest
from onnx import TensorProto, helper

import dpexact as dp
from tests.support.onnx_graphs import branching, floats, model, node, whole

CONSTANTS = {"flip": floats([-1, 0], [0, -1]), "one": floats(1), "flat": whole(-1)}
ORDER, THRESHOLD = "(> Y_0 Y_1)", "(>= Y_0 0.5)"


def ending_in(*steps, shape=(1, 2)):
    """The scores s = Relu(x), then a chain. A step is an operator, or one with more to it."""
    nodes, names = [node("Relu", ["x"], ["s"])], ["s", *map(str, range(len(steps) - 1)), "y"]
    for step, before, after in zip(steps, names, names[1:], strict=False):
        operator, operands, flags = (step, [], {}) if isinstance(step, str) else step
        nodes.append(node(operator, [before, *operands], [after], **flags))
    return model(nodes, list(shape), CONSTANTS)


FLIP, FLATTEN = ("MatMul", ["flip"], {}), ("Reshape", ["flat"], {})
LAST = {
    "sigmoid": ending_in("Sigmoid"),
    "tanh, reshaped": ending_in("Tanh", FLATTEN, ("Cast", [], {"to": TensorProto.DOUBLE})),
    "softmax": ending_in("Softmax"),
    "log softmax": ending_in(("LogSoftmax", [], {"axis": 1})),
    "label": ending_in("Softmax", ("ArgMax", [], {"axis": 1})),
}
SKIPPED = [node("Relu", ["x"], ["s"]), node("Tanh", ["s"], ["t"]), node("Sub", ["x", "t"], ["y"])]
HIDDEN = {
    "a layer follows": ending_in("Tanh", FLIP),
    "a layer and a softmax follow": ending_in("Sigmoid", FLIP, "Softmax"),
    "negated": ending_in("Sigmoid", "Neg"),
    "a path goes round it": model(SKIPPED, [1, 2]),
    "not monotone": ending_in("Sin"),
}


@pytest.fixture
def prove(tmp_path):
    def call(graph, unsafe, output="s"):
        """Over inputs whose scores lie in [0, 0.1] and [0.2, 0.3]."""
        head = "".join(f"(declare-const {name} Real)" for name in ("X_0", "X_1", "Y_0", "Y_1"))
        box = "(assert (<= 0 X_0 0.1))(assert (<= 0.2 X_1 0.3))"
        (tmp_path / "p.vnnlib").write_text(f"{head}{box}(assert {unsafe})")
        return dp.from_onnx(graph, output=output).prove(tmp_path / "p.vnnlib")

    return call


def assert_doubted(prove, graph, unsafe):
    with pytest.warns(dp.InputWarning, match="about the tensor 's', and may not carry over"):
        proof = prove(graph, unsafe)
    assert proof.tensors == ("s",) and "may not carry over" in repr(proof)
    assert repr(proof).startswith("For the tensor 's', the property")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", LAST)
def test_a_last_monotone_step_keeps_comparisons_of_scores_and_nothing_else(prove, name):
    with pytest.raises(dp.ParseError, match="--tensor 's'.*a threshold on one does not"):
        dp.from_onnx(LAST[name])
    proof = prove(LAST[name], ORDER)
    assert proof.holds and not proof.caveats and "tensor 's'" in repr(proof)
    for unsafe in (THRESHOLD, "(> Y_0 (+ Y_1 0.1))", "(> (* 2 Y_0) Y_1)", "(> Y_0 X_0)"):
        assert_doubted(prove, LAST[name], f"(or {ORDER} {unsafe})")


@pytest.mark.parametrize("name", HIDDEN)
def test_no_cut_is_advised_before_a_hidden_step(prove, name):
    with pytest.raises(dp.ParseError, match="not supported") as refusal:
        dp.from_onnx(HIDDEN[name])
    assert "--tensor" not in str(refusal.value) and "output=" not in str(refusal.value)
    assert_doubted(prove, HIDDEN[name], ORDER)


def test_no_cut_is_advised_where_the_last_step_may_change_the_order():
    by_largest = ending_in(("Normalizer", [], {"domain": "ai.onnx.ml", "norm": "MAX"}))
    by_largest.opset_import.append(helper.make_opsetid("ai.onnx.ml", 1))
    nodes = [branching("t", "Tanh", "Abs"), node("Neg", ["y"], ["z"])]
    in_a_branch = model(nodes, [1, 2], {"t": np.array(True)}, outputs=["z"])
    for graph in (by_largest, in_a_branch):
        with pytest.raises(dp.ParseError, match="not a last step that keeps the order$"):
            dp.from_onnx(graph)


def test_a_softmax_keeps_no_order_across_its_axis(prove):
    assert_doubted(prove, ending_in(("Softmax", [], {"axis": 0})), ORDER)
    assert_doubted(prove, ending_in("Softmax", shape=(2, 1)), ORDER)


def test_a_cut_in_a_network_that_could_be_read_whole(prove):
    assert_doubted(prove, ending_in(FLIP), ORDER)


@pytest.mark.filterwarnings("error")
def test_nothing_is_lost_where_only_the_shape_changes(prove):
    assert prove(ending_in(FLATTEN), THRESHOLD).caveats == ()
    assert repr(prove(ending_in(FLATTEN), THRESHOLD, "y")).startswith("The property holds")
