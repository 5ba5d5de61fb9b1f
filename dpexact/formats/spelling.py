"""Names that are likely slips: of the pen, or from pasting out of a paper or a word processor."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Collection, Mapping

from ..rationals import brief
from .sources import Doubts

DASHES = "−–—‒―‐‑﹘﹣－"  # what a minus becomes when it is pasted

_MOST_PAIRS = 200_000  # of names, that are compared for one file
_TWINS = {  # Cyrillic and Greek letters, and the Latin ones that they cannot be told from
    "аеорсухіјѕАВЕКМНОРСТУХІЈЅ": "aeopcyxijsABEKMHOPCTYXIJS",
    "οΑΒΕΖΗΙΚΜΝΟΡΤΥΧ": "oABEZHIKMNOPTYX",
    DASHES: "-" * len(DASHES),
    "’‘′": "'''",
}
_AS_SEEN = str.maketrans("".join(_TWINS), "".join(_TWINS.values()))
_UNSEEN = re.compile("[\u034f\u115f\u1160\ufe00-\ufe0f]")  # these count as letters or accents
_LETTERS_LIKE_SIGNS = re.compile("[\u01c0-\u01c3\u02b0-\u02ff]")  # bars, carets and primes


def resembles_one_of(name: str, others: Collection[str], strangers: int) -> bool:
    """Whether it may be a misspelling of one of the others.

    `strangers` is how many names the caller asks about. Past `_MOST_PAIRS`, none is compared.
    """
    compared = others if strangers * len(others) <= _MOST_PAIRS else ()
    return bool(difflib.get_close_matches(name.lower(), [*map(str.lower, compared)], 1, 0.85))


def character_text(character: str) -> str:
    return f"{character!r} ({unicodedata.name(character, 'unnamed')})"


def stray_character(name: str) -> str | None:
    """The first character beyond ASCII that is no letter, accent or subscript, if there is one."""
    for character in "" if name.isascii() else name:
        is_letter = unicodedata.category(character)[0] in "LM"
        is_subscript = unicodedata.decomposition(character).startswith("<sub>")
        if _is_raised(character) or _LETTERS_LIKE_SIGNS.match(character):
            return character
        if not (character.isascii() or is_letter or is_subscript):
            return character
    return None


def is_arithmetic(character: str) -> bool:
    """Whether it is an operator, a power or a numeral, in whatever width or typeface."""
    is_sign = unicodedata.category(character) in ("Sm", "Pd", "No", "Nd") or character in "·•"
    return is_sign or unicodedata.normalize("NFKC", character).isascii()


def _is_raised(character: str) -> bool:
    return character not in "ªº" and unicodedata.decomposition(character).startswith("<super>")


def doubt_lookalikes(lines: Mapping[str, int], doubts: Doubts) -> None:
    """Warn of two variables that read as one. `lines` says where each is first named."""
    if all(map(str.isascii, lines)):
        return
    first: dict[str, str] = {}
    for name, line in lines.items():
        seen = _UNSEEN.sub("", unicodedata.normalize("NFKC", name)).translate(_AS_SEEN)
        if (other := first.setdefault(seen, name)) != name:
            odd = max(set(name) ^ set(other) or name)
            reason = f"{brief(name)} and {brief(other)} look alike, but are two variables"
            doubts.add("lookalike", line, f"{reason}: mind the {character_text(odd)}")
