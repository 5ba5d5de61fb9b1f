"""The sections of an LP file. No word is reserved, so a heading's word may also be a variable."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ....errors import ParseError
from ....rationals import brief
from ...sources import Doubts
from ...spelling import DASHES
from ..writers import CBC, GUROBI, PULP, UNKNOWN, Writer

SENSE = r"(?:min|max)(?:imi[sz]e|imum)?"
LISTS = ("generals", "integers", "binaries", "semi-continuous", "semi-integer")

# The headings that cannot be a variable's name.
_SUBJECT_TO = r"(?:subject\s+to|such\s+that)(?:\s*+:)?|s\.t\.?\s*+:|lazy\s+constraints"
_HEADINGS = {
    "constraints": rf"{_SUBJECT_TO}|s\.?t\.?",
    "bounds": r"bounds?",
    "curves": r"pwlobj",
    "functions": r"general\s+constraints?|general\s+constrs?|gen\s*cons|g\.c\.",
    "generals": r"generals?|gen",
    "integers": r"integers?|int",
    "binaries": r"binary|binaries|bin",
    "semi-integer": rf"semi[-{DASHES}\s]integers?",
    "semi-continuous": rf"semi[-{DASHES}\s]continuous|semis?",
    "sets": r"sos[12]?",
    "partial integers": r"partial\s+integers?",
    "user cuts": r"user\s+cuts",
    "CPLEX's piecewise-linear constraints": r"pwl",
    "scenarios": r"scenario",
    "end": r"end",
}
_READ = ("objective", "constraints", "bounds", "curves", "functions", *LISTS, "sets", "end")
_SIGNED = ("constraints", "bounds")  # the sections that can begin with a sign
_KEYWORD = (
    rf"(?=[a-z][a-z.])(?<!\S)(?:{'|'.join(f'({words})' for words in _HEADINGS.values())})(?!\S)"
)
_AT_THE_START = re.compile(rf"\s*+{_KEYWORD}", re.IGNORECASE)
_ANYWHERE = re.compile(_KEYWORD, re.IGNORECASE)
_SIGNS, _RELATIONS = f"-+{DASHES}", "<>=≤≥⩽⩾≦≧"
SIGN = f"[{_SIGNS}]"
NUMBER = rf"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE]{SIGN}?[0-9]++)?"
_RELATION, _IN_A_NAME = f"[{_RELATIONS}]", rf"[^{_SIGNS}{_RELATIONS}\s:*]"
_LIMIT = rf"{SIGN}?\s*+(?:{NUMBER}|inf(?:inity)?)"
_AFTER_A_NAME = re.compile(rf"\s*+(?:{SIGN}|{_RELATION}|:|free\s*+$)", re.IGNORECASE)
_BOUND = re.compile(rf"\s*+{_LIMIT}\s*+{_RELATION}++\s*+(?!inf(inity)?\b)[^\W\d]", re.IGNORECASE)
_RIGHT_SIDE = re.compile(rf"{_RELATION}\s*+{_LIMIT}\s*+\Z", re.IGNORECASE)
_TERM = re.compile(rf"{NUMBER}|{_IN_A_NAME}++\s*+:|(?P<name>{_IN_A_NAME}++)")
_OPENING = re.compile(rf"\s*({SENSE})(?:\s*:|\s+|$)", re.IGNORECASE)
_LP_SOLVE = re.compile(rf"\s*(/\*|//|{SENSE}\s*:[^\n]*;)", re.IGNORECASE)


class Line(NamedTuple):
    number: int
    text: str  # with spaces where a heading stood, so that columns keep their places

    def after(self, position: int) -> Line:
        return Line(self.number, " " * position + self.text[position:])


class Sections(NamedTuple):
    maximize: bool
    lines: dict[str, list[Line]]


def split(text: str, writer: Writer, doubts: Doubts) -> Sections:
    if _LP_SOLVE.match(text):
        raise ParseError("this is lp_solve's own LP format, not CPLEX's: save it as MPS", 1)
    numbered = enumerate((line.partition("\\")[0] for line in text.split("\n")), 1)
    lines = [Line(*pair) for pair in numbered if pair[1].strip()] or [Line(1, "")]
    if writer == UNKNOWN:
        _doubt_comments(lines, doubts)
    first = lines[0]
    if opening := _OPENING.match(first.text):
        lines[0] = first.after(opening.end())
    elif not ((heading := _AT_THE_START.match(first.text)) and _section(heading) in _SIGNED):
        found = brief(first.text.split()[0]) if first.text else "nothing"
        raise ParseError(f"expected Minimize or Maximize, but found {found}", first.number, 1)
    if "multi-objectives" in first.text.lower():
        raise ParseError("several objectives are not supported", first.number)
    maximize = opening is not None and opening[1].lower().startswith("max")
    return Sections(maximize, _Splitter(lines, writer, doubts).sections())


def _doubt_comments(lines: list[Line], doubts: Doubts) -> None:
    """The comment marks of other languages are legal in a name, so such a line still counts."""
    for line in lines:
        if (text := line.text.lstrip()).startswith(("#", "%", "//")):
            reason = f"{brief(text.split()[0])} is read as a name: a comment begins with \\"
            doubts.add("comment", line.number, reason)


def _section(heading: re.Match[str]) -> str:
    return list(_HEADINGS)[(heading.lastindex or 0) - 1]


class _Splitter:
    """Sorts lines into sections, and tells a heading from a variable that is spelt like one."""

    def __init__(self, lines: list[Line], writer: Writer, doubts: Doubts) -> None:
        self.lines, self.writer, self.doubts = lines, writer, doubts
        self.found: dict[str, list[Line]] = {name: [] for name in _READ}
        self.section = "objective"
        self.indent = 0  # of the last heading
        self._names: set[str] = set()
        self._unscanned: list[str] = []

    def sections(self) -> dict[str, list[Line]]:
        for index, line in enumerate(self.lines):
            start = 0
            for keyword in self._keywords(line):
                before = Line(line.number, line.text[: keyword.start()]).after(start)
                if self.section != "end" and self._is_heading(keyword, before.text, index):
                    self._add(before)
                    self.section, start = _section(keyword), keyword.end()
                    self.indent = len(line.text) - len(line.text.lstrip())
            self._add(line.after(start) if start else line)
        if self.section != "end":
            reason = "the file ends without End, so it may be cut short"
            raise ParseError(reason, self.lines[-1].number)
        return self.found

    def _keywords(self, line: Line) -> Iterator[re.Match[str]]:
        """Only people put a heading in the middle of a line. Gurobi indents all but headings."""
        if self.writer == UNKNOWN:
            yield from _ANYWHERE.finditer(line.text)
        elif keyword := (_ANYWHERE if self.writer == GUROBI else _AT_THE_START).match(line.text):
            yield keyword

    def _add(self, line: Line) -> None:
        if not (words := line.text.split(maxsplit=1)):
            return
        if self.section == "end":
            raise ParseError("there is more after End", line.number)
        if self.section not in _READ:
            reason = f"{self.section}, such as {brief(words[0].rstrip(':'))}, are not supported"
            raise ParseError(reason, line.number)
        self.found[self.section].append(line)
        self._unscanned.append(line.text)

    def _is_heading(self, keyword: re.Match[str], before: str, index: int) -> bool:
        word, after = keyword[0].strip(), keyword.string[keyword.end() :].strip()
        is_last = index == len(self.lines) - 1 and not after
        if re.fullmatch(_SUBJECT_TO, word, re.IGNORECASE):
            return True
        if _section(keyword) == self.section == "constraints":
            return not before.strip() and self._repeats_the_heading(word, after, index)
        if _AFTER_A_NAME.match(after) and not self._precedes_a_sign(keyword, index):
            return False
        if before.strip():
            is_heading = _is_complete(before) and (is_last or not self._is_variable(word))
            if is_heading and _section(keyword) in LISTS and after.lower() in ("", "end"):
                reason = f"{brief(word)} begins a section, and says nothing of what is before it"
                self.doubts.add("trailing", self.lines[index].number, reason)
            return is_heading
        if is_last or self.writer == GUROBI:
            return True
        if not after and self._needs_a_variable_before(self.lines[index + 1], keyword):
            return False
        if self.section in LISTS and self._is_variable(word):
            return self._heads_another_list(word, keyword.end() - len(word), index)
        return True

    def _repeats_the_heading(self, word: str, after: str, index: int) -> bool:
        """For `st` at the start of a line among the constraints. AMPL puts it before each."""
        if self._is_variable(word):
            return False
        following = after or "".join(line.text for line in self.lines[index + 1 : index + 2])
        if not _AFTER_A_NAME.match(following):
            return True
        begins_a_row = _RIGHT_SIDE.search(self.lines[index - 1].text)
        if self.writer == UNKNOWN and begins_a_row and following.lstrip()[0] in _SIGNS:
            reason = f"{brief(word)} is read as a variable, since the constraints have begun"
            self.doubts.add("st", self.lines[index].number, reason)
        return False

    def _needs_a_variable_before(self, line: Line, keyword: re.Match[str]) -> bool:
        """Whether the next line shows that a keyword at the end of this one is part of a sum."""
        first = line.text.lstrip()[0]
        is_in_a_sum = self.section in ("objective", "constraints") and first in _SIGNS
        if first in _RELATIONS or (is_in_a_sum and _section(keyword) not in _SIGNED):
            return True
        heading = _AT_THE_START.match(line.text) if self.section == "objective" else None
        if not heading or _section(heading) != "constraints" or "lazy" in heading[0].lower():
            return False
        is_a_term = len(heading[0].split()) == 1 and _AFTER_A_NAME.match(line.text, heading.end())
        return _section(keyword) != "constraints" or not is_a_term

    def _precedes_a_sign(self, keyword: re.Match[str], index: int) -> bool:
        """Whether it is a heading though a sign follows, as in `st -x >= 1`, `Bounds -5 <= x`."""
        text, section = keyword.string[keyword.end() :], _section(keyword)
        if section == "bounds":
            return _BOUND.match(text) is not None
        if (section, self.section) != ("constraints", "objective") or text.lstrip()[0] == ":":
            return False
        for following in (text, *(line.text for line in self.lines[index + 1 :])):
            heading = _ANYWHERE.search(following)
            ends = heading and _section(heading) in _SIGNED
            if re.search(_RELATION, following[: heading.start() if heading and ends else None]):
                return True  # an objective holds no relation, so these are constraints
            if ends:
                break
        return False

    def _heads_another_list(self, word: str, indent: int, index: int) -> bool:
        """For a variable such as `gen` or `bin`, that comes first in a line of such a list."""
        if indent > self.indent or self.writer in (PULP, CBC):  # they never indent
            return False
        if self.writer == UNKNOWN:
            reason = f"{brief(word)} is read as a heading, though it is also a variable"
            line = self.lines[index].number
            self.doubts.add("heading", line, f"{reason}: to list the variable, indent it")
        return True

    def _is_variable(self, word: str) -> bool:
        """Whether an earlier line names it. Most files never hold a keyword, and need no scan."""
        if any(word in text for text in self._unscanned):
            self._names.update(name for text in self._unscanned for name in _TERM.findall(text))
            self._unscanned.clear()
        return word in self._names


def _is_complete(text: str) -> bool:
    """Whether no variable could come next, since the text ends in one or in a right side."""
    names = [term for term in _TERM.finditer(text) if term["name"]]
    return bool(names) and (not text[names[-1].end() :].strip() or bool(_RIGHT_SIDE.search(text)))
