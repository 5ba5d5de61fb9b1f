"""Small ONNX models, and what onnxruntime computes for them."""

import re
from pathlib import Path

import numpy as np
import onnx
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


def branching(test, then, otherwise):
    """An If that gives y, by one of two operators on x."""
    branches = {}
    for name, operator in (("then_branch", then), ("else_branch", otherwise)):
        output = helper.make_empty_tensor_value_info(f"{name}_y")
        branches[name] = helper.make_graph(
            [node(operator, ["x"], [output.name])], name, [], [output]
        )
    return node("If", [test], ["y"], **branches)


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


def confirms(network_file, property_file, counterexample, tolerance=1e-5):
    """Whether the assertions hold in onnxruntime, to float precision. It uses none of our code."""
    graph = onnx.load(network_file).graph
    (declared,) = (x for x in graph.input if x.name not in {t.name for t in graph.initializer})
    tensor = declared.type.tensor_type
    x = np.array([float(counterexample[f"X_{k}"]) for k in range(len(counterexample))])
    x = x.astype(helper.tensor_dtype_to_np_dtype(tensor.elem_type))
    y = runtime(network_file, x.reshape([each.dim_value or 1 for each in tensor.shape.dim]))
    values = {f"{s}_{k}": float(v) for s, a in (("X", x), ("Y", y)) for k, v in enumerate(a.flat)}

    def at_most(*sides):
        low, high = (values[each] if each in values else float(each) for each in sides)
        return low <= high + tolerance * max(1, abs(low), abs(high))

    meanings = {"<=": at_most, ">=": lambda a, b: at_most(b, a), "declare-const": lambda *_: True}
    meanings |= {"or": lambda *parts: any(parts), "and": lambda *parts: all(parts), "assert": bool}
    stack = [[]]
    for token in re.findall(r"[()]|[^\s()]+", re.sub(";.*", "", Path(property_file).read_text())):
        if token == "(":
            stack.append([])
        elif token == ")":
            word, *arguments = stack.pop()
            stack[-1].append(meanings[word](*arguments))
        else:
            stack[-1].append(token)
    return all(stack[0])
