"""Names of constraints and of arrays' elements. They never reach the checker's arithmetic."""

from __future__ import annotations

import math
import operator
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product
from numbers import Integral
from typing import Any

from ...errors import InputError
from ...rationals import brief
from ..graph import Graph
from .catalogue import Shape, Variables
from .containers import object_array

Label = str | int  # a constraint's name, or else its position from 0
Index = tuple[int, ...]

MOST_LISTED = 12
_SPARSEST = 10_000  # a name such as x[99999999999] in a file must not size an array
_WHOLE = "(?:0|[1-9][0-9]{0,17})"
_ELEMENT = re.compile(rf"(.+)\[({_WHOLE}(?:,{_WHOLE})*)\]")


def element_name(stem: str, index: Iterable[int]) -> str:
    """w[2] or W[0,1]. The last brackets give back the stem and index, so no two are alike."""
    return f"{stem}[{','.join(map(str, index))}]"


def split_element(name: str) -> tuple[str, Index] | None:
    """The stem and index that `element_name` joined, or None for any other name."""
    match = _ELEMENT.fullmatch(name)
    return (match[1], tuple(map(int, match[2].split(",")))) if match else None


def binary_names(name: str | None) -> tuple[str | None, str | None, str | None]:
    """For a binary's integrality and its bounds: pick[2], pick.lower[2] and pick.upper[2]."""
    if name is None:
        return None, None, None
    stem = element[0] if (element := split_element(name)) else name
    return name, f"{stem}.lower{name[len(stem) :]}", f"{stem}.upper{name[len(stem) :]}"


class UnknownName(InputError, KeyError):
    __str__ = Exception.__str__  # KeyError's would quote the message


class Directory:
    """Finds names among a problem's variables or constraints, and arrays by their stems."""

    catalogue = Variables()  # here, since an old pickle of a counterexample has none of its own

    def __init__(self, names: Iterable[str | None]) -> None:
        self.positions = {name: place for place, name in enumerate(names) if name is not None}
        if isinstance(names, Variables):
            self.catalogue = names

    def family(self, stem: str) -> Any:
        """All the names that go by the stem, in an array or in a dict by index; or else None."""
        if stem in self.catalogue.members:
            return laid_out(self.catalogue.members[stem])
        return self.whole_array(stem)

    def elements(self, stem: str) -> Any:
        """The names stem[...] up to the last in use, or None if no array goes by that name."""
        if not (indices := self.indices(stem)):
            return None
        shape = _extent(indices)
        if math.prod(shape) > _SPARSEST * len(indices):
            raise InputError(f"too few elements of {brief(stem)} are in use to make an array")
        return _element_names(stem, shape)

    def whole_array(self, stem: str) -> Any:
        """The names of all its elements, in use or not, or None if its shape is not known."""
        if stem in self.positions:
            return None
        if not (shapes := [shape for (name, _), shape in self._shapes.items() if name == stem]):
            return None
        if len(shapes) > 1 or any(len(each) != len(shapes[0]) for each in self.indices(stem)):
            raise _mixed_dimensions(stem)
        return _element_names(stem, shapes[0])

    def indices(self, stem: str) -> list[Index]:
        """Those of the elements stem[...] that are in use."""
        indices = [] if stem in self.positions else self._indices.get(stem, [])
        if len(set(map(len, indices))) > 1:
            raise _mixed_dimensions(stem)
        return indices

    def spare_value(self, name: str) -> Any:
        """The value of an element that is no variable of the problem, or None if there is none."""
        catalogue = self.catalogue
        if name in catalogue.fixed or name in catalogue.unused:
            return catalogue.fixed.get(name, catalogue.unused.get(name))
        if catalogue.parameters is not None or not self.is_unused_element(name):
            return None  # another library's unused variables are all in the catalogue
        stem, index = split_element(name) or (name, ())
        shape = self._shapes.get((stem, len(index)))
        return 0 if shape is None or all(map(operator.lt, index, shape)) else None

    def is_unused_element(self, name: str) -> bool:
        """Whether the name is missing, though others of its array are there."""
        element = None if name in self.positions else split_element(name)
        return element is not None and (element[0], len(element[1])) in self._dimensions

    @cached_property
    def _indices(self) -> dict[str, list[Index]]:
        indices: dict[str, list[Index]] = {}
        for stem, index in filter(None, map(split_element, self.positions)):
            indices.setdefault(stem, []).append(index)
        return indices

    @cached_property
    def _dimensions(self) -> set[tuple[str, int]]:
        return {(stem, len(index)) for stem, indices in self._indices.items() for index in indices}

    @cached_property
    def _shapes(self) -> dict[tuple[str, int], Shape]:
        """By stem and dimension. Elements with one name are one variable, so arrays may overlap."""
        corners: dict[tuple[str, int], list[Index]] = {}
        for stem, shape in self.catalogue.shapes:
            if (stem, len(shape)) not in corners:
                used = self._indices.get(stem, ())
                corners[stem, len(shape)] = [each for each in used if len(each) == len(shape)]
            corners[stem, len(shape)].append(tuple(length - 1 for length in shape))
        return {key: _extent(indices) for key, indices in corners.items()}


def grid_shape(indices: Collection[Any]) -> Shape | None:
    """The shape of the array that has just these indices, if there is one."""
    tuples = [each if isinstance(each, tuple) else (each,) for each in indices]
    are_whole = all(isinstance(k, Integral) and int(k) >= 0 for each in tuples for k in each)
    if not are_whole or len(set(map(len, tuples))) != 1:
        return None
    shape = _extent(tuples)
    return shape if math.prod(shape) == len(tuples) else None


def _extent(indices: Iterable[Index]) -> Shape:
    return tuple(int(max(column)) + 1 for column in zip(*indices, strict=True))


def _element_names(stem: str, shape: Shape) -> Any:
    return object_array((element_name(stem, each) for each in product(*map(range, shape))), shape)


def _mixed_dimensions(stem: str) -> InputError:
    return InputError(f"arrays of different dimensions are named {brief(stem)}")


def laid_out(by_index: Mapping[Any, Any]) -> Any:
    """An array where the indices are an array's, counting from 0, and otherwise a dict."""
    if (shape := grid_shape(by_index)) is None:
        return dict(by_index)
    order = sorted(by_index, key=lambda each: each if isinstance(each, tuple) else (each,))
    return object_array(map(by_index.__getitem__, order), shape)


def listing(items: Sequence[str]) -> str:
    """The items with commas; a long list is cut short."""
    if len(items) <= MOST_LISTED:
        return ", ".join(items)
    return f"{', '.join(items[:MOST_LISTED])}, and {len(items) - MOST_LISTED:,} more"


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
