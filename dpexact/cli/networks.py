"""`dpexact prove NET.onnx --property P.vnnlib`, and the problem behind its certificate."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from ..errors import InputError
from ..files import PathLike, suffix_of
from ..model.problem import Problem
from . import inputs
from .output import NO, UNDECIDED, YES, deliver
from .running import search_options

if TYPE_CHECKING:
    from ..bridges.onnx import Network


def prove_property(options: Namespace) -> int:
    inputs.check_writable(options.certificate, options)
    with search_options(options) as keywords:
        proof = _network(options.file, options).prove(options.property, **keywords)
    points = {"counterexample": proof.counterexample, "outputs": proof.outputs}
    named = {key: None if point is None else dict(point) for key, point in points.items()}
    fields = {"holds": proof.holds, **named, "vacuous": proof.vacuous}
    deliver(options, proof, fields, proof.certificate)
    return {True: YES, False: NO, None: UNDECIDED}[proof.holds]


def stated_problem(name: PathLike | None, options: Namespace) -> Problem | None:
    """The problem in a file, or with --property the one about the network in it."""
    if options.property is not None:
        if name is None:
            raise InputError("--property needs the network too: give --problem NET.onnx")
        return _network(name, options).problem(options.property)
    if options.tensor is not None or (name is not None and suffix_of(name) == ".onnx"):
        raise InputError("a network needs a property: give --property P.vnnlib")
    return None if name is None else inputs.load(name)[0]


def _network(name: PathLike, options: Namespace) -> Network:
    from ..bridges.onnx import from_onnx

    return from_onnx(name, output=options.tensor)
