"""What a solver reported: from its own kind of file, from JSON or .npy, or from plain text."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...errors import ParseError
from ...files import PathLike, decode, read_bytes, suffix_of
from ...model.points import as_point
from ...rationals import Floats
from ..numpy_files import NPY_MARK, read_npy
from ..problems.json_problems import load_json
from ..sources import reading
from . import cbc, cplex, glpk, gurobi, highs, json_points, lp_solve, scip
from .cells import content_lines
from .points import read_plain
from .report import Report

__all__ = ["Report", "parse_solution", "read_solution"]

# Each module's `read` gives None for a file that its solver did not write.
_SOLVERS = (highs, glpk, cbc, cplex, gurobi, lp_solve, scip)


def read_solution(path: PathLike, variables: Sequence[str], floats: Floats = "exact") -> Report:
    """`floats` applies to .npy alone: in text, a decimal means that decimal."""
    data = read_bytes(path)
    with reading(path):
        if data.startswith(NPY_MARK):
            return Report(as_point(variables, read_npy(data), floats))
        return parse_solution(decode(data), variables, suffix_of(path) == ".json")


def parse_solution(text: str, variables: Sequence[str], is_json: bool = False) -> Report:
    lines = content_lines(text.replace("\t", " "))
    if not lines and variables:
        raise ParseError("there is no point here: it is empty")
    if is_json or re.match(r'\s*\{\s*"', text):
        document = load_json(text)
        is_gurobi = isinstance(document, dict) and isinstance(document.get("SolutionInfo"), dict)
        return (gurobi.read_json if is_gurobi else json_points.read_json)(document, variables)
    for solver in _SOLVERS if lines else ():
        report: Report | None = solver.read(lines, variables)
        if report is not None:
            return report
    return read_plain(text, variables)
