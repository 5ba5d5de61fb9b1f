"""The bracketed lists that both versions are written in, and errors that name their place."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...errors import LimitError, ParseError
from ...rationals import brief

MAX_DEPTH = 200

# A word keeps any square brackets that follow it, as in X[0, 2] or `real [1, 5]`.
_TOKEN = re.compile(
    r'[()]|;.*|"[^"]*"|\|[^|]*\||[^\s();\[]+(?:\s*\[[^][();]*\]|[^\s();]*)|[^\s();]+'
)


class Item(NamedTuple):
    """A word, or a bracketed list, whose text is "(". `start` is its offset in the file."""

    text: str
    start: int
    parts: Sequence[Item] = ()


class Text:
    def __init__(self, text: str, step: Callable[[], object]) -> None:
        self._text, self.step = text, step

    def items(self) -> Iterator[Item]:
        """The outermost items, one at a time."""
        unclosed: list[tuple[int, list[Item]]] = []
        for match in _TOKEN.finditer(self._text):
            word = match[0]
            if word == "(":
                unclosed.append((match.start(), []))
                if len(unclosed) > MAX_DEPTH:
                    reason = f"brackets are nested past the limit of {MAX_DEPTH}"
                    raise self.error(Item(word, match.start()), reason, LimitError)
                continue
            self.step()
            if word == ")" and unclosed:
                item = Item("(", *unclosed.pop())
            elif word[0] == ";":
                continue
            else:
                item = Item(word, match.start())
                if word == ")":
                    raise self.error(item, "this bracket closes nothing")
            if unclosed:
                unclosed[-1][1].append(item)
            else:
                yield item
        if unclosed:
            raise self.error(Item("(", unclosed[0][0]), "this bracket is never closed")

    def head(self, item: Item, wanted: str) -> str:
        """The first word of a list."""
        if not item.parts or item.parts[0].text == "(":
            raise self.error(item, f"expected {wanted}, but found {brief(item.text)}")
        return item.parts[0].text

    def arguments(self, item: Item, least: int, is_exact: bool = False) -> Sequence[Item]:
        word, arguments = item.parts[0], item.parts[1:]
        if len(arguments) < least or (is_exact and len(arguments) > least):
            wanted = f"{least}{'' if is_exact else ' or more'} arguments"
            wanted = "one argument" if is_exact and least == 1 else wanted
            raise self.error(item, f"{word.text} takes {wanted}, not {len(arguments)}")
        return arguments

    def error(self, item: Item, reason: str, kind: type[ParseError] = ParseError) -> ParseError:
        return kind(reason, *self.place(item))

    def place(self, item: Item) -> tuple[int, int]:
        """Its line and column."""
        line = self._text.count("\n", 0, item.start) + 1
        return line, item.start - self._text.rfind("\n", 0, item.start)
