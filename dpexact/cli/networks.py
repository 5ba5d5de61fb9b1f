"""`dpexact prove NET.onnx --property P.vnnlib`, and the problem behind its certificate."""

from __future__ import annotations

from argparse import Namespace

from ..errors import InputError
from ..files import PathLike, suffix_of
from ..model.problem import Problem
from ..search.clock import Clock
from . import inputs
from .output import deliver, exit_status
from .running import search_options


def prove_property(options: Namespace) -> int:
    from ..bridges.onnx.network import prove_files

    inputs.check_writable(options.certificate, options)
    with search_options(options) as keywords:
        executor = keywords.pop("executor", None)
        clock = Clock(**keywords)
        proof = prove_files(options.file, options.tensor, options.property, executor, clock)
    points = {"counterexample": proof.counterexample, "outputs": proof.outputs}
    named = {key: None if point is None else dict(point) for key, point in points.items()}
    fields: dict[str, object] = {"holds": proof.holds, **named, "vacuous": proof.vacuous}
    if options.tensor is not None:
        fields["tensor"] = options.tensor
    if proof.caveats:
        fields["caveats"] = list(proof.caveats)
    deliver(options, proof, fields, proof)
    return exit_status(proof.holds)


def stated_problem(name: PathLike | None, options: Namespace) -> Problem | None:
    """The problem in a file, or with --property the one about the network in it."""
    if options.property is not None:
        if name is None:
            raise InputError("--property needs the network too: give --problem NET.onnx")
        from ..bridges.onnx import from_onnx

        return from_onnx(name, output=options.tensor).problem(options.property)
    if options.tensor is not None or (name is not None and suffix_of(name) == ".onnx"):
        raise InputError("a network needs a property: give --property P.vnnlib")
    return None if name is None else inputs.load(name)[0]
