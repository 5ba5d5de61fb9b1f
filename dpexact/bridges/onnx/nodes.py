"""A network as plain data, and the limits on what running it may build."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from ...errors import InputError, LimitError
from ...formats.sources import Doubts
from ...rationals import brief

# A small file can ask for a huge tensor. Either limit is about 1 GB of model.
MAX_VALUES = 2_000_000
MAX_TERMS = 20_000_000

# Stored floats or integers; or, once computed, objects that are Fractions or expressions.
Tensor = NDArray[Any]
DeclaredShape = tuple[int | None, ...]


@dataclass(frozen=True)
class Node:
    """`attributes` includes the defaults of this `version` of the operator."""

    operator: str
    version: int
    place: str
    inputs: tuple[str, ...]
    output: str
    attributes: Mapping[str, Any]
    _said: set[str] = field(default_factory=set)

    def warn_once(self, reason: str) -> None:
        if reason not in self._said:
            self._said.add(reason)
            doubts = Doubts()
            doubts.add(reason, None, f"{self.place}: {reason}")
            doubts.warn()


@dataclass(frozen=True)
class Program:
    """The nodes that the outputs need, each after those that it reads."""

    inputs: Mapping[str, DeclaredShape]
    constants: Mapping[str, Tensor]
    nodes: tuple[Node, ...]
    outputs: tuple[str, ...]


class Budget:
    """Operators ask before they allocate."""

    def __init__(self) -> None:
        self._values = self._terms = 0

    def compute(self, shape: Sequence[int], terms_each: int = 1) -> None:
        self._values += (count := math.prod(shape))
        if self._values > MAX_VALUES:
            raise LimitError(f"the network computes more than the limit of {MAX_VALUES:,} values")
        self.hold((count, terms_each))

    def hold(self, shape: Sequence[int]) -> None:
        self._terms += math.prod(shape)
        if self._terms > MAX_TERMS:
            raise LimitError(f"the network has more than the limit of {MAX_TERMS:,} terms")


def integers(value: Any, role: str) -> list[int]:
    """A list of integers, which older versions give as an attribute and newer as an input."""
    if isinstance(value, list):
        return value
    if value is None or value.dtype.kind not in "iu" or value.ndim > 1:
        raise InputError(f"its {role} must be a list of integers that does not depend on the input")
    return [int(each) for each in value.flat]


def axes_within(axes: Sequence[int], rank: int) -> list[int]:
    """The axes counted from the front."""
    if not all(-rank <= axis < rank for axis in axes):
        raise InputError(f"the axes {brief(list(axes))} do not fit a tensor with {rank} of them")
    if len({axis % rank for axis in axes}) < len(axes):
        raise InputError(f"an axis is repeated in {brief(list(axes))}")
    return [axis % rank for axis in axes]
