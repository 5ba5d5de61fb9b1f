"""Which of .dp text and the LP format a file is in. A variable is free in one and 0 or more in the
other, and the same lines can be either, so content decides only where it leaves no doubt."""

from __future__ import annotations

import re

from ...errors import ParseError
from ...model.graph import Max
from ...model.problem import Problem, graph_of
from ..sources import warn_at
from .dp import parse
from .lp import parse_lp

_END = re.compile(r"^[ \t]*+end[ \t]*+(?:\\.*)?$", re.IGNORECASE | re.MULTILINE)
_LAST_END = re.compile(r"\send\s*+\Z", re.IGNORECASE)  # on a line with more
_BOUNDS = re.compile(r"^[ \t]*+(?:bounds?|generals?)[ \t]*+$", re.IGNORECASE | re.MULTILINE)
_COMMENT = re.compile(r"\s*+\\")


def parse_algebraic(text: str, suffix: str) -> Problem:
    if suffix == ".lp":
        has_end = _END.search(text) or _LAST_END.search(text)
        return parse_lp(text) if has_end else _without_end(text)
    try:
        return parse(text)
    except ParseError:
        if not (end := _END.search(text)):
            raise
    if suffix != ".dp" and (_COMMENT.match(text) or _BOUNDS.search(text)):
        return parse_lp(text)
    raise ParseError(
        "End belongs to the LP format, where a variable is 0 or more by default. If that is meant, "
        "name the file .lp; for .dp text, where it is free, leave End out",
        text.count("\n", 0, end.start()) + 1,
    )


def _without_end(text: str) -> Problem:
    """It is cut short, unless it is .dp text that could not be the beginning of an LP file."""
    try:
        problem = parse(text)
    except ParseError:
        return parse_lp(text)
    if not any(isinstance(node, Max) for node in graph_of(problem).nodes) and _begins_an_lp(text):
        raise ParseError(
            "the file ends without End, so it may be cut short. If it is .dp text, where "
            "variables are free and not 0 or more, name it .dp",
            text.rstrip().count("\n") + 1,
        )
    warn_at(None, "this is not the LP format, so it is read as .dp text: variables are free")
    return problem


def _begins_an_lp(text: str) -> bool:
    try:
        parse_lp(f"{text}\nEnd")
    except ParseError:
        return False
    return True
