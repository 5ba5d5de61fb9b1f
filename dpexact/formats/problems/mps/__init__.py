"""Programs in MPS, free or fixed, with every decimal exact: lines, sections and fields."""

from __future__ import annotations

import re
from collections.abc import Callable

from ....collector import collector_paused
from ....errors import InputError, LimitError, ParseError
from ....model.problem import Problem
from ....rationals import brief
from ...sources import with_place
from ..numbers import FieldError
from ..writers import Writer, mps_writer
from .records import AddRecord, Records, refuse_record

_HEAD = ("NAME", "OBJSENSE", "OBJNAME")
_WITH_ROWS = ("ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES")
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))


def parse_mps(text: str) -> Problem:
    """Fields are split at white space; failing that, by column, where names may hold spaces."""
    lines, writer = text.split("\n"), mps_writer(text)
    with collector_paused():
        try:
            return _Reader(str.split, writer).read(lines)
        except LimitError:
            raise
        except ParseError as free:
            try:
                return _Reader(_fixed_fields, writer).read(lines)
            except ParseError as fixed:  # the reading that got further is likelier the right one
                raise (fixed if (fixed.line or 0) > (free.line or 0) else free) from None


def _fixed_fields(line: str) -> list[str]:
    ends = [0, *(end for _, end in _FIXED_FIELDS)]
    starts = [*(start for start, _ in _FIXED_FIELDS), 72]
    if not any(line[end:start].strip() for end, start in zip(ends, starts, strict=True)):
        return [field for start, end in _FIXED_FIELDS if (field := line[start:end].strip())]
    if (comment := line.find(" $", 13)) >= 0:
        return _fixed_fields(line[:comment])
    raise InputError("the line does not keep to the columns of fixed MPS")


class _Reader:
    def __init__(self, split: Callable[[str], list[str]], writer: Writer) -> None:
        self.split, self.records = split, Records(writer)
        self.matrix = self.records.matrix
        self.section = ""
        self.add: AddRecord = refuse_record
        self.takes_words = False  # whether an indented line's words are its fields

    def read(self, lines: list[str]) -> Problem:
        end = self._read_records(lines)
        problem = self.records.problem()
        self._after_the_end(lines, end)
        self.records.doubts.warn()
        return problem

    def _read_records(self, lines: list[str]) -> int:
        """Read up to ENDATA, and give the number of its line."""
        for number, line in enumerate(lines, 1):
            if not (words := line.split()):
                continue
            self.records.line = number
            try:
                is_record = self.takes_words and line[0] == " " and len(words) > 1
                if is_record and words[0] != "*" and "$" not in line:
                    self.add(words, number)  # nearly every line: no header, and no comment
                    continue
                self._line(line, words, number)
            except InputError as error:
                field = error.field if isinstance(error, FieldError) else words[0]
                raise with_place(error, number, line.find(field) + 1) from None
            if self.section == "ENDATA":
                return number
        raise ParseError("the file ends without ENDATA, so it may be cut short", len(lines), 1)

    def _line(self, line: str, words: list[str], number: int) -> None:
        if not self.section and "".join(words).upper() == "*SENSE:MAXIMIZE":
            self.records.sense(["MAX"], number)  # PuLP states the sense in this comment alone
        elif line[0] == "*" or (words[0] == "*" and self._is_indented_comment(line)):
            return
        elif self._is_header(line, words):
            self._header(words, number)
        elif fields := self.split(line):
            is_fixed_entry = self.section == "COLUMNS" and self.split is _fixed_fields
            if is_fixed_entry and not line[:14].strip() and self.matrix.last_column:
                fields.insert(0, self.matrix.last_column)  # a blank name repeats the last
                self.records.has_blank_names = True
            self.add(
                self.matrix.uncommented(fields) if self.section in _WITH_ROWS else fields, number
            )

    def _is_indented_comment(self, line: str) -> bool:
        """Only a star in the first column marks a comment; elsewhere it may be a name."""
        if self.section not in ("COLUMNS", "RHS", "RANGES"):
            return True
        try:
            if self.matrix.could_be_entries(self.split(line)):
                return False
        except InputError:
            pass
        self.records.doubt(
            "star",
            "this line is taken for a comment, but its * is not in the first column: "
            "HiGHS, Gurobi, CPLEX and GLPK read it as data",
        )
        return True

    def _is_header(self, line: str, words: list[str]) -> bool:
        word = words[0].upper()
        if self.section in ("", *_HEAD):
            return word in self.records.sections
        if line[0].isspace():
            is_column = self.section in ("GENCONS", "SOS") and words[0] in self.records.columns
            return len(words) == 1 and word in self.records.sections and not is_column
        return len(words) == 1 or word in ("OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION")

    def _header(self, words: list[str], number: int) -> None:
        self.section = words[0].upper()
        if self.section not in self.records.sections:
            raise InputError(
                f"the section {brief(words[0])} is not supported: there can be no quadratic or "
                "conic parts, user cuts or scenarios"
            )
        self.add = self.records.sections[self.section]
        self.takes_words = self.split is str.split and self.section not in _HEAD
        if self.section in ("OBJSENSE", "OBJNAME") and len(words) > 1:
            self.add(words[1:], number)
        if (unended := self.matrix.ordered.marked) is not None:
            raise ParseError("this SOSORG has no SOSEND", unended.line)

    def _after_the_end(self, lines: list[str], end: int) -> None:
        # Old quadratic programs keep their quadratic part in a second deck.
        for number, line in enumerate(lines[end:], end + 1):
            if found := re.match(
                r"(ROWS|COLUMNS|RHS|RANGES|BOUNDS|OBJSENSE|SOS|INDICATORS|QUADOBJ|QMATRIX)\b", line
            ):
                reason = f"the section {found[0]} comes after ENDATA, and is ignored"
                self.records.doubts.add("end", number, reason)
