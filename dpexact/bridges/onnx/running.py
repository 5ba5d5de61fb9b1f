"""The table of operators, and one pass through a network's nodes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import InputError, LimitError
from . import arithmetic, layout, windows
from .nodes import Budget, Program, Tensor
from .tensors import exact

OPERATORS = {**arithmetic.OPERATORS, **layout.OPERATORS, **windows.OPERATORS}


def run(program: Program, inputs: Sequence[Tensor]) -> list[Tensor]:
    budget = Budget()
    tensors = {**program.constants, **dict(zip(program.inputs, inputs, strict=True))}
    for node in program.nodes:
        operands = [tensors[name] if name else None for name in node.inputs]
        try:
            result = tensors[node.output] = OPERATORS[node.operator](node, budget, *operands)
            if not any(np.may_share_memory(result, each) for each in operands if each is not None):
                budget.hold(result.shape)
            # An empty tensor costs nothing to hold, but its other axes could still be walked.
            if not result.size:
                budget.hold([length or 1 for length in result.shape])
        except LimitError as error:
            raise LimitError(f"{node.place}: {error}") from None
        except (ValueError, IndexError, OverflowError) as error:  # ours, and NumPy's on shapes
            raise InputError(f"{node.place}: {error}") from None
    for name in program.outputs:
        if tensors[name].dtype != object:
            budget.compute(tensors[name].shape)
    return [exact(tensors[name]) for name in program.outputs]
