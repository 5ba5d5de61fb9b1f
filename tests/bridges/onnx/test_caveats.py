"""Where what is read may differ from what a runtime computes, the verdict says so."""

import numpy as np
import pytest
from onnx import TensorProto

import dpexact as dp
from tests.support.onnx_graphs import floats, model, node, runtime, single, whole

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def prove(tmp_path):
    def call(network, unsafe, inputs=1, outputs=1):
        """Over inputs that are all 1."""
        text = "".join(f"(declare-const X_{k} Real)(assert (= X_{k} 1))" for k in range(inputs))
        text += "".join(f"(declare-const Y_{k} Real)" for k in range(outputs))
        (tmp_path / "p.vnnlib").write_text(f"{text}(assert {unsafe})")
        return network.prove(tmp_path / "p.vnnlib")

    return call


CROP = {"coordinate_transformation_mode": "tf_crop_and_resize"}
RATIO = {"axes": [-1], "keep_aspect_ratio_policy": "not_larger"}
DEPARTURES = {
    "goes on to the first entry": single("Slice", [3], *map(whole, (1, 2**63 - 1, 0, -1))),
    "may then copy": single("Resize", [3], floats(0, 0.5), None, whole(3), **CROP),
    "may skip negative axes": single("Resize", [3], None, None, whole(6), **RATIO),
}


@pytest.mark.parametrize("reason", DEPARTURES)
def test_a_departure_from_onnxruntime_is_warned_of(reason):
    with pytest.warns(dp.InputWarning, match=f"node 1 .*onnxruntime {reason}"):
        dp.from_onnx(DEPARTURES[reason])


def test_the_verdict_repeats_such_a_warning(prove):
    nodes = [node("Slice", ["x", "start", "end", "axis", "step"], ["part"])]
    nodes += [node("ReduceSum", ["part"], ["y"])]
    stored = {"start": whole(1), "end": whole(2**63 - 1), "axis": whole(0), "step": whole(-1)}
    graph = model(nodes, [2], stored)
    with pytest.warns(dp.InputWarning):
        proof = prove(dp.from_onnx(graph), "(>= Y_0 1)", inputs=2)
    assert proof.holds and runtime(graph, floats(1, 1)) == 2
    assert "At node 1 (Slice), going backwards" in repr(proof)


def test_the_verdict_says_that_a_root_is_rounded(prove):
    """The output is 1 / sqrt(2) = 0.707106781186547524..., but the float64 is ...547572..."""
    statistics = map(floats, (1, 0, 0, 1))
    network = dp.from_onnx(single("BatchNormalization", [1, 1], *statistics, epsilon=1.0))
    proof = prove(network, "(<= Y_0 0.70710678118654755)")
    assert proof.holds
    assert proof.caveats == (
        "Any irrational constant of BatchNormalization is rounded to float64.",
    )


def test_a_clip_at_the_largest_float16_is_a_bound(prove):
    nodes = [node("Mul", ["x", "large"], ["m"]), node("Add", ["m", "m"], ["s"])]
    nodes += [node("Clip", ["s", "", "largest"], ["y"])]
    stored = {"large": np.array(60000, np.float16), "largest": np.array(65504, np.float16)}
    graph = model(nodes, [1], stored, kind=TensorProto.FLOAT16)
    proof = prove(dp.from_onnx(graph), "(<= Y_0 70000)")
    assert proof.holds is False
    assert proof.outputs["Y_0"] == runtime(graph, np.ones(1, np.float16)).item() == 65504
