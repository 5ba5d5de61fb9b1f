"""`integer x y` and `x, y binary`. The two words are not reserved, and can still name variables."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from ....model.display.printing import DOMAIN_WORDS
from ....model.graph import Domain
from .tokens import Token

_NAMES = ("name", "quoted")


class Declaration(NamedTuple):
    domain: Domain
    names: list[Token]
    end: int  # the position of the token after it


def declaration_at(tokens: list[Token], start: int) -> Declaration | None:
    """The declaration that begins at this token, if one does."""
    if domain := DOMAIN_WORDS.get(tokens[start].word):
        following = tokens[start + 1].kind
        names, end = _names(tokens, start + 1 + (following in ("(", ":")))
        if following == "(" and names and tokens[end].kind == ")":
            return Declaration(domain, names, end + 1)
        if names and following != "(" and tokens[end].kind == "end":
            return Declaration(domain, names, end)
        if following in (*_NAMES, "(", "end"):
            raise tokens[end].error(
                f'expected only variables after {tokens[start].shown}, as in "{domain} x y", '
                f"but found {tokens[end].shown}"
            )
    for end in range(start + 1, len(tokens) - 1, 2):
        if tokens[end - 1].kind not in _NAMES:
            break
        if tokens[end].word in DOMAIN_WORDS and tokens[end + 1].kind in (",", "end"):
            return Declaration(DOMAIN_WORDS[tokens[end].word], tokens[start:end:2], end + 1)
        if tokens[end].kind != ",":
            break
    return None


def declares(tokens: list[Token]) -> bool:
    """Whether one of the words stands next to a name, as a variable in a formula cannot."""
    return any(
        (first.word in DOMAIN_WORDS and second.kind in (*_NAMES, "("))
        or (first.kind in _NAMES and second.word in DOMAIN_WORDS)
        for first, second in pairwise(tokens)
    )


def _names(tokens: list[Token], position: int) -> tuple[list[Token], int]:
    """Names, with or without commas between them, and the position after the last."""
    names = []
    while tokens[position].kind in _NAMES:
        names.append(tokens[position])
        position += 1 + (tokens[position + 1].kind == ",")
    return names, position
