"""Where each statement of .dp text ends."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ....model.display.printing import DOMAIN_WORDS
from .domains import declares
from .tokens import OPENERS, RELATIONS, Token

SENSES = {
    **dict.fromkeys(["minimize", "minimise", "min"], False),
    **dict.fromkeys(["maximize", "maximise", "max"], True),
}
_HEADINGS = ("variables", *SENSES)
_CONTINUING = ("+", "-", "*", "/", *RELATIONS)


def _lines(tokens: Iterable[Token]) -> Iterator[list[Token]]:
    """Runs of tokens, ended by a line end or ; outside brackets, or by `subject to`."""
    line: list[Token] = []
    depth = 0
    for token in tokens:
        if token.word == "st" and not line:
            token = token._replace(kind="subject")
        depth += (token.kind in OPENERS) - (token.kind in OPENERS.values())
        ends = token.kind in ("end", "subject") or (token.kind in ("newline", ";") and depth <= 0)
        if ends and line:
            yield line
            line, depth = [], 0
        if token.kind == "subject":
            yield [token]
        elif not ends and token.kind != "newline":
            line.append(token)


def statements(tokens: Iterable[Token]) -> Iterator[list[Token]]:
    """Lines joined where an operator ends one or starts the next. Each closes with an end token."""
    current: list[Token] = []
    is_constraint = False
    for line in _lines(tokens):
        if current and not _continues(current, line, is_constraint):
            yield _ended(current)
            current, is_constraint = [], False
        current += line
        is_definition = current[0].word in ("let", *SENSES) and not is_call(current)
        if not is_definition and not is_constraint:
            has_relation = any(token.kind in RELATIONS for token in line)
            is_constraint = has_relation or declares(current[-len(line) - 1 :])
    if current:
        yield _ended(current)


def _continues(current: list[Token], line: list[Token], is_constraint: bool) -> bool:
    if "subject" in (current[0].kind, line[0].kind):
        return False
    last = current[-1]
    is_heading = len(current) <= 2 and all(t.kind == ":" or t.word in _HEADINGS for t in current)
    if last.kind in _CONTINUING or (is_heading and current[0].kind != ":"):
        return True
    if len(current) == 1 and last.word in DOMAIN_WORDS:
        return True
    if last.kind == "," and current[0].word == "variables":
        return True
    if line[0].kind in ("+", "-"):
        # A definition never holds a second relation, so such a line is a constraint.
        starts_relation = current[0].word == "let" and any(t.kind in RELATIONS for t in line)
        return not is_constraint and not starts_relation and current[0].word != "variables"
    return line[0].kind in _CONTINUING


def is_call(tokens: list[Token]) -> bool:
    return tokens[0].word in ("min", "max") and len(tokens) > 1 and tokens[1].kind in OPENERS


def _ended(tokens: list[Token]) -> list[Token]:
    last = tokens[-1]
    end = Token("end", "", last.line, last.column + len(last.text), True)
    return [*tokens, end, end, end]  # three, so that looking ahead needs no check of the length
