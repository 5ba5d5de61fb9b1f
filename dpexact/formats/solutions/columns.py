"""From the columns that a solver lists to the problem's variables."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ...errors import ParseError
from ...model.input.points import as_point
from ...rationals import brief
from ..solver_names import is_helper, written_names
from ..sources import Doubts
from .cells import Line, Names, check_commas
from .report import UNFINISHED, Precision, Report, Rounding


class SurplusColumn(ParseError):
    """A file that goes by position has more columns than the problem has variables."""


class Entry(NamedTuple):
    line: Line
    name: str  # empty where the file goes by position
    cell: str
    position: int | None = None


RowDuals = tuple[list[Entry], Precision | None]  # no entries where a file has none


def named_entry(line: Line, words: Sequence[str], position: int | None = None) -> Entry:
    if len(words) < 2:
        raise line.error(f"expected a name and a number, but found {brief(line.text)}")
    return Entry(line, words[0].strip(), words[1], position)


@dataclass(frozen=True)
class Layout:
    """How one kind of file prints its columns. A precision of None loses nothing of a float."""

    precision: Precision | None = None
    value_precision: Precision | None = None
    default_name: str = "(?!)"  # the pattern of names such as c0; its group is the position
    omits_zeros: bool = False

    def report(
        self, variables: Sequence[str], entries: list[Entry], status: str, objective: Entry | None
    ) -> Report:
        entries = _of_the_model(entries, variables)
        stated = [objective] if objective and status != UNFINISHED else []
        check_commas([(entry.line, entry.cell) for entry in entries + stated])
        named = zip(entries, self._variables_of(entries, variables), strict=True)
        values = Names(variables).collect((entry.line, name, entry.cell) for entry, name in named)
        zeros = dict.fromkeys(variables if self.omits_zeros else (), Fraction(0))
        point = as_point(variables, zeros | values)
        value = stated[0].line.read(stated[0].cell, "the objective") if stated else None
        if self.precision is None:
            return Report(point, value, status)
        radii = tuple(map(self.precision.radius, point))
        value_radius = (self.value_precision or self.precision).radius(value or Fraction(0))
        return Report(point, value, status, Rounding(self.precision.digits, radii, value_radius))

    def _variables_of(self, entries: list[Entry], variables: Sequence[str]) -> list[str]:
        """Each entry's variable: by position if no column has a real name, and else by name."""
        known, doubts = set(variables), Doubts()
        positions = [k for entry in entries if (k := self._unnamed_position(entry)) is not None]
        unnamed = (
            list(zip(entries, positions, strict=True)) if len(positions) == len(entries) else []
        )
        if unnamed and known.isdisjoint(entry.name for entry in entries):
            return [_at(variables, position, entry) for entry, position in unnamed]
        for entry, position in unnamed if self.omits_zeros else ():
            if position < len(variables) and variables[position] != entry.name:
                reason = (
                    f"{brief(entry.name)} is read by name, but in a model without names "
                    f"it would be the column of {brief(variables[position])}"
                )
                doubts.add("unnamed", entry.line.number, reason)
        found = _by_name(entries, variables, doubts)
        doubts.warn()
        return found

    def _unnamed_position(self, entry: Entry) -> int | None:
        if not entry.name:
            return entry.position
        if match := re.fullmatch(self.default_name, entry.name):
            position = int(match[1]) if match[1] else entry.position
            return position if entry.position in (None, position) else None
        return None


def _of_the_model(entries: list[Entry], variables: Sequence[str]) -> list[Entry]:
    """Without the columns that a writer added, and with the names that `write` had to change."""
    known = set(variables)
    if all(entry.name in known or not entry.name for entry in entries):
        return entries
    kept = [entry for entry in entries if entry.name in known or not is_helper(entry.name)]
    if {entry.name for entry in kept} <= _bearers(variables).keys():
        return kept
    for style in ("mps", "lp"):
        originals = dict(zip(written_names(variables, style), variables, strict=True))
        if all(entry.name in originals for entry in kept):
            return [entry._replace(name=originals[entry.name]) for entry in kept]
    return kept


def _bearers(variables: Sequence[str]) -> dict[str, list[str]]:
    """The variables that each spelling may mean. Writers drop a space, or turn it into _."""
    bearers = {name: [name] for name in variables}
    for name in variables:
        for spelling in {name.replace(" ", "_"), name.replace(" ", "")} - {name}:
            bearers.setdefault(spelling, []).append(name)
    return bearers


def _by_name(entries: list[Entry], variables: Sequence[str], doubts: Doubts) -> list[str]:
    bearers, loose, found = _bearers(variables), Names(variables), []
    for entry in entries:
        fitting = bearers.get(entry.name, [])
        if len(fitting) > 1 and entry.position is not None:
            there = _at(variables, entry.position, entry)
            fitting = [there] if there in fitting else fitting
        if len(fitting) > 1 and entry.name not in fitting:
            choices = " or ".join(map(brief, fitting))
            raise entry.line.error(f"{brief(entry.name)} is ambiguous: it may be {choices}")
        if not fitting and (like := loose.find(entry.name)):
            reason = f"the problem has no {brief(entry.name)}, so it is taken for {brief(like)}"
            doubts.add("name", entry.line.number or None, reason)
        found.append(fitting[0] if fitting else entry.name)
    return found


def _at(variables: Sequence[str], position: int, entry: Entry) -> str:
    if not 0 <= position < len(variables):
        reason = f"there is no variable for this column: the problem has {len(variables):,}"
        raise SurplusColumn(reason, entry.line.number or None)
    return variables[position]
