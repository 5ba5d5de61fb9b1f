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
from ...model.answers import NamedPoint
from ...model.arrays import ExpressionArray, array
from ...model.expressions.classes import Variable
from ...model.input.containers import as_array, object_array
from ...model.problem import Problem
from ...rationals import brief
from ...search.clock import Clock, ProgressCallback, Stop
from .nodes import Budget, DeclaredShape, Program, Tensor, one_sample, shape_text
from .properties import NetworkProof, Question, answer, unstated
from .running import run
from .tensors import varies


def from_onnx(source: Any, *, output: str | Sequence[str] | None = None) -> Network:
    """Read a piecewise-linear neural network, and return it as a `Network`.

    `source` is the path of an ONNX file, which may be compressed, or an onnx.ModelProto. `output`
    names a tensor, or several, to take in place of the network's own outputs, such as the scores
    before a final Softmax. Verdicts are then about that tensor. An operator that is not piecewise
    linear is an InputError that names it.
    """
    return _loaded(source, output, None)


def prove_files(
    source: PathLike, output: str | None, path: PathLike, executor: Executor | None, clock: Clock
) -> NetworkProof:
    """As `from_onnx` and then `prove`, but loading the network counts against the time too."""
    try:
        network = _loaded(source, output, clock)
    except Stop:
        return unstated(clock)
    return answer(network._program, path, clock, executor)


def _loaded(source: Any, output: str | Sequence[str] | None, clock: Clock | None) -> Network:
    require("onnx", "onnx")
    from .loading import parse_model, program_of

    wanted = [output] if isinstance(output, str) else output
    is_listed = isinstance(wanted, list | tuple) and all(isinstance(each, str) for each in wanted)
    if wanted is not None and not (is_listed and wanted):
        raise InputError(f"output must be the name of a tensor, or a list of them: {brief(output)}")
    if type(source).__name__ == "ModelProto":
        with reading("the network"):
            return Network(_tried(program_of(source, None, wanted, clock), clock))
    data = read_bytes(source)
    folder = None if source is STANDARD_INPUT else as_path(source).parent
    with reading(source):
        return Network(_tried(program_of(parse_model(data), folder, wanted, clock), clock))


def _tried(program: Program, clock: Clock | None) -> Program:
    """Where the shapes are known, a trial run finds any fault now, while the file is named."""
    shapes = [one_sample(shape) for shape in program.inputs.values()]
    if None not in shapes:
        run(program, [_placeholders(shape or (), clock) for shape in shapes], clock)
    return program


class Network:
    """A network in real arithmetic, with its stored weights taken exactly. From `dp.from_onnx`.

    Call it on numbers for its exact output, or on variables to use it in a Problem. `prove`
    decides a VNN-LIB property of it.
    """

    def __init__(self, program: Program) -> None:
        self._program = program

    @property
    def inputs(self) -> dict[str, DeclaredShape]:
        """Each input's shape by its name. None is a length that the file leaves open."""
        return dict(self._program.inputs)

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the tensors that a call returns, in order."""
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
        return Question(self._program, path).problem

    def prove(
        self,
        path: PathLike,
        time_limit: float | None = None,
        executor: Executor | None = None,
        *,
        progress: ProgressCallback | None = None,
    ) -> NetworkProof:
        """Prove that no input meets the assertions of a VNN-LIB file, or find one that does.

        It returns a `NetworkProof`. `time_limit` covers reading the file and building the problem,
        as well as the search. `executor` and `progress` are as in `solve`.
        """
        return answer(self._program, path, Clock(time_limit, progress), executor)

    def __repr__(self) -> str:
        return f"<Network {self._program.signature}>"


def _placeholders(shape: tuple[int, ...], clock: Clock | None) -> Tensor:
    """A distinct object for each entry, since a Where tells its operands apart by identity."""
    Budget().compute(shape)
    places = range(math.prod(shape))
    return object_array((Variable("x") for _ in (clock.paced(places) if clock else places)), shape)


def _fitted(given: Tensor, name: str, declared: DeclaredShape) -> Tensor:
    for candidate in (given, given[None]):
        with suppress(ValueError):
            pairs = list(zip(declared, candidate.shape, strict=True))
            if all(wanted in (None, length) for wanted, length in pairs):
                return candidate
    sample = one_sample(declared)
    if sample is not None and given.shape == (math.prod(sample),):
        return given.reshape(sample)
    flat = "" if sample is None else f", or be a vector of {math.prod(sample):,}"
    raise InputError(
        f"the input {brief(name)} must have the shape {shape_text(declared)}{flat}, "
        f"but its shape is {shape_text(given.shape)}"
    )


def _numbers(constants: ExpressionArray) -> Any:
    return NamedPoint((), ())[constants.ravel()].reshape(constants.shape)
