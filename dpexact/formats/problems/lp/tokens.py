"""The words of an LP file's objective, constraints and bounds."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ....errors import InputError, LimitError, ParseError
from ....rationals import brief
from .sections import Line

NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
_MINUS = "\N{MINUS SIGN}"
_OTHERS = rf"""
    |(?P<number>{NUMBER})
    |(?P<arrow><?->)
    |(?P<sign>[-+{_MINUS}])
    |(?P<relation>[<>]=?|=[<>=]?|[≤≥])
    |(?P<name>[^-+{_MINUS}\s<>=≤≥:*^\[\]](?:[^-+{_MINUS}\s<>=≤≥:*^\[\]]|\[[^\s\[\]]*+\])*+)
    |(?P<other>\S)"""
_PLAIN = re.compile(r"(?P<label>(?<!\S)[^\s:<>=]++)\s*:" + _OTHERS, re.VERBOSE)
# Gurobi and SCIP write any name as it is, and put spaces around it.
_SPACED = re.compile(
    rf"""(?P<label>(?<!\S)[^\s<>=]+?)\s*:(?!\S)
    |(?P<word>(?<!\S)(?!{NUMBER}(?!\S))[^-+{_MINUS}\s<>=≤≥:*^\[\]][^\s<>=^*]*+(?!\S))"""
    + _OTHERS,
    re.VERBOSE,
)


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    column: int

    def error(self, reason: str | InputError) -> ParseError:
        kind = LimitError if isinstance(reason, LimitError) else ParseError
        return kind(str(reason), self.line, self.column or None)

    @property
    def shown(self) -> str:
        return "the end of the section" if self.kind == "end" else brief(self.text)


class Tokens:
    """A section's tokens, one at a time: `next` is the one that `take` will give."""

    def __init__(self, lines: Iterable[Line], is_spaced: bool) -> None:
        self._stream = _tokens(lines, _SPACED if is_spaced else _PLAIN)
        self.last = Token("start", "", 0, 0)
        self.next = next(self._stream)
        self._ahead: deque[Token] = deque()

    def take(self) -> Token:
        following = self._ahead.popleft() if self._ahead else next(self._stream, self.next)
        self.last, self.next = self.next, following
        return self.last

    def rest_of_line(self) -> Iterator[Token]:
        """The tokens to come on the line of the last one, without taking them."""
        token, seen = self.next, 0
        while token.line == self.last.line and token.kind != "end":
            yield token
            if seen == len(self._ahead):
                self._ahead.append(next(self._stream))
            token, seen = self._ahead[seen], seen + 1

    def expect(self, kind: str, described: str) -> Token:
        if self.next.kind != kind:
            raise self.unexpected(described)
        return self.take()

    def unexpected(self, expected: str) -> ParseError:
        token = self.next
        if token.kind == "arrow":
            return token.error("indicator constraints are not supported")
        if token.text in ("[", "^", "*"):
            return token.error("quadratic terms are not supported")
        if token.kind == self.last.kind == "number":
            return token.error(
                "two numbers meet: if one is a variable's name, save the model as MPS"
            )
        return token.error(f"expected {expected}, but found {token.shown}")


def _tokens(lines: Iterable[Line], pattern: re.Pattern[str]) -> Iterator[Token]:
    number = 1
    for number, text in lines:
        for match in pattern.finditer(text):
            kind = match.lastgroup or ""
            yield Token("name" if kind == "word" else kind, match[kind], number, match.start() + 1)
    yield Token("end", "", number, 0)
