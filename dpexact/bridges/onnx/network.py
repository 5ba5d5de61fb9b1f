"""`from_onnx`: a network as an exact function, to call on arrays or to prove properties of."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

import numpy as np

from ...errors import InputError
from ...extras import require
from ...files import STANDARD_INPUT, PathLike, as_path, read_bytes
from ...formats.sources import reading
from ...formats.vnnlib import read_property
from ...model.answers import NamedPoint
from ...model.arrays import ExpressionArray, array
from ...model.containers import as_array
from ...model.expression import Variable
from ...model.problem import Problem
from ...rationals import brief
from ...search.clock import Clock, ProgressCallback
from .nodes import Budget, DeclaredShape, Program, Tensor
from .properties import NetworkProof, Question
from .running import run
from .tensors import varies


def from_onnx(source: Any, *, output: str | Sequence[str] | None = None) -> Network:
    """Read a piecewise-linear network from a file, which may be compressed, or an onnx.ModelProto.

    `output` names a tensor, or several, to take in place of the network's own outputs, such as
    the scores before a final Softmax.
    """
    require("onnx", "onnx")
    from .loading import parse_model, program_of

    wanted = [output] if isinstance(output, str) else output
    is_listed = isinstance(wanted, list | tuple) and all(isinstance(each, str) for each in wanted)
    if wanted is not None and not (is_listed and wanted):
        raise InputError(f"output must be the name of a tensor, or a list of them: {brief(output)}")
    if type(source).__name__ == "ModelProto":
        with reading("the network"):
            return Network(program_of(source, None, wanted))
    data = read_bytes(source)
    folder = None if source is STANDARD_INPUT else as_path(source).parent
    with reading(source):
        return Network(program_of(parse_model(data), folder, wanted))


class Network:
    """A network in real arithmetic, with its stored weights taken exactly. From `dp.from_onnx`."""

    def __init__(self, program: Program) -> None:
        self._program = program
        shapes = [_one_sample(shape) for shape in program.inputs.values()]
        if None not in shapes:  # then a trial run finds any fault now, while the file is named
            run(program, [_placeholders(shape or ()) for shape in shapes])

    @property
    def inputs(self) -> dict[str, DeclaredShape]:
        """Each input's shape by its name. None is a length that the file leaves open."""
        return dict(self._program.inputs)

    @property
    def outputs(self) -> tuple[str, ...]:
        return self._program.outputs

    def __call__(self, *inputs: object) -> Any:
        """The output as an array of expressions, or of Fractions if the inputs are numbers.

        An input has the declared shape, or that without the batch axis, or is one sample as a
        vector; the output comes in the same way. Several outputs come as a tuple.
        """
        if len(inputs) != len(self.inputs):
            plural = "s" * (len(self.inputs) > 1)
            raise InputError(f"{self!r} takes {len(self.inputs)} input{plural}, not {len(inputs)}")
        given = [as_array(each, "the input") for each in inputs]
        fitted = [
            _fitted(np.asarray(array(each.ravel())).reshape(each.shape), name, shape)
            for each, (name, shape) in zip(given, self.inputs.items(), strict=True)
        ]
        results = run(self._program, fitted)
        if all(each.ndim == 1 for each in given):
            results = [each.ravel() for each in results]
        elif all(old.ndim < new.ndim for old, new in zip(given, fitted, strict=True)):
            results = [each[0, ...] if each.shape[:1] == (1,) else each for each in results]
        outputs: list[Any] = list(map(array, results))
        if not any(map(varies, given)):
            outputs = list(map(_numbers, outputs))
        return outputs[0] if len(outputs) == 1 else tuple(outputs)

    def problem(self, path: PathLike) -> Problem:
        """The problem whose feasible points are the counterexamples to a VNN-LIB property."""
        return self._question(path).problem

    def prove(
        self,
        path: PathLike,
        time_limit: float | None = None,
        executor: Executor | None = None,
        *,
        progress: ProgressCallback | None = None,
    ) -> NetworkProof:
        """Prove that no input meets the assertions of a VNN-LIB file, or find one that does."""
        clock = Clock(time_limit, progress)
        return self._question(path).answer(clock, executor)

    def __repr__(self) -> str:
        inputs = ", ".join(f"{name} {_shape_text(shape)}" for name, shape in self.inputs.items())
        return f"<Network from {inputs} to {', '.join(map(str, self.outputs))}>"

    def _question(self, path: PathLike) -> Question:
        stated = read_property(path)
        shapes = [_one_sample(shape) for shape in self.inputs.values()]
        if len(shapes) > 1 or len(self.outputs) > 1 or shapes[0] is None:
            raise InputError(
                f"a VNN-LIB property needs one input of a fixed size and one output, not {self!r}"
            )
        inputs = [Variable(f"X_{k}") for k in range(math.prod(shapes[0]))]
        outputs = list(self(inputs))
        with reading(path):
            return Question(stated, inputs, outputs)


def _one_sample(declared: DeclaredShape) -> tuple[int, ...] | None:
    """The shape with a batch of one, unless some other length is open too."""
    return None if None in declared[1:] else tuple(length or 1 for length in declared)


def _placeholders(shape: tuple[int, ...]) -> Tensor:
    Budget().compute(shape)
    tensor = np.empty(math.prod(shape), object)
    tensor.fill(Variable("x"))
    return tensor.reshape(shape)


def _fitted(given: Tensor, name: str, declared: DeclaredShape) -> Tensor:
    for candidate in (given, given[None]):
        with suppress(ValueError):
            pairs = list(zip(declared, candidate.shape, strict=True))
            if all(wanted in (None, length) for wanted, length in pairs):
                return candidate
    sample = _one_sample(declared)
    if sample is not None and given.shape == (math.prod(sample),):
        return given.reshape(sample)
    flat = "" if sample is None else f", or be a vector of {math.prod(sample):,}"
    raise InputError(
        f"the input {brief(name)} must have the shape {_shape_text(declared)}{flat}, "
        f"but its shape is {_shape_text(given.shape)}"
    )


def _numbers(constants: ExpressionArray) -> Any:
    return NamedPoint((), ())[constants.ravel()].reshape(constants.shape)


def _shape_text(shape: DeclaredShape) -> str:
    return f"[{', '.join('?' if length is None else str(length) for length in shape)}]"
