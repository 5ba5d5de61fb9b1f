"""The cases that come with ONNX, for every operator that is read."""

import copy
import re
import warnings

import numpy as np
import pytest
from onnx import TensorProto, helper, numpy_helper

import dpexact as dp
from dpexact.bridges.onnx.loading import NEWEST_OPSET, OLDEST_OPSET
from dpexact.bridges.onnx.operators import OF_CONSTANTS, OPERATORS
from tests.support.onnx_layer_draws import DRAWN

# A word in a case's name, and why it is rightly refused.
REFUSED = {
    "training": "training mode|only its first output",
    "shrink_hard": "it jumps",
    "rnn": "must be Relu",
    "empty_set": "no entries",
}
TYPES = ("float32", "float64", "int32", "int64", "bool")
# These have no case that is one node between tensors, in the types and versions that are read.
WITHOUT_CASES = {"Cast", "Constant", "Not", "RNN", "SequenceAt", "SplitToSequence"}
WITHOUT_CASES |= {"Imputer", "LinearRegressor", "SVMRegressor", "Scaler"}


def as_network(case, inputs, outputs):
    """The case with one input, its first if that may vary; and with truth values cast to floats."""
    graph = copy.deepcopy(case.model)
    operator = graph.graph.node[0].op_type
    is_first = operator in DRAWN and operator not in OF_CONSTANTS and inputs[0].dtype.kind == "f"
    is_first = is_first and inputs[0].size > 0
    for declared, value in list(zip(graph.graph.input, inputs, strict=True))[is_first:]:
        graph.graph.initializer.append(numpy_helper.from_array(np.asarray(value), declared.name))
    if not is_first:
        graph.graph.input.append(helper.make_tensor_value_info("unused", TensorProto.FLOAT, [1, 1]))
    if operator != "Split":
        del graph.graph.output[1:]
    if outputs[0].dtype == bool:
        name, graph.graph.output[0].name = graph.graph.output[0].name, "as_float"
        graph.graph.node.append(helper.make_node("Cast", [name], ["as_float"], to=1))
    return graph, inputs[0] if is_first else np.zeros((1, 1))


def is_in_scope(case):
    ((inputs, outputs), *_), (first, *others) = case.data_sets, case.model.graph.node
    tensors = [*inputs, *outputs]
    if others or first.op_type not in OPERATORS or not inputs:
        return False
    if not all(isinstance(each, np.ndarray | np.generic) for each in tensors):
        return False
    if first.op_type.startswith("Reduce") and inputs[0].dtype == bool:
        return False
    if not all(each.dtype.name in TYPES for each in tensors):
        return False
    is_read = OLDEST_OPSET <= case.model.opset_import[0].version <= NEWEST_OPSET
    is_small = inputs[0].size < 10_000 and all(np.isfinite(each).all() for each in tensors)
    return is_small and (is_read or bool(first.domain))


@pytest.mark.sweep
@pytest.mark.filterwarnings("ignore::dpexact.InputWarning")
def test_the_conformance_cases_that_come_with_onnx():
    from onnx.backend.test.case.node import collect_testcases

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        cases = collect_testcases(None)
    passed, failed = [], []
    for case in filter(is_in_scope, cases):
        inputs, outputs = case.data_sets[0]
        graph, x = as_network(case, inputs, outputs)
        try:
            ours = dp.from_onnx(graph)(x)
            for result, wanted in zip(
                ours if type(ours) is tuple else [ours], outputs, strict=False
            ):
                assert result.shape == wanted.shape or x.ndim == 1
                np.testing.assert_allclose(result.astype(float).ravel(), wanted.ravel(), 1e-3, 1e-5)
            passed.append(graph.graph.node[0].op_type)
        except (dp.ParseError, AssertionError) as error:
            reasons = [reason for word, reason in REFUSED.items() if word in case.name]
            if not any(re.search(reason, str(error)) for reason in reasons):
                failed.append(f"{case.name}: {error}")
    assert not failed, "\n".join(failed)
    missing = OPERATORS.keys() - set(passed)
    assert len(passed) > 400 and missing <= WITHOUT_CASES
