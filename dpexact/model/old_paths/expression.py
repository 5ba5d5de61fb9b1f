"""Where pickles of earlier releases look for expressions, and the functions that make them."""

from dpexact.model.expressions.classes import (
    Constraint,
    Expression,
    NamedConstraint,
    Variable,
    rebuild,
)
from dpexact.model.expressions.extremes import maximum, minimum
from dpexact.model.expressions.variables import variable, variables

__all__ = [
    "Constraint",
    "Expression",
    "NamedConstraint",
    "Variable",
    "maximum",
    "minimum",
    "rebuild",
    "variable",
    "variables",
]
