"""Names of constraints and of arrays' elements. They never reach the checker's arithmetic."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..errors import InputError
from ..rationals import brief
from .graph import Graph

Label = str | int  # a constraint's name, or else its position from 0
Index = tuple[int, ...]

_WHOLE = "(?:0|[1-9][0-9]{0,17})"
_ELEMENT = re.compile(rf"(.+)\[({_WHOLE}(?:,{_WHOLE})*)\]")


def element_name(stem: str, index: Iterable[int]) -> str:
    """w[2] or W[0,1]. The last brackets give back the stem and index, so no two are alike."""
    return f"{stem}[{','.join(map(str, index))}]"


def split_element(name: str) -> tuple[str, Index] | None:
    """The stem and index that `element_name` joined, or None for any other name."""
    match = _ELEMENT.fullmatch(name)
    return (match[1], tuple(map(int, match[2].split(",")))) if match else None


def arrays_among(names: Iterable[str | None]) -> dict[str, dict[Index, int]]:
    """For each stem, the position of each of its elements among the names."""
    arrays: dict[str, dict[Index, int]] = {}
    for position, name in enumerate(names):
        if name is not None and (element := split_element(name)):
            arrays.setdefault(element[0], {})[element[1]] = position
    return arrays


def checked_name(name: object, owner: str) -> str:
    if not isinstance(name, str) or not name or not name.isprintable():
        raise InputError(f"{owner}'s name must be printable text, not {brief(name)}")
    return str(name)


def with_names(graph: Graph, names: Sequence[str | None]) -> Graph:
    """The graph with a name or None for each constraint. A shared name r becomes r[0], r[1]..."""
    if len(names) != len(graph.constraints):
        raise InputError(f"there are {len(names)} names for {len(graph.constraints)} constraints")
    uses = Counter(checked_name(name, "a constraint") for name in names if name is not None)
    numbered: Counter[str] = Counter()

    def distinct(name: str | None) -> str | None:
        if name is None or uses[name] == 1:
            return name
        while (element := element_name(name, [numbered[name]])) in uses:
            numbered[name] += 1
        numbered[name] += 1
        return element

    return replace(graph, names=tuple(map(distinct, names)) if uses else ())


def constraint_label(graph: Graph, position: int) -> Label:
    return (graph.names and graph.names[position]) or position


def constraint_title(graph: Graph, position: int) -> str:
    """For messages, which count from 1: "constraint budget", or "constraint 3"."""
    label = constraint_label(graph, position)
    return f"constraint {label if isinstance(label, str) else label + 1}"
