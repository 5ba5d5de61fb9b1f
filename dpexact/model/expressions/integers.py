"""Integer and binary variables. Integrality is a constraint, so it has a name and a position."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...errors import InputError
from ...rationals import brief
from ..graph import Domain, Graph
from ..input.containers import as_array, is_collection, object_array
from ..input.names import listing
from .classes import Constraint, Variable


def integer(*variables: Any) -> Any:
    """The constraint that a variable is an integer, of either sign and with no bounds.

    For an array or a list of variables, or for several, it gives an array of constraints.

    >>> n = dp.variable("n")
    >>> dp.solve(dp.Problem(n, [dp.integer(n), 2 * n >= 3]))
    (n = 2) is a global minimum, with value 2.
    """
    return _restricted(variables, "integer")


def binary(*variables: Any) -> Any:
    """The constraint that a variable is 0 or 1; for several, an array of them, as in `integer`.

    In a Problem it becomes three constraints: integer, >= 0 and <= 1. If it is named `pick`,
    they are `pick`, `pick.lower` and `pick.upper`.
    """
    return _restricted(variables, "binary")


def _restricted(arguments: tuple[Any, ...], domain: Domain) -> Any:
    if not arguments:
        raise InputError(f"dp.{domain} needs a variable, or an array or a list of them")
    given = arguments[0] if len(arguments) == 1 else arguments
    if not isinstance(given, Mapping) and not is_collection(given):
        return _constraint(given, domain)
    from ..arrays import ConstraintArray  # it loads NumPy

    if hasattr(given, "shape"):
        array = as_array(given, f"the argument of dp.{domain}")
        entries, shape = list(array.flat), array.shape
    else:
        entries = _flattened(given)
        shape = (len(entries),)
    constraints = (_constraint(each, domain) for each in entries)
    return object_array(constraints, shape).view(ConstraintArray)


def _flattened(given: Any) -> list[Any]:
    entries, stack = [], [given]
    while stack:
        item = stack.pop()
        if isinstance(item, Mapping):
            stack.extend(reversed(list(item.values())))
        elif is_collection(item):
            stack.extend(reversed(list(as_array(item).flat if hasattr(item, "shape") else item)))
        else:
            entries.append(item)
    return entries


def _constraint(variable: object, domain: Domain) -> Constraint:
    if isinstance(variable, Variable):
        return Constraint(variable, domain)
    if isinstance(variable, str):
        advice = "make one with dp.variable or dp.vector, and list this among the constraints"
    else:
        advice = f"make a new variable n equal to it, and use dp.{domain}(n)"
    raise InputError(f"dp.{domain} takes variables, not {brief(variable)}: {advice}")


def require_continuous(graph: Graph, subject: str, advice: str) -> None:
    """Refuse integers where they have no meaning. `subject` ends in its verb: "duals need"."""
    if graph.integers:
        names = [graph.variables[node] for node in graph.integers]
        verb = "is an integer" if len(names) == 1 else "are integers"
        raise InputError(f"{subject} continuous variables, but {listing(names)} {verb}: {advice}")
