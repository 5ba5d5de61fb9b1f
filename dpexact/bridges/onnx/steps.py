"""A file's nodes as a graph to walk, with a few that exporters write put in plainer terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import onnx
from onnx.helper import make_node

from ...errors import InputError
from ...model.input.names import listing
from ...rationals import brief
from .nodes import Tensor
from .operators import ml

STANDARD_DOMAINS = ("", "ai.onnx")

_TRANSFORMS = {b"SOFTMAX": "Softmax", b"LOGISTIC": "Sigmoid"}


class Step(NamedTuple):
    """An onnx.NodeProto, and the words for its place in the file."""

    node: Any
    place: str


class Steps:
    """`given` names the inputs and the stored tensors, and `stored` reads one of the latter."""

    def __init__(
        self, nodes: Iterable[Any], given: Sequence[str], stored: Callable[[str], Tensor | None]
    ) -> None:
        self.all = [
            Step(part, f"node {brief(node.name) if node.name else number} ({node.op_type})")
            for number, node in enumerate(nodes, 1)
            for part in _classifier_in_parts(_with_outer_names(node))
        ]
        made = [(name, k) for k, step in enumerate(self.all) for name in step.node.output if name]
        self._makers: dict[str, int | None] = {}
        for name, position in (*((name, None) for name in given), *made):
            if name in self._makers:
                raise InputError(f"the tensor {brief(name)} is defined twice")
            self._makers[name] = position
        for position, step in enumerate(self.all):
            if (shrink := self._soft_shrink(step.node, stored)) is not None:
                self.all[position] = step._replace(node=shrink)

    def maker(self, name: str) -> Any:
        """The node that computes a tensor, or None."""
        position = self._makers.get(name)
        return None if position is None else self.all[position].node

    def behind(self, outputs: Sequence[str], known: str | None = None) -> list[Step]:
        """What the outputs need besides the tensor `known`, in an order in which it can run."""
        earlier: dict[int, list[int]] = {}
        waiting = self._positions([name for name in outputs if name != known])
        while waiting:
            if (position := waiting.pop()) not in earlier:
                names = [name for name in self.all[position].node.input if name not in ("", known)]
                earlier[position] = self._positions(names)
                waiting += earlier[position]
        try:
            return [self.all[position] for position in TopologicalSorter(earlier).static_order()]
        except CycleError:
            raise InputError("its nodes form a cycle") from None

    def _positions(self, names: Sequence[str]) -> list[int]:
        for name in names:
            if name not in self._makers:
                known = listing([brief(each) for each in reversed(self._makers)])
                raise InputError(f"no tensor is named {brief(name)}; from the last, it has {known}")
        return [position for name in names if (position := self._makers[name]) is not None]

    def _soft_shrink(self, node: Any, stored: Callable[[str], Tensor | None]) -> Any:
        """Shrink, if the node is PyTorch's where(|x| > w, x - sign(x) * w, x * 0); else None."""

        def operands(made: Any, operator: str, count: int) -> list[str]:
            fits = made is not None and operator_of(made) == operator and len(made.input) == count
            return list(made.input) if fits else [""] * count

        test, shrunk, nothing = operands(node, "Where", 3)
        size, width = operands(self.maker(test), "Greater", 2)
        x, shift = operands(self.maker(shrunk), "Sub", 2)
        sign, by = operands(self.maker(shift), "Mul", 2)
        zeroed, factor = operands(self.maker(nothing), "Mul", 2)
        same = [*operands(self.maker(size), "Abs", 1), *operands(self.maker(sign), "Sign", 1)]
        if not x or {*same, zeroed} != {x} or by != width:
            return None
        limit, zero = stored(width), stored(factor)
        if limit is None or zero is None or limit.ndim or zero.ndim or zero or limit.itemsize > 4:
            return None  # an attribute holds no more than a float32
        return make_node("Shrink", [x], node.output, lambd=float(limit), bias=float(limit))


def operator_of(node: Any) -> str:
    """Its name, after its domain unless that is ONNX's own."""
    if node.domain in STANDARD_DOMAINS:
        return str(node.op_type)
    return f"{node.domain}.{node.op_type}"


def attribute(node: Any, name: str, default: Any = None) -> Any:
    """An integer or a word, where the node is only looked at and not run."""
    for each in node.attribute:
        if each.name == name:
            return each.s if each.type == onnx.AttributeProto.STRING else each.i
    return default


def _with_outer_names(node: Any) -> Any:
    """An If whose inputs go on with the names that its branches take from the graph around it."""
    if operator_of(node) != "If" or len(node.input) != 1:
        return node
    outer: dict[str, None] = {}
    for graph in (each.g for each in node.attribute):
        own = {
            *(each.name for each in graph.initializer),
            *(n for m in graph.node for n in m.output),
        }
        read = [name for inner in graph.node for name in _with_outer_names(inner).input]
        read += [each.name for each in graph.output]
        outer.update((name, None) for name in read if name and name not in own)
    if not all(isinstance(name, str) for name in outer):
        raise InputError("a name in one of its branches is not text")
    widened = deepcopy(node)
    widened.input.extend(outer)
    return widened


def _classifier_in_parts(node: Any) -> list[Any]:
    """A LinearClassifier as its scores and what follows them, so that the scores have a name."""
    is_classifier = operator_of(node) == f"{ml.DOMAIN}.LinearClassifier" and len(node.output) == 2
    if not is_classifier or not all(isinstance(name, str) for name in (*node.input, *node.output)):
        return [node]
    (label, chances), transform = node.output, attribute(node, "post_transform", b"NONE")
    scores = chances if transform == b"NONE" else f"{chances}_scores"
    lists = [each for each in node.attribute if each.name.startswith("classlabels")]
    classes = sum(len(each.ints) + len(each.strings) for each in lists)
    linear = make_node("LinearRegressor", node.input, [scores], domain=ml.DOMAIN, targets=classes)
    linear.attribute.extend(a for a in node.attribute if a.name in ("coefficients", "intercepts"))
    parts = [linear, make_node("ArgMax", [scores], [label], axis=-1)]
    if transform != b"NONE":
        name = _TRANSFORMS.get(transform, "LinearClassifier")
        parts.insert(1, make_node(name, [scores], [chances], axis=-1))
    return parts
