"""Where pickles of earlier releases look for the matrix of a product."""

from dpexact.model.input.coefficients import Coefficients

__all__ = ["Coefficients"]
