"""The tokens of .dp text, including the characters that text pasted from a paper brings."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from ....errors import LimitError, ParseError
from ....limits import MAX_NESTING
from ....model.display.printing import KEYWORDS
from ....rationals import brief
from ...spelling import DASHES, character_text

OPENERS = {"(": ")", "{": "}", "[": "]"}
RELATIONS = ("<=", ">=", "==")

_CLOSERS = ("|", *OPENERS.values())
_BEFORE_A_VALUE = ("", *KEYWORDS)
_SYMBOLS = {
    **{symbol: symbol for symbol in "+-*/(){}[]|,;:"},
    **dict.fromkeys(DASHES, "-"),
    **dict.fromkeys("·×⋅∗∙", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("∣│", "|"),
    **dict.fromkeys(["<=", "=<", "≤", "⩽", "≦"], "<="),
    **dict.fromkeys([">=", "=>", "≥", "⩾", "≧"], ">="),
    **dict.fromkeys(["==", "=", ":="], "=="),
}
_REFUSED = {
    **dict.fromkeys("<>", "a strict inequality is not allowed: use <= or >="),
    **dict.fromkeys(["!=", "≠"], "!= is not allowed as a constraint: use <=, >= or ="),
    **dict.fromkeys(
        ["^", "**", *"⁰¹²³⁴⁵⁶⁷⁸⁹"], "a power is not piecewise linear; for 10^-3 write 1e-3"
    ),
    '"': "this quoted name has no closing quote",
    "\\": "LaTeX is not read, and a file in the LP format must have End as its last line",
    "∈": 'write an interval as 0 <= x <= 1, and a domain as "integer x" or "binary x"',
    "∞": "infinity is not allowed here: leave out a bound that is infinite",
}
_LETTER = r"[^\W\d⁰¹²³⁴⁵⁶⁷⁸⁹₀-₉¼-¾⅐-⅞]"
_TOKEN = re.compile(
    rf"""(?P<skip>[ \t]+|\#[^\n]*|\.[ \t]*(?=\n|\Z))
    |(?P<newline>\n)
    |(?P<subject>(?i:subject[ \t]+to|such[ \t]+that)(?!\w)|(?i:s\.[ ]?t)(?:\.|(?!\w)))
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+{DASHES}]?[0-9]+)?)
    |(?P<name>{_LETTER}(?:{_LETTER}|[0-9₀-₉])*)(?P<index>\[[ ]*[0-9]+[ ]*\]|(?<=_)\{{[0-9]+\}})?
    |(?P<quoted>"(?:[^"\\\n]|\\.)*+")
    |(?P<symbol>[<>=!:]=|=[<>]|\*\*|.)""",
    re.VERBOSE,
)


class Token(NamedTuple):
    kind: str  # number, name, quoted, subject, newline, end, or the symbol in its ASCII form
    text: str
    line: int
    column: int
    spaced: bool  # whether white space comes before it
    typed: str = ""  # a name as it was typed, before x₁ and x[1] became x1

    def error(self, reason: str) -> ParseError:
        return ParseError(reason, self.line, self.column)

    @property
    def word(self) -> str:
        """The text in lower case if it could be a keyword."""
        return self.text.lower() if self.kind == "name" else ""

    @property
    def shown(self) -> str:
        names = {"newline": "the end of the line", "end": "the end of the text"}
        return names.get(self.kind) or brief(self.text)


def tokenize(text: str) -> Iterator[Token]:
    line, line_start, spaced = 1, 0, True
    depth, after_value = 0, False  # counted here too, so that a refusal need not read to the end
    for match in _TOKEN.finditer(text):
        kind, found = str(match.lastgroup), match[0]
        if kind == "skip":
            spaced = True
            continue
        token = Token(kind, found, line, match.start() - line_start + 1, spaced)
        spaced = kind == "newline"
        if kind == "newline":
            line, line_start = line + 1, match.end()
        elif kind in ("name", "index"):
            token = token._replace(
                kind="name", text=_name(match["name"], match["index"] or ""), typed=found
            )
        elif kind == "quoted":
            token = token._replace(text=_unquoted(token))
        elif kind == "number":
            token = token._replace(text=re.sub(f"[{DASHES}]", "-", found))
        elif kind == "symbol":
            if found not in _SYMBOLS:
                raise token.error(
                    _REFUSED.get(found) or f"unexpected character {character_text(found)}"
                )
            token = token._replace(kind=_SYMBOLS[found])
        opens = token.kind in OPENERS or (token.kind == "|" and not after_value)
        closes = not opens and token.kind in _CLOSERS
        depth = max(0, depth + opens - closes)
        if depth > MAX_NESTING:
            raise too_deep(token)
        after_value = closes or kind in ("number", "quoted") or token.word not in _BEFORE_A_VALUE
        yield token
    yield Token("end", "", line, len(text) - line_start + 1, True)


def _name(name: str, index: str) -> str:
    """x[1] is x1 and x_{1} is x_1; a subscript or a mathematical italic is the plain character."""
    return unicodedata.normalize("NFKC", name) + index.strip("[]{} ")


def _unquoted(token: Token) -> str:
    try:
        name: str = json.loads(token.text)
    except ValueError:
        raise token.error(f"{token.shown} is not a valid quoted name") from None
    if not name or not name.isprintable():
        raise token.error("a quoted name must be printable text")
    return name


def too_deep(token: Token) -> LimitError:
    reason = f"nesting is past the limit of {MAX_NESTING:,} levels"
    return LimitError(reason, token.line, token.column)
