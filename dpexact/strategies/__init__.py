"""Hypothesis strategies. Numbers come from short lists, so that ties and degeneracy are common.

Functions come as unconstrained Problems in x1, x2, ..., which print as text that can be pasted.
"""

from ..extras import require

require("hypothesis", "hypothesis")

from .drawing import conjecture_settings  # noqa: E402
from .linear import linear_programs  # noqa: E402
from .piecewise import (  # noqa: E402
    bounded_functions,
    convex_functions,
    dp_functions,
    expressions,
    kink_points,
    local_minimizers,
    points,
    polytopes,
    problems,
    rationals,
)

__all__ = [
    "bounded_functions",
    "conjecture_settings",
    "convex_functions",
    "dp_functions",
    "expressions",
    "kink_points",
    "linear_programs",
    "local_minimizers",
    "points",
    "polytopes",
    "problems",
    "rationals",
]
