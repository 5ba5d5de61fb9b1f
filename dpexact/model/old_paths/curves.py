"""Where pickles of earlier releases look for `piecewise`."""

from dpexact.model.expressions.curves import piecewise

__all__ = ["piecewise"]
