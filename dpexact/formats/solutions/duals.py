"""The duals of the rows, in a solver's file. All these solvers give them our sign."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from ...errors import InputError
from ...files import PathLike, read_text
from ..problems.json_problems import load_json
from ..sources import reading
from . import cbc, cplex, glpk, gurobi, highs
from .cells import content_lines, is_json_object
from .columns import Entry
from .report import Precision


class RowDual(NamedTuple):
    name: str  # empty where the file has none
    value: Fraction
    radius: Fraction  # how far the solver's own number can lie from it


def read_duals(path: PathLike) -> list[RowDual]:
    """In the order of the rows."""
    text = read_text(path)
    with reading(path):
        if is_json_object(text):
            found = [gurobi.row_duals(load_json(text))]
        else:
            lines = content_lines(text.replace("\t", " "))
            found = [each.row_duals(lines) for each in (highs, glpk, cbc, cplex) if lines]
        for entries, precision in found:
            if entries:
                return [_dual(entry, precision) for entry in entries]
        raise InputError(
            "no duals of rows are found here. They are read from the files of HiGHS, GLPK and "
            "CPLEX, CBC's with `printingOptions all`, and Gurobi's JSON at JSONSolDetail=1"
        )


def _dual(entry: Entry, precision: Precision | None) -> RowDual:
    value = entry.line.read(entry.cell, f"the dual {entry.name}".strip())
    return RowDual(entry.name, value, precision.radius(value) if precision else Fraction(0))
