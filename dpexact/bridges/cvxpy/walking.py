"""From CVXPY's expression trees to arrays: of our expressions, or of data if nothing varies."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from ...errors import InputError
from ...model.arrays.entries import as_expressions
from ...model.containers import as_array, object_array
from ...model.expression import Constant, Constraint
from ...model.lowering import lower
from ...rationals import Floats, is_float, rational
from ..common import inside, shown
from .atoms import MOVES, RULES, moved, shaped
from .leaves import data_of, entries_of, is_data, kind_of

_DATA = ("Constant", "Parameter", "CallbackParam")
_WITH_JUMPS = ("ceil", "floor", "sign", "length", "indicator")


def _bottom_up(roots: Iterable[Any], seen: set[int]) -> Iterator[Any]:
    """Each node that has not been seen, after its arguments, with no recursion."""
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, is_ready = stack.pop()
        if is_ready:
            yield node
        elif id(node) not in seen:
            seen.add(id(node))
            stack.append((node, True))
            if kind_of(node) not in ("indicator", "PartialProblem"):  # theirs are no expressions
                stack += [(each, False) for each in reversed(node.args)]


def variables_under(roots: Iterable[Any]) -> list[Any]:
    return [node for node in _bottom_up(roots, set()) if kind_of(node) == "Variable"]


class Walk:
    def __init__(self, stem: Callable[[Any], str], floats: Floats) -> None:
        self.stem, self.floats = stem, floats
        self._seen: set[int] = set()
        self._values: dict[int, Any] = {}

    def value(self, root: Any) -> Any:
        for node in _bottom_up([root], self._seen):
            self._values[id(node)] = self._settled(self._translated(node))
        return self._values[id(root)]

    def _settled(self, value: Any) -> Any:
        """A lone float as its number. Left a float, it would draw advice about `dp.Problem`."""
        if value.shape != ():
            return value
        entry = value[()]
        is_finite = is_float(entry) and np.isfinite(entry)
        return object_array([rational(entry, self.floats)], ()) if is_finite else np.asarray(value)

    def _translated(self, node: Any) -> Any:
        kind = kind_of(node)
        if kind == "Variable":
            return entries_of(node, self.stem(node))
        if kind in _DATA:
            return data_of(node)
        if kind in ("indicator", "PartialProblem"):
            raise _refusal(node)
        arguments = [self._values[id(each)] for each in node.args]
        is_constant = all(map(is_data, arguments))
        if kind in MOVES:
            return moved(node, arguments)
        if kind == "NegExpression" and arguments[0].dtype.kind == "f":
            return -arguments[0]  # exact as it is, so a matrix stays sparse and an infinity open
        try:
            result = RULES[kind](node, *arguments, floats=self.floats) if kind in RULES else None
        except InputError as error:
            raise type(error)(f"{shown(node)}: {error}") from None
        if result is not None:
            result = shaped(np.asarray(result, dtype=object), node)
            return self._as_numbers(result) if is_constant else as_expressions(result)
        if not is_constant:
            raise _refusal(node)
        with inside(shown(node)):  # a smooth function of data, at the floats that CVXPY computes
            return as_array(node.value).reshape(node.shape)

    def _as_numbers(self, constants: Any) -> Any:
        roots = [Constraint(each, "==") for each in as_expressions(constants).flat]
        graph = lower(Constant(0), roots, floats=self.floats)
        values = graph.values(())
        return object_array((values[node] for node, _ in graph.constraints), constants.shape)


def _refusal(node: Any) -> InputError:
    kind = kind_of(node)
    fault = "has a jump" if kind in _WITH_JUMPS else "is not piecewise linear"
    return InputError(f"{shown(node)} {fault} (its atom is {kind})")
