"""`read` and `write`: a problem file of any kind."""

from __future__ import annotations

import re
from typing import Any

from ...errors import InputError
from ...files import PathLike, decode, read_bytes, suffix_of, write_file
from ...model.display.printing import problem_text
from ...model.problem import Problem, as_problem, graph_of
from ...rationals import Floats, check_floats
from ..numpy_files import NPZ_MARK, read_npz
from ..sources import reading
from .json_problems import from_named_arrays, parse_json, problem_json
from .mps import parse_mps
from .recognising import parse_algebraic

_MPS_START = re.compile(r"(?:\*[^\n]*\n|\s)*+(?:NAME|ROWS|OBJSENSE)\b")


def read(path: PathLike, *, floats: Floats = "exact") -> Problem:
    """The Problem in a file: .dp text, JSON, MPS, LP or .npz, plain or compressed.

    The kind is told from the suffix and the content. In text a decimal means that decimal, so 0.1
    is 1/10. A variable is free in .dp text, but 0 or more by default in MPS and LP.

    `floats` applies to .npz alone: "exact" takes each float's binary value, and "decimal" the
    shortest decimal that rounds to it.

    A file that cannot be opened is a FileError, and one that cannot be understood a ParseError.
    Where solvers would read the file in different ways, there is an InputWarning.

    >>> dp.write(dp.parse("max x + y s.t. x + 2y <= 4; x <= 3"), "plan.lp")
    >>> dp.solve(dp.read("plan.lp")).value
    Fraction(7, 2)
    """
    check_floats(floats)
    data = read_bytes(path)
    with reading(path):
        if data.startswith(NPZ_MARK):
            return from_named_arrays(read_npz(data), floats)
        if (suffix := suffix_of(path)) in (".onnx", ".vnnlib"):
            raise InputError(
                "a network is not a problem by itself: use dp.from_onnx, or "
                "dpexact prove NET.onnx --property P.vnnlib"
            )
        text = decode(data)
        if suffix == ".json" or text.lstrip().startswith("{"):
            return parse_json(text)
        if suffix == ".mps" or _MPS_START.match(text):
            return parse_mps(text)
        return parse_algebraic(text, suffix)


def write(problem: Problem | Any, path: PathLike) -> None:
    """Save a Problem, or another library's model, in the format that the path's suffix names.

    That is .json, .lp or .mps; any other suffix gives .dp text. A final .gz, .bz2 or .xz
    compresses the file. An existing file is replaced in one step.

    JSON and .dp text hold any problem exactly. In LP and MPS a number that must be rounded gives an
    InputWarning, and a nonconvex problem becomes a big-M model, which needs bounded variables.

    >>> problem = dp.parse("min |x - 1/3|")
    >>> dp.write(problem, "fit.dp")
    >>> dp.read("fit.dp") == problem
    True
    """
    problem, suffix = as_problem(problem), suffix_of(path)
    if suffix in (".npz", ".npy", ".smt2"):
        raise InputError(f"problems are written as .dp, .json, .lp or .mps, not as {suffix}")
    if suffix in (".lp", ".mps"):
        from .export import exported  # it loads the search

        text = exported(graph_of(problem), suffix[1:])
    else:
        text = problem_json(problem) if suffix == ".json" else problem_text(graph_of(problem))
    write_file(path, text)
