"""Where pickles of earlier releases look for a factor worked out from floats."""

from dpexact.model.expressions.syntax import Readings

__all__ = ["Readings"]
