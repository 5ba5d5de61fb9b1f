"""Slips that would pass unnoticed, above all with no variables line, when any name will do."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable

from ....rationals import brief
from ...sources import Doubts
from ...spelling import character_text, doubt_lookalikes, stray_character
from .tokens import Token


def check_for_slips(tokens: list[Token], integers: list[Token]) -> None:
    """`tokens` has the names, the numbers and `subject to`; `integers` the names made integer."""
    restricted = set(integers)
    in_formulas = [token for token in tokens if token not in restricted]
    _refuse_likely_slips([token for token in in_formulas if token.kind != "quoted"])
    _refuse_idle_integers(integers, in_formulas)
    _doubt_pasted_names([token for token in tokens if token.kind == "name"])


def doubt_domain_words(variables: Iterable[Token]) -> None:
    """`x >= 0 (integer)` and `variables binary z` make a variable of the word, and no integer."""
    doubts = Doubts()
    for token in variables:
        reason = (
            f"{token.shown} is read as a variable, and makes no other one whole: for that, "
            'write "integer x" or "binary x" on a line. If it is meant, put it in quotes'
        )
        doubts.add("domain", token.line, reason)
    doubts.warn()


def bare(token: Token) -> str:
    """The name without an underscore before its index."""
    if token.kind != "name":
        return token.text
    return re.sub(r"(?<=[^\W\d_])_(?=[0-9]+$)", "", token.text)


def _refuse_likely_slips(tokens: list[Token]) -> None:
    uses = Counter(bare(token) for token in tokens if token.kind == "name")
    in_constraints = False
    for token in tokens:
        in_constraints |= token.kind == "subject"
        if token.kind == "number":
            tail = token.text.lstrip("0123456789.")
            if tail in uses:
                raise token.error(f"{token.shown} is ambiguous, since {tail} is a name: put in a *")
        elif in_constraints and uses[bare(token)] == 1:
            stem = re.sub(r"(?<=.)_?[ijk]$", "", token.text)
            if f"{stem}1" in uses and f"{stem}2" in uses and not stem[-1].isdigit():
                raise token.error(
                    f"{token.shown} is ambiguous beside {stem}1 and {stem}2: write those out, or "
                    "if it is a variable of its own, list the variables on a variables line"
                )


def _refuse_idle_integers(integers: list[Token], in_formulas: list[Token]) -> None:
    """`integer x` beside x1 and x2 would leave both of them continuous."""
    used = {bare(token) for token in in_formulas}
    for token in integers:
        if bare(token) not in used:
            raise token.error(
                f"{token.shown} is in no formula: name each integer variable in full, or if it "
                "is a variable of its own, list the variables on a variables line"
            )


def _doubt_pasted_names(names: list[Token]) -> None:
    doubts, lines = Doubts(), dict[str, int]()
    for token in names:
        if token.text not in lines and (stray := stray_character(token.typed)):
            reason = f"{brief(token.typed)} is read as one name, though it holds"
            doubts.add("character", token.line, f"{reason} {character_text(stray)}")
        lines.setdefault(token.text, token.line)
    doubt_lookalikes(lines, doubts)
    doubts.warn()
