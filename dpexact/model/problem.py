"""An objective with constraints."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, cast

from ..errors import InputError
from ..rationals import Floats, brief, check_floats
from .display.latex import problem_latex
from .display.printing import problem_outline, problem_text
from .expressions.classes import Constraint, Expression, NamedConstraint, Variable, as_expression
from .expressions.from_graph import expressions
from .expressions.lowering import lower
from .expressions.variables import check_distinct
from .graph import Graph
from .graph.comparison import first_difference
from .input.catalogue import Variables
from .input.constraint_lists import listed_constraints
from .input.containers import as_array, is_collection
from .input.foreign import bridge_for, library_of
from .input.names import with_names
from .input.points import as_point

_LONGEST_REPR = 4000


class Problem:
    """Minimise, or maximise, a piecewise-linear objective. Variables are free unless constrained.

    `objective` is an expression or a number. `constraints` is a list, or a mapping from names;
    either may hold arrays of constraints. `variables` fixes the order of a point's coordinates; the
    default is the natural order of the names, x2 before x10. A float means its exact binary value,
    or with `floats="decimal"` its shortest decimal.

    A Problem never changes. It prints as .dp text, and `dp.solve` and `dp.certify` take it.

    >>> x, y = dp.variables("x y")
    >>> print(dp.Problem(abs(x - 1) - y, {"cap": y <= 2}))
    variables x y
    minimize -y + abs(x - 1)
    subject to
      cap: y <= 2
    """

    __slots__ = ("_graph",)
    _graph: Graph

    def __init__(
        self,
        objective: object,
        constraints: Constraint | Iterable[Any] | None = (),
        maximize: bool = False,
        *,
        variables: Iterable[Any] | None = None,
        floats: Floats = "exact",
    ) -> None:
        check_floats(floats)
        root = _objective(objective)
        order = None if variables is None else _names(variables)
        listed, names = listed_constraints(constraints)
        self._graph = with_names(lower(root, listed, _flag(maximize), order, floats), names)

    @staticmethod
    def from_arrays(
        A1: Any,
        b1: Any,
        A2: Any = None,
        b2: Any = None,
        A_ub: Any = None,
        b_ub: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        bounds: Any = None,
        *,
        maximize: bool = False,
        floats: Floats = "exact",
    ) -> Problem:
        """max(A1 x - b1) - max(A2 x - b2) with A_ub x <= b_ub and A_eq x == b_eq, in x1..xn.

        `bounds` is one (lower, upper) pair for all variables or a pair for each; None or an
        infinity leaves that side open, and so does inf in b_ub. Without `bounds` the variables
        are free.
        """
        from .input.matrix_form import graph_from_arrays  # it loads NumPy

        check_floats(floats)
        blocks = {"1": (A1, b1), "2": (A2, b2), "_ub": (A_ub, b_ub), "_eq": (A_eq, b_eq)}
        return problem_of(graph_from_arrays(blocks, bounds, _flag(maximize), floats))

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables' names, in the order of a point's coordinates."""
        return self._graph.variables

    @property
    def integers(self) -> tuple[str, ...]:
        """The names of the integer variables, binary ones included, in the order of `variables`."""
        return tuple(self.variables[node] for node in self._graph.integers)

    @property
    def maximize(self) -> bool:
        """Whether the objective is to be maximised."""
        return self._graph.maximize

    @property
    def objective(self) -> Expression:
        """The objective as an expression, with like terms collected."""
        return expressions(self._graph)[self._graph.objective]

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        """The constraints in order. Each keeps its name if it is given to another Problem."""
        built = expressions(self._graph)
        return tuple(
            Constraint(built[node], sign)
            if name is None
            else NamedConstraint(built[node], sign, name)
            for (node, sign), name in zip(
                self._graph.constraints, self.constraint_names, strict=True
            )
        )

    @property
    def constraint_names(self) -> tuple[str | None, ...]:
        """Each constraint's name or None. Those of an array end in their index: long[0]."""
        return self._graph.constraint_names

    def value(self, point: object) -> Fraction:
        """The exact objective at a point, feasible or not: a sequence, or a mapping by name."""
        return self._graph.values(as_point(self.variables, point))[self._graph.objective]

    def is_feasible(self, point: object) -> bool:
        """Whether a point satisfies every constraint exactly, with no tolerance."""
        return not self._graph.violated(self._graph.values(as_point(self.variables, point)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        return first_difference(self._graph, other._graph) is None

    def __hash__(self) -> int:
        return hash((self.variables, self.maximize, len(self._graph.constraints)))

    def __str__(self) -> str:
        return problem_text(self._graph).rstrip("\n")

    def __repr__(self) -> str:
        text = problem_text(self._graph)
        if len(text) > _LONGEST_REPR:
            return problem_outline(self._graph)
        return f'dp.parse("""\n{text}""")' if '"' not in text else f"dp.parse({text!r})"

    def _repr_latex_(self) -> str | None:
        return problem_latex(self._graph)

    def __reduce__(self) -> tuple[Any, ...]:
        return problem_of, (self._graph,)


def problem_of(graph: Graph) -> Problem:
    problem = Problem.__new__(Problem)
    problem._graph = graph
    return problem


def as_problem(given: Any, floats: Floats = "exact") -> Problem:
    """Another library's model as a Problem, and anything else as it is."""
    if (bridge := bridge_for(given)) and bridge.is_model(given):
        given = bridge.translated(given, floats)
    return cast(Problem, given)


def graph_of(problem: object) -> Graph:
    """The nodes behind a Problem, with a clear error for anything else."""
    if isinstance(problem, Problem):
        return problem._graph
    if library := library_of(problem):
        kind = f"{library}.{type(problem).__name__}"
        raise InputError(f"expected a Problem, not a {kind}: dp.from_{library} converts a model")
    hint = "dp.parse reads text, dp.read a file" if isinstance(problem, str) else "see dp.Problem"
    raise InputError(f"expected a Problem, not a value of type {type(problem).__name__} ({hint})")


def _flag(maximize: Any) -> bool:
    if getattr(maximize, "ndim", 0) or maximize not in (True, False):
        raise InputError(f"maximize must be True or False, not {brief(maximize)}")
    return bool(maximize)


def _objective(objective: object) -> Expression:
    if isinstance(objective, str):
        raise InputError("the objective is text: use dp.parse to read a problem from text")
    if not getattr(objective, "shape", ()):
        return as_expression(objective)
    array = as_array(objective, "the objective")
    if array.size != 1:
        raise InputError(
            f"the objective must be one expression, not an array of shape {array.shape}: "
            "take its .sum(), .mean() or .max()"
        )
    return as_expression(array.flat[0])


def _names(variables: Iterable[Any]) -> Sequence[str]:
    if isinstance(variables, Variables):
        return variables
    if not is_collection(variables):
        raise InputError(f"variables must be a list of variables or names, not {brief(variables)}")
    flat = (
        each
        for item in variables
        for each in (as_array(item).flat if is_collection(item) else [item])
    )
    names = [(each if isinstance(each, Variable) else Variable(each)).name for each in flat]
    check_distinct(names)
    return names
