"""Stopping short of a network's output: when to advise it, and what a verdict then says.

Softmax and its like are not piecewise linear, but they keep the order of the scores. So comparing
two scores says the same before such a last step as after it. A threshold does not, and nothing
does where more layers follow.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from .nodes import FLOAT_TYPES, Cut
from .steps import Steps, attribute, operator_of
from .weights import number_type

_RISING = ("Sigmoid", "Tanh", "Softplus", "Softsign", "Exp")
_RISING_ALONG_AN_AXIS = ("Softmax", "LogSoftmax", "ai.onnx.ml.Normalizer")
_RESHAPING = ("Flatten", "Reshape", "Squeeze", "Unsqueeze")
_COPYING = ("Identity", "Cast", "ai.onnx.ml.ZipMap")
_LABELLING = ("ArgMax", "ai.onnx.ml.ArrayFeatureExtractor")

MONOTONE = (*_RISING, *_RISING_ALONG_AN_AXIS, "ArgMax")


def is_last_step(steps: Steps, node: Any, outputs: Sequence[str], varying: Collection[str]) -> bool:
    """Whether the node is monotone, and all that follows keeps the order or picks from it."""
    if operator_of(node) not in MONOTONE or not node.input:
        return False
    after = {node.input[0]}
    for later, _ in steps.behind(outputs, known=node.input[0]):
        if after.isdisjoint(later.input):
            continue
        reports = _keeps_order(later) or operator_of(later) in (*_COPYING, *_LABELLING)
        if not reports and not _makes_two_classes(steps, later, varying):
            return False
        after.update(later.output)
    return after.issuperset(outputs)


def _makes_two_classes(steps: Steps, node: Any, varying: Collection[str]) -> bool:
    """Whether it is part of [1 - p, p], which skl2onnx makes of a Sigmoid's p."""
    if len(node.input) != 2 or (chance := steps.maker(node.input[1])) is None:
        return False
    other = steps.maker(node.input[0]) if operator_of(node) == "Concat" else node
    return (
        other is not None
        and (operator_of(other), operator_of(chance)) == ("Sub", "Sigmoid")
        and other.input[1:] == node.input[1:]
        and other.input[0] not in varying
    )


def cut_at(steps: Steps, tensor: str, outputs: Sequence[str]) -> Cut:
    """What the network's one output besides any labels keeps of the tensor."""
    if tensor in outputs:
        return Cut(tensor, "values")
    chains = [_chain(steps, tensor, output) for output in outputs if not _is_label(steps, output)]
    if not chains:  # the network gives only the label of the highest score
        before = [step.node for step in steps.behind(outputs) if step.node.op_type == "ArgMax"]
        chains = [_chain(steps, tensor, name) for node in before for name in node.input]
        if len(chains) == 1 and chains[0] is not None:
            chains[0] += before
    if len(chains) != 1 or chains[0] is None:
        return Cut(tensor, "nothing")
    names, axes = list(map(operator_of, chains[0])), []
    for position, (name, node) in enumerate(zip(names, chains[0], strict=True)):
        if name in (*_RISING_ALONG_AN_AXIS, "ArgMax"):
            if not set(names[:position]).isdisjoint(_RESHAPING):
                return Cut(tensor, "nothing")
            axes.append(attribute(node, "axis", 0 if name == "ArgMax" else -1))
    return Cut(tensor, "values" if set(names).isdisjoint(MONOTONE) else "order", tuple(axes))


def _chain(steps: Steps, tensor: str, output: str) -> list[Any] | None:
    """The nodes from the tensor to the output, if each of them keeps the order of its operand."""
    chain: list[Any] = []
    while output != tensor:
        node = steps.maker(output)
        if node is None or not node.input or not _keeps_order(node) or len(chain) > len(steps.all):
            return None
        chain.append(node)
        output = node.input[0]
    return chain[::-1]


def _keeps_order(node: Any) -> bool:
    name = operator_of(node)
    if name == "Cast":
        return number_type(attribute(node, "to", 0)).name in FLOAT_TYPES
    if name == "ai.onnx.ml.Normalizer":  # the largest entry, the default divisor, may be negative
        return attribute(node, "norm") in (b"L1", b"L2")
    return name in (*_RISING, *_RISING_ALONG_AN_AXIS, *_RESHAPING, *_COPYING)


def _is_label(steps: Steps, output: str) -> bool:
    """Whether the output is only an ArgMax, or a class that is looked up by one."""
    for _ in steps.all:
        node = steps.maker(output)
        if node is None or not node.input:
            break
        if (name := operator_of(node)) == "ArgMax":
            return True
        if name not in (*_RESHAPING, *_COPYING, *_LABELLING):
            break
        output = node.input[-1 if name in _LABELLING else 0]
    return False
