"""Where pickles of earlier releases look for expressions and constraints."""

from dpexact.model.expressions.classes import (
    Constraint,
    Expression,
    NamedConstraint,
    Variable,
    rebuild,
)

__all__ = ["Constraint", "Expression", "NamedConstraint", "Variable", "rebuild"]
