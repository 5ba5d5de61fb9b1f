"""Where pickles of earlier releases look for expressions."""

from dpexact.model.expressions.classes import rebuild

__all__ = ["rebuild"]
