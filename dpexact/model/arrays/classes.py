"""The array types. NumPy indexes and reshapes them, and hands all arithmetic back to us."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from ...errors import InputError
from ..display.printing import constraint_text, node_text
from ..expressions.classes import (
    COUNTING,
    DOMAINS,
    Constant,
    Constraint,
    Expression,
    as_expression,
    total,
)
from ..expressions.lowering import lower
from ..input.containers import as_array, flat_entries, object_array
from .deference import defer_to
from .entries import Objects, as_expressions, holds
from .functions import OWN_VERSIONS, REFUSED, dot
from .masks import MaskRefusingArray
from .ufuncs import ARITHMETIC, evaluate, not_piecewise_linear

_MOST_SHOWN = 24
_LONGEST_ENTRY = 120
_WITHOUT_EFFECT = ("casting", "order", "subok")


class ModelArray(MaskRefusingArray):
    # Above pandas' own, so that it leaves `data * w` to us.
    __array_priority__ = 10_000
    __pandas_priority__ = 10_000
    __hash__ = object.__hash__  # type: ignore[assignment]  # for points such as {w: values}

    def __array_finalize__(self, source: Any) -> None:
        defer_to(ModelArray)  # not on import: the bridges use this package, and make no array

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        return apply_function(function, arguments, options)

    def __rmatmul__(self, other: Any) -> Any:
        # Not by way of np.matmul, which pandas would turn back into `other @ self`.
        return apply_ufunc(np.matmul, "__call__", (other, self), {})

    def _reflected_dot(self, other: Any) -> Any:
        return wrapped(dot(other, self))

    def __bool__(self) -> NoReturn:
        raise InputError(
            "an array of expressions or constraints has no truth value. Write a chain such as "
            "0 <= w <= 1 as two constraints, [0 <= w, w <= 1], and `a or b` as a | b"
        )

    def __deepcopy__(self, memo: Any) -> Any:
        return self.copy()  # the entries never change

    def __repr__(self) -> str:
        return _text(np.asarray(self)) if self.dtype == object else repr(np.asarray(self))

    __str__ = __repr__


class ExpressionArray(ModelArray):
    """A NumPy array of expressions, from `dp.vector`, `dp.matrix` or `dp.array`.

    It takes indexing, broadcasting, @, and those of NumPy's functions that are piecewise linear,
    such as sum, abs, maximum, sort and median. The others raise InputError. Comparing it with <=,
    >= or == gives a ConstraintArray.
    """

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, as_expressions(value)[()])

    def __reduce__(self) -> tuple[Any, ...]:
        # As one sum, so that what the entries share is written once.
        return _unpickled, (total(as_expressions(self).flat), self.shape)

    def dot(self, b: Any) -> Any:  # type: ignore[override]
        return wrapped(dot(self, b))

    def sort(self, *arguments: Any, **options: Any) -> None:
        self[...] = np.sort(self, *arguments, **options)

    def partition(self, *arguments: Any, **options: Any) -> None:
        self[...] = np.partition(self, *arguments, **options)


class ConstraintArray(ModelArray):
    """A NumPy array of constraints, from comparing arrays. A Problem takes it as it takes a list.

    | and & go entry by entry. `.any()` and `.all()` give one constraint.
    """

    def __reduce__(self) -> tuple[Any, ...]:
        entries = list(self.flat)
        gaps = total(each.expression for each in entries)
        return _unpickled, (gaps, self.shape, [each.relation for each in entries])


def _unpickled(packed: Any, shape: tuple[int, ...], relations: Any = None) -> ModelArray:
    entries = [term for _, term in packed.terms]
    if relations is None:
        return object_array(entries, shape).view(ExpressionArray)
    return object_array(map(Constraint, entries, relations), shape).view(ConstraintArray)


def wrapped(result: Objects) -> Any:
    """A plain array of expressions or of constraints as ours; with no axis, its one entry."""
    if not result.ndim:
        return result[()]
    is_constraints = result.size and isinstance(result.flat[0], Constraint)
    return result.view(ConstraintArray if is_constraints else ExpressionArray)


def apply_ufunc(ufunc: Any, method: str, inputs: Sequence[Any], options: dict[str, Any]) -> Any:
    name = ufunc.__name__
    are_single = all(isinstance(each, Expression | np.generic) for each in inputs)
    if are_single and name in ARITHMETIC and method == "__call__" and not options:
        return ARITHMETIC[name](*map(as_expression, inputs))
    (out,), dtype = options.pop("out", (None,))[:1], options.pop("dtype", None)
    if dtype is not None and np.dtype(dtype).kind in "iu":
        raise InputError("rounding to integers is not piecewise linear")
    options = {key: value for key, value in options.items() if key not in _WITHOUT_EFFECT}
    result = evaluate(name, method, inputs, options)
    if out is None:
        return wrapped(result)
    if out.dtype != object:
        raise InputError("an array of numbers cannot hold expressions: write a = a + w, not a += w")
    np.asarray(out)[...] = result
    return out


def apply_function(function: Any, arguments: Sequence[Any], options: dict[str, Any]) -> Any:
    """Most of NumPy's functions only move entries or call ufuncs, so their own code is used."""
    if function.__name__ in REFUSED:
        raise not_piecewise_linear(function.__name__)
    if function is np.count_nonzero:
        raise InputError(f"a count is not continuous: {COUNTING}")
    try:
        if function in OWN_VERSIONS:
            return wrapped(OWN_VERSIONS[function](*arguments, **options))
        options = {key: each if key == "out" else _prepared(each) for key, each in options.items()}
        run = np.empty(0).__array_function__
        return _adopted(run(function, (np.ndarray,), _prepared(tuple(arguments)), options))
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"np.{function.__name__}: {error}") from None
    except (TypeError, AttributeError) as error:
        raise not_piecewise_linear(function.__name__) from error


def _prepared(argument: Any) -> Any:
    """An argument in a form that NumPy will neither round, widen nor unmask."""
    if type(argument) in (list, tuple):
        return type(argument)(map(_prepared, argument))
    if isinstance(argument, Expression):
        return object_array([argument], ()).view(ExpressionArray)
    if isinstance(argument, ModelArray | np.dtype | type) or not hasattr(argument, "shape"):
        return argument
    if isinstance(argument, np.generic) and not isinstance(argument, np.floating):
        return argument
    array = as_array(argument)
    if array.dtype.kind == "f" and array.dtype.itemsize != 8:
        return object_array(flat_entries(array), array.shape)
    return array.view(ExpressionArray) if holds(Expression, array) else array


def _adopted(result: Any) -> Any:
    """The result of NumPy's own code, with any array of expressions or constraints as ours."""
    if type(result) in (list, tuple):
        return type(result)(map(_adopted, result))
    if not isinstance(result, np.ndarray) or result.dtype != object:
        return result
    if holds(Constraint, result):
        return result.view(ConstraintArray)
    if not holds(Expression, result):
        return result
    # A view stays one, but numbers that were put among the expressions become constants.
    is_pure = all(isinstance(entry, Expression) for entry in result.flat)
    array = result if is_pure else as_expressions(result)
    return array.view(ExpressionArray) if array.ndim else array[()]


def _text(array: Objects) -> str:
    """NumPy says which entries it would show, and those are lowered together."""
    shown: dict[int, Constraint] = {}

    def note(entry: Any) -> str:
        if isinstance(entry, Constraint) and entry.relation in DOMAINS:
            return "?"
        if isinstance(entry, Constraint | Expression):
            shown[id(entry)] = entry if isinstance(entry, Constraint) else Constraint(entry, "<=")
        return "?"

    def write(entry: Any) -> str:
        if id(entry) not in shown:
            return repr(entry)
        position = positions[id(entry)]
        if isinstance(entry, Constraint):
            return constraint_text(graph, position, _LONGEST_ENTRY)
        return node_text(graph, graph.constraints[position][0], _LONGEST_ENTRY)

    layout: dict[str, Any] = {"separator": ", ", "threshold": _MOST_SHOWN, "edgeitems": 2}
    np.array2string(array, formatter={"all": note}, **layout)
    graph = lower(Constant(0), list(shown.values()))
    positions = {key: position for position, key in enumerate(shown)}
    return np.array2string(array, formatter={"all": write}, **layout)
