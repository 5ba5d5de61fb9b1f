"""A point given as one name and value on each line."""

from __future__ import annotations

import csv
import re
from fractions import Fraction

from ....rationals import brief
from ..cells import EITHER, NUMBER, WITH_COMMA, Line, Names, check_commas

NAMED = re.compile(
    rf"""(?P<name>"[^"]+"|\S.{{0,255}}?)
    (?:(?P<gap>\s*+[;=:]\s*+|\s++)"?(?P<spaced>{WITH_COMMA}|{NUMBER})"?
      |\s*+,\s*+(?:(?P<plain>{NUMBER})|"(?P<quoted>{WITH_COMMA}|{NUMBER})"))[\s,;]*+""",
    re.VERBOSE,
)
_NAME_TITLES = ("", "name", "variable", "var", "column")
_VALUE_TITLES = ("value", "values", "primal", "level", "solution", "x")
_OTHER_QUANTITY = re.compile(
    r"(?i)(?:(?:best|final|optimal|minimum|maximum) )?"
    r"(?:obj(?:ective)?(?: ?func(?:tion)?)?|fun|f\(x\*?\)|(?:reduced )?costs?|duals?|slacks?"
    r"|marginals?|residuals?|(?:sub)?gradient|(?:lower|upper)(?: bounds?)?|lb|ub)"
    r"(?: ?val(?:ues?)?)?"
)


def check_title(line: Line, title: str, names: Names) -> None:
    """Refuse numbers whose title says that they are something other than the point."""
    title = title.strip(' \t#:="')
    if _OTHER_QUANTITY.fullmatch(title.replace("_", " ")) and not names.find(title):
        reason = f"the numbers under {brief(title)} are not a point: if they are, retitle them"
        raise line.error(reason, title)


def by_name(lines: list[Line], names: Names) -> dict[str, Fraction]:
    """The values, or nothing if the lines are not laid out by name."""
    entries = _from_table(lines, names) or _from_pairs(lines, names)
    check_commas([(line, cell) for line, _, cell in entries])
    return names.collect(entries)


def _from_table(lines: list[Line], names: Names) -> list[tuple[Line, str, str]]:
    """A table that ends in a row for each variable, with the values in any other column."""
    count = len(names.variables)
    separator = next((each for each in ";\t," if lines and each in lines[-1].text), None)
    if count < 2 or len(lines) < count or separator is None:
        return []
    try:
        rows = [next(csv.reader([line.text], delimiter=separator)) for line in lines[-count - 1 :]]
    except csv.Error:
        return []
    titles = [cell.strip().lower() for cell in rows[0]] if len(rows) > count else []
    columns = [[cell.strip() for cell in each] for each in zip(*rows[-count:], strict=False)]
    numeric = [k for k, cells in enumerate(columns) if all(map(EITHER.fullmatch, cells))]
    labels = [c for k, c in enumerate(columns) if k not in numeric and all(map(names.find, c))]
    is_plain_pair = len(columns) == 2 and numeric == [1]
    if not labels or not numeric or is_plain_pair or len({len(row) for row in rows[-count:]}) > 1:
        return []
    if titles and not titles[0] and len(numeric) > 1:
        numeric = [k for k in numeric if k]  # pandas' row numbers
    titled = [k for k in numeric if k < len(titles) and titles[k] in _VALUE_TITLES]
    if len(titled or numeric) > 1:
        reason = 'it is ambiguous which column holds the point: give it the title "value"'
        raise lines[-count].error(reason)
    (chosen,) = titled or numeric
    if len(titles) > chosen:
        check_title(lines[-count - 1], titles[chosen], names)
    if len(titles) > chosen and EITHER.fullmatch(titles[chosen]):
        raise lines[-count - 1].error("this row is one too many for the problem's variables")
    return list(zip(lines[-count:], labels[0], columns[chosen], strict=True))


def _from_pairs(lines: list[Line], names: Names) -> list[tuple[Line, str, str]]:
    parts = [Line(line.number, part) for line in lines for part in _assignments(line.text)]
    matches = [NAMED.fullmatch(part.text) for part in parts]
    known = [k for k, match in enumerate(matches) if match and names.find(match["name"])]
    is_numeric = all(EITHER.fullmatch(match["name"]) for k in known if (match := matches[k]))
    if not known or (is_numeric and not len(known) == len(names.variables) > 1):
        return []
    start, first = known[0], matches[known[0]]
    while start and first and _same_layout(matches[start - 1], first):
        start -= 1  # an unknown name must not pass for a title
    found = {names.find(match["name"]) for match in matches[start:] if match}
    leads = [names.find(re.split(r"[\s,;=:]", part.text)[0]) for part in parts[:start]]
    while start and leads[start - 1] not in (None, *found):
        start -= 1  # nor a variable whose value is unreadable
    titles = re.split(r"\s*[,;]\s*|\s+", parts[start - 1].text, maxsplit=1) if start else []
    if len(titles) == 2 and titles[0].strip('"').lower() in _NAME_TITLES:
        check_title(parts[start - 1], titles[1], names)
    entries = []
    for line, match in zip(parts[start:], matches[start:], strict=True):
        if not match:
            raise line.error(f"expected a name and a number, but found {brief(line.text)}")
        entries.append((line, match["name"], match["spaced"] or match["plain"] or match["quoted"]))
    return entries


def _assignments(text: str) -> list[str]:
    """The parts of a line such as `x=1, y=2`; any other line whole."""
    if text.count("=") + text.count(":") < 2:
        return [text.strip()]
    # A name may end in brackets that hold commas, as W[1,2] does.
    name = r"[^,;\s=:\[\]]++(?:\[[^][=:]*+\][^,;\s=:]*+)?"
    return re.split(rf"[,;\s]++(?={name}\s*+[=:])", text.strip(" \t(){}"))


def _same_layout(line: re.Match[str] | None, other: re.Match[str]) -> bool:
    if line is None or " " in line["name"]:
        return False
    return (line["gap"] or ",").strip() == (other["gap"] or ",").strip()
