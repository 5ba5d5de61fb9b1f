"""Exact, proof-carrying optimality for piecewise-linear problems.

>>> import dpexact as dp
>>> x, y = dp.variables("x y")
>>> problem = dp.Problem(abs(x - 1) - abs(y), [y >= -1, y <= 2])
>>> dp.solve(problem)
(x = 1, y = 2) is a global minimum, with value -2.

Each of these has its own `help()`:

    Problem, parse, read   state a problem in Python, in text, or from a file
    solve                  find the global optimum, with a certificate
    certify                decide whether a point is a local or a global optimum
    prove                  prove a claim at every feasible point, or find a counterexample
    audit                  grade a solver's floating-point answer
    check                  check a certificate again

    conditions             the sets and optimality conditions of Bagirov and Ugon (2024)
    algorithms             that paper's descent methods
    strategies             random problems for Hypothesis, to test conjectures
    testing                helpers for testing a solver
    gallery                problems with known answers
    plot                   pictures of problems and of runs
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from .bridges.sympy import from_sympy, to_sympy
from .certificates.certificate import Certificate, check
from .certificates.claims import Claim
from .certificates.proofs import Proof
from .certificates.results import Solution, Status, Verdict
from .certificates.statistics import Statistics
from .errors import (
    Error,
    FileError,
    FloatWarning,
    InputError,
    InputWarning,
    InvalidCertificate,
    LimitError,
    MalformedCertificate,
    MissingDependency,
    ParseError,
    SearchError,
    SearchWarning,
)
from .formats.problems import read, write
from .formats.problems.dp import parse
from .formats.smtlib import to_smtlib
from .model.expressions.classes import Constraint, Expression, Variable
from .model.expressions.curves import piecewise
from .model.expressions.extremes import maximum, minimum
from .model.expressions.integers import binary, integer
from .model.expressions.ranks import at_least, kth_smallest, sum_largest, sum_smallest
from .model.expressions.variables import variable, variables
from .model.problem import Problem
from .oracle.findings import Audit, Finding
from .search.clock import Progress

__version__ = "0.1.0"

# These load NumPy, HiGHS or FLINT, so they wait until they are asked for.
_LAZY = {
    "solve": "queries.solving",
    "prove": "queries.proving",
    "conflict": "queries.conflicts",
    "Conflict": "certificates.conflicts",
    "unique": "queries.uniqueness",
    "ranging": "queries.ranging",
    "Ranging": "certificates.ranges",
    "certify": "queries.certifying",
    "audit": "oracle.auditing",
    "from_onnx": "bridges.onnx",
    "Network": "bridges.onnx",
    "NetworkProof": "bridges.onnx",
    "from_cvxpy": "bridges.cvxpy",
    "from_linprog": "bridges.linprog",
    "from_milp": "bridges.linprog",
    "from_pulp": "bridges.pulp",
    "from_pyomo": "bridges.pyomo",
    "to_vipr": "formats.vipr",
    "to_numpy": "oracle.callables",
    "NumpyProblem": "oracle.callables",
    "vector": "model.arrays",
    "matrix": "model.arrays",
    "array": "model.arrays",
    "ExpressionArray": "model.arrays",
    "ConstraintArray": "model.arrays",
    "flatten": "model.flat",
    "FlatForm": "model.flat",
    "Polyhedron": "exact.polyhedron",
}
_SUBMODULES = ("algorithms", "conditions", "gallery", "plot", "strategies", "testing")

if _TYPE_CHECKING:
    from . import algorithms, conditions, gallery, testing
    from . import plot as plot
    from . import strategies as strategies
    from .bridges.cvxpy import from_cvxpy
    from .bridges.linprog import from_linprog, from_milp
    from .bridges.onnx import Network, NetworkProof, from_onnx
    from .bridges.pulp import from_pulp
    from .bridges.pyomo import from_pyomo
    from .certificates.conflicts import Conflict
    from .certificates.ranges import Ranging
    from .exact.polyhedron import Polyhedron
    from .formats.vipr import to_vipr
    from .model.arrays import ConstraintArray, ExpressionArray, array, matrix, vector
    from .model.flat import FlatForm, flatten
    from .oracle.auditing import audit
    from .oracle.callables import NumpyProblem, to_numpy
    from .queries.certifying import certify
    from .queries.conflicts import conflict
    from .queries.proving import prove
    from .queries.ranging import ranging
    from .queries.solving import solve
    from .queries.uniqueness import unique
else:

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return _import_module(f".{name}", __name__)
        if name not in _LAZY:
            raise AttributeError(f"module 'dpexact' has no attribute {name!r}")
        globals()[name] = found = getattr(_import_module(f".{_LAZY[name]}", __name__), name)
        return found

    def __dir__() -> list[str]:
        return sorted(__all__)


__all__ = [
    "Audit",
    "Certificate",
    "Claim",
    "Conflict",
    "Constraint",
    "ConstraintArray",
    "Error",
    "Expression",
    "ExpressionArray",
    "FileError",
    "Finding",
    "FlatForm",
    "FloatWarning",
    "InputError",
    "InputWarning",
    "InvalidCertificate",
    "LimitError",
    "MalformedCertificate",
    "MissingDependency",
    "Network",
    "NetworkProof",
    "NumpyProblem",
    "ParseError",
    "Polyhedron",
    "Problem",
    "Progress",
    "Proof",
    "Ranging",
    "SearchError",
    "SearchWarning",
    "Solution",
    "Statistics",
    "Status",
    "Variable",
    "Verdict",
    "algorithms",
    "array",
    "at_least",
    "audit",
    "binary",
    "certify",
    "check",
    "conditions",
    "conflict",
    "flatten",
    "from_cvxpy",
    "from_linprog",
    "from_milp",
    "from_onnx",
    "from_pulp",
    "from_pyomo",
    "from_sympy",
    "gallery",
    "integer",
    "kth_smallest",
    "matrix",
    "maximum",
    "minimum",
    "parse",
    "piecewise",
    "prove",
    "ranging",
    "read",
    "solve",
    "sum_largest",
    "sum_smallest",
    "testing",
    "to_numpy",
    "to_smtlib",
    "to_sympy",
    "to_vipr",
    "unique",
    "variable",
    "variables",
    "vector",
    "write",
]
