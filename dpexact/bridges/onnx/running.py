"""One pass through a network's nodes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import InputError, LimitError
from ...search.clock import Clock
from .nodes import Budget, Node, Program, Tensor
from .operators import OPERATORS
from .operators.selection import is_condition
from .operators.sequences import is_sequence
from .tensors import computable

# Which operand may be a comparison of the input. The last four only pass it on.
_PLACES_OF_A_CONDITION = {
    "Mul": (0, 1),
    **dict.fromkeys(("Where", "Not", "Cast", "Identity", "Expand"), (0,)),
}


def run(program: Program, inputs: Sequence[Tensor], clock: Clock | None = None) -> list[Tensor]:
    budget = Budget(clock)
    outputs = _outputs(program, inputs, budget)
    if any(map(is_condition, outputs)):
        raise InputError("an output is a comparison, which is not piecewise linear")
    if any(map(is_sequence, outputs)):
        raise InputError("an output is a sequence, and only tensors are read")
    return [computable(budget, each) for each in outputs]


def _outputs(program: Program, inputs: Sequence[Tensor], budget: Budget) -> list[Tensor]:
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
    return [tensors[name] for name in program.outputs]


def _result(node: Node, budget: Budget, operands: list[Tensor | None]) -> Tensor:
    given = [each for each in operands if each is not None]
    if node.operator == "If":
        return _branch(node, budget, *given)
    _check_kinds(node.operator, given)
    result = OPERATORS[node.operator](node, budget, *operands)
    if not any(np.may_share_memory(result, each) for each in given):
        budget.hold(result.shape)
    # An empty tensor costs nothing to hold, but its other axes could still be walked.
    if not result.size:
        budget.hold([length or 1 for length in result.shape])
    return result


def _branch(node: Node, budget: Budget, test: Tensor, *outer: Tensor) -> Tensor:
    """PyTorch writes an If where a step depends on an open length, as a squeeze does."""
    if test.dtype != bool or test.size != 1:
        raise InputError("its condition must be one truth value that does not depend on the input")
    chosen: Program = node.attributes["then_branch" if test.item() else "else_branch"]
    return _outputs(chosen, outer, budget)[node.slot]


def _check_kinds(operator: str, operands: Sequence[Tensor]) -> None:
    """Comparisons of the input, and sequences, are not numbers: few operators may take them."""
    places = [place for place, each in enumerate(operands) if is_condition(each)]
    if places and (len(places) > 1 or places[0] not in _PLACES_OF_A_CONDITION.get(operator, ())):
        raise InputError("it takes a comparison of the input, which only a Where or a Mul may do")
    if any(map(is_sequence, operands[1:] if operator == "SequenceAt" else operands)):
        raise InputError("it takes a sequence, which only a SequenceAt may do")
