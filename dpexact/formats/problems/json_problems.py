"""Problems as JSON: the node list that certificates use, or arrays under from_arrays' names."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from ...errors import InputError, LimitError, ParseError
from ...model.blocks import block_of, graph_from_block
from ...model.input.names import with_names
from ...model.problem import Problem, graph_of, problem_of
from ...rationals import Floats, brief, parse_number

FORMAT = "dpexact-problem"
ARRAY_NAMES = ("A1", "b1", "A2", "b2", "A_ub", "b_ub", "A_eq", "b_eq", "bounds", "maximize")
_CERTIFICATE = "dpexact-certificate"
_MORE_KEYS = {(FORMAT, 1): [], (FORMAT, 2): ["names"], (FORMAT, 3): ["names"]}
_MORE_KEYS |= {(_CERTIFICATE, version): ["claims"] for version in (1, 2, 3)}


def load_json(text: str) -> Any:
    """JSON with decimals read as decimals, and no key given twice."""
    try:
        return json.loads(
            text,
            parse_float=parse_number,
            parse_int=lambda digits: parse_number(digits).numerator,
            object_pairs_hook=_without_repeats,
        )
    except json.JSONDecodeError as error:
        raise ParseError(f"not valid JSON: {error.msg}", error.lineno, error.colno) from None
    except RecursionError:
        raise LimitError("JSON is nested past the limit of the reader") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ParseError(f"the key {brief(key)} is given twice")
        found[key] = value
    return found


def problem_json(problem: Problem) -> str:
    graph = graph_of(problem)
    document = {"format": FORMAT, "version": 1, "problem": block_of(graph)}
    if any(graph.names):  # only then, so that readers of version 1 can open the rest
        document |= {"version": 2, "names": graph.names}
    if graph.integers or graph.has_ranks:
        document["version"] = 3
    return json.dumps(document, separators=(",", ":")) + "\n"


def parse_json(text: str) -> Problem:
    document = load_json(text)
    if not isinstance(document, dict):
        raise ParseError("expected a JSON object that holds a problem")
    if "format" not in document:
        return from_named_arrays(document, "exact")
    kind, version = document["format"], document.get("version")
    if kind not in (FORMAT, _CERTIFICATE):
        raise ParseError(f"unknown format {brief(kind)}: expected {FORMAT!r}")
    if type(version) is not int or (kind, version) not in _MORE_KEYS:
        versions = " or ".join(str(each) for name, each in _MORE_KEYS if name == kind)
        raise ParseError(f"this dpexact reads version {versions} of it, not {brief(version)}")
    known = ("format", "version", "problem", *_MORE_KEYS[kind, version])
    if unknown := document.keys() - known:
        raise ParseError(f"unknown key {brief(min(unknown))}: expected {', '.join(known)}")
    graph = graph_from_block(document.get("problem"))
    if graph.integers and version < 3:
        raise ParseError(f"integer variables need version 3, but this says version {version}")
    if graph.has_ranks and version < 3:
        raise ParseError(f"ranks need version 3, but this says version {version}")
    if "names" not in document:
        return problem_of(graph)
    if not isinstance(names := document["names"], list):
        raise ParseError("names must be a list, with a name or null for each constraint")
    return problem_of(with_names(graph, names))


def from_named_arrays(arrays: Mapping[str, Any], floats: Floats) -> Problem:
    if unknown := [name for name in arrays if name not in ARRAY_NAMES]:
        raise InputError(f"unknown array {brief(unknown[0])}: there are {', '.join(ARRAY_NAMES)}")
    if "A1" not in arrays:
        raise InputError("the arrays A1 and b1 are needed")
    keywords: dict[str, Any] = {"b1": None, **arrays}
    return Problem.from_arrays(**keywords, floats=floats)
