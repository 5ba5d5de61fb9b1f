"""The variables, constraints and special ordered sets of a model, in PuLP 3 and 4 alike."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ...errors import InputError
from ..common import Bounds, kinds_of, require_distinct

PLACEHOLDER = "__dummy"  # PuLP adds this to an objective without variables, and fixes it at 0


def variables_of(model: Any) -> list[Any]:
    variables = [each for each in model.variables() if each.name != PLACEHOLDER]
    if hasattr(model, "sos1"):  # PuLP 3 does not list one that is only in a set
        members = [each for _, _, weights in sets_of(model) for each in weights]
        variables = list({id(each): each for each in variables + members}.values())
    require_distinct(each.name for each in variables)
    return variables


def is_integer(variable: Any) -> bool:
    if (category := str(variable.cat).lower()) not in ("continuous", "integer", "binary"):
        raise InputError(f"its category {variable.cat!r} is not Continuous, Integer or Binary")
    return category != "continuous"


def bounds_of(variable: Any) -> Bounds:
    """PuLP turns a binary into an integer with bounds, unless it is misspelt or was set later."""
    if str(variable.cat).lower() == "binary":
        return 0, 1
    return variable.lowBound, variable.upBound


def constraints_of(model: Any) -> Iterable[tuple[str, Any]]:
    # PuLP 3 keeps them in a dict, whose key is the only name of an unnamed one.
    for attribute in ("_constraints", "constraints"):
        if isinstance(found := vars(model).get(attribute), dict):
            return found.items()
    return [(each.name, each) for each in model.constraints()]


def sets_of(model: Any) -> Iterator[tuple[str, int, Mapping[Any, Any]]]:
    """Each SOS: a name such as sos2[key], its type, and the weights by variable."""
    if not hasattr(model, "sos1"):
        by_id = {each.id: each for each in model.variables()} if model.has_sos() else {}
        for position, (width, key, pairs) in enumerate(model._model.sos_export()):
            weights = {by_id[member]: weight for member, weight in pairs}
            yield f"sos{width}[{position if key is None else key}]", width, weights
        return
    for width, sets in ((1, model.sos1), (2, model.sos2)):
        for key, weights in sets.items():
            name = f"sos{width}[{key}]"
            is_mapping = isinstance(weights, Mapping)
            if not is_mapping or not all("LpVariable" in kinds_of(each) for each in weights):
                raise InputError(f"{name} must be a dict from variables to their weights")
            yield name, width, weights
