"""Pyomo: the active parts of a model, its own names and indices, and what a solver returned."""

from __future__ import annotations

from typing import Any

from ...model.problem import Problem
from ...rationals import Floats
from ..common import assembled, declared, from_library, inside, kinds_of
from .components import Reading
from .domains import bounds_of, is_integer
from .lookup import constraint_families, constraint_key, counterpart, variable_catalogue
from .results import is_result, report

__all__ = ["constraint_key", "counterpart", "from_pyomo", "is_result", "report"]


def from_pyomo(model: Any, *, floats: Floats = "exact") -> Problem:
    """The Problem in the active parts of a Pyomo `ConcreteModel` or `Block`, with its names.

    Parameters and fixed variables count at their present values. The variables' integrality and
    bounds come after the constraints. With floats="decimal", 0.1 is read as 1/10 and not as its
    binary value. A part that is not piecewise linear is an InputError that names it.
    """
    return from_library("pyomo", "a Pyomo ConcreteModel or Block", model, floats)


def is_model(value: object) -> bool:
    return not kinds_of(value).isdisjoint({"BlockData", "_BlockData"})


def is_summary(value: object, model: Any) -> bool:
    return False  # its solvers return a whole result


def translated(model: Any, floats: Floats) -> Problem:
    read = Reading(model, floats)
    for own, variable in read.walk.variables.values():
        with inside(f"the bounds of {own.name}"):
            read.constraints += declared(own, bounds_of(variable), is_integer(variable))
    variables, members = variable_catalogue(model, read.walk), constraint_families(model, read.rows)
    return assembled(
        read.goal, read.maximize, read.constraints, floats, variables, read.rows, members
    )
