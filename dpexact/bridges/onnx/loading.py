"""From ONNX's messages to plain nodes. Whatever would not be understood is refused here."""

from __future__ import annotations

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

import onnx
from google.protobuf.message import DecodeError  # type: ignore[import-untyped]

from ...errors import InputError
from ...model.names import listing
from ...rationals import brief
from ..common import inside
from .layout import FLOAT_TYPES
from .nodes import DeclaredShape, Node, Program
from .running import OPERATORS
from .weights import Store, number_type

# Before 7, broadcasting had other rules. A later set than 29 may redefine an operator.
OLDEST_OPSET, NEWEST_OPSET = 7, 29

_STANDARD_DOMAINS = ("", "ai.onnx")
_FINAL_OPERATORS = ("Softmax", "LogSoftmax", "Sigmoid", "Tanh", "ArgMax")


def parse_model(data: bytes) -> Any:
    if data.startswith(b"version https://git-lfs"):
        raise InputError("this is a Git LFS pointer, not the network: run git lfs pull")
    try:
        return onnx.load_model_from_string(data)
    except (DecodeError, UnicodeDecodeError):
        raise InputError("this is not an ONNX file, or it is damaged or cut short") from None


def program_of(model: Any, folder: Path | None, wanted: Sequence[str] | None) -> Program:
    graph, store = model.graph, Store(folder)
    if not graph.output:
        raise InputError("this is not an ONNX network: it has no graph with an output")
    opset = _opset(model)
    outputs = tuple(wanted or (each.name for each in graph.output))
    stored = [(each.name, each) for each in graph.initializer]
    stored += [(each.values.name, each) for each in graph.sparse_initializer]
    # Older files list their weights among the inputs too.
    weights = dict(stored)
    inputs = [each for each in graph.input if each.name not in weights]
    makers = [(name, k) for k, node in enumerate(graph.node) for name in node.output if name]
    given = [(name, None) for name in (*(n for n, _ in stored), *(each.name for each in inputs))]
    positions = _needed(graph.node, _distinct([*given, *makers]), outputs)
    _check_operators([graph.node[k] for k in sorted(positions)], model.functions)
    read = {*outputs, *(name for k in positions for name in graph.node[k].input)}
    nodes = tuple(_node(graph.node[k], k, opset, store, read) for k in positions)
    constants = {}
    for name, tensor in stored:
        if name in read:
            with inside(f"the tensor {brief(name)}"):
                constants[name] = store.array(tensor)
    if not inputs:
        raise InputError("the network has no input")
    return Program({each.name: _declared_shape(each) for each in inputs}, constants, nodes, outputs)


def _opset(model: Any) -> int:
    versions = {each.version for each in model.opset_import if each.domain in _STANDARD_DOMAINS}
    if len(versions) != 1:
        raise InputError("the file must name one version of ONNX's operator set")
    newest = min(NEWEST_OPSET, onnx.defs.onnx_opset_version())
    if not OLDEST_OPSET <= (version := int(versions.pop())) <= newest:
        raise InputError(
            f"it uses operator set {version}, and only {OLDEST_OPSET} to {newest} are read: "
            "export it again, or convert it with onnx.version_converter"
        )
    return version


def _distinct(makers: Sequence[tuple[str, int | None]]) -> dict[str, int | None]:
    found: dict[str, int | None] = {}
    for name, position in makers:
        if name in found:
            raise InputError(f"the tensor {brief(name)} is defined twice")
        found[name] = position
    return found


def _needed(nodes: Any, makers: dict[str, int | None], outputs: Sequence[str]) -> list[int]:
    """The positions of the nodes behind the outputs, in an order in which they can run."""

    def made_by(names: Sequence[str]) -> list[int]:
        for name in names:
            if name not in makers:
                known = listing([brief(each) for each in reversed(makers)])
                raise InputError(f"no tensor is named {brief(name)}; from the last, it has {known}")
        return [position for name in names if (position := makers[name]) is not None]

    earlier: dict[int, list[int]] = {}
    waiting = made_by(outputs)
    while waiting:
        if (position := waiting.pop()) not in earlier:
            earlier[position] = made_by(list(filter(None, nodes[position].input)))
            waiting += earlier[position]
    try:
        return list(TopologicalSorter(earlier).static_order())
    except CycleError:
        raise InputError("its nodes form a cycle") from None


def _check_operators(nodes: Sequence[Any], functions: Any) -> None:
    redefined = {each.name for each in functions if each.domain in _STANDARD_DOMAINS}
    known = OPERATORS.keys() - redefined
    others = [n for n in nodes if n.domain not in _STANDARD_DOMAINS or n.op_type not in known]
    if not others:
        return
    names = list(dict.fromkeys(map(_operator_name, others)))
    subject = f"operators {listing(names)} are" if names[1:] else f"operator {names[0]} is"
    if others[0].op_type in _FINAL_OPERATORS and others[0].input:
        before = brief(others[0].input[0])
        advice = f"To stop before {names[0]}, give output={before}, or --tensor {before}"
    else:
        advice = f"These are: {', '.join(sorted(known))}"
    raise InputError(f"the {subject} not supported. {advice}")


def _operator_name(node: Any) -> str:
    name = node.op_type if node.domain in _STANDARD_DOMAINS else f"{node.domain}.{node.op_type}"
    is_plain = isinstance(name, str) and name.replace(".", "").isidentifier() and len(name) < 80
    return str(name) if is_plain else brief(name)


def _node(node: Any, position: int, opset: int, store: Store, read: set[str]) -> Node:
    place = f"node {brief(node.name) if node.name else position + 1} ({node.op_type})"
    schema = onnx.defs.get_schema(node.op_type, opset)
    with inside(place):
        if not schema.min_input <= len(node.input) <= schema.max_input:
            raise InputError(f"it cannot take {len(node.input)} inputs")
        optional = onnx.defs.OpSchema.FormalParameterOption.Optional
        for k, name in enumerate(node.input):
            if not name and schema.inputs[min(k, len(schema.inputs) - 1)].option != optional:
                raise InputError(f"its input {k + 1} is missing")
        # BatchNormalization shows that it is training by having more outputs.
        further = set(filter(None, node.output[1:]))
        if further & read if node.op_type == "MaxPool" else further:
            raise InputError("only its first output is piecewise linear")
        attributes = _attributes(node, schema, store)
    inputs, output = tuple(node.input), node.output[0]
    return Node(node.op_type, schema.since_version, place, inputs, output, attributes)


def _attributes(node: Any, schema: Any, store: Store) -> dict[str, Any]:
    allowed = schema.attributes
    given = {each.name: each for each in node.attribute}
    if len(given) < len(node.attribute):
        raise InputError("an attribute is given twice")
    for name, attribute in given.items():
        if name not in allowed:
            raise InputError(f"this version of it has no attribute {brief(name)}")
        if attribute.type != int(allowed[name].type) or attribute.ref_attr_name:
            raise InputError(f"its attribute {name} must be of type {allowed[name].type.name}")
    for name, rule in allowed.items():
        if name not in given and rule.required:
            raise InputError(f"its attribute {name} is missing")
        if rule.default_value.type:
            given.setdefault(name, rule.default_value)
    return {name: _value(attribute, store) for name, attribute in given.items()}


def _value(attribute: Any, store: Store) -> Any:
    value = onnx.helper.get_attribute_value(attribute)
    if isinstance(value, onnx.TensorProto | onnx.SparseTensorProto):
        return store.array(value)
    if attribute.name == "to":
        return number_type(value)
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _declared_shape(declared: Any) -> DeclaredShape:
    tensor = declared.type.tensor_type
    with inside(f"the input {brief(declared.name)}"):
        if not tensor.elem_type or number_type(tensor.elem_type).name not in FLOAT_TYPES:
            raise InputError("it must be a tensor of floats")
        if not tensor.HasField("shape"):
            raise InputError("it declares no shape")
    # Exporters write an open length as a name, as nothing, or as 0 or -1.
    return tuple(each.dim_value if each.dim_value > 0 else None for each in tensor.shape.dim)
