"""Comparisons and Where. A choice that depends on the input is read if it makes no jump."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ....errors import InputError
from ....model.expressions.classes import Constant, Product, Sum, as_expression
from ....model.expressions.syntax import Term, dependency_order
from ..nodes import Budget, Node, Tensor
from ..tensors import Entry, alike, broadcast, entrywise, greatest, least, varies

_CONSTANT = 0  # the key of a form's constant; the others are ids


@dataclass(frozen=True)
class Condition:
    """True where `gap` is positive, and also where it is 0 unless it is strict."""

    gap: Entry
    is_strict: bool


def is_condition(tensor: Tensor) -> bool:
    return tensor.dtype == object and tensor.size > 0 and isinstance(tensor.flat[0], Condition)


def _comparison(sign: int, is_strict: bool) -> Callable[..., Tensor]:
    def compare(node: Node, budget: Budget, *sides: Tensor) -> Tensor:
        high, low = sides[::sign]
        if varies(high) or varies(low):
            return entrywise(budget, lambda a, b: Condition(a - b, is_strict), high, low)
        return entrywise(budget, lambda a, b: _holds(a - b, is_strict), high, low).astype(bool)

    return compare


def _holds(gap: Fraction, is_strict: bool) -> bool:
    return gap > 0 if is_strict else gap >= 0


def not_(node: Node, budget: Budget, tests: Tensor) -> Tensor:
    if is_condition(tests):
        return entrywise(budget, lambda each: Condition(-each.gap, not each.is_strict), tests)
    return np.asarray(~_truths(tests))


def where(node: Node, budget: Budget, tests: Tensor, first: Tensor, second: Tensor) -> Tensor:
    if is_condition(tests):
        return entrywise(budget, _chosen, tests, first, second)
    budget.hold(broadcast([tests.shape, first.shape, second.shape]))
    return np.where(_truths(tests), *alike(budget, first, second))


def _truths(tests: Tensor) -> Tensor:
    if tests.dtype != bool:
        raise InputError("its condition must be of type BOOL")
    return tests


def _chosen(test: Condition, first: Entry, second: Entry) -> Entry:
    """If the two differ by a multiple of the gap, the choice is their maximum or minimum."""
    gap, difference = _form(test.gap), _form(first - second)
    if gap.keys() <= {_CONSTANT}:
        return first if _holds(gap.get(_CONSTANT, Fraction(0)), test.is_strict) else second
    key = next(iter(gap))
    factor = difference.get(key, 0) / gap[key]
    if difference != {each: weight * factor for each, weight in gap.items() if factor}:
        raise InputError(
            "its two values are not seen to meet where its condition changes, and a jump is not "
            "piecewise linear"
        )
    return (greatest if factor > 0 else least)(first, second)


def _form(entry: Entry) -> dict[int, Fraction]:
    """The entry as a weighted sum of the nearest terms that are not sums themselves."""
    root = as_expression(entry)
    weights: defaultdict[int, Fraction] = defaultdict(Fraction, {id(root): Fraction(1)})
    for term in reversed(dependency_order([root], _is_linear)):
        if isinstance(term, Sum):
            weight = weights.pop(id(term))
            for factor, part in term.terms:
                weights[id(part)] += weight * factor
        elif isinstance(term, Product) and _is_linear(term):
            scale = 1 / Fraction(term.factor) if term.divide else term.factor
            weights[id(term.operand)] += weights.pop(id(term)) * scale
        elif isinstance(term, Constant) and isinstance(term.value, int | Fraction):
            weights[_CONSTANT] += weights.pop(id(term)) * term.value
    return {key: weight for key, weight in weights.items() if weight}


def _is_linear(term: Term) -> bool:
    """A product with a float is not expanded, since only a Problem says what the float means."""
    is_exact = isinstance(term, Product) and isinstance(term.factor, int | Fraction)
    return is_exact or isinstance(term, Sum)


OPERATORS: dict[str, Callable[..., Tensor]] = {
    "Greater": _comparison(1, is_strict=True),
    "GreaterOrEqual": _comparison(1, is_strict=False),
    "Less": _comparison(-1, is_strict=True),
    "LessOrEqual": _comparison(-1, is_strict=False),
    "Not": not_,
    "Where": where,
}
