"""From CVXPY's expression trees to arrays: of our expressions, or of data if nothing varies."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...model.arrays.entries import as_expressions
from ...model.expressions.classes import Constant, Constraint
from ...model.expressions.lowering import lower
from ...model.input.containers import as_array, object_array
from ...rationals import Floats, is_float, rational
from ..common import bottom_up, inside, shown
from .atoms import MOVES, RULES, moved, shaped
from .leaves import data_of, entries_of, is_data, kind_of

_DATA = ("Constant", "Parameter", "CallbackParam")
_PRODUCTS = ("multiply", "MulExpression")
_WITH_JUMPS = ("ceil", "floor", "sign", "length", "indicator")
_OF_CONSTRAINTS = ("indicator", "PartialProblem")  # their arguments are not expressions


def _arguments(node: Any) -> Sequence[Any]:
    return () if kind_of(node) in _OF_CONSTRAINTS else node.args


def stems_of(model: Any) -> dict[int, tuple[Any, str]]:
    """By id, each variable and its name. CVXPY lets variables share a name, and we do not."""
    roots = [*model.objective.args, *(side for each in model.constraints for side in each.args)]
    nodes: dict[int, Any] = {}
    for node, _ in bottom_up(roots, _arguments, nodes):
        nodes[id(node)] = node
    variables = {each.id: each for each in nodes.values() if kind_of(each) == "Variable"}
    uses = Counter(each.name() for each in variables.values())
    return {
        key: (each, each.name() if uses[each.name()] == 1 else unshared_name(each))
        for key, each in variables.items()
    }


def unshared_name(variable: Any) -> str:
    return f"{variable.name()}#{variable.id}"


class _Refused(NamedTuple):
    """A part that is not piecewise linear. It does no harm if its factor turns out to be 0."""

    error: InputError


class Walk:
    """Translates expressions, each shared part once. `stem` gives a variable's name.

    `parameters` records the value of each parameter that is met. Given the record of an earlier
    walk, it uses those values again.
    """

    def __init__(
        self,
        stem: Callable[[Any], str],
        floats: Floats,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        self.stem, self.floats, self.parameters = stem, floats, dict(parameters or {})
        self._values: dict[int, Any] = {}

    def value(self, root: Any) -> Any:
        for node, _ in bottom_up([root], _arguments, self._values):
            found = self._translated(node)
            self._values[id(node)] = found if isinstance(found, _Refused) else self._settled(found)
        if isinstance(found := self._values[id(root)], _Refused):
            raise found.error
        return found

    def _data(self, leaf: Any) -> Any:
        if kind_of(leaf) == "Constant":
            return data_of(leaf)
        if (key := f"{leaf.name()}#{leaf.id}") not in self.parameters:
            self.parameters[key] = data_of(leaf).copy()
        return self.parameters[key]

    def _computed(self, root: Any) -> Any:
        """A function of data, at the floats that CVXPY computes from our values of parameters."""
        floats: dict[int, Any] = {}
        for node, _ in bottom_up([root], _arguments, floats):
            if kind_of(node) in _DATA:
                floats[id(node)] = self._data(node)
            elif not node.size:
                floats[id(node)] = np.empty(node.shape)
            else:
                floats[id(node)] = node.numeric([floats[id(each)] for each in node.args])
        return floats[id(root)]

    def _settled(self, value: Any) -> Any:
        """A scalar float as a Fraction, so that it draws no FloatWarning about `dp.Problem`."""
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
            return self._data(node)
        if kind in _OF_CONSTRAINTS:
            raise _refusal(node)
        arguments = [self._values[id(each)] for each in node.args]
        if refused := [each for each in arguments if isinstance(each, _Refused)]:
            if kind in _PRODUCTS and any(map(_is_zero, arguments)):
                return as_expressions(np.zeros(node.shape, dtype=int))
            return _postponed(node, refused[0].error)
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
            return _postponed(node, _refusal(node))
        with inside(shown(node)):
            return as_array(self._computed(node)).reshape(node.shape)

    def _as_numbers(self, constants: Any) -> Any:
        roots = [Constraint(each, "==") for each in as_expressions(constants).flat]
        graph = lower(Constant(0), roots, floats=self.floats)
        values = graph.values(())
        return object_array((values[node] for node, _ in graph.constraints), constants.shape)


def _is_zero(value: Any) -> bool:
    return not isinstance(value, _Refused) and is_data(value) and not as_array(value).any()


def _postponed(node: Any, error: InputError) -> _Refused:
    """Even 0 * log(x) keeps x positive in CVXPY, so an atom with a domain is refused at once."""
    if not hasattr(node, "_domain") or any(each.variables() for each in node._domain()):
        raise error
    return _Refused(error)


def _refusal(node: Any) -> InputError:
    kind = kind_of(node)
    fault = "has a jump" if kind in _WITH_JUMPS else "is not piecewise linear"
    return InputError(f"{shown(node)} {fault} (its atom is {kind})")
