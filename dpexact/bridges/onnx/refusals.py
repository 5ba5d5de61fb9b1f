"""Refusing operators by name, with the advice that fits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...errors import InputError
from ...model.input.names import listing
from ...rationals import brief
from .cuts import MONOTONE, is_last_step
from .operators import OF_CONSTANTS, ml
from .steps import STANDARD_DOMAINS, Step, Steps, operator_of

_MEASURING = ("Shape", "Size", "EyeLike")  # they take only the shape of their operand


def check_operators(
    steps: Steps,
    needed: Sequence[Step],
    known: set[str],
    inputs: Sequence[str],
    outputs: Sequence[str],
) -> None:
    """`inputs` are the tensors that vary. With no `outputs`, as inside an If, no cut is advised."""
    varying, refused = set(inputs), []
    for node, _ in needed:
        varies = node.op_type not in _MEASURING and not varying.isdisjoint(node.input)
        varying.update(node.output if varies else ())
        domains = (ml.DOMAIN,) if node.op_type in ml.OPERATORS else STANDARD_DOMAINS
        is_known = node.op_type in known and node.domain in domains
        if not is_known or (varies and node.op_type in OF_CONSTANTS):
            refused.append(node)
    if not refused:
        return
    names = list(dict.fromkeys(map(_shown_name, refused)))
    subject = f"operators {listing(names)} are" if names[1:] else f"operator {names[0]} is"
    # A ZipMap only puts names to scores, so it is never the cause.
    first = min(refused, key=lambda node: node.op_type == "ZipMap")
    name = _shown_name(first)
    if outputs and is_last_step(steps, first, outputs, varying):
        before = brief(first.input[0])
        advice = (
            f"To stop before {name}, give output={before}, or --tensor {before}. "
            "A comparison of two scores means the same there, but a threshold on one does not"
        )
    elif operator_of(first) in MONOTONE:
        advice = f"{name} is not piecewise linear, and it is not a last step that keeps the order"
    else:
        advice = f"These are: {', '.join(sorted(known - OF_CONSTANTS))}"
    raise InputError(f"the {subject} not supported. {advice}")


def _shown_name(node: Any) -> str:
    name = operator_of(node)
    return name if name.replace(".", "").isidentifier() and len(name) < 80 else brief(name)
