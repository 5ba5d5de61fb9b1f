"""A network as plain data, and the limits on what running it may build."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Literal, NamedTuple

from numpy.typing import NDArray

from ...errors import InputError, LimitError
from ...formats.sources import Doubts
from ...model.input.names import listing
from ...rationals import brief
from ...search.clock import Clock

# A small file can ask for a huge tensor. Either limit is about 1 GB of model.
MAX_VALUES = 2_000_000
MAX_TERMS = 20_000_000

_ROUNDING = ("BatchNormalization", "Exp", "Pow", "ReduceL2", "Softplus", "Sqrt")

FLOAT_TYPES = ("float16", "bfloat16", "float32", "float64")

# Stored floats, integers or truth values; or, once computed, Fractions or expressions.
Tensor = NDArray[Any]
DeclaredShape = tuple[int | None, ...]


@dataclass(frozen=True)
class Node:
    """`attributes` includes the defaults of this `version` of the operator.

    An operator with several outputs has a Node for each that is needed: number `slot` of `slots`.
    """

    operator: str
    version: int
    place: str
    inputs: tuple[str, ...]
    output: str
    attributes: Mapping[str, Any]
    _said: set[str] = field(default_factory=set)
    slot: int = 0
    slots: int = 1

    def warn_once(self, reason: str) -> None:
        """For where a runtime may compute something else. A verdict repeats it as a caveat."""
        if reason not in self._said:
            self._said.add(reason)
            doubts = Doubts()
            doubts.add(reason, None, f"{self.place}: {reason}")
            doubts.warn()


class Cut(NamedTuple):
    """A tensor that is taken in place of the network's outputs, and what they keep of it.

    Its order is kept only along each of `axes`, as by a Softmax.
    """

    tensor: str
    keeps: Literal["values", "order", "nothing"]
    axes: tuple[int, ...] = ()


@dataclass(frozen=True)
class Program:
    """The nodes that the outputs need, each after those that it reads.

    `listed` has the name and type of every input that the file lists, with a stored value or not.
    """

    inputs: Mapping[str, DeclaredShape]
    constants: Mapping[str, Tensor]
    nodes: tuple[Node, ...]
    outputs: tuple[str, ...]
    cuts: tuple[Cut, ...] = ()
    listed: tuple[tuple[str, str], ...] = ()

    @property
    def signature(self) -> str:
        inputs = ", ".join(f"{name} {shape_text(shape)}" for name, shape in self.inputs.items())
        return f"from {inputs} to {', '.join(map(str, self.outputs))}"

    def caveats(self) -> tuple[str, ...]:
        """Sentences on how the function that was run may differ from the network."""
        nodes = list(self._every_node())
        said = [f"At {node.place}, {reason}." for node in nodes for reason in sorted(node._said)]
        if rounding := sorted({node.operator for node in nodes if node.operator in _ROUNDING}):
            said.append(f"Any irrational constant of {listing(rounding)} is rounded to float64.")
        return tuple(said)

    def _every_node(self) -> Iterator[Node]:
        for node in self.nodes:
            yield node
            if node.operator == "If":
                for branch in node.attributes.values():
                    yield from branch._every_node()


class Budget:
    """Operators ask before they allocate, and `step` as they work, which may raise Stop."""

    def __init__(self, clock: Clock | None = None) -> None:
        self._values = self._terms = 0
        self.step = pacer(clock)

    def compute(self, shape: Sequence[int], terms_each: int = 1) -> None:
        self._values += (size := math.prod(shape))
        if self._values > MAX_VALUES:
            raise LimitError(f"the network computes more than the limit of {MAX_VALUES:,} values")
        self.hold((size, terms_each))

    def hold(self, shape: Sequence[int]) -> None:
        self._terms += math.prod(shape)
        if self._terms > MAX_TERMS:
            raise LimitError(f"the network has more than the limit of {MAX_TERMS:,} terms")


def one_sample(declared: DeclaredShape) -> tuple[int, ...] | None:
    """The shape with a batch of one, unless some other length is open too."""
    return None if None in declared[1:] else tuple(length or 1 for length in declared)


def shape_text(shape: DeclaredShape) -> str:
    return f"[{', '.join('?' if length is None else str(length) for length in shape)}]"


def pacer(clock: Clock | None) -> Callable[[], object]:
    """A function to call for each light step of work. Now and then it reads the clock."""
    steps = count() if clock is None else clock.paced(count())
    return steps.__next__


def integers(value: Any, role: str) -> list[int]:
    """A list of integers, which older versions give as an attribute and newer as an input."""
    if isinstance(value, list):
        return value
    if value is None or value.dtype.kind not in "iu" or value.ndim > 1:
        raise InputError(f"its {role} must be a list of integers that does not depend on the input")
    return [int(each) for each in value.flat]


def integer(value: Tensor, role: str) -> int:
    if value.size != 1:
        raise InputError(f"its {role} must be one integer, but its shape is {value.shape}")
    return integers(value.ravel(), role)[0]


def lengths_of(value: Any, role: str) -> list[int]:
    if min(lengths := integers(value, role), default=0) < 0:
        raise InputError(f"its {role} cannot be negative: {brief(lengths)}")
    return lengths


def one_of(node: Node, name: str, *choices: str) -> str:
    """An attribute that is a word. Where this version lacks it, it is the first choice."""
    if (word := node.attributes.get(name, choices[0])) not in choices:
        raise InputError(f"its {name} cannot be {brief(word)}")
    return str(word)


def axes_within(axes: Sequence[int], rank: int) -> list[int]:
    """The axes counted from the front."""
    if not all(-rank <= axis < rank for axis in axes):
        raise InputError(f"the axes {brief(list(axes))} do not fit a tensor with {rank} of them")
    if len({axis % rank for axis in axes}) < len(axes):
        raise InputError(f"an axis is repeated in {brief(list(axes))}")
    return [axis % rank for axis in axes]
