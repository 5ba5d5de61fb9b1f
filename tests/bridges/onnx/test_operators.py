"""Every supported operator, with drawn attributes and versions, against onnxruntime."""

import contextlib
import copy
import warnings

import numpy as np
import pytest
from onnx import helper

import dpexact as dp
from tests.support.onnx_graphs import node, runtime
from tests.support.onnx_layer_draws import DRAWN, Draw

WINDOWS = ("Conv", "MaxPool", "AveragePool")
SLIDING = (*WINDOWS, "ConvTranspose", "Resize")


def assert_agrees(network, x, expected):
    """On numbers, and as expressions that are evaluated afterwards."""
    variables = dp.vector("v", x.size)
    at_x = dp.model.answers.NamedPoint(
        [each.name for each in variables], tuple(map(dp.rationals.rational, x.flat))
    )
    symbolic = network(variables.reshape(x.shape))
    assert symbolic.shape == ((expected.size,) if x.ndim == 1 else expected.shape)
    ours = at_x[symbolic.ravel()]
    assert ours.tolist() == network(x).ravel().tolist()
    np.testing.assert_allclose(ours.astype(float), expected.ravel(), rtol=2e-5, atol=2e-5)


def with_explicit_pads(graph, shape):
    """auto_pad written out by the specification's formulas, or None if the node has none."""
    graph = copy.deepcopy(graph)
    first, rank = graph.graph.node[0], len(shape) - 2
    flags = {each.name: helper.get_attribute_value(each) for each in first.attribute}
    if not (mode := flags.pop("auto_pad", None)):
        return None
    kernel = np.array(flags.get("kernel_shape") or graph.graph.initializer[0].dims[2:])
    strides, dilations = (np.array(flags.get(n, [1] * rank)) for n in ("strides", "dilations"))
    outputs = np.ceil(shape[2:] / strides).astype(int)
    padding = ((outputs - 1) * strides + (kernel - 1) * dilations + 1 - shape[2:]).clip(0)
    halves = [padding // 2, padding - padding // 2][:: 1 if mode == b"SAME_UPPER" else -1]
    flags["pads"] = (np.concatenate(halves) * (mode != b"VALID")).tolist()
    flags.pop("ceil_mode", None)
    first.CopyFrom(node(first.op_type, first.input, first.output, **flags))
    return graph


def compare(name, seeds):
    compared = 0
    for seed in seeds:
        draw = Draw(name, seed)
        graph, shape = getattr(draw, name)()
        x = draw.data(*shape)
        explicit = with_explicit_pads(graph, shape) if name in WINDOWS else None
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always")
            network = dp.from_onnx(graph)
        assert explicit or not doubts or name in ("Resize", "Upsample", "ConvTranspose")
        doubts = [each for each in doubts if "chosen in float32" not in str(each.message)]
        answers = []
        for version in [explicit] * bool(explicit) + [graph] * (not doubts):
            # onnxruntime runs no negative padding, and none as long as the kernel.
            with contextlib.suppress(Exception if explicit else ()):
                answers.append(runtime(version, x))
        for expected in answers:
            try:
                assert_agrees(network, x, expected)
            except AssertionError as error:
                error.add_note(f"seed {seed}, opset {draw.opset}, {shape}: {graph.graph.node}")
                raise
        compared += bool(answers)
    assert compared >= (0.7 if name in ("Resize", "ConvTranspose") else 0.9) * len(seeds)


@pytest.mark.parametrize("name", DRAWN)
def test_operator_agrees_with_onnxruntime(name):
    compare(name, range(30 if name in SLIDING else 12))


@pytest.mark.filterwarnings("ignore::dpexact.InputWarning")
@pytest.mark.parametrize("name", DRAWN)
def test_the_problem_that_is_proved_agrees_with_onnxruntime(name, tmp_path):
    """Between two kinks, so that the operator's maxima lie among others in the graph."""
    draw = Draw(name, 0)  # at this seed onnxruntime runs each, and no output is empty
    graph, shape = getattr(draw, name)()
    for each in graph.graph.node:
        each.input[:] = ["bent" if operand == "x" else operand for operand in each.input]
    graph.graph.node.insert(0, node("LeakyRelu", ["x"], ["bent"], alpha=0.3))
    graph.graph.node.append(node("Abs", ["y"], ["size"]))
    graph.graph.output[0].name = "size"
    x = draw.data(*shape)
    y = runtime(graph, x).ravel().tolist()
    names = [f"X_{k}" for k in range(x.size)] + [f"Y_{k}" for k in range(len(y))]
    declarations = "".join(f"(declare-const {each} Real)" for each in names)
    network, point = dp.from_onnx(graph), list(map(dp.rationals.rational, x.flat))
    for shift in (0, 0.01):
        near = [f"(assert (<= -1e-3 (- Y_{k} {v + shift}) 1e-3))" for k, v in enumerate(y)]
        (tmp_path / "p.vnnlib").write_text(declarations + "".join(near))
        assert network.problem(tmp_path / "p.vnnlib").is_feasible(point) == (not shift)


@pytest.mark.sweep
@pytest.mark.parametrize("name", DRAWN)
def test_operator_agrees_with_onnxruntime_on_many_draws(name):
    compare(name, range(30, 250) if name in SLIDING else range(12, 70))
