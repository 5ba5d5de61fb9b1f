"""One pass through a network's nodes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import InputError, LimitError
from ...search.clock import Clock
from .nodes import Budget, Node, Program, Tensor
from .operators import OPERATORS
from .operators.selection import is_condition
from .tensors import computable


def run(program: Program, inputs: Sequence[Tensor], clock: Clock | None = None) -> list[Tensor]:
    budget = Budget(clock)
    tensors = {**program.constants, **dict(zip(program.inputs, inputs, strict=True))}
    for node in program.nodes:
        budget.step()
        operands = [tensors[name] if name else None for name in node.inputs]
        try:
            tensors[node.output] = _result(node, budget, operands)
        except LimitError as error:
            raise LimitError(f"{node.place}: {error}") from None
        except (ValueError, IndexError, OverflowError) as error:  # ours, and NumPy's on shapes
            raise InputError(f"{node.place}: {error}") from None
    if any(is_condition(tensors[name]) for name in program.outputs):
        raise InputError("an output is a comparison, which is not piecewise linear")
    return [computable(budget, tensors[name]) for name in program.outputs]


def _result(node: Node, budget: Budget, operands: list[Tensor | None]) -> Tensor:
    given = [each for each in operands if each is not None]
    takes_condition = node.operator in ("Where", "Not", "Cast", "Identity", "Expand")
    if any(map(is_condition, given[takes_condition:])):
        raise InputError("it takes a comparison of the input, which only a Where may do")
    result = OPERATORS[node.operator](node, budget, *operands)
    if not any(np.may_share_memory(result, each) for each in given):
        budget.hold(result.shape)
    # An empty tensor costs nothing to hold, but its other axes could still be walked.
    if not result.size:
        budget.hold([length or 1 for length in result.shape])
    return result
