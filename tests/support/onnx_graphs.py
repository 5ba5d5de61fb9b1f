"""Small ONNX models, and what onnxruntime computes for them."""

import numpy as np
import onnxruntime
from onnx import TensorProto, helper, numpy_helper

node = helper.make_node


def model(nodes, shape, constants=None, opset=21, outputs=("y",), kind=TensorProto.FLOAT):
    """`shape` is that of the input x, or a mapping from the names of several."""
    shapes = shape if isinstance(shape, dict) else {"x": shape}
    graph = helper.make_graph(
        nodes,
        "test",
        [helper.make_tensor_value_info(name, kind, each) for name, each in shapes.items()],
        [helper.make_empty_tensor_value_info(name) for name in outputs],
        [numpy_helper.from_array(value, name) for name, value in (constants or {}).items()],
    )
    return helper.make_model(graph, opset_imports=[helper.make_opsetid("", opset)], ir_version=10)


def single(operator, shape, *operands, opset=21, **attributes):
    """One node. An operand is "x", a constant or None; x comes first unless it is among them."""
    if not any(isinstance(each, str) for each in operands):
        operands = ("x", *operands)
    constants = {f"c{k}": each for k, each in enumerate(operands) if isinstance(each, np.ndarray)}
    names = [f"c{k}" if f"c{k}" in constants else each or "" for k, each in enumerate(operands)]
    return model([node(operator, names, ["y"], **attributes)], shape, constants, opset)


def floats(*values):
    return np.array(values, np.float32)


def whole(*values):
    return np.array(values, np.int64)


def runtime(source, *inputs):
    """onnxruntime's first output, from a model or a path."""
    options = onnxruntime.SessionOptions()
    options.log_severity_level, options.intra_op_num_threads = 4, 1
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    data = source.SerializeToString() if hasattr(source, "graph") else str(source)
    session = onnxruntime.InferenceSession(data, options, providers=["CPUExecutionProvider"])
    names = [each.name for each in session.get_inputs()]
    return session.run(None, dict(zip(names, inputs, strict=True)))[0]
