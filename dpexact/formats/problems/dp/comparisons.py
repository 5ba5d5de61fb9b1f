"""Comparisons in .dp text, alone or counted by at_least."""

from __future__ import annotations

from fractions import Fraction

from ....model.expressions.classes import Constraint, all_of, as_expression
from ....model.expressions.ranks import at_least
from .formulas import FormulaReader, Value
from .tokens import OPENERS, RELATIONS, Token

_USAGE = "at_least is written as in at_least(2, [x <= 1, y <= 1, z <= 1])"


def compared(left: Value, kind: str, right: Value) -> Constraint:
    flipped = isinstance(left, Fraction) and not isinstance(right, Fraction)
    gap = as_expression(right - left if flipped else left - right)
    if kind == "==":
        return Constraint(gap, "==")
    return Constraint(gap, "<=" if (kind == "<=") != flipped else ">=")


def refuse_decimal_comma(token: Token, following: Token) -> None:
    """After a comparison: x <= 1,5y <= 3 may be two of them, or one chain through 1.5y."""
    if token.kind == "," and following.kind == "number" and not following.spaced:
        raise token.error("this comma is ambiguous: a decimal takes a point, as in 1.5")


def read_at_least(formulas: FormulaReader) -> Constraint:
    """From the word to its closing bracket. A chain such as 0 <= x <= 1 counts once."""

    def take(*kinds: str) -> Token:
        token = formulas.tokens[formulas.position]
        if token.kind not in kinds:
            raise token.error(f"unexpected {token.shown}: {_USAGE}")
        formulas.position += 1
        return token

    def chain() -> Constraint:
        left, links = formulas.read(), list[Constraint]()
        while not links or formulas.tokens[formulas.position].kind in RELATIONS:
            relation, right = take(*RELATIONS), formulas.read()
            links.append(compared(left, relation.kind, right))
            left = right
        return links[0] if len(links) == 1 else all_of(links)

    word, outer = take("name"), take(*OPENERS)
    count = formulas.read()
    if not isinstance(count, Fraction) or count.denominator != 1 or count < 0:
        raise word.error(f"k must be a whole number, 0 or more: {_USAGE}")
    take(",")
    inner, listed = take("[", "{"), [chain()]
    while (comma := take(",", OPENERS[inner.kind])).kind == ",":
        refuse_decimal_comma(comma, formulas.tokens[formulas.position])
        listed.append(chain())
    take(OPENERS[outer.kind])
    return at_least(count.numerator, listed)
