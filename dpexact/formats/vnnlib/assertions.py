"""Assertions as formulas: `and` and `or` of linear comparisons, with every `not` pushed inside."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Literal, NamedTuple

from ...errors import InputError, LimitError
from ...limits import MAX_DIGITS
from ...rationals import brief, parse_number
from ..sources import with_place
from .syntax import Item, Text

_CONSTANT = ""  # the key of a linear form's constant
_ZERO, _ONE = Fraction(0), Fraction(1)


class Comparison(NamedTuple):
    """The weighted sum of the variables is at most `bound`, or below it."""

    terms: Mapping[str, Fraction]
    bound: Fraction
    is_strict: bool = False

    def comparisons(self) -> Iterator[Comparison]:
        yield self


class Junction(NamedTuple):
    word: Literal["and", "or"]
    parts: tuple[Formula, ...]

    def comparisons(self) -> Iterator[Comparison]:
        for part in self.parts:
            yield from part.comparisons()


Formula = Comparison | Junction
_Linear = dict[str, Fraction]


class Assertions:
    """`variable` gives the name that a word stands for, or None if it should be a number."""

    def __init__(
        self, text: Text, variable: Callable[[Item], str | None], relations: Sequence[str]
    ) -> None:
        self._text, self._variable, self._relations = text, variable, relations
        self._formulas: list[Formula] = []
        self._leaves: dict[str, tuple[str, Fraction]] = {}

    def add(self, command: Item) -> None:
        self._formulas.append(self._formula(self._text.arguments(command, 1, True)[0], True))

    def conjuncts(self) -> tuple[Formula, ...]:
        if not self._formulas:
            raise InputError("it has no assertion, so it is not a VNN-LIB property")
        whole = _joined("and", self._formulas)
        return whole.parts if isinstance(whole, Junction) and whole.word == "and" else (whole,)

    def _formula(self, item: Item, sense: bool) -> Formula:
        """The condition, or with `sense` false its opposite."""
        text = self._text
        if item.text in ("true", "false"):
            return Junction("and" if (item.text == "true") == sense else "or", ())
        word = text.head(item, "a condition such as (<= X_0 1)")
        if word == "not":
            return self._formula(text.arguments(item, 1, True)[0], not sense)
        if word in ("and", "or"):
            parts = [self._formula(each, sense) for each in text.arguments(item, 1)]
            return _joined("and" if (word == "and") == sense else "or", parts)
        if word == "=>":
            *premises, conclusion = text.arguments(item, 2)
            parts = [self._formula(each, not sense) for each in premises]
            return _joined("or" if sense else "and", [*parts, self._formula(conclusion, sense)])
        if word not in self._relations:
            expected = (
                f"and, or, not, =>, {', '.join(self._relations[:-1])} or {self._relations[-1]}"
            )
            raise text.error(item.parts[0], f"expected {expected}, but found {brief(word)}")
        sides = [self._linear(each) for each in text.arguments(item, 2, word == "!=")]
        if word == "!=":  # it is the opposite of an equality
            sense = not sense
        # Pairs (a, b) that stand for a <= b or a < b. An equality has each pair in both orders.
        rising = [] if ">" in word else list(pairwise(sides))
        rising += [] if "<" in word else pairwise(sides[::-1])
        is_strict = ("=" not in word) == sense
        parts = [_comparison(*(pair if sense else pair[::-1]), is_strict) for pair in rising]
        return _joined("and" if sense else "or", parts)

    def _linear(self, item: Item) -> _Linear:
        self._text.step()
        if item.text != "(":
            if item.text not in self._leaves:
                self._leaves[item.text] = self._leaf(item)
            name, weight = self._leaves[item.text]
            return {name: weight}
        word = self._text.head(item, "a number, a variable or a sum")
        if word not in ("+", "-", "*", "/"):
            raise self._text.error(item.parts[0], f"expected +, -, * or /, but found {brief(word)}")
        result, *others = map(self._linear, self._text.arguments(item, 2 if word == "/" else 1))
        if word in "*/":
            return self._product(item, word, result, others)
        if word == "-" and not others:
            return _scaled(result, -_ONE)
        for other in others:
            _add(result, other, 1 if word == "+" else -1)
            for name in other:
                self._check_length(item, result.get(name, _ZERO))
        return result

    def _product(self, item: Item, word: str, form: _Linear, others: list[_Linear]) -> _Linear:
        """The numbers are multiplied first, so that a long sum is scaled only once."""
        factor = _ONE
        for other in others:
            if word == "*" and form.keys() <= {_CONSTANT}:
                form, other = other, form
            if other.keys() - {_CONSTANT}:
                reason = "a product or quotient of variables is not piecewise linear"
                raise self._text.error(item, reason)
            number = other.get(_CONSTANT, _ZERO)
            if word == "/" and not number:
                raise self._text.error(item, "division by zero")
            self._check_length(item, factor := factor * number if word == "*" else factor / number)
            form = form if factor else {}
        for weight in (result := _scaled(form, factor)).values():
            self._check_length(item, weight)
        return result

    def _check_length(self, item: Item, number: Fraction) -> None:
        self._text.step()
        if max(number.numerator.bit_length(), number.denominator.bit_length()) > 3.33 * MAX_DIGITS:
            reason = f"this gives a number longer than the limit of {MAX_DIGITS:,} digits"
            raise self._text.error(item, reason, LimitError)

    def _leaf(self, item: Item) -> tuple[str, Fraction]:
        if (name := self._variable(item)) is not None:
            return name, _ONE
        try:
            return _CONSTANT, parse_number(item.text)
        except InputError as error:
            raise with_place(error, *self._text.place(item)) from None


def _joined(word: Literal["and", "or"], parts: Sequence[Formula]) -> Formula:
    if len(parts) == 1:
        return parts[0]
    flat: list[Formula] = []
    for part in parts:
        flat += part.parts if isinstance(part, Junction) and part.word == word else [part]
    return flat[0] if len(flat) == 1 else Junction(word, tuple(flat))


def _comparison(lower: _Linear, upper: _Linear, is_strict: bool) -> Comparison:
    gap = dict(lower)
    _add(gap, upper, -1)
    bound = -gap.pop(_CONSTANT, _ZERO)
    return Comparison(gap, bound, is_strict)


def _add(form: _Linear, other: _Linear, sign: int) -> None:
    for name, weight in other.items():
        signed = weight if sign > 0 else -weight
        form[name] = form[name] + signed if name in form else signed
        if not form[name]:
            del form[name]


def _scaled(form: _Linear, factor: Fraction) -> _Linear:
    return {name: weight * factor for name, weight in form.items() if factor}
