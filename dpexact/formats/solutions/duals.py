"""The duals of the rows, in a solver's file. All these solvers give them our sign."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

from ...errors import InputError
from ...files import PathLike, read_text
from ..problems.json_problems import load_json
from ..sources import reading
from . import cbc, cplex, glpk, gurobi, highs
from .cells import content_lines
from .report import Precision


class RowDual(NamedTuple):
    name: str  # empty where the file has none
    value: Fraction
    radius: Fraction  # how far the solver's own number can lie from it


def read_duals(path: PathLike) -> list[RowDual]:
    """In the order of the rows."""
    text = read_text(path)
    with reading(path):
        if re.match(r'\s*\{\s*"', text):
            found = [gurobi.row_duals(load_json(text))]
        else:
            lines = content_lines(text.replace("\t", " "))
            found = [each.row_duals(lines) for each in (highs, glpk, cbc, cplex) if lines]
        for entries, precision in found:
            if entries:
                values = [
                    (e.name, e.line.read(e.cell, f"the dual {e.name}".strip())) for e in entries
                ]
                return [RowDual(name, y, _radius(precision, y)) for name, y in values]
        raise InputError(
            "no duals of rows are found here. They are read from the files of HiGHS, GLPK and "
            "CPLEX, CBC's with `printingOptions all`, and Gurobi's JSON at JSONSolDetail=1"
        )


def _radius(precision: Precision | None, value: Fraction) -> Fraction:
    return Fraction(0) if precision is None else precision.radius(value)
