"""From ONNX's messages to plain nodes. Whatever would not be understood is refused here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import onnx
from google.protobuf.message import DecodeError  # type: ignore[import-untyped]

from ...errors import InputError
from ...rationals import brief
from ...search.clock import Clock
from ..common import inside
from .cuts import cut_at
from .nodes import FLOAT_TYPES, DeclaredShape, Node, Program, Tensor, pacer
from .operators import OPERATORS, ml
from .refusals import check_operators
from .steps import STANDARD_DOMAINS, Step, Steps
from .weights import Store, number_type

# Before 7, broadcasting had other rules. A later set than 29 may redefine an operator.
OLDEST_OPSET, NEWEST_OPSET = 7, 29


def parse_model(data: bytes) -> Any:
    if data.startswith(b"version https://git-lfs"):
        raise InputError("this is a Git LFS pointer, not the network: run git lfs pull")
    try:
        return onnx.load_model_from_string(data)
    except (DecodeError, UnicodeDecodeError):
        raise InputError("this is not an ONNX file, or it is damaged or cut short") from None


def program_of(
    model: Any, folder: Path | None, wanted: Sequence[str] | None, clock: Clock | None = None
) -> Program:
    graph = model.graph
    if not graph.output:
        raise InputError("this is not an ONNX network: it has no graph with an output")
    own = tuple(each.name for each in graph.output)
    outputs = tuple(wanted or own)
    # Older files list their weights among the inputs too.
    weights = {name for name, _ in _stored(graph)}
    inputs = [each for each in graph.input if each.name not in weights]
    reader = _Reader(model, folder, clock)
    program, steps = reader.read(graph, [each.name for each in inputs], outputs)
    if not inputs:
        raise InputError("the network has no input")
    return replace(
        program,
        inputs={each.name: _declared_shape(each) for each in inputs},
        cuts=() if outputs == own else tuple(cut_at(steps, name, own) for name in outputs),
        listed=tuple((each.name, _type_name(each)) for each in graph.input),
    )


class _Reader:
    """What a model's graph shares with the branches inside it."""

    def __init__(self, model: Any, folder: Path | None, clock: Clock | None) -> None:
        self._opsets, self._store, self._step = _opsets(model), Store(folder), pacer(clock)
        domains = *STANDARD_DOMAINS, ml.DOMAIN
        redefined = {each.name for each in model.functions if each.domain in domains}
        self._known = {*OPERATORS, "If"} - redefined

    def read(
        self, graph: Any, inputs: Sequence[str], outputs: Sequence[str], is_branch: bool = False
    ) -> tuple[Program, Steps]:
        weights = dict(stored := _stored(graph))
        settled = weights.keys() - {each.name for each in graph.input}  # a property may free those

        def constant(name: str) -> Tensor:
            self._step()
            with inside(f"the tensor {brief(name)}"):
                return self._store.array(weights[name])

        given = [*(name for name, _ in stored), *inputs]
        steps = Steps(graph.node, given, lambda name: constant(name) if name in settled else None)
        needed = steps.behind(outputs)
        if is_branch:  # only a run shows what varies here, so each operator checks that itself
            check_operators(steps, needed, self._known, inputs=(), outputs=())
        else:
            check_operators(steps, needed, self._known, inputs, outputs)
        read = {*outputs, *(name for each in needed for name in each.node.input)}
        nodes: list[Node] = []
        for each in needed:
            self._step()
            with inside(each.place):
                nodes += self._nodes(each, read)
        constants = {name: constant(name) for name in weights if name in read}
        return Program(dict.fromkeys(inputs, ()), constants, tuple(nodes), tuple(outputs)), steps

    def _nodes(self, step: Step, read: set[str]) -> list[Node]:
        """One for each of the step's outputs that is read."""
        node, domain = step.node, ml.DOMAIN if step.node.domain == ml.DOMAIN else ""
        version = self._opsets.get(domain, 0)
        if domain and version > ml.NEWEST_OPSET:
            raise InputError(f"{domain} is read up to version {ml.NEWEST_OPSET}, not {version}")
        if version < 1 or not onnx.defs.has(node.op_type, version, domain):
            raise InputError("it is not in the version of the operator set that the file names")
        schema = onnx.defs.get_schema(node.op_type, version, domain)
        _check_ends(node, schema, read)
        attributes = _attributes(node, schema, self._store)
        if node.op_type == "If":
            attributes = {name: self._branch(node, graph) for name, graph in attributes.items()}
        first = Node(
            node.op_type, schema.since_version, step.place, tuple(node.input), "", attributes
        )
        return [
            replace(first, output=name, slot=slot, slots=len(node.output))
            for slot, name in enumerate(node.output)
            if name and name in read
        ]

    def _branch(self, node: Any, graph: Any) -> Program:
        if graph.input or len(graph.output) != len(node.output):
            raise InputError("a branch must have no inputs, and as many outputs as the If")
        return self.read(graph, node.input[1:], [each.name for each in graph.output], True)[0]


def _stored(graph: Any) -> list[tuple[str, Any]]:
    dense = [(each.name, each) for each in graph.initializer]
    return dense + [(each.values.name, each) for each in graph.sparse_initializer]


def _opsets(model: Any) -> dict[str, int]:
    """The version of each domain that is read. ONNX's own goes by ""."""
    versions = {each.version for each in model.opset_import if each.domain in STANDARD_DOMAINS}
    opsets = {each.domain: each.version for each in model.opset_import if each.domain == ml.DOMAIN}
    if opsets and not versions:
        return opsets
    if len(versions) != 1:
        raise InputError("the file must name one version of ONNX's operator set")
    newest = min(NEWEST_OPSET, onnx.defs.onnx_opset_version())
    if not OLDEST_OPSET <= (version := int(versions.pop())) <= newest:
        raise InputError(
            f"it uses operator set {version}, and only {OLDEST_OPSET} to {newest} are read: "
            "export it again, or convert it with onnx.version_converter"
        )
    return opsets | {"": version}


def _check_ends(node: Any, schema: Any, read: set[str]) -> None:
    count = min(len(node.input), 1) if node.op_type == "If" else len(node.input)
    if not schema.min_input <= count <= schema.max_input:
        raise InputError(f"it cannot take {len(node.input)} inputs")
    optional = onnx.defs.OpSchema.FormalParameterOption.Optional
    for k, name in enumerate(node.input):
        if not name and schema.inputs[min(k, len(schema.inputs) - 1)].option != optional:
            raise InputError(f"its input {k + 1} is missing")
    if len(node.output) > schema.max_output:
        raise InputError(f"it cannot give {len(node.output)} outputs")
    further = set(filter(None, node.output[1:]))
    # BatchNormalization shows that it is training by having more outputs.
    used = further if node.op_type == "BatchNormalization" else further & read
    if used and node.op_type not in ("Split", "RNN", "If"):
        raise InputError("only its first output is piecewise linear")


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
    if attribute.name in ("to", "dtype"):
        return number_type(value)
    if attribute.type == onnx.AttributeProto.STRINGS:
        return [each.decode(errors="replace") for each in value]
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _type_name(declared: Any) -> str:
    code = declared.type.tensor_type.elem_type
    return number_type(code).name if code else ""


def _declared_shape(declared: Any) -> DeclaredShape:
    tensor = declared.type.tensor_type
    with inside(f"the input {brief(declared.name)}"):
        if not tensor.elem_type or number_type(tensor.elem_type).name not in FLOAT_TYPES:
            raise InputError("it must be a tensor of floats")
        if not tensor.HasField("shape"):
            raise InputError("it declares no shape")
    # Exporters write an open length as a name, as nothing, or as 0 or -1.
    return tuple(each.dim_value if each.dim_value > 0 else None for each in tensor.shape.dim)
