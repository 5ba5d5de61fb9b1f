"""A point in JSON: alone, or with a value and a status, as in SciPy's results and our own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...errors import InputError
from ...model.input.points import as_point
from ...rationals import brief, rational
from .report import (
    UNFINISHED,
    WITHOUT_A_POINT,
    Report,
    claim_in,
    no_solution,
    scipy_claim,
    stated_gap,
)

_HOLDERS = ("point", "x")
_VALUES = ("value", "fun", "objective")
_OUTCOME = ("status", "success", "message")


def read_json(document: Any, variables: Sequence[str]) -> Report:
    if not isinstance(document, dict):
        return Report(as_point(variables, _unnested(document)))
    outcome = {key: document[key] for key in _OUTCOME if key in document and key not in variables}
    if (status := _claim(outcome)) in WITHOUT_A_POINT:
        return Report(None, None, status)
    holder = next((key for key in _HOLDERS if _holds_the_point(document, key, variables)), None)
    if holder is None:
        if outcome and any(document.get(key, 0) is None for key in _HOLDERS):
            raise no_solution(str(outcome.get("message") or outcome.get("status", "")))
        by_name = {key: entry for key, entry in document.items() if key not in outcome}
        return Report(as_point(variables, by_name), None, status)
    point = as_point(variables, _labelled(_unnested(document[holder]), document.get("variables")))
    gap = stated_gap(document.get("mip_gap"))
    key = next((key for key in _VALUES if document.get(key) is not None), None)
    # A list under "fun" holds residuals.
    if key is None or status == UNFINISHED or (key == "fun" and isinstance(document[key], list)):
        return Report(point, None, status, gap=gap)
    return Report(point, rational(document[key]), status, may_be_negated=key == "fun", gap=gap)


def _holds_the_point(document: dict[str, Any], key: str, variables: Sequence[str]) -> bool:
    """Not if it is the name of an array of variables, in a point that gives each array by name."""
    stems = {name.rpartition("[")[0] or name for name in variables}
    is_by_name = key in stems and key not in variables and document.keys() - _OUTCOME == stems
    return isinstance(document.get(key), list | dict) and not is_by_name


def _claim(outcome: dict[str, Any]) -> str:
    said, message = outcome.get("status"), str(outcome.get("message", ""))
    success = outcome.get("success", True)
    success = {"true": True, "false": False}.get(str(success).lower(), success)
    if success not in (True, False):
        raise InputError(f"success must be true or false, not {brief(success)}")
    if isinstance(said, str):
        claim = claim_in(said)
        return UNFINISHED if claim == "optimal" and not success else claim
    if said and "success" not in outcome:  # each solver has its own codes, so only words can tell
        success = claim_in(message) == "optimal"
    return scipy_claim(success, said, message)


def _labelled(point: Any, names: Any) -> Any:
    if not isinstance(point, list) or not isinstance(names, list):
        return point
    if not len(names) == len(set(map(str, names))) == len(point):
        raise InputError(f'"variables" must hold {len(point)} different names, one for each number')
    return dict(zip(map(str, names), point, strict=True))


def _unnested(entries: Any) -> Any:
    """A matrix of one row or one column as a plain list."""
    is_matrix = isinstance(entries, list) and all(isinstance(row, list) for row in entries)
    if is_matrix and (len(entries) == 1 or all(len(row) == 1 for row in entries)):
        return [entry for row in entries for entry in row]
    return entries
