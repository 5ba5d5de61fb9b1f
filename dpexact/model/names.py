"""Names of constraints and of arrays' elements. They never reach the checker's arithmetic."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..errors import InputError
from ..rationals import brief
from .graph import Graph

Label = str | int  # a constraint's name, or else its position from 0


def element_name(stem: str, index: Iterable[int]) -> str:
    """w[2] or W[0,1]. The last brackets give back the stem and index, so no two are alike."""
    return f"{stem}[{','.join(map(str, index))}]"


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
