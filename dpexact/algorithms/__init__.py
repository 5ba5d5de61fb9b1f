"""The paper's algorithms, in exact arithmetic, under linear or convex constraints too."""

from .codifferential import codifferential_descent, combined_descent
from .escape import global_descent
from .runs import Run, RunStatus, Step
from .subdifferential import subdifferential_descent

__all__ = [
    "Run",
    "RunStatus",
    "Step",
    "codifferential_descent",
    "combined_descent",
    "global_descent",
    "subdifferential_descent",
]
