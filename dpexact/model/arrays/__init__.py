"""Arrays of expressions and of constraints. Importing this package loads NumPy."""

from .classes import ConstraintArray, ExpressionArray, apply_function, apply_ufunc
from .making import array, broadcast, broadcast_extreme, matrix, vector

__all__ = [
    "ConstraintArray",
    "ExpressionArray",
    "apply_function",
    "apply_ufunc",
    "array",
    "broadcast",
    "broadcast_extreme",
    "matrix",
    "vector",
]
