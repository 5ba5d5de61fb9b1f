"""VNN-LIB 1 properties: assertions in SMT-LIB's syntax on inputs X_i and outputs Y_j.

The `vnnlib` package will not do: 0.0.1 rounds numbers to floats, and 1.0 reads only VNN-LIB 2.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Literal, NamedTuple

from ..errors import InputError, LimitError, ParseError
from ..files import PathLike, read_text
from ..limits import MAX_DIGITS
from ..rationals import brief, parse_number
from .sources import reading

MAX_DEPTH = 200
MAX_PROPERTY_BYTES = 32 * 2**20

_TOKEN = re.compile(r';.*|[()]|"[^"]*"|\|[^|]*\||[^\s();]+')
_VARIABLE = re.compile(r"[XY]_(0|[1-9][0-9]{0,8})")
_WITHOUT_EFFECT = ("set-logic", "set-info", "set-option", "check-sat", "get-model", "get-value")
_CONSTANT = ""  # the key of a linear form's constant


class Comparison(NamedTuple):
    """The weighted sum of the variables is at most `bound`, or below it."""

    terms: Mapping[str, Fraction]
    bound: Fraction
    is_strict: bool = False


class Junction(NamedTuple):
    word: Literal["and", "or"]
    parts: tuple[Formula, ...]


Formula = Comparison | Junction
_Linear = dict[str, Fraction]


class Property(NamedTuple):
    """How many variables it declares, and what a counterexample must satisfy: all of these."""

    inputs: int
    outputs: int
    assertions: tuple[Formula, ...]


class _Item(NamedTuple):
    """A word, or a bracketed list, whose text is "(". `start` is its offset in the file."""

    text: str
    start: int
    parts: Sequence[_Item] = ()


def read_property(path: PathLike) -> Property:
    text = read_text(path, MAX_PROPERTY_BYTES)
    with reading(path):
        return _Reader(text).read()


class _Reader:
    def __init__(self, text: str) -> None:
        self._text = text
        self._declared: set[str] = set()

    def read(self) -> Property:
        assertions: list[Formula] = []
        is_over = False
        for command in self._items():
            word, arguments = self._call(command, "a command such as (assert ...)")
            if word == "assert" and is_over:
                raise self._error(command, "an assertion comes after check-sat or exit")
            if word == "assert":
                assertions.append(self._formula(self._counted(command, 1, 1)[0], True))
            elif word in ("declare-const", "declare-fun"):
                self._declare(command, word, arguments)
            elif word in ("vnnlib-version", "declare-network"):
                raise self._error(command, "this is VNN-LIB 2, and only version 1 is read")
            elif word not in (*_WITHOUT_EFFECT, "exit"):
                raise self._error(command, f"the command {brief(word)} is not supported")
            is_over = is_over or word in ("check-sat", "exit")
        if not assertions:
            raise InputError("it has no assertion, so it is not a VNN-LIB property")
        whole = _joined("and", assertions)
        parts = whole.parts if isinstance(whole, Junction) and whole.word == "and" else (whole,)
        return Property(self._count("X"), self._count("Y"), parts)

    def _items(self) -> Iterable[_Item]:
        """The outermost items, one at a time."""
        unclosed: list[tuple[int, list[_Item]]] = []
        for match in _TOKEN.finditer(self._text):
            item = _Item(match[0], match.start())
            if item.text.startswith(";"):
                continue
            if item.text == "(":
                unclosed.append((item.start, []))
                if len(unclosed) > MAX_DEPTH:
                    reason = f"brackets are nested past the limit of {MAX_DEPTH}"
                    raise self._error(item, reason, LimitError)
                continue
            if item.text == ")":
                if not unclosed:
                    raise self._error(item, "this bracket closes nothing")
                item = _Item("(", *unclosed.pop())
            if unclosed:
                unclosed[-1][1].append(item)
            else:
                yield item
        if unclosed:
            raise self._error(_Item("(", unclosed[0][0]), "this bracket is never closed")

    def _declare(self, command: _Item, word: str, arguments: Sequence[_Item]) -> None:
        wanted = ["Real"] if word == "declare-const" else ["(", "Real"]
        rest = arguments[1:]
        if [each.text for each in rest] != wanted or any(each.parts for each in rest):
            raise self._error(command, "expected a declaration such as (declare-const X_0 Real)")
        name = arguments[0]
        if not _VARIABLE.fullmatch(name.text):
            reason = f"{brief(name.text)} is neither an input, as X_0, nor an output, as Y_0"
            raise self._error(name, reason)
        if name.text in self._declared:
            raise self._error(name, f"{name.text} is declared twice")
        self._declared.add(name.text)

    def _count(self, letter: str) -> int:
        count = sum(name.startswith(letter) for name in self._declared)
        for name in (f"{letter}_{k}" for k in range(count)):
            if name not in self._declared:
                raise InputError(f"{name} is not declared, though a later one is")
        return count

    def _formula(self, item: _Item, sense: bool) -> Formula:
        """The condition, or with `sense` false its opposite."""
        if item.text in ("true", "false"):
            return Junction("and" if (item.text == "true") == sense else "or", ())
        word, _ = self._call(item, "a condition such as (<= X_0 1)")
        if word == "not":
            return self._formula(self._counted(item, 1, 1)[0], not sense)
        if word in ("and", "or"):
            parts = [self._formula(each, sense) for each in self._counted(item, 1)]
            return _joined("and" if (word == "and") == sense else "or", parts)
        if word == "=>":
            *premises, conclusion = self._counted(item, 2)
            parts = [self._formula(each, not sense) for each in premises]
            return _joined("or" if sense else "and", [*parts, self._formula(conclusion, sense)])
        if word not in ("<=", ">=", "<", ">", "="):
            reason = f"expected and, or, not, =>, <=, >=, <, > or =, but found {brief(word)}"
            raise self._error(item.parts[0], reason)
        sides = [self._linear(each) for each in self._counted(item, 2)]
        rising = [*pairwise(sides)] * (">" not in word) + [*pairwise(sides[::-1])] * (
            "<" not in word
        )
        is_strict = ("=" not in word) == sense
        parts = [_comparison(*(pair if sense else pair[::-1]), is_strict) for pair in rising]
        return _joined("and" if sense else "or", parts)

    def _linear(self, item: _Item) -> _Linear:
        if item.text != "(":
            return self._leaf(item)
        word, _ = self._call(item, "a number, a variable or a sum")
        if word not in ("+", "-", "*", "/"):
            raise self._error(item.parts[0], f"expected +, -, * or /, but found {brief(word)}")
        result, *others = map(self._linear, self._counted(item, 2 if word == "/" else 1))
        if word == "-" and not others:
            return _scaled(result, Fraction(-1))
        for other in others:
            if word in "+-":
                _add(result, other, 1 if word == "+" else -1)
            else:
                result = other = self._product(item, word, result, other)
            if any(_is_too_long(result.get(name, Fraction(0))) for name in other):
                reason = f"this gives a number longer than the limit of {MAX_DIGITS:,} digits"
                raise self._error(item, reason, LimitError)
        return result

    def _product(self, item: _Item, word: str, left: _Linear, right: _Linear) -> _Linear:
        if word == "*" and left.keys() <= {_CONSTANT}:
            left, right = right, left
        if right.keys() - {_CONSTANT}:
            raise self._error(item, "a product or quotient of variables is not piecewise linear")
        factor = right.get(_CONSTANT, Fraction(0))
        if word == "/" and not factor:
            raise self._error(item, "division by zero")
        return _scaled(left, factor if word == "*" else 1 / factor)

    def _leaf(self, item: _Item) -> _Linear:
        if item.text in self._declared:
            return {item.text: Fraction(1)}
        if _VARIABLE.fullmatch(item.text):
            raise self._error(item, f"{item.text} is not declared")
        try:
            return {_CONSTANT: parse_number(item.text)}
        except LimitError as error:
            raise self._error(item, error.reason, LimitError) from None
        except InputError as error:
            raise self._error(item, str(error)) from None

    def _call(self, item: _Item, wanted: str) -> tuple[str, Sequence[_Item]]:
        if not item.parts or item.parts[0].text == "(":
            raise self._error(item, f"expected {wanted}, but found {brief(item.text)}")
        return item.parts[0].text, item.parts[1:]

    def _counted(self, item: _Item, least: int, most: int | None = None) -> Sequence[_Item]:
        word, *arguments = item.parts
        if not least <= len(arguments) <= (most or len(arguments)):
            wanted = "one argument" if most else f"{least} or more arguments"
            raise self._error(item, f"{word.text} takes {wanted}, not {len(arguments)}")
        return arguments

    def _error(self, item: _Item, reason: str, kind: type[ParseError] = ParseError) -> ParseError:
        line = self._text.count("\n", 0, item.start) + 1
        return kind(reason, line, item.start - self._text.rfind("\n", 0, item.start))


def _joined(word: Literal["and", "or"], parts: Sequence[Formula]) -> Formula:
    flat: list[Formula] = []
    for part in parts:
        flat += part.parts if isinstance(part, Junction) and part.word == word else [part]
    return flat[0] if len(flat) == 1 else Junction(word, tuple(flat))


def _comparison(lower: _Linear, upper: _Linear, is_strict: bool) -> Comparison:
    gap = dict(lower)
    _add(gap, upper, -1)
    bound = -gap.pop(_CONSTANT, Fraction(0))
    return Comparison(gap, bound, is_strict)


def _add(form: _Linear, other: _Linear, sign: int) -> None:
    for name, weight in other.items():
        form[name] = form.get(name, 0) + sign * weight
        if not form[name]:
            del form[name]


def _scaled(form: _Linear, factor: Fraction) -> _Linear:
    return {name: weight * factor for name, weight in form.items() if factor}


def _is_too_long(number: Fraction) -> bool:
    return max(number.numerator.bit_length(), number.denominator.bit_length()) > 3.33 * MAX_DIGITS
