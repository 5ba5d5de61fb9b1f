"""The words of an LP file's objective, constraints and bounds."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ....errors import ParseError
from ....rationals import brief
from ...spelling import DASHES, character_text
from ..writers import GUROBI, SCIP, UNKNOWN, Writer
from .sections import NUMBER, SIGN, Line

_RESERVED = r"-+\N{MINUS SIGN}\s<>=≤≥⩽⩾≦≧:*^\[\]"
_LABEL = r"(?P<label>(?<!\S)[^\s:<>=]++)\s*:"


def _pattern(first: str, dashes_that_end_a_name: str) -> re.Pattern[str]:
    return re.compile(
        rf"""{first}
        |(?P<number>{NUMBER})
        |(?P<arrow><?[-{DASHES}]>)
        |(?P<sign>{SIGN})
        |(?P<relation>[<>]=?|=[<>=]?|[≤≥⩽⩾≦≧])
        |(?P<name>[^{_RESERVED}](?:[^{_RESERVED}{dashes_that_end_a_name}]|\[[^\s\[\]]*+\])*+)
        |(?P<other>\S)""",
        re.VERBOSE,
    )


# A dash that a person typed is a minus. Inside a name that a tool wrote, it came from the data.
_TYPED, _WRITTEN = _pattern(_LABEL, DASHES), _pattern(_LABEL, "")
# Gurobi and SCIP write any name as it is, and put spaces around it.
_SPACED = _pattern(
    rf"""(?P<label>(?<!\S)[^\s<>=]+?)\s*:(?!\S)
    |(?P<word>(?<!\S)(?!{NUMBER}(?!\S))[^{_RESERVED}{DASHES}][^\s<>=^*]*+(?!\S))""",
    "",
)


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    column: int

    def error(self, reason: str) -> ParseError:
        return ParseError(reason, self.line, self.column)

    @property
    def shown(self) -> str:
        return "the end of the section" if self.kind == "end" else brief(self.text)


class Tokens:
    """A section's tokens, one at a time: `next` is the one that `take` will give."""

    def __init__(self, lines: Iterable[Line], writer: Writer) -> None:
        plain = _TYPED if writer == UNKNOWN else _WRITTEN
        self._stream = _tokens(lines, _SPACED if writer in (GUROBI, SCIP) else plain)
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
        number_end = -1
        for match in pattern.finditer(text):
            kind, start = match.lastgroup or "", match.start()
            token = Token("name" if kind == "word" else kind, match[kind], number, start + 1)
            if kind == "number":
                number_end = match.end()
            elif start == number_end and kind == "name" and not _begins_a_name(token.text):
                raise token.error(_after_a_number(token.text[0]))
            yield token
    yield Token("end", "", number, 0)


def _begins_a_name(text: str) -> bool:
    """Whether a name can stand straight after its coefficient, as in 2x but not in 2,5x."""
    return text[0].isalpha() or text[0] == "(" or (text[0] == "_" and not text[1:2].isdigit())


def _after_a_number(character: str) -> str:
    hint = "write a number and its variable with only a space between them"
    if character in ",'’_":
        hint = "a decimal takes a point, as in 2.5, and thousands take no mark"
    return f"unexpected {character_text(character)} after a number: {hint}"
