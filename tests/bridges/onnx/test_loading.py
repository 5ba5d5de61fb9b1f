"""Files: compressed, with external weights, bad and oversized."""

import contextlib
import gzip
import random
import re
import warnings

import numpy as np
import onnx
import pytest
from onnx import TensorProto, helper

import dpexact as dp
from tests.support.onnx_graphs import branching, floats, model, node, single, whole
from tests.support.onnx_layer_draws import DRAWN, Draw

ONE = floats(1)


def layer():
    return single("Gemm", [1, 2], floats([1, 2], [3, 4]), floats(5, 6))


def changed(graph, change):
    change(graph.graph)
    return graph


def chain(operator, start, count, **attributes):
    """Each node takes the one before it twice."""
    names = [start, *map(str, range(count))]
    return [node(operator, [names[k]] * 2, [names[k + 1]], **attributes) for k in range(count)]


def scaled(version):
    graph = single("Scaler", [1], domain="ai.onnx.ml", offset=[0.0], scale=[2.0])
    graph.opset_import.append(helper.make_opsetid("ai.onnx.ml", version))
    return graph


def choice(*nodes):
    """The nodes may use t, which says whether x > 1."""
    constants = {"one": ONE, "zero": floats(0), "swap": whole(1, 0)}
    return model([node("Greater", ["x", "one"], ["t"]), *nodes], [2], constants)


@pytest.fixture
def load(tmp_path):
    def call(content, name="net.onnx", **options):
        data = content if isinstance(content, bytes) else content.SerializeToString()
        (tmp_path / name).write_bytes(data)
        return dp.from_onnx(tmp_path / name, **options)

    return call


def test_gzip(load):
    assert load(gzip.compress(layer().SerializeToString()), "n.onnx.gz")([1, 1]).tolist() == [9, 12]


def test_weights_that_are_listed_as_inputs_too(load):
    listed = helper.make_tensor_value_info("c2", TensorProto.FLOAT, [2])
    assert load(changed(layer(), lambda g: g.input.insert(0, listed))).inputs == {"x": (1, 2)}


def test_a_final_softmax_can_be_left_off(load):
    graph = model([node("Neg", ["x"], ["scores"]), node("Softmax", ["scores"], ["y"])], [2])
    with pytest.raises(dp.ParseError, match="operator Softmax is not supported.* output='scores'"):
        load(graph)
    assert load(graph, output="scores")([1, 2]).tolist() == [-1, -2]
    with pytest.raises(dp.ParseError, match="no tensor is named 'logits'.*'y', 'scores', 'x'"):
        load(graph, output="logits")
    for output in (3, [], [3]):
        with pytest.raises(dp.InputError, match="output must be the name"):
            load(graph, output=output)


BAD = {
    "no graph with an output": b"",
    "not an ONNX file": b"(declare-const X_0 Real)\n",
    "cut short": layer().SerializeToString()[:-20],
    "Git LFS pointer": b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n",
    "gzip data is damaged": gzip.compress(layer().SerializeToString())[:-9],
    "operator Erf is not supported. These are: Abs, Add": single("Erf", [1]),
    "operator com.acme.Relu is not": single("Relu", [1], domain="com.acme"),
    "operator 'Re\\nlu' is not": single("Re\nlu", [1]),
    "operator set 6, and only 7 to": single("Relu", [1], opset=6),
    "operator set 999": single("Relu", [1], opset=999),
    "ai.onnx.ml is read up to version 5, not 6": scaled(6),
    "node 1 (Mul): both factors depend on the input": single("Mul", [1], "x", "x"),
    "(MatMul): both factors": single("MatMul", [2], "x", "x"),
    "the divisor depends on the input": single("Div", [1], ONE, "x"),
    "divides by zero": single("Div", [1], floats(0)),
    "(Add): one of its constants is NaN": single("Add", [1], floats(np.nan)),
    "(MatMul): one of its constants is NaN or inf": single("MatMul", [1], floats(np.inf)),
    "(LeakyRelu): one of its constants": single("LeakyRelu", [1], alpha=np.nan),
    "(1, 2) and (3, 1) cannot be multiplied": single("MatMul", [1, 2], np.ones((3, 1), "f")),
    "cannot be broadcast": single("Add", [2], floats(1, 2, 3)),
    "bias of shape (2,) does not fit": single("Gemm", [1, 1], floats([1]), floats(1, 2)),
    "needs two matrices": single("Gemm", [1], floats([1])),
    "rounding to int64": single("Cast", [1], to=TensorProto.INT64),
    "rounding to float8": single("Cast", [1], to=TensorProto.FLOAT8E5M2),
    "777 is not the number of an ONNX type": single("Cast", [1], to=777),
    "attribute to is missing": single("Cast", [1]),
    "no attribute 'min'": single("Clip", [1], min=0.0),
    "attribute alpha must be of type FLOAT": single("LeakyRelu", [1], alpha=2),
    "cannot take 2 inputs": single("Relu", [1], ONE),
    "input 2 is missing": single("Add", [1], None),
    "its shape must be a list of integers": single("Reshape", [1], "x", "x"),
    "cannot become [-2]": single("Reshape", [2], whole(-2)),
    "cannot reshape": single("Reshape", [2], whole(3)),
    "no order of 2 axes": single("Transpose", [1, 2], perm=[0, 0]),
    "no step may be 0": single("Slice", [2], *map(whole, (0, 1, 0, 0))),
    "axis is repeated": single("Unsqueeze", [2], whole(0, -3)),
    "list of axes is empty": single("Squeeze", [1, 2], whole()),
    "out of bounds": single("Gather", [2], whole(2)),
    "training mode": single("BatchNormalization", [1, 1], *[ONE] * 4, training_mode=1),
    "not positive": single("BatchNormalization", [1, 1], *[-ONE] * 4),
    "must each have the shape (2,)": single("BatchNormalization", [1, 2], *[ONE] * 4),
    "with group = 2 do not fit": single("Conv", [1, 1, 3], floats([[1]]), group=2),
    "its strides must be": single("Conv", [1, 1, 3], floats([[1]]), strides=[0]),
    "auto_pad cannot be 'SAME'": single("Conv", [1, 1, 3], floats([[1]]), auto_pad="SAME"),
    "holds only padding": single("MaxPool", [1, 1, 3], kernel_shape=[1], pads=[1, 0]),
    "only its first output": model([node("MaxPool", ["x"], ["m", "y"], kernel_shape=[1])], [1] * 3),
    "form a cycle": model([node("Add", ["x", "z"], ["y"]), node("Neg", ["y"], ["z"])], [1]),
    "'y' is defined twice": model([node("Neg", ["x"], ["y"]), node("Abs", ["x"], ["y"])], [1]),
    "no tensor is named 'w'": model([node("Add", ["x", "w"], ["y"])], [1]),
    "tensor of floats": model([node("Neg", ["x"], ["y"])], [1], kind=TensorProto.INT32),
    "declares no shape": model([node("Neg", ["x"], ["y"])], None),
    "operator Sqrt is not supported": single("Sqrt", [1]),
    "operator Pow is not supported": single("Pow", [1], floats(2)),
    "not in the version of the operator set": single("Trilu", [2, 2], opset=13),
    "its slope depends on the input": single("PRelu", [1], "x", "x"),
    "training mode is random": single("Dropout", [1], floats(0.5), np.array(True)),
    "it jumps unless": single("Shrink", [1]),
    "a jump is not piecewise linear": choice(node("Where", ["t", "x", "zero"], ["y"])),
    "are not seen to meet": choice(
        node("Gather", ["x", "swap"], ["other"]),
        node("Sub", ["other", "one"], ["less"]),
        node("Where", ["t", "less", "zero"], ["y"]),
    ),
    "only a Where or a Mul may do": choice(node("Add", ["t", "one"], ["y"])),
    "(Mul): it takes a comparison": choice(node("Mul", ["t", "t"], ["y"])),
    "(Mul): its two values are not seen to meet": choice(node("Mul", ["x", "t"], ["y"])),
    "(If): its condition must be one truth value": choice(branching("t", "Neg", "Abs")),
    "(If): the operator Tanh is not supported": choice(branching("t", "Neg", "Tanh")),
    "an output is a sequence": single("SplitToSequence", [2]),
    "only a SequenceAt may do": choice(
        node("SplitToSequence", ["x"], ["s"]), node("Neg", ["s"], ["y"])
    ),
    "an output is a comparison": single("Greater", [1], ONE),
    "does not split a length of 3": single("Split", [3], whole(2)),
    "writes twice to one entry": single("ScatterND", [2], whole([0], [-2]), floats(1, 2)),
    "its indices must be a list of integers": single("GatherElements", [2], "x", "x"),
    "must be Relu, not ['Tanh']": single("RNN", [1] * 3, *[floats([[1]])] * 2, hidden_size=1),
    "two factors depend on the input": single("Einsum", [2], "x", "x", equation="i,i"),
    "equation 'ij->k' does not fit": single("Einsum", [2, 2], equation="ij->k"),
    "its mode cannot be 'area'": single("Resize", [2], None, floats(2), mode="area"),
    "remove more than the shape": single("Pad", [2], whole(-2, -1)),
    "type BOOL is not read": single("Add", [1], np.array([True])),
    "'c1': its data do not fit": changed(layer(), lambda g: g.initializer[0].dims.append(2)),
    "is not a shape": changed(layer(), lambda g: g.initializer[0].dims.append(-1)),
}


@pytest.mark.parametrize("reason", BAD)
def test_a_bad_file(load, reason):
    with pytest.raises(dp.ParseError, match=f"net.onnx: .*{re.escape(reason)}"):
        load(BAD[reason])


OVERSIZED = {
    "input": single("Relu", [1, 2**40]),
    "declared weights": changed(layer(), lambda g: g.initializer[0].dims.append(2**50)),
    "broadcast": single("Add", [5000, 1], np.ones(5000, "f")),
    "product": single("MatMul", [900, 200], np.ones((200, 900), "f")),
    "padding": single("Conv", [1, 1, 1, 1], floats([[[1]]]), pads=[2**30] * 4),
    "window": single("MaxPool", [1, 1, 10**5], kernel_shape=[50_000]),
    "gather": single("Gather", [1, 10**4], np.zeros(10**4, np.int64)),
    "empty": single("MatMul", [1, 1], np.ones((2**40, 1, 0), "f")),
    "tile": single("Tile", [2], whole(2**40)),
    "expand": single("Expand", [1], whole(2**40)),
    "pad": single("Pad", [2], whole(0, 2**40)),
    "resize": single("Resize", [2], None, None, whole(2**40)),
    "transposed": single("ConvTranspose", [1, 1, 9], floats([[1]]), strides=[2**30]),
    "range": model([node("Range", ["a", "b", "a"], ["y"])], [1], {"a": ONE, "b": floats(1e12)}),
    "doubling": model(chain("Concat", "c", 60, axis=0), [1], {"c": ONE}, outputs=["59"]),
    "squaring": model(chain("Mul", "c", 60), [1], {"c": floats(3)}, outputs=["59"]),
}


@pytest.mark.parametrize("name", OVERSIZED)
def test_a_small_file_that_asks_for_too_much(load, name):
    with pytest.raises(dp.LimitError, match="net.onnx: .*the limit of"):
        load(OVERSIZED[name])


def test_a_file_past_the_limit(tmp_path):
    with (tmp_path / "big.onnx").open("wb") as file:
        file.truncate(2**28 + 1)
    with pytest.raises(dp.LimitError, match="256 MiB"):
        dp.from_onnx(tmp_path / "big.onnx")


def test_what_is_not_a_file(tmp_path):
    with pytest.raises(dp.FileError, match="No such file"):
        dp.from_onnx(tmp_path / "none.onnx")
    with pytest.raises(dp.InputError, match="path of a file"):
        dp.from_onnx(3)


def test_external_weights(tmp_path, monkeypatch):
    home = tmp_path / "home"
    home.mkdir()
    onnx.save(layer(), home / "n.onnx", save_as_external_data=True, location="w", size_threshold=0)
    monkeypatch.chdir(tmp_path)
    assert dp.from_onnx("home/n.onnx")([1, 1]).tolist() == [9, 12]
    graph = onnx.load(home / "n.onnx", load_external_data=False)
    with pytest.raises(dp.ParseError, match="give the network by its path"):
        dp.from_onnx(graph)
    (tmp_path / "w").write_bytes((home / "w").read_bytes())
    (home / "link").symlink_to(tmp_path / "w")
    (home / "short").write_bytes(b"1234")
    refusals = dict.fromkeys(["../w", str(tmp_path / "w"), "link"], "outside the network's own")
    refusals |= {"none": "no such file", ".": "no such file", "short": "does not hold its 16 bytes"}
    for location, reason in refusals.items():
        graph.graph.initializer[0].external_data[0].value = location
        (home / "n.onnx").write_bytes(graph.SerializeToString())
        with pytest.raises(dp.ParseError, match=f"the tensor 'c1': .*{reason}"):
            dp.from_onnx(home / "n.onnx")


@pytest.mark.parametrize("rounds", [10, pytest.param(60, marks=pytest.mark.sweep)])
def test_damaged_files_raise_only_our_errors(load, rounds):
    generator, read = random.Random(rounds), 0
    for name in DRAWN:
        for seed in range(rounds):
            data = bytearray(getattr(Draw(name, seed), name)()[0].SerializeToString())
            for _ in range(generator.randint(1, 2)):
                data[generator.randrange(len(data))] = generator.choice([0, 1, 2, 3, 7, 9, 255])
            with contextlib.suppress(dp.ParseError), warnings.catch_warnings():
                warnings.simplefilter("ignore", dp.InputWarning)
                read += bool(repr(load(bytes(data))))
    assert 0 < read < rounds * len(DRAWN) / 2
