"""`read` and `write`: a problem file of any kind."""

from __future__ import annotations

import re

from ...errors import InputError
from ...files import PathLike, decode, read_bytes, suffix_of, write_file
from ...model.printing import problem_text
from ...model.problem import Problem, graph_of
from ...rationals import Floats, check_floats
from ..numpy_files import NPZ_MARK, read_npz
from ..sources import reading
from .dp import parse
from .json_problems import from_named_arrays, parse_json, problem_json
from .mps import parse_mps

_MPS_START = re.compile(r"(?:\*[^\n]*\n|\s)*+(?:NAME|ROWS|OBJSENSE)\b")


def read(path: PathLike, *, floats: Floats = "exact") -> Problem:
    """Read .dp text, JSON, MPS or .npz, compressed or not. `floats` applies to .npz alone."""
    check_floats(floats)
    data = read_bytes(path)
    with reading(path):
        if data.startswith(NPZ_MARK):
            return from_named_arrays(read_npz(data), floats)
        text, suffix = decode(data), suffix_of(path)
        if suffix == ".json" or text.lstrip().startswith("{"):
            return parse_json(text)
        return parse_mps(text) if suffix == ".mps" or _MPS_START.match(text) else parse(text)


def write(problem: Problem, path: PathLike) -> None:
    """Write JSON to a .json path, and .dp text to any other; .gz, .bz2 or .xz compresses."""
    suffix = suffix_of(path)
    if suffix in (".mps", ".npz", ".npy", ".lp", ".smt2"):
        raise InputError(f"problems are written as .dp or .json, not as {suffix}")
    write_file(
        path, problem_json(problem) if suffix == ".json" else problem_text(graph_of(problem))
    )
