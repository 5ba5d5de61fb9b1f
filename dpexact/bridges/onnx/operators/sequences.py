"""A tensor split into a sequence, whose pieces are then taken. PyTorch writes some splits so."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from ....errors import InputError
from ....model.input.containers import object_array
from ....rationals import brief
from ..nodes import Budget, Node, Tensor, axes_within, integer, lengths_of


@dataclass(frozen=True)
class _Pieces:
    """A sequence travels as the one entry of a tensor."""

    tensors: list[Tensor]


def is_sequence(tensor: Tensor) -> bool:
    return tensor.dtype == object and not tensor.ndim and isinstance(tensor[()], _Pieces)


def split_to_sequence(node: Node, budget: Budget, data: Tensor, split: Any = None) -> Tensor:
    (axis,) = axes_within([node.attributes["axis"]], data.ndim)
    length, sizes = data.shape[axis], [1] if split is None else lengths_of(split, "split")
    if (split is None or not split.ndim) and sizes[0]:
        sizes = [min(sizes[0], length - start) for start in range(0, length, sizes[0])]
    if sum(sizes) != length or not sizes:
        raise InputError(f"{brief(sizes)} does not split a length of {length}")
    budget.compute([len(sizes)])
    pieces = np.split(data, list(accumulate(sizes[:-1])), axis)
    if split is None and not node.attributes["keepdims"]:
        pieces = [each.squeeze(axis) for each in pieces]
    return object_array([_Pieces(pieces)], ())


def sequence_at(node: Node, budget: Budget, sequence: Tensor, position: Tensor) -> Tensor:
    if not is_sequence(sequence):
        raise InputError("its first input must be a sequence")
    pieces: _Pieces = sequence.item()
    return pieces.tensors[integer(position, "position")]


OPERATORS: dict[str, Callable[..., Tensor]] = {
    "SequenceAt": sequence_at,
    "SplitToSequence": split_to_sequence,
}
