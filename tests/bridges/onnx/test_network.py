"""Calling a network: shapes, exactness, and whole graphs."""

import pickle
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest
from onnx import TensorProto

import dpexact as dp
from dpexact.bridges.onnx.operators.constants import inverse_root
from tests.support.onnx_graphs import floats, model, node, runtime, single, whole
from tests.support.places import python

TENTH = Fraction(13421773, 2**27)  # the float32 nearest to 0.1
SUMS = floats([1, 1, 0], [0, 1, 2])


def test_weights_are_exact_and_nothing_is_rounded():
    network = dp.from_onnx(single("Gemm", [1, 2], floats([0.1], [2.0**100]), floats(0.1), beta=0.1))
    assert network([Fraction(1, 3), 1]).tolist() == [TENTH / 3 + 2**100 + TENTH**2]


def test_decimal_problems_leave_the_weights_binary():
    nodes = [node("Gemm", ["x", "W", "b"], ["h"]), node("LeakyRelu", ["h"], ["y"], alpha=0.1)]
    network = dp.from_onnx(model(nodes, [1, 1], {"W": floats([0.1]), "b": floats(0.1)}))
    output = pickle.loads(pickle.dumps(network(dp.vector("x", 1))))
    assert dp.Problem(output, floats="decimal").value([-3]) == -2 * TENTH**2


def test_constants_are_folded_exactly():
    nodes = [node("Div", ["one", "three"], ["third"]), node("MatMul", ["third", "W"], ["V"])]
    nodes += [node("MatMul", ["x", "V"], ["y"])]
    constants = {"one": floats([1]), "three": floats(3), "W": floats([0.1, 1])}
    assert dp.from_onnx(model(nodes, [1, 1], constants))([3]).tolist() == [TENTH, 1]


def test_the_output_comes_as_the_input_did():
    network = dp.from_onnx(single("MatMul", ["batch", 1, 2], SUMS))
    assert (network.inputs, network.outputs) == ({"x": (None, 1, 2)}, ("y",))
    assert repr(network) == "<Network from x [?, 1, 2] to y>"
    assert network([1, 2]).tolist() == [1, 3, 4]
    assert network([[1, 2]]).tolist() == [[1, 3, 4]]
    assert network([[[1, 2]], [[0, 1]]]).tolist() == [[[1, 3, 4]], [[0, 1, 2]]]
    x = dp.variable("x")
    assert repr(network([x, 2])) == "[x, x + 2, 4]"
    with pytest.raises(dp.InputError, match=r"\[\?, 1, 2\], or be a vector of 2, but .* is \[3\]"):
        network([1, 2, 3])
    with pytest.raises(dp.InputError, match="NaN"):
        network([1, np.nan])


def test_lengths_besides_the_batch_may_be_open():
    network = dp.from_onnx(single("MaxPool", [1, 1, "width"], kernel_shape=[3]))
    assert network([[1, 5, 2, 0, 1]]).tolist() == [[5, 5, 2]]
    with pytest.raises(dp.InputError, match=r"node 1 \(MaxPool\): a kernel of shape \[3\]"):
        network([[1, 5]])


def test_several_inputs_and_outputs():
    nodes = [node("Max", ["a", "b"], ["top"]), node("Sub", ["a", "top"], ["gap"])]
    graph = model(nodes[::-1], {"a": [2], "b": [2]}, outputs=["top", "gap"])
    top, gap = dp.from_onnx(graph)([1, 5], [3, 4])
    assert (top.tolist(), gap.tolist()) == ([3, 5], [-2, 0])
    assert dp.from_onnx(graph, output="gap")([1, 5], [3, 4]).tolist() == [-2, 0]
    with pytest.raises(dp.InputError, match="takes 2 inputs, not 1"):
        dp.from_onnx(graph)([1, 5])


@pytest.mark.parametrize("batch", [1, 3])
def test_a_residual_convolutional_network_with_a_symbolic_batch(batch):
    generator = np.random.default_rng(batch)
    shapes = {"K": (2, 2, 3, 3), "g": 2, "b": 2, "m": 2, "W": (3, 8), "x": (batch, 2, 4, 4)}
    data = {name: generator.normal(size=each).astype(np.float32) for name, each in shapes.items()}
    x = data.pop("x")
    data |= {"v": floats(0.5, 2), "first": np.array(0), "front": whole(0), "rest": whole(-1)}
    nodes = [
        node("Conv", ["x", "K"], ["conv"], pads=[1] * 4),
        node("BatchNormalization", ["conv", "g", "b", "m", "v"], ["norm"]),
        node("Add", ["norm", "x"], ["skip"]),
        node("Relu", ["skip"], ["relu"]),
        node("MaxPool", ["relu"], ["pool"], kernel_shape=[2, 2], strides=[2, 2]),
        # What PyTorch writes for pool.view(pool.size(0), -1).
        node("Shape", ["pool"], ["shape"]),
        node("Gather", ["shape", "first"], ["size"]),
        node("Unsqueeze", ["size", "front"], ["sizes"]),
        node("Concat", ["sizes", "rest"], ["wanted"], axis=0),
        node("Reshape", ["pool", "wanted"], ["flat"]),
        node("Gemm", ["flat", "W"], ["y"], transB=1),
    ]
    graph = model(nodes, ["N", 2, 4, 4], data)
    np.testing.assert_allclose(dp.from_onnx(graph)(x).astype(float), runtime(graph, x), 1e-4, 1e-4)


def test_integers_divide_towards_zero():
    nodes = [node("Div", ["a", "b"], ["q"]), node("Cast", ["q"], ["f"], to=TensorProto.FLOAT)]
    nodes += [node("Add", ["x", "f"], ["y"])]
    graph = model(nodes, [2], {"a": whole(7, -7), "b": whole(2)})
    assert dp.from_onnx(graph)([0, 0]).tolist() == runtime(graph, floats(0, 0)).tolist() == [3, -3]


@pytest.mark.parametrize("kind", [TensorProto.FLOAT16, TensorProto.BFLOAT16, TensorProto.DOUBLE])
def test_other_widths_of_float(kind):
    from onnx.helper import tensor_dtype_to_np_dtype

    weight = np.array([0.1]).astype(tensor_dtype_to_np_dtype(kind))
    graph = model([node("Mul", ["x", "w"], ["y"])], [1], {"w": weight}, kind=kind)
    wanted = {10: Fraction(819, 2**13), 16: Fraction(205, 2**11), 11: Fraction(0.1)}[kind]
    assert dp.from_onnx(graph)([1]).tolist() == [wanted]


def test_the_root_in_batch_normalization_is_the_nearest_float():
    generator = np.random.default_rng(0)
    for square in [4.0, 2.0, 5e-324, 1e308, *np.exp(generator.uniform(-40, 40, 300))]:
        with localcontext(prec=120):
            assert inverse_root(Fraction(square)) == float(1 / Decimal(square).sqrt())
    statistics = floats(3), floats(1), floats(5), floats(1.75)
    network = dp.from_onnx(single("BatchNormalization", [1, 1], *statistics, epsilon=0.25))
    assert network([7]).tolist() == [6 * Fraction(0.7071067811865476) + 1]


def test_a_clip_at_the_largest_float_is_open():
    network = dp.from_onnx(single("Clip", [1], opset=9, min=0.0))
    assert repr(network(dp.vector("x", 1))) == "[max(x[0], 0)]"


def test_a_departure_of_the_runtime_is_warned_of_once():
    graph = single("MaxPool", [1, 1, 3], kernel_shape=[2], dilations=[2], auto_pad="SAME_UPPER")
    with pytest.warns(dp.InputWarning, match="auto_pad with dilations") as said:
        assert dp.from_onnx(graph)([1, 5, 2]).tolist() == [5, 2, 5]
    assert len(said) == 1


def test_a_network_can_be_pickled():
    network = pickle.loads(pickle.dumps(dp.from_onnx(single("MatMul", [1, 2], SUMS))))
    assert network([1, 2]).tolist() == [1, 3, 4]


def test_without_the_extra():
    script = "import sys; sys.modules['onnx'] = None; from dpexact import *; from_onnx('n.onnx')"
    assert "MissingDependency: this needs onnx, from the extra" in python("-c", script).stderr
