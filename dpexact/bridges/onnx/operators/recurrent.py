"""A plain recurrent layer with Relu, unrolled over its sequence."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ....errors import InputError
from ....rationals import brief
from ..nodes import Budget, Node, Tensor, integers, one_of
from ..tensors import entrywise, matrix_product, summed
from .arithmetic import relu


def rnn(
    node: Node,
    budget: Budget,
    data: Tensor,
    weights: Tensor,
    recurrence: Tensor,
    bias: Any = None,
    lengths: Any = None,
    start: Any = None,
) -> Tensor:
    """The first output has every state, and the second the last one."""
    directions = _directions(node)
    if not data.ndim == weights.ndim == 3 or not data.size:
        raise InputError(f"weights of shape {weights.shape} do not fit the shape {data.shape}")
    if is_batch_first := node.attributes.get("layout"):
        data, start = data.swapaxes(0, 1), None if start is None else start.swapaxes(0, 1)
    (steps, batch, width), count, size = data.shape, len(directions), weights.shape[1]
    budget.hold((count, batch, size))
    bias = np.zeros((count, 2 * size)) if bias is None else bias
    start = np.zeros((count, batch, size)) if start is None else start
    wanted = [(count, size, width), (count, size, size), (count, 2 * size), (count, batch, size)]
    if [each.shape for each in (weights, recurrence, bias, start)] != wanted:
        raise InputError(f"its W, R, B and initial_h must have the shapes {wanted}")
    if lengths is not None and set(integers(lengths, "sequence_lens")) != {steps}:
        raise InputError("sequences of different lengths are not read")
    states, last = np.empty((steps, count, batch, size), object), []
    for way, direction in enumerate(directions):
        state, driven = start[way], matrix_product(budget, data, weights[way].T)
        for step in range(steps)[::direction]:
            fed_back = matrix_product(budget, state, recurrence[way].T)
            total = entrywise(budget, summed, driven[step], fed_back, *bias[way].reshape(2, size))
            state = states[step, way] = relu(node, budget, total)
        last.append(state)
    if node.slot:
        return np.stack(last, 1 if is_batch_first else 0)
    return states.transpose(2, 0, 1, 3) if is_batch_first else states


def _directions(node: Node) -> tuple[int, ...]:
    known = {"forward": (1,), "reverse": (-1,), "bidirectional": (1, -1)}
    directions = known[one_of(node, "direction", *known)]
    activations = node.attributes["activations"][: len(directions)]
    if activations != ["Relu"] * len(directions):
        raise InputError(f"its activation must be Relu, not {brief(activations)}")
    if "clip" in node.attributes:
        raise InputError("its attribute clip is not read")
    return directions


OPERATORS: dict[str, Callable[..., Tensor]] = {"RNN": rnn}
