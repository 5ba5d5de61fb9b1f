"""What a solver reported: from its own kind of file, from JSON or .npy, or from plain text."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError, ParseError
from ...files import PathLike, decode, read_bytes, suffix_of
from ...model.graph import Graph, Point
from ...model.input.points import as_point
from ...rationals import Floats
from ..numpy_files import NPY_MARK, read_npy
from ..problems.json_problems import load_json
from ..solver_names import ONE
from ..sources import reading
from . import cbc, cplex, glpk, gurobi, highs, json_points, lp_solve, scip
from .cells import content_lines, is_json_object
from .columns import SurplusColumn
from .points import read_plain
from .report import Report

__all__ = ["Report", "parse_solution", "read_solution"]

# Each module's `read` gives None for a file that its solver did not write.
_SOLVERS = (highs, glpk, cbc, cplex, gurobi, lp_solve, scip)


def read_solution(
    path: PathLike, variables: Sequence[str], floats: Floats = "exact", graph: Graph | None = None
) -> Report:
    """The report in a file of any kind. `floats` applies to .npy alone.

    A file that goes by position may list helper columns as well as the variables: those of the LP
    file that the problem was read from, or those that `write` adds. `graph` tells which they are.
    """
    data = read_bytes(path)
    with reading(path):
        if data.startswith(NPY_MARK):
            return Report(as_point(variables, read_npy(data), floats))
        text, is_json = decode(data), suffix_of(path) == ".json"
        try:
            return parse_solution(text, variables, is_json)
        except SurplusColumn:
            if graph is None:
                raise
            if columns := graph.file_columns:
                return _narrowed(parse_solution(text, columns, is_json), columns, variables)
            if report := _for_written_file(text, graph):
                return report
            raise


def _for_written_file(text: str, graph: Graph) -> Report | None:
    """The report, if it has just the columns that `write` gives this problem."""
    from ..problems.export.program import Program  # it loads the search

    try:
        helpers = [each.name for each in Program(graph, "mps").columns[len(graph.variables) :]]
        columns = [*graph.variables, *helpers]
        report = parse_solution(text, columns)
    except InputError:  # the caller's error, of a surplus column, is the one that applies
        return None
    if report.point and columns[-1].startswith(ONE) and report.point[-1] != 1:
        return None
    return _narrowed(report, columns, graph.variables)


def _narrowed(report: Report, columns: Sequence[str], variables: Sequence[str]) -> Report:
    """From a report on all the columns to one on the variables among them."""

    def kept(entries: Point) -> Point:
        by_name = dict(zip(columns, entries, strict=True))
        return tuple(by_name[name] for name in variables)

    rounding = report.rounding and report.rounding._replace(radii=kept(report.rounding.radii))
    return replace(report, point=report.point and kept(report.point), rounding=rounding)


def parse_solution(text: str, variables: Sequence[str], is_json: bool = False) -> Report:
    lines = content_lines(text.replace("\t", " "))
    if not lines and variables:
        raise ParseError("there is no point here: it is empty")
    if is_json or is_json_object(text):
        document = load_json(text)
        is_gurobi = isinstance(document, dict) and isinstance(document.get("SolutionInfo"), dict)
        return (gurobi.read_json if is_gurobi else json_points.read_json)(document, variables)
    for solver in _SOLVERS if lines else ():
        report: Report | None = solver.read(lines, variables)
        if report is not None:
            return report
    return read_plain(text, variables)
